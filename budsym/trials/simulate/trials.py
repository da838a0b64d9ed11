"""A block of trials, all advanced together one patient at a time. Workers run this without SymPy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from budsym.trials.simulate.binary import BinaryTrials, is_two_coins
from budsym.trials.simulate.conjugate import ConjugateArm
from budsym.trials.simulate.grid import GridArm
from budsym.trials.simulate.laws import Floats
from budsym.trials.simulate.scored import NumericRule, ScoredTrials
from budsym.trials.simulate.statistics import Statistics
from budsym.trials.simulate.wald import WaldTest, limit_shares, wald_test


@dataclass(frozen=True)
class Plan:
    """The state is recorded after each number of patients in `records`, and the test done at each in `tests`."""

    arms: tuple[ConjugateArm | GridArm, ...]
    rule: NumericRule | float  # for the BUD, its h
    test: WaldTest
    records: tuple[int, ...]
    tests: tuple[int, ...]
    burn_in: int = 0
    statistics: Statistics | None = None

    @property
    def patients(self) -> int:
        return max((*self.records, *self.tests))


@dataclass(frozen=True)
class Block:
    shares: Floats  # by record, arm and trial
    probabilities: Floats
    rejections: Any  # counts, by test and treatment
    untestable: Any
    statistics: Floats  # by record, statistic and trial


class Trials:
    """The BUD, for any number of arms of any kind."""

    def __init__(self, arms: Sequence[ConjugateArm | GridArm], h: float, count: int) -> None:
        self._h = h
        self._posteriors = [arm.start(count) for arm in arms]
        self._log_gains = np.array([np.full(count, np.log(arm.first_gain())) for arm in self._posteriors])

    def scores(self) -> Floats:
        """Gain to the power h, relative to the largest so that no h overflows."""
        return np.exp(self._h * (self._log_gains - self._log_gains.max(axis=0)))

    def assign(self, random: np.random.Generator, arm: int) -> None:
        self._log_gains[arm] = np.log(self._posteriors[arm].observe(random, np.arange(self._log_gains.shape[1])))

    def advance(self, random: np.random.Generator, patients: int) -> None:
        for _ in range(patients):
            ends = self.scores()
            for arm in range(1, len(ends)):  # NumPy's cumsum is slow along a short axis
                ends[arm] += ends[arm - 1]
            chosen = (ends[:-1] <= random.random(ends.shape[1]) * ends[-1]).sum(axis=0, dtype=np.uint8)
            for arm, posterior in enumerate(self._posteriors):
                trials = np.flatnonzero(chosen == arm)
                self._log_gains[arm][trials] = np.log(posterior.observe(random, trials))

    def patients(self) -> Floats:
        return np.array([posterior.patients for posterior in self._posteriors])

    def means(self) -> Floats:
        return np.array([posterior.mean() for posterior in self._posteriors])

    def estimates(self) -> list[tuple[Floats, Floats]]:
        return [posterior.estimate() for posterior in self._posteriors]


def _started(plan: Plan, count: int) -> Any:
    if isinstance(plan.rule, NumericRule):
        return ScoredTrials(plan.arms, plan.rule, count)
    coins = is_two_coins(plan.arms) and BinaryTrials.suits(plan.arms) and not plan.burn_in
    return (BinaryTrials if coins else Trials)(plan.arms, plan.rule, count)


def run_block(plan: Plan, seed: int, index: int, count: int) -> Block:
    """The draws depend on the seed and the block's index alone."""
    random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(index,))))
    trials, arms, done = _started(plan, count), len(plan.arms), 0
    shares, probabilities, tests, statistics = [], [], [], []
    for n in sorted({*plan.records, *plan.tests}):
        while done < min(n, arms * plan.burn_in):
            trials.assign(random, done % arms)
            done += 1
        trials.advance(random, n - done)
        done = n
        if n in plan.records:
            scores = trials.scores() if n >= arms * plan.burn_in else np.eye(arms)[[n % arms] * count].T
            shares.append(trials.patients() / n)
            probabilities.append(scores / scores.sum(axis=0))
            if plan.statistics:
                statistics.append(plan.statistics.values(plan.arms, shares[-1], probabilities[-1], trials.means()))
        if n in plan.tests:
            estimates, weights = trials.estimates(), [arm.weight for arm in plan.arms]
            sizes = (
                trials.patients() if isinstance(plan.rule, NumericRule) else limit_shares(estimates, weights, plan.rule)
            )
            tests.append([outcome.sum(axis=1) for outcome in wald_test(estimates, sizes, n, plan.test)])
    counts = np.reshape(tests, (len(tests), 2, arms - 1))
    return Block(np.array(shares), np.array(probabilities), counts[:, 0], counts[:, 1], np.array(statistics))
