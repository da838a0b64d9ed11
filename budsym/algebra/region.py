"""Open regions that can be cut up, and signs at sample points, which steer a proof and are no part of it."""

import random
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, pairwise

import flint
import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate, is_finite
from budsym.algebra.space import Point, Range, Space

_SAMPLES, _TRIES = 21, 200
_GUESSES = (sp.S.Zero, sp.S.One, sp.S.NegativeOne, sp.S.Half, sp.pi / 2, sp.pi, -sp.pi / 2)


@dataclass(frozen=True)
class Region:
    """Symbols on open intervals, whose ends name earlier symbols only, where each of `facts` is positive."""

    ranges: tuple[tuple[sp.Symbol, Range], ...]
    facts: tuple[sp.Expr, ...] = ()

    @cached_property
    def space(self) -> Space:
        return Space(dict(self.ranges), positive=self.facts)

    def around(self, expression: sp.Expr) -> "Region":
        """Without the symbols and facts that have no bearing on the expression."""
        facts = connected_facts(self.space, expression)
        used = self.space.reach([expression, *facts])
        return Region(tuple(pair for pair in self.ranges if pair[0] in used), facts)

    def with_range(self, x: sp.Symbol, span: Range) -> "Region":
        return Region((*(pair for pair in self.ranges if pair[0] != x), (x, span)), self.facts)

    def at(self, x: sp.Symbol, value: sp.Expr) -> "Region":
        """For an x that no range names."""
        ranges = tuple(pair for pair in self.ranges if pair[0] != x)
        return Region(ranges, tuple(fact.xreplace({x: value}) for fact in self.facts))

    def without_facts_on(self, x: sp.Symbol) -> "Region":
        return Region(self.ranges, tuple(fact for fact in self.facts if not fact.has(x)))

    def along(self, x: sp.Symbol) -> "Region":
        """A region that holds this one, and in which no range names x. Linear constraints become x's ends."""
        span, ranges, constraints = self.space.ranges[x], [], [fact for fact in self.facts if fact.has(x)]
        for y, other in self.ranges:
            ends = [other.low, other.high]
            for index, side in enumerate((1, -1)):
                if ends[index].has(x):
                    constraints.append(side * (y - ends[index]))
                    slope = side * ends[index].diff(x)
                    extreme = (span.low if slope > 0 else span.high) if slope.is_Rational else sp.oo
                    ends[index] = -side * sp.oo if extreme.is_infinite else ends[index].xreplace({x: extreme})
            ranges.append((y, replace(other, low=ends[0], high=ends[1])))
        outer = Region(tuple(pair for pair in ranges if pair[0] != x))
        for constraint in constraints:
            if (
                (slope := constraint.diff(x)).is_Rational
                and slope
                and not (end := sp.expand(x - constraint / slope)).has(x)
            ):
                if slope > 0 and (span.low.is_infinite or -1 not in signs(end - span.low, outer)):
                    span = replace(span, low=end)
                if slope < 0 and (span.high.is_infinite or -1 not in signs(span.high - end, outer)):
                    span = replace(span, high=end)
        return Region((*outer.ranges, (x, span)), self.facts)

    @cached_property
    def samples(self) -> list[Point]:
        """Points that certainly lie in it."""
        chance, found = random.Random(0), list[Point]()
        for attempt in range(_TRIES if self.ranges else 1):
            point: dict[sp.Symbol, sp.Expr] = {}
            for x, span in self.ranges:
                share = (attempt * 0.618034 + 0.3) % 1 if len(self.ranges) == 1 else chance.random()
                if (value := _draw(span, point, share)) is None:
                    break
                point[x] = value
            else:
                if all(sign_at(fact, point) == 1 for fact in self.facts):
                    found.append(point)
                    if len(found) == _SAMPLES:
                        break
        return found


def connected_facts(space: Space, expression: sp.Expr) -> tuple[sp.Expr, ...]:
    """The facts that share symbols with the expression, or with one that does, and those with no symbols."""
    facts: tuple[sp.Expr, ...] = ()
    while True:
        used = space.reach([expression, *facts], folded=True)
        found = tuple(fact for fact in space.positive if (own := space.reach([fact], folded=True)) & used or not own)
        if found == facts:
            return facts
        facts = found


def _draw(span: Range, point: Point, share: float) -> sp.Expr | None:
    low, high = (None if end.is_infinite else evaluate(end, Space(), point) for end in (span.low, span.high))
    if not all(end is None or (is_finite(end) and abs(end) < 10**100) for end in (low, high)):
        return None
    centred = 2 * share - 1
    distance = 10 ** (1.2 * centred + 1.3 * centred**5)
    if low is not None and high is not None:
        guess = float(low) + float(high - low) * distance / (1 + distance)
    elif low is not None:
        guess = float(low) + distance
    elif high is not None:
        guess = float(high) - distance
    else:
        guess = 3 * centred + 40 * centred**7
    value = flint.fmpq(round(guess)) if span.whole else flint.fmpq(*guess.as_integer_ratio())
    return (
        sp.Rational(int(value.p), int(value.q))
        if (low is None or low < value) and (high is None or value < high)
        else None
    )


def sign_at(expression: sp.Expr, point: Point) -> int | None:
    return certain_sign(evaluate(expression, Space(), point))


@lru_cache(maxsize=2_000)
def signs(expression: sp.Expr, region: Region) -> frozenset[int]:
    """The signs that are certain at samples, as far as it takes to see both 1 and −1."""
    seen: set[int | None] = set()
    for point in _shared(region).samples:
        seen.add(sign_at(expression, point))
        if seen >= {1, -1}:
            break
    return frozenset(sign for sign in seen if sign is not None)


@lru_cache(maxsize=500)
def _shared(region: Region) -> Region:
    """The first equal region, which may have its samples already."""
    return region


def likely_sign(expression: sp.Expr, region: Region) -> int | None:
    """The one sign seen at the samples: 0 if there is none, and None if there are both."""
    seen = signs(expression, region)
    return None if seen >= {1, -1} else sum(seen)


@lru_cache(maxsize=500)
def likely_zero(expressions: tuple[sp.Expr, ...], x: sp.Symbol, region: Region) -> sp.Expr | None:
    """A value inside the range of x, which no range names, at which one of the expressions seems to vanish."""
    span, outer = region.space.ranges[x], _shared(region.without_facts_on(x).at(x, sp.S.Zero))
    guesses = [*_GUESSES, *(value for y, _ in outer.ranges for value in (y, -y, 1 - y))]

    def vanishes(part: sp.Expr, value: sp.Expr) -> bool:
        balls = (evaluate(part, Space(), {**point, x: value}) for point in outer.samples[:4])
        return all(is_finite(ball) and not certain_sign(ball) for ball in balls)

    for value in chain(guesses, (root for part in expressions for root in _roots(part, x))):
        if any(vanishes(part, value) for part in expressions):
            gaps = [side * (value - end) for side, end in ((1, span.low), (-1, span.high)) if not end.is_infinite]
            if all(signs(gap, outer) == {1} for gap in gaps):
                return value
    return None


def turning_points(slope: sp.Expr, x: sp.Symbol, line: Region) -> list[sp.Expr]:
    """In order, the samples on either side of each change of sign."""
    seen = sorted((point[x], sign) for point in _shared(line).samples if (sign := sign_at(slope, point)))
    return [value for left, right in pairwise(seen) if left[1] != right[1] for value in (left[0], right[0])]


def _roots(expression: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Suggestions, for a sum of two kinds of term whose ratio can be inverted."""
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(expression):
        coefficient, varying = term.as_independent(x, as_Add=False)
        groups[varying] = groups.get(varying, sp.S.Zero) + coefficient
    if len(groups) != 2:
        return []
    (first, a), (second, b) = sorted(groups.items(), key=lambda pair: pair[0] == 1)
    ratio, value = sp.powsimp(first / second), -b / a
    if ratio == x:
        return [value]
    base, exponent = ratio.as_base_exp()
    if ratio.func is sp.log:
        return _roots(ratio.args[0] - sp.exp(value), x)
    if not base.has(x):
        return _roots(sp.expand(exponent - sp.log(value) / sp.log(base)), x)
    if exponent != 1 and not exponent.has(x):
        return [root for side in (1, -1) for root in _roots(base - side * value ** (1 / exponent), x)]
    return []
