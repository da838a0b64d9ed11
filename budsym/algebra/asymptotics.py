"""Functions near their singular points and at infinity, where they have no Taylor series.

Each takes the argument, the value that it tends to and a number of terms, and gives None for any other place.
The series are those of Abramowitz and Stegun (1964), 6.1.40, 6.3.18 and 26.2.12.
"""

import sympy as sp

from budsym.algebra.special import Bounded, Phi


def arctangent(x: sp.Expr, place: sp.Expr, terms: int) -> sp.Expr | None:
    return sp.sign(place) * sp.pi / 2 - sp.atan(1 / x)


def normal_distribution(x: sp.Expr, place: sp.Expr, terms: int) -> sp.Expr | None:
    if place is sp.oo:
        return 1 - Phi(-x)
    mills = sp.Add(*((-1) ** (k + 1) * sp.factorial2(2 * k - 1) / x ** (2 * k + 1) for k in range(terms)))
    return sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi) * (mills + Bounded(x ** (-2 * terms - 1)))


def normal_quantile(p: sp.Expr, place: sp.Expr, terms: int) -> sp.Expr | None:
    if place not in (0, 1):
        return None
    square = -2 * sp.log(1 - p if place else p)
    return (2 * place - 1) * sp.sqrt(square) + Bounded(sp.log(square) / sp.sqrt(square))


def _stirling(x: sp.Expr, terms: int) -> sp.Expr:
    tail = (sp.bernoulli(2 * k) / (2 * k * (2 * k - 1) * x ** (2 * k - 1)) for k in range(1, terms))
    return sp.Add((x - sp.S.Half) * sp.log(x) - x + sp.log(2 * sp.pi) / 2, *tail)


def gamma(x: sp.Expr, place: sp.Expr, terms: int) -> sp.Expr | None:
    if place is sp.oo:
        return sp.exp(_stirling(x, terms) + Bounded(x ** (1 - 2 * terms)), evaluate=False)
    return sp.gamma(x + 1) / x if place == 0 else None


def polygamma(order: sp.Expr, x: sp.Expr, place: sp.Expr, terms: int) -> sp.Expr | None:
    if not (order.is_Integer and order >= 0):
        return None
    y = sp.Dummy(positive=True)
    if place is sp.oo:
        return _stirling(y, terms).diff(y, order + 1).xreplace({y: x}) + Bounded(x ** (-2 * terms - order))
    return sp.polygamma(order, x + 1) - (1 / y).diff(y, order).xreplace({y: x}) if place == 0 else None
