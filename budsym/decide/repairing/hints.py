"""Simple causes of a refuted equation."""

from collections.abc import Iterator

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate, is_finite
from budsym.algebra.space import Point
from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.lowering.context import Context
from budsym.decide.proving.proof import find_gap
from budsym.language.printing.layout import show


def hints(comparison: Comparison, point: Point, context: Context, ratio: sp.Expr | None, is_mended: bool) -> list[str]:
    """Simple causes of a false equation, such as a wrong sign, each of which is proved.

    A special case in which it holds is named only where no small change explains the error.
    """
    left, right, space = comparison.left.value, comparison.right.value, context.space
    if comparison.time or comparison.relation != "=" or comparison.left.is_infinite or comparison.right.is_infinite:
        return []

    def holds(gap: sp.Expr, changes: Point) -> bool:
        where = space.fixed(changes)
        trial = {symbol: value for symbol, value in point.items() if symbol not in changes}
        if trial.keys() >= set(where.free([gap])):
            value = evaluate(gap, where, trial)
            if is_finite(value) and certain_sign(value):
                return False
        return find_gap(gap, "=", where, quick=True) is None

    repairs = _repairs(comparison, context, ratio)
    found = [next((hint for hint, gap in repairs if holds(gap, {})), "")]
    free = {} if is_mended else {symbol.name: symbol for symbol in space.free([left - right])}
    for changes in context.theory.special_cases(free):
        if holds(left - right, changes) and not holds(left, changes):  # 0 = 0 tells nothing
            found.append(
                "it holds when " + " and ".join(f"{symbol.name} = {show(value)}" for symbol, value in changes.items())
            )
            break
    return [hint for hint in found if hint]


def _repairs(comparison: Comparison, context: Context, ratio: sp.Expr | None) -> Iterator[tuple[str, sp.Expr]]:
    """Possible causes, each with an expression that is zero if it is the right one."""
    left, right = comparison.left.value, comparison.right.value
    yield "the sign is wrong: the sides are opposite", left + right
    if ratio is not None and ratio.is_number and ratio != 0:
        yield f"a constant factor: the left side is {show(ratio)} times the right", left - ratio * right
    yield "each side is 1 minus the other", left + right - 1
    yield from context.theory.repairs(left, right)
