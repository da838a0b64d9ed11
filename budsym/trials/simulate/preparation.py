"""From a model and a scenario to the plain numbers that trials run on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from budsym.support.errors import InputError
from budsym.trials.model import scenario
from budsym.trials.model.arm_arrays import OWN
from budsym.trials.model.keywords import option
from budsym.trials.model.model import Model, ModelSource
from budsym.trials.model.scores import MEAN, SHARE
from budsym.trials.model.statistics import StatisticsSource, constants, read_statistics
from budsym.trials.simulate.conjugate import ConjugateArm
from budsym.trials.simulate.grid import GridArm
from budsym.trials.simulate.laws import Floats, MorrisLaw
from budsym.trials.simulate.scored import NumericRule
from budsym.trials.simulate.statistics import Statistics
from budsym.trials.simulate.tabulate import grid_arm
from budsym.trials.simulate.trials import Plan
from budsym.trials.simulate.wald import WaldTest

MAX_PATIENTS = 10_000_000
_LARGEST_COUNT = 1e14  # NumPy samples counts up to about 1e18
_PRIOR_PATIENTS = 2
_LAWS = {
    "poisson": "Poisson(mean {mean:g})",
    "gamma": "Gamma(mean {mean:g}, shape {power:g})",
    "binomial": "Binomial(mean {mean:g}, size {power:g})",
    "negative-binomial": "NegativeBinomial(mean {mean:g}, size {power:g})",
    "ghs": "GHS(mean {mean:g}, shape {power:g})",
}


@dataclass(frozen=True)
class Setup:
    model: Model
    theta: Floats
    h: float | None
    n: int
    alpha: float
    prior_n: Floats | None  # None for a density, whose prior is uniform
    prior_mean: Floats | None
    arms: tuple[ConjugateArm | GridArm, ...]
    rule: NumericRule | float  # for the BUD, its h
    burn_in: int
    alternative: str

    @property
    def test(self) -> WaldTest:
        return WaldTest(self.alpha, scenario.SIDES[self.alternative])

    def plan(self, records: Sequence[int], tests: Sequence[int], statistics: Statistics | None = None) -> Plan:
        return Plan(self.arms, self.rule, self.test, tuple(records), tuple(tests), self.burn_in, statistics)


def whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def prepare(
    source: ModelSource,
    theta: ArrayLike,
    h: float | None,
    n: int | None,
    alpha: float,
    prior_n: ArrayLike | None,
    prior_mean: ArrayLike | None,
    burn_in: int | None = None,
    alternative: str = "greater",
) -> Setup:
    model, means = scenario.means(source, theta)
    tuning, level = scenario.tuning(model, h), scenario.probability("alpha", alpha)
    if means.ndim > 1 or (tuning is not None and tuning.ndim) or level.ndim:
        raise InputError("a simulation takes one scenario: one theta for each arm, one h and one alpha")
    if n is None:
        raise InputError(f"a simulation needs the number of patients: give {option('n')}")
    alternative = scenario.alternative(alternative)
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
    h = None if tuning is None else float(tuning)
    rule = h if model.is_bud and h is not None else _policy(model, h)
    first = _burn_in(model, burn_in, n)
    return Setup(model, means, h, n, float(level), sizes, centres, tuple(arms), rule, first, alternative)


def under_the_null(setup: Setup) -> Setup | None:
    """The same design with every arm at the control's mean; None if some arm's family cannot have it."""
    s, theta = setup, np.full_like(setup.theta, setup.theta[0])
    try:
        null = prepare(s.model, theta, s.h, s.n, s.alpha, s.prior_n, s.prior_mean, None, s.alternative)
    except InputError:
        return None
    return replace(null, burn_in=s.burn_in)


def describe_laws(setup: Setup) -> tuple[str, ...]:
    """What each arm's outcomes are drawn from. A variance function leaves one choice in an exponential family."""
    texts = []
    for arm, theta in zip(setup.arms, setup.theta.tolist(), strict=True):
        if isinstance(arm, GridArm):
            texts.append(f"the density at theta = {theta:g}")
            continue
        law = arm.law
        if law.kind == "normal":
            texts.append(f"Normal(mean {theta:g}, variance {law.power:g})")
            continue
        name = "Bernoulli({mean:g})" if (law.kind, law.power) == ("binomial", 1) else _LAWS[law.kind]
        moved = f"{arm.shift:g} + " * (arm.shift != 0) + f"{arm.scale:g} * " * (arm.scale != 1)
        texts.append(moved.replace("+ -", "- ") + name.format(mean=law.mean, power=law.power))
    return tuple(texts)


def _policy(model: Model, h: float | None) -> NumericRule:
    rule, constants = model.scores, scenario.rule_constants(model, None if h is None else np.array(h))
    uses = frozenset(stem + OWN for stem in (SHARE, MEAN) if rule.uses(stem))
    return NumericRule(rule.name, rule.score, rule.target, constants, uses)


def _burn_in(model: Model, given: int | None, n: int) -> int:
    """By default, one patient on each arm if the score needs the shares, and otherwise none."""
    if given is None:
        return int(not model.is_bud and model.scores.uses(SHARE))
    patients = whole("burn_in", given, 0, MAX_PATIENTS)
    if patients * model.arms > n:
        raise InputError(f"burn_in: {patients} patients on each of {model.arms} arms are more than n = {n}")
    return patients


def prepare_statistics(setup: Setup, given: StatisticsSource) -> Statistics | None:
    terms = {statistic.name: statistic.term for statistic in read_statistics(given, setup.model)}
    values: dict[str, Any] = {"h": setup.h} | {
        name: np.float64(value) for name, value in constants(setup.model).items()
    }
    for a, (arm, theta) in enumerate(zip(setup.arms, setup.theta, strict=True)):
        values |= {f"theta_{a}": theta, f"sigma_{a}": np.sqrt(arm.variance(theta))}
    for name, term in terms.items():
        if derived := sorted(term.names() & {f"rho_{a}" for a in range(len(setup.arms))}):
            raise InputError(f"statistic {name}: the simulator derives nothing, so put in a number for {derived[0]}")
    return Statistics(terms, values) if terms else None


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
        law = MorrisLaw(morris.kind, float(morris.power), float(means[arm] - shift) / scale)
        centre, weight = float(centres[arm] - shift) / scale, float(model.weights[arm])
        with np.errstate(all="ignore"):
            variances = weight * scale**2 * law.variance(np.array([law.mean, centre]))
        if not all(scenario.SMALLEST_VARIANCE < variance < scenario.LARGEST_VARIANCE for variance in variances):
            raise InputError(f"theta or prior_mean of arm {arm}: {scenario.EXTREME_VARIANCE}")
        if morris.is_lattice and max(law.mean, law.variance(law.mean) / law.mean, law.power) > _LARGEST_COUNT:
            raise InputError(f"theta of arm {arm}: counts above {_LARGEST_COUNT:g} cannot be sampled")
        arms.append(ConjugateArm(law, shift, scale, v2, weight, float(sizes[arm]), centre))
    return arms
