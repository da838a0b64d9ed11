"""A claim to its problem: over the user's own names if they are enough, and otherwise over the model's too."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from budsym.claims.files import Claim, Pairs
from budsym.claims.preamble import Preamble, model_preamble, plain_preamble
from budsym.decide.lowering.problems import lowered, premised
from budsym.language import letters
from budsym.language.elaborating.expressions import number_term
from budsym.language.elaborating.premises import Written, read_premises, with_placeholders
from budsym.language.elaborating.scope import Scope, read_name
from budsym.language.problem import Declaration, Problem
from budsym.language.structure import is_expectation
from budsym.language.terms import Sort, Term
from budsym.support.errors import InputError, located


@lru_cache(maxsize=512)
def problem_of(claim: Claim) -> Problem:
    """Read the claim. To derive a model is slow, so that is done only if the claim cannot be read without it."""
    plain = plain_preamble(claim.setting)
    with suppress(InputError):  # the model may have the missing name
        problem = _read(claim, plain)
        if not any(map(plain.needs_model, problem.goal)):
            return problem
    return _read(claim, model_preamble(claim.setting))


def counts_arms(claim: Claim, problem: Problem) -> bool:
    """Whether a K in the claim is read as the number of arms."""
    if problem.subject is None or letters.ARM_COUNT not in claim.statement:
        return False
    scope = model_preamble(claim.setting).for_reading(lowered(problem).context.scope)
    return letters.ARM_COUNT in claim.written.unknown_names(replace(scope, arms=0))


def _read(claim: Claim, preamble: Preamble) -> Problem:
    """Read the premises, then the goal in the scope that they make, and then any values for its symbols."""
    undeclared, premises = read_premises(claim.given, claim.written, preamble.scope)
    problem = replace(preamble.problem, undeclared=undeclared, premises=premises, origin=claim.written.origin)
    scope = preamble.for_reading(premised(problem).scope) if premises else preamble.scope
    goal, capitals = _read_goal(claim.written, scope)
    with located(claim.place):
        fixed, example = _read_values(claim.at, "at"), _read_values(claim.example, "example")
    undeclared = tuple(dict.fromkeys((*undeclared, *capitals)))
    problem = replace(problem, goal=goal, undeclared=undeclared, fixed=fixed, example=example)
    lowered(problem)  # which refuses what has no meaning, such as a value outside its symbol's range
    return problem


def _read_goal(statement: Written, scope: Scope) -> tuple[tuple[Term, ...], list[Declaration]]:
    """The goal, and its undeclared capitals. These may be random variables, if it has an expectation."""
    capitals = [Declaration(name, Sort()) for name in statement.unknown_names(scope) if name in letters.CAPITALS]
    goal = statement.read(with_placeholders(scope, capitals))
    if capitals and not any(is_expectation(part) for term in goal for part in term.walk()):
        return tuple(statement.read(scope)), []  # which refuses them as unknown names
    return tuple(goal), capitals


def _read_values(values: Pairs, key: str) -> tuple[tuple[str, Term], ...]:
    with located(key):
        return tuple((read_name(name), number_term(value, Scope({}))) for name, value in values)
