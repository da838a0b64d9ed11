"""A problem to the contexts in which its goal is decided: one for each convention that its laws may follow."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice, product
from typing import cast

from budsym.algebra.space import POSITIVE, REAL, Point
from budsym.decide.lowering.context import Context, Subject
from budsym.decide.lowering.declarations import with_abbreviation, with_declaration
from budsym.decide.lowering.law_statements import TILT
from budsym.decide.lowering.lawless import with_lawless
from budsym.decide.lowering.premises import with_premises
from budsym.decide.lowering.random_variables import declare
from budsym.decide.lowering.rewriting import Rewriter
from budsym.decide.lowering.textbook_letters import refuse_variances
from budsym.language import letters
from budsym.language.problem import Declaration, Definition, Problem
from budsym.language.terms import Term
from budsym.probability.conventions import Convention
from budsym.support.errors import InputError, located

_MAX_READINGS = 24


@dataclass(frozen=True)
class Lowered:
    """A problem under one convention for each of its laws."""

    context: Context
    goal: tuple[Term, ...]  # resolved in that context
    fixed: Point
    example: Point


def lowerings(problem: Problem) -> Iterator[Lowered]:
    """The problem under each convention in turn, the commonest first."""
    first = lowered(problem)
    yield first
    options = first.context.rewrite.choices
    choices = list(islice(product(*options.values()), _MAX_READINGS + 1))
    if len(choices) > _MAX_READINGS:
        raise InputError(
            "its laws can be read in too many ways; name their parameters, as in Gamma(shape = a, rate = b)"
        )
    for choice in choices[1:]:
        with suppress(InputError):  # the parameters do not fit this convention
            yield _with_goal(_under(problem, dict(zip(options, choice, strict=True))), problem)


@lru_cache(maxsize=512)  # every claim of a file is read before any is decided
def lowered(problem: Problem) -> Lowered:
    """The problem with each law following its commonest convention."""
    context = premised(problem)
    return _with_goal(replace(context, rewrite=context.rewrite.copy()), problem)


def premised(problem: Problem) -> Context:
    """The context of the problem's declarations and premises, each law following its commonest convention."""
    return _premised(replace(_preamble(problem), undeclared=problem.undeclared, premises=problem.premises))


def declared(problem: Problem) -> Context:
    """The context of the problem's subject, declarations and abbreviations."""
    stage = _first_stage(problem.subject)
    for entry in (*problem.declarations, *problem.abbreviations):
        stage = _next_stage(stage, entry)
    return stage.context


@dataclass(frozen=True, eq=False)
class _Stage:
    """The context after some declarations. Problems that begin with the same ones share it, and so their symbols."""

    context: Context


@lru_cache(maxsize=32)
def _first_stage(subject: Subject | None) -> _Stage:
    return _Stage(Context() if subject is None else subject.context())


@lru_cache(maxsize=1024)
def _next_stage(stage: _Stage, entry: Declaration | Definition) -> _Stage:
    context = stage.context
    with entry.origin.blamed():
        if isinstance(entry, Declaration):
            return _Stage(with_declaration(context, entry))
        return _Stage(with_abbreviation(context, entry.name, context.scope.resolve(entry.body)[0]))


def _preamble(problem: Problem) -> Problem:
    return Problem(declarations=problem.declarations, abbreviations=problem.abbreviations, subject=problem.subject)


@lru_cache(maxsize=256)
def _premised(problem: Problem) -> Context:
    return _under(problem, {})


def _under(problem: Problem, conventions: dict[str, Convention]) -> Context:
    context = declared(problem)
    context = replace(context, rewrite=Rewriter(context.theory, conventions))
    return with_premises(context, problem.undeclared, problem.premises)


def _with_goal(context: Context, problem: Problem) -> Lowered:
    """Resolve the goal, settle what is random in it, and keep to where its quantities exist."""
    with problem.origin.blamed():
        context, goal = _with_random_symbols(context, problem)
        with located("at"):
            fixed = context.point(problem.fixed)
        with located("example"):
            example = context.point(problem.fixed + problem.example)
        if problem.subject is not None:
            context = cast(Subject, problem.subject).narrowed(context, goal, fixed)
    return Lowered(context, goal, fixed, {symbol: value for symbol, value in example.items() if symbol not in fixed})


def _with_random_symbols(context: Context, problem: Problem) -> tuple[Context, tuple[Term, ...]]:
    """The context with the goal's random variables that have no law, and the goal resolved there.

    A capital in an expectation needs no declaration.
    """
    in_goal = {name for term in problem.goal for name in term.names()} - context.scope.values.keys()
    capitals = [name for name in context.undeclared if name in in_goal and name in letters.CAPITALS]
    widened = context
    for name in capitals:
        widened = declare(widened, name, REAL)
    goal = _resolved(problem, widened)
    rewritten = [context.rewrite(term) for term in goal]
    widened = with_lawless(widened, rewritten)
    if widened.population != context.population:
        goal = _resolved(problem, widened)  # so that its symbols have their sorts
    refuse_variances(widened, rewritten)
    if not widened.population.names >= set(capitals):
        return context, _resolved(problem, context)  # which refuses the capital as an unknown name
    if any("~" in term.value.split() for term in rewritten):
        widened = _with_tilt(widened)
    return widened, goal


def _resolved(problem: Problem, context: Context) -> tuple[Term, ...]:
    return tuple(each for term in problem.goal for each in context.scope.resolve(term))


def _with_tilt(context: Context) -> Context:
    """The context with the variable of the transform by which two laws are compared."""
    tilt = POSITIVE.variable("s")
    return replace(context, space=context.space.narrowed(tilt, POSITIVE), scope=context.scope.with_values({TILT: tilt}))
