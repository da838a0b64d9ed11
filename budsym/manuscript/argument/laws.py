"""What the catalogue of laws says of a law that a manuscript names: its conventions, and the ranges that it implies."""

from collections.abc import Iterator
from dataclasses import replace

from budsym.algebra.space import POSITIVE
from budsym.language import letters
from budsym.language.errors import FormulaError
from budsym.language.structure import is_symbol
from budsym.language.terms import Extent, Term
from budsym.manuscript.argument import ranges
from budsym.manuscript.argument.facts import Fact, Standing
from budsym.probability.conventions import Convention, in_standard_form, possible_conventions, standard
from budsym.probability.laws import LAWS, Law


def conventions_of(law: Term) -> list[Convention]:
    """The conventions that it may follow, the commonest first; none for a law that budsym does not know."""
    return possible_conventions(law) if _in_catalogue(law) else []


def support_of(law: Term) -> Extent | None:
    """The range of its outcomes, under its commonest convention."""
    if not (found := _in_catalogue(law)):
        return None
    entry, arguments = found
    return ranges.extent_of(entry.outcomes, arguments) if entry.support else None


def implied_ranges(subject: Term, law: Term, standing: Standing) -> Iterator[Fact]:
    """The ranges of a law's parameters and of its subject X, and a guess that x is a value of X."""
    if not (found := _in_catalogue(law)):
        return
    entry, arguments = found
    for parameter, span in entry.ranges.items():
        argument = arguments[parameter.name]
        if argument.kind == "pow" and span == POSITIVE:  # the σ of σ²
            argument = argument.args[0]
        yield from _inside(argument, standing, ranges.extent_of(span, arguments))
    if support := support_of(law):
        yield from _inside(subject, standing, support)
        if is_symbol(subject) and subject.value in letters.STANDS_FOR_ITS_VALUE:
            yield from _inside(subject.replace(value=subject.value.lower()), standing.guessed(), support)


def _inside(subject: Term, standing: Standing, extent: Extent) -> Iterator[Fact]:
    """The facts that put a symbol in a range. An interval loses its ends, since formulas have no value at p = 0."""
    if is_symbol(subject) and not extent.values:
        inside = extent if extent.whole else replace(extent, closed_low=False, closed_high=False)
        yield from ranges.of_extent(subject, standing, inside)


def _in_catalogue(law: Term) -> tuple[Law, dict[str, Term]] | None:
    """Its entry, and its arguments under its commonest convention."""
    try:
        name, arguments = standard(in_standard_form(law, possible_conventions(law)[0]))
    except FormulaError:
        return None
    return LAWS[name], arguments
