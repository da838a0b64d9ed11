"""The facts about a symbol's range that follow from a set, a word, an inequality or a law."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import sympy as sp

from budsym.algebra.functions import BY_NAME
from budsym.language.elaborating.ranges import read_range
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.reading.readings import Reading
from budsym.language.structure import depends_on, is_symbol
from budsym.language.terms import Number, Symbol, Term
from budsym.manuscript.argument.facts import Fact
from budsym.probability.conventions import in_standard_form, possible_conventions, standard
from budsym.probability.laws import LAWS
from budsym.support.errors import located

FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_SIGNS = {"positive": ">", "nonnegative": ">=", "negative": "<"}
_INTERVAL = re.compile(r"(integer )?([(\[])([^,]+),([^,]+)([)\]])")
_SIZES = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])|\\[,;: ]|\s")
_NUMBERS = re.compile(r"(?:\\(?:mathbb|mathbf|mathds|Bbb)\{?([RNZ])\}?|([ℝℕℤ]))(.*)")
_NARROWED = {"": "", "+": ">", "0": ">=", ">0": ">", "geq0": ">=", "ge0": ">=", "0+": ">=", "+0": ">=", "++": ">"}


def require_range(text: str, place: str) -> None:
    """Its ends may name any symbols."""
    symbols = {
        word: sp.Symbol(word, real=True) for word in re.findall(r"[A-Za-z]\w*", text) if word not in ("oo", *BY_NAME)
    }
    with located(place):
        read_range(text, Scope(symbols))


def bound(fact: Fact, relation: str, end: Term) -> Fact:
    return replace(fact, kind="bound", relation=relation, values=(Reading(end),))


def of_words(fact: Fact, sign: str, kind: str) -> Iterator[Fact]:
    yield replace(fact, kind="real" if kind == "real" else "whole")
    if sign or kind in ("natural", "whole"):
        yield bound(replace(fact, is_guess=not sign), _SIGNS[sign or "positive"], Number(0))


def of_inequality(fact: Fact, left: Term, sign: str, right: Term) -> Iterator[Fact]:
    for subject, relation, end in ((left, sign, right), (right, FLIPPED[sign], left)):
        if is_symbol(subject) and not depends_on(end, subject):
            yield bound(replace(fact, subject=subject), relation, end)


def of_list(fact: Fact, items: list[Term | None]) -> Iterator[Fact]:
    """As in 1, 2, ..., n, where None stands for what was not read."""
    numbers = [item.value for item in items if item and item.kind == "number"]
    has_dots = any(item and item.kind == "dots" for item in items)
    if not (items[0] and numbers and all(map(str.isdigit, numbers)) and (has_dots or len(numbers) == len(items))):
        yield replace(fact, kind="note")
        return
    yield replace(fact, kind="whole")
    yield bound(fact, ">=", items[0])
    if items[-1] and items[-1].kind != "dots":
        yield bound(fact, "<=", items[-1])
    leading = [int(item.value[:9]) for item in items[:3] if item and item.kind == "number"]
    if leading != list(range(leading[0], leading[0] + len(leading))) or (items[3:] and not has_dots):
        yield replace(fact, kind="note")  # it may skip some


def of_set(fact: Fact, text: str, read: Callable[[str], Term | None]) -> list[Fact]:
    plain = _SIZES.sub(" ", text).strip()
    if found := _NUMBERS.fullmatch(plain.replace(" ", "")):
        letter, relation = found[1] or "RNZ"["ℝℕℤ".index(found[2])], _NARROWED.get(re.sub(r"[_^{}\\]", "", found[3]))
        if relation is None:
            return []
        is_guess = not relation or (letter == "R" and relation == ">" and "0" not in found[3])
        signed = [bound(replace(fact, is_guess=is_guess), relation or ">", Number(0))] * bool(relation or letter == "N")
        return [replace(fact, kind="real" if letter == "R" else "whole"), *signed]
    if (found := _INTERVAL.fullmatch(plain)) and (low := read(found[3])) and (high := read(found[4])):
        return list(_between(fact, low, high, found[2] + found[5]))
    if found := re.fullmatch(r"(?:\\\{|\\lbrace)(.*)(?:\\\}|\\rbrace)", plain):
        return list(of_list(fact, [read(item) for item in found[1].split(",")]))
    return []


def _between(fact: Fact, low: Term, high: Term, brackets: str) -> Iterator[Fact]:
    yield replace(fact, kind="real")
    for end, relation in ((low, ">=" if brackets[0] == "[" else ">"), (high, "<=" if brackets[1] == "]" else "<")):
        if "oo" not in end.names() and not depends_on(end, fact.subject):
            yield bound(fact, relation, end)


@cache
def _end(text: str, law: str) -> Term:
    return Scope({key: sp.Symbol(key) for key in LAWS[law].parameters}).read(text)[0]


def _span(text: str, law: str, arguments: dict[str, Term]) -> tuple[Term, Term, str, bool] | None:
    """The ends, the brackets and the wholeness of a range in the catalogue of laws."""
    words = {"real": "(-oo, oo)", "positive": "(0, oo)", "integer": "integer (-oo, oo)"}
    found = _INTERVAL.fullmatch({**words, "positive integer": "integer [1, oo)"}.get(text, text))
    if not found:
        return None
    low, high = (_end(end, law).substitute(arguments) for end in (found[3], found[4]))
    return low, high, found[2] + found[5], bool(found[1])


def conventions_of(law: Term) -> list[str]:
    """Nothing, for a law that budsym does not know."""
    return list(map(str, possible_conventions(law))) if standard_form(law) else []


def standard_form(law: Term) -> tuple[str, dict[str, Term]] | None:
    """Under its commonest convention; None for a law that budsym does not know."""
    try:
        return standard(in_standard_form(law, possible_conventions(law)[0]))
    except FormulaError:
        return None


def support_of(law: Term) -> tuple[Term, Term, str, bool] | None:
    form = standard_form(law)
    return form and _span(LAWS[form[0]].support, *form)


def of_law(fact: Fact, law: Term) -> Iterator[Fact]:
    """For its parameters, for the fact's subject, and for the small letter that stands for a value of that."""
    if not (form := standard_form(law)):
        return
    subject = fact.subject
    spans = [(replace(fact, subject=form[1][key]), text) for key, text in LAWS[form[0]].parameters.items()]
    spans.append((fact, LAWS[form[0]].support))
    if is_symbol(subject) and len(subject.value) == 1 and subject.value.isupper():
        spans.append((replace(fact, subject=subject.replace(value=subject.value.lower()), is_guess=True), spans[-1][1]))
    for each, text in spans:
        span = _span(text, *form)
        if each.subject.kind == "pow" and text == "positive":  # the σ of σ²
            each = replace(each, subject=each.subject.args[0])
        if span and is_symbol(each.subject):
            # The ends of a parameter's range, such as p = 0, are where formulas lose their values.
            brackets = span[2] if span[3] else "()"
            for found in _between(each, span[0], span[1], brackets):
                yield replace(found, kind="whole") if found.kind == "real" and span[3] else found


def as_sequence(subject: Term) -> Term:
    """The general term, for the X_n of X_1, ..., X_n."""
    return subject.replace(args=(Symbol("i"),)) if len(subject.args) == 1 else subject
