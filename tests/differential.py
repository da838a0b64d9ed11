"""The prover's verdict with the veto off, beside the audit's opinion of it."""

from dataclasses import dataclass

from auditing import read

from budsym import InputError
from budsym.decide.second_opinion import misprint, objection, opinions
from budsym.decide.statement import decide_statement

WORK = 1_500


@dataclass(frozen=True)
class Comparison:
    verdict: str
    unclear: bool = False  # whether the audit had no opinion on a proof or a refutation
    disagreement: str | None = None


def compare(case):
    """The audit always works from the plain text, so it also checks how LaTeX was read."""
    try:
        meant, context = read(case.text, case.symbols, case.model, case.given)
        trees = tuple(context.scope.read(case.latex or case.text))
        step = decide_statement(trees, context, {}, audited=False).worst
    except InputError:
        return Comparison("refused")
    verdict = step.worst.outcome.verdict
    if fault := misprint(trees[0], context):
        return Comparison(verdict, disagreement=fault.reason)
    decided = verdict in ("proved", "refuted")
    pairs = [(link, outcome) for link, outcome, _ in step.comparisons if link]
    found = list(opinions(meant, pairs, context, WORK)) if decided else []
    reasons = [reason for outcome, opinion in found if (reason := objection(outcome, opinion))]
    return Comparison(verdict, any(opinion.answer == "unclear" for _, opinion in found), next(iter(reasons), None))
