"""Rewrites that keep a formula's value and remove its cancellation in floating point."""

from collections.abc import Sequence
from decimal import Decimal

import sympy as sp

from budsym.algebra.field import factored
from budsym.algebra.special import Quantile
from budsym.language.printing.layout import to_term
from budsym.language.terms import Apply, Number, Term
from budsym.trials.model.family import Family
from budsym.trials.model.symbols import THETA

_CONSTANTS = {"pi": Number(float(sp.pi)), "e": Number(float(sp.E))}
_GAPS = sp.symbols("(above) (below)", positive=True)


def numeric_tree(value: sp.Expr) -> Term:
    return to_term(value).substitute(_CONSTANTS)


def without_complements(expression: sp.Expr, shares: Sequence[sp.Symbol]) -> sp.Expr:
    """Shares sum to one, so 1 − ρ_1 becomes ρ_0, and a·(1 − ρ_1) + b·ρ_1, however expanded, a·ρ_0 + b·ρ_1."""

    def is_linear(part: sp.Expr) -> bool:
        present = part.is_Add and part.free_symbols.intersection(shares)
        terms = [term.as_independent(*present, as_Add=False)[1] for term in part.args] if present else []
        return 1 in terms and len(set(terms)) > 1 and set(terms) <= {1, *shares}

    def homogeneous(part: sp.Expr) -> sp.Expr:
        corners = (part.xreplace({other: sp.Integer(other == share) for other in shares}) for share in shares)
        return sp.Add(*(share * sp.factor(corner) for share, corner in zip(shares, corners, strict=True)))

    return expression.replace(is_linear, homogeneous)


def lower_quantiles(expression: sp.Expr) -> sp.Expr:
    """z(1 − α) as −z(α), which keeps the digits of a small α."""
    return expression.replace(Quantile, lambda p: -Quantile(1 - p) if p.is_Add else Quantile(p))


def as_one_power(product: sp.Expr, square_root: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The base and exponent of a product of powers, such that the base is linear in the symbol's square."""
    exponent = factored(product.diff(square_root) * square_root / product / 2)
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(product))
    return sp.Mul(*(base ** factored(power / exponent) for base, power in powers)), exponent


def distance(mean: sp.Symbol, point: sp.Expr, sign: int = 1) -> Term:
    """±(mean − point). A point that is no double goes in two parts, so that nearby means keep their digits."""
    if not point.is_number or point.is_Integer:
        return numeric_tree(sign * (mean - point))
    rounded = float(point)
    rest = float((point - sp.Rational(rounded)).evalf(30, maxn=400, chop=1e-200))
    first = Apply("add", (numeric_tree(sign * mean), _literal(Decimal(-sign * rounded))))
    return Apply("add", (first, _literal(-sign * rest))) if rest else first


def _literal(value: float | Decimal) -> Term:
    size = Number(str(value).removeprefix("-"))
    return Apply("neg", (size,)) if value < 0 else size


def variance(outcome: Family, mean: sp.Symbol) -> Term:
    """V(mean) in the distances from the ends of the mean domain, where it vanishes."""
    assert outcome.variance is not None
    morris, (v0, v1, v2), (above, below) = outcome.morris, outcome.coefficients, _GAPS
    if morris is None:
        return numeric_tree(v0 + mean * (v1 + v2 * mean))
    gaps = {above.name: distance(mean, morris.shift)}
    if morris.kind == "binomial":
        gaps[below.name] = distance(mean, morris.mean_domain.high, -1)
        return numeric_tree(-v2 * above * below).substitute(gaps)
    at_shift = (outcome.variance.diff(THETA, order).xreplace({THETA: morris.shift}) for order in (0, 1))
    value, slope_there = map(sp.simplify, at_shift)
    return numeric_tree(value + slope_there * above + v2 * above**2).substitute(gaps)


def slope(outcome: Family, mean: sp.Symbol) -> Term:
    """V′(mean) in the distance from where it vanishes."""
    _, v1, v2 = outcome.coefficients
    doubling_is_exact = v2.is_Rational and abs(v2) == 1 and v1.is_Integer
    if outcome.morris is None or v2 == 0 or doubling_is_exact:
        return numeric_tree(v1 + 2 * v2 * mean)
    vertex, gap = sp.factor(-v1 / (2 * v2)), _GAPS[0]
    sign = -1 if v2.is_negative else 1
    return numeric_tree(2 * sign * v2 * gap).substitute({gap.name: distance(mean, vertex, sign)})
