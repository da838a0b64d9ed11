"""[F] from a to b: F(b) − F(a), with the limit from inside at an end where F has no value."""

from collections.abc import Iterable

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.space import REAL, Condition
from budsym.decide.lowering.operators.bindings import LocalBuilder, Operator
from budsym.decide.lowering.operators.limits import limit
from budsym.decide.lowering.operators.signs import order_of, proved_sign
from budsym.language.terms import Bind
from budsym.support.errors import Undecided


def _bracket(builder: LocalBuilder, term: Bind) -> sp.Expr:
    """The value of bracket(F, x, from, to)."""
    low, high = map(builder.scalar, term.ends)
    body, binding = builder.scalar_inside(term, REAL)
    (x,) = binding.variables

    def at(end: sp.Expr, other: sp.Expr) -> sp.Expr:
        """F at one end, or its limit from the side of the other end."""
        if not end.is_infinite and _has_value(builder, (need.at({x: end}) for need in binding.needs)):
            return body.xreplace({x: end})
        if not (side := order_of(other, end, builder.space)):
            raise Undecided("the bracket's ends are equal, and its formula has no value there")
        return limit(body, binding.needs, x, end, [side], binding.space)[0]

    parts = at(high, low), -at(low, high)
    value = sp.Add(*([part for part in parts if part in (sp.oo, -sp.oo)] or parts))
    if value is sp.nan:
        raise Undecided("the bracket's formula is infinite at both ends")
    return value


def _has_value(builder: LocalBuilder, conditions: Iterable[Condition]) -> bool:
    """Whether a formula with these conditions, the inner parts' first, has a value.

    A divisor that is zero at some points only leaves those out, as it does anywhere.
    """
    divisors = []
    for condition in conditions:
        if condition.is_divisor and known_sign(condition.expression, builder.space, folded=False) != 0:
            divisors.append(condition)
        elif condition.is_divisor or not condition.allows(proved_sign(condition.expression, builder.space)):
            return False
    for condition in divisors:
        builder.require(condition)
    return True


OPERATORS = (Operator("bracket", "bracket(F, x, from, to)", (4,), _bracket),)
