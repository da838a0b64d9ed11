"""The derived quantities of a rule that is given by its score, as named terms."""

from typing import Any

import numpy as np
import sympy as sp

from budsym.algebra.space import Condition
from budsym.algebra.special import Tabulated
from budsym.codegen import stable
from budsym.codegen.formulas import Formulas
from budsym.language.arrays import compute
from budsym.language.terms import Apply, Number, Symbol, Term, relation
from budsym.support.errors import InputError
from budsym.support.names import Name, is_subscripted, split_name
from budsym.trials.derive.equilibrium import NOT_SMOOTH, REGULAR
from budsym.trials.derive.record import Derivation
from budsym.trials.model.model import Model


class ScoreFormulas(Formulas):
    def __init__(self, model: Model, derivation: Derivation) -> None:
        limits, regime = derivation._limits, derivation._regime
        assert regime is not None
        if limits is None:
            raise InputError(f"rule {model.scores.name}: there is no formula to generate, since {regime.obstacle}")
        self._derivation, self._regime, self._weights = derivation, regime, limits.scores.rho_weights
        self._start(model, limits)
        self.has_limit_law, self.has_recursion = not regime.obstacle, not (regime.obstacle or model.family.density)
        n = self.notation
        rest = [each for each in n.definitions if each not in self._spelt and not is_subscripted(each.name, "rho")]
        if self._weights is None or any(n.definitions[symbol].has(Tabulated) for symbol in rest):
            what = "limit shares have" if self._weights is None else "covariance has"
            raise InputError(
                f"rule {model.scores.name}: its {what} no closed form, so there is no formula to generate; "
                "budsym design gives the numbers"
            )
        assert derivation._history is not None
        self._history = history = derivation._history
        self._spelt |= {each: _without_time(each) for each in (*history.phat[1:], *history.mean)}
        self.definitions |= {symbol.name: self.term(n.definitions[symbol]) for symbol in rest}
        for arm, weight in enumerate(self._weights):
            self.definitions[f"odds_{arm}"] = self.term(weight)
            self.definitions[f"rho_{arm}"] = Apply("div", (Symbol(f"odds_{arm}"), Symbol("odds_total")))
        self.definitions["odds_total"] = Apply("add", tuple(Symbol(f"odds_{arm}") for arm in n.labels))
        for subject in ("allocation", "randomization") if self.has_limit_law else ():
            matrix = getattr(limits, f"cov_{subject}")
            self.definitions |= {f"{subject}_{a}_{b}": self.term(matrix[a, b]) for a in n.labels for b in n.labels[a:]}
        self.lower_bound = limits.B if limits.has_gradient else None
        self.needs = self.conditions(regime.conditions_for(NOT_SMOOTH))
        self.needs += self.conditions([Condition(sp.Symbol(f"rho_{arm}"), ">") for arm in n.labels])
        self.needs += [relation(self.term(score), Number(0), ">=") for score in limits.scores.doubtful_ends()]
        self.stability = self.conditions(regime.conditions.get(REGULAR, ()))
        self._require_known_domain()

    def _require_known_domain(self) -> None:
        """Generated code has only formulas to go by, so they must rule out every sample point that fails."""
        regime = self._regime

        def value(term: Term, known: dict[str, Any]) -> Any:
            for key in (term.names() & self.definitions.keys()) - known.keys():
                known[key] = value(self.definitions[key], known)
            return compute(term, known)

        tried = zip(regime.samples, regime.found.status, regime.found.cause, strict=True)
        for point, status, cause in (*tried, *regime.further_failures()):
            if status < regime.best:
                known = {self.spelt(symbol).name: np.float64(number) for symbol, number in point.items()}
                with np.errstate(all="ignore"):
                    if all(value(term, known) for term in self.needs + self.stability * int(status > NOT_SMOOTH)):
                        raise InputError(
                            f"rule {self.model.scores.name}: for some arguments {cause}, and no formula was found "
                            "that says for which. Give its parameters values, or use budsym design"
                        )

    def drift(self) -> tuple[list[sp.Symbol], list[Term]]:
        history = self._history
        state = [*history.phat[1:], *history.mean[1:], history.mean[0]]
        for arm, outcome in enumerate(self.outcomes):
            self.definitions[f"V_t_{arm}"] = stable.variance(outcome, self.spelt(history.mean[arm]))
        self.definitions["p_0"] = self.term(history.phat[0])
        return list(map(self.spelt, state)), self.named("drift", list(self._derivation["drift"].formula))


def _without_time(symbol: sp.Symbol) -> sp.Symbol:
    """The phat_1 that generated code has for phat_t_1."""
    name = split_name(symbol.name)
    return sp.Symbol(str(Name(name.stem, (name.last,))))
