"""The two-arm binary trial with no Monte Carlo error.

The rule sees only each arm's patients and successes, so all paths to the same counts are merged. A state's
probability is its weight, the chance of the assignments summed over those paths, times the likelihood of its
outcomes. The weights do not involve θ, so one pass serves the alternative and the null.
"""

from collections.abc import Sequence
from math import comb
from typing import Any

import numpy as np

from budsym.support.workers import Progress
from budsym.trials.simulate.conjugate import ConjugateArm
from budsym.trials.simulate.laws import Floats
from budsym.trials.simulate.scored import NumericRule
from budsym.trials.simulate.statistics import Statistics
from budsym.trials.simulate.wald import WaldTest, limit_shares, wald_test

MAX_EXACT_PATIENTS = 400
_LARGEST_LOG_ODDS = 600


class _GainOdds:
    """The BUD's odds of arm 0 against arm 1."""

    def __init__(self, arms: Sequence[ConjugateArm], h: float, n: int) -> None:
        self._h = h
        self._log_gains = [[np.log(arm.gain(count, np.arange(count + 1.0))) for count in range(n + 1)] for arm in arms]
        every = np.concatenate([logs for arm in self._log_gains for logs in arm])
        self._scores = None
        if h * np.ptp(every) < _LARGEST_LOG_ODDS:  # then no ratio of scores overflows, and exp is needed once
            top = every.max()
            self._scores = [[np.exp(h * (logs - top)) for logs in arm] for arm in self._log_gains]

    def __call__(self, treated: int, t: int) -> Floats:
        if self._scores:
            return self._scores[0][t - treated] / self._scores[1][treated][:, None]
        logs = self._log_gains[0][t - treated] - self._log_gains[1][treated][:, None]
        logs *= self._h
        return np.exp(np.clip(logs, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS, out=logs), out=logs)


class Enumeration:
    """For each number of patients on arm 1, arrays by the successes on arm 1 and on arm 0."""

    def __init__(
        self, arms: Sequence[ConjugateArm], rule: NumericRule | float, n: int, burn_in: int, progress: Progress | None
    ) -> None:
        self._arms, self._n, self._burn_in = arms, n, burn_in
        self._rule, self._by_gains = rule, None if isinstance(rule, NumericRule) else _GainOdds(arms, rule, n)
        if isinstance(rule, NumericRule) and not rule.uses and 2 * burn_in <= n:
            self._weights = self._of_a_fixed_coin(rule)
            return
        self._weights = [np.ones((1, 1))]
        for t in range(n):
            self._weights = self._next_patient(t)
            if progress:
                progress(t + 1, n)

    def _of_a_fixed_coin(self, rule: NumericRule) -> list[Floats]:
        """A rule that ignores the data gives binomial counts, and every order of the outcomes the same weight."""
        n, first = self._n, self._burn_in
        scores = rule.scores(self._arms, None, None, 0).ravel()
        ways = [np.array([float(comb(count, k)) for k in range(count + 1)]) for count in range(n + 1)]
        tossed, (tails, heads) = np.arange(n - 2 * first + 1), scores / scores.sum()
        chances = np.pad(ways[n - 2 * first] * heads**tossed * tails ** tossed[::-1], first)
        return [np.outer(chance * ways[treated], ways[n - treated]) for treated, chance in enumerate(chances)]

    def _means(self, treated: int, t: int) -> Floats:
        control, treatment = self._arms
        means = np.empty((2, treated + 1, t - treated + 1))
        means[0] = control.posterior_mean(t - treated, np.arange(t - treated + 1.0))
        means[1] = treatment.posterior_mean(treated, np.arange(treated + 1.0))[:, None]
        return means

    def _split(self, weights: Floats, treated: int, t: int) -> tuple[Floats, Floats]:
        """The weights that go to arm 0 and to arm 1. The array given is used up."""
        if t < 2 * self._burn_in:
            return weights * (t % 2 == 0), weights * (t % 2)
        if self._by_gains:
            odds = self._by_gains(treated, t)
            weights /= 1 + odds
            return np.multiply(weights, odds, out=odds), weights
        assert isinstance(self._rule, NumericRule)
        parts, reached = np.zeros((2, *weights.shape)), weights > 0  # elsewhere a score need not exist
        if reached.any():
            where: Any = slice(None) if reached.all() else reached.ravel()
            means = self._means(treated, t).reshape(2, -1)[:, where]
            shares = np.broadcast_to(np.array([[t - treated], [treated]]) / t if t else 0.5, means.shape)
            scores = self._rule.scores(self._arms, shares, means, t)
            parts.reshape(2, -1)[:, where] = scores / (scores[0] + scores[1]) * weights.ravel()[where]
        return parts[0], parts[1]

    def _next_patient(self, t: int) -> list[Floats]:
        after = [np.zeros((1, t + 2))]
        self._weights.reverse()
        for treated in range(t + 1):
            to_control, to_treatment = self._split(self._weights.pop(), treated, t)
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
        return [self._split(np.sign(weights), treated, self._n)[1] for treated, weights in enumerate(self._weights)]

    def statistics(self, statistics: Statistics) -> list[Floats]:
        """Each array has a first axis over the statistics, and is zero at a state that is never reached."""
        found = []
        for treated, (p, weights) in enumerate(zip(self.next_probability(), self._weights, strict=True)):
            shares, means = np.array([self._n - treated, treated]) / self._n, self._means(treated, self._n)
            found.append(np.where(weights > 0, statistics.values(self._arms, shares, np.array([1 - p, p]), means), 0))
        return found

    def test(self, test: WaldTest) -> tuple[list[Floats], list[Floats]]:
        """Where the test rejects, and where it cannot be done."""
        control, treatment = self._arms
        rejects, untestable = [], []
        for treated, weights in enumerate(self._weights):
            successes_1, successes_0 = np.indices(weights.shape, dtype=float)
            estimates = control.estimate(self._n - treated, successes_0), treatment.estimate(treated, successes_1)
            if isinstance(self._rule, NumericRule):
                shares = np.reshape([self._n - treated, treated], (2, 1, 1))
            else:
                shares = limit_shares(estimates, (control.weight, treatment.weight), self._rule)
            outcomes = wald_test(estimates, shares, self._n, test)
            rejects.append(outcomes[0][0])
            untestable.append(outcomes[1][0])
        return rejects, untestable


def expected(values: Sequence[Floats], probabilities: Sequence[Floats]) -> float:
    return sum(float((value * weight).sum()) for value, weight in zip(values, probabilities, strict=True))
