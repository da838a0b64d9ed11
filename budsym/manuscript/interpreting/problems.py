"""A relation between two of a document's trees, restated in the formula language with a range for each symbol."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from budsym.algebra.functions import BY_NAME
from budsym.language.printing.text import to_text
from budsym.language.structure import (
    EXPECTATIONS,
    INDEX_LETTERS,
    PLACE,
    SUPPORT,
    bottom_up,
    depends_on,
    is_call,
    is_symbol,
    parts,
    remembered,
    shown,
    unknown_whole,
    variable_of,
    with_parts,
)
from budsym.language.terms import Apply, Symbol, Term
from budsym.support.errors import Undecided

_TAKEN = {*BY_NAME, *EXPECTATIONS, *"O o sum product limit diff subs det diag cases var cov Pr and for if".split()}
_PLAIN_NAME = re.compile(r"[A-Za-z]+(?:_(?:[0-9]+|[A-Za-z]+))*")


@dataclass(frozen=True)
class Problem:
    statement: str
    symbols: tuple[tuple[str, str], ...]
    given: tuple[str, ...]
    uses_model: bool = False
    convention: str = ""  # the only one that a law may follow
    shown_as: dict[str, str] = field(default_factory=dict, compare=False)  # the names that had to be made up
    one_sided_symbols: frozenset[Term] = field(default=frozenset(), compare=False)  # the symbols of just one side
    unknown: tuple[str, ...] = field(default=(), compare=False)  # functions with no definition, on one side only
    heads: frozenset[str] = field(default=frozenset(), compare=False)  # of all such functions
    uses_law: bool = field(default=False, compare=False)
    has_unknown: bool = field(default=False, compare=False)  # so that a counterexample need not be a real one
    rests_on: tuple[str, ...] = field(default=(), compare=False)
    guesses: tuple[str, ...] = field(default=(), compare=False)
    meanings: tuple[str, ...] = field(default=(), compare=False)  # the guesses that are not of ranges
    read_as: str = field(default="", compare=False)
    proviso: str = field(default="", compare=False)  # if so, a proof shows only that the link holds under it

    def in_own_names(self, text: str) -> str:
        return re.sub(r"[A-Za-z]\w*(?![\w(])", lambda word: self._own(word[0]), text)

    def _own(self, word: str) -> str:
        stem, _, subscript = word.partition("_")
        return self.shown_as.get(word) or (self.shown_as.get(f"{stem}_", f"{stem}_") + subscript if subscript else word)


@remembered
def with_opaque_operators(tree: Term) -> Term:
    """An operator on something unknown is unknown as a whole, and so is a derivative of what may be a function."""

    def seal(node: Term) -> Term:
        variable, unknown = variable_of(node), [part for part in node.walk() if part.kind == "applied"]
        if variable:
            is_open = any(depends_on(part, variable) for part in unknown if part in node.args[0].walk())
            is_open |= node.value == "diff" and not depends_on(node.args[0], variable) and node.args[0].kind != "number"
            is_open |= any(is_call(end, SUPPORT) for end in node.args[2:])
            # A subscript that moves with anything but a sum's index makes an unknown function too.
            subscripts = (part for each in node.args[0].walk() if each.kind == "indexed" for part in each.args)
            is_open |= not is_call(node, "sum", "product") and any(depends_on(part, variable) for part in subscripts)
        else:
            is_open = bool(unknown) and is_call(node, *EXPECTATIONS)
        return unknown_whole(node) if is_open else node

    return bottom_up(tree, seal)


class Names:
    """Plain names for a link's symbols, sequences and unknown terms."""

    def __init__(self, trees: list[Term]) -> None:
        self.shown_as: dict[str, str] = {}
        self.declared: dict[str, Term] = {}  # each name that needs a range, and what it stands for
        self._names: dict[Term, str] = {}
        self._written = {node.value for tree in trees for node in tree.walk()}
        self._sequences = {shape: "" for tree in trees for shape in _sequences_in(tree)}
        self._stems: set[str] = set()
        for shape in self._sequences:
            stem = shape.value + "".join(shown(part) for part in shape.args if part.value != PLACE)
            is_free = stem.isalpha() and stem not in _TAKEN and stem not in self._stems
            is_free &= stem == shape.value or stem not in self._written
            self._sequences[shape] = stem if is_free else self._fresh(shown(shape).partition(PLACE)[0], "_")
            self._stems.add(self._sequences[shape])

    def _fresh(self, meaning: str, suffix: str = "") -> str:
        letters = ("q" + "".join("abcdefghij"[int(digit)] for digit in str(each)) for each in count(10))
        word = next(word for word in letters if not {word, f"{word}_"} & {*self._written, *self.shown_as})
        self.shown_as[word + suffix] = meaning
        return word

    def plain(self, tree: Term, bound: frozenset[Term] = frozenset()) -> Term:
        if tree.kind == "indexed" and tree not in bound and (found := self._element(tree)):
            stem, general, index = found
            self.declared.setdefault(f"{stem}_i", general)
            return Apply("element", (self.plain(index, bound),), stem)
        if is_symbol(tree) or tree.kind == "applied":
            if tree not in bound:
                self.declared.setdefault(self._name(tree), tree)
            return Symbol(self._name(tree))
        variable = variable_of(tree)
        inner = bound | {variable} if variable and len(tree.args) > 2 and tree.value not in ("diff", "subs") else bound
        return with_parts(tree, [self.plain(child, inner if at < 2 else bound) for at, child in enumerate(tree.args)])

    def text(self, tree: Term) -> str:
        return to_text(self.plain(tree))

    def _element(self, tree: Term) -> tuple[str, Term, Term] | None:
        for at, index in enumerate(tree.args):
            if stem := self._sequences.get(shape := _shape(tree, at)):
                return stem, shape.replace(args=(*tree.args[:at], Symbol("i"), *tree.args[at + 1 :])), index
        return None

    def _name(self, term: Term) -> str:
        if term not in self._names:
            text = shown(term)
            is_free = _PLAIN_NAME.fullmatch(text) and text not in _TAKEN and text not in self._names.values()
            is_free = is_free and term.kind != "applied" and not (term.args and term.value in self._stems)
            # The formula language takes any x_i for a sequence, with x_1 among its terms.
            is_free = is_free and not (len(term.args) == 1 and term.args[0] in INDEX_LETTERS - {Symbol("l")})
            self._names[term] = text if is_free else self._fresh(text)
        return self._names[term]


def _shape(tree: Term, at: int) -> Term:
    return tree.replace(args=(*tree.args[:at], Symbol(PLACE), *tree.args[at + 1 :]))


def _sequences_in(tree: Term) -> Iterator[Term]:
    """The subscripted names that run with an index, or along dots."""
    for node, bound in parts(tree):
        if node.kind == "indexed":
            moving = [at for at, part in enumerate(node.args) if any(depends_on(part, each) for each in bound)]
            if moving[1:]:
                raise Undecided(f"budsym has no arrays such as {shown(node)}, with two indices")
            yield from (_shape(node, at) for at in moving)
        elif node.kind == "run" or any(child.kind == "dots" for child in node.args):
            for first, last in zip(_indexed(node.args[0]), _indexed(node.args[-1]), strict=False):
                if first != last and first.value == last.value:
                    yield _shape(first, len(first.args) - 1)


def _indexed(tree: Term) -> list[Term]:
    return [node for node in tree.walk() if node.kind == "indexed"]


def unknown_terms(tree: Term) -> list[Term]:
    if tree.kind == "applied":
        return [tree]
    return [] if tree.kind == "indexed" else [term for child in tree.args for term in unknown_terms(child)]
