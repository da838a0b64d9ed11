"""Simulating or enumerating one scenario."""

from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from budsym.errors import InputError
from budsym.model.model import ModelSource
from budsym.simulate.binary import is_two_coins
from budsym.simulate.blocks import run_blocks
from budsym.simulate.conjugate import ConjugateArm
from budsym.simulate.exact import MAX_EXACT_PATIENTS, Enumeration, expected
from budsym.simulate.laws import Floats
from budsym.simulate.moments import Moments
from budsym.simulate.preparation import Setup, prepare, whole
from budsym.simulate.summary import Simulation
from budsym.simulate.trials import Plan
from budsym.workers import Progress

DEFAULT_TRIALS, DEFAULT_DENSITY_TRIALS = 10_000, 1_000
MAX_TRIALS, MAX_WORKERS, MAX_SEED = 10**10, 1_024, 2**128

Estimates = dict[str, tuple[Floats, Floats]]  # each with its standard error


def simulate_trials(
    model: ModelSource,
    theta: ArrayLike,
    h: float,
    n: int,
    *,
    trials: int | None = None,
    seed: int = 0,
    prior_n: ArrayLike | None = None,
    prior_mean: ArrayLike | None = None,
    alpha: float = 0.05,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Run trials of `n` patients under the exact rule. One seed gives one answer, however the work is shared.

    `prior_n` and `prior_mean` take one value, or one for each arm. Blocks of trials go to `executor` if one
    is given, and otherwise to `workers` local processes.
    """
    setup = prepare(model, theta, h, n, alpha, prior_n, prior_mean)
    trials, seed, workers = checked_sampling(setup, trials, seed, workers)
    plan, arms = Plan(setup.arms, setup.h, setup.alpha, (setup.n,), (setup.n,)), len(setup.arms)
    moments, counts = {"allocation": Moments(arms), "randomization": Moments(arms)}, np.zeros((2, arms - 1))
    with closing(run_blocks(plan, trials, seed, workers, executor, progress)) as blocks:
        for block in blocks:
            moments["allocation"].add(block.shares[0])
            moments["randomization"].add(block.probabilities[0])
            counts += block.rejections[0], block.untestable[0]
    estimates: Estimates = {}
    for subject, sums in moments.items():
        covariance, error = sums.covariance()
        estimates |= {f"mean_{subject}": sums.mean(), f"cov_{subject}": (setup.n * covariance, setup.n * error)}
    estimates |= {"power": rate(counts[0], trials), "untestable": rate(counts[1], trials)}
    return _summary(setup, estimates, trials=trials, seed=seed)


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


def enumerate_trials(
    model: ModelSource,
    theta: ArrayLike,
    h: float,
    n: int,
    *,
    prior_n: ArrayLike | None = None,
    prior_mean: ArrayLike | None = None,
    alpha: float = 0.05,
    progress: Progress | None = None,
) -> Simulation:
    """A two-arm Bernoulli trial of at most 400 patients, summed over every path."""
    setup = prepare(model, theta, h, n, alpha, prior_n, prior_mean)
    if not is_two_coins(setup.arms):
        raise InputError("exact enumeration is for two arms with Bernoulli outcomes; simulate this model instead")
    if setup.n > MAX_EXACT_PATIENTS:
        raise InputError(f"n: exact enumeration stops at {MAX_EXACT_PATIENTS} patients; simulate without --exact")
    control, treatment = (arm for arm in setup.arms if isinstance(arm, ConjugateArm))
    states = Enumeration((control, treatment), setup.h, setup.n, progress)
    chances = states.probabilities(control.law.mean, treatment.law.mean)
    values: dict[str, Floats] = {}
    shares = list(np.arange(setup.n + 1) / setup.n)
    for subject, by_state in (("allocation", shares), ("randomization", states.next_probability())):
        mean = expected(by_state, chances)
        variance = setup.n * expected([(value - mean) ** 2 for value in by_state], chances)
        values[f"mean_{subject}"] = np.array([1 - mean, mean])
        values[f"cov_{subject}"] = np.array([[variance, -variance], [-variance, variance]])
    rejects, untestable = states.test(setup.alpha)
    values |= {"power": np.array([expected(rejects, chances)]), "untestable": np.array([expected(untestable, chances)])}
    null = (setup.theta[0] - treatment.shift) / treatment.scale
    return _summary(
        setup,
        {key: (value, np.zeros_like(value)) for key, value in values.items()},
        trials=None,
        seed=None,
        type_one_error=np.array([expected(rejects, states.probabilities(control.law.mean, null))])
        if 0 < null < 1
        else None,
        allocation_distribution=np.array([chance.sum() for chance in chances]),
    )


def _summary(setup: Setup, estimates: Estimates, **rest: Any) -> Simulation:
    rest |= {key: getattr(setup, key) for key in ("theta", "h", "n", "alpha", "prior_n", "prior_mean")}
    rest |= {key: value for key, (value, _) in estimates.items()}
    return Simulation(str(setup.model), standard_error={key: error for key, (_, error) in estimates.items()}, **rest)
