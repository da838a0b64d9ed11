"""A manuscript's terms in the form that a `Problem` has, with each symbol named as a reader should see it.

A subscripted letter that runs along an index becomes an element of a sequence. Any other, and each unknown term,
becomes one symbol with a name such as x_0 or f(a).
"""

from collections.abc import Iterable, Iterator
from itertools import chain, count
from typing import NamedTuple

from budsym.language import letters
from budsym.language.structure import GENERAL_INDEX, PLACE, depends_on, is_symbol, parts, shown, with_parts
from budsym.language.terms import Apply, Bind, Symbol, Term
from budsym.support.errors import Undecided

_RUNNING = Symbol(PLACE)  # stands for the subscript along which a sequence runs


class Named(NamedTuple):
    """What a name in a problem stands for in the manuscript. For a sequence, that is its general term."""

    term: Term
    is_sequence: bool


class Naming:
    """Converts the terms of one problem. `free` collects the names that those converted so far need declared."""

    def __init__(self, terms: Iterable[Term]) -> None:
        """The terms settle which subscripted letters are sequences."""
        self.free: dict[str, Named] = {}
        self._names: dict[Term, str] = {}
        self._stems = {pattern: _stem_of(pattern) for term in terms for pattern in _sequences_in(term)}

    def converted(self, term: Term, bound: frozenset[Term] = frozenset()) -> Term:
        """The term with symbols and elements in the place of subscripted letters and unknown terms."""
        if term.kind == "indexed" and term not in bound and (element := self._element(term, bound)):
            return element
        if is_symbol(term) or term.kind == "applied":
            name = self._name_of(term)
            if term not in bound:
                self.free.setdefault(name, Named(term, is_sequence=False))
            return Symbol(name, term.at, term.span)
        if isinstance(term, Bind) and term.ends and term.value not in ("diff", "subs"):
            inside = [self.converted(part, bound | {term.variable}) for part in (term.body, term.variable)]
            return with_parts(term, [*inside, *(self.converted(end, bound) for end in term.ends)])
        return with_parts(term, [self.converted(part, bound) for part in term.args])

    def _name_of(self, term: Term) -> str:
        """The term as it is shown, with a number if another is shown alike.

        A call that could not be read is shown as it was written, whatever has since been put in for its letters.
        """
        if term not in self._names:
            text, taken = shown(term), set(self._names.values())
            numbered = (f"{text} [{number}]" for number in count(2))
            self._names[term] = next(name for name in chain([text], numbered) if name not in taken)
        return self._names[term]

    def _element(self, term: Term, bound: frozenset[Term]) -> Term | None:
        """A subscripted letter as an element, if it belongs to one of the sequences."""
        for at, index in enumerate(term.args):
            if stem := self._stems.get(_with_subscript(term, at, _RUNNING)):
                general = _with_subscript(term, at, GENERAL_INDEX)
                self.free.setdefault(letters.general_term(stem), Named(general, is_sequence=True))
                return Apply("element", (self.converted(index, bound),), stem, term.at, term.span)
        return None


def _with_subscript(term: Term, at: int, subscript: Term) -> Term:
    return term.replace(args=(*term.args[:at], subscript, *term.args[at + 1 :]))


def _stem_of(pattern: Term) -> str:
    """The name of a sequence: x for x_·, and y_2 for y_{2,·}. Where one more subscript would mislead, it is y[,2]."""
    *fixed, last = pattern.args
    if not fixed:
        return pattern.value
    if last == _RUNNING and GENERAL_INDEX not in fixed:
        return shown(pattern.replace(args=fixed))
    return f"{pattern.value}[{','.join('' if each == _RUNNING else shown(each) for each in pattern.args)}]"


def _sequences_in(term: Term) -> Iterator[Term]:
    """Each subscripted letter that runs with a bound index or along dots, with a dot for the subscript that runs."""
    for part, bound in parts(term):
        if part.kind == "indexed":
            moving = [at for at, index in enumerate(part.args) if any(depends_on(index, each) for each in bound)]
            if len(moving) > 1:
                raise Undecided(f"budsym has no arrays such as {shown(part)}, with two indices")
            yield from (_with_subscript(part, at, _RUNNING) for at in moving)
        elif part.kind == "run" or any(each.kind == "dots" for each in part.args):
            for first, last in zip(_subscripted(part.args[0]), _subscripted(part.args[-1]), strict=False):
                if first != last and first.value == last.value:
                    yield _with_subscript(first, len(first.args) - 1, _RUNNING)


def _subscripted(term: Term) -> list[Term]:
    return [part for part in term.walk() if part.kind == "indexed"]
