"""The steps from the exact rule to the drift."""

from functools import cached_property

import sympy as sp

from budsym.language.printing.layout import show, summed
from budsym.language.terms import Apply, Symbol, entry
from budsym.trials.derive.equations import column, definitions, entries, equation, order
from budsym.trials.derive.gain import RESIDUAL
from budsym.trials.derive.indices import A, J, instantiate
from budsym.trials.derive.limits import Limits
from budsym.trials.derive.notation import History
from budsym.trials.derive.record import Step


class Recursion:
    def __init__(self, history: History, limits: Limits) -> None:
        self.history, self.notation, self.limits = history, history.notation, limits
        self.engine = self.notation.engine

    def _for_arm(self, formula: sp.Expr, a: int, j: int) -> sp.Expr:
        arms = self.history.arms
        term = instantiate(formula, {A: arms[a], J: arms[j]}).xreplace({RESIDUAL: self.history.outcome - arms[j].mean})
        backwards = arms[1].p - 1  # written as −(1 − p)
        return sp.Mul(-1, -backwards, term / backwards) if backwards in term.args else term

    @cached_property
    def increment(self) -> sp.ImmutableMatrix:
        chosen = self.history.chosen
        return column(
            sp.Add(*(chosen[j] * self._for_arm(self.engine.increment[part], a, j) for j in self.notation.labels))
            for part, a in self.limits.state
        )

    @cached_property
    def drift(self) -> sp.ImmutableMatrix:
        return column(
            sp.Add(*(self._for_arm(self.engine.drift[part], a, j) for j in self.notation.labels))
            for part, a in self.limits.state
        )

    @property
    def state(self) -> list[sp.Symbol]:
        return [(self.history.p, self.history.mean)[part][a] for part, a in self.limits.state]

    def rule_steps(self) -> list[Step]:
        n, history = self.notation, self.history
        proper = tuple(
            f"{prior} > {show(outcome.coefficients[2])}, so that the prior variance of θ is finite"
            for prior, outcome in zip(history.prior_n, n.model.outcomes, strict=True)
            if not outcome.coefficients[2].is_nonpositive
        )
        return [
            Step(
                "predictive_variance",
                "Predictive variance",
                "The variance of the next outcome on an arm, by the law of total variance under the conjugate prior.",
                column(n.definitions[sigma] ** 2 for sigma in history.sigma),
                definitions(n, [*history.variance, *history.slope]) + definitions(n, history.sigma, 2),
                proper,
                ("variance",),
            ),
            Step(
                "gain",
                "Exact information gain",
                "The expected fall in the arm's weighted posterior variance if it gets the next patient.",
                column(n.definitions[gain] for gain in history.gain),
                definitions(n, history.gain),
                proper,
                ("predictive_variance",),
            ),
            Step(
                "randomization",
                "Randomization probabilities",
                "The design rule: each arm's probability is proportional to a power of its gain.",
                column(n.definitions[p] for p in history.p),
                definitions(n, [*history.p[1:], history.p[0]]),
                uses=("gain",),
            ),
        ]

    def steps(self) -> list[Step]:
        n, history, t = self.notation, self.history, self.notation.t
        gain, shares_stay = self.engine.gain, ("every arm's share stays away from 0",)
        following = [(history.next_p, history.next_mean)[part][a] for part, a in self.limits.state]
        variance_changes = [history.chosen[a] * self._for_arm(gain.variance_rate, a, a) / t for a in n.labels]
        leading = [self._for_arm(gain.limit_predictive_variance, a, a) for a in n.labels]
        limit = [(n.rho, n.theta)[part][a] for part, a in self.limits.state]
        return [
            Step(
                "k",
                "Shares from probabilities",
                "Inverting the rule to leading order gives each arm's allocation share as 1/k.",
                column(n.definitions[k] for k in history.k),
                definitions(n, history.k)
                + tuple(equation(history.phat[a], summed(1 / history.k[a], order(t, 1))) for a in n.labels),
                ("h > 0", *shares_stay),
                ("randomization",),
            ),
            Step(
                "variance_recursion",
                "One step of the predictive variance",
                "The exact predictive variance and its change, expanded in 1/t (the paper's Lemma 1).",
                column(variance_changes),
                tuple(equation(history.sigma[a] ** 2, summed(leading[a], order(t, 1))) for a in n.labels)
                + tuple(
                    equation(history.next_sigma[a] ** 2, summed(history.sigma[a] ** 2, change, order(t, 2)))
                    for a, change in enumerate(variance_changes)
                ),
                shares_stay,
                ("predictive_variance", "k"),
            ),
            Step(
                "increment",
                "One step of the state",
                f"The exact update of the state ({', '.join(map(str, self.state))}), expanded in 1/t "
                "(the paper's Lemmas 1 and 2).",
                self.increment,
                tuple(
                    equation(after, summed(now, Apply("div", (entry("increment", i), Symbol(t.name))), order(t, 2)))
                    for i, (now, after) in enumerate(zip(self.state, following, strict=True), 1)
                )
                + entries("increment", self.increment),
                shares_stay,
                ("gain", "k"),
            ),
            Step(
                "drift",
                "Drift",
                "Minus the mean of the step, given the history and the true means.",
                self.drift,
                entries("drift", self.drift),
                uses=("increment",),
            ),
            Step(
                "stationary_point",
                "Stationary point",
                "The drift vanishes where each probability is its limit and each posterior mean the true mean.",
                column(limit),
                (equation("stationary_point", column(limit).T),),
                uses=("drift", "rho"),
            ),
        ]
