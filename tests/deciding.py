"""The checker's engine in this process, which spares each test a worker."""

from dataclasses import replace
from pathlib import Path

from budsym import InputError
from budsym.claims import answers, stages
from budsym.claims.files import Claim, Entry, Setting, frozen, premises
from budsym.claims.problems import problem_of
from budsym.decide.lowering.problems import lowered
from budsym.decide.second_opinion import opinions
from budsym.decide.statement import decide_statement
from budsym.trials.model.model import as_model

ROOT = Path(__file__).parents[1]
SYMBOLS = {"x": "real", "y": "real", "p": "positive", "q": "positive", "u": "(0, 1)"}


def claim_of(statement, model="qvf", symbols=None, at=None, given=()):
    entries = tuple(Entry(name, span, "symbols") for name, span in frozen(symbols or {}))
    return Claim(
        "test",
        statement,
        Setting(as_model(model), entries),
        "the statement",
        at=frozen(at or {}),
        given=premises(given, "given"),
    )


def context_for(claim):
    return lowered(problem_of(claim)).context


def decide(claim):
    read = stages.read(claim)
    return stages.with_answer(read, answers.answer(read.problem)) if read.problem else read.result


def explained(claim):
    result = decide(claim)
    if result.verdict != "refuted":
        return result
    return stages.with_explanation(result, answers.explanation(problem_of(claim), 3))


def check(statement, model="qvf", symbols=SYMBOLS, at=None):
    return explained(claim_of(statement, model, symbols, at))


def verdict(statement, model="qvf", symbols=SYMBOLS, at=None):
    return decide(claim_of(statement, model, symbols, at)).verdict


def unaudited(statement, model="qvf", **symbols):
    """The prover's own verdict, which no veto can mend."""
    try:
        return decision_on(claim_of(statement, model, symbols), audited=False).verdict
    except InputError:
        return "refused"


def decision_on(claim, audited=True):
    found = lowered(problem_of(claim))
    return decide_statement(
        found.goal, replace(found.context, space=found.context.space.fixed(found.fixed)), {}, audited
    )


def both_answers(claim):
    """The prover's own verdict and the audit's opinion, for each step that is proved or refuted."""
    decision = decision_on(claim, audited=False)
    context = decision.context
    steps = [
        (context.rewrite(step.term), [each[:2] for each in step.comparisons if each.comparison])
        for step in decision.steps
    ]
    return [(mine.verdict, other.answer) for step in steps if step[1] for mine, other in opinions(*step, context)]


def read_as(statement, model="qvf", symbols=SYMBOLS):
    return stages.read(claim_of(statement, model, symbols)).result.read_as
