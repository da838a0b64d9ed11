"""The smallest change to an author's text that makes a link hold.

The edits come from the checker's one catalogue, and go to its one search. A correction counts as evidence that a link
is wrong, so only misprints are tried: a larger change could mend a link that was never meant as an identity.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from budsym.decide.repairing.edits import Edit, Slip, edits_of
from budsym.decide.repairing.paths import negated, part_at
from budsym.language.problem import Problem
from budsym.language.reading.layout import without_layout
from budsym.language.reading.macros import Macros
from budsym.language.reading.readings import Reading
from budsym.language.structure import is_symbol, parts
from budsym.language.terms import Term
from budsym.manuscript.argument.links import Link, Side
from budsym.manuscript.interpreting.interpretation import Interpretation
from budsym.manuscript.interpreting.questions import Question
from budsym.manuscript.interpreting.restatement import Restatement
from budsym.manuscript.interpreting.unknowns import UnknownTerm
from budsym.manuscript.judging.link_search import AnsweredAttempt, ProofSearch
from budsym.manuscript.judging.results import LinkResult
from budsym.manuscript.judging.text_edits import Editor, TextEdit, bad_superscripts
from budsym.support.errors import InputError, Undecided

_MAX_CANDIDATES = 120
_RANK_OF_A_COPY = 4  # added for a part that the other side has too, which is unlikely to be the faulty one


class Correction(NamedTuple):
    """A change to the text of one side."""

    side: Side
    edit: TextEdit


def find_correction(
    search: ProofSearch, question: Question, left: Side, failure: AnsweredAttempt, macros: Macros, mends_left: bool
) -> Correction | None:
    """The commonest misprint whose undoing proves the link, in the interpretation in which it failed."""
    way = _interpretation_for_corrections(question, failure)
    candidates: dict[Problem, Correction] = {}
    for correction, changed in _changed_questions(question, left, way, macros, mends_left):
        with suppress(InputError, Undecided, UnknownTerm):
            found = _without_provisos(changed, way)
            if found and found.unknown_functions == failure.restatement.unknown_functions:
                candidates.setdefault(found.problem, correction)
        if len(candidates) >= _MAX_CANDIDATES:
            break
    index = search.runner.first_proved(list(candidates), search.time_limit / 2)
    return None if index is None else list(candidates.values())[index]


def with_correction(result: LinkResult, link: Link, left: Side, correction: Correction, macros: Macros) -> LinkResult:
    """The result with the mended link, and the change in words."""
    side, edit = correction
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


def _interpretation_for_corrections(question: Question, failure: AnsweredAttempt) -> Interpretation:
    """The failure's interpretation. An equation is compared by its terms if it can be, which is quicker."""
    is_equation = question.relation == "="
    way = replace(failure.way, assumes_positive=is_equation)
    with suppress(Undecided, UnknownTerm):
        return replace(way, is_termwise=is_equation and bool(question.restated(replace(way, is_termwise=True))))
    return way


def _without_provisos(question: Question, way: Interpretation) -> Restatement | None:
    found = question.restated(way)
    if found and found.provisos:
        found = question.restated(replace(way, assumes_positive=False))
    return None if found is None or found.provisos else found


@dataclass(frozen=True)
class _Suspect:
    """A side that may hold the misprint, as it was read, and the side from which it was probably copied."""

    side: Side
    term: Term
    original: Side

    @cached_property
    def _editor(self) -> Editor:
        others = [(self.original, self.original.term)] if self.original.term else []
        return Editor(self.side, [*others, (self.side, self.term)])

    def misprints(self) -> Iterator[tuple[int, Edit]]:
        """Each edit that undoes a misprint, with its rank here."""
        terms = [term for term in (self.original.term, self.term) if term]
        in_use = list(dict.fromkeys(part for term in terms for part, _ in parts(term) if is_symbol(part)))
        copied = set(self.original.term.walk()) if self.original.term else set()
        for edit in edits_of(self.term, in_use):
            if edit.slip is Slip.MISPRINT:
                is_copied = part_at(self.term, edit.path[:-1]) in copied
                yield edit.rank + (_RANK_OF_A_COPY if is_copied else 0), edit

    def written(self, edit: Edit, macros: Macros) -> tuple[TextEdit, Reading] | None:
        """The edit as a change to the author's text, and how that text reads. None unless it reads and prints right."""
        side, intended = self.side, _regrouped(edit.applied_to(self.term))
        faults = bad_superscripts(macros.expanded_text(side.written))
        for change in self._editor.edits(part_at(self.term, edit.path), edit.new):
            with suppress(InputError, RecursionError):
                text = without_layout(macros.expanded_text(change.applied_to(side.written)))
                if bad_superscripts(text) > faults:
                    continue
                for reading in side.read(text, side.usage, False, False)[0]:
                    if _regrouped(reading.term) == intended:
                        return change, reading
        return None


def _changed_questions(
    question: Question, left: Side, way: Interpretation, macros: Macros, mends_left: bool
) -> Iterator[tuple[Correction, Question]]:
    """Each correction that can be written, the likeliest first, and the question that it leaves."""
    link = question.link
    left_term, right_term = (reading.term for reading in question.readings_for(way))
    previous = link.previous_formula if left is link.left else None
    suspects = [_Suspect(link.right, right_term, previous or left)]
    if mends_left:
        suspects.append(_Suspect(left, left_term, link.right))
    # The left side has usually been checked as the right side of the step before, so its edits rank one lower.
    ranked = [(rank + at, suspect, edit) for at, suspect in enumerate(suspects) for rank, edit in suspect.misprints()]
    for _, suspect, edit in sorted(ranked, key=lambda each: each[0])[: 2 * _MAX_CANDIDATES]:
        if found := suspect.written(edit, macros):
            change, reading = found
            changed = (
                replace(question, left=(reading,)) if suspect.side is left else replace(question, right=(reading,))
            )
            if link.is_step or changed.sides[0] != changed.sides[1]:  # x = x mends any equation
                yield Correction(suspect.side, change), changed


def _regrouped(term: Term) -> Term:
    """The term with nested sums and products made flat, and with a product's signs in front of it."""
    term = term.map(_regrouped)
    if term.kind == "neg":
        return negated(term.args[0])
    if term.kind not in ("add", "mul"):
        return term
    is_product = term.kind == "mul"
    unsigned = [each.args[0] if is_product and each.kind == "neg" else each for each in term.args]
    flat = term.replace(args=(part for each in unsigned for part in (each.args if each.kind == term.kind else [each])))
    return negated(flat) if is_product and sum(each.kind == "neg" for each in term.args) % 2 else flat
