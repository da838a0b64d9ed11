"""A document's trees. They have two more kinds of node: `indexed`, a name with its subscripts as trees, and
`applied`, a function that budsym does not know, whose `value` is a template for its arguments."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from operator import is_

from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Symbol, Term, call, term_of

SYMBOLS = ("name", "indexed")
EXPECTATIONS = ("E", "Var", "Cov", "P")
CONSTANTS = frozenset(map(Symbol, ("pi", "e", "oo")))
# Each has a body and then its variable. A derivative or an indefinite integral leaves that variable free.
_BINDERS = ("sum", "product", "integrate", "limit", "bracket", "subs", "diff")
INDEX_LETTERS = frozenset(map(Symbol, "ijkl"))
PLACE = "·"
SUPPORT = "support"  # a call of it stands for the end of a random variable's range
remembered = lru_cache(maxsize=20_000)  # a link is restated many times over, with the same parts


def is_call(node: Term, *functions: str) -> bool:
    return node.kind == "call" and node.value in functions


def variable_of(node: Term) -> Term | None:
    return node.args[1] if is_call(node, *_BINDERS) and node.args[1:] else None


def unknown_whole(tree: Term) -> Term:
    """The tree as one unknown number."""
    return Apply("applied", (tree,), PLACE)


def leaves_free(node: Term) -> bool:
    return node.value == "diff" or (node.value == "integrate" and len(node.args) == 2)


def is_symbol(node: Term) -> bool:
    return node.kind in SYMBOLS and node not in CONSTANTS


@lru_cache(maxsize=256)
def parts(tree: Term) -> tuple[tuple[Term, frozenset[Term]], ...]:
    """Each subtree outside subscripts, with the variables that are bound there."""
    return tuple(_parts(tree, frozenset()))


def _parts(tree: Term, bound: frozenset[Term]) -> Iterator[tuple[Term, frozenset[Term]]]:
    yield tree, bound
    variable = variable_of(tree) if tree.args else None
    for place, child in enumerate(() if tree.kind == "indexed" else tree.args):
        binds = variable is not None and place < 2 and not leaves_free(tree)
        yield from _parts(child, bound | {variable} if binds and variable else bound)


@remembered
def symbols_in(tree: Term) -> tuple[Term, ...]:
    """The free symbols, in order."""
    return tuple(dict.fromkeys(node for node, bound in parts(tree) if is_symbol(node) and node not in bound))


@remembered
def depends_on(tree: Term, variable: Term) -> bool:
    """Through a subscript too."""
    return any(
        variable not in bound and (node == variable or (node.kind == "indexed" and variable in node.walk()))
        for node, bound in parts(tree)
    )


@remembered
def variables_in(tree: Term) -> frozenset[Term]:
    return frozenset(variable for node in tree.walk() if (variable := variable_of(node)))


def bottom_up(tree: Term, change: Callable[[Term], Term]) -> Term:
    if tree.kind == "indexed" or not tree.args:
        return change(tree)
    return change(with_parts(tree, [bottom_up(child, change) for child in tree.args]))


def with_parts(tree: Term, children: list[Term]) -> Term:
    """The tree itself if they are its own, since what is remembered of it is then quick to find."""
    return tree if all(map(is_, children, tree.args)) else term_of(tree.kind, tuple(children), tree.value, tree.at)


def substituted(tree: Term, values: Mapping[Term, Term]) -> Term:
    """No binder captures a value's symbols, and a derivative is taken before its variable is replaced."""
    if tree in values:
        return values[tree]
    variable = variable_of(tree)
    if variable is None:
        return tree.map(lambda child: substituted(child, values))
    inner = {old: new for old, new in values.items() if old != variable}
    fresh = Symbol(f"{shown(variable).replace('_', '')}prime")
    while depends_on(tree, fresh) or any(depends_on(value, fresh) for value in values.values()):
        fresh = Symbol(f"{fresh.value}prime")
    captures = any(depends_on(new, variable) and depends_on(tree.args[0], old) for old, new in inner.items())
    renamed = fresh if captures else variable
    body = substituted(tree.args[0], {**inner, variable: renamed} if captures else inner)
    result = call(tree.value, body, renamed, *(substituted(end, values) for end in tree.args[2:]))
    point = values.get(variable, variable)
    return call("subs", result, renamed, point) if leaves_free(tree) and point != renamed else result


@remembered
def shown(tree: Term) -> str:
    return to_text(_named(tree))


def _named(tree: Term) -> Term:
    if tree.kind == "indexed":
        pieces = [shown(part).replace(" ", "") for part in tree.args]
        return Symbol("_".join([tree.value, *(piece if piece.isalnum() else f"[{piece}]" for piece in pieces)]))
    if tree.kind == "applied":
        first, *rest = tree.value.split(PLACE)
        return Symbol(first + "".join(shown(part) + piece for part, piece in zip(tree.args, rest, strict=False)))
    return tree.map(_named)


def has_operator(tree: Term) -> bool:
    return bool(variables_in(tree)) or has_mean(tree)


def is_constant(tree: Term) -> bool:
    return all(node in CONSTANTS or not (is_symbol(node) or node.kind == "applied") for node in tree.walk())


@remembered
def has_mean(*trees: Term) -> bool:
    return any(is_call(node, *EXPECTATIONS) for tree in trees for node in tree.walk())


@remembered
def size_of(tree: Term) -> int:
    return 1 + sum(map(size_of, tree.args))
