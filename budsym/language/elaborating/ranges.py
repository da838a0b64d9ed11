"""The range of a symbol: from a user's words to terms, and from terms to SymPy."""

import re

import sympy as sp

from budsym.algebra.space import Range
from budsym.language.elaborating.expressions import Builder, number_term
from budsym.language.elaborating.scope import Scope
from budsym.language.printing.layout import show
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Extent, Number, Symbol
from budsym.support.errors import InputError

_INFINITY = Symbol("oo")
_MINUS_INFINITY = Apply("neg", (_INFINITY,))
_NAMED_EXTENTS = {
    "real": Extent(_MINUS_INFINITY, _INFINITY),
    "positive": Extent(Number(0), _INFINITY),
    "negative": Extent(_MINUS_INFINITY, Number(0)),
    "nonnegative": Extent(Number(0), _INFINITY, closed_low=True),
    "integer": Extent(_MINUS_INFINITY, _INFINITY, whole=True),
    "positive integer": Extent(Number(1), _INFINITY, closed_low=True, whole=True),
}
_INTERVAL = re.compile(r"(?P<whole>(?i:integer) ?)?(?P<opener>[\[(])(?P<low>[^,]+),(?P<high>[^,]+)(?P<closer>[\])])")


def read_extent(given: object, scope: Scope) -> Extent:
    """Read a word such as `positive`, an interval such as `(0, 1]`, a set `{0, 1}`, or two numbers (open)."""
    if isinstance(given, list | tuple) and len(given) == 2:
        return Extent(number_term(given[0], scope), number_term(given[1], scope))
    if isinstance(given, sp.Interval):
        low, high = number_term(given.start, scope), number_term(given.end, scope)
        return Extent(low, high, closed_low=not given.left_open, closed_high=not given.right_open)
    text = " ".join(str(given).split())
    if named := _NAMED_EXTENTS.get(text.lower().replace("non-", "non")):
        return named
    if match := _INTERVAL.fullmatch(text):
        low, high = number_term(match["low"], scope), number_term(match["high"], scope)
        return Extent(low, high, match["opener"] == "[", match["closer"] == "]", whole=bool(match["whole"]))
    if match := re.fullmatch(r"\{(.+)\}", text):
        values = tuple(number_term(item, Scope({})) for item in match[1].split(","))
        return Extent(values[0], values[-1], values=values)
    raise _not_a_range(text)


def range_of(extent: Extent, scope: Scope) -> Range:
    """The extent with its ends worked out. An empty one is an error."""
    value = Builder(scope).scalar
    if extent.values:
        members = [value(member) for member in extent.values]
        if not all(member.is_Rational for member in members):
            raise _not_a_range("{" + ", ".join(map(to_text, extent.values)) + "}")
        return Range.of(*members)
    low, high = value(extent.low), value(extent.high)
    if low is sp.oo or high is -sp.oo or (high - low).is_extended_nonpositive:
        raise InputError(f"the range from {show(low)} to {show(high)} is empty")
    closed_low = extent.closed_low and not low.is_infinite
    closed_high = extent.closed_high and not high.is_infinite
    return Range(low, high, closed_low, closed_high, whole=extent.whole)


def read_range(given: object, scope: Scope) -> Range:
    """Read a range as `read_extent` does, and work out its ends."""
    return given if isinstance(given, Range) else range_of(read_extent(given, scope), scope)


def _not_a_range(text: str) -> InputError:
    return InputError(
        f"{text[:60]!r} is not a range; write {', '.join(_NAMED_EXTENTS)}, "
        "an interval such as (0, 1] or integer [1, 10], or a set of numbers such as {0, 1}"
    )
