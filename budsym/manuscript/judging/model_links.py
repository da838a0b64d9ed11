"""A document's link read in the model's own names, as a claim in a claims file would be."""

import re
from dataclasses import fields, replace

from budsym.claims import stages
from budsym.claims.cache import Cache
from budsym.claims.files import Claim
from budsym.claims.results import Result
from budsym.claims.runner import Runner
from budsym.language.structure import is_constant
from budsym.manuscript.argument.links import Link, Side
from budsym.manuscript.judging import problem_stages
from budsym.manuscript.judging.link_search import SETUP_LIMIT
from budsym.manuscript.judging.results import LinkResult, quoting
from budsym.manuscript.notation import Notation
from budsym.support.errors import InputError, Undecided
from budsym.support.workers import Worker

_SIGNS = {
    "=": "=",
    ":=": "=",
    "=:": "=",
    "<": "<",
    ">": ">",
    "<=": r"\le",
    ">=": r"\ge",
    "->": r"\to",
    "~=": r"\approx",
}


def by_model(worker: Worker, answers: Cache, link: Link, notation: Notation, time_limit: float) -> LinkResult | None:
    """None unless the model's names are enough to read it, and some are in it."""
    if link.is_condition or link.verdict == "assumed" or link.relation not in _SIGNS or not link.right.math:
        return None
    sides = (link.left, *link.earlier)
    statements = [rf"\displaystyle {_text(left)} {_SIGNS[link.relation]} {_text(link.right)}" for left in sides]
    found = answers.recalled(("model", statements), lambda: _first(worker, statements, notation, time_limit), worker)
    return None if found is None else _of_link(found[1], link, quoting(link, sides[found[0]]))


def _first(worker: Worker, statements: list[str], notation: Notation, time_limit: float) -> tuple[int, Result] | None:
    """The first that the model can read, and its result."""
    setting = replace(notation.setting, macros=())
    try:
        index = worker.call(problem_stages.first_in_model, statements, setting, seconds=SETUP_LIMIT)
        if index is None:
            return None
        claim = Claim("link", statements[index], setting, "", given=notation.given)
        unjudged = worker.call(stages.read, claim, seconds=SETUP_LIMIT)
    except (InputError, Undecided, RuntimeError):
        return None
    result = _judged(worker, unjudged, time_limit) if unjudged.result.model else None
    return None if result is None else (index, result)


def _text(side: Side) -> str:
    return (
        side.text
        if "\\begin" in side.text
        else re.sub(r"([-+]|\\times)?\s*\\\\[\s&]*(?:\\q?quad\s*)*(\1)?|&", r" \1 ", side.text)
    )


def _judged(worker: Worker, claim: stages.ReadClaim, time_limit: float) -> Result | None:
    try:
        return stages.judged(Runner(worker, Cache()), claim, time_limit, time_limit / 3)
    except InputError:
        return None


def _of_link(result: Result, link: Link, blank: LinkResult) -> LinkResult:
    own = ("id", "source", "statement", "note")
    found = replace(blank, **{each.name: getattr(result, each.name) for each in fields(Result) if each.name not in own})
    if result.verdict != "refuted":
        return found
    if re.search(r"(?<![A-Za-z])o_P\(", result.read_as or ""):
        return replace(blank, reason="it fails for a fixed state, but may hold along a trial, whose state converges")
    is_value = link.right.tree is not None and is_constant(link.right.tree)
    if (is_value or not link.is_step) and not link.is_display and link.relation != "->":
        verdict = "defined" if link.cues.is_supposed or link.cues.defines or link.verdict == "defined" else "undecided"
        return replace(
            blank, verdict=verdict, reason="it does not hold throughout the model, so it may be a special case"
        )
    return replace(
        found, verdict="suspect", assumptions=(), guesses=(f"its names are those of the model, {result.model}",)
    )
