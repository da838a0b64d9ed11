"""A link that is written in the names of a trial's model, checked as a claim in a claims file would be."""

import re
from contextlib import suppress
from dataclasses import dataclass, fields, replace

from budsym.claims import stages
from budsym.claims.files import Claim, Setting
from budsym.claims.preamble import model_preamble
from budsym.claims.results import Result
from budsym.claims.runner import Runner
from budsym.language.problem import LawConvention, Problem
from budsym.language.structure import is_call, is_constant
from budsym.manuscript.argument import cues
from budsym.manuscript.argument.links import Link, Role, Side
from budsym.manuscript.interpreting.posing import ModelNames
from budsym.manuscript.judging.reporting import blank_result
from budsym.manuscript.judging.results import LinkResult
from budsym.manuscript.notation import UserNotation
from budsym.support.errors import InputError, Undecided

_SIGN_IN_LATEX = {"=": "=", "<": "<", ">": ">", "<=": r"\le", ">=": r"\ge", "->": r"\to", "~=": r"\approx"}
_ROW_BREAK = re.compile(r"([-+]|\\times)?\s*\\\\[\s&]*(?:\\q?quad\s*)*(\1)?|&")  # with the sign that it may repeat


@dataclass(frozen=True)
class _ModelAnswer:
    """The result of the first of some statements that the model can read."""

    index: int
    result: Result
    conventions: tuple[LawConvention, ...] = ()


def model_names(runner: Runner, notation: UserNotation) -> ModelNames:
    """The names that the model and the notation file give; none if there is no model."""
    if not notation.has_model:
        return ModelNames()
    setting = notation.setting
    names, base = runner.cache.recalled("names", lambda: runner.call(_names_and_declarations, setting), runner.worker)
    return ModelNames(frozenset(names), replace(base, subject=setting.subject))


def by_model(runner: Runner, link: Link, notation: UserNotation, time_limit: float) -> LinkResult | None:
    """The link's result as a claim about the model; None unless it has some of the model's names, and no others."""
    if link.is_condition or link.role is Role.IGNORED or link.relation not in _SIGN_IN_LATEX or not link.right.math:
        return None
    lefts = (link.left, *link.earlier_sides)
    setting = replace(notation.setting, macros=())  # they are expanded already
    claims = [Claim("link", _statement(left, link), setting, "", given=notation.given) for left in lefts]
    question = "model", [claim.statement for claim in claims]
    found = runner.cache.recalled(question, lambda: _answer(runner, claims, time_limit), runner.worker)
    return None if found is None else _as_link_result(found, link, blank_result(link, lefts[found.index]))


def _statement(left: Side, link: Link) -> str:
    """The author's own two sides on one line, around the sign. The command at its start marks it as LaTeX."""
    first, second = (
        side.text if r"\begin" in side.text else _ROW_BREAK.sub(r" \1 ", side.text) for side in (left, link.right)
    )
    return rf"\displaystyle {first} {_SIGN_IN_LATEX[link.relation]} {second}"


def _answer(runner: Runner, claims: list[Claim], time_limit: float) -> _ModelAnswer | None:
    """Decide the first of the claims that the model's names are enough to read, if it has any of them."""
    try:
        found = runner.call(_read_first, claims)
    except (InputError, Undecided, RuntimeError):
        return None
    if found is None:
        return None
    index, claim = found
    if claim.problem is None:
        return _ModelAnswer(index, claim.result)
    answer = runner.decide(claim.problem, time_limit)
    if answer.verdict == "unread":
        return None
    result = stages.with_answer(claim, answer)
    if result.verdict == "refuted":
        result = stages.with_explanation(result, runner.explain(claim.problem, time_limit / 3))
    return _ModelAnswer(index, result, answer.conventions)


def _as_link_result(found: _ModelAnswer, link: Link, blank: LinkResult) -> LinkResult:
    """The claim's result at the link's place. The author may mean something else by a name, so none is "refuted"."""
    claim = found.result
    shared = [each.name for each in fields(Result) if each.name not in ("id", "source", "statement", "note")]
    result = replace(blank, conventions=found.conventions, **{name: getattr(claim, name) for name in shared})
    if claim.verdict != "refuted":
        return result
    if any(is_call(part, "o_P") for term in claim.trees["read_as"] for part in term.walk()):
        return replace(blank, reason="it fails for a fixed state, but may hold along a trial, whose state converges")
    if _may_be_special_case(link):
        is_supposed = link.says(cues.SUPPOSES) or link.says(cues.DEFINES) or link.role is Role.DEFINITION
        reason = "it does not hold throughout the model, so it may be a special case"
        return replace(blank, verdict="defined" if is_supposed else "undecided", reason=reason)
    guess = f"its names are those of the model, {claim.model}"
    return replace(result, verdict="suspect", assumptions=(), guesses=(guess,))


def _may_be_special_case(link: Link) -> bool:
    """Whether it stands in the running text, and starts a chain or gives a value, as "with h = 2" does."""
    gives_value = link.right.term is not None and is_constant(link.right.term)
    return not link.is_display and link.relation != "->" and (gives_value or not link.is_step)


# These two run in a worker.


def _names_and_declarations(setting: Setting) -> tuple[tuple[str, ...], Problem]:
    """The names that a manuscript's symbol may have, and the user's declarations over them, without their subject."""
    preamble = model_preamble(setting)
    scope = preamble.scope
    names = (name for name in (*scope.values, *scope.aliases) if name.isidentifier() and name not in scope.functions)
    return tuple(names), replace(preamble.problem, subject=None)


def _read_first(claims: list[Claim]) -> tuple[int, stages.ReadClaim] | None:
    """The first claim that the model's names are enough to read, and its place in the list, unless it needs none."""
    index = next((index for index, claim in enumerate(claims) if _is_in_models_names(claim)), None)
    if index is None:
        return None
    claim = stages.read(claims[index])
    return (index, claim) if claim.result.model else None


def _is_in_models_names(claim: Claim) -> bool:
    scope = model_preamble(claim.setting).scope
    with suppress(InputError, RecursionError):
        return not scope.unknown_names(claim.statement) and bool(scope.read(claim.statement))
    return False
