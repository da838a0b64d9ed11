"""One interpretation of a link as a `Problem`, with what the verdict on the link needs to know about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from budsym.language.problem import Problem
from budsym.language.reading.readings import Reading
from budsym.language.structure import is_call, shown, symbols_in
from budsym.language.terms import Bind, Number, Term, relation
from budsym.manuscript.argument.facts import Fact, Place, StatedDefinition
from budsym.manuscript.argument.meanings import Meanings
from budsym.manuscript.argument.ranges import FLIPPED
from budsym.manuscript.interpreting import means
from budsym.manuscript.interpreting.interpretation import Interpretation
from budsym.manuscript.interpreting.posing import Posed, Suppositions
from budsym.manuscript.interpreting.termwise import Terms
from budsym.manuscript.interpreting.unknowns import one_sided_unknowns, unknown_functions, unknown_terms

_INDEPENDENCE = "its random variables are independent"
_SIGNED = ("abs", "sign", "min", "max", "cases", "indicator")  # functions whose formula depends on a sign


@dataclass(frozen=True)
class Restatement:
    """A link as the checker gets it. The problem's `guesses` are the guessed meanings, and then the guessed ranges."""

    problem: Problem
    read_as: Term  # the link before any definition was written out

    # What an answer to the problem says about the link
    rests_on: tuple[str, ...]  # the definitions and equations that were used
    guessed_meanings: tuple[str, ...]
    provisos: tuple[str, ...]  # if there are any, a proof shows only that the link holds under them
    has_unknown: bool  # some part was made an unknown number, so a counterexample need not be a real one

    # What is in it
    one_sided_symbols: frozenset[Term]
    one_sided_unknowns: tuple[str, ...]
    unknown_functions: frozenset[str]
    weights: frozenset[str]  # the names that a comparison by terms adds, which mean nothing to a reader
    has_laws: bool  # among its premises
    uses_law_or_custom: bool  # as a premise, or for the meaning of a name such as f_X

    @property
    def uses_model(self) -> bool:
        return self.problem.subject is not None

    @property
    def presumes_independence(self) -> bool:
        """Whether it takes variables to be independent that the text does not say are."""
        return _INDEPENDENCE in self.provisos


@dataclass(frozen=True)
class Draft:
    """What each stage of one interpretation gave. Its methods say in words what those stages took for granted."""

    readings: list[Reading]
    sign: str
    way: Interpretation
    meanings: Meanings
    has_added_ends: bool  # to an integral
    terms: Terms
    supposed: Suppositions
    posed: Posed

    def restatement(self) -> Restatement:
        """The problem with its guesses, and the rest of what judging needs."""
        sides = self.terms.sides
        guessed_meanings = tuple(dict.fromkeys(self._guessed_meanings()))
        guesses = tuple(dict.fromkeys([*guessed_meanings, *self.posed.domain.guesses]))
        return Restatement(
            replace(self.posed.problem, guesses=guesses),
            read_as=relation(self.readings[0].term, self.readings[1].term, self.sign),
            rests_on=tuple(self._rests_on()),
            guessed_meanings=guessed_meanings,
            provisos=tuple(self._provisos()),
            has_unknown=self.way.is_termwise or any(map(unknown_terms, sides)),
            one_sided_symbols=self._one_sided_symbols(),
            one_sided_unknowns=one_sided_unknowns(sides),
            unknown_functions=frozenset(name for side in sides for name in unknown_functions(side)),
            weights=self.posed.weights,
            has_laws=bool(self.supposed.laws),
            uses_law_or_custom=bool(self.supposed.laws or self.meanings.guesses),
        )

    @cached_property
    def out_of_scope(self) -> list[Fact]:
        """The facts that were used, though they were stated for another sentence."""
        values = (definition for definition in self.meanings.used if not definition.holds_at(self._place))
        return [*self.posed.domain.out_of_scope, *values]

    @property
    def _place(self) -> Place:
        return self.meanings.definitions.place

    @cached_property
    def _needs_independence(self) -> bool:
        return means.needs_independence(self.terms.sides, self.supposed.laws)

    def _parts(self) -> Iterator[Term]:
        return (part for side in self.terms.sides for part in side.walk())

    def _one_sided_symbols(self) -> frozenset[Term]:
        """The free symbols that only one side has, once definitions are written out.

        With y = x^2, the x of `∫ y dx = y` is not one of them, since the author has put y on both sides.
        """
        one_sided = _on_one_side(*self.terms.sides)
        if _on_one_side(*(reading.term for reading in self.readings)):
            return one_sided
        return one_sided - {
            part.variable for part in self._parts() if isinstance(part, Bind) and part.value == "integrate"
        }

    def _provisos(self) -> Iterator[str]:
        if self.out_of_scope:
            yield f"what {self.out_of_scope[0].place.label} supposes holds here too"
        if self.way.assumes_positive and self._depends_on_signs():
            yield "its symbols are positive"
        variables = list(self.supposed.laws)
        if self._needs_independence and not means.are_said_independent(variables, self.meanings.definitions):
            yield _INDEPENDENCE

    def _depends_on_signs(self) -> bool:
        """Whether signs are what the link is about, so that to assume them begs the question."""
        return self.sign in (*FLIPPED, "!=") or any(is_call(part, *_SIGNED) for part in self._parts())

    def _guessed_meanings(self) -> Iterator[str]:
        for reading in self.readings:
            yield from reading.guesses
        yield from self.meanings.guesses
        if self.has_added_ends:
            yield "an integral with no ends is over its variable's range"
        if self._needs_independence:
            yield _INDEPENDENCE
        if any(map(_may_be_measured, self._parts())):
            yield "its decimals are exact, and its angles in radians"
        for fact in (*self.meanings.used, *self.supposed.laws.values(), self.supposed.equation):
            if fact and fact.is_from_another_section(self._place):
                yield f"what {fact.place.label} says still holds"

    def _rests_on(self) -> Iterator[str]:
        yield from map(self._citation, self.meanings.used)
        if self.supposed.equation:
            yield f"the equation in {self.supposed.equation.place.label}"
        if self.sign == "~=":
            yield "that the sides are equal to the digits printed"
        if self.way.is_termwise:
            yield "that its sums, integrals and means exist"

    def _citation(self, definition: StatedDefinition) -> str:
        """Where a definition stands, with any conditions under which it was given."""
        citation = f"{shown(definition.subject)} as in {definition.place.label}"
        conditions = self.meanings.definitions.conditions_of(definition)
        return f"{citation}, given for {', '.join(map(shown, conditions))}" if conditions else citation


def _on_one_side(left: Term, right: Term) -> frozenset[Term]:
    return frozenset(symbols_in(left)) ^ frozenset(symbols_in(right))


def is_decimal(term: Term) -> bool:
    return isinstance(term, Number) and "." in term.value


def _may_be_measured(term: Term) -> bool:
    """Whether it is a decimal, which may be rounded, or a function of an angle that may be in degrees."""
    return is_decimal(term) or (is_call(term, "sin", "cos", "tan") and isinstance(term.args[0], Number))
