"""The range of a symbol, as a user writes it."""

import re

import sympy as sp

from budsym.algebra.space import POSITIVE, REAL, Range
from budsym.language.elaborating.expressions import read_number
from budsym.language.elaborating.scope import Scope
from budsym.language.printing.layout import show
from budsym.support.errors import InputError

_NAMED_RANGES = {
    "real": REAL,
    "positive": POSITIVE,
    "negative": Range(high=sp.S.Zero),
    "nonnegative": Range(sp.S.Zero, closed_low=True),
    "integer": Range(whole=True),
    "positive integer": Range(sp.S.One, closed_low=True, whole=True),
}


def read_range(given: object, scope: Scope) -> Range:
    """A word such as `positive`, an interval such as `(0, 1]`, a set `{0, 1}`, or two numbers (open)."""
    if isinstance(given, Range):
        return given
    if isinstance(given, list | tuple) and len(given) == 2:
        return _interval(read_number(given[0], scope), read_number(given[1], scope), "()", whole=False)
    if isinstance(given, sp.Interval):
        brackets = "[("[bool(given.left_open)] + "])"[bool(given.right_open)]
        return _interval(read_number(given.start, scope), read_number(given.end, scope), brackets, whole=False)
    text = " ".join(str(given).split())
    word = text.lower().replace("non-", "non")
    if word in _NAMED_RANGES:
        return _NAMED_RANGES[word]
    if match := re.fullmatch(r"(?i:(integer) ?)?([\[(])([^,]+),([^,]+)([\])])", text):
        ends = read_number(match[3], scope), read_number(match[4], scope)
        return _interval(*ends, match[2] + match[5], whole=bool(match[1]))
    if match := re.fullmatch(r"\{(.+)\}", text):
        values = [read_number(item) for item in match[1].split(",")]
        if all(value.is_Rational for value in values):
            return Range.of(*values)
    raise InputError(
        f"{text[:60]!r} is not a range; write {', '.join(_NAMED_RANGES)}, "
        "an interval such as (0, 1] or integer [1, 10], or a set of numbers such as {0, 1}"
    )


def _interval(low: sp.Expr, high: sp.Expr, brackets: str, whole: bool) -> Range:
    if low is sp.oo or high is -sp.oo or (high - low).is_extended_nonpositive:
        raise InputError(f"the range from {show(low)} to {show(high)} is empty")
    closed = brackets[0] == "[" and not low.is_infinite, brackets[1] == "]" and not high.is_infinite
    return Range(low, high, *closed, whole=whole)
