"""An equation between sums, integrals or means over the same range, reduced to one between their terms.

Each such operator becomes its term times an unknown weight. If the sides then agree for every weight, they agree
wherever the operators have values. The converse fails, so this can only prove.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from budsym.language.structure import PLACE, depends_on, is_call, is_expectation, substituted, symbols_in, unknown_whole
from budsym.language.terms import Apply, Bind, Number, Symbol, Term

_WEIGHT = "weight"
MEAN_WEIGHT = Apply("indexed", (Symbol("mean"),), _WEIGHT)  # it is 1, since a constant is its own mean


class Terms(NamedTuple):
    """Both sides, and each variable that is now free in them, with the sum or integral whose range it has."""

    sides: list[Term]
    freed: dict[Term, Bind]


def is_weight(term: Term) -> bool:
    return term.kind == "indexed" and term.value == _WEIGHT


def by_terms(sides: list[Term], random: frozenset[Term]) -> Terms | None:
    """The sides as weighted terms; None unless they have the same operators. No `random` symbol leaves a mean."""
    outside_means = {symbol for side in sides for symbol in symbols_in(_without_means(side))}
    reduction = _Reduction(sides, opens_means=random.isdisjoint(outside_means))
    reduced = [reduction.weighted(side) for side in sides]
    left, right = ({part for part in side.walk() if is_weight(part) or part.value == PLACE} for side in reduced)
    return Terms(reduced, reduction.freed) if left and left == right else None


@dataclass
class _Reduction:
    """Turns operators into weighted terms, with one variable and one weight for each range."""

    sides: list[Term]
    opens_means: bool
    freed: dict[Term, Bind] = field(default_factory=dict)

    def weighted(self, term: Term) -> Term:
        """The term with the operators in which it is linear as weighted terms, and any others unknown."""
        if term.kind in ("add", "neg"):
            return term.map(self.weighted)
        if (linear := _linear_factor(term)) is not None:
            factors = (self.weighted(part) if at == linear else _closed(part) for at, part in enumerate(term.args))
            return term.replace(args=factors)
        if is_call(term, "E") and len(term.args) == 1 and self.opens_means:
            return Apply("mul", (MEAN_WEIGHT, _closed(term.args[0])))
        if isinstance(term, Bind) and term.value in ("sum", "integrate") and len(term.ends) == 2:
            return self._weighted_term(term)
        return _closed(term)

    def _weighted_term(self, total: Bind) -> Term:
        """A sum or an integral as its weight times its body, or else as an unknown number."""
        variable = self._variable_for(total)
        if any(map(_has_total, total.ends)) or depends_on(total, variable):
            return _closed(total)
        self.freed[variable] = total
        weight = Apply("indexed", (Symbol(f"{variable.value}Of"),), _WEIGHT)
        return Apply("mul", (weight, _closed(substituted(total.body, {total.variable: variable}))))

    def _variable_for(self, total: Bind) -> Term:
        """The one variable of all such operators over this range: its own, unless that means something else."""
        for variable, other in self.freed.items():
            if (other.value, other.ends) == (total.value, total.ends):
                return variable
        own = total.variable
        if isinstance(own, Symbol) and own not in self.freed and not any(depends_on(side, own) for side in self.sides):
            return own
        return Symbol(own.value + "prime" * (len(self.freed) + 1))


def _linear_factor(term: Term) -> int | None:
    """Which argument of a product or a quotient to take apart: the last factor with an operator, or the numerator."""
    if term.kind == "mul":
        return max((at for at, factor in enumerate(term.args) if _has_total(factor)), default=None)
    return 0 if term.kind == "div" and _has_total(term.args[0]) else None


def _has_total(term: Term) -> bool:
    return any(is_call(part, "sum", "integrate", "E") for part in term.walk())


def _without_means(term: Term) -> Term:
    return Number(1) if is_expectation(term) else term.map(_without_means)


def _closed(term: Term) -> Term:
    """The term with each mean, sum, product, integral and limit in it as one unknown number."""
    if is_expectation(term) or (isinstance(term, Bind) and term.value not in ("diff", "subs", "bracket")):
        return unknown_whole(term)
    return term if term.kind in ("indexed", "applied") else term.map(_closed)
