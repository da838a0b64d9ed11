"""The ways in which a link may be meant, and each of them as a problem for the checker."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from budsym.language.reading.readings import Reading
from budsym.language.structure import (
    EXPECTATIONS,
    PLACE,
    has_mean,
    has_operator,
    is_call,
    shown,
    size_of,
    symbols_in,
    variables_in,
)
from budsym.language.terms import Number, Term, relation
from budsym.manuscript.argument.facts import Fact
from budsym.manuscript.argument.links import Link
from budsym.manuscript.argument.meanings import Meanings, covers, unknown_in
from budsym.manuscript.argument.ranges import FLIPPED
from budsym.manuscript.interpreting import integrals, means
from budsym.manuscript.interpreting.domain import Domain
from budsym.manuscript.interpreting.expansion import ALL, NEEDED, ONE_SIDED, Expansion, Interpretation
from budsym.manuscript.interpreting.problems import Names, Problem, unknown_terms, with_opaque_operators
from budsym.manuscript.interpreting.termwise import Termwise
from budsym.support.errors import Undecided

_MAX_PARTS = 600
_MAX_READINGS = 6
_SIGNED = ("abs", "sign", "min", "max", "cases", "indicator")


class Unknown(Exception):
    """One side alone has this term, which has no definition."""


@dataclass(frozen=True)
class Question:
    link: Link
    left: tuple[Reading, ...]
    right: tuple[Reading, ...]
    expansion: Expansion

    @property
    def trees(self) -> list[Term]:
        return [self.left[0].tree, self.right[0].tree]

    def ways(self) -> Iterator[Interpretation]:
        """From the one that takes least for granted to the one that takes most."""
        pairs = sorted(product(range(len(self.left)), range(len(self.right))), key=lambda at: (at[0] != at[1], sum(at)))
        if len(self.left) == 1 and unknown_in(self.left[0].tree):  # its definition may have more readings
            pairs += [(style, min(style, len(self.right) - 1)) for style in (1, 2)]
        for is_termwise in (True, False) if self.link.relation == "=" else (False,):
            for readings, definitions, assumes_positive in product(
                pairs[:_MAX_READINGS], (NEEDED, ONE_SIDED, ALL), (0, 1)
            ):
                yield Interpretation(readings, definitions, bool(assumes_positive), is_termwise=is_termwise)

    def sides(self, way: Interpretation) -> list[Reading]:
        return [side[min(at, len(side) - 1)] for side, at in zip((self.left, self.right), way.readings, strict=True)]

    def expanded(self, way: Interpretation) -> tuple[Meanings, list[Term]]:
        return self.expansion.of(tuple(side.tree for side in self.sides(way)), way)

    def problem(self, way: Interpretation) -> Problem | None:
        """None if this way does not apply. Raises Undecided or Unknown if it cannot be put to the checker."""
        link, facts, known = self.link, self.expansion.facts, self.expansion.known
        meanings, written_out = self.expanded(way)
        if sum(map(size_of, written_out)) > _MAX_PARTS:
            raise Undecided("it is too large once its definitions are written out")
        self._require_constants(written_out)
        definite = integrals.with_ends(written_out, facts, link.place)
        trees, variables = _simplified(definite, meanings, way)
        equation = self._equation(trees) if way.extra == "equation" else None
        if not trees or (way.extra == "equation" and not equation):
            return None
        unknown, plain = [set(unknown_terms(tree)) for tree in trees], list(map(_known_part, trees))
        if unknown[0] != unknown[1] and any(map(has_operator, plain)):
            raise Unknown(shown(min(unknown[0] ^ unknown[1], key=shown)))
        laws = means.laws_in(plain, meanings) if link.relation == "~" or has_mean(*plain) else {}
        premises = [means.as_premise(subject, fact, meanings) for subject, fact in laws.items()]
        premises += [equation.tree] if equation else []
        names = Names([*trees, *premises])
        statement, given = names.text(relation(trees[0], trees[1], link.relation)), list(map(names.text, premises))
        domain = Domain(facts, link.place, names, trees, way, known, variables)
        out_of_scope = [*domain.out_of_scope, *(fact for fact in meanings.used if not fact.holds_at(link.place))]
        if way.extra == "out_of_scope" and not out_of_scope:
            return None
        is_signed = link.relation in (*FLIPPED, "!=") or any(
            is_call(n, *_SIGNED) for tree in trees for n in tree.walk()
        )
        is_defined = any(meanings.definitions.of(subject) for subject in laws)  # by a formula that was not read
        is_joint = means.needs_independence(trees, laws)
        is_independent = not is_defined and means.said_independent(list(laws), facts, link.place)
        provisos = [f"what {fact.place.label} supposes holds here too" for fact in out_of_scope[:1]]
        provisos += ["its symbols are positive"] * (is_signed and way.assumes_positive)
        provisos += ["its random variables are independent"] * (is_joint and not is_independent)
        problem = Problem(
            statement,
            tuple((key, span) for key, span in domain.symbols.items() if key not in map(names.text, laws)),
            tuple(dict.fromkeys([*given, *domain.given])),
            uses_model=bool(known & names.declared.keys()),
            convention=next(filter(None, (fact.relation for fact in laws.values())), ""),
            shown_as=names.shown_as,
            one_sided_symbols=frozenset(symbols_in(trees[0])) ^ frozenset(symbols_in(trees[1])),
            unknown=tuple(sorted(map(shown, unknown[0] ^ unknown[1]))),
            heads=frozenset(head for tree in trees for head in _heads(tree)),
            uses_law=bool(laws or meanings.guesses),
            has_unknown=bool(unknown[0] | unknown[1]) or way.is_termwise,
            proviso=" and ".join(provisos),
        )
        notes = ["an integral with no ends is over its variable's range"] * (definite != written_out)
        notes += ["its random variables are independent"] * is_joint
        notes += ["its decimals are exact, and its angles in radians"] * any(map(_is_measured, trees))
        return self._described(problem, way, [*laws.values(), *filter(None, [equation])], notes, domain.guesses)

    def _described(
        self, problem: Problem, way: Interpretation, premises: list[Fact], notes: list[str], ranges: list[str]
    ) -> Problem:
        link, sides, meanings = self.link, self.sides(way), self.expanded(way)[0]
        far = [fact for fact in (*meanings.used, *premises) if 0 <= fact.place.section != link.place.section]
        guesses = [*(guess for side in sides for guess in side.guesses), *meanings.guesses, *notes]
        guesses += [f"what {fact.place.label} says still holds" for fact in far]
        rests_on = list(map(self._citation, meanings.used))
        rests_on += [f"the equation in {fact.place.label}" for fact in premises if fact.kind == "equation"]
        rests_on += ["that the sides are equal to the digits printed"] * (link.relation == "~=")
        rests_on += ["that its sums, integrals and means exist"] * way.is_termwise
        return replace(
            problem,
            read_as=shown(relation(sides[0].tree, sides[1].tree, link.relation)),
            rests_on=tuple(rests_on),
            meanings=tuple(dict.fromkeys(guesses)),
            guesses=tuple(dict.fromkeys([*guesses, *ranges])),
        )

    def _require_constants(self, trees: list[Term]) -> None:
        for tree in (tree for tree in trees if variables_in(tree)):
            for symbol in set(symbols_in(tree)) - variables_in(tree):
                notes = self.expansion.facts.at(symbol, self.link.place, "note")
                if any(fact.subject == symbol and fact.relation == "depends" for fact in notes):
                    raise Unknown(f"the function {shown(symbol)}")

    def _citation(self, definition: Fact) -> str:
        """With any condition under which it was given."""
        bounds = list(map(shown, self.expanded(Interpretation())[0].definitions.conditions_of(definition)))
        return (
            f"{shown(definition.subject)} as in {definition.place.label}"
            + f", given for {', '.join(bounds)}" * bool(bounds)
        )

    def _equation(self, trees: list[Term]) -> Fact | None:
        """The last one that the text set out to solve."""
        place, symbols = self.link.place, [symbol for tree in trees for symbol in symbols_in(tree)]
        found = [fact for symbol in symbols for fact in self.expansion.facts.at(symbol, place, "equation")]
        found = [fact for fact in found if not (unknown_terms(with_opaque_operators(fact.tree)) or has_mean(fact.tree))]
        return max(found, key=lambda fact: (fact.place.order < place.order, fact.place.order), default=None)

    def is_doubted(self) -> bool:
        """Whether the text says something of the link's symbols that was not used."""
        place = self.link.place
        return any(
            (fact.kind in ("note", "equation") or not fact.holds_at(place)) and covers(fact.subject, symbol)
            for tree in self.trees
            for symbol in symbols_in(tree)
            for fact in self.expansion.facts.near(symbol, place)
            if fact.place.section == place.section and fact.place.order != place.order
            if fact.place.sentence <= place.sentence
        )


def _simplified(trees: list[Term], meanings: Meanings, way: Interpretation) -> tuple[list[Term], dict[Term, Term]]:
    """As the checker can take them, with the variables that a comparison term by term has set free."""
    if not way.is_termwise:
        clear = (means.with_unclear_means_unknown(tree, meanings) for tree in trees)
        return [integrals.zero_off_support(with_opaque_operators(tree)) for tree in clear], {}
    symbols = (symbol for tree in trees for symbol in symbols_in(tree))
    termwise = Termwise(trees, frozenset(symbol for symbol in symbols if means.may_be_random(symbol, meanings)))
    return [with_opaque_operators(tree) for tree in termwise.reduced()], termwise.ranges


def _is_measured(tree: Term) -> bool:
    is_angle = (is_call(node, "sin", "cos", "tan") and node.args[0].kind == "number" for node in tree.walk())
    return any(is_angle) or any(node.kind == "number" and "." in node.value for node in tree.walk())


def _heads(tree: Term) -> Iterator[str]:
    for node in (node for node in tree.walk() if node.kind == "applied"):
        if node.value != PLACE or is_call(node.args[0], *EXPECTATIONS):
            yield shown(node) if node.value == PLACE else node.value


def _known_part(tree: Term) -> Term:
    return Number(1) if tree.kind == "applied" else tree.map(_known_part)
