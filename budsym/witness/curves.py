"""Simulated trials along their course, with the derived limits to set beside them."""

from dataclasses import dataclass

import numpy as np

from budsym.design.driver import Design, design_trial
from budsym.errors import InputError
from budsym.simulate.blocks import run_blocks
from budsym.simulate.driver import rate
from budsym.simulate.laws import Floats
from budsym.simulate.preparation import Setup, prepare
from budsym.simulate.trials import Plan

_POINTS_ON_A_PATH = 100


@dataclass(frozen=True)
class Paths:
    """`values` holds the "allocation" and "randomization" of every trial, by time, arm and trial."""

    times: list[int]
    milestones: list[int]  # n/100, n/10 and n, where they are large enough to have a distribution
    values: dict[str, Floats]
    limit: Design


@dataclass(frozen=True)
class Rejections:
    """By size and treatment."""

    sizes: list[int]
    simulated: Floats
    error: Floats
    derived: Floats


def evenly_spaced(n: int, count: int) -> list[int]:
    """At most `count` different trial sizes, the last of them n."""
    return sorted(set(np.linspace(max(n // count, 1), n, count).astype(int).tolist()))


def trace_paths(setup: Setup, trials: int, seed: int, workers: int | None = None) -> Paths:
    milestones = [setup.n // part for part in (100, 10) if setup.n // part >= 20] + [setup.n]
    times = sorted({*evenly_spaced(setup.n, _POINTS_ON_A_PATH), *milestones})
    blocks = list(run_blocks(Plan(setup.arms, setup.h, setup.alpha, tuple(times), ()), trials, seed, workers))
    values = {
        "allocation": np.concatenate([block.shares for block in blocks], axis=-1),
        "randomization": np.concatenate([block.probabilities for block in blocks], axis=-1),
    }
    return Paths(times, milestones, values, design_trial(setup.model, setup.theta, setup.h))


def trace_rejections(setup: Setup, sizes: list[int], trials: int, seed: int, workers: int | None = None) -> Rejections:
    """The rule ignores the final size, so the start of a long trial is a short trial."""
    plan = Plan(setup.arms, setup.h, setup.alpha, (), tuple(sizes))
    counts = sum(block.rejections for block in run_blocks(plan, trials, seed, workers))
    derived = design_trial(setup.model, setup.theta, setup.h, n=sizes, alpha=setup.alpha).power
    assert derived is not None
    return Rejections(sizes, *rate(np.asarray(counts), trials), derived)


def under_the_null(setup: Setup) -> Setup | None:
    """Every arm at the control's mean; None if some arm's family cannot have it."""
    theta = np.full_like(setup.theta, setup.theta[0])
    try:
        return prepare(setup.model, theta, setup.h, setup.n, setup.alpha, setup.prior_n, setup.prior_mean)
    except InputError:
        return None
