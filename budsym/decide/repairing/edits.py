"""The one catalogue of small changes that may undo a slip: a sign, a subscript, a number, a power, a stray term.

Claims and manuscripts both draw their candidates for a correction from here. Nothing here decides whether one is right.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from budsym.decide.repairing.paths import Path, joined, negated, part_at, parts_with_paths, times, with_part
from budsym.language import letters
from budsym.language.alphabet import ACCENTS, GREEK
from budsym.language.printing.layout import summed
from budsym.language.structure import depends_on
from budsym.language.terms import Apply, Bind, Number, Symbol, Term, call
from budsym.support.names import split_name

_ONE, _TWO = Number(1), Number(2)
_SIMILAR_FUNCTIONS = (("sin", "cos"), ("sinh", "cosh"), ("min", "max"), ("floor", "ceil"))
_USUAL_SUBSCRIPTS = [Number(each) if each.isdigit() else Symbol(each) for each in letters.USUAL_SUBSCRIPTS]
_LETTER = re.compile(f"(?:[A-Za-z]|{'|'.join(GREEK)})(?P<accents>(?:{'|'.join(ACCENTS)})*)")
_NOT_NUMBERS = ("row", "matrix", "law", "keyword", "given", "chain", "conditional", "all", "run", "dots")


class Slip(Enum):
    """What an edit undoes."""

    MISPRINT = auto()  # one sign, digit, letter, subscript, square or bracket
    MISTAKE = auto()  # anything larger, such as a missing term or the wrong function


@dataclass(frozen=True)
class Edit:
    """Put `new` in place of the part at `path`. The lower its rank, the commoner the slip."""

    rank: int
    slip: Slip
    path: Path
    new: Term

    def applied_to(self, side: Term) -> Term:
        return with_part(side, self.path, self.new)


@dataclass(frozen=True)
class _Site:
    """A part of the side, and what an edit of it may draw on."""

    part: Term
    parent: str  # the kind of the term that holds it; nothing for the whole side
    in_use: Sequence[Term]
    known: Collection[str]

    @property
    def is_term(self) -> bool:
        """Whether it could carry a sign or a coefficient of its own, as a factor or an index could not."""
        return self.parent not in ("mul", "div", "neg", "index", "element", "indexed")


_Change = tuple[int, Slip, Term]  # a rank, the slip, and the new part


def edits_of(side: Term, in_use: Sequence[Term], known: Collection[str] = ()) -> list[Edit]:
    """Each small change to the side, the commonest slips first.

    `in_use` are the symbols of the statement, and `known` the names of all that it could use.
    """
    edits = [Edit(2, Slip.MISTAKE, (), _arms_exchanged(side, known))]
    for path, part in parts_with_paths(side):
        parent = part_at(side, path[:-1]) if path else None
        if part.kind not in _NOT_NUMBERS:
            site = _Site(part, parent.kind if parent else "", in_use, known)
            changes = _other_variables(site, parent) if isinstance(parent, Bind) and path[-1] == 1 else _changes(site)
            edits += [Edit(rank, slip, path, new) for rank, slip, new in changes]
    distinct: dict[Term, Edit] = {}
    for edit in sorted(edits, key=lambda each: each.rank):
        distinct.setdefault(edit.applied_to(side), edit)
    return [edit for changed, edit in distinct.items() if changed != side]


def _changes(site: _Site) -> Iterator[_Change]:
    return (each for change in _CHANGES for each in change(site))


def _other_variables(site: _Site, binder: Bind) -> Iterator[_Change]:
    """Another variable for a sum, an integral or the like: one that is free in its body, and in neither of its ends."""
    for rank, slip, new in (*_subscript(site), *_letter(site)):
        if depends_on(binder.body, new) and not any(depends_on(end, new) for end in binder.ends):
            yield rank, slip, new


def _sign(site: _Site) -> Iterator[_Change]:
    if site.is_term:
        rank = 0 if site.part.kind == "neg" else 1 if site.parent in ("", "add") else 3
        yield rank, Slip.MISPRINT, negated(site.part)


def _subscript(site: _Site) -> Iterator[_Change]:
    """Another subscript: one that makes a known name, one that the letter has elsewhere, or a usual one."""
    part = site.part
    if isinstance(part, Symbol):
        yield from ((1, Slip.MISPRINT, Symbol(name)) for name in site.known if _differ_in_a_subscript(part.value, name))
    elif part.kind == "indexed":
        siblings = (each for each in site.in_use if each.kind == "indexed" and each.value == part.value)
        yield from ((1, Slip.MISPRINT, part.replace(args=each.args)) for each in siblings)
        yield from ((3, Slip.MISPRINT, part.replace(args=(each,))) for each in _USUAL_SUBSCRIPTS if not part.args[1:])


def _letter(site: _Site) -> Iterator[_Change]:
    """Another of the statement's symbols. It is a misprint if only the letter changes, and no accent or subscript."""
    part = site.part
    if part.kind not in ("name", "indexed") or site.parent == "indexed":
        return
    for other in site.in_use:
        if _differ_in_a_letter(part.value, other.value):
            yield 5, Slip.MISPRINT, other if other.args == part.args else part.replace(value=other.value)
        yield 5, Slip.MISTAKE, other


def _number(site: _Site) -> Iterator[_Change]:
    """One more or less, double or half. Never 0, which would mend by wiping out; `_dropped` removes a factor."""
    part = site.part
    if isinstance(part, Number) and part.value.isdigit() and len(part.value) < 10 and site.parent != "indexed":
        value, least = int(part.value), 2 if site.parent in ("mul", "div", "pow") else 1
        others = (value + 1, value - 1, 2 * value, value // 2)
        yield from ((2, Slip.MISPRINT, Number(other)) for other in others if other >= least)
    elif part.kind == "div" and part.args[0] == _TWO:
        yield 3, Slip.MISPRINT, part.replace(args=(_ONE, part.args[1]))


def _function(site: _Site) -> Iterator[_Change]:
    part = site.part
    if part.kind == "call":
        for pair in (pair for pair in _SIMILAR_FUNCTIONS if part.value in pair):
            yield 2, Slip.MISTAKE, part.replace(value=pair[1] if part.value == pair[0] else pair[0])
        if part.value in ("sqrt", "abs"):
            yield 3, Slip.MISTAKE, part.args[0]


def _operation(site: _Site) -> Iterator[_Change]:
    """A fraction turned over, or a sum for a product in a power."""
    part = site.part
    if part.kind == "div":
        yield 4, Slip.MISTAKE, Apply("div", part.args[::-1])
    elif part.kind in ("add", "mul") and site.parent == "pow":
        yield 4, Slip.MISTAKE, Apply("add" if part.kind == "mul" else "mul", part.args)


def _dropped(site: _Site) -> Iterator[_Change]:
    """The part without its exponent, its denominator, or one of its terms or factors. A stray 2 is a misprint."""
    part = site.part
    if part.kind in ("pow", "div"):
        slip = Slip.MISPRINT if part.args[1] == _TWO else Slip.MISTAKE
        yield 1 if part.kind == "pow" else 3, slip, part.args[0]
    elif part.kind in ("add", "mul"):
        for place, dropped in enumerate(part.args):
            slip = Slip.MISPRINT if part.kind == "mul" and dropped == _TWO else Slip.MISTAKE
            yield 3, slip, joined(part, part.args[:place] + part.args[place + 1 :])


def _wrapped(site: _Site) -> Iterator[_Change]:
    """The part squared, under a root, or in an absolute value."""
    part = site.part
    is_operand = part.kind in ("name", "element", "indexed", "applied", "add", "call")
    if is_operand and site.parent not in ("pow", "index", "indexed"):
        yield 3, Slip.MISPRINT, Apply("pow", (part, _TWO))
        yield 4, Slip.MISTAKE, call("sqrt", part)
        yield 4, Slip.MISTAKE, call("abs", part)


def _complement(site: _Site) -> Iterator[_Change]:
    """1 - p for p, and the reverse."""
    part = site.part
    if not site.parent or (isinstance(part, Symbol) and site.parent not in ("add", "index")):
        is_complement = part.kind == "add" and part.args[0] == _ONE and len(part.args) == 2
        new = negated(part.args[1]) if is_complement else Apply("add", (_ONE, negated(part)))
        yield 4 if site.parent else 2, Slip.MISTAKE, new


def _factor_of_two(site: _Site) -> Iterator[_Change]:
    part = site.part
    has_coefficient = isinstance(part, Number) or (part.args and isinstance(part.args[0], Number))
    if site.is_term and part.kind != "neg" and not has_coefficient:
        slip = Slip.MISTAKE if site.parent else Slip.MISPRINT
        yield 4, slip, times(_TWO, part)
        yield 4, slip, Apply("div", (part, _TWO))


def _missing_term(site: _Site) -> Iterator[_Change]:
    if site.parent in ("law", "keyword") or (site.part.kind == "add" and site.parent != "add"):
        for missing in (_ONE, *site.in_use):
            yield 6, Slip.MISTAKE, summed(site.part, missing)
            yield 6, Slip.MISTAKE, summed(site.part, negated(missing))


def _bracket(site: _Site) -> Iterator[_Change]:
    """The closing bracket one factor earlier: (a + b) c for (a + b c), and log(b) c for log(b c)."""
    part = site.part
    is_call = part.kind == "call" and len(part.args) == 1
    held = part.args[0] if is_call else part
    if (is_call or (part.kind == "add" and site.parent not in ("", "call"))) and (split := _last_factor_apart(held)):
        rest, factor = split
        yield 5, Slip.MISPRINT, Apply("mul", (part.replace(args=(rest,)) if is_call else rest, factor))


# The order settles which of two edits of one rank, at one place, is tried first.
_CHANGES = (
    _sign,
    _subscript,
    _letter,
    _number,
    _function,
    _operation,
    _dropped,
    _wrapped,
    _complement,
    _factor_of_two,
    _missing_term,
    _bracket,
)


def _last_factor_apart(term: Term) -> tuple[Term, Term] | None:
    """The term without the factor that is written last, and that factor; None if it does not end in a product."""
    if term.kind == "mul":
        return joined(term, term.args[:-1]), term.args[-1]
    if term.kind in ("add", "neg") and (split := _last_factor_apart(term.args[-1])):
        return term.replace(args=(*term.args[:-1], split[0])), split[1]
    return None


def _differ_in_a_letter(first: str, second: str) -> bool:
    """Whether both are single letters with the same accents, as x and mu are, and xbar and ybar."""
    ours, theirs = _LETTER.fullmatch(first), _LETTER.fullmatch(second)
    return ours is not None and theirs is not None and ours["accents"] == theirs["accents"]


def _differ_in_a_subscript(first: str, second: str) -> bool:
    ours, theirs = split_name(first), split_name(second)
    if ours.stem != theirs.stem or len(ours.subscripts) != len(theirs.subscripts):
        return False
    return sum(a != b for a, b in zip(ours.subscripts, theirs.subscripts, strict=True)) == 1


def _arms_exchanged(side: Term, known: Collection[str]) -> Term:
    """The side with the subscripts 0 and 1 exchanged, except in names that go on to 2, as v_0, v_1 and v_2 do."""
    exchanged = {}
    for name in map(split_name, side.names()):
        if name.last in ("0", "1") and name.with_last(2) not in known:
            exchanged[str(name)] = name.with_last(1 - int(name.last))
    return side.substitute({old: Symbol(new) for old, new in exchanged.items() if new in known})
