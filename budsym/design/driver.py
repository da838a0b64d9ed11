"""Design questions answered from the limit formulas, by running the program that codegen prints."""

from dataclasses import dataclass, fields
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from budsym.codegen.formulas import Formulas
from budsym.codegen.functions import Functions
from budsym.codegen.program import Function
from budsym.derive.driver import scope_notes
from budsym.design.small_counts import small_counts
from budsym.errors import InputError
from budsym.model import scenario
from budsym.model.model import Model, ModelSource
from budsym.model.scenario import Floats, plain

DEFAULT_POWER = 0.8
_ASYMPTOTIC = "These figures are asymptotic. To check them at your n, run budsym simulate with the same options."
_RANGE_WIDTH = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Design:
    """Arrays have the scenarios' axes first, and then the arms' or the treatments'.

    What needs `n` is None without it. `sample_size` is the trial's total, rounded up, and NaN for a treatment
    that is no better than the control.
    """

    model: str
    theta: Floats
    h: Floats
    n: Floats | None
    alpha: Floats
    target_power: Floats
    rho: Floats
    cov_allocation: Floats
    cov_randomization: Floats
    power: Floats | None
    sample_size: Floats
    expected_patients: Floats | None
    patients_range: Floats | None  # the two ends of a 95% range, last
    conjectured: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        counts = ("n", "sample_size")
        return {field.name: plain(getattr(self, field.name), field.name in counts) for field in fields(self)}


def design_trial(
    model: ModelSource,
    theta: ArrayLike,
    h: ArrayLike,
    *,
    n: ArrayLike | None = None,
    alpha: ArrayLike = 0.05,
    power: ArrayLike | None = None,
) -> Design:
    """The limit allocation, its covariances, the power with `n` patients and the sample size for `power`.

    The last axis of `theta` runs over the arms; its other axes broadcast with the other arguments. Giving
    `power` asks for a sample size, so every treatment must then beat the control; otherwise it is 0.8.
    """
    model, means = scenario.means(model, theta)
    given = {
        "h": scenario.tuning(h),
        "n": scenario.numbers("n", 1 if n is None else n),
        "alpha": scenario.probability("alpha", alpha),
        "power": scenario.probability("power", DEFAULT_POWER if power is None else power),
    }
    scenario.require("n", given["n"], given["n"] >= 1, "must be 1 or more")
    values = _broadcast({f"theta_{arm}": means[..., arm] for arm in range(model.arms)} | given)
    if power is not None:
        _require_a_sample_size(values, model.arms)
    values |= _information(model, values)
    results = {function.name: function.run(values) for function in _functions(model)}
    rho, size = results["rho"], values["n"][..., None]
    if np.isnan(rho).any():
        raise InputError(f"theta: {scenario.EXTREME_VARIANCE}")
    cov_allocation, cov_randomization = np.moveaxis(results["covariances"], -3, 0)
    treatments = (*rho.shape[:-1], model.arms - 1)
    sample_size = np.ceil(results["sample_size"]).reshape(treatments)
    spread = _RANGE_WIDTH * np.sqrt(size * np.diagonal(cov_allocation, axis1=-2, axis2=-1))
    ends = np.stack([np.maximum(size * rho - spread, 0), np.minimum(size * rho + spread, size)], axis=-1)
    smallest = np.fmin.reduce(sample_size, axis=-1, keepdims=True)
    totals = {"the sample size": smallest} if n is None else {"this n": size, "the sample size": smallest}
    return Design(
        model=str(model),
        theta=means,
        h=given["h"],
        n=None if n is None else given["n"],
        alpha=given["alpha"],
        target_power=given["power"],
        rho=rho,
        cov_allocation=cov_allocation,
        cov_randomization=cov_randomization,
        power=None if n is None else results["power"].reshape(treatments),
        sample_size=sample_size,
        expected_patients=None if n is None else size * rho,
        patients_range=None if n is None else ends,
        conjectured=model.family.density is not None,
        notes=(_ASYMPTOTIC, *scope_notes(model)),
        warnings=tuple(text for at, total in totals.items() for text in small_counts(model, means, total * rho, at)),
    )


def _broadcast(values: dict[str, Floats]) -> dict[str, Floats]:
    try:
        return dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {values[name].shape}" for name in ("theta_0", "h", "n", "alpha", "power"))
        raise InputError(f"the scenarios' shapes do not broadcast: {shapes}") from None


def _require_a_sample_size(values: dict[str, Floats], arms: int) -> None:
    scenario.require("power", values["power"], values["power"] > values["alpha"], "must exceed alpha")
    for arm in range(1, arms):
        mean, rule = values[f"theta_{arm}"], "must exceed the control's for a sample size (the test is one-sided)"
        scenario.require(f"theta of arm {arm}", mean, mean > values["theta_0"], rule)


@lru_cache(maxsize=8)
def _functions(model: Model) -> tuple[Function, ...]:
    inputs = [f"{stem}_{arm}" for arm in range(model.arms) for stem in "VD"] if model.family.density else []
    functions = Functions(Formulas(model, numeric_information=True), inputs)
    return functions.rho(), functions.covariances(), functions.power(), functions.sample_size()


def _information(model: Model, values: dict[str, Floats]) -> dict[str, Floats]:
    """For a density, V = 1/I and its slope D, by quadrature."""
    found: dict[str, Floats] = {}
    for arm, outcome in enumerate(model.outcomes):
        if (density := outcome.density) is not None:
            theta = values[f"theta_{arm}"]
            points = [sp.Rational(repr(value)) for value in theta.ravel().tolist()]
            information, slope = (
                np.reshape([float(function(point)) for point in points], theta.shape)
                for function in (density.information, density.information_slope)
            )
            found |= {f"V_{arm}": 1 / information, f"D_{arm}": -slope / information**2}
    return found
