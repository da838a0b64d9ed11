"""What the checker answers to a problem. These functions run in a worker, and return only plain data and terms."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from budsym.claims.results import Counterexample
from budsym.decide.lowering.problems import declared
from budsym.decide.lowering.rewriting import named_convention
from budsym.decide.repairing import search
from budsym.decide.repairing.explanation import Explanation, explain
from budsym.decide.statement import DecidedStep, Decision, decide_problem
from budsym.language.printing.layout import show
from budsym.language.printing.text import to_text
from budsym.language.problem import LawConvention, Problem
from budsym.language.terms import Term
from budsym.support.errors import InputError
from budsym.support.workers import interrupted_after


@dataclass(frozen=True)
class Answer:
    """The verdict on a problem: proved, refuted, supported or undecided; or unread, if the problem has no meaning."""

    verdict: str
    reason: str = ""
    assumptions: tuple[str, ...] = ()
    conventions: tuple[LawConvention, ...] = ()  # those that its laws followed, where they had a choice
    steps: tuple[str, ...] = ()  # the verdict on each step of the goal
    broken_step: tuple[int, Term] | None = None  # the first refuted one of several, and its number
    counterexample: Counterexample | None = None
    fails_where_positive: bool = False  # every symbol is positive at the counterexample
    is_out_of_time: bool = False
    seconds: float = 0  # that it took to find


def prepare(subject: Hashable) -> None:
    """Derive the subject's names, so that this is not charged to a problem's time."""
    declared(Problem(subject=subject))


def answer(problem: Problem) -> Answer:
    """Decide the problem, with the audit."""
    try:
        return _answer_of(_decision(problem))
    except InputError as error:
        return Answer("unread", str(error))


def explanation(problem: Problem, search_seconds: float) -> Explanation:
    """Why a refuted problem fails, and what to write instead."""
    return explain(problem, _decision(problem), search_seconds)


def first_proved(problems: Sequence[Problem], seconds: float) -> int | None:
    """Which of the candidates for a correction is the first to be proved in that time."""
    found = search.first_proved(problems, seconds, interrupted_after)
    return None if found is None else problems.index(found)


@lru_cache(maxsize=1)  # a refuted problem's explanation is asked for next
def _decision(problem: Problem) -> Decision:
    return decide_problem(problem)


def _answer_of(decision: Decision) -> Answer:
    step, outcome = decision.worst, decision.worst.worst.outcome
    number = decision.steps.index(step) + 1 if decision.steps[1:] else None
    found = Answer(
        outcome.verdict,
        f"step {number}: {outcome.reason}" if number and outcome.reason else outcome.reason,
        decision.assumptions,
        tuple(map(named_convention, decision.context.rewrite.conventions)),
        tuple(each.worst.outcome.verdict for each in decision.steps),
    )
    if outcome.witness is None:
        return found
    if found.conventions:
        followed = " and ".join(map(str, found.conventions))
        found = replace(found, reason=f"it fails under each convention for its laws; the values are for {followed}")
    return replace(
        found,
        broken_step=(number, step.term) if number else None,
        counterexample=_counterexample(step),
        fails_where_positive=all(value.is_positive for value in outcome.witness.point.values()),
    )


def _counterexample(step: DecidedStep) -> Counterexample:
    comparison, witness = step.worst.comparison, step.worst.outcome.witness
    assert comparison is not None and witness is not None
    left, subject = comparison.left.term, witness.of
    is_entry_of_matrix = left.kind == "index" and left not in step.term.args and step.term.value == "="
    if is_entry_of_matrix and not subject:
        subject = f"entry ({', '.join(map(to_text, left.args[1:]))})"
    point = {symbol.name: _exactly(value) for symbol, value in witness.point.items()}
    return Counterexample(point, witness.left, witness.right, subject)


def _exactly(value: sp.Rational) -> str:
    """The number as a decimal, if a short one is exact, and otherwise as a fraction."""
    text = f"{float(value):.12g}"
    return text if sp.Rational(text) == value else show(value)
