"""Which of the document's definitions are written out in a link, for each way of taking it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from budsym.language.structure import (
    EXPECTATIONS,
    depends_on,
    has_mean,
    is_call,
    is_symbol,
    shown,
    symbols_in,
    variables_in,
)
from budsym.language.terms import Apply, Number, Symbol, Term, call
from budsym.manuscript.argument.facts import Facts
from budsym.manuscript.argument.links import Link
from budsym.manuscript.argument.meanings import Definitions, Meanings, free_variables, unknowns_in

NEEDED, ONE_SIDED, ALL = range(3)
_ROUNDS = 4


@dataclass(frozen=True)
class Interpretation:
    readings: tuple[int, int] = (0, 0)
    definitions: int = NEEDED
    assumes_positive: bool = False  # what the text leaves open is positive
    by_laws: bool = True  # f_X and E(X) come from X's law, whatever the text has said of them
    older: int = 0  # how many of the left side's latest definitions to pass over
    extra: str = ""  # "out_of_scope" conditions and values, or the "equation" that is being solved
    is_termwise: bool = False


@dataclass
class Expansion:
    """For one link, whose ways share most of the work."""

    link: Link
    facts: Facts
    known: frozenset[str]  # the model's names, which no definition replaces
    _done: dict[object, tuple[Meanings, list[Term]]] = field(default_factory=dict)
    _definitions: dict[bool, Definitions] = field(default_factory=dict)
    _in_full: dict[tuple[Term, bool, bool], Term] = field(default_factory=dict)

    @cached_property
    def _sample_means(self) -> dict[Term, Term]:
        """What x̄ means beside a sum of the x_i."""
        trees = [side.tree for side in (self.link.left, self.link.right, *self.link.earlier) if side.tree]
        sums = [node for tree in trees for node in tree.walk() if is_call(node, "sum") and node.args[2] == Number(1)]
        return {
            Symbol(f"{term.value}bar"): Apply("div", (call("sum", term, *each.args[1:]), each.args[3]))
            for each in sums
            for term in each.args[0].walk()
            if term.kind == "indexed" and term.args == each.args[1:2]
        }

    def of(self, sides: tuple[Term, ...], way: Interpretation) -> tuple[Meanings, list[Term]]:
        key = sides, way.readings[0], way.definitions, way.by_laws, way.older, way.extra == "out_of_scope"
        if key not in self._done:
            self._done[key] = self._expanded(sides, way)
        return self._done[key]

    def _expanded(self, sides: tuple[Term, ...], way: Interpretation) -> tuple[Meanings, list[Term]]:
        wanted = {sides[0]} if not (is_call(sides[0], *EXPECTATIONS) and way.by_laws) else set()
        fixed = frozenset().union(*map(free_variables, sides))
        for _ in range(0 if way.definitions == ALL else _ROUNDS):
            meanings = self._meanings(way, wanted.__contains__, sides[0])
            trees = [meanings.expanded(side, fixed) for side in sides]
            terms = [set(filter(meanings.may_expand, unknowns_in(tree))) for tree in trees]
            more = {term for term in terms[0] | terms[1] if self._is_needed(term, trees, way)}
            more |= terms[0] ^ terms[1] if way.definitions == ONE_SIDED else set()
            if more <= wanted:
                return meanings, trees
            wanted |= more
        meanings = self._meanings(way, lambda term: True, sides[0])
        return meanings, [meanings.expanded(side, fixed) for side in sides]

    def _meanings(self, way: Interpretation, wanted: Callable[[Term], bool], left: Term | None = None) -> Meanings:
        def is_wanted(term: Term) -> bool:
            has_law = is_call(term, *EXPECTATIONS) and way.by_laws and any(map(meanings.law_of, symbols_in(term)))
            return wanted(term) and not has_law and not (is_symbol(term) and shown(term) in self.known)

        out_of_scope = way.extra == "out_of_scope"
        definitions = self._definitions.setdefault(
            out_of_scope, Definitions(self.facts, self.link.place, out_of_scope=out_of_scope)
        )
        own = [fact for fact, _ in definitions.of(left)] if left else []
        # A statement is not checked against its own later repetition.
        later = [fact for fact in own if fact.place.order > self.link.place.order and self.link.may_define]
        skipped = frozenset([*later, *[fact for fact in own if fact not in later][: way.older]])
        meanings = Meanings(definitions, is_wanted, way.readings[0], way.by_laws, skipped, self._sample_means)
        return meanings

    def _is_needed(self, term: Term, trees: list[Term], way: Interpretation) -> bool:
        """A name cannot be left as a constant if what it stands for is random, or moves with a variable."""
        variables = frozenset().union(*map(variables_in, trees))
        takes_all = has_mean(*trees) or self.link.relation in ("~", "∝")
        if is_call(term, *EXPECTATIONS) or not (variables or takes_all):
            return False
        key = term, way.by_laws, way.extra == "out_of_scope"
        if key not in self._in_full:
            self._in_full[key] = self._meanings(way, lambda each: True).expanded(term)
        full = self._in_full[key]
        if not takes_all and any(symbol.value.endswith("epsilon") for symbol in symbols_in(full)):
            return False  # y = a + b x + ε is a model for data, which stay fixed as a and b vary
        return full != term and (takes_all or any(depends_on(full, each) for each in variables))
