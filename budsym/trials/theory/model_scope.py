"""The scope of a claim about a model, which can derive a statistic's limit or variance while it reads."""

from dataclasses import dataclass, field

import sympy as sp

from budsym.language.elaborating.expressions import Builder
from budsym.language.elaborating.scope import CONSTANTS, Scope
from budsym.language.errors import FormulaError
from budsym.language.printing.text import spelt, to_text
from budsym.language.reading.conditions import Clause
from budsym.language.terms import Relation, Symbol, Term
from budsym.support.errors import InputError
from budsym.trials.theory.statistics import DeltaMethod, LimitQuantity

LIMIT_OPERATORS = {"plim": 1, "avar": 1, "acov": 2}  # with their numbers of arguments
_FINITE_CONSTANTS = CONSTANTS.keys() - {"oo"}


@dataclass(frozen=True)
class ModelScope(Scope):
    """A scope in which plim(g), avar(g) and acov(g1, g2) are names.

    There is one for each statistic, so they cannot be listed beforehand. Reading a statement derives those that it
    uses, and adds each to `values` under its own text.
    """

    delta_method: DeltaMethod = field(kw_only=True, compare=False)

    def _resolved(self, parsed: list[Clause], text: str) -> list[Clause]:
        return [Clause(self._with_limits_named(term), joint) for term, joint in super()._resolved(parsed, text)]

    def _with_limits_named(self, term: Term) -> Term:
        """The term with a symbol for each call of plim, avar or acov. What its limit laws need is derived too."""
        term = term.map(self._with_limits_named)
        try:
            if term.kind == "call" and term.value in LIMIT_OPERATORS:
                return self._symbol_for(term)
            if isinstance(term, Relation) and term.signs == ["->"] and self._is_random(term.args[0]):
                self._derive_for_limit_law(term)
        except FormulaError:
            raise
        except InputError as error:
            raise FormulaError(str(error), term.at) from None
        return term

    def _symbol_for(self, term: Term) -> Symbol:
        """Derive the value of a call of plim, avar or acov, and give the symbol that now stands for it."""
        if len(term.args) != LIMIT_OPERATORS[term.value]:
            raise InputError("write plim(g), avar(g) or acov(g1, g2)")
        statistics, method = [self._statistic(argument) for argument in term.args], self.delta_method
        quantity = method.limit(*statistics) if term.value == "plim" else method.covariance(statistics)
        self._add({to_text(term): quantity})
        return Symbol(spelt(term), term.at, term.span)

    def _derive_for_limit_law(self, law: Relation) -> None:
        left, right = law.args
        quantities = self.delta_method.for_limit_law(self._statistic(left), right)
        self._add(quantities)
        self.delta_method.names_in_limit_law[law] = frozenset(quantities)

    def _is_random(self, term: Term) -> bool:
        """Whether the term depends on the trial's data. The t of t -> oo does not, so that is no limit law."""
        return self.delta_method.is_random(self.values[name] for name in term.names() & self.values.keys())

    def _statistic(self, term: Term) -> sp.Expr:
        """The value of a statistic, which must be a formula with no operator, sequence or law in it."""
        for part in term.walk():
            is_operator = part.kind == "call" and self.functions.get(part.value) is None
            is_unknown = isinstance(part, Symbol) and part.value not in (*self.values, *_FINITE_CONSTANTS)
            if is_operator or is_unknown or part.kind in ("element", "law", "density"):
                raise FormulaError(f"a statistic is a plain formula, with no {part.value or part.kind}", part.at)
        return Builder(self).scalar(term)

    def _add(self, quantities: dict[str, LimitQuantity]) -> None:
        assert isinstance(self.values, dict)
        self.delta_method.quantities |= quantities
        self.values.update({name: quantity.value for name, quantity in quantities.items()})
