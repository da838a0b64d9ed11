"""The search for a counterexample among admissible points."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import flint
import sympy as sp

from budsym.algebra.balls import NotReal, Value, certain_sign, decimal, evaluate, evaluate_real, is_finite
from budsym.algebra.points import points
from budsym.algebra.space import Condition, Point, Space
from budsym.algebra.special import Tabulated
from budsym.decide.links import Link
from budsym.decide.proof import find_gap, satisfies

QUICK_BITS, DEEP_BITS = 256, 6_000
_AGREEMENT = 1e-9  # the widest ball that counts as agreement; only quadrature gives one near it
_QUADRATURE_POINTS = 6


@dataclass(frozen=True)
class Witness:
    point: Point
    left: str
    right: str
    of: str = ""  # what the two values are, if not the sides themselves


class Search:
    """Keeps count of the points at which the link holds, and of a condition found to fail."""

    def __init__(self, link: Link, space: Space) -> None:
        self._link, self._space = link, space
        self._goal, self._relation = link.goal
        self._conditions = link.caveats.conditions
        self._parts = [link.left.value, link.right.value, *(condition.expression for condition in self._conditions)]
        definitions = [space.definitions.get(symbol, symbol) for symbol in space.reach(self._parts)]
        self._by_quadrature = any(definition.has(Tabulated) for definition in definitions)
        # People differ on whether a negative number has a real cube root, so that alone refutes nothing.
        exponents = [power.exp for part in self._parts for power in part.atoms(sp.Pow)]
        self._has_odd_root = any(exponent.is_Rational and exponent.q % 2 and exponent.q > 1 for exponent in exponents)
        self.agreeing = self.unclear = 0
        self.broken: tuple[Condition, Point] | None = None

    def points(self, count: int, case: Space | None = None) -> Iterator[Point]:
        """Points of the space that lie in `case`. Values that a case gives to defined symbols are ignored."""
        space, case = self._space, case or self._space
        free = space.ranges.keys() - space.definitions.keys()
        fixed = {symbol: case.definitions[symbol] for symbol in free & case.definitions.keys()}
        region = replace(space, ranges={**space.ranges, **case.ranges})
        used = space.reach(
            [
                *self._parts,
                *(other for symbol in space.reach(self._parts) for other in space.companions.get(symbol, ())),
            ]
        )
        for point in points(
            region.fixed(fixed), self._parts, min(count, _QUADRATURE_POINTS) if self._by_quadrature else count
        ):
            whole = {**point, **fixed}
            whole = {symbol: whole[symbol] for symbol in space.free(used) if symbol in whole}
            if not fixed or self._admissible(whole):
                yield whole

    def _admissible(self, point: Point) -> bool:
        space = self._space
        known = {symbol: value for symbol, value in space.definitions.items() if value.is_Rational} | dict(point)
        facts = [fact for fact in space.positive if point.keys() >= set(space.free([fact]))]
        return (
            all(space.ranges[symbol].at(known).holds(value) for symbol, value in point.items())
            and space.admits(known)
            and all(certain_sign(evaluate(fact, space, point)) == 1 for fact in facts)
        )

    def look(self, candidates: Iterable[Point], bits: int = QUICK_BITS) -> Witness | None:
        return next(filter(None, (self._at(point, bits) for point in candidates)), None)

    def _at(self, point: Point, bits: int) -> Witness | None:
        space, link = self._space, self._link
        sides = [self._value(side.value, point, bits) for side in (link.left, link.right)]
        if (
            any(side is None for side in sides)
            and not self._has_odd_root
            and any(side is not None and is_finite(side) for side in sides)
        ):
            left, right = ("not a real number" if side is None else decimal(side) for side in sides)
            return Witness(point, left, right)
        for condition in self._conditions:
            sign = certain_sign(evaluate(condition.expression, space, point, bits))
            if not satisfies(sign, condition.relation):
                if condition.relation != "!=" and sign is not None:
                    self.broken = self.broken or (condition, point)
                return None
        gap = evaluate(self._goal, space, point, bits)
        sign = certain_sign(gap)
        if sign is None and self._relation in (">", "!=") and not find_gap(self._goal, "=", space.fixed(point)):
            sign = 0  # a tie, which no interval can show
        if sign is not None and not satisfies(sign, self._relation):
            return Witness(point, *_told_apart(link, sides, sign))
        close = is_finite(gap) and self._relation in ("=", ">=") and flint.arb(gap).rad() < _AGREEMENT
        if sign is not None or close:
            self.agreeing += 1
        else:
            self.unclear += 1
        return None

    def _value(self, expression: sp.Expr, point: Point, bits: int) -> Value | None:
        try:
            return evaluate_real(expression, self._space, point, bits)
        except NotReal:
            return None


def _told_apart(link: Link, sides: list[Value], sign: int) -> tuple[str, str]:
    """Both values, with as many digits as it takes to see that they differ."""
    for digits in (6, 12, 24, 48, 96):
        left, right = (
            str(side.value) if side.is_infinite else decimal(value, digits)
            for side, value in zip((link.left, link.right), sides, strict=True)
        )
        if left != right or sign == 0:
            break
    return left, right
