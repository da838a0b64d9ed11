"""Why a statement is refuted: what to change, how its sides differ, and simple causes."""

from dataclasses import dataclass, field

from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.lowering.context import Context
from budsym.decide.relations.outcome import Outcome
from budsym.decide.relations.short_sequences import has_sequences
from budsym.decide.repairing.corrections import corrected
from budsym.decide.repairing.hints import hints
from budsym.decide.repairing.paths import changed_part
from budsym.decide.repairing.restating import correction, difference_and_ratio, shorthand
from budsym.decide.statement import DecidedStep, Decision
from budsym.language.printing.layout import to_term
from budsym.language.problem import Problem
from budsym.language.terms import Term


@dataclass(frozen=True)
class Explanation:
    """`terms` may hold a correction, a change, a difference, a ratio and a where, as `Result.trees` does."""

    terms: dict[str, tuple[Term, ...]] = field(default_factory=dict)
    hints: tuple[str, ...] = ()


def explain(problem: Problem, decision: Decision, seconds: float) -> Explanation:
    """Explain why the problem was refuted. The search for a correction takes about that many seconds at most."""
    context, step = decision.context, decision.worst
    if context.rewrite.conventions:
        return Explanation()  # what is right under one convention is wrong under another
    refuted = [
        (each.comparison, each.outcome)
        for each in step.comparisons
        if each.comparison and each.outcome.verdict == "refuted"
    ]
    comparison, outcome = refuted[0]
    assert outcome.witness is not None
    point = outcome.witness.point
    is_as_written = _has_values_as_written(step, refuted, context)
    is_one_slip = (len(refuted) == 1 or not is_as_written) and not _is_one_of_several_arms(step, decision)

    terms: dict[str, tuple[Term, ...]] = {}
    causes = []
    equation = comparison if is_as_written and _equates_two_numbers(step, comparison) else None
    if is_one_slip and (found := corrected(problem, step.term, equation, point, context, seconds)):
        terms = {"correction": (found,), "change": changed_part(step.term, found)}
    if is_as_written:
        difference, ratio = difference_and_ratio(comparison, context.space)
        values = {"difference": difference, "ratio": ratio}
        terms |= {key: (to_term(value),) for key, value in values.items() if value is not None}
        if is_one_slip:
            causes = hints(comparison, point, context, ratio, is_mended="change" in terms)
        if "correction" not in terms:
            terms["correction"] = tuple(filter(None, (correction(*pair, context, context.space) for pair in refuted)))
    terms["where"] = shorthand((term for group in terms.values() for term in group), context)
    return Explanation(terms, tuple(causes))


def _has_values_as_written(step: DecidedStep, refuted: list[tuple[Comparison, Outcome]], context: Context) -> bool:
    """Whether the values compared are those of the sides as written, on the whole domain and not in one case."""
    comparison, outcome = refuted[0]
    return (
        all(decided.case is context.space for decided in step.comparisons)
        and context.rewrite(step.term) == step.term
        and not (comparison.subject or outcome.varied or any(has_sequences(each) for each, _ in refuted))
    )


def _equates_two_numbers(step: DecidedStep, comparison: Comparison) -> bool:
    """Whether the step is an exact equation between finite numbers, and not one entry of it."""
    left, right = comparison.left, comparison.right
    is_whole_equation = step.term.value == "=" and step.term.args == (left.term, right.term)
    return is_whole_equation and not (comparison.time or left.is_infinite or right.is_infinite)


def _is_one_of_several_arms(step: DecidedStep, decision: Decision) -> bool:
    """Whether the step is one arm's copy of a statement about each arm. A change that suits it may not suit the rest.

    The copies are known by their coming from one place in the text.
    """
    return sum(other.term.args[1].at == step.term.args[1].at for other in decision.steps) > 1
