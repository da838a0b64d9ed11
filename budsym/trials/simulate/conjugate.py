"""An arm with a quadratic variance function and its conjugate prior."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from budsym.trials.simulate.laws import Floats, MorrisLaw

_TINY = 1e-300


@dataclass(frozen=True)
class ConjugateArm:
    """An outcome is shift + scale·X with X drawn from `law`. The prior mean is that of X."""

    law: MorrisLaw
    shift: float
    scale: float
    curvature: float  # v_2
    weight: float
    prior_n: float
    prior_mean: float

    def gain(self, patients: Any, total: Any) -> Any:
        """The expected fall in the weighted posterior variance of θ from one more outcome.

        With m = n_0 + patients it is the predictive variance, V(ỹ)(m + 1)/(m − v_2), over (m + 1)².
        """
        m = self.prior_n + patients
        variance = self.law.variance((self.prior_n * self.prior_mean + total) / m)
        return np.maximum(self.weight * self.scale**2 * variance / ((m + 1) * (m - self.curvature)), _TINY)

    def variance(self, theta: Any) -> Any:
        if (self.shift, self.scale) == (0, 1):
            return self.law.variance(theta)
        return self.scale**2 * self.law.variance((theta - self.shift) / self.scale)

    def has_variance_of(self, other: Any) -> bool:
        mine, theirs = ((arm.law.kind, arm.law.power, arm.shift, arm.scale) for arm in (self, other))
        return mine == theirs

    def posterior_mean(self, patients: Any, total: Any) -> Any:
        return self.shift + self.scale * (self.prior_n * self.prior_mean + total) / (self.prior_n + patients)

    def estimate(self, patients: Any, total: Any) -> tuple[Floats, Floats]:
        """The maximum likelihood θ and the variance there, which is zero for an empty arm."""
        mean = total / np.maximum(patients, 1)
        return self.shift + self.scale * mean, self.scale**2 * self.law.variance(mean) * (patients > 0)

    def start(self, trials: int) -> "ConjugatePosterior":
        return ConjugatePosterior(self, trials)


class ConjugatePosterior:
    """The arm in each of a block of trials."""

    def __init__(self, arm: ConjugateArm, trials: int) -> None:
        self._arm = arm
        self.patients, self._total = np.zeros(trials), np.zeros(trials)

    def first_gain(self) -> float:
        return float(self._arm.gain(np.float64(0), 0.0))

    def observe(self, random: np.random.Generator, trials: Any) -> Floats:
        """Give these trials one more patient each, and return their new gains."""
        self.patients[trials] = patients = self.patients[trials] + 1
        self._total[trials] = total = self._total[trials] + self._arm.law.draw(random, len(trials))
        return self._arm.gain(patients, total)

    def mean(self) -> Floats:
        return self._arm.posterior_mean(self.patients, self._total)

    def estimate(self) -> tuple[Floats, Floats]:
        return self._arm.estimate(self.patients, self._total)
