"""The numbers that a simulation found. `tables` lays them out, and `summary.Simulation` joins the two."""

from dataclasses import dataclass, field
from typing import Any

from budsym.trials.simulate.laws import Floats


@dataclass(frozen=True, repr=False, eq=False)
class SimulationRecord:
    """The fields of a `Simulation`, which documents them."""

    model: str
    theta: Floats
    h: float | None
    n: int
    alpha: float
    prior_n: Floats | None
    prior_mean: Floats | None
    trials: int | None
    seed: int | None
    mean_allocation: Floats
    cov_allocation: Floats
    mean_randomization: Floats
    cov_randomization: Floats
    power: Floats
    untestable: Floats
    standard_error: dict[str, Floats]
    type_one_error: Floats | None = None  # with both arms at the control's mean
    allocation_distribution: Floats | None = None  # the probability of 0, 1, ..., n patients on arm 1
    burn_in: int = 0
    statistics: dict[str, dict[str, Any]] = field(default_factory=dict)
    alternative: str = "greater"
    laws: tuple[str, ...] = ()  # what each arm's outcomes are drawn from
    patients_range: Floats | None = None  # by arm, the 2.5% and 97.5% quantiles of its patients

    @property
    def exact(self) -> bool:
        return self.trials is None
