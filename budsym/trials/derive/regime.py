"""Where in its domain a rule has a limit, and a limit law. Sample points are tried in floating point."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.points import points
from budsym.algebra.space import Condition, Point, Space
from budsym.trials.derive.equilibrium import (
    LOST,
    NO_LIMIT,
    NOT_SMOOTH,
    REGULAR,
    SMALLEST_SHARE,
    Equilibrium,
    find_equilibrium,
)
from budsym.trials.derive.notation import Notation
from budsym.trials.derive.scenarios import Scenarios
from budsym.trials.model.scores import SHARE
from budsym.trials.model.symbols import H

_SAMPLES, _SAMPLES_OF_A_DENSITY, _FURTHER_SAMPLES = 24, 3, 200
_FINEST = 5_000


class Regime:
    """A level is one of the statuses of an `Equilibrium`. `levels` has the one that each name needs."""

    def __init__(self, notation: Notation, space: Space) -> None:
        self._model, self._theta, self._space = notation.model, notation.theta, space
        self.symbols = [*notation.theta, *[H] * self._model.uses_h, *dict(self._model.symbols)]
        count = _SAMPLES_OF_A_DENSITY if self._model.family.density else _SAMPLES
        samples = list(points(space, self.symbols, count))
        self.samples = [
            each for each in samples if all(x.q < _FINEST and abs(x) < _FINEST for x in each.values())
        ] or samples
        self._try_samples()
        self.levels: dict[str, int] = {}
        self.conditions: dict[int, list[Condition]] = {}  # what each level adds, as far as formulas can say
        self.at = lru_cache(maxsize=1024)(lambda *values: self._solved([values]))

    def _try_samples(self) -> None:
        self.found = self._solved([[point[symbol] for symbol in self.symbols] for point in self.samples])

    def drop_extremes(self, weights: Sequence[sp.Expr], space: Space) -> None:
        """A point says nothing of the rule if floating point failed there, or lost a share that is merely tiny."""

        def is_extreme(point: Point, status: int, cause: str) -> bool:
            values = np.array(
                [float(evaluate(weight, space, point)) for weight in weights if status == NO_LIMIT] or [1]
            )
            return cause == LOST or bool(0 < (values / values.sum()).min() < 10 * SMALLEST_SHARE)

        rows = zip(self.samples, self.found.status, self.found.cause, strict=True)
        if len(kept := [row[0] for row in rows if not is_extreme(*row)]) < len(self.samples):
            self.samples = kept
            self._try_samples()

    def further_failures(self) -> list[tuple[Point, int, str]]:
        """Among many more points, those that fail for a cause that is not floating point's."""
        if self._model.family.density or not self._model.scores.uses(SHARE):
            return []

        def admits(point: Point) -> bool:
            moderate = all(x == 0 or 1 / _FINEST < abs(x) < _FINEST for x in point.values())
            return moderate and self._space.admits(point)

        count = _FURTHER_SAMPLES // (len(self._theta) - 1)
        samples = list(points(replace(self._space, admits=admits), self.symbols, count))
        found = self._solved([[point[symbol] for symbol in self.symbols] for point in samples])
        rows = zip(samples, found.status.tolist(), found.cause, strict=True)
        return [row for row in rows if "is negative" in row[2] or "may settle near" in row[2]]

    def _solved(self, rows: Sequence[Sequence[sp.Expr]]) -> Equilibrium:
        columns = np.array(rows, float).reshape(len(rows), len(self.symbols)).T
        free = {symbol.name: column for symbol, column in zip(self.symbols, columns, strict=True)}
        return find_equilibrium(Scenarios(self._model, columns[: len(self._theta)], free))

    @cached_property
    def best(self) -> int:
        return int(self.found.status.max(initial=NO_LIMIT))

    def _described(self, index: int) -> str:
        where = ", ".join(f"{symbol} = {self.samples[index][symbol]}" for symbol in self.symbols)
        return f"at {where}, {self.found.cause[index]}"

    @property
    def obstacle(self) -> str:
        """Why no sample point has a limit law; empty if one has."""
        if self.best == REGULAR:
            return ""
        indices = np.flatnonzero(self.found.status == self.best).tolist()
        causes = Counter(self.found.cause[index] for index in indices)
        if len(causes) == 1:
            return next(iter(causes))
        return f"at every point tried it fails; {self._described(indices[0])}" if indices else "no point was found"

    @property
    def exception(self) -> str:
        """A sample point that falls short of the others, if there is one."""
        return next(map(self._described, np.flatnonzero(self.found.status < self.best).tolist()), "")

    def conditions_for(self, level: int) -> list[Condition]:
        return [each for needed, conditions in self.conditions.items() if needed <= level for each in conditions]

    def fault_at(self, point: Point, level: int) -> str:
        """Why the point lacks this level. A partial point has no fault."""
        if not point.keys() >= set(self.symbols):
            return ""
        found = self.at(*(point[symbol] for symbol in self.symbols))
        return found.cause[0] if found.status[0] < level else ""

    def fault_in(self, space: Space, level: int) -> str:
        """Why no point of the space has this level. A claim may name none of the symbols on which that depends."""
        faults = []
        for point in points(space, self.symbols, _SAMPLES):
            faults.append(self.fault_at({each: space.unfold(each).xreplace(point) for each in self.symbols}, level))
            if not faults[-1]:
                return ""
        return faults[0] if faults else ""

    def narrowed(self, space: Space, level: int) -> Space:
        if level < NOT_SMOOTH:
            return space
        facts = (each.expression for each in self.conditions_for(level) if each.relation == ">")
        together = {symbol: frozenset([*space.companions.get(symbol, ()), *self.symbols]) for symbol in self.symbols}
        return replace(
            space,
            positive=(*space.positive, *facts),
            admits=lambda point: space.admits(point) and not self.fault_at(point, level),
            companions={**space.companions, **together},
        )
