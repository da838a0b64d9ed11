"""The paper's scenarios, and its printed formulas' values in them."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from budsym.algebra.balls import evaluate
from budsym.claims.files import frozen, paper_path, read_claims
from budsym.decide.lowering.problems import declared
from budsym.language.problem import Problem
from budsym.support.files import shipped
from budsym.support.tables import read_table
from budsym.trials.design.driver import Design, design_trial
from budsym.trials.model.model import Model
from budsym.trials.simulate.preparation import Setup, prepare
from budsym.trials.theory.subject import TrialSubject

LEVEL = 0.05


@dataclass(frozen=True)
class PaperScenario:
    name: str
    setup: Setup
    power_at: int | None  # None beyond the NEF, where the paper gives only the limit

    @property
    def title(self) -> str:
        return f"{self.name}, θ = ({', '.join(f'{mean:g}' for mean in self.setup.theta)}), h = {self.setup.h:g}"

    @cached_property
    def derived(self) -> Design:
        return design_trial(self.setup.model, self.setup.theta, self.setup.h, alpha=self.setup.alpha)

    def printed(self, claim: str, **more: float) -> float:
        """The right side of one of the paper's claims here; it must be one that is as printed."""
        setup = self.setup
        context = declared(Problem(subject=TrialSubject(setup.model)))
        values = {"theta_0": setup.theta[0], "theta_1": setup.theta[1], "h": setup.h, "alpha": setup.alpha}
        formula = context.builder().scalar(context.scope.read(_statements()[claim])[0].args[-1])
        return float(evaluate(formula, context.space, context.point(frozen(values | more))))


@cache
def _statements() -> dict[str, str]:
    return {claim.id: claim.statement for claim in read_claims(paper_path()).claims if claim.basis == "printed"}


def paper_scenarios() -> list[PaperScenario]:
    scenarios = []
    for section in read_table(shipped("scenarios.toml")).sections("scenario"):
        given = section.values
        model, theta = Model(given["family"], given.get("params")), np.array(given["theta"], float)
        setup = prepare(model, theta, given["h"], given["n"], LEVEL, given.get("prior_n"), given.get("prior_mean"))
        scenarios.append(PaperScenario(given["name"], setup, given.get("power_at")))
    return scenarios
