"""Trials under a rule that is given by its score, which is computed just as it is written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from budsym.language.terms import Term
from budsym.support.errors import InputError
from budsym.support.names import split_name
from budsym.trials.model.arm_arrays import value_of
from budsym.trials.model.keywords import option
from budsym.trials.simulate.conjugate import ConjugateArm
from budsym.trials.simulate.grid import GridArm
from budsym.trials.simulate.laws import Floats

Arms = Sequence[ConjugateArm | GridArm]
_ROUNDING = 1e-12  # of the largest score; a smaller negative one is a zero that rounding has moved


@dataclass(frozen=True, eq=False)
class NumericRule:
    name: str
    score: Term
    target: Term | None
    constants: dict[str, Any]
    uses: frozenset[str]  # names

    def scores(self, arms: Arms, shares: Any, means: Any, t: int) -> Floats:
        """By arm and trial, finite and not all zero. An input that the rule does not use may be None."""
        values = self.constants | {"phat_t_a": shares, "ytilde_t_a": means, "V_a": _variance_function(arms)}
        with np.errstate(all="ignore"):
            if self.target:
                target = _by_arm(value_of(self.target, values), len(arms))
                if not target.min() >= 0:
                    raise self._error("target", target, ~(target >= 0), values, t)
                values["target_a"] = target / _total(target)
            scores = _by_arm(value_of(self.score, values), len(arms))
            total = _total(scores)
            if scores.min() >= 0 and total.min() > 0 and total.max() < np.inf:
                return scores
            return self._repaired(scores, values, t)

    def _repaired(self, scores: Floats, values: dict[str, Any], t: int) -> Floats:
        """An infinite score takes all the probability. Several can be compared only if they are empty arms'."""
        infinite = np.isposinf(scores)
        tied = infinite & (infinite.sum(axis=0) > 1) & (values["phat_t_a"] != 0)
        wrong = np.isnan(scores) | (scores < -_ROUNDING * scores.max(axis=0)) | (scores.max(axis=0) <= 0) | tied
        if (wrong := wrong | np.isneginf(scores)).any():
            raise self._error("score", scores, wrong, values, t)
        return np.where(infinite.any(axis=0), infinite, np.maximum(scores, 0) / scores.max(axis=0))

    def _error(self, what: str, found: Floats, wrong: Any, values: dict[str, Any], t: int) -> InputError:
        arm, trial = np.argwhere(wrong)[0]
        value, advice = found[arm, min(trial, found.shape[1] - 1)], ""
        cause = "has no value" if np.isnan(value) else f"is negative ({value:.4g})" if value < 0 else "overflows"
        cause = "is zero, like every other arm's," if value == 0 else cause
        state = {key: values[key][arm, trial] for key in ("phat_t_a", "ytilde_t_a") if key in self.uses}
        if values["phat_t_a"] is not None and not values["phat_t_a"][:, trial].all():
            advice = f"; {option('burn_in')} gives each arm patients first"
        where = "".join(f", {split_name(key).with_last(arm)} = {number:.4g}" for key, number in state.items())
        return InputError(
            f"rule {self.name}: the {what} of arm {arm} {cause} after {t} patients{where}, "
            f"so there are no probabilities{advice}"
        )


def _by_arm(values: Any, arms: int) -> Floats:
    return values if np.ndim(values) == 2 else np.full((arms, 1), values)


def _total(rows: Floats) -> Floats:
    return rows[0] + rows[1] if len(rows) == 2 else rows.sum(axis=0)


def _variance_function(arms: Arms) -> Callable[[Any], Floats]:
    def by_arm(means: Any) -> Floats:
        rows = _by_arm(means, len(arms))
        if all(arm.has_variance_of(arms[0]) for arm in arms[1:]):
            return arms[0].variance(rows)
        return np.array([arm.variance(row) for arm, row in zip(arms, rows, strict=True)])

    return by_arm


class _ConjugateState:
    """Every arm's counts in one array, so that a step is a few passes however many arms there are."""

    def __init__(self, arms: Sequence[ConjugateArm], count: int) -> None:
        self._arms = arms
        self.patients, self._totals = np.zeros((2, len(arms), count))
        columns = [(arm.prior_n, arm.prior_n * arm.prior_mean, arm.shift, arm.scale, arm.law.mean) for arm in arms]
        self._prior_n, self._prior_total, self._shift, self._scale, self._theta = np.array(columns).T[..., None]
        self._coins = all((arm.law.kind, arm.law.power) == ("binomial", 1) for arm in arms)
        self._is_base_family = all((arm.shift, arm.scale) == (0, 1) for arm in arms)

    def observe(self, random: np.random.Generator, chosen: Any) -> None:
        """`chosen` is true at one arm of each trial."""
        self.patients += chosen
        if self._coins:
            self._totals += chosen & (random.random(chosen.shape[1]) < self._theta)
            return
        for arm, totals, mask in zip(self._arms, self._totals, chosen, strict=True):
            trials = mask.nonzero()[0]
            totals[trials] += arm.law.draw(random, len(trials))

    def means(self) -> Floats:
        means = self._totals + self._prior_total
        means /= self.patients + self._prior_n
        return means if self._is_base_family else self._shift + self._scale * means

    def estimates(self) -> list[tuple[Floats, Floats]]:
        return [arm.estimate(*counts) for arm, *counts in zip(self._arms, self.patients, self._totals, strict=True)]


class _GridState:
    def __init__(self, arms: Sequence[GridArm], count: int) -> None:
        self._posteriors = [arm.start(count) for arm in arms]
        self.patients = np.zeros((len(arms), count))

    def observe(self, random: np.random.Generator, chosen: Any) -> None:
        self.patients += chosen
        for posterior, mask in zip(self._posteriors, chosen, strict=True):
            posterior.update(random, mask.nonzero()[0])

    def means(self) -> Floats:
        return np.array([posterior.mean() for posterior in self._posteriors])

    def estimates(self) -> list[tuple[Floats, Floats]]:
        return [posterior.estimate() for posterior in self._posteriors]


class ScoredTrials:
    def __init__(self, arms: Any, policy: NumericRule, count: int) -> None:
        self._arms, self._policy, self._done = arms, policy, 0
        self._state = _GridState(arms, count) if isinstance(arms[0], GridArm) else _ConjugateState(arms, count)
        self.means, self.estimates = self._state.means, self._state.estimates
        self._chosen = np.empty((len(arms), count), bool)

    def scores(self) -> Floats:
        """Before the first patient the shares count as equal."""
        uses, patients, t = self._policy.uses, self._state.patients, self._done
        shares = None if "phat_t_a" not in uses else patients / t if t else patients + 1 / len(patients)
        scores = self._policy.scores(self._arms, shares, self.means() if "ytilde_t_a" in uses else None, t)
        return scores if scores.shape == patients.shape else np.broadcast_to(scores, patients.shape)

    def assign(self, random: np.random.Generator, arm: int) -> None:
        self._chosen[:] = (np.arange(len(self._arms)) == arm)[:, None]
        self._state.observe(random, self._chosen)
        self._done += 1

    def advance(self, random: np.random.Generator, patients: int) -> None:
        chosen = self._chosen
        for _ in range(patients):
            scores = self.scores()
            draw = random.random(chosen.shape[1])
            draw *= _total(scores)
            for arm in range(len(chosen) - 1):  # row a says first whether the arm is one of 0, ..., a
                if arm:
                    draw -= scores[arm - 1]
                np.less(draw, scores[arm], chosen[arm])
            chosen[-1] = True
            for arm in range(len(chosen) - 1, 0, -1):
                chosen[arm] ^= chosen[arm - 1]
            self._state.observe(random, chosen)
            self._done += 1

    def patients(self) -> Floats:
        return self._state.patients
