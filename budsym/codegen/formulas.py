"""A model's derived quantities as named terms in their stable form."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from budsym.algebra.space import Condition
from budsym.algebra.special import Tabulated
from budsym.codegen import stable
from budsym.codegen.covariances import define_covariances
from budsym.language.terms import Apply, Number, Symbol, Term, call, relation
from budsym.support.errors import InputError
from budsym.support.names import is_subscripted
from budsym.trials.derive.indices import J, instantiate
from budsym.trials.derive.limits import Limits
from budsym.trials.derive.notation import History, Notation
from budsym.trials.derive.recursion_steps import Recursion
from budsym.trials.model.family import Family
from budsym.trials.model.model import Model

_OUR_NAMES = re.compile(r"e|n|alpha|Q|(V|D|I|C|E|S|p|k|g|eta|odds|rest|temp|entry|allocation|randomization)_.*")


class Formulas:
    """`definitions` holds each named quantity. With `numeric_information`, a density's V and D are inputs."""

    def __init__(self, model: Model, numeric_information: bool = False) -> None:
        self._start(model, Limits(Notation(model, numeric_information)))
        self.has_limit_law, self.has_recursion = True, model.family.density is None
        self._define_shares()
        for arm, eta in enumerate(self.limits.eta):
            self._define(eta, f"eta_{arm}")
        if model.arms == 2:
            self._define(self.limits.Q, "Q")
            self._define_two_arm_covariances()
        else:
            self._define_covariances()

    def _start(self, model: Model, limits: Any) -> None:
        self.model, self.limits = model, limits
        self.notation: Notation = limits.notation
        n = self.notation
        self.lower_bound: sp.ImmutableMatrix | None = None
        self.needs: list[Term] = []  # for the limit to exist
        self.stability: list[Term] = []  # and for its variances
        self.definitions: dict[str, Term] = {}
        self.lacks_curvature = False  # in closed form
        # No declared name ends in an underscore, so a parameter that clashes with ours can take one.
        self.parameters = {
            symbol: sp.Symbol(symbol.name + "_" * bool(_OUR_NAMES.fullmatch(symbol.name)), **symbol.assumptions0)
            for symbol, _ in model.symbols
        }
        self._spelt = self.parameters | {n.t: sp.Symbol("n"), n.alpha: sp.Symbol("alpha")}
        self._spelt |= {n.beta: 1 - sp.Symbol("power")}
        self.outcomes = list(map(cache(self._renamed), model.outcomes))
        for arm in n.labels:
            self._define_spread(arm)

    def _renamed(self, outcome: Family) -> Family:
        renamed = outcome.at(self.parameters)
        return replace(renamed, parameters=tuple(dict.fromkeys(renamed.parameters)))

    def spelt(self, value: sp.Expr) -> sp.Expr:
        """In the names that generated code uses."""
        return value.xreplace(self._spelt)

    def term(self, value: sp.Expr) -> Term:
        value = stable.without_complements(value, self.notation.rho)
        return stable.numeric_tree(stable.lower_quantiles(self.spelt(value)))

    def conditions(self, conditions: Iterable[Condition]) -> list[Term]:
        sides = (abs(each.expression) if each.relation == "!=" else each.expression for each in conditions)
        return [relation(self.term(side), Number(0), ">") for side in sides]

    def named(self, stem: str, values: Sequence[sp.Expr], columns: int = 0) -> list[Term]:
        """A vector's entries, or those of a matrix with this many columns, each under a name of its own."""
        places = (divmod(index, columns) if columns else (index,) for index in range(len(values)))
        names = ["_".join([stem, *(str(index + 1) for index in place)]) for place in places]
        taken = {symbol.name for symbol in self.parameters.values()}
        names = [own + "_" * (own in taken) for own in names]
        self.definitions |= dict(zip(names, map(self.term, values), strict=True))
        return list(map(Symbol, names))

    def _define(self, symbol: sp.Expr, own_name: str, term: Term | None = None) -> None:
        """A quantity that the derivation wrote out, having no need of a name, is passed over."""
        if symbol in self.notation.definitions:
            self.definitions[own_name] = term or self.term(self.notation.definitions[symbol])
            self._spelt[symbol] = sp.Symbol(own_name, **symbol.assumptions0)

    def _define_spread(self, arm: int) -> None:
        n, outcome = self.notation, self.outcomes[arm]
        theta, sigma = n.theta[arm], n.sigma[arm]
        self._spelt[sigma] = sp.sqrt(sp.Symbol(f"V_{arm}", positive=True))
        if outcome.density is None:
            self.definitions[f"V_{arm}"] = stable.variance(outcome, theta)
            self._define(n.slope[arm], f"D_{arm}", stable.slope(outcome, theta))
        elif n.information:
            if n.definitions[n.information[arm]].has(Tabulated):
                raise InputError(
                    f"{outcome.name}: no closed form was found for its Fisher information, so there is no "
                    "formula to generate; budsym design gives its numbers by quadrature"
                )
            self._define(n.information[arm], f"I_{arm}")
            self.definitions[f"V_{arm}"] = self.term(n.definitions[sigma] ** 2)
            self._define(n.slope[arm], f"D_{arm}")
            if n.curvature and n.definitions.get(n.curvature[arm], sp.S.Zero).has(Tabulated):
                self.lacks_curvature = True
                self._define(
                    n.curvature[arm], str(n.curvature[arm]), call("when", relation(Number(0), Number(1)), Number(0))
                )
            elif n.curvature:
                self._define(n.curvature[arm], str(n.curvature[arm]))

    def _define_shares(self) -> None:
        """From the odds against the control, so that no share is a difference."""
        n = self.notation
        base, exponent = stable.as_one_power(n.engine.rho_weight, J.sigma)
        self._exponent = exponent
        reference, *bases = (instantiate(base, {J: arm}) for arm in n.limit_arms)
        odds = [Symbol(f"odds_{arm}") for arm in n.labels[1:]]
        for arm, own in enumerate(bases, 1):
            self.definitions[f"odds_{arm}"] = call("positive_power", self.term(own / reference), self.term(exponent))
            self.definitions[f"rho_{arm}"] = Apply("mul", (odds[arm - 1], Symbol("rho_0")))
        self.definitions["rho_0"] = Apply("div", (Number(1), Apply("add", (Number(1), *odds))))

    def _define_two_arm_covariances(self) -> None:
        for subject in ("allocation", "randomization"):
            matrix = getattr(self.limits, f"cov_{subject}")
            self.definitions[f"{subject}_1_1"] = self._reusing_products(sp.factor_terms(matrix[1, 1]))
            for a, b in ((0, 0), (0, 1)):
                multiple = self.notation.tidy(matrix[a, b] / matrix[1, 1])
                self.definitions[f"{subject}_{a}_{b}"] = self.term(multiple * sp.Symbol(f"{subject}_1_1"))

    def _reusing_products(self, value: sp.Expr) -> Term:
        """With ρ_0·ρ_1 and the odds' exponent each kept whole, so that they are computed once."""
        rho, terms = self.notation.rho, {}
        value = stable.without_complements(value, rho)
        for label, part in (("(shares)", rho[0] * rho[1]), ("(exponent)", self._exponent)):
            value, terms[label] = value.subs(part, sp.Symbol(label, positive=True)), self.term(part)
        return self.term(value).substitute(terms)

    def _define_covariances(self) -> None:
        n = self.notation
        slopes = [self.term(arm.slope) for arm in n.limit_arms]
        self.definitions |= define_covariances(n.engine, slopes)
        spelt = ((n.spelling(key), key) for key in self.definitions if is_subscripted(key, "C", "E"))
        self._spelt |= {sp.Symbol(old, real=True): sp.Symbol(new) for old, new in spelt if old != new}

    def drift(self) -> tuple[list[sp.Symbol], list[Term]]:
        """The state's symbols, and the drift there."""
        n, history = self.notation, History(self.notation)
        recursion = Recursion(history, self.limits)
        for arm, outcome in enumerate(self.outcomes):
            mean = self._spelt[history.mean[arm]] = sp.Symbol(f"ytilde_{arm}", real=True)
            self._spelt[history.p[arm]] = sp.Symbol(f"p_{arm}", positive=True)
            self._define(history.variance[arm], f"V_t_{arm}", stable.variance(outcome, mean))
            self._define(history.slope[arm], f"D_t_{arm}", stable.slope(outcome, mean))
        self._define(history.p[0], "p_0")
        for arm in n.labels:
            self._define(history.k[arm], f"k_{arm}")
        return list(map(self.spelt, recursion.state)), self.named("drift", list(recursion.drift))
