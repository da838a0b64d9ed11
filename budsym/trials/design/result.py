"""A design's figures."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from budsym.support.display import Row
from budsym.trials.design.tables import answer_tables, caption, design_row
from budsym.trials.model.rule_files import BUD
from budsym.trials.model.scenario import Floats, plain
from budsym.trials.scenarios.output import Tabulated, figure, html_tables, short
from budsym.trials.simulate.summary import Simulation

_COUNTS = ("n", "sample_size")


@dataclass(frozen=True, repr=False, eq=False)
class Design(Tabulated):
    """Arrays have the scenarios' axes first, and then the arms' or the treatments'.

    What needs `n` is None without it. `sample_size` is the trial's total, rounded up, and NaN for a treatment
    that is no better than the control. What the theory does not give in a scenario is NaN, and `warnings` says
    why. `eigenvalues` are those of the Jacobian's block for the shares; the rest are 1. `statistics` gives each
    statistic's `limit`, its `gradient` by variable, and its `variance` times n.

    `simulation` is the trial itself, if it was asked for; with several scenarios it is an array of them.
    `equal_randomization` has the `sample_size`, `power`, `mean_outcome`, `expected_outcome` and `simulation` of
    the same trial with equal probabilities for all arms.
    """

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

    def to_dict(self) -> dict[str, Any]:
        found = {each.name: plain(getattr(self, each.name), each.name in _COUNTS) for each in fields(self)}
        equal = {key: plain(value, key in _COUNTS) for key, value in self.equal_randomization.items()}
        return found | {"equal_randomization": equal}

    def rows(self) -> list[Row]:
        """One for each scenario. A key ends in its arm's number, and `equal_` marks equal randomization."""
        return [design_row(self, index) for index in np.ndindex(self.rho.shape[:-1])]

    def _gist(self) -> str:
        if self.rho.ndim > 1:
            return f"{self.rho[..., 0].size} scenarios of {self.model}"
        gist = f"sample size {short(map(figure, self.sample_size))} for power {self.target_power:g}"
        if self.power is None:
            return gist
        return f"{gist}; power {short(figure(value, '.4f') for value in self.power)} with {self.n:.15g} patients"

    def _repr_html_(self) -> str:
        return html_tables(caption(self), answer_tables(self), (*self.warnings, *self.notes))
