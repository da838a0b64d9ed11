"""Splitting a space into cases until a task can be done on each."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import Range, Space
from budsym.support.errors import Undecided

T = TypeVar("T")
_MAX_SPLITS = 60


class EndsNeeded(Undecided):
    """Work could go on if the closed ends of these symbols' ranges were cases of their own."""

    def __init__(self, symbols: list[sp.Symbol]) -> None:
        super().__init__(f"the ends of the range of {symbols[0].name} could not be treated apart")
        self.symbols = symbols


def require_open(space: Space, expressions: Iterable[sp.Basic]) -> None:
    """Signs and normal forms hold on the interior only."""
    spans = ((symbol, space.ranges.get(symbol)) for symbol in space.free(expressions))
    if closed := [symbol for symbol, span in spans if span and (span.closed_low or span.closed_high)]:
        raise EndsNeeded(closed)


def by_cases(space: Space, task: Callable[[Space], T]) -> Iterator[tuple[Space, T | Undecided]]:
    """Cases that cover the space, each with the task's result or with what stopped it."""
    pending, splits = [space], 0
    while pending:
        case = pending.pop()
        try:
            result: T | Undecided = task(case)
        except Undecided as obstacle:
            result, splits = obstacle, splits + 1
            if splits <= _MAX_SPLITS and (parts := _split(case, obstacle)):
                pending += reversed(parts)
                continue
        yield case, result


def _split(space: Space, obstacle: Undecided) -> list[Space]:
    free = [symbol for symbol in space.ranges if symbol not in space.definitions]
    if isinstance(obstacle, EndsNeeded) and set(obstacle.symbols) <= set(free):
        if all(space.ranges[symbol].closed_low or space.ranges[symbol].closed_high for symbol in obstacle.symbols):
            return list(space.cases(obstacle.symbols))
    elif isinstance(obstacle, SignNeeded) and obstacle.expression.free_symbols <= set(free):
        return _split_at_root(space, obstacle.expression, free)
    return []


def _split_at_root(space: Space, factor: sp.Expr, free: list[sp.Symbol]) -> list[Space]:
    """Below, at and above the root in the last symbol, so that definitions name earlier symbols only."""
    symbol = next((symbol for symbol in reversed(free) if factor.has(symbol)), None)
    if symbol is None or factor in space.positive or -factor in space.positive or not factor.is_polynomial(symbol):
        return []
    slope, span = factor.diff(symbol), space.ranges[symbol]
    if span.closed_low or span.closed_high:
        return list(space.cases([symbol]))
    if slope.has(symbol):
        return []
    if not known_sign(slope, space):
        return _split_at_root(space, slope, free)
    root = -factor.xreplace({symbol: sp.S.Zero}) / slope
    at_root = [] if span.whole and root.is_Rational and not root.is_Integer else [space.fixed({symbol: root})]
    margins = (root - span.low, span.high - root)
    if all(margin is sp.oo or known_sign(margin, space) == 1 for margin in margins):
        sides = (Range(root, span.high, whole=span.whole), Range(span.low, root, whole=span.whole))
        return [*(space.narrowed(symbol, side) for side in sides), *at_root]
    return [*(replace(space, positive=(*space.positive, sign * factor)) for sign in (1, -1)), *at_root]
