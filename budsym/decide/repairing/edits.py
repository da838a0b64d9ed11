"""Small changes to a formula that may undo a slip: a sign, a subscript, a number, a power, a stray term."""

from collections.abc import Collection, Iterator

from budsym.language.printing.layout import summed
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Number, Symbol, Term, call, term_of

Path = tuple[int, ...]  # which argument to take at each level
_ORDERS = ("O", "O_P", "o", "o_P")
_TWINS = (("sin", "cos"), ("sinh", "cosh"), ("min", "max"), ("floor", "ceil"))
_ONE, _TWO = Number(1), Number(2)


def parts(tree: Term, path: Path = ()) -> Iterator[tuple[Path, Term]]:
    """All but order terms: a larger remainder would hide a slip, and not mend it."""
    if tree.kind == "call" and tree.value in _ORDERS:
        return
    yield path, tree
    for place, argument in enumerate(tree.args):
        yield from parts(argument, (*path, place))


def with_part(tree: Term, path: Path, new: Term) -> Term:
    if not path:
        return new
    place = path[0]
    changed = with_part(tree.args[place], path[1:], new)
    if tree.kind == "neg" and changed.kind == "neg":
        return changed.args[0]
    joins = changed.kind == tree.kind in ("add", "mul") and tree.args[place].kind != tree.kind
    return tree.replace(args=(*tree.args[:place], *(changed.args if joins else [changed]), *tree.args[place + 1 :]))


def size(tree: Term) -> int:
    """The number of names, numbers and functions."""
    return sum(node.kind in ("name", "number", "call") for node in tree.walk())


def edited(side: Term, in_use: Collection[str], known: Collection[str]) -> Iterator[Term]:
    """The commonest slips first. `in_use` are the statement's names, and `known` all that it could use."""
    found = [(2, _arms_exchanged(side, known))]
    for path, node in parts(side):
        parent = _at(side, path[:-1]).kind if path else ""
        found += [(cost, with_part(side, path, new)) for cost, new in _variants(node, parent, in_use, known)]
    yield from dict.fromkeys(tree for _, tree in sorted(found, key=lambda pair: pair[0]) if tree != side)


def _at(tree: Term, path: Path) -> Term:
    return _at(tree.args[path[0]], path[1:]) if path else tree


def _negated(node: Term) -> Term:
    return node.args[0] if node.kind == "neg" else Apply("neg", (node,))


def _variants(node: Term, parent: str, in_use: Collection[str], known: Collection[str]) -> Iterator[tuple[int, Term]]:
    """Each with its rank."""
    if node.kind in ("row", "matrix", "law", "keyword", "given", "chain", "conditional", "all", "run"):
        return
    is_term = parent not in ("mul", "div", "neg", "index", "element")
    if is_term:
        yield (0 if node.kind == "neg" else 1 if parent in ("", "add") else 3), _negated(node)
    if node.kind == "name":
        yield from ((1, Symbol(other)) for other in known if _differ_in_a_subscript(node.value, other))
        yield from ((5, Symbol(other)) for other in sorted(in_use))
    elif node.kind == "number" and node.value.isdigit() and len(node.value) < 10:
        value, least = int(node.value), 2 if parent in ("mul", "div", "pow") else 1
        yield from ((2, Number(other)) for other in (value + 1, value - 1, 2 * value, value // 2) if other >= least)
    elif node.kind == "pow":
        yield 1, node.args[0]
    elif node.kind == "call":
        yield from ((2, node.replace(value=b)) for pair in _TWINS for a, b in (pair, pair[::-1]) if a == node.value)
        yield from [(3, node.args[0])] * (node.value in ("sqrt", "abs"))
    elif node.kind == "div":
        yield from ((4, Apply("div", node.args[::-1])), (3, node.args[0]))
    elif node.kind in ("add", "mul"):
        yield from [(4, term_of("add" if node.kind == "mul" else "mul", node.args))] * (parent == "pow")
        for place in range(len(node.args)):
            yield 3, _joined(node, node.args[:place] + node.args[place + 1 :])
    if node.kind in ("name", "element", "add", "call") and parent not in ("pow", "index"):
        yield from ((3, Apply("pow", (node, _TWO))), (4, call("sqrt", node)), (4, call("abs", node)))
    if not parent or (node.kind == "name" and parent not in ("add", "index")):
        is_complement = node.kind == "add" and node.args[0] == _ONE and len(node.args) == 2
        yield 4 if parent else 2, _negated(node.args[1]) if is_complement else Apply("add", (_ONE, _negated(node)))
    if is_term and node.kind not in ("number", "neg") and not (node.args and node.args[0].kind == "number"):
        yield from ((4, times(_TWO, node)), (4, Apply("div", (node, _TWO))))
    if parent in ("law", "keyword") or (node.kind == "add" and parent != "add"):
        missing = (_ONE, *map(Symbol, sorted(in_use)))
        yield from ((6, summed(node, term)) for each in missing for term in (each, _negated(each)))


def times(factor: Term, tree: Term) -> Term:
    if factor.kind == "neg":
        return Apply("neg", (times(factor.args[0], tree),))
    if factor.kind == "div" and factor.args[0] == _ONE:
        return Apply("div", (tree, factor.args[1]))
    return Apply(
        "mul", tuple(part for each in (factor, tree) for part in (each.args if each.kind == "mul" else [each]))
    )


def _differ_in_a_subscript(first: str, second: str) -> bool:
    (stem, *ours), (other, *theirs) = first.split("_"), second.split("_")
    return stem == other and len(ours) == len(theirs) and sum(a != b for a, b in zip(ours, theirs, strict=True)) == 1


def _arms_exchanged(side: Term, known: Collection[str]) -> Term:
    """Subscripts 0 and 1 change places, except in names that number coefficients as v_0, v_1 and v_2 do."""
    twins = {text: f"{text[:-1]}{1 - int(text[-1])}" for text in side.names() if text.endswith(("_0", "_1"))}
    return side.substitute(
        {text: Symbol(twin) for text, twin in twins.items() if twin in known and f"{text[:-1]}2" not in known}
    )


def changed_part(old: Term, new: Term) -> tuple[Term, Term]:
    """The smallest part of each that stands once, and that can be exchanged as text without further brackets."""
    whole, wanted, found = to_text(old), to_text(new), (old, new)
    for before, after in _narrowing(old, new):
        is_clear = whole.count(to_text(before)) == 1 and before.kind not in ("number", "keyword")
        if is_clear and whole.replace(to_text(before), to_text(after)) == wanted:
            found = before, after
    return found


def _narrowing(old: Term, new: Term) -> Iterator[tuple[Term, Term]]:
    if (old.kind, old.value) != (new.kind, new.value):
        return
    pairs = list(zip(old.args, new.args, strict=False))
    first = next((place for place, (a, b) in enumerate(pairs) if a != b), len(pairs))
    kept = 0  # at the end
    while first + kept < len(pairs) and old.args[-1 - kept] == new.args[-1 - kept]:
        kept += 1
    before, after = (tree.args[first : len(tree.args) - kept] for tree in (old, new))
    signs = {part.kind == "neg" for part in (*before, *after)} if old.kind == "add" else {False}
    if len(before) == len(after) == len(signs) == 1:
        yield before[0], after[0]
        yield from _narrowing(before[0], after[0])
    elif old.kind in ("add", "mul"):  # a sign, or a term that comes or goes, is shown with its neighbour
        start, kept = (first - 1, kept) if first else (0, max(kept - 1, 0))
        before, after = (tree.args[start : len(tree.args) - kept] for tree in (old, new))
        yield _joined(old, before), _joined(old, after)


def _joined(like: Term, arguments: tuple[Term, ...]) -> Term:
    return like.replace(args=arguments) if arguments[1:] else arguments[0]
