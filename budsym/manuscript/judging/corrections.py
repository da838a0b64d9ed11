"""The search for the smallest change to an author's text that makes a link hold."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from budsym.language.problem import Problem
from budsym.language.reading.layout import without_layout
from budsym.language.reading.macros import Macros
from budsym.manuscript.argument.links import Link, Side
from budsym.manuscript.interpreting.questions import Question
from budsym.manuscript.interpreting.unknowns import UnknownTerm
from budsym.manuscript.judging.edits import Edit, edits_of
from budsym.manuscript.judging.link_search import AnsweredAttempt, ProofSearch
from budsym.manuscript.judging.results import LinkResult
from budsym.support.errors import InputError, Undecided

_MAX_EDITS = 120


class Repair(NamedTuple):
    """An edit, and the side whose text it changes."""

    side: Side
    edit: Edit


def find_repair(
    search: ProofSearch, question: Question, left: Side, failure: AnsweredAttempt, macros: Macros, mends_left: bool
) -> Repair | None:
    """The cheapest edit after which the link is proved, in the interpretation in which it failed."""
    way = replace(failure.way, assumes_positive=question.relation == "=")
    with suppress(Undecided, UnknownTerm):  # terms are quicker to compare than their totals
        is_termwise = question.relation == "=" and question.restated(replace(way, is_termwise=True))
        way = replace(way, is_termwise=bool(is_termwise))
    candidates: dict[Problem, Repair] = {}
    for repair, changed in _changed(question, left, macros, mends_left):
        with suppress(InputError, Undecided, UnknownTerm):
            found = changed.restated(way)
            if found and found.provisos:
                found = changed.restated(replace(way, assumes_positive=False))
            if found and not found.provisos and found.unknown_functions == failure.restatement.unknown_functions:
                candidates.setdefault(found.problem, repair)
        if len(candidates) >= _MAX_EDITS:
            break
    index = search.runner.first_proved(list(candidates), search.time_limit / 2)
    return None if index is None else list(candidates.values())[index]


def _changed(question: Question, left: Side, macros: Macros, mends_left: bool) -> Iterator[tuple[Repair, Question]]:
    """Each edit that can be read, the cheapest first, and the question that it leaves."""
    link = question.link
    sides = (link.right, left) if mends_left else (link.right,)
    others = (link.previous_formula if link.previous_formula and left is link.left else left, link.right)
    edits = [
        (cost, at, edit) for at, side in enumerate(sides) for cost, edit in edits_of(side.written, others[at].written)
    ]
    for _, at, edit in sorted(edits, key=lambda each: (*each[:2], each[2].start, each[2].new))[: 2 * _MAX_EDITS]:
        try:
            text = without_layout(macros.expanded_text(edit.applied_to(sides[at].written)))
        except (InputError, RecursionError):
            continue
        if not (new := sides[at].read(text, sides[at].usage, False, False)[0]):
            continue
        changed = replace(question, left=new) if at else replace(question, right=new)
        if link.is_step or changed.sides[0] != changed.sides[1]:  # x = x mends any equation
            yield Repair(sides[at], edit), changed


def with_repair(result: LinkResult, link: Link, left: Side, repair: Repair, macros: Macros) -> LinkResult:
    """The result with the mended link, and the change in words."""
    side, edit = repair
    first, second = (edit.applied_to(each.written) if each is side else each.written for each in (left, link.right))
    expanded = [without_layout(macros.expanded_text(text)) for text in (first, second)]
    old, new = edit.in_context(side.written)
    line = side.source.line(side.math.span[0] + edit.start) if side.math else link.line
    return replace(
        result,
        mended=link.quoted(first, second),
        mended_sides=(expanded[0], link.relation, expanded[1]),
        change=f"in line {line} write `{new}` for `{old}`",
    )
