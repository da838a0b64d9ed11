"""The two-arm binary trial with no Monte Carlo error.

The rule sees only each arm's patients and successes, so all paths to the same counts are merged. A state's
probability is its weight, the chance of the assignments summed over those paths, times the likelihood of its
outcomes. The weights do not involve θ, so one pass serves the alternative and the null.
"""

from collections.abc import Sequence

import numpy as np

from budsym.simulate.conjugate import ConjugateArm
from budsym.simulate.laws import Floats
from budsym.simulate.wald import wald_test
from budsym.workers import Progress

MAX_EXACT_PATIENTS = 400
_LARGEST_LOG_ODDS = 600


class Enumeration:
    """For each number of patients on arm 1, arrays by the successes on arm 1 and on arm 0."""

    def __init__(self, arms: Sequence[ConjugateArm], h: float, n: int, progress: Progress | None = None) -> None:
        self._arms, self._h, self._n = arms, h, n
        self._log_gains = [[np.log(arm.gain(count, np.arange(count + 1.0))) for count in range(n + 1)] for arm in arms]
        every = np.concatenate([logs for arm in self._log_gains for logs in arm])
        self._scores = None
        if h * np.ptp(every) < _LARGEST_LOG_ODDS:  # then no ratio of scores overflows, and exp is needed once
            top = every.max()
            self._scores = [[np.exp(h * (logs - top)) for logs in arm] for arm in self._log_gains]
        self._weights = [np.ones((1, 1))]
        for t in range(n):
            self._weights = self._next_patient(t)
            if progress:
                progress(t + 1, n)

    def _odds(self, treated: int, t: int) -> Floats:
        """Of arm 0 against arm 1."""
        if self._scores:
            return self._scores[0][t - treated] / self._scores[1][treated][:, None]
        logs = self._log_gains[0][t - treated] - self._log_gains[1][treated][:, None]
        logs *= self._h
        return np.exp(np.clip(logs, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS, out=logs), out=logs)

    def _next_patient(self, t: int) -> list[Floats]:
        after = [np.zeros((1, t + 2))]
        self._weights.reverse()
        for treated in range(t + 1):
            odds = self._odds(treated, t)
            to_treatment = self._weights.pop()
            to_treatment /= 1 + odds
            to_control = np.multiply(to_treatment, odds, out=odds)
            after[-1][:, :-1] += to_control
            after[-1][:, 1:] += to_control
            after.append(np.zeros((treated + 2, t - treated + 1)))
            after[-1][:-1] = to_treatment
            after[-1][1:] += to_treatment
        return after

    def probabilities(self, theta_0: float, theta_1: float) -> list[Floats]:
        def likelihood(theta: float, patients: int) -> Floats:
            successes = np.arange(patients + 1)
            return theta**successes * (1 - theta) ** (patients - successes)

        return [
            weights * likelihood(theta_1, treated)[:, None] * likelihood(theta_0, self._n - treated)
            for treated, weights in enumerate(self._weights)
        ]

    def next_probability(self) -> list[Floats]:
        """Of arm 1, for the next patient."""
        return [1 / (1 + self._odds(treated, self._n)) for treated in range(self._n + 1)]

    def test(self, alpha: float) -> tuple[list[Floats], list[Floats]]:
        """Where the test rejects, and where it cannot be done."""
        control, treatment = self._arms
        rejects, untestable = [], []
        for treated, weights in enumerate(self._weights):
            successes_1, successes_0 = np.indices(weights.shape, dtype=float)
            estimates = control.estimate(self._n - treated, successes_0), treatment.estimate(treated, successes_1)
            outcomes = wald_test(estimates, (control.weight, treatment.weight), self._h, self._n, alpha)
            rejects.append(outcomes[0][0])
            untestable.append(outcomes[1][0])
        return rejects, untestable


def expected(values: Sequence[Floats], probabilities: Sequence[Floats]) -> float:
    return sum(float((value * weight).sum()) for value, weight in zip(values, probabilities, strict=True))
