"""From a model and a scenario to the plain numbers that trials run on."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from budsym.errors import InputError
from budsym.model import scenario
from budsym.model.model import Model, ModelSource
from budsym.simulate.conjugate import ConjugateArm
from budsym.simulate.grid import GridArm
from budsym.simulate.laws import Floats, Law
from budsym.simulate.tabulate import grid_arm

MAX_PATIENTS = 10_000_000
_LARGEST_COUNT = 1e14  # NumPy samples counts up to about 1e18
_PRIOR_PATIENTS = 2


@dataclass(frozen=True)
class Setup:
    model: Model
    theta: Floats
    h: float
    n: int
    alpha: float
    prior_n: Floats | None  # None for a density, whose prior is uniform
    prior_mean: Floats | None
    arms: tuple[ConjugateArm | GridArm, ...]


def whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def prepare(
    source: ModelSource,
    theta: ArrayLike,
    h: float,
    n: int,
    alpha: float,
    prior_n: ArrayLike | None,
    prior_mean: ArrayLike | None,
) -> Setup:
    model, means = scenario.means(source, theta)
    tuning, level = scenario.tuning(h), scenario.probability("alpha", alpha)
    if means.ndim > 1 or tuning.ndim or level.ndim:
        raise InputError("a simulation takes one scenario: one theta for each arm, one h and one alpha")
    n = whole("n", n, 1, MAX_PATIENTS)
    sizes = centres = None
    arms: list[ConjugateArm | GridArm] = []
    if model.family.density is None:
        sizes, centres = _prior(model, means, prior_n, prior_mean)
        arms += _conjugate_arms(model, means, sizes, centres)
    elif prior_n is not None or prior_mean is not None:
        raise InputError("prior_n and prior_mean do not apply to a density, whose prior is uniform on theta_range")
    for outcome, mean, weight in zip(model.outcomes, means.tolist(), model.weights, strict=True):
        if outcome.density:
            arms.append(grid_arm(outcome.density, mean, float(weight), n))
    return Setup(model, means, float(tuning), n, float(level), sizes, centres, tuple(arms))


def _by_arm(name: str, given: ArrayLike, arms: int) -> Floats:
    values = scenario.numbers(name, given)
    if values.ndim > 1 or values.size not in (1, arms):
        raise InputError(f"{name}: {values.size} values for {arms} arms; give one, or one for each arm")
    return np.broadcast_to(values, arms).copy()


def _prior(model: Model, means: Floats, size: ArrayLike | None, centre: ArrayLike | None) -> tuple[Floats, Floats]:
    """By default a weak prior that favours no arm: in the middle of a bounded domain, or at the average θ."""
    least = np.array([max(float(outcome.coefficients[2]), 0.0) for outcome in model.outcomes])
    sizes = _by_arm("prior_n", least + _PRIOR_PATIENTS if size is None else size, model.arms)
    for arm in np.flatnonzero(sizes <= least):
        reason = "θ has no finite prior variance, so the gain is not finite" if least[arm] else "the prior is improper"
        raise InputError(f"prior_n of arm {arm} must exceed {least[arm]:g}, not {sizes[arm]:g}: otherwise {reason}")
    if centre is None:
        domains = [outcome.mean_domain for outcome in model.outcomes]
        low, high = np.array([(float(domain.low), float(domain.high)) for domain in domains]).T
        common = np.where((low < means.mean()) & (means.mean() < high), means.mean(), means)
        centre = [(a + b) / 2 if np.isfinite([a, b]).all() else c for a, b, c in zip(low, high, common, strict=True)]
    centres = _by_arm("prior_mean", centre, model.arms)
    scenario.in_domain("prior_mean", model, centres)
    return sizes, centres


def _conjugate_arms(model: Model, means: Floats, sizes: Floats, centres: Floats) -> list[ConjugateArm]:
    arms = []
    for arm, outcome in enumerate(model.outcomes):
        morris, v2 = outcome.morris, float(outcome.coefficients[2])
        assert morris is not None
        shift, scale = float(morris.shift), float(morris.scale)
        if morris.kind == "normal":
            shift = float(means[arm])  # sums about the mean keep their digits
        law = Law(morris.kind, float(morris.power), float(means[arm] - shift) / scale)
        centre, weight = float(centres[arm] - shift) / scale, float(model.weights[arm])
        with np.errstate(all="ignore"):
            variances = weight * scale**2 * law.variance(np.array([law.mean, centre]))
        if not all(scenario.SMALLEST_VARIANCE < variance < scenario.LARGEST_VARIANCE for variance in variances):
            raise InputError(f"theta or prior_mean of arm {arm}: {scenario.EXTREME_VARIANCE}")
        if morris.is_lattice and max(law.mean, law.variance(law.mean) / law.mean, law.power) > _LARGEST_COUNT:
            raise InputError(f"theta of arm {arm}: counts above {_LARGEST_COUNT:g} cannot be sampled")
        arms.append(ConjugateArm(law, shift, scale, v2, weight, float(sizes[arm]), centre))
    return arms
