"""Choosing which of the manuscript's definitions are written out in a link."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from budsym.language import letters
from budsym.language.structure import (
    depends_on,
    has_mean,
    is_expectation,
    is_symbol,
    remembered,
    shown,
    symbols_in,
    variables_in,
)
from budsym.language.terms import Apply, Bind, Number, Symbol, Term
from budsym.manuscript.argument.definitions import Definitions, definable_parts
from budsym.manuscript.argument.facts import Facts, StatedDefinition
from budsym.manuscript.argument.links import Link
from budsym.manuscript.argument.meanings import Meanings
from budsym.manuscript.interpreting.interpretation import Borrowed, Depth, Interpretation

_ROUNDS = 4  # of writing out more names, after which all are written out


class Expanded(NamedTuple):
    """Both sides with some definitions written out, and the record of which those were."""

    sides: list[Term]
    meanings: Meanings


@dataclass
class Expansion:
    """Writes out definitions for one link. It remembers its work, most of which the interpretations share."""

    link: Link
    facts: Facts
    model_names: frozenset[str] = frozenset()  # which no definition replaces
    _done: dict[object, Expanded] = field(default_factory=dict)
    _definitions: dict[bool, Definitions] = field(default_factory=dict)
    _in_full: dict[object, Term] = field(default_factory=dict)

    def of(self, sides: tuple[Term, ...], way: Interpretation) -> Expanded:
        """The sides with as much written out as this interpretation asks for."""
        is_wide = way.borrowed is Borrowed.OUT_OF_SCOPE
        key = sides, way.readings[0], way.depth, way.by_laws, way.skipped_definitions, is_wide
        if key not in self._done:
            self._done[key] = self._expanded(sides, way)
        return self._done[key]

    def _expanded(self, sides: tuple[Term, ...], way: Interpretation) -> Expanded:
        """Start with the left side, and add names until what is written out calls for no more."""
        wanted = set() if is_expectation(sides[0]) and way.by_laws else {sides[0]}
        for _ in range(0 if way.depth is Depth.ALL else _ROUNDS):
            expanded = self._written_out(sides, way, wanted.__contains__)
            more = self._called_for(expanded, way)
            if more <= wanted:
                return expanded
            wanted |= more
        return self._written_out(sides, way, lambda term: True)

    def _written_out(self, sides: tuple[Term, ...], way: Interpretation, wanted: Callable[[Term], bool]) -> Expanded:
        meanings = self._meanings(way, wanted, self._skipped(sides[0], way))
        kept = frozenset().union(*map(_free_variables, sides))
        return Expanded([meanings.expanded(side, kept) for side in sides], meanings)

    def _called_for(self, expanded: Expanded, way: Interpretation) -> set[Term]:
        """The defined names in the sides that have to be written out too."""
        left, right = (set(filter(expanded.meanings.may_expand, definable_parts(side))) for side in expanded.sides)
        needed = {term for term in left | right if self._is_needed(term, expanded.sides, way)}
        return needed | (left ^ right) if way.depth is Depth.ONE_SIDED else needed

    def _is_needed(self, name: Term, sides: list[Term], way: Interpretation) -> bool:
        """Whether a name cannot be left as a constant, since it may be random or may move with a variable."""
        variables = frozenset().union(*map(variables_in, sides))
        needs_all = has_mean(*sides) or self.link.relation in ("~", "∝")
        if is_expectation(name) or not (variables or needs_all):
            return False
        meaning = self._meaning_in_full(name, way)
        if meaning == name:
            return False
        if needs_all:
            return True
        # y = a + b x + ε is a model for data, which stay fixed as a and b vary.
        is_data = any(symbol.value in letters.ERRORS for symbol in symbols_in(meaning))
        return not is_data and any(depends_on(meaning, variable) for variable in variables)

    def _meaning_in_full(self, name: Term, way: Interpretation) -> Term:
        key = name, way.by_laws, way.borrowed is Borrowed.OUT_OF_SCOPE
        if key not in self._in_full:
            self._in_full[key] = self._meanings(way, lambda term: True, frozenset()).expanded(name)
        return self._in_full[key]

    def _meanings(
        self, way: Interpretation, wanted: Callable[[Term], bool], skipped: frozenset[StatedDefinition]
    ) -> Meanings:
        """What writes out the wanted names, apart from the model's and from the means that a law will give."""
        definitions = self.definitions(way)

        def is_wanted(term: Term) -> bool:
            if not wanted(term):
                return False
            if is_expectation(term):
                return not (way.by_laws and any(map(definitions.law_of, symbols_in(term))))
            return not (is_symbol(term) and shown(term) in self.model_names)

        return Meanings(definitions, is_wanted, way.readings[0], way.by_laws, skipped, self._sample_means)

    def definitions(self, way: Interpretation) -> Definitions:
        """The definitions that this interpretation may use."""
        is_wide = way.borrowed is Borrowed.OUT_OF_SCOPE
        if is_wide not in self._definitions:
            self._definitions[is_wide] = Definitions(self.facts, self.link.place, includes_out_of_scope=is_wide)
        return self._definitions[is_wide]

    def _skipped(self, left: Term, way: Interpretation) -> frozenset[StatedDefinition]:
        """The left side's definitions that are passed over. A formula is not checked against its later repetition."""
        own = [instance.definition for instance in self.definitions(way).of(left)]
        later = [each for each in own if self.link.may_define and each.place.order > self.link.place.order]
        others = [each for each in own if each not in later]
        return frozenset([*later, *others[: way.skipped_definitions]])

    @cached_property
    def _sample_means(self) -> dict[Term, Term]:
        """The customary meaning of x̄, for each x_i that the link's chain sums from 1."""
        sides = (self.link.left, self.link.right, *self.link.earlier_sides)
        binders = [part for side in sides if side.term for part in side.term.walk() if isinstance(part, Bind)]
        return {
            Symbol(f"{term.value}bar"): Apply("div", (total.replace(args=(term, *total.args[1:])), total.ends[1]))
            for total in binders
            if total.value == "sum" and len(total.ends) == 2 and total.ends[0] == Number(1)
            for term in total.body.walk()
            if term.kind == "indexed" and term.args == (total.variable,)
        }


@remembered
def _free_variables(term: Term) -> frozenset[Term]:
    """The variables of derivatives and indefinite integrals, which no definition replaces."""
    return frozenset(part.variable for part in term.walk() if isinstance(part, Bind) and part.leaves_variable_free)
