"""Finding the definitions that apply to a term at one place in a manuscript."""

from dataclasses import dataclass, field
from typing import NamedTuple

from budsym.language import letters
from budsym.language.structure import (
    INDEX_LETTERS,
    PLACE,
    depends_on,
    is_call,
    is_expectation,
    is_symbol,
    remembered,
    symbols_in,
)
from budsym.language.terms import Number, Symbol, Term, relation
from budsym.manuscript.argument.facts import (
    Bound,
    Facts,
    NumberKind,
    Place,
    Reintroduction,
    StatedDefinition,
    StatedLaw,
    UnusableLaw,
)

_BESIDE = 4  # statements, within which a "where" explains a formula


class Instance(NamedTuple):
    """A definition, and the values of its parameters that make it one of a given term: x = 2, for f(x) and f(2)."""

    definition: StatedDefinition
    values: dict[Term, Term]


@dataclass
class Definitions:
    """The definitions and laws that can be used at one place."""

    facts: Facts
    place: Place
    looks_ahead: bool = True
    includes_out_of_scope: bool = False  # values that were given for another sentence of the section
    _found: dict[Term, list[Instance]] = field(default_factory=dict)

    def of(self, term: Term) -> list[Instance]:
        """The definitions that apply to the term: those of this very term first, and then the nearest first."""
        if term not in self._found:
            instances = filter(None, (_instance(each, term) for each in self._candidates(term)))
            self._found[term] = sorted(instances, key=lambda instance: bool(instance.values))
        return self._found[term]

    def law_of(self, symbol: Term) -> StatedLaw | None:
        """The symbol's nearest law, unless that cannot be used or the symbol has been introduced anew."""
        laws = self.facts.at(symbol, self.place, (StatedLaw, UnusableLaw))
        law = next((fact for fact in laws if covers(fact.subject, symbol)), None)
        return law if isinstance(law, StatedLaw) and law.place.sentence >= self._last_introduced(symbol) else None

    def conditions_of(self, definition: StatedDefinition) -> list[Term]:
        """The conditions on a function's arguments, as in "f(x) = 2x for 0 < x < 1"."""
        if definition.subject.kind != "applied":
            return []
        return [
            relation(symbol, bound.end, bound.sign)
            for symbol in symbols_in(definition.subject)
            for bound in self.facts.about(symbol, definition.place, Bound)
            if bound.is_local
        ]

    def _last_introduced(self, symbol: Term) -> int:
        """The last sentence like "let a be arbitrary", or -1."""
        return max((fact.place.sentence for fact in self.facts.about(symbol, self.place, Reintroduction)), default=-1)

    def _candidates(self, term: Term) -> list[StatedDefinition]:
        """The definitions in scope of anything with the term's letter."""
        if not (unknown := unknown_in(term)):
            return []
        near = self.facts.near(term, self.place)
        if not (in_scope := [fact for fact in near if isinstance(fact, StatedDefinition) and self._is_in_scope(fact)]):
            return []
        introduced = self._last_introduced(unknown)
        current = (each for each in in_scope if each.place.sentence >= introduced)
        return [each for each in current if each.place.order < self.place.order or self._explains(each, unknown)]

    def _is_in_scope(self, definition: StatedDefinition) -> bool:
        is_same_section = definition.place.section == self.place.section
        return definition.holds_at(self.place) or (self.includes_out_of_scope and is_same_section)

    def _explains(self, definition: StatedDefinition, unknown: Term) -> bool:
        """Whether a later equation explains a name that is used here.

        What has a range already is a variable, for which a later sentence may solve. Only a "where" explains that.
        """
        here, there = self.place, definition.place
        if not self.looks_ahead or there.order <= here.order:
            return False
        if there.sentence == here.sentence and there.statement <= here.statement + _BESIDE:
            return True
        ranges = self.facts.about(unknown, here, (Bound, NumberKind, StatedLaw, UnusableLaw))
        return all(fact.is_guess for fact in ranges)


def unknown_in(term: Term) -> Term | None:
    """What an equation with this left side may define: the x of x, the f(x) of log f(x), and the X of E(X)."""
    if is_expectation(term):
        return next(iter(symbols_in(term)), None)
    is_wrapped = is_call(term, "log", "abs", "diff") or (term.kind == "pow" and isinstance(term.args[1], Number))
    inner = term.args[0] if is_wrapped else term
    return inner if is_symbol(inner) or inner.kind == "applied" else None


@remembered
def definable_parts(term: Term) -> frozenset[Term]:
    """The parts that may be the left side of a definition."""
    return frozenset([term] if unknown_in(term) else ()).union(*map(definable_parts, term.args))


def covers(general: Term, symbol: Term) -> bool:
    """Whether what is said of `general`, such as x_i, holds for the symbol, such as x_1 or x_j."""
    return _matched(general, symbol) is not None


def _instance(definition: StatedDefinition, term: Term) -> Instance | None:
    values = _matched(definition.subject, term)
    if values is None:
        return None
    if definition.body and not all(depends_on(definition.body, parameter) for parameter in values):
        return None  # F(a) = q says nothing of F(b)
    return Instance(definition, values)


def _matched(subject: Term, term: Term) -> dict[Term, Term] | None:
    """The values of the subject's parameters that turn it into the term; None if there are no such values."""
    if subject == term:
        return {}
    if (subject.kind, subject.value, len(subject.args)) != (term.kind, term.value, len(term.args)):
        return None
    if (parameters := _which_are_parameters(subject)) is None:
        return None
    values: dict[Term, Term] = {}
    for is_parameter, old, new in zip(parameters, subject.args, term.args, strict=True):
        if (old != new and not is_parameter) or values.setdefault(old, new) != new:
            return None
    return {old: new for old, new in values.items() if old != new}


def _which_are_parameters(subject: Term) -> list[bool] | None:
    """For each subscript and argument, whether anything may take its place. None for other kinds of term."""
    if subject.kind == "indexed":
        return [subscript in INDEX_LETTERS for subscript in subject.args]
    if subject.kind != "applied" or subject.value.count(PLACE) != len(subject.args):
        return None
    head = subject.value.partition("(")[0]
    subscripts, arguments = subject.args[: head.count(PLACE)], subject.args[head.count(PLACE) :]
    is_named_by_arguments = head in letters.DENSITIES_OF_ANY_VARIABLE or "|" in subject.value
    return [
        *(subscript in INDEX_LETTERS for subscript in subscripts),
        *(not is_named_by_arguments and _is_variable(argument) for argument in arguments),
    ]


def _is_variable(argument: Term) -> bool:
    """Whether it is a function's variable: not a point, as x_0 and x* are, nor random, as the X of mode(X) is."""
    is_point = any(mark in argument.value for mark in letters.PARTICULAR_POINTS)  # a word may follow the mark
    return (
        isinstance(argument, Symbol)
        and is_symbol(argument)
        and letters.may_be_argument(argument.value)
        and not is_point
    )
