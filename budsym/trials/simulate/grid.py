"""An arm given by a density, with a uniform prior and its posterior on a grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from budsym.language.arrays import compute
from budsym.language.terms import Term
from budsym.trials.simulate.laws import Floats

_NEGLIGIBLE = 1e-30  # a grid point is dropped once no trial gives it more posterior mass
_STEPS_BETWEEN_TRIMS = 20
_TINY = 1e-300


def evaluated(formula: Term, theta: Any, y: Any) -> Floats:
    """Far in a tail a formula may overflow to 0·∞, where the density is zero."""
    with np.errstate(all="ignore"):
        values = compute(formula, {"theta": theta, "y": y})
    return np.where(np.isfinite(values), values, 0.0)


@dataclass(frozen=True, eq=False)
class GridArm:
    density: Term
    weight: float
    thetas: Floats  # evenly spaced
    information: Floats  # at each of them
    masses: Floats  # by theta and outcome: a quadrature rule for the next outcome
    cumulative: Floats  # the true distribution function at `outcomes`
    outcomes: Floats
    discrete: bool = False

    def draw(self, uniform: Floats) -> Floats:
        if self.discrete:
            return self.outcomes[np.searchsorted(self.cumulative[:-1], uniform, side="right")]
        return np.interp(uniform, self.cumulative, self.outcomes)

    def variance(self, theta: Any) -> Any:
        """1/I, which has no value outside the range of θ."""
        half_step = (self.thetas[1] - self.thetas[0]) / 2
        inside = (theta >= self.thetas[0] - half_step) & (theta <= self.thetas[-1] + half_step)
        return np.where(inside, 1 / np.interp(theta, self.thetas, self.information), np.nan)

    def has_variance_of(self, other: Any) -> bool:
        return False

    def start(self, trials: int) -> "GridPosterior":
        return GridPosterior(self, trials)


class GridPosterior:
    """The arm in each of a block of trials."""

    def __init__(self, arm: GridArm, trials: int) -> None:
        self._arm, self._steps = arm, 0
        self._thetas, self._masses = arm.thetas, arm.masses
        self._weights = np.full((trials, len(arm.thetas)), 1 / len(arm.thetas))
        self.patients = np.zeros(trials)

    def _gain(self, weights: Floats) -> Floats:
        """The variance of the next posterior mean, which is the expected fall in the posterior variance."""
        centred = weights * (self._thetas - (weights @ self._thetas)[:, None])
        predictive = np.maximum(weights @ self._masses, _TINY)
        return np.maximum(self._arm.weight * ((centred @ self._masses) ** 2 / predictive).sum(axis=1), _TINY)

    def first_gain(self) -> float:
        return float(self._gain(self._weights[:1])[0])

    def observe(self, random: np.random.Generator, trials: Any) -> Floats:
        """Give these trials one more patient each, and return their new gains."""
        return self._gain(self.update(random, trials))

    def update(self, random: np.random.Generator, trials: Any) -> Floats:
        self._steps += 1
        if self._steps % _STEPS_BETWEEN_TRIMS == 0:
            self._trim()
        y = self._arm.draw(random.random(len(trials)))
        weights = self._weights[trials] * np.maximum(evaluated(self._arm.density, self._thetas, y[:, None]), _TINY)
        weights /= weights.sum(axis=1, keepdims=True)
        self._weights[trials] = np.maximum(weights, 1e-200, out=weights)  # smaller numbers are slow
        self.patients[trials] += 1
        return weights

    def mean(self) -> Floats:
        return self._weights @ self._thetas

    def _trim(self) -> None:
        alive = np.flatnonzero(self._weights.max(axis=0) > _NEGLIGIBLE)
        kept = slice(max(alive[0] - 2, 0), alive[-1] + 3)
        self._thetas, self._masses = self._thetas[kept], self._masses[kept]
        self._weights = np.ascontiguousarray(self._weights[:, kept])

    def estimate(self) -> tuple[Floats, Floats]:
        """The maximum likelihood θ, by a parabola through the highest points, and 1/I there."""
        thetas, step = self._thetas, self._thetas[1] - self._thetas[0]
        top = np.clip(self._weights.argmax(axis=1), 1, len(thetas) - 2)
        left, middle, right = (np.log(self._weights[np.arange(len(top)), top + side]) for side in (-1, 0, 1))
        offset = (right - left) / (2 * np.maximum(2 * middle - left - right, 1e-100))
        theta = thetas[top] + step * np.clip(offset, -1.5, 1.5)
        return theta, (self.patients > 0) / np.interp(theta, self._arm.thetas, self._arm.information)
