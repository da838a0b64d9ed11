"""Simulation as a witness for or against the paper's main formulas."""

import math
from dataclasses import asdict, astuple, dataclass
from typing import Any

import numpy as np

from budsym.support.display import Displayed, Row
from budsym.support.workers import Progress
from budsym.trials.design.driver import DEFAULT_POWER
from budsym.trials.simulate.driver import simulate_trials
from budsym.trials.witness.curves import Rejections, trace_rejections
from budsym.trials.witness.scenarios import PaperScenario, paper_scenarios

TRIALS = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Evidence(Displayed):
    """One quantity in one scenario. `printed` is the value there of the formula in the claim with the id `claim`."""

    scenario: str
    claim: str
    quantity: str
    printed: float
    derived: float
    simulated: float
    standard_error: float
    trials: int

    @property
    def cells(self) -> tuple[str, ...]:
        """The three values, to the second digit of the error."""
        places = max(1 - math.floor(math.log10(self.standard_error or 1e-3)), 0)
        values = (self.printed, self.derived, self.simulated)
        shown = 0 if all(value.is_integer() for value in values) else places  # sample sizes are whole
        printed, derived, simulated = (f"{value:.{shown}f}" for value in values)
        return printed, derived, f"{simulated} ± {self.standard_error:.{places}f}"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def rows(self) -> list[Row]:
        return [self.to_dict()]

    def _gist(self) -> str:
        return "{}: printed {}, derived {}, simulated {}".format(self.quantity, *self.cells)

    def __hash__(self) -> int:
        return hash(astuple(self))


class EvidenceTable(Displayed, tuple[Evidence, ...]):
    """A tuple that shows itself as a table."""

    __hash__ = tuple.__hash__

    def rows(self) -> list[Row]:
        return [each.to_dict() for each in self]

    def _gist(self) -> str:
        return f"{len(self)} figures in {len({each.scenario for each in self})} scenarios"


def witness_paper(*, trials: int = TRIALS, seed: int = 0, progress: Progress | None = None) -> EvidenceTable:
    """Theorem 1, Corollary 2, the power and the sample size in each of the paper's three scenarios."""
    scenarios = [scenario for scenario in paper_scenarios() if scenario.power_at]
    rows: list[Evidence] = []
    for done, scenario in enumerate(scenarios, 1):
        found = _variances(scenario, trials, seed) + _tests(scenario, trials, seed)
        for claim, quantity, values in found:
            printed, derived, simulated, error = map(float, values)
            rows.append(Evidence(scenario.title, claim, quantity, printed, derived, simulated, error, trials))
        if progress:
            progress(done, len(scenarios))
    return EvidenceTable(rows)


Figures = tuple[str, str, tuple[float, float, float, float]]


def _variances(scenario: PaperScenario, trials: int, seed: int) -> list[Figures]:
    s = scenario.setup
    run = simulate_trials(
        s.model, s.theta, s.h, s.n, trials=trials, seed=seed, prior_n=s.prior_n, prior_mean=s.prior_mean
    )
    return [
        (
            claim,
            f"{title}, n = {s.n:,}",
            (
                scenario.printed(claim),
                getattr(scenario.derived, key)[1, 1],
                getattr(run, key)[1, 1],
                run.standard_error[key][1, 1],
            ),
        )
        for claim, key, title in (
            ("theorem-1", "cov_randomization", "Theorem 1: variance of the probability"),
            ("corollary-2", "cov_allocation", "Corollary 2: variance of the share"),
        )
    ]


def _tests(scenario: PaperScenario, trials: int, seed: int) -> list[Figures]:
    setup, n = scenario.setup, scenario.power_at
    assert n is not None
    printed = math.ceil(scenario.printed("sample-size", beta=round(1 - DEFAULT_POWER, 12)))
    derived = int(scenario.derived.sample_size[0])
    curve = trace_rejections(setup, list(range(1, 2 * max(derived, n) + 1)), trials, seed)

    def at(size: int) -> tuple[float, float, float]:
        return curve.derived[size - 1, 0], curve.simulated[size - 1, 0], curve.error[size - 1, 0]

    return [
        ("power", f"Power, n = {n}", (scenario.printed("power", t=n), *at(n))),
        ("sample-size", f"Sample size for power {DEFAULT_POWER:g}", (printed, derived, *_size_needed(curve))),
        *(
            (
                "sample-size",
                f"Power at the {which} size formula's n = {size}",
                (scenario.printed("power", t=size), *at(size)),
            )
            for which, size in (("printed", printed), ("derived", derived))
        ),
    ]


def _size_needed(curve: Rejections) -> tuple[float, float]:
    """The first size whose simulated power is enough. Its error is the power's, over the curve's slope."""
    power = curve.simulated[:, 0]
    index = int(np.argmax(power >= DEFAULT_POWER))
    reach = max(index // 5, 1)
    low, high = max(index - reach, 0), min(index + reach, len(power) - 1)
    return curve.sizes[index], curve.error[index, 0] * (high - low) / (power[high] - power[low])
