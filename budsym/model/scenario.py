"""Checks on the numbers of a scenario, shared by design and simulation."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budsym.errors import InputError
from budsym.formula.printing.layout import describe_range
from budsym.model.model import Model, ModelSource, as_model

Floats = NDArray[np.float64]
# Beyond these a product on the way could overflow or vanish, and leave a plausible wrong number.
MAX_H, SMALLEST_VARIANCE, LARGEST_VARIANCE = 1e50, 1e-100, 1e100
SMALLEST_PROBABILITY = 1e-300
EXTREME_VARIANCE = f"the outcome's variance is outside ({SMALLEST_VARIANCE:g}, {LARGEST_VARIANCE:g})"


def numbers(name: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: expected numbers") from None
    require(name, values, np.isfinite(values), "must be a finite number")
    return values


def require(name: str, values: Floats, valid: Any, rule: str) -> None:
    if not np.all(valid):
        where = tuple(np.argwhere(~np.asarray(valid))[0].tolist())
        scenario = f" (at index {', '.join(map(str, where))})" if where else ""
        raise InputError(f"{name} {rule}, not {values[where]:.15g}{scenario}")


def tuning(h: ArrayLike) -> Floats:
    values = numbers("h", h)
    require("h", values, values >= 0, "must be 0 or more")
    require("h", values, values <= MAX_H, f"must be at most {MAX_H:g}")
    return values


def probability(name: str, given: ArrayLike) -> Floats:
    values = numbers(name, given)
    require(name, values, (values > SMALLEST_PROBABILITY) & (values < 1), "must lie strictly between 0 and 1")
    return values


def in_domain(name: str, model: Model, values: Floats) -> None:
    """The last axis runs over the arms."""
    for arm, outcome in enumerate(model.outcomes):
        domain, column = outcome.mean_domain, values[..., arm]
        inside = (column > float(domain.low)) & (column < float(domain.high))
        require(f"{name} of arm {arm}", column, inside, f"must lie in {describe_range(domain)} for {outcome.name}")


def means(source: ModelSource, theta: ArrayLike) -> tuple[Model, Floats]:
    """The model with as many arms as `theta` has, all of whose parameters are numbers, and theta."""
    values = numbers("theta", theta)
    if values.ndim == 0 or values.shape[-1] < 2:
        raise InputError("theta needs a value for each of at least two arms, the control first")
    model = as_model(source).for_arms(values.shape[-1])
    model.require_numbers()
    in_domain("theta", model, values)
    return model, values


def plain(value: Any, whole: bool = False) -> Any:
    """A result as JSON holds it: lists, and None where there is no finite number."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, whole) for item in value]
    if isinstance(value, float):
        return None if not math.isfinite(value) else int(value) if whole and value.is_integer() else value
    return value
