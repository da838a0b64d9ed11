"""Checks on the numbers of a scenario, shared by design and simulation."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budsym.language.printing.layout import describe_range
from budsym.support.errors import InputError
from budsym.trials.model.keywords import option
from budsym.trials.model.model import Model, ModelSource, as_model

Floats = NDArray[np.float64]
# Beyond these a product on the way could overflow or vanish, and leave a plausible wrong number.
MAX_H, SMALLEST_VARIANCE, LARGEST_VARIANCE = 1e50, 1e-100, 1e100
SMALLEST_PROBABILITY = 1e-300
EXTREME_VARIANCE = f"the outcome's variance is outside ({SMALLEST_VARIANCE:g}, {LARGEST_VARIANCE:g})"
# For each alternative, the signs of a treatment's mean less the control's at which the test rejects.
SIDES = {"greater": (1,), "less": (-1,), "two-sided": (1, -1)}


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


def tuning(model: Model, h: ArrayLike | None) -> Floats | None:
    """None for a rule that has no h."""
    if not model.uses_h:
        return None
    if h is None:
        raise InputError(f"the rule {model.scores.name} needs h: give {option('h')}")
    values = numbers("h", h)
    require("h", values, values >= 0, "must be 0 or more")
    require("h", values, values <= MAX_H, f"must be at most {MAX_H:g}")
    return values


def probability(name: str, given: ArrayLike) -> Floats:
    values = numbers(name, given)
    require(name, values, (values > SMALLEST_PROBABILITY) & (values < 1), "must lie strictly between 0 and 1")
    return values


def alternative(given: str) -> str:
    """In any letter case, and also as R spells it."""
    word = re.sub(r"[\s._]+", "-", str(given).strip().lower())
    if word not in SIDES:
        raise InputError(f"alternative must be greater, less or two-sided, not {str(given)[:40]!r}")
    return word


def describe_test(alternative: str, alpha: float | None) -> str:
    kind = "Two-sided Wald test" if alternative == "two-sided" else "One-sided Wald test"
    aim = {"greater": "for theta above arm 0's", "less": "for theta below arm 0's"}.get(alternative, "against arm 0")
    return f"{kind} {aim}" + ("" if alpha is None else f", at level {alpha:g}")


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


def rule_constants(model: Model, h: Floats | float | None, axes: int = 1) -> dict[str, Any]:
    """The numbers that a rule names. One that differs between the arms has them first, and `axes` more axes."""
    by_arm = {symbol.name: dict(model.values)[symbol.name] for symbol, _ in model.scores.parameters}
    values: dict[str, Any] = {"K": np.float64(model.arms), "h": h}
    for name, items in (by_arm | {"w_a": model.weights}).items():
        column = np.array(items, float)
        values[name] = column.reshape(-1, *[1] * axes) if np.ptp(column) else column[0]
    return values


def plain(value: Any, whole: bool = False) -> Any:
    """A result as JSON holds it: lists, and None where there is no finite number."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, whole) for item in value]
    if isinstance(value, float):
        return None if not math.isfinite(value) else int(value) if whole and value.is_integer() else value
    return value
