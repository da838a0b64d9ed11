"""Warnings that a trial is too small for the limit formulas."""

import numpy as np

from budsym.model.model import Model
from budsym.model.scenario import Floats

FEW_PATIENTS, FEW_EVENTS = 30, 10


def small_counts(model: Model, means: Floats, patients: Floats, at: str) -> list[str]:
    """One warning for each kind of count that is too small somewhere, naming the smallest."""
    events = np.full(patients.shape, np.inf)
    for arm, outcome in enumerate(model.outcomes):
        if (morris := outcome.morris) and morris.is_lattice:
            rate = (means[..., arm] - float(morris.shift)) / float(morris.scale)
            rate = np.minimum(rate, float(morris.power) - rate) if morris.kind == "binomial" else rate
            events[..., arm] = patients[..., arm] * rate
    binary = any(outcome.morris and outcome.morris.kind == "binomial" for outcome in model.outcomes)
    kinds = ((patients, FEW_PATIENTS, "patients"), (events, FEW_EVENTS, "of its rarer outcome" if binary else "events"))
    warnings = []
    for counts, few, what in kinds:
        if (counts < few).any():
            *where, arm = map(int, np.unravel_index(np.nanargmin(counts), counts.shape))
            scenario_index = f" in scenario {', '.join(map(str, where))}" if where else ""
            warnings.append(
                f"At {at}, arm {arm} expects only {np.nanmin(counts):.3g} {what}{scenario_index}. "
                f"Below {few} the limit formulas can be far off; simulate."
            )
    return warnings
