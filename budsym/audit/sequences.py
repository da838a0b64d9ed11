"""A sequence's first few elements are ordinary symbols, x_0, x_1 and so on, so they are sampled like any other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from budsym.audit.domain import Domain
from budsym.audit.frames import Frame
from budsym.audit.reals import Real, Unclear
from budsym.audit.sums import whole
from budsym.language import letters
from budsym.language.terms import Number, Symbol, Term

_LENGTH = 14
_VARYING = ("diff", "subs", "limit", "integrate", "bracket")


def general_terms(stem: str) -> dict[str, str]:
    """The names under which a sequence may be declared, such as x_i and x_j, each with its index."""
    return {f"{stem}_{index}": index for index in letters.SEQUENCE_INDICES}


def with_elements(domain: Domain, stems: Iterable[str], terms: Sequence[Term]) -> Domain:
    """The domain with a symbol for each of the first few elements of these sequences.

    A sequence gets none if the statement also has a name, such as x_i or x_1, that may or may not be one of them.
    """
    used = frozenset().union(*map(domain.reach, terms))
    varied = (part.args[1::2] for part in domain.parts(*terms) if part.kind == "call" and part.value in _VARYING)
    if any(variable.kind == "element" for variables in varied for variable in variables):
        return domain
    declared = {}
    for stem in stems:
        symbols = [symbol for symbol in general_terms(stem) if symbol in domain.ranges]
        taken = any(f"{stem}_{k}" in table for k in range(_LENGTH) for table in (domain.ranges, domain.definitions))
        if len(symbols) == 1 and not taken and symbols[0] not in used:
            declared[symbols[0]] = stem
    if not declared:
        return domain
    indices = {general_terms(stem)[symbol] for symbol, stem in declared.items()}
    renamings = [
        {symbol: Symbol(f"{stem}_{k}") for symbol, stem in declared.items()} | dict.fromkeys(indices, Number(k))
        for k in range(_LENGTH)
    ]
    if (copied := with_copies(domain, list(declared), renamings)) is None:
        return domain
    elements = {stem: tuple(renaming[symbol] for renaming in renamings) for symbol, stem in declared.items()}
    return replace(copied, sequences=elements)


def with_copies(domain: Domain, symbols: Sequence[str], renamings: Sequence[Mapping[str, Term]]) -> Domain | None:
    """The domain with a copy of the symbols, their ranges and their facts for each renaming.

    It is None if some other range or fact is tied to them.
    """
    ranges, positive = dict(domain.ranges), list(domain.positive)
    originals = frozenset(symbols)
    facts = [fact for fact in domain.positive if originals & domain.reach(fact)]
    tied = [end for symbol, span in ranges.items() if symbol not in originals for end in (span.low, span.high)]
    for renaming in map(dict, renamings):
        positive += [fact.substitute(renaming) for fact in facts]
        for symbol, span in domain.ranges.items():
            if symbol in originals:
                low, high = span.low.substitute(renaming), span.high.substitute(renaming)
                ranges[renaming[symbol].value] = replace(span, low=low, high=high)
                tied += [low, high]
    tied += positive[len(domain.positive) :]
    if originals & domain.definitions.keys() or any(originals & domain.reach(term) for term in tied):
        return None
    copies = [{symbol: renaming[symbol].value for symbol in symbols} for renaming in renamings]
    linked = {symbol: domain.companions[symbol] for symbol in symbols if symbol in domain.companions}
    companions = {
        copy[symbol]: frozenset(copy.get(other, other) for other in others)
        for copy in copies
        for symbol, others in linked.items()
    }

    def admits(point: Mapping[str, Fraction]) -> bool:
        views = ({**point, **{old: point[new] for old, new in copy.items() if new in point}} for copy in copies)
        return domain.admits(point) and (not linked or all(map(domain.admits, views)))

    return replace(
        domain, ranges=ranges, positive=positive, admits=admits, companions=companions | {**domain.companions}
    )


def element_name(frame: Frame, term: Term) -> Term:
    """The symbol that stands for an element, at the value that its index has in this frame."""
    elements, index = frame.domain.sequences.get(term.value, ()), whole(frame, term.args[0])
    if not 0 <= index < len(elements):
        raise Unclear(f"the audit has no value for this element of {term.value}")
    return elements[index]


def element(frame: Frame, term: Term) -> Real:
    return frame.scalar(element_name(frame, term))
