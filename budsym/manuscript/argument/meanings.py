"""Replacing names by what they stand for: the manuscript's definitions, and the usual notation for a law."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from budsym.language import letters
from budsym.language.structure import (
    PLACE,
    SUPPORT,
    depends_on,
    is_call,
    is_expectation,
    shown,
    substituted,
    symbols_in,
    with_parts,
)
from budsym.language.terms import Apply, Bind, Number, Symbol, Term, call, relation
from budsym.manuscript.argument.definitions import Definitions, unknown_in
from budsym.manuscript.argument.facts import Facts, Place, StatedDefinition, StatedLaw
from budsym.manuscript.argument.laws import support_of
from budsym.support.errors import Undecided

ARGUMENT = Symbol("argument")  # the variable in which f'(a) differentiates f
_MAX_EXPANSIONS = 60
# What f_X(x) and the like are called, and their meaning in X, its law and the argument.
_FUNCTIONS_OF_A_LAW: dict[str, Callable[[Term, Term, Term], Term]] = {
    "density": lambda variable, law, x: Apply("density", (x, law)),
    "distribution function": lambda variable, law, x: call("P", relation(variable, x, "<=")),
    "moment generating function": lambda variable, law, t: call("E", call("exp", Apply("mul", (t, variable)))),
    "probability generating function": lambda variable, law, z: call("E", Apply("pow", (z, variable))),
}
_LETTER_OF_TEMPLATE = {f"{letter}_{PLACE}({PLACE})": letter for letter in letters.FUNCTIONS_OF_A_LAW}
_PRIMED = re.compile(rf"(?P<function>.+?)(?P<primes>(?:prime)+)(?P<places>(?:_{PLACE})*\({PLACE}\))")


def has_meaning(subject: Term, facts: Facts, place: Place) -> bool:
    """Whether earlier text says what the subject is."""
    definitions = Definitions(facts, place, looks_ahead=False)
    if is_expectation(subject):
        symbols = symbols_in(subject)
        capitals = [symbol for symbol in symbols if symbol.value in letters.MAY_BE_RANDOM]
        return any(map(definitions.of, (*capitals, subject))) or any(map(definitions.law_of, symbols))
    meanings = Meanings(definitions)
    return any(meanings.may_expand(term) for term in (subject, unknown_in(subject)) if term)


@dataclass
class Meanings:
    """Writes out the terms that are `wanted`, and keeps a record of what it `used` and of its `guesses`.

    Of definitions that form a circle, the one that would close it is not used.
    """

    definitions: Definitions
    wanted: Callable[[Term], bool] = bool
    reading: int = 0  # which of a definition's readings to take
    by_laws: bool = True  # f_X and the like come from X's law
    skipped: frozenset[StatedDefinition] = frozenset()
    customary: Mapping[Term, Term] = field(default_factory=dict)  # meanings for names that have no definition
    used: dict[StatedDefinition, None] = field(default_factory=dict)
    guesses: dict[str, None] = field(default_factory=dict)
    _circular: set[StatedDefinition] = field(default_factory=set)
    _count: int = 0

    def may_expand(self, term: Term) -> bool:
        """Whether a definition, a custom or a law gives the term a meaning."""
        if self.definitions.of(term) or term in self.customary:
            return True
        if term.kind != "applied" or not term.args:
            return False
        if self.by_laws and self._law_behind(term):
            return True
        unprimed = _without_primes(term, term.args[-1])
        return unprimed is not None and self.may_expand(unprimed[0])

    def expanded(self, term: Term, bound: frozenset[Term] = frozenset(), trail: tuple[Term, ...] = ()) -> Term:
        """The term with its wanted parts written out. `trail` holds the names inside whose meanings it stands."""
        if isinstance(term, Number) or term in bound:
            return term
        if self.by_laws and (meaning := self._by_law(term)):
            return self.expanded(meaning, bound, trail)
        if unknown_in(term) and self.wanted(term) and (meaning := self._by_definition(term, bound, trail)):
            self._count += 1
            if self._count > _MAX_EXPANSIONS:
                raise Undecided("its definitions expand too far")
            return self.expanded(meaning, bound, (*trail, term))
        if term.kind == "indexed" or not term.args:
            return term
        if isinstance(term, Bind):
            body = self.expanded(term.body, bound | {term.variable}, trail)
            return with_parts(term, [body, term.variable, *(self.expanded(end, bound, trail) for end in term.ends)])
        return with_parts(term, [self.expanded(argument, bound, trail) for argument in term.args])

    def _by_law(self, term: Term) -> Term | None:
        """The meaning that a law gives to the end of a support, to E(x), or to a function such as f_X."""
        if is_call(term, SUPPORT):
            law = self.definitions.law_of(term.args[0])
            if law and (support := support_of(law.law)):
                return support.low if term.args[1] == Number(0) else support.high
        elif is_expectation(term):
            return self._in_capitals(term)
        elif term.kind == "applied" and (law := self._law_behind(term)):
            letter, (variable, argument) = _LETTER_OF_TEMPLATE[term.value], term.args
            words = letters.FUNCTIONS_OF_A_LAW[letter]
            self.guesses[f"{letter}_{shown(variable)} is the {words} of {shown(variable)}"] = None
            return _FUNCTIONS_OF_A_LAW[words](variable, law.law, argument)
        return None

    def _law_behind(self, function: Term) -> StatedLaw | None:
        """The law of the X in f_X(x) and the like, unless it is a conditional one."""
        law = self.definitions.law_of(function.args[0]) if function.value in _LETTER_OF_TEMPLATE else None
        return law if law and not law.parents else None

    def _in_capitals(self, mean: Term) -> Term | None:
        """E(X) for E(x), if X has a law and nothing else in the mean is random."""
        symbols, law_of = symbols_in(mean), self.definitions.law_of
        if mean.value == "P" or any(law_of(symbol) or symbol.value in letters.MAY_BE_RANDOM for symbol in symbols):
            return None
        capitals = {each: each.replace(value=each.value.upper()) for each in symbols if len(each.value) == 1}
        capitals = {small: capital for small, capital in capitals.items() if law_of(capital)}
        for small, capital in capitals.items():
            self.guesses[f"{shown(small)} in a mean is {shown(capital)}"] = None
        return substituted(mean, capitals) if capitals else None

    def _by_definition(self, term: Term, bound: frozenset[Term], trail: tuple[Term, ...]) -> Term | None:
        """The meaning of a name by its nearest definition, or else by custom, or else as a derivative."""
        for definition, values in self.definitions.of(term):
            if definition not in self.skipped:
                return self._instance_of(definition, values, term, bound, trail)
        if term in self.customary:
            self.guesses[f"{shown(term)} is {shown(self.customary[term])}"] = None
            return self.customary[term]
        return self._derivative(term, bound, trail) if term.kind == "applied" and term.args else None

    def _instance_of(
        self,
        definition: StatedDefinition,
        values: dict[Term, Term],
        term: Term,
        bound: frozenset[Term],
        trail: tuple[Term, ...],
    ) -> Term | None:
        """The definition's formula at these values; None if it was not read, or would close a circle."""
        if not definition.readings or definition in self._circular:
            return None
        reading = definition.readings[min(self.reading, len(definition.readings) - 1)]
        body = reading.term
        if values or any(depends_on(term, variable) for variable in bound):  # the arguments may break the conditions
            body = _only_where(body, self.definitions.conditions_of(definition), definition.is_zero_elsewhere)
        if values:
            body = substituted(body, values)
        if any(depends_on(body, name) for name in (*trail, term)):
            self._circular.add(definition)
            return None
        self.used[definition] = None
        self.guesses.update(dict.fromkeys(reading.guesses))
        return body

    def _derivative(self, term: Term, bound: frozenset[Term], trail: tuple[Term, ...]) -> Term | None:
        """The meaning of f'(a), if f has one."""
        if not (found := _without_primes(term, ARGUMENT)):
            return None
        function, order = found
        body = replace(self, wanted=bool).expanded(function, bound | {ARGUMENT}, (*trail, term))
        if body.kind == "applied":
            return None
        return call("subs", call("diff", body, ARGUMENT, Number(order)), ARGUMENT, term.args[-1])


def _only_where(body: Term, conditions: list[Term], is_zero_elsewhere: bool) -> Term:
    """A formula that holds under these conditions, and elsewhere is zero or has no value."""
    if not conditions:
        return body
    event = Apply("all", tuple(conditions)) if len(conditions) > 1 else conditions[0]
    return call("cases", body, event, Number(0)) if is_zero_elsewhere else call("cases", body, event)


def _without_primes(term: Term, point: Term) -> tuple[Term, int] | None:
    """For f''(a), the function f at that point, and the number of primes. None if there are no primes."""
    if not (found := _PRIMED.fullmatch(term.value)):
        return None
    function = Apply("applied", (*term.args[:-1], point), found["function"] + found["places"])
    return function, found["primes"].count("prime")
