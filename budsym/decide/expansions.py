"""Series in a growing variable, to whatever depth a task needs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

import sympy as sp

from budsym.algebra.field import Field
from budsym.algebra.series import Expander, TooShallow
from budsym.algebra.space import Condition, Space
from budsym.decide.caveats import Caveats

T = TypeVar("T")
_DEPTHS = (2, 3, 4, 6, 9, 14)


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
