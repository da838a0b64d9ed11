"""A design's figures."""

from dataclasses import dataclass, fields
from typing import Any

from budsym.support.display import Row
from budsym.trials.design.record import DesignRecord
from budsym.trials.design.tables import answer_tables, caption, design_rows
from budsym.trials.model.scenario import plain
from budsym.trials.scenarios.output import TabularResult, figure, html_tables, short

_COUNTS = ("n", "sample_size")


@dataclass(frozen=True, repr=False, eq=False)
class Design(DesignRecord, TabularResult):
    """Arrays have the scenarios' axes first, and then the arms' or the treatments'.

    What needs `n` is None without it. `sample_size` is the trial's total, rounded up, and NaN for a treatment
    that is no better than the control. What the theory does not give in a scenario is NaN, and `warnings` says
    why. `eigenvalues` are those of the Jacobian's block for the shares; the rest are 1. `statistics` gives each
    statistic's `limit`, its `gradient` by variable, and its `variance` times n.

    `simulation` is the trial itself, if it was asked for; with several scenarios it is an array of them.
    `equal_randomization` has the `sample_size`, `power`, `mean_outcome`, `expected_outcome` and `simulation` of
    the same trial with equal probabilities for all arms.
    """

    def to_dict(self) -> dict[str, Any]:
        found = {each.name: plain(getattr(self, each.name), each.name in _COUNTS) for each in fields(self)}
        equal = {key: plain(value, key in _COUNTS) for key, value in self.equal_randomization.items()}
        return found | {"equal_randomization": equal}

    def rows(self) -> list[Row]:
        """One for each scenario. A key ends in its arm's number, and `equal_` marks equal randomization."""
        return design_rows(self)

    def _gist(self) -> str:
        if self.rho.ndim > 1:
            return f"{self.rho[..., 0].size} scenarios of {self.model}"
        gist = f"sample size {short(map(figure, self.sample_size))} for power {self.target_power:g}"
        if self.power is None:
            return gist
        return f"{gist}; power {short(figure(value, '.4f') for value in self.power)} with {self.n:.15g} patients"

    def _repr_html_(self) -> str:
        return html_tables(caption(self), answer_tables(self), (*self.warnings, *self.notes))
