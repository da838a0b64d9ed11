"""The stages of a claim's result: as it is read in a worker, with its answer, and with its explanation."""

from dataclasses import dataclass, replace

from budsym.claims.answers import Answer
from budsym.claims.files import Claim, Setting
from budsym.claims.preamble import full_preamble
from budsym.claims.problems import counts_arms, problem_of
from budsym.claims.results import Result
from budsym.decide.lowering.problems import declared, lowered
from budsym.decide.lowering.textbook_letters import models_names_in, refuse_trial_letters
from budsym.decide.repairing.explanation import Explanation
from budsym.decide.second_opinion import misprint
from budsym.decide.statement import as_relations
from budsym.language import letters
from budsym.language.printing.layout import describe_range
from budsym.language.problem import Problem
from budsym.language.terms import Symbol, Term, relation
from budsym.support.errors import InputError


@dataclass(frozen=True)
class ReadClaim:
    """A claim's result before any deciding, and its problem. It has none if there is nothing to decide."""

    result: Result
    problem: Problem | None = None


def read(claim: Claim) -> ReadClaim:
    """Read the claim, and check that what will be shown as its reading means the same. This runs in a worker."""
    result = _blank_result(claim)
    if claim.assumed:
        return ReadClaim(result)
    problem = problem_of(claim)
    context, goal = lowered(problem).context, lowered(problem).goal
    given = tuple(premise.term for premise in problem.premises)
    has_arm_count = counts_arms(claim, problem)
    with problem.origin.blamed():
        as_relations(goal)
        refuse_trial_letters(context, (*goal, *given), {each.name for each in problem.declarations}, has_arm_count)
    if has_arm_count and not models_names_in(context, goal):  # nothing else shows that it is about the trial
        problem = replace(problem, guesses=(f"{letters.ARM_COUNT} = {context.scope.arms}, the number of arms",))
    result = replace(result, model=result.model if problem.subject else "", trees={"given": given, "read_as": goal})
    with problem.origin.blamed():
        fault = next(filter(None, (misprint(term, context) for term in goal)), None)
    return ReadClaim(replace(result, reason=fault.reason)) if fault else ReadClaim(result, problem)


def with_answer(claim: ReadClaim, answer: Answer) -> Result:
    """The claim's result, given the answer to its problem."""
    if answer.verdict == "unread":
        raise InputError(answer.reason)
    guesses = claim.problem.guesses if claim.problem else ()
    result = replace(
        claim.result,
        verdict=answer.verdict,
        reason=answer.reason or None,
        assumptions=answer.assumptions + guesses,
        steps=answer.steps,
    )
    if example := answer.counterexample:
        result = replace(result, counterexample=replace(example, point=result.at | example.point))
    if answer.broken_step:
        number, step = answer.broken_step
        result = replace(result, broken_step=number, trees=result.trees | {"broken": (step,)})
    return result


def with_explanation(result: Result, explanation: Explanation) -> Result:
    return replace(result, hints=explanation.hints, trees=result.trees | explanation.terms)


def declarations(setting: Setting) -> tuple[tuple[Term, ...], dict[str, str]]:
    """A file's abbreviations as equations, and the range of each of its symbols in words. This runs in a worker."""
    problem = full_preamble(setting).problem
    context = declared(problem)
    abbreviations = tuple(relation(Symbol(name), each.term) for name, each in context.abbreviations.items())
    symbols = {each.name: context.scope.values[each.name] for each in problem.declarations}
    return abbreviations, {name: describe_range(context.space.ranges[symbol]) for name, symbol in symbols.items()}


def _blank_result(claim: Claim) -> Result:
    return Result(
        claim.id,
        claim.source,
        claim.statement,
        "assumed" if claim.assumed else "undecided",
        model=str(claim.setting.model),
        at=dict(claim.at),
        expect=claim.expect or None,
        reason=claim.assumed or None,
        note=claim.note or None,
        basis=claim.basis or None,
        importance=claim.importance or None,
    )
