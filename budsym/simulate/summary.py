"""What a simulation or an enumeration found."""

from dataclasses import dataclass, fields
from typing import Any

from budsym.model.scenario import plain
from budsym.simulate.laws import Floats


@dataclass(frozen=True)
class Simulation:
    """The trial after `n` patients. Covariances are multiplied by n; lists run from the control up.

    `power` is the rejection rate of each treatment's test. `untestable` is the fraction of trials in which
    that test met an empty arm or a zero variance, and so did not reject. `standard_error` holds the Monte
    Carlo error of each estimate. The last two fields are None unless the trial was enumerated.
    """

    model: str
    theta: Floats
    h: float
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

    @property
    def exact(self) -> bool:
        return self.trials is None

    def to_dict(self) -> dict[str, Any]:
        return {field.name: plain(getattr(self, field.name)) for field in fields(self)} | {"exact": self.exact}
