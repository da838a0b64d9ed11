"""Admissible points of a space: round numbers first, then awkward ones and ones near the boundary."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

import flint
import sympy as sp

from budsym.algebra.balls import certain_sign, decimal, evaluate, is_finite
from budsym.algebra.ring import to_rational
from budsym.algebra.space import REAL, Point, Range, Space
from budsym.support.names import stem_of

_ROUND = tuple(
    sp.Rational(text) for text in "1 2 3 1/2 4 1/5 2/5 -1 5 0 -2 3/5 4/5 10 -1/2 1/4 -3 20 1/10 3/4 100".split()
)
_SHARES = tuple(sp.Rational(text) for text in ("1/2", "1/4", "3/4", "1/10", "9/10"))
ROUND_POINTS = 24
_TRIES_PER_SYMBOL = 12


def points(space: Space, expressions: Iterable[sp.Basic], count: int) -> Iterator[Point]:
    """Up to `count` different points, the same ones on every run."""
    expressions = list(expressions)
    companions = [other for symbol in space.reach(expressions) for other in space.companions.get(symbol, ())]
    reached = space.reach([*expressions, *companions])
    symbols = space.free(reached)
    fixed = _numbers(space)
    facts = [(fact, set(space.free([fact]))) for fact in space.positive if space.reach([fact]) <= reached]
    due: dict[sp.Symbol, list[sp.Expr]] = {symbol: [] for symbol in symbols}
    for fact, needs in facts:
        if needs:
            due[max(needs, key=symbols.index)].append(fact)
    generator, seen = random.Random(0), set()

    def extend(point: dict[sp.Symbol, sp.Expr], symbol: sp.Symbol, attempt: int) -> bool:
        exact = space.ranges.get(symbol, REAL)
        span = _roughly(exact, space, point)
        for retry in range(_TRIES_PER_SYMBOL if span else 0):
            assert span is not None
            favourite = space.favourites[attempt].get(symbol) if attempt < len(space.favourites) else None
            value = point[symbol] = _draw(span, generator, attempt, retry) if favourite is None else favourite
            repeated = attempt < ROUND_POINTS // 2 and retry < 4 and _has_twin(symbol, point)
            if (
                not repeated
                and lies_in(value, exact, space, point)
                and space.admits(fixed | point)
                and all(certain_sign(evaluate(fact, space, point)) == 1 for fact in due[symbol])
            ):
                return True
        return False

    for attempt in range(3 * count + 20 if symbols else 1):
        point: dict[sp.Symbol, sp.Expr] = {}
        if all(extend(point, symbol, attempt) for symbol in symbols) and tuple(point.values()) not in seen:
            seen.add(tuple(point.values()))
            yield point
            if len(seen) == count:
                return


def _numbers(space: Space) -> dict[sp.Symbol, sp.Expr]:
    return {symbol: value for symbol, value in space.definitions.items() if value.is_Rational}


def _is_plain(end: sp.Expr) -> bool:
    return bool(end.is_Rational or end in (sp.oo, -sp.oo))


def rational_value(expression: sp.Expr, space: Space, point: Point) -> sp.Expr | None:
    value = evaluate(expression, space, point)
    return to_rational(value) if isinstance(value, flint.fmpq) else None


def _roughly(span: Range, space: Space, point: Point) -> Range | None:
    """With rational ends; None if an end is not a real number."""
    ends = []
    for end in (span.low, span.high):
        if not _is_plain(end):
            value = evaluate(end, space, point)
            if not is_finite(value) or (certain_sign(value) and abs(abs(flint.arb(value)).log()) > 3_000):
                return None
            exact = isinstance(value, flint.fmpq)
            end = to_rational(value) if exact else sp.Rational(decimal(value, 6).partition(" ")[0])
        ends.append(end)
    return replace(span, low=ends[0], high=ends[1])


def lies_in(value: sp.Expr, span: Range, space: Space, point: Point) -> bool:
    """Whether the number certainly lies in the range, whose ends are taken at the point."""
    if span.values or (_is_plain(span.low) and _is_plain(span.high)):
        return span.holds(value)
    margins = ((value - span.low, span.closed_low), (span.high - value, span.closed_high))
    return bool(value.is_Integer or not span.whole) and all(
        margin is sp.oo or certain_sign(evaluate(margin, space, point)) in ((0, 1) if closed else (1,))
        for margin, closed in margins
    )


def is_admissible(point: Point, space: Space) -> bool:
    """Whether it meets every range, definition and fact that its symbols settle."""

    def settled(*parts: sp.Expr) -> bool:
        return point.keys() >= set(space.free(parts))

    for symbol, value in point.items():
        if symbol in space.definitions:
            if not settled(symbol) or rational_value(space.definitions[symbol], space, point) != value:
                return False
        elif not (settled(symbol) and lies_in(value, space.ranges.get(symbol, REAL), space, point)):
            return False
    facts = (fact for fact in space.positive if settled(fact))
    return space.admits(_numbers(space) | dict(point)) and all(
        certain_sign(evaluate(fact, space, point)) == 1 for fact in facts
    )


def _has_twin(symbol: sp.Symbol, point: Point) -> bool:
    """Whether a symbol with a like name has the same value. Equal values for both arms make a poor first example."""
    stem = stem_of(symbol.name)
    return any(other != symbol and other.name.startswith(stem) and point[other] == point[symbol] for other in point)


@cache
def _round_values(span: Range) -> tuple[sp.Expr, ...]:
    if span.values:
        return span.values
    low, high = span.low, span.high
    values = [value for value in _ROUND if span.holds(value)]
    if len(values) < 4:
        if low.is_finite and high.is_finite:
            extra = [low + (high - low) * share for share in _SHARES]
        else:
            extra = [low + step if low.is_finite else high - step for step in (1, 2, 3, 10)]
        values += [sp.ceiling(value) if span.whole else value for value in extra]
    return tuple(values + [end for end in (low, high) if end.is_Rational and span.holds(end)])


def _draw(span: Range, generator: random.Random, attempt: int, retry: int) -> sp.Expr:
    choices = _round_values(span)
    if span.values or attempt < ROUND_POINTS or retry > 3 or generator.random() < 0.4:
        return generator.choice(choices[: 3 + attempt // 2 + 2 * retry])
    if attempt % 2:
        distance = sp.Rational(generator.randint(1, 999), 101)
    else:
        distance = sp.Integer(10) ** (generator.choice((2, 3, 6, 12, 45)) * generator.choice((-1, 1)))
    low, high = span.low if span.low.is_finite else None, span.high
    if low is not None and high.is_finite:
        value = low + (high - low) * distance / (1 + distance)
    elif low is not None or high.is_finite:
        value = low + distance if low is not None else high - distance
    else:
        value = distance * generator.choice((-1, 1))
    return sp.ceiling(value) if span.whole else value
