"""Finding a part of a term by its path, putting another there, and telling where two terms differ."""

from collections.abc import Iterator

from budsym.language.operators import ORDER_TERMS
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Number, Term

Path = tuple[int, ...]  # which argument to take at each level


def parts_with_paths(term: Term, path: Path = ()) -> Iterator[tuple[Path, Term]]:
    """Each part with its path, but for order terms: a larger remainder would hide a slip, and not mend it."""
    if term.kind == "call" and term.value in ORDER_TERMS:
        return
    yield path, term
    for place, argument in enumerate(term.args):
        yield from parts_with_paths(argument, (*path, place))


def part_at(term: Term, path: Path) -> Term:
    return part_at(term.args[path[0]], path[1:]) if path else term


def with_part(term: Term, path: Path, new: Term) -> Term:
    """The term with another part at the path. Two signs cancel, and a new sum or product merges into one around it."""
    if not path:
        return new
    place = path[0]
    changed = with_part(term.args[place], path[1:], new)
    if term.kind == "neg" and changed.kind == "neg":
        return changed.args[0]
    merges = changed.kind == term.kind in ("add", "mul") and term.args[place].kind != term.kind
    return term.replace(args=(*term.args[:place], *(changed.args if merges else [changed]), *term.args[place + 1 :]))


def size(term: Term) -> int:
    """The number of names, numbers and functions."""
    return sum(part.kind in ("name", "number", "call") for part in term.walk())


def negated(term: Term) -> Term:
    return term.args[0] if term.kind == "neg" else Apply("neg", (term,))


def times(factor: Term, term: Term) -> Term:
    """The product, as a person would write it: with its sign in front, and x/2 for (1/2) x."""
    if factor.kind == "neg":
        return Apply("neg", (times(factor.args[0], term),))
    if factor.kind == "div" and factor.args[0] == Number(1):
        return Apply("div", (term, factor.args[1]))
    return Apply(
        "mul", tuple(part for each in (factor, term) for part in (each.args if each.kind == "mul" else [each]))
    )


def joined(like: Term, arguments: tuple[Term, ...]) -> Term:
    """The sum or product of these arguments, or the only one of them."""
    return like.replace(args=arguments) if arguments[1:] else arguments[0]


def changed_part(old: Term, new: Term) -> tuple[Term, Term]:
    """What to tell a reader to exchange: the smallest part that stands once, and needs no further brackets."""
    whole, wanted, found = to_text(old), to_text(new), (old, new)
    for before, after in _differing_parts(old, new):
        is_clear = whole.count(to_text(before)) == 1 and before.kind not in ("number", "keyword")
        if is_clear and whole.replace(to_text(before), to_text(after)) == wanted:
            found = before, after
    return found


def _differing_parts(old: Term, new: Term) -> Iterator[tuple[Term, Term]]:
    """Ever smaller pairs of parts, each of which holds all the difference between the terms."""
    if (old.kind, old.value) != (new.kind, new.value):
        return
    pairs = list(zip(old.args, new.args, strict=False))
    first = next((place for place, (a, b) in enumerate(pairs) if a != b), len(pairs))
    kept = 0  # equal arguments at the end
    while first + kept < len(pairs) and old.args[-1 - kept] == new.args[-1 - kept]:
        kept += 1
    before, after = (term.args[first : len(term.args) - kept] for term in (old, new))
    signs = {part.kind == "neg" for part in (*before, *after)} if old.kind == "add" else {False}
    if len(before) == len(after) == len(signs) == 1:
        yield before[0], after[0]
        yield from _differing_parts(before[0], after[0])
    elif old.kind in ("add", "mul"):  # a sign, or a term that comes or goes, is shown with its neighbour
        start, kept = (first - 1, kept) if first else (0, max(kept - 1, 0))
        before, after = (term.args[start : len(term.args) - kept] for term in (old, new))
        yield joined(old, before), joined(old, after)
