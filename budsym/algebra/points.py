"""Admissible points of a space: round numbers first, then awkward ones and ones near the boundary."""

import random
from collections.abc import Iterable, Iterator
from functools import cache

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.space import REAL, Point, Range, Space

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
    fixed = {symbol: value for symbol, value in space.definitions.items() if value.is_Rational}
    facts = [(fact, set(space.free([fact]))) for fact in space.positive if space.reach([fact]) <= reached]
    due: dict[sp.Symbol, list[sp.Expr]] = {symbol: [] for symbol in symbols}
    for fact, needs in facts:
        if needs:
            due[max(needs, key=symbols.index)].append(fact)
    generator, seen = random.Random(0), set()

    def extend(point: dict[sp.Symbol, sp.Expr], symbol: sp.Symbol, attempt: int) -> bool:
        span = space.ranges.get(symbol, REAL).at(fixed | point)
        for retry in range(_TRIES_PER_SYMBOL):
            favourite = space.favourites[attempt].get(symbol) if attempt < len(space.favourites) else None
            value = point[symbol] = _draw(span, generator, attempt, retry) if favourite is None else favourite
            repeated = attempt < ROUND_POINTS // 2 and retry < 4 and _has_twin(symbol, point)
            if (
                not repeated
                and span.holds(value)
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


def _has_twin(symbol: sp.Symbol, point: Point) -> bool:
    """Equal values for both arms make a poor first example."""
    stem = symbol.name.partition("_")[0]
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
        values += [sp.ceiling(value) if span.whole else _rational(value) for value in extra]
    return tuple(values + [end for end in (low, high) if end.is_Rational and span.holds(end)])


def _rational(value: sp.Expr) -> sp.Expr:
    return value if value.is_Rational else sp.Rational(str(value.n(6)))


def _draw(span: Range, generator: random.Random, attempt: int, retry: int) -> sp.Expr:
    choices = _round_values(span)
    if span.values or attempt < ROUND_POINTS or retry > 3 or generator.random() < 0.4:
        return generator.choice(choices[: 3 + attempt // 2 + 2 * retry])
    if attempt % 2:
        distance = sp.Rational(generator.randint(1, 999), 101)
    else:
        distance = sp.Integer(10) ** (generator.choice((2, 3, 6, 12, 45)) * generator.choice((-1, 1)))
    low, high = _rational(span.low) if span.low.is_finite else None, span.high
    if low is not None and high.is_finite:
        value = low + (_rational(high) - low) * distance / (1 + distance)
    elif low is not None or high.is_finite:
        value = low + distance if low is not None else _rational(high) - distance
    else:
        value = distance * generator.choice((-1, 1))
    return sp.ceiling(value) if span.whole else value
