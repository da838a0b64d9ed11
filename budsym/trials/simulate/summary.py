"""What a simulation or an enumeration found."""

from dataclasses import dataclass, fields
from typing import Any

from budsym.support.display import Row
from budsym.trials.model.scenario import describe_test, plain
from budsym.trials.scenarios.output import TabularResult, by_arm, html_tables, short
from budsym.trials.simulate.record import SimulationRecord
from budsym.trials.simulate.tables import assumptions, method, simulated_figures, simulation_table


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(SimulationRecord, TabularResult):
    """The trial after `n` patients. Covariances are multiplied by n; lists run from the control up.

    `power` is the rejection rate of each treatment's test. `untestable` is the fraction of trials in which
    that test met an empty arm or a zero variance, and so did not reject. `standard_error` holds the Monte
    Carlo error of each estimate. `allocation_distribution` is None unless the trial was enumerated, and so is
    `type_one_error` outside a `Design`. `statistics` gives each statistic's `mean`, its `variance` times n, and
    their `standard_error`; they are NaN if it has no value in some trials, whose fraction is `undefined`.
    """

    def to_dict(self) -> dict[str, Any]:
        return {each.name: plain(getattr(self, each.name)) for each in fields(self)} | {"exact": self.exact}

    def rows(self) -> list[Row]:
        """One row. A key ends in its arm's number, and `se_` marks a standard error."""
        row: Row = by_arm("theta", self.theta)
        row |= {key: getattr(self, key) for key in ("h", "n", "alpha", "alternative")}
        row |= simulated_figures(self) | {"burn_in": self.burn_in}
        if self.prior_n is not None:
            row |= by_arm("prior_n", self.prior_n) | by_arm("prior_mean", self.prior_mean)
        return [row | by_arm("law", self.laws) | {"model": self.model}]

    def _gist(self) -> str:
        power = short(f"{value:.4f}" for value in self.power)
        return f"power {power} with {self.n} patients; {'exact' if self.exact else method(self)}"

    def _repr_html_(self) -> str:
        table = simulation_table(describe_test(self.alternative, self.alpha), self, simulated_figures(self), {})
        return html_tables(f"{self.model}; n = {self.n}; {method(self)}", [table], assumptions(self))
