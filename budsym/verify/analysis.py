"""Values of limits and integrals, with what must be taken on trust to use them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import mpmath
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.field import Field, known_sign
from budsym.algebra.points import points
from budsym.algebra.series import Expander, TooShallow
from budsym.algebra.space import POSITIVE, REAL, Range, Space
from budsym.errors import Undecided
from budsym.formula.build import Condition
from budsym.model.quadrature import integrals

T = TypeVar("T")
_DEPTHS = (2, 3, 4, 6, 9, 14)
_CHECK_DIGITS = 21  # enough to confirm a value to 1e-12


@dataclass(frozen=True)
class Caveats:
    conditions: tuple[Condition, ...] = ()
    assumptions: tuple[str, ...] = ()
    unproved: str = ""  # why no verdict that rests on this is certain

    def __add__(self, other: "Caveats") -> "Caveats":
        conditions = tuple(dict.fromkeys(self.conditions + other.conditions))
        return Caveats(conditions, self.assumptions + other.assumptions, self.unproved or other.unproved)


def expanding(
    space: Space, expressions: list[sp.Expr], variable: sp.Symbol, task: Callable[[Expander], T]
) -> tuple[T, Caveats]:
    """The task's result at the first depth that suffices, and the coefficients that must not vanish."""
    field = Field(space, expressions)

    def attempt(depth: int) -> tuple[T, Caveats]:
        expander = Expander(field, variable, depth)
        result = task(expander)
        factors = {str(factor): factor for value in expander.divisors for factor, _ in field.ring.factor(value)[1]}
        # Signs are proved on the interior only, so a closed range keeps its factors for a second look.
        closed = {symbol for symbol, span in space.ranges.items() if span.closed_low or span.closed_high}
        doubtful = [
            expression
            for factor in factors.values()
            if (expression := field.ring.expanded(factor)).free_symbols & closed or not field.signs.strict(factor)
        ]
        return result, Caveats(tuple(Condition(expression, "!=") for expression in doubtful))

    for depth in _DEPTHS:
        with suppress(TooShallow):
            return field.run(partial(attempt, depth))
    raise TooShallow


def limit(body: sp.Expr, variable: sp.Symbol, point: sp.Expr, space: Space) -> tuple[sp.Expr, Caveats]:
    """From both sides, unless the point is an end of the variable's range."""
    span, large = space.ranges.get(variable, REAL), sp.Dummy(variable.name, positive=True)
    if point.is_infinite:
        paths = [large * sp.sign(point)]
    else:
        paths = [point + side / large for side, end in ((1, span.high), (-1, span.low)) if point != end]
    space = space.narrowed(large, POSITIVE)
    (value, caveats), *others = (_limit_at_infinity(body.xreplace({variable: path}), large, space) for path in paths)
    for other, more in others:
        if other != value and known_sign(other - value, space, folded=False) != 0:
            raise Undecided("the limits from the two sides are not the same")
        caveats += more
    return value, caveats


def _limit_at_infinity(body: sp.Expr, large: sp.Symbol, space: Space) -> tuple[sp.Expr, Caveats]:
    def constant_term(expander: Expander) -> sp.Expr:
        series, field = expander.expand(body), expander.field
        if series.error <= 0 and not (series.terms and series.order < 0):
            raise TooShallow
        if series.order < 0:
            expander.divisors.append(series.terms[series.order])
            return sp.oo * field.sign(series.terms[series.order])
        return field.factored(series.terms.get(0, field.zero))

    try:
        return expanding(space, [body], large, constant_term)
    except Undecided as reason:
        value = sp.nan
        with suppress(Exception):  # SymPy fails in many ways; each leaves the limit unknown
            value = sp.limit(body.rewrite(sp.erf), large, sp.oo)
        if value.has(sp.Limit, sp.AccumBounds, sp.nan, sp.zoo, sp.I) or (value.has(sp.oo, -sp.oo) and value.args):
            raise reason from None
    if body.free_symbols == {large}:
        return value, Caveats(assumptions=("the limit is the one that SymPy's Gruntz algorithm finds",))
    return value, Caveats(unproved="the limit is SymPy's, which can be wrong for some values of the other symbols")


def integral(body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> tuple[sp.Expr, Caveats]:
    """SymPy's value, if quadrature agrees with it."""
    x = sp.Dummy(positive=True) if low.is_nonnegative and high.is_extended_nonnegative else sp.Dummy(real=True)
    body, value = body.xreplace({variable: x}).rewrite(sp.erf), sp.nan
    with suppress(Exception):  # as above
        value = sp.integrate(body, (x, low, high))
    if value.has(sp.Integral, sp.Piecewise, sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        raise Undecided("SymPy found no finite value of the integral that holds on the whole domain")
    inputs = [*(body.free_symbols - {x}), low, high]
    for point in points(space, inputs, 3):
        integrand, *ends = (space.unfold(part).xreplace(point) for part in (body, low, high))
        function, total = sp.lambdify(x, [integrand], "mpmath", dummify=True), 0
        with suppress(ZeroDivisionError):
            total = integrals(function, Range(*sorted(ends)), digits=_CHECK_DIGITS)[0] if ends[0] != ends[1] else 0
        if not isinstance(total, mpmath.mpf | int):
            raise Undecided("the integrand is not real")
        expected = float(total) if ends[0] < ends[1] else -float(total)
        if not abs(float(evaluate(value, space, point)) - expected) <= 1e-12 * max(abs(expected), 1e-6):
            raise Undecided("SymPy's value of the integral does not agree with quadrature")
    return value, Caveats(assumptions=("the integral is the one that SymPy finds, which quadrature confirms",))
