"""What a formula needs of its symbols in order to have a value."""

from collections.abc import Iterator

from budsym.language.structure import depends_on, is_call, parts, remembered, symbols_in
from budsym.language.terms import Apply, Number, Symbol, Term

_VARIABLES = frozenset("x y z u v w".split())


def _general(symbol: Term, bound: frozenset[Term]) -> Term:
    """x_i, for the x_j of a sum over j."""
    return symbol.replace(args=tuple(Symbol("i") if part in bound else part for part in symbol.args))


def positive_parts(tree: Term) -> Iterator[Term]:
    """Taken apart into factors."""
    for node, bound in parts(tree):
        if node.kind == "pow":
            needy = () if _is_whole(node.args[1]) else node.args[:1]
        else:
            needy = node.args if is_call(node, "log", "sqrt", "gamma", "Beta", "digamma", "loggamma") else ()
        for factor in (factor for part in needy for factor in _factors(part, is_call(node, "gamma", "Beta"))):
            if factor.kind == "indexed" or not any(depends_on(factor, each) for each in bound):
                yield _general(factor, bound) if factor.kind == "indexed" else factor


def _is_whole(tree: Term) -> bool:
    return all(map(_is_whole, tree.args)) if tree.kind in ("add", "neg", "mul") else tree.value.isdigit()


def _factors(tree: Term, of_sums: bool) -> Iterator[Term]:
    if tree.kind in ("mul", "div") or is_call(tree, "sqrt") or (of_sums and tree.kind == "add"):
        for part in tree.args:
            yield from _factors(part, of_sums)
        yield from [tree] * (tree.kind == "add" and any(part.kind == "neg" for part in tree.args))
    elif tree.kind == "pow":
        yield from () if tree.args[1] == Number(2) else _factors(tree.args[0], of_sums=False)
    elif tree.kind != "number":
        yield tree


def counted_parts(tree: Term) -> Iterator[Term]:
    """What a factorial or a binomial coefficient needs not to be negative."""
    for node, bound in parts(tree):
        if is_call(node, "factorial", "binomial") and not any(depends_on(node, each) for each in bound):
            yield Apply("add", (node.args[0], Apply("neg", node.args[1:]))) if node.args[1:] else node.args[0]


def counts_in(tree: Term) -> Iterator[Term]:
    """The symbols that must be whole: those that end a sum, number a last term, or stand in a factorial."""
    for node, bound in parts(tree):
        if is_call(node, "sum", "product"):
            places = node.args[2:]
        elif any(child.kind == "dots" for child in node.args):
            places = tuple(part for each in node.args[-1].walk() if each.kind == "indexed" for part in each.args)
        else:
            places = node.args if is_call(node, "factorial") else node.args[1:] if is_call(node, "binomial") else ()
        for place in places:
            yield from (_general(symbol, bound) for symbol in symbols_in(place) if not is_rounded(symbol, place))


@remembered
def is_rounded(symbol: Term, tree: Term) -> bool:
    return any(is_call(node, "floor", "ceil") and depends_on(node, symbol) for node in tree.walk())


@remembered
def decides_cases(symbol: Term, tree: Term) -> bool:
    """Then a guess at its range would leave some of the cases unchecked."""
    events = (event for node in tree.walk() if is_call(node, "cases") for event in node.args[1::2])
    return any(symbol in part.args for event in events for part in event.walk() if part.kind == "chain")


@remembered
def is_squared_under_root(symbol: Term, tree: Term) -> bool:
    """As the x of sqrt(x^2) = x is, which it would be wrong to take as positive. A parameter such as σ may be."""
    roots = (
        node
        for node in tree.walk()
        if is_call(node, "sqrt", "log") or (node.kind == "pow" and not _is_whole(node.args[1]))
    )
    powers = (part for root in roots for part in root.args[0].walk() if part.kind == "pow")
    return symbol.value in _VARIABLES and any(depends_on(power.args[0], symbol) for power in powers)
