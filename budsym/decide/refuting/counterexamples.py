"""The search for a counterexample among admissible points."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import flint
import sympy as sp

from budsym.algebra.balls import NotRealHere, certain_sign, evaluate, evaluate_real, is_finite
from budsym.algebra.points import ROUND_POINTS, is_admissible, points, rational_value
from budsym.algebra.space import Condition, Point, Space, satisfies
from budsym.algebra.special import Tabulated
from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.proving.proof import find_gap
from budsym.decide.refuting.digits import digits_of

QUICK_BITS, DEEP_BITS = 256, 6_000
FULL_SEARCH = 4 * ROUND_POINTS
_AGREEMENT = 1e-9  # the widest ball that counts as agreement; only quadrature gives one near it
_QUADRATURE_POINTS = 6
_NUDGE = sp.Rational(1, 1000)


@dataclass(frozen=True)
class Witness:
    """A point at which a relation fails, with both sides' values in digits."""

    point: Point
    left: str
    right: str
    of: str = ""  # what the two values are, if not the sides themselves


class CounterexampleSearch:
    """Evaluates a comparison at points, in ball arithmetic, and looks for one at which it certainly fails.

    It counts the points at which the comparison holds (`agreeing`) or cannot be told (`unclear`). `broken` is one of
    its conditions, with a point at which that failed.
    """

    def __init__(self, comparison: Comparison, space: Space, case: Space) -> None:
        """`case` is the space, or the part of it, in which the comparison's values hold."""
        self._link, self._space, self._case = comparison, space, case
        self._goal, self._relation = comparison.goal
        self._conditions = comparison.caveats.conditions
        self._parts = [
            comparison.left.value,
            comparison.right.value,
            *(condition.expression for condition in self._conditions),
        ]
        self._parts += [symbol for symbol, span in space.ranges.items() if case.ranges.get(symbol) != span]
        self._parts += [fact for fact in case.positive if fact not in space.positive]
        definitions = [space.definitions.get(symbol, symbol) for symbol in space.reach(self._parts)]
        self._by_quadrature = any(definition.has(Tabulated) for definition in definitions)
        self.agreeing = self.unclear = 0
        self.broken: tuple[Condition, Point] | None = None
        self.negligible: Point = {}  # where it fails, but perhaps with probability zero

    def points(self, count: int, part: Space | None = None) -> Iterator[Point]:
        """Points of the case that lie in `part`. Values that a part gives to defined symbols are ignored."""
        space, part = self._space, part or self._case
        free = space.ranges.keys() - space.definitions.keys()
        fixed = {symbol: part.definitions[symbol] for symbol in free & part.definitions.keys()}
        region = replace(space, ranges={**space.ranges, **part.ranges}, positive=part.positive).fixed(fixed)
        companions = (other for symbol in space.reach(self._parts) for other in space.companions.get(symbol, ()))
        used = space.free([*self._parts, *companions])
        for point in points(region, used, min(count, _QUADRATURE_POINTS) if self._by_quadrature else count):
            values = {symbol: rational_value(symbol, region, point) for symbol in region.free(used) + used}
            whole = {symbol: values[symbol] for symbol in space.ranges if values.get(symbol) is not None}
            if len(whole) == len(values) and (part is space or self._is_admissible(whole)):
                yield whole

    def _is_admissible(self, point: Point) -> bool:
        return is_admissible(point, self._space) and is_admissible(point, self._case)

    def look(self, candidates: Iterable[Point], bits: int = QUICK_BITS) -> Witness | None:
        """The first of these points that refutes the comparison, if there is one."""
        found = filter(None, (self._at(point, bits) for point in candidates))
        return next((witness for witness in found if self._fails_nearby(witness.point, bits)), None)

    def _fails_nearby(self, point: Point, bits: int) -> bool:
        """Whether the comparison still fails once each continuous random variable is moved a little.

        A failure with probability zero refutes nothing.
        """
        diffuse = [symbol for symbol in point if symbol in self._space.diffuse and not self._is_atom(symbol, point)]
        if not diffuse:
            return True
        for step in () if self._case.definitions.keys() & diffuse else (_NUDGE, -_NUDGE):
            moved = {**point, **{symbol: point[symbol] + step / sp.prime(k) for k, symbol in enumerate(diffuse, 9)}}
            if self._is_admissible(moved) and self._at(moved, bits):
                return True
        self.negligible = self.negligible or {symbol: point[symbol] for symbol in diffuse}
        return False

    def _is_atom(self, symbol: sp.Symbol, point: Point) -> bool:
        """Whether the value is an isolated one, as an NEF's outcome is where the family is discrete."""
        return not any(self._space.admits({**point, symbol: point[symbol] + step}) for step in (_NUDGE, -_NUDGE))

    def first_look(self, example: Point, count: int) -> Witness | None:
        """A counterexample at the values that the user suggests, or else among `count` more points."""
        suggested = {symbol: value for symbol, value in example.items() if symbol not in self._case.definitions}
        found = self.look(self.points(2, self._case.fixed(suggested))) if suggested else None
        return found or self.look(self.points(count))

    def _at(self, point: Point, bits: int) -> Witness | None:
        """The witness, if the comparison certainly fails at this point. Otherwise the point is only counted."""
        space, comparison = self._space, self._link
        signs = {item: certain_sign(evaluate(item.expression, space, point, bits)) for item in self._conditions}
        if unmet := [item for item, sign in signs.items() if not item.allows(sign)]:
            failing = [item for item in unmet if signs[item] is not None]
            if any(item.is_divisor for item in failing):
                return None
            self.broken = self.broken or ((failing[0], point) if failing else None)
            return self._only_one_side_real(unmet, failing, point, bits)
        gap = evaluate(self._goal, space, point, bits)
        sign = certain_sign(gap)
        if (
            sign is None
            and self._relation in (">", "!=")
            and not find_gap(self._goal, "=", space.fixed(point), quick=True)
        ):
            sign = 0  # a tie, which no interval can show
        if sign is not None and not satisfies(sign, self._relation):
            return Witness(point, *_told_apart(comparison, space, point, sign))
        close = is_finite(gap) and self._relation in ("=", ">=") and flint.arb(gap).rad() < _AGREEMENT
        if sign is not None or close:
            self.agreeing += 1
        else:
            self.unclear += 1
        return None

    def _only_one_side_real(
        self, unmet: list[Condition], failing: list[Condition], point: Point, bits: int
    ) -> Witness | None:
        """The witness, if one side is a real number at this point and the other certainly is not.

        Only what is written counts: a formula for a value may fail to be real where the value does not.
        """
        comparison, space = self._link, self._space
        for side, other in ((comparison.left, comparison.right), (comparison.right, comparison.left)):
            unreal = any(item.otherwise == "not real" and item in side.caveats.conditions for item in failing)
            sound = not set(unmet).intersection(other.caveats.conditions) and comparison.relation != "!="
            if unreal and sound and is_finite(evaluate(other.value, space, point, bits)):
                try:
                    evaluate_real(side.value, space, point, bits)
                except NotRealHere:
                    values = "not a real number", digits_of(other.value, space, point)
                    return Witness(point, *(values if side is comparison.left else values[::-1]))
        return None


def _told_apart(comparison: Comparison, space: Space, point: Point, sign: int) -> tuple[str, str]:
    """Both values, with as many digits as it takes to see that they differ."""
    for digits in (6, 12, 24, 48, 96):
        left, right = (digits_of(side.value, space, point, digits) for side in (comparison.left, comparison.right))
        if left != right or sign == 0:
            break
    return left, right
