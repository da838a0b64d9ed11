"""Whether a link holds, as a question: the ways in which it may be meant, and each of them as a problem."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from budsym.language.reading.readings import Reading
from budsym.language.structure import has_mean, has_operator, shown, size_of, symbols_in, variables_in
from budsym.language.terms import Term
from budsym.manuscript.argument.definitions import Definitions, covers, unknown_in
from budsym.manuscript.argument.facts import Dependence, Note, SupposedEquation
from budsym.manuscript.argument.links import Link, Side
from budsym.manuscript.argument.meanings import Meanings
from budsym.manuscript.interpreting import integrals, means
from budsym.manuscript.interpreting.expansion import Expanded, Expansion
from budsym.manuscript.interpreting.interpretation import Borrowed, Depth, Interpretation
from budsym.manuscript.interpreting.posing import Background, Suppositions, pose
from budsym.manuscript.interpreting.restatement import Draft, Restatement
from budsym.manuscript.interpreting.termwise import Terms, by_terms
from budsym.manuscript.interpreting.unknowns import (
    UnknownTerm,
    known_part,
    one_sided_unknowns,
    unknown_terms,
    with_unknown_operators,
)
from budsym.support.errors import Undecided

_MAX_PARTS = 600
_MAX_READINGS = 6


@dataclass(frozen=True)
class Question:
    """Whether the `relation` holds between two sides, each with its readings, at a link's place."""

    link: Link
    left: tuple[Reading, ...]
    relation: str
    right: tuple[Reading, ...]
    background: Background
    expansion: Expansion

    @classmethod
    def about(cls, link: Link, left: Side, background: Background) -> "Question":
        """The question whether the link's relation holds between `left` and its right side."""
        expansion = Expansion(link, background.facts, background.model.names)
        return cls(link, left.readings, link.relation, link.right.readings, background, expansion)

    @property
    def sides(self) -> list[Term]:
        """The likeliest reading of each."""
        return [self.left[0].term, self.right[0].term]

    def interpretations(self) -> Iterator[Interpretation]:
        """The usual ones, from the one that takes least for granted to the one that takes most."""
        pairs = sorted(product(range(len(self.left)), range(len(self.right))), key=lambda at: (at[0] != at[1], sum(at)))
        if len(self.left) == 1 and unknown_in(self.left[0].term):  # its definition may have more readings
            pairs += [(reading, min(reading, len(self.right) - 1)) for reading in (1, 2)]
        for is_termwise in (True, False) if self.relation == "=" else (False,):
            for readings, depth, assumes_positive in product(pairs[:_MAX_READINGS], Depth, (False, True)):
                yield Interpretation(readings, depth, assumes_positive, is_termwise=is_termwise)

    def expanded(self, way: Interpretation) -> Expanded:
        """The sides as this interpretation reads them, with its definitions written out."""
        return self.expansion.of(tuple(reading.term for reading in self.readings_for(way)), way)

    def restated(self, way: Interpretation) -> Restatement | None:
        """One interpretation as a problem; None if it does not apply to this link.

        Raises Undecided or UnknownTerm if the link cannot be put to the checker.
        """
        expanded, meanings = self.expanded(way)
        self._require_checkable(expanded)
        definite = integrals.with_ends(expanded, self.background.facts, self.link.place)
        if not (terms := _with_unknowns_closed(definite, meanings.definitions, way)):
            return None
        if not (supposed := self._suppositions(terms.sides, meanings, way)):
            return None
        posed = pose(terms, self.relation, supposed, self.background, self.link.place, way)
        draft = Draft(
            self.readings_for(way), self.relation, way, meanings, definite != expanded, terms, supposed, posed
        )
        if way.borrowed is Borrowed.OUT_OF_SCOPE and not draft.out_of_scope:
            return None
        return draft.restatement()

    def has_unused_remarks(self) -> bool:
        """Whether the section has said something of the link's symbols that no problem takes into account."""
        place = self.link.place
        return any(
            (isinstance(fact, Note | SupposedEquation) or not fact.holds_at(place)) and covers(fact.subject, symbol)
            for side in self.sides
            for symbol in symbols_in(side)
            for fact in self.background.facts.near(symbol, place)
            if fact.place.section == place.section and fact.place.order != place.order
            if fact.place.sentence <= place.sentence
        )

    def readings_for(self, way: Interpretation) -> list[Reading]:
        """The reading of each side that this interpretation takes."""
        return [side[min(at, len(side) - 1)] for side, at in zip((self.left, self.right), way.readings, strict=True)]

    def _require_checkable(self, sides: list[Term]) -> None:
        """Refuse sides that are too large, or that have an operator and a symbol that is said to be a function."""
        if sum(map(size_of, sides)) > _MAX_PARTS:
            raise Undecided("it is too large once its definitions are written out")
        for side in filter(variables_in, sides):
            for symbol in symbols_in(side):
                if symbol not in variables_in(side) and self.background.facts.about(
                    symbol, self.link.place, Dependence
                ):
                    raise UnknownTerm(f"the function {shown(symbol)}")

    def _suppositions(self, sides: list[Term], meanings: Meanings, way: Interpretation) -> Suppositions | None:
        """The laws that the sides need, and any equation that is borrowed. None if there is no equation to borrow."""
        equation = self._equation_being_solved(sides) if way.borrowed is Borrowed.EQUATION else None
        if way.borrowed is Borrowed.EQUATION and not equation:
            return None
        known = [known_part(side) for side in sides]
        if (unknown := one_sided_unknowns(sides)) and any(map(has_operator, known)):
            raise UnknownTerm(unknown[0])  # it may be the very value of the operator
        laws = means.laws_in(known, meanings.definitions) if self.relation == "~" or has_mean(*known) else {}
        terms = [means.as_premise(subject, law, meanings) for subject, law in laws.items()]
        return Suppositions(laws, equation, [*terms, equation.relation] if equation else terms)

    def _equation_being_solved(self, sides: list[Term]) -> SupposedEquation | None:
        """The last equation in these symbols that the text set out to solve, and that the checker can suppose."""
        facts, place = self.background.facts, self.link.place
        usable = [
            equation
            for side in sides
            for symbol in symbols_in(side)
            for equation in facts.at(symbol, place, SupposedEquation)
            if not (unknown_terms(with_unknown_operators(equation.relation)) or has_mean(equation.relation))
        ]
        return max(usable, key=lambda each: (each.place.order < place.order, each.place.order), default=None)


def _with_unknowns_closed(sides: list[Term], definitions: Definitions, way: Interpretation) -> Terms | None:
    """The sides with what the checker cannot evaluate as unknown numbers; None if they cannot be compared by terms."""
    if not way.is_termwise:
        clear = (means.with_unclear_means_unknown(side, definitions) for side in sides)
        return Terms([integrals.zero_off_support(with_unknown_operators(side)) for side in clear], {})
    random = frozenset(each for side in sides for each in symbols_in(side) if means.may_be_random(each, definitions))
    terms = by_terms(sides, random)
    return terms and Terms([with_unknown_operators(side) for side in terms.sides], terms.freed)
