"""The value of a limit, taken within the variable's range and where the formula is real."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.limits import one_sided_limit, sign_near
from budsym.algebra.space import Condition, Space
from budsym.decide.lowering.operators.signs import order_of
from budsym.support.errors import Undecided

_SIDES = {1: "above", -1: "below"}


def limit(
    body: sp.Expr, needs: Sequence[Condition], variable: sp.Symbol, point: sp.Expr, sides: Sequence[int], space: Space
) -> tuple[sp.Expr, tuple[str, ...]]:
    """The limit from each of the `sides` that can be used, and a note if one was left out as not real.

    Side 1 is from above, and −1 from below. `needs` are the conditions under which the body has a value.
    """
    span = space.ranges[variable]
    room = {1: order_of(span.high, point, space), -1: order_of(point, span.low, space)}
    within = [side for side in sides if room[side] > 0 and room[-side] >= 0]
    if not within:
        raise Undecided(f"{variable.name} cannot come to this point within its range")
    # A negative number has real powers at isolated exponents only, and these exponents keep moving.
    moving = {part.base for part in body.atoms(sp.Pow) if _keeps_moving(part.exp, variable, space)}
    needs = [replace(need, otherwise="not real") if need.expression in moving else need for need in needs]
    real = [side for side in within if _is_real_near(needs, variable, point, side, space)]
    if not real:
        raise Undecided(f"the formula is not real as {variable.name} comes to this point")
    value, *others = (one_sided_limit(body, variable, point, side, space) for side in real)
    if any(other != value and known_sign(other - value, space, folded=False) != 0 for other in others):
        raise Undecided("the limits from the two sides are not the same")
    return value, () if real == within else (f"the limit is from {_SIDES[real[0]]}, where the formula is real",)


def _keeps_moving(exponent: sp.Expr, variable: sp.Symbol, space: Space) -> bool:
    """Whether the exponent is a rational function of the variable that is not constant."""
    rational = exponent.free_symbols == {variable} and exponent.is_rational_function(variable)
    return bool(rational and known_sign(exponent.diff(variable), space) != 0)


def _is_real_near(needs: Sequence[Condition], variable: sp.Symbol, point: sp.Expr, side: int, space: Space) -> bool:
    """Whether the body is real on this side of the point. It raises Undecided if it may have no value there.

    The needs of inner parts come first, so the first that fails is the cause, and later ones may have no meaning.
    """
    for condition in needs:
        sign = sign_near(condition.expression, variable, point, side, space)
        if not condition.allows(sign):
            if condition.otherwise == "not real":
                return False
            raise Undecided(f"it is not known to have a value as {variable.name} comes from {_SIDES[side]}")
    return True
