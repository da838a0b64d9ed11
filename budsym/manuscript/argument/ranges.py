"""The facts about a symbol's range that follow from a word, an inequality, a list, a set or a declaration."""

import re
from collections.abc import Callable, Iterator

import sympy as sp

from budsym.algebra.functions import BY_NAME
from budsym.algebra.space import Range
from budsym.language.elaborating.ranges import read_range
from budsym.language.elaborating.scope import CONSTANTS, Scope
from budsym.language.printing.layout import to_term
from budsym.language.structure import depends_on, is_symbol
from budsym.language.terms import Apply, Extent, Number, Symbol, Term
from budsym.manuscript.argument.facts import Bound, Fact, Note, NumberKind, Standing
from budsym.support.names import split_name

FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_SIGN_OF_WORD = {"positive": ">", "nonnegative": ">=", "negative": "<"}
_SIZES_AND_SPACES = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])|\\[,;: ]|\s")
_INTERVAL = re.compile(r"(?P<opener>[(\[])(?P<low>[^,]+),(?P<high>[^,]+)(?P<closer>[)\]])")
_LISTED_SET = re.compile(r"(?:\\\{|\\lbrace)(.*)(?:\\\}|\\rbrace)")
_NUMBER_SET = re.compile(r"(?:\\(?:mathbb|mathbf|mathds|Bbb)\{?(?P<letter>[RNZ])\}?|(?P<sign>[ℝℕℤ]))(?P<scripts>.*)")
_LETTER_OF_SIGN = {"ℝ": "R", "ℕ": "N", "ℤ": "Z"}
_SIGN_OF_SCRIPTS = {"": "", **dict.fromkeys(("+", "++", ">0"), ">"), **dict.fromkeys("0 geq0 ge0 0+ +0".split(), ">=")}


def of_words(subject: Term, standing: Standing, sign: str, kind: str) -> Iterator[Fact]:
    """The facts in words such as "positive integer". That a natural number is not 0 is a guess."""
    yield NumberKind(subject, standing, is_whole=kind != "real")
    if sign:
        yield Bound(subject, standing, _SIGN_OF_WORD[sign], Number(0))
    elif kind in ("natural", "whole"):
        yield Bound(subject, standing.guessed(), ">", Number(0))


def of_inequality(left: Term, sign: str, right: Term, standing: Standing) -> Iterator[Bound]:
    """A bound for each side that is a lone symbol."""
    for subject, own_sign, end in ((left, sign, right), (right, FLIPPED[sign], left)):
        if is_symbol(subject) and not depends_on(end, subject):
            yield Bound(subject, standing, own_sign, end)


def of_list(subject: Term, standing: Standing, items: list[Term | None]) -> Iterator[Fact]:
    """The facts in a list of values such as 1, 2, ..., n. None stands for an item that was not read."""
    first, last = items[0], items[-1]
    numbers = [item.value for item in items if isinstance(item, Number)]
    has_dots = any(item and item.kind == "dots" for item in items)
    if not (first and numbers and all(map(str.isdigit, numbers)) and (has_dots or len(numbers) == len(items))):
        yield Note(subject, standing)
        return
    yield NumberKind(subject, standing, is_whole=True)
    yield Bound(subject, standing, ">=", first)
    if last and last.kind != "dots":
        yield Bound(subject, standing, "<=", last)
    leading = [int(item.value[:9]) for item in items[:3] if isinstance(item, Number)]
    is_consecutive = bool(leading) and leading == list(range(leading[0], leading[0] + len(leading)))
    if not is_consecutive or (len(items) > 3 and not has_dots):
        yield Note(subject, standing)  # it may skip some


def of_set(subject: Term, standing: Standing, text: str, read: Callable[[str], Term | None]) -> list[Fact]:
    """The facts in belonging to a set such as ℝ₊, (0, 1] or {1, 2, 3}; none for any other. `read` reads its parts."""
    text = _SIZES_AND_SPACES.sub(" ", text).strip()
    if found := _NUMBER_SET.fullmatch(text.replace(" ", "")):
        letter = found["letter"] or _LETTER_OF_SIGN[found["sign"]]
        return list(_of_number_set(subject, standing, letter, re.sub(r"[_^{}\\]", "", found["scripts"])))
    if (found := _INTERVAL.fullmatch(text)) and (low := read(found["low"])) and (high := read(found["high"])):
        return list(of_extent(subject, standing, Extent(low, high, found["opener"] == "[", found["closer"] == "]")))
    if found := _LISTED_SET.fullmatch(text):
        return list(of_list(subject, standing, [read(item) for item in found[1].split(",")]))
    return []


def _of_number_set(subject: Term, standing: Standing, letter: str, scripts: str) -> Iterator[Fact]:
    """Authors differ on whether ℕ and ℝ₊ have 0, so to leave it out of those is a guess."""
    sign = _SIGN_OF_SCRIPTS.get(scripts)
    if sign is None:
        return
    yield NumberKind(subject, standing, is_whole=letter != "R")
    if (letter == "N" and not scripts) or (letter == "R" and scripts in ("+", "++")):
        yield Bound(subject, standing.guessed(), ">", Number(0))
    elif sign:
        yield Bound(subject, standing, sign, Number(0))


def of_extent(subject: Term, standing: Standing, extent: Extent) -> Iterator[Fact]:
    """The kind of number in an interval, and a bound for each of its finite ends."""
    yield NumberKind(subject, standing, extent.whole)
    ends = {">=" if extent.closed_low else ">": extent.low, "<=" if extent.closed_high else "<": extent.high}
    for sign, end in ends.items():
        if "oo" not in end.names() and not depends_on(end, subject):
            yield Bound(subject, standing, sign, end)


def declared_extent(text: str) -> Extent:
    """The range that a user wrote, such as `positive` or `(0, b]`. Its ends may name any symbols."""
    words = [word for word in re.findall(r"[A-Za-z]\w*", text) if word not in BY_NAME and word not in CONSTANTS]
    span = read_range(text, Scope({word: sp.Symbol(word, real=True) for word in words}))
    return extent_of(span, {word: _as_in_a_manuscript(word) for word in words})


def extent_of(span: Range, values: dict[str, Term]) -> Extent:
    """A range with terms for its ends, and these values for the names in them."""
    low, high = (to_term(end).substitute(values) for end in (span.low, span.high))
    return Extent(low, high, span.closed_low, span.closed_high, span.whole, tuple(map(to_term, span.values)))


def _as_in_a_manuscript(name: str) -> Term:
    """The term that a manuscript has for a name such as b_1."""
    stem, subscripts = split_name(name)
    indices = tuple(Number(each) if each.isdigit() else Symbol(each) for each in subscripts)
    return Apply("indexed", indices, stem) if indices else Symbol(stem)
