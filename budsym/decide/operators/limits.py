"""The value of a limit, taken within the variable's range and where the formula is real."""

from collections.abc import Sequence

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.limits import one_sided_limit, sign_near
from budsym.algebra.space import Condition, Space
from budsym.decide.operators.signs import order_of
from budsym.errors import Undecided

_SIDES = {1: "above", -1: "below"}


def limit(
    body: sp.Expr, needs: Sequence[Condition], variable: sp.Symbol, point: sp.Expr, sides: Sequence[int], space: Space
) -> tuple[sp.Expr, tuple[str, ...]]:
    """The value, and a note if one side was left out."""
    span = space.ranges[variable]
    room = {1: order_of(span.high, point, space), -1: order_of(point, span.low, space)}
    within = [side for side in sides if room[side] > 0 and room[-side] >= 0]
    if not within:
        raise Undecided(f"{variable.name} cannot come to this point within its range")
    real = [side for side in within if _is_real_near(needs, variable, point, side, space)]
    if not real:
        raise Undecided(f"the formula is not real as {variable.name} comes to this point")
    value, *others = (one_sided_limit(body, variable, point, side, space) for side in real)
    if any(other != value and known_sign(other - value, space, folded=False) != 0 for other in others):
        raise Undecided("the limits from the two sides are not the same")
    return value, () if real == within else (f"the limit is from {_SIDES[real[0]]}, where the formula is real",)


def _is_real_near(needs: Sequence[Condition], variable: sp.Symbol, point: sp.Expr, side: int, space: Space) -> bool:
    for condition in needs:
        sign = sign_near(condition.expression, variable, point, side, space)
        if not condition.allows(sign):
            if condition.otherwise == "not real":
                return False
            raise Undecided(f"it is not known to have a value as {variable.name} comes from {_SIDES[side]}")
    return True
