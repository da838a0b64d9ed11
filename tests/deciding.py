"""The checker's engine in this process, which spares each test a worker."""

from dataclasses import replace
from pathlib import Path

from budsym import InputError
from budsym.claims import stages
from budsym.claims.contexts import context_for
from budsym.claims.files import Claim, Setting, frozen, premises
from budsym.decide.lowering.declarations import Declaration
from budsym.decide.second_opinion import opinions
from budsym.decide.statement import decide_statement, read_statement
from budsym.trials.model.model import as_model

ROOT = Path(__file__).parents[1]
SYMBOLS = {"x": "real", "y": "real", "p": "positive", "q": "positive", "u": "(0, 1)"}


def claim_of(statement, model="qvf", symbols=None, at=None, given=()):
    declared = tuple(Declaration(name, span, "symbols") for name, span in frozen(symbols or {}))
    return Claim(
        "test",
        statement,
        Setting(as_model(model), declared),
        "the statement",
        at=frozen(at or {}),
        given=premises(given, "given"),
    )


def decide(claim):
    return stages.judge(claim, stages.read(claim))


def check(statement, model="qvf", symbols=SYMBOLS, at=None):
    claim = claim_of(statement, model, symbols, at)
    result = decide(claim)
    return stages.add_explanation(claim, result) if result.verdict == "refuted" else result


def verdict(statement, model="qvf", symbols=SYMBOLS, at=None):
    return decide(claim_of(statement, model, symbols, at)).verdict


def unaudited(statement, model="qvf", **symbols):
    """The prover's own verdict, which no veto can mend."""
    try:
        context = context_for(claim_of(statement, model, symbols))
        decision = decide_statement(read_statement(statement, context), context, {}, audited=False)
    except InputError:
        return "refused"
    return decision.worst.worst.outcome.verdict


def decision_on(claim, audited=True):
    context = context_for(claim)
    context = replace(context, space=context.space.fixed(context.point(claim.at)))
    return decide_statement(read_statement(claim.statement, context), context, {}, audited)


def both_answers(claim):
    """The prover's own verdict and the audit's opinion, for each step that is proved or refuted."""
    decision = decision_on(claim, audited=False)
    context = decision.context
    steps = [(context.rewrite(step.tree), [each[:2] for each in step.links if each.link]) for step in decision.steps]
    return [(mine.verdict, other.answer) for step in steps if step[1] for mine, other in opinions(*step, context)]


def read_as(statement, model="qvf", symbols=SYMBOLS):
    return stages.read(claim_of(statement, model, symbols)).read_as
