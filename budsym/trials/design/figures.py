"""A design's figures from the limit law of any rule, with the reasons for those that it does not give."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from budsym.support.errors import InputError
from budsym.trials.derive.equilibrium import NO_LIMIT, REGULAR
from budsym.trials.derive.scenarios import Scenarios
from budsym.trials.design.any_rule import LimitLaw
from budsym.trials.design.cautions import Place, first_of
from budsym.trials.design.statistics import delta_method
from budsym.trials.model import scenario
from budsym.trials.model.model import Model
from budsym.trials.model.scenario import Floats
from budsym.trials.model.statistics import Statistic

_ARMS_AT_A_TIME = 4_000  # over all scenarios; each arm is tried at a grid of shares


def figures(
    model: Model, values: dict[str, Floats], statistics: Sequence[Statistic], rho: Floats | None, place: Place
) -> tuple[dict[str, Any], list[str]]:
    """`values` are broadcast already. Given the BUD's `rho`, only what its own program lacks is computed."""
    shape, flat = values["h"].shape, {key: value.ravel() for key, value in values.items()}
    theta = np.array([flat[f"theta_{arm}"] for arm in range(model.arms)])
    size, parts = _ARMS_AT_A_TIME // model.arms, []
    with np.errstate(all="ignore"):
        for start in range(0, max(theta.shape[1], 1), size):
            part = slice(start, start + size)
            known = None if rho is None else rho.reshape(-1, model.arms)[part].T
            law = LimitLaw(Scenarios(model, theta[:, part], {"h": flat["h"][part]}), known)
            found = _of_a_rule(law) if rho is None else {}
            found |= {
                "lower_bound": law.lower_bound,
                "eigenvalues": law.found.eigenvalues,
                "variances": law.variances.T,
            }
            found |= {"status": law.found.status, "cause": np.array(law.found.cause, object)}
            parts.append(found | {"statistics": {each.name: delta_method(each, law) for each in statistics}})
    results = _joined(parts, shape)
    return results, _obstacles(model, results, place)


def _joined(parts: list[Any], shape: tuple[int, ...]) -> Any:
    if isinstance(parts[0], dict):
        return {key: _joined([part[key] for part in parts], shape) for key in parts[0]}
    return np.concatenate(parts).reshape(shape + parts[0].shape[1:])


def _of_a_rule(law: LimitLaw) -> dict[str, Any]:
    if not ((law.variances > scenario.SMALLEST_VARIANCE) & (law.variances < scenario.LARGEST_VARIANCE)).all():
        raise InputError(f"theta: {scenario.EXTREME_VARIANCE}")
    return {"rho": law.rho.T, "covariances": np.stack(law.covariances(), 1)}


def _obstacles(model: Model, results: dict[str, Any], place: Place) -> list[str]:
    status, cause, warnings = results["status"], results["cause"], []
    if status.size and (status == NO_LIMIT).all():
        raise InputError(f"rule {model.scores.name}: {cause.flat[0]}")
    for kind in np.unique(status[status != REGULAR]):
        index, where = first_of(status == kind, place)
        warnings.append(f"{'Nothing' if kind == NO_LIMIT else 'No variance'} is given{where}: {cause[index]}.")
    for name, found in results["statistics"].items():
        if (lost := np.isnan(found["limit"]) & (status != NO_LIMIT)).any():
            reason = "at the rule's limit it has no value, or it or a probability in it jumps"
            warnings.append(f"{name} has no limit and no variance{first_of(lost, place)[1]}: {reason}.")
        if (rough := ~found.pop("smooth") & ~np.isnan(found["limit"])).any():
            warnings.append(f"{name} has no variance{first_of(rough, place)[1]}: it has no derivative at the limit.")
        if (flat := found["variance"] == 0).any():
            where = first_of(flat, place)[1]
            warnings.append(f"{name} has a degenerate limit{where}: its gradient is zero, so n·variance tends to 0.")
    return warnings
