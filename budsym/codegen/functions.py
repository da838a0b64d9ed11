"""The functions of a generated module: their arguments, results and domains."""

from collections.abc import Sequence

import sympy as sp

from budsym.algebra.space import UNIT
from budsym.codegen import domain
from budsym.codegen.formulas import Formulas
from budsym.codegen.program import GeneratedFunction
from budsym.codegen.sharing import Sharing
from budsym.language.terms import Apply, Number, Symbol, Term, call, relation
from budsym.trials.derive.delta_method import Linearised
from budsym.trials.model.scenario import MAX_H, SMALLEST_PROBABILITY

_SMALLEST_ALPHA = Number(SMALLEST_PROBABILITY)
_H, _N, _ALPHA, _POWER = map(Symbol, ("h", "n", "alpha", "power"))
_ZERO, _ONE = Number(0), Number(1)
_POSITIVE_H = relation(_H, _ZERO, ">")
_SUBJECTS = {"allocation": "share of patients", "randomization": "randomization probability"}


class Functions:
    def __init__(self, formulas: Formulas, inputs: Sequence[str] = ()) -> None:
        """`inputs` are named quantities that the caller supplies."""
        self._formulas, n = formulas, formulas.notation
        self._arms = formulas.model.arms
        parameters = {formulas.parameters[symbol]: span for symbol, span in formulas.model.symbols}
        tuning = ["h"] * formulas.model.uses_h
        self._arguments = (*map(str, n.theta), *tuning, *map(str, parameters), *inputs)
        self._conditions = [domain.between(_H, _ZERO, Number(MAX_H), ">= <=") for _ in tuning]
        for symbol, span in parameters.items():
            self._conditions += domain.in_range(symbol, span)
        for arm, (outcome, weight) in enumerate(zip(formulas.outcomes, formulas.model.weights, strict=True)):
            variance = Symbol(f"V_{arm}")
            self._conditions += domain.is_a_family(outcome) + domain.in_mean_domain(outcome, n.theta[arm], variance)
            if weight != 1:
                self._conditions.append(domain.usable_variance(Apply("mul", (formulas.term(weight), variance))))
        self._conditions += formulas.needs
        self._conjectured = " (conjectured)" if formulas.model.family.density else ""

    def _function(
        self,
        title: str,
        summary: str,
        outputs: Sequence[Term],
        shape: tuple[int, ...] = (),
        extra: Sequence[str] = (),
        conditions: Sequence[Term] = (),
    ) -> GeneratedFunction:
        wanted = [*dict.fromkeys([*self._conditions, *conditions])]
        sharing = Sharing(self._formulas.definitions, [*wanted, *outputs])
        checks, results = (tuple(map(sharing.rewrite, terms)) for terms in (wanted, outputs))
        arguments = (*self._arguments, *extra)
        return GeneratedFunction(
            title, summary, arguments, tuple(sharing.assignments), domain.needed(checks), results, shape
        )

    def all(self) -> tuple[GeneratedFunction, ...]:
        labels = range(self._arms)
        shares = [
            self._function(f"rho_{a}", f"The limit of arm {a}'s share of patients.", [Symbol(f"rho_{a}")])
            for a in labels
        ]
        formulas = self._formulas
        subjects = _SUBJECTS if formulas.has_limit_law else ()
        spreads = [make(subject) for make in (self._variance, self._covariance) for subject in subjects]
        if formulas.lower_bound is not None:
            entries = formulas.named("entry", list(formulas.lower_bound), self._arms)
            summary = "The least covariance of the shares, times n, of any rule with this limit."
            spreads.append(self._function("lower_bound", summary, entries, (self._arms, self._arms)))
        recursion = [self._drift(), *self._matrices()] if formulas.has_recursion else []
        recursion += [self._gradient()] if recursion and formulas.model.is_bud else []
        return (*shares, self.rho(), *spreads, *recursion, self.power(), self.sample_size())

    def statistic(self, title: str, g: Linearised, variance: sp.Expr | None) -> list[GeneratedFunction]:
        formulas, needs = self._formulas, self._formulas.conditions(g.conditions)
        found = [self._function(title, f"The limit of {title}.", formulas.named("entry", [g.limit]), conditions=needs)]
        if variance is not None:
            summary = f"The limit of n times the variance of {title}{self._conjectured * g.needs_the_shares}."
            needs += formulas.stability * g.needs_the_shares
            found.append(self._function(f"var_{title}", summary, formulas.named("entry", [variance]), conditions=needs))
        return found

    def rho(self) -> GeneratedFunction:
        shares = [Symbol(f"rho_{arm}") for arm in range(self._arms)]
        return self._function("rho", "The limits of all arms' shares, the control first.", shares, (self._arms,))

    def _variance(self, subject: str) -> GeneratedFunction:
        summary = f"The limit of n times the variance of arm 1's {_SUBJECTS[subject]}{self._conjectured}."
        return self._function(
            f"var_{subject}", summary, [Symbol(f"{subject}_1_1")], conditions=self._formulas.stability
        )

    def _entries(self, subject: str) -> list[Term]:
        labels = range(self._arms)
        return [Symbol(f"{subject}_{min(a, b)}_{max(a, b)}") for a in labels for b in labels]

    def _covariance(self, subject: str) -> GeneratedFunction:
        summary = f"The limit of n times all arms' {subject} covariances{self._conjectured}."
        return self._function(
            f"cov_{subject}",
            summary,
            self._entries(subject),
            (self._arms, self._arms),
            conditions=self._formulas.stability,
        )

    def covariances(self) -> GeneratedFunction:
        """Both at once, since they share most of their work."""
        entries = [entry for subject in _SUBJECTS for entry in self._entries(subject)]
        return self._function("covariances", "", entries, (len(_SUBJECTS), self._arms, self._arms))

    def _drift(self) -> GeneratedFunction:
        state, drift = self._formulas.drift()
        probabilities, means = state[: self._arms - 1], [state[-1], *state[self._arms - 1 : -1]]
        is_bud = self._formulas.model.is_bud
        conditions = [*[_POSITIVE_H] * is_bud, relation(Symbol("p_0"), _ZERO, ">")]
        conditions += [condition for p in probabilities for condition in domain.in_range(p, UNIT)]
        for arm, outcome in enumerate(self._formulas.outcomes):
            conditions += domain.in_mean_domain(outcome, means[arm], Symbol(f"V_t_{arm}"))
        summary = "The drift of the recursion at a state." + " It needs h > 0." * is_bud
        return self._function("drift", summary, drift, (len(drift),), list(map(str, state)), conditions)

    def _matrices(self) -> list[GeneratedFunction]:
        limits, stability = self._formulas.limits, self._formulas.stability
        return [
            self._function(
                title,
                summary,
                self._formulas.named(stem, list(matrix), matrix.cols),
                matrix.shape,
                conditions=stability * (stem == "Sigma"),
            )
            for title, stem, matrix, summary in (
                ("jacobian", "J", limits.jacobian, "The Jacobian of the drift at its stationary point."),
                ("gamma_matrix", "Gamma", limits.noise, "The covariance of one step at the stationary point."),
                ("sigma_matrix", "Sigma", limits.covariance, "The limit of n times the state's covariance."),
            )
        ]

    def _gradient(self) -> GeneratedFunction:
        entries = self._formulas.named("grad_f", list(self._formulas.limits.gradient(1)))
        summary = "The gradient of arm 1's share in the state. It needs h > 0."
        return self._function("grad_f", summary, entries, (len(entries),), conditions=[_POSITIVE_H])

    def _per_treatment(
        self, title: str, summary: str, outputs: list[Term], extra: dict[str, Term]
    ) -> GeneratedFunction:
        shape = () if self._arms == 2 else (self._arms - 1,)
        return self._function(title, summary, outputs, shape, list(extra), list(extra.values()))

    def power(self) -> GeneratedFunction:
        values: list[sp.Expr] = [self._formulas.limits.power(arm) for arm in range(1, self._arms)]
        extra = {"n": domain.between(_N, _ZERO, Symbol("oo")), "alpha": domain.between(_ALPHA, _SMALLEST_ALPHA, _ONE)}
        summary = "The power of the one-sided Wald test against the control, with n patients in all."
        return self._per_treatment("power", summary, self._formulas.named("entry", values), extra)

    def sample_size(self) -> GeneratedFunction:
        treated, formulas = range(1, self._arms), self._formulas
        sizes = formulas.named("entry", [formulas.limits.sample_size(arm) for arm in treated])
        effects = (relation(Symbol(f"theta_{arm}"), Symbol("theta_0"), ">") for arm in treated)
        outputs = [call("when", effect, size) for effect, size in zip(effects, sizes, strict=True)]
        extra = {"alpha": domain.between(_ALPHA, _SMALLEST_ALPHA, _ONE), "power": domain.between(_POWER, _ALPHA, _ONE)}
        summary = "The trial's total size for this power, unrounded. NaN with no positive effect."
        return self._per_treatment("sample_size", summary, outputs, extra)
