"""The domain of a statement, in words."""

import sympy as sp

from budsym.algebra.space import Range, Space
from budsym.language.printing.layout import describe_range, show

_MAX_FACT_LENGTH = 60


def describe_domain(sides: list[sp.Expr], space: Space) -> list[str]:
    """The range of each free symbol behind these values, and the short facts that narrow them."""
    free = space.free(sides)
    facts = [show(fact) for fact in space.positive if set(space.free([fact])) <= set(free) and fact.is_Add]
    ranges = [_membership(symbol.name, space.ranges[symbol]) for symbol in free if symbol in space.ranges]
    defined = space.definitions.keys() & space.ranges.keys()
    plain = [
        fact for fact in facts if len(fact) <= _MAX_FACT_LENGTH and not any(symbol.name in fact for symbol in defined)
    ]
    return [*filter(None, ranges), *(f"{fact} > 0" for fact in plain)]


def _membership(symbol: str, span: Range) -> str:
    """That the symbol lies in the range, as an inequality if one will do. Nothing for the real line."""
    if span.values or span.whole or not (span.low.is_infinite or span.high.is_infinite):
        return f"{symbol} in {describe_range(span)}"
    if not span.low.is_infinite:
        return f"{symbol} {'≥' if span.closed_low else '>'} {show(span.low)}"
    return "" if span.high.is_infinite else f"{symbol} {'≤' if span.closed_high else '<'} {show(span.high)}"
