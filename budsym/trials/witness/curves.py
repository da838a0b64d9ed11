"""Simulated trials along their course, with the derived limits to set beside them."""

from dataclasses import dataclass

import numpy as np

from budsym.support.errors import InputError
from budsym.trials.design.driver import Design, design_trial
from budsym.trials.simulate.blocks import run_blocks
from budsym.trials.simulate.driver import rate
from budsym.trials.simulate.laws import Floats
from budsym.trials.simulate.preparation import Setup

_POINTS_ON_A_PATH = 100


@dataclass(frozen=True)
class Paths:
    """`values` holds the "allocation" and "randomization" of every trial, by time, arm and trial."""

    times: list[int]
    milestones: list[int]  # n/100, n/10 and n, where they are large enough to have a distribution
    values: dict[str, Floats]
    limit: Design | None  # None if the rule has none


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


def _design(setup: Setup, sizes: list[int] | None = None) -> Design | None:
    try:
        return design_trial(
            setup.model, setup.theta, setup.h, n=sizes, alpha=setup.alpha, alternative=setup.alternative
        )
    except InputError:
        return None


def trace_paths(setup: Setup, trials: int, seed: int, workers: int | None = None) -> Paths:
    milestones = [setup.n // part for part in (100, 10) if setup.n // part >= 20] + [setup.n]
    times = sorted({*evenly_spaced(setup.n, _POINTS_ON_A_PATH), *milestones})
    blocks = list(run_blocks(setup.plan(times, ()), trials, seed, workers))
    values = {
        "allocation": np.concatenate([block.shares for block in blocks], axis=-1),
        "randomization": np.concatenate([block.probabilities for block in blocks], axis=-1),
    }
    return Paths(times, milestones, values, _design(setup))


def trace_rejections(setup: Setup, sizes: list[int], trials: int, seed: int, workers: int | None = None) -> Rejections:
    """The rule ignores the final size, so the start of a long trial is a short trial."""
    plan = setup.plan((), sizes)
    counts = sum(block.rejections for block in run_blocks(plan, trials, seed, workers))
    design = _design(setup, sizes)
    derived = design.power if design and design.power is not None else np.full(np.shape(counts), np.nan)
    return Rejections(sizes, *rate(np.asarray(counts), trials), derived)
