"""A space narrowed by a condition that is given as a premise."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.field import known_sign
from budsym.algebra.points import rational_value
from budsym.algebra.space import Point, Range, Space, satisfies
from budsym.decide.proving.proof import find_gap
from budsym.probability.distribution import within


def restricted(space: Space, expression: sp.Expr, relation: str) -> Space:
    """The part of the space where `expression relation 0` holds.

    A counterexample always obeys the condition. A proof uses as much of it as ranges and positive facts can say.
    """
    expression = space.unfold(expression, lambda symbol: symbol not in space.ranges)
    if not find_gap(expression, relation, space):
        return space
    symbols = space.free([expression])
    solved = _solved(expression, symbols, space)
    if relation == "=" and solved and not (space.ranges[solved[0]].whole or space.ranges[solved[0]].values):
        symbol, root, _ = solved
        needs, space = within(root, space.ranges[symbol]), _fixed(space, symbol, root)
        for need in needs:
            space = restricted(space, need.expression, need.relation)
        return space
    if relation in (">", ">=") and solved and (span := _tightened(*solved, relation == ">=", space)):
        space = space.narrowed(solved[0], span)
        if len(symbols) == 1:
            return space
    if relation == ">":
        space = replace(space, positive=(*space.positive, expression))
    return admitting_only(space, expression, relation)


def admitting_only(space: Space, expression: sp.Expr, relation: str) -> Space:
    """The space with a condition that counterexamples obey, and that proofs do not use."""
    return admitting(
        space,
        space.free([expression]),
        lambda point: satisfies(certain_sign(evaluate(expression, space, point)), relation),
    )


def _fixed(space: Space, symbol: sp.Symbol, root: sp.Expr) -> Space:
    """The space with the symbol fixed at the root. What was asked of the symbol is now asked of that value."""
    fixed = space.fixed({symbol: root})
    if symbol not in space.companions:
        return fixed

    def test(point: Point) -> bool:
        value = rational_value(root, fixed, point)
        return value is not None and space.admits({**point, symbol: value})

    return admitting(fixed, fixed.free([root, *space.companions[symbol]]), test)


def admitting(space: Space, symbols: list[sp.Symbol], test: Callable[[Point], bool]) -> Space:
    """The space in which a point that has one of the symbols must have them all, and pass the test."""
    group = frozenset(symbols).union(*(space.companions.get(symbol, ()) for symbol in symbols))
    linked = {symbol: others | group for symbol, others in space.companions.items() if others & group}

    def admits(point: Point) -> bool:
        return space.admits(point) and (not point.keys() >= set(symbols) or test(point))

    return replace(space, admits=admits, companions={**space.companions, **dict.fromkeys(group, group), **linked})


def _solved(expression: sp.Expr, symbols: list[sp.Symbol], space: Space) -> tuple[sp.Symbol, sp.Expr, int] | None:
    """The last symbol, its root and the sign of the slope there, if the expression is linear in it."""
    if not symbols or not expression.free_symbols <= set(symbols) or not expression.is_polynomial(symbols[-1]):
        return None
    symbol, slope = symbols[-1], expression.diff(symbols[-1])
    if slope.has(symbol) or symbol in space.reach(expression.free_symbols - {symbol}):
        return None
    signs = {known_sign(slope, case) for case in space.cases(space.free([slope]))}
    return (
        (symbol, -expression.xreplace({symbol: 0}) / slope, 1 if 1 in signs else -1) if signs in ({1}, {-1}) else None
    )


def _tightened(symbol: sp.Symbol, root: sp.Expr, sign: int, closed: bool, space: Space) -> Range | None:
    """The symbol's range with the root as its lower end (if `sign` is 1) or upper end; None unless that narrows it."""
    span = space.ranges[symbol]
    end, was_closed = (span.low, span.closed_low) if sign > 0 else (span.high, span.closed_high)
    if span.values or not (
        end.is_infinite or not find_gap(sign * (root - end), ">" if closed > was_closed else ">=", space)
    ):
        return None
    return replace(span, low=root, closed_low=closed) if sign > 0 else replace(span, high=root, closed_high=closed)
