"""Design questions answered from the limit formulas; for the BUD, by running the program that codegen prints."""

from contextlib import nullcontext
from dataclasses import replace
from functools import cache, lru_cache
from itertools import chain
from statistics import NormalDist
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from budsym.codegen.formulas import Formulas
from budsym.codegen.functions import Functions
from budsym.codegen.program import GeneratedFunction
from budsym.support.errors import InputError
from budsym.support.workers import Progress
from budsym.trials.derive.driver import scope_notes
from budsym.trials.design import cautions
from budsym.trials.design.figures import figures
from budsym.trials.design.outcomes import outcome_means
from budsym.trials.design.result import Design as Design
from budsym.trials.design.wald_figures import power_and_size
from budsym.trials.model import scenario
from budsym.trials.model.density import QUADRATURE
from budsym.trials.model.model import Model, ModelSource
from budsym.trials.model.scenario import Floats
from budsym.trials.model.statistics import StatisticsSource, read_statistics
from budsym.trials.scenarios.table import takes_scenarios
from budsym.trials.simulate.driver import with_its_level
from budsym.trials.simulate.preparation import prepare
from budsym.trials.simulate.summary import Simulation

DEFAULT_POWER = 0.8
_ASYMPTOTIC = "These figures are asymptotic. To check them at your n, run budsym design with --simulate."
_PARTLY_ASYMPTOTIC = "The figures are asymptotic, other than those of the trial itself."
_TWO_TESTS = (
    " The BUD's test is the paper's, which uses the limit shares at the estimates; under equal randomization it"
    " uses the arms' actual sizes."
)
_NO_CURVATURE = "No variance is given: the log density is not smooth enough in θ to have a finite curvature."
_NO_NULL = "No type I error is given: some arm's family cannot have the control's theta."
_NO_MEAN = "No expected outcome is given: the density's mean is not finite, or its integral does not settle."
_RANGE_WIDTH = NormalDist().inv_cdf(0.975)


@takes_scenarios
def design_trial(
    model: ModelSource,
    theta: ArrayLike,
    h: ArrayLike | None = None,
    *,
    n: ArrayLike | None = None,
    alpha: ArrayLike = 0.05,
    power: ArrayLike | None = None,
    alternative: str = "greater",
    statistics: StatisticsSource = None,
    simulate: bool = False,
    trials: int | None = None,
    seed: int = 0,
    prior_n: ArrayLike | None = None,
    prior_mean: ArrayLike | None = None,
    burn_in: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Design:
    """The sample size for `power`, the power with `n` patients and the allocation, beside equal randomization.

    The last axis of `theta` runs over the arms; its other axes broadcast with `h`, `n`, `alpha` and `power`.
    Giving `power` asks for a sample size, so some treatment must then beat the control; otherwise it is 0.8.
    `alternative` says whether a better mean is "greater", "less" or either ("two-sided"). `statistics` maps names
    to formulas in the shares, the probabilities and the estimates.

    `simulate` adds the trial of `n` patients itself, enumerated where it can be. The arguments after it are as
    for `simulate_trials`.

    With `scenarios`, a CSV file's path, a data frame or a list of dictionaries, the result is a `ScenarioTable`.
    The other arguments then fill what a row lacks, and `theta` may be left out.
    """
    model, means = scenario.means(model, theta)
    design = _limits(model, means, h, n, alpha, power, scenario.alternative(alternative), statistics)
    if not simulate:
        return design
    shape, fair = design.rho.shape[:-1], model.with_equal_randomization()
    thetas, varying = np.broadcast_to(means, design.rho.shape), (design.h, design.n, design.alpha)

    @cache  # equal randomization is the same for every h
    def run(each: Model, theta: tuple[float, ...], h: float | None, n: int, alpha: float) -> Simulation:
        setup = prepare(each, theta, h, n, alpha, prior_n, prior_mean, burn_in, alternative)
        return with_its_level(setup, statistics if each is model else None, trials, seed, workers, progress)

    own, equal = np.empty(shape, object), np.empty(shape, object)
    for index in np.ndindex(shape):
        tuning, *rest = (each if each is None else np.broadcast_to(each, shape)[index].item() for each in varying)
        own[index] = run(model, tuple(thetas[index]), tuning, *rest)
        equal[index] = run(fair, tuple(thetas[index]), None, *rest)
    warnings = [text for text in design.warnings if not text.startswith(cautions.AT_THIS_N)]
    warnings += [_NO_NULL] * any(trial.type_one_error is None for trial in own.flat)
    return replace(
        design,
        simulation=own[()],
        equal_randomization=design.equal_randomization | {"simulation": equal[()]},
        notes=(_PARTLY_ASYMPTOTIC + _TWO_TESTS * model.is_bud, *design.notes[1:]),
        warnings=tuple(warnings),
    )


def _limits(
    model: Model,
    means: Floats,
    h: ArrayLike | None,
    n: ArrayLike | None,
    alpha: ArrayLike,
    power: ArrayLike | None,
    alternative: str,
    statistics: StatisticsSource,
) -> Design:
    tuning, wanted = scenario.tuning(model, h), read_statistics(statistics, model)
    given = {
        "h": np.zeros(()) if tuning is None else tuning,
        "n": scenario.numbers("n", 1 if n is None else n),
        "alpha": scenario.probability("alpha", alpha),
        "power": scenario.probability("power", DEFAULT_POWER if power is None else power),
    }
    scenario.require("n", given["n"], given["n"] >= 1, "must be 1 or more")
    values = _broadcast({f"theta_{arm}": means[..., arm] for arm in range(model.arms)} | given)
    if power is not None:
        scenario.require("power", values["power"], values["power"] > values["alpha"], "must exceed alpha")
        cautions.require_an_effect(means, alternative)
    place = cautions.places(means, given)
    with QUADRATURE if model.family.density else nullcontext():
        exact = _of_the_bud(model, values) if model.is_bud else {}
        results, obstacles = figures(model, values, wanted, exact.get("rho"), place)
    results |= exact
    rho, size = results["rho"], values["n"][..., None]
    outcomes = np.broadcast_to(outcome_means(model, means), rho.shape).copy()

    def answers(shares: Any) -> dict[str, Any]:
        eta = results["variances"] / shares
        chance, needed = power_and_size(means, eta, values["n"], values["alpha"], values["power"], alternative)
        mean = (shares * outcomes).sum(axis=-1)
        at_n = {"power": chance, "expected_outcome": values["n"] * mean}
        return {"sample_size": needed, "mean_outcome": mean} | (dict.fromkeys(at_n) if n is None else at_n)

    own = answers(rho)
    obstacles += [_NO_CURVATURE] * bool(model.is_bud and np.isnan(exact["covariances"]).any())
    obstacles += [_NO_MEAN] * bool(np.isnan(outcomes).any())
    unused = [f"The rule {model.scores.name} has no h, so it is ignored."] * (h is not None and tuning is None)
    cov_allocation, cov_randomization = np.moveaxis(results["covariances"], -3, 0)
    spread = _RANGE_WIDTH * np.sqrt(size * np.diagonal(cov_allocation, axis1=-2, axis2=-1))
    ends = np.stack([np.maximum(size * rho - spread, 0), np.minimum(size * rho + spread, size)], axis=-1)
    totals = {} if n is None else {cautions.AT_THIS_N: size}
    totals[cautions.AT_THE_SIZE] = np.fmin.reduce(own["sample_size"], axis=-1, keepdims=True)
    few = (cautions.small_counts(model, means, total * rho, at, place) for at, total in totals.items())
    return Design(
        model=str(model),
        theta=means,
        h=tuning,
        n=None if n is None else given["n"],
        alpha=given["alpha"],
        target_power=given["power"],
        rho=rho,
        cov_allocation=cov_allocation,
        cov_randomization=cov_randomization,
        expected_patients=None if n is None else size * rho,
        patients_range=None if n is None else ends,
        conjectured=model.family.density is not None,
        notes=(_ASYMPTOTIC, *scope_notes(model)),
        warnings=(
            *cautions.without_a_size(means, alternative),
            *obstacles,
            *unused,
            *chain(*few),
        ),
        rule=model.scores.name,
        alternative=alternative,
        outcome_means=outcomes,
        equal_randomization=answers(1 / model.arms) | {"simulation": None},
        **{key: results[key] for key in ("lower_bound", "eigenvalues", "statistics", "variances")},
        **own,
    )


def _of_the_bud(model: Model, values: dict[str, Floats]) -> dict[str, Any]:
    values = values | _information(model, values)
    results = {function.name: function.run(values) for function in _functions(model)}
    if np.isnan(results["rho"]).any():
        raise InputError(f"theta: {scenario.EXTREME_VARIANCE}")
    return results


def _broadcast(values: dict[str, Floats]) -> dict[str, Floats]:
    try:
        return dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {values[name].shape}" for name in ("theta_0", "h", "n", "alpha", "power"))
        raise InputError(f"the scenarios' shapes do not broadcast: {shapes}") from None


@lru_cache(maxsize=8)
def _functions(model: Model) -> tuple[GeneratedFunction, ...]:
    inputs = (
        [f"{stem}_{arm}" for arm in range(model.arms) for stem in ("V", "D", "gamma")] if model.family.density else []
    )
    functions = Functions(Formulas(model, numeric_information=True), inputs)
    return functions.rho(), functions.covariances()


def _information(model: Model, values: dict[str, Floats]) -> dict[str, Floats]:
    """For a density, V = 1/I, its slope D and the curvature γ, by quadrature."""
    found: dict[str, Floats] = {}
    for arm, outcome in enumerate(model.outcomes):
        if (density := outcome.density) is not None:
            theta = values[f"theta_{arm}"]
            points = [sp.Rational(repr(value)) for value in theta.ravel().tolist()]
            information, slope, curvature = (
                np.reshape([float(function(point)) for point in points], theta.shape)
                for function in (density.information, density.information_slope, density.curvature)
            )
            found |= {f"V_{arm}": 1 / information, f"D_{arm}": -slope / information**2, f"gamma_{arm}": curvature**0.5}
    return found
