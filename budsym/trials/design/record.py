"""The numbers of a design. `tables` lays them out, and `result.Design` joins the two."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from budsym.trials.model.rule_files import BUD
from budsym.trials.model.scenario import Floats
from budsym.trials.simulate.summary import Simulation


@dataclass(frozen=True, repr=False, eq=False)
class DesignRecord:
    """The fields of a `Design`, which documents them."""

    model: str
    theta: Floats
    h: Floats | None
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
    rule: str = BUD
    lower_bound: Floats = field(default_factory=lambda: np.empty(0))
    eigenvalues: Floats = field(default_factory=lambda: np.empty(0))
    statistics: dict[str, dict[str, Any]] = field(default_factory=dict)
    alternative: str = "greater"
    outcome_means: Floats = field(default_factory=lambda: np.empty(0))  # θ, unless the family is a density
    variances: Floats = field(default_factory=lambda: np.empty(0))  # V(θ), or for a density 1/I(θ)
    mean_outcome: Floats = field(default_factory=lambda: np.empty(0))  # of a patient
    expected_outcome: Floats | None = None  # of all n together
    equal_randomization: dict[str, Any] = field(default_factory=dict)
    simulation: Simulation | Any = None
