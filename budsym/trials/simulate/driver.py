"""Simulating or enumerating one scenario."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from budsym.support.errors import InputError
from budsym.support.workers import Progress
from budsym.trials.model.keywords import spelt
from budsym.trials.model.model import ModelSource
from budsym.trials.model.statistics import StatisticsSource
from budsym.trials.scenarios.table import takes_scenarios
from budsym.trials.simulate.binary import is_two_coins
from budsym.trials.simulate.blocks import run_blocks
from budsym.trials.simulate.conjugate import ConjugateArm
from budsym.trials.simulate.exact import MAX_EXACT_PATIENTS, Enumeration, expected
from budsym.trials.simulate.laws import Floats
from budsym.trials.simulate.moments import Moments
from budsym.trials.simulate.preparation import Setup, describe_laws, prepare, prepare_statistics, under_the_null, whole
from budsym.trials.simulate.summary import Simulation

DEFAULT_TRIALS, DEFAULT_DENSITY_TRIALS = 10_000, 1_000
MAX_TRIALS, MAX_WORKERS, MAX_SEED = 10**10, 1_024, 2**128

Estimates = dict[str, tuple[Floats, Floats]]  # each with its standard error


@takes_scenarios
def simulate_trials(
    model: ModelSource,
    theta: ArrayLike,
    h: float | None = None,
    n: int | None = None,
    *,
    trials: int | None = None,
    seed: int = 0,
    prior_n: ArrayLike | None = None,
    prior_mean: ArrayLike | None = None,
    alpha: float = 0.05,
    alternative: str = "greater",
    burn_in: int | None = None,
    statistics: StatisticsSource = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Run trials of `n` patients under the exact rule. One seed gives one answer, however the work is shared.

    `prior_n` and `prior_mean` take one value, or one for each arm. Blocks of trials go to `executor` if one
    is given, and otherwise to `workers` local processes. `burn_in` patients of the `n` go to each arm first.
    `statistics` maps names to formulas in the shares, the probabilities and the posterior means.
    `alternative` and `scenarios` are as for `design_trial`.
    """
    setup = prepare(model, theta, h, n, alpha, prior_n, prior_mean, burn_in, alternative)
    return _simulated(setup, statistics, trials, seed, workers, executor, progress)


def _simulated(
    setup: Setup,
    statistics: StatisticsSource,
    trials: int | None,
    seed: int,
    workers: int | None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    wanted = prepare_statistics(setup, statistics)
    trials, seed, workers = checked_sampling(setup, trials, seed, workers)
    plan, arms = setup.plan([setup.n], [setup.n], wanted), len(setup.arms)
    names = list(wanted.trees) if wanted else []
    own_moments, undefined = Moments(len(names)), np.zeros(len(names))
    moments, counts = {"allocation": Moments(arms), "randomization": Moments(arms)}, np.zeros((2, arms - 1))
    patients: list[Counter[int]] = [Counter() for _ in range(arms)]
    with closing(run_blocks(plan, trials, seed, workers, executor, progress)) as blocks:
        for block in blocks:
            moments["allocation"].add(block.shares[0])
            moments["randomization"].add(block.probabilities[0])
            counts += block.rejections[0], block.untestable[0]
            for seen, shares in zip(patients, block.shares[0], strict=True):
                seen.update(_tally(np.rint(shares * setup.n).astype(int)))
            if wanted:
                own_moments.add(block.statistics[0])
                undefined += np.isnan(block.statistics[0]).sum(axis=1)
    estimates: Estimates = {}
    for subject, sums in moments.items():
        covariance, error = sums.covariance()
        estimates |= {f"mean_{subject}": sums.mean(), f"cov_{subject}": (setup.n * covariance, setup.n * error)}
    estimates |= {"power": rate(counts[0], trials), "untestable": rate(counts[1], trials)}
    found = {}
    for index, name in enumerate(names):
        means = [part[index] for part in own_moments.mean()]
        variances = [setup.n * part[index, index] for part in own_moments.covariance()]
        found[name] = _statistic(means, variances, undefined[index] / trials)
    ranges = np.array([_middle(*zip(*sorted(seen.items()), strict=True)) for seen in patients])
    return _summary(setup, estimates, trials=trials, seed=seed, statistics=found, patients_range=ranges)


def _tally(counts: Any) -> dict[int, int]:
    least = counts.min()
    times = np.bincount(counts - least)
    return dict(zip((np.flatnonzero(times) + least).tolist(), times[times > 0].tolist(), strict=True))


def _middle(values: ArrayLike, weights: ArrayLike) -> Floats:
    """The 2.5% and 97.5% quantiles, of values in rising order."""
    below = np.cumsum(weights)
    return np.asarray(values)[np.searchsorted(below, below[-1] * np.array([0.025, 0.975]))]


def _statistic(mean: Sequence[float], variance: Sequence[float], undefined: float) -> dict[str, Any]:
    """Each estimate comes with its standard error."""
    values, errors = ({"mean": float(mean[part]), "variance": float(variance[part])} for part in (0, 1))
    return {**values, "standard_error": errors, "undefined": float(undefined)}


def checked_sampling(setup: Setup, trials: int | None, seed: int, workers: int | None) -> tuple[int, int, int | None]:
    default = DEFAULT_DENSITY_TRIALS if setup.model.family.density else DEFAULT_TRIALS
    return (
        whole("trials", default if trials is None else trials, 2, MAX_TRIALS),
        whole("seed", seed, 0, MAX_SEED),
        None if workers is None else whole("workers", workers, 1, MAX_WORKERS),
    )


def rate(count: Floats, trials: int) -> tuple[Floats, Floats]:
    fraction = count / trials
    return fraction, np.sqrt(fraction * (1 - fraction) / trials)


@takes_scenarios
def enumerate_trials(
    model: ModelSource,
    theta: ArrayLike,
    h: float | None = None,
    n: int | None = None,
    *,
    prior_n: ArrayLike | None = None,
    prior_mean: ArrayLike | None = None,
    alpha: float = 0.05,
    alternative: str = "greater",
    burn_in: int | None = None,
    statistics: StatisticsSource = None,
    progress: Progress | None = None,
) -> Simulation:
    """A two-arm Bernoulli trial of at most 400 patients, summed over every path."""
    setup = prepare(model, theta, h, n, alpha, prior_n, prior_mean, burn_in, alternative)
    if not is_two_coins(setup.arms):
        raise InputError("exact enumeration is for two arms with Bernoulli outcomes; simulate this model instead")
    if setup.n > MAX_EXACT_PATIENTS:
        advice = spelt("simulate without --exact", "use simulate_trials")
        raise InputError(f"n: exact enumeration stops at {MAX_EXACT_PATIENTS} patients; {advice}")
    return _enumerated(setup, statistics, progress)


def _enumerated(setup: Setup, statistics: StatisticsSource, progress: Progress | None) -> Simulation:
    wanted = prepare_statistics(setup, statistics)
    control, treatment = (arm for arm in setup.arms if isinstance(arm, ConjugateArm))
    states = Enumeration((control, treatment), setup.rule, setup.n, setup.burn_in, progress)
    chances = states.probabilities(control.law.mean, treatment.law.mean)
    values: dict[str, Floats] = {}
    shares = list(np.arange(setup.n + 1) / setup.n)
    for subject, by_state in (("allocation", shares), ("randomization", states.next_probability())):
        mean = expected(by_state, chances)
        variance = setup.n * expected([(value - mean) ** 2 for value in by_state], chances)
        values[f"mean_{subject}"] = np.array([1 - mean, mean])
        values[f"cov_{subject}"] = np.array([[variance, -variance], [-variance, variance]])
    rejects, untestable = states.test(setup.test)
    values |= {"power": np.array([expected(rejects, chances)]), "untestable": np.array([expected(untestable, chances)])}
    found, by_statistic = {}, states.statistics(wanted) if wanted else []
    for index, name in enumerate(wanted.trees if wanted else ()):
        by_state = [each[index] for each in by_statistic]
        mean = expected(by_state, chances)
        variance = setup.n * expected([(value - mean) ** 2 for value in by_state], chances)
        found[name] = _statistic((mean, 0), (variance, 0), expected(list(map(np.isnan, by_state)), chances))
    null = (setup.theta[0] - treatment.shift) / treatment.scale
    distribution, counts = np.array([chance.sum() for chance in chances]), np.arange(setup.n + 1)
    return _summary(
        setup,
        {key: (value, np.zeros_like(value)) for key, value in values.items()},
        trials=None,
        seed=None,
        statistics=found,
        type_one_error=np.array([expected(rejects, states.probabilities(control.law.mean, null))])
        if 0 < null < 1
        else None,
        allocation_distribution=distribution,
        patients_range=np.array([_middle(counts, distribution[::-1]), _middle(counts, distribution)]),
    )


def with_its_level(
    setup: Setup,
    statistics: StatisticsSource,
    trials: int | None,
    seed: int,
    workers: int | None,
    progress: Progress | None,
) -> Simulation:
    """Enumerated where it can be. Otherwise it is simulated, and again under the null for its type I error."""
    trials, seed, workers = checked_sampling(setup, trials, seed, workers)
    if is_two_coins(setup.arms) and setup.n <= MAX_EXACT_PATIENTS:
        return _enumerated(setup, statistics, progress)
    result = _simulated(setup, statistics, trials, seed, workers, progress=progress)
    if (null := under_the_null(setup)) is None:
        return result
    level = _simulated(null, None, trials, seed, workers, progress=progress) if np.ptp(setup.theta) else result
    errors = result.standard_error | {"type_one_error": level.standard_error["power"]}
    return replace(result, type_one_error=level.power, standard_error=errors)


def _summary(setup: Setup, estimates: Estimates, **rest: Any) -> Simulation:
    rest |= {key: getattr(setup, key) for key in ("theta", "h", "n", "alpha", "prior_n", "prior_mean", "burn_in")}
    rest |= {"alternative": setup.alternative, "laws": describe_laws(setup)}
    rest |= {key: value for key, (value, _) in estimates.items()}
    return Simulation(str(setup.model), standard_error={key: error for key, (_, error) in estimates.items()}, **rest)
