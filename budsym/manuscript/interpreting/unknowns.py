"""The parts of a link that budsym cannot evaluate. The checker gets each as one unknown number."""

from collections.abc import Iterator

from budsym.language.structure import (
    PLACE,
    SUPPORT,
    bottom_up,
    depends_on,
    is_call,
    is_expectation,
    remembered,
    shown,
    unknown_whole,
)
from budsym.language.terms import Bind, Number, Term


class UnknownTerm(Exception):
    """The link cannot be checked without knowing what this term is."""


def unknown_terms(term: Term) -> list[Term]:
    """The outermost calls of functions that have no definition, and the parts that are unknown as a whole."""
    if term.kind == "applied":
        return [term]
    return [] if term.kind == "indexed" else [found for part in term.args for found in unknown_terms(part)]


def one_sided_unknowns(sides: list[Term]) -> tuple[str, ...]:
    """The unknown terms that only one of two sides has, as they are shown."""
    left, right = (set(unknown_terms(side)) for side in sides)
    return tuple(sorted(map(shown, left ^ right)))


def known_part(term: Term) -> Term:
    """The term with a number in the place of each unknown one."""
    return Number(1) if term.kind == "applied" else term.map(known_part)


def unknown_functions(term: Term) -> Iterator[str]:
    """A name for each unknown function, whatever its arguments are, and for each unknown mean."""
    for part in term.walk():
        if part.kind == "applied" and part.value != PLACE:
            yield part.value
        elif part.kind == "applied" and is_expectation(part.args[0]):
            yield shown(part)


@remembered
def with_unknown_operators(term: Term) -> Term:
    """The term with each operator that acts on something unknown made unknown as a whole."""
    return bottom_up(term, lambda part: unknown_whole(part) if _acts_on_unknown(part) else part)


def _acts_on_unknown(term: Term) -> bool:
    """Whether it is an operator whose value depends on a function, or a range, that budsym does not know."""
    if not isinstance(term, Bind):
        return is_expectation(term) and any(part.kind == "applied" for part in term.walk())
    inside, variable = list(term.body.walk()), term.variable
    if any(part.kind == "applied" and depends_on(part, variable) for part in inside):
        return True
    if term.value == "diff" and not depends_on(term.body, variable) and not isinstance(term.body, Number):
        return True  # the y of dy/dx is a function
    if any(is_call(end, SUPPORT) for end in term.ends):
        return True
    # A subscript that moves with anything but a sum's index makes an unknown function too.
    subscripts = (subscript for part in inside if part.kind == "indexed" for subscript in part.args)
    return not is_call(term, "sum", "product") and any(depends_on(each, variable) for each in subscripts)
