"""The points to try: seeded ones, the ends of ranges, special values, and the zeros of kinks and divisors."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count, zip_longest

from budsym.audit import reals
from budsym.audit.domain import Point
from budsym.audit.frames import Evaluation, Frame
from budsym.audit.landmarks import landmarks
from budsym.audit.reals import NotReal, NoValue, Real, compare
from budsym.audit.sums import SERIES
from budsym.language.terms import Apply, Bind, Term, call

_BITS = 128
_SPECIAL = [Fraction(text) for text in "0 1 -1 1/2 2 -2 -1/2".split()]
_NEAR, _FAR = Fraction(1, 10**6), Fraction(10**4)
_ATTEMPTS, _TRIES_PER_SYMBOL = 4, 12


class Sampler:
    """Makes the points at which a relation is tried.

    Points keep to the ranges and the positive facts, and if `strict` to what the domain admits as well.
    """

    def __init__(self, evaluation: Evaluation, sides: tuple[Term, Term], strict: bool) -> None:
        self._evaluation, self._domain, self._sides, self._strict = evaluation, evaluation.domain, sides, strict
        self.symbols = self._domain.free(sides)
        self._constants = self._frame({})
        self._random = random.Random(0)
        sums = (part for part in self._domain.parts(*sides) if isinstance(part, Bind) and part.value in SERIES)
        self._small = set(self._domain.free(end for part in sums for end in part.ends))  # they count terms
        self._small.update(self._domain.parameters, self._domain.laws)
        self._facts: dict[str, list[Term]] = {symbol: [] for symbol in self.symbols}  # by their last symbol
        for fact in self._domain.positive:
            needed = self._domain.free([fact])
            if needed and self._facts.keys() >= set(needed):
                self._facts[needed[-1]].append(fact)

    def _frame(self, point: Point) -> Frame:
        return self._evaluation.at(point, _BITS)

    def _value(self, term: Term, point: Point) -> Real:
        if self._domain.reach(term).isdisjoint(point):
            return self._constants.scalar(term)
        return self._frame(point).scalar(term)

    def allows(self, point: Point, symbol: str) -> bool | None:
        """Whether the symbol's value suits the earlier ones. None if that is not clear."""
        span, given = self._domain.ranges[symbol], point[symbol]
        try:
            value = given if isinstance(given, Fraction) else self._value(given, point)
            if span.values or span.whole:
                if not isinstance(value, Fraction):
                    return None
                if value not in span.values if span.values else value.denominator != 1:
                    return False
            margins = [reals.sign(self._value(fact, point)) for fact in self._facts[symbol]]
            for end, closed, side in ((span.low, span.closed_low, 1), (span.high, span.closed_high, -1)):
                order = 0 if given == end else compare(value, self._value(end, point), _BITS)
                margins.append(None if order is None else 1 if closed and order == 0 else order * side)
        except NoValue as failure:
            return False if isinstance(failure, NotReal) else None
        if any(margin in (0, -1) for margin in margins) or (self._strict and not self.admitted(point)):
            return False
        return None if None in margins else True

    def admitted(self, point: Point) -> bool:
        """Whether the domain's own test, such as that for a family's possible outcomes, accepts the point."""
        return self._domain.admits({symbol: value for symbol, value in point.items() if isinstance(value, Fraction)})

    def _ends(self, point: Point, symbol: str) -> list[Fraction | None]:
        """The ends of the symbol's range as nearby fractions, with None for an infinite one."""
        span = self._domain.ranges[symbol]
        ends = (self._value(end, point) for end in (span.low, span.high))
        rough = (end if not isinstance(end, tuple) else reals.add(end, reals.ZERO, 30) for end in ends)
        return [None if isinstance(end, float) else reals.nearby_fraction(end) for end in rough]

    def _ordinary(self, point: Point, symbol: str) -> Fraction:
        """A seeded value of modest size for the symbol, given the values of the earlier ones."""
        span, draw = self._domain.ranges[symbol], self._random
        if span.values:
            return draw.choice(span.values)
        low, high = self._ends(point, symbol)
        step = Fraction(draw.randint(1, 40), draw.choice((7, 10, 13, 40)))
        often_whole = self._strict or symbol in self._domain.laws
        if span.whole or (often_whole and draw.random() < 0.5):  # counts and outcomes are whole numbers
            step = Fraction(draw.randint(1, 12) * draw.choice((1, 1, 20)))
            step = Fraction(draw.randint(1, 4)) if symbol in self._small else step
        if low is not None and high is not None:
            value = low + (high - low) * Fraction(draw.randint(1, 19), draw.choice((20, 23)))
        else:
            value = low + step if low is not None else high - step if high is not None else step * draw.choice((1, -1))
        return Fraction(round(value)) if span.whole else value

    def _special(self, point: Point, symbol: str) -> list[Fraction | Term]:
        """The symbol's values at which a relation is apt to fail, the likeliest first.

        They are closed ends, round numbers, other symbols' values, and values near an open end.
        """
        span = self._domain.ranges[symbol]
        if span.values:
            return list(span.values)
        low, high = self._ends(point, symbol)
        closed = [end for end, closed in ((span.low, span.closed_low), (span.high, span.closed_high)) if closed]
        if span.whole:
            inside = [
                math.floor(low) + 1 if low is not None else -_FAR,
                math.ceil(high) - 1 if high is not None else _FAR,
            ]
        else:
            near = _NEAR * (high - low if low is not None and high is not None else 1)
            inside = [low + near if low is not None else -_FAR, high - near if high is not None else _FAR]
        equal = [value for other, value in point.items() if other != symbol][-3:]
        return [*closed, *_SPECIAL, *equal, *map(Fraction, inside)]

    def complete(self, wishes: Point, special: float = 0, insist: bool = False) -> Point | None:
        """A point with the wished values where they are allowed, or None if none is found.

        `special` is the chance that any other symbol gets a special value. If `insist`, no wish may be given up.
        """
        for _ in range(_ATTEMPTS):
            point: dict[str, Fraction | Term] = {}
            with suppress(NoValue):
                if all(self._place(point, symbol, wishes, special, insist) for symbol in self.symbols):
                    return point
        return None

    def _place(
        self, point: dict[str, Fraction | Term], symbol: str, wishes: Point, special: float, insist: bool
    ) -> bool:
        """Add an allowed value for the symbol to the point, and say whether one was found."""
        for attempt in range(_TRIES_PER_SYMBOL):
            if symbol in wishes and (insist or not attempt):
                point[symbol] = wishes[symbol]
            elif self._random.random() < special:
                point[symbol] = self._random.choice(self._special(point, symbol))
            else:
                point[symbol] = self._ordinary(point, symbol)
            if self.allows(point, symbol):
                return True
        return False

    def _variations(self, base: Point) -> Iterator[Point]:
        """The point with one symbol moved to a special value or a landmark."""
        left, right = self._sides
        own_parts = list(call("abs", Apply("add", (left, Apply("neg", (right,))))).walk())  # with a kink where they tie

        def moves(symbol: str) -> Iterator[tuple[str, Fraction | Term]]:
            values = self._special(base, symbol)
            first = dict.fromkeys(values[:2])
            yield from ((symbol, value) for value in first)
            marks = landmarks(self._frame(base), own_parts, symbol)  # slow, and most searches end before this
            exact = [mark for mark in marks if isinstance(mark, Fraction)]
            beside = [mark + side * _NEAR * (abs(mark) or 1) for mark in exact for side in (1, -1)]
            later = dict.fromkeys([*exact, *beside[:2], *values[2:], *beside])
            yield from ((symbol, value) for value in later if value not in first)

        for symbol, value in filter(None, (move for rank in zip_longest(*map(moves, self.symbols)) for move in rank)):
            if self.allows(wishes := {**base, symbol: value}, symbol):
                yield wishes

    def points(self) -> Iterator[Point | None]:
        """An endless run of ordinary and special points. None stands for a search that found no point."""
        favourites = self._domain.favourites or [{}]
        variations: Iterator[Point] = iter(())
        for turn in count():
            sets = {
                symbol: span.values[-1 - turn % len(span.values)]
                for symbol in self.symbols
                if (span := self._domain.ranges[symbol]).values
            }
            familiar = favourites[turn // 2 % len(favourites)] if turn % 2 or self._strict else {}
            if turn < 2 or turn % 8 == 0:
                yield (base := self.complete({**familiar, **sets}))
                if base and turn % 64 in (1, 32):
                    variations = self._variations(base)
            elif turn % 4 != 3 and (wishes := next(variations, None)):
                yield self.complete(wishes)
            else:
                yield self.complete(familiar, special=0.7)
