"""One-sided limits, and signs close to a point, from series."""

from collections.abc import Callable
from typing import TypeVar

import sympy as sp

from budsym.algebra.growth import CONSTANT
from budsym.algebra.series import Expander, Series, TooShallow, expanding
from budsym.algebra.space import POSITIVE, Space

T = TypeVar("T")


def one_sided_limit(body: sp.Expr, variable: sp.Symbol, point: sp.Expr, side: int, space: Space) -> sp.Expr:
    """From above if `side` is 1 and from below if it is −1. It holds on the whole space, and may be infinite."""
    return _approaching(_limit, body, variable, point, side, space)


def sign_near(body: sp.Expr, variable: sp.Symbol, point: sp.Expr, side: int, space: Space) -> int:
    """The sign at all values close enough to the point on this side."""
    return _approaching(Expander.sign, body, variable, point, side, space)


def _approaching(
    read: Callable[[Expander, Series], T], body: sp.Expr, variable: sp.Symbol, point: sp.Expr, side: int, space: Space
) -> T:
    large = POSITIVE.variable(variable.name)
    path = large * sp.sign(point) if point.is_infinite else point + side / large
    body = space.unfold(body, lambda symbol: symbol != variable and variable in space.reach([symbol]))
    body, space = body.xreplace({variable: path}), space.narrowed(large, POSITIVE)
    return expanding(space, [body], large, lambda expander: read(expander, expander.expand(body)))


def _limit(expander: Expander, series: Series) -> sp.Expr:
    if expander.exceeds(CONSTANT, series.size):
        return sp.S.Zero
    if not series.terms:
        raise TooShallow
    if series.size != CONSTANT:
        return sp.oo * expander.sign(series)
    return expander.field.factored(expander.steady(series.terms[CONSTANT]))
