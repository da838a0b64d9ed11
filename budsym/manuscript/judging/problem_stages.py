"""A document's problems put to the checker. Each function here is a call in a worker, so that it can be timed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from time import monotonic

from budsym.claims.contexts import model_context, premised
from budsym.claims.files import Claim, Setting, premises
from budsym.claims.results import Result
from budsym.claims.stages import result_of
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.declarations import Declaration, with_symbol
from budsym.decide.statement import Decision, decide_statement, read_statement
from budsym.manuscript.interpreting.problems import Problem
from budsym.support.errors import InputError, Undecided
from budsym.support.workers import interrupted_after

_MEMORY = 256


def prepare(setting: Setting | None) -> None:
    _declared((), setting)


def model_names(setting: Setting) -> tuple[str, ...]:
    scope = model_context(setting).scope
    return (*scope.values, *scope.aliases)


def first_in_model(statements: Sequence[str], setting: Setting) -> int | None:
    """Which is the first that the model's names are enough to read."""
    scope = model_context(setting).scope
    for index, statement in enumerate(statements):
        with suppress(InputError, RecursionError):
            if not scope.unknown_names(statement) and scope.read(statement):
                return index
    return None


@lru_cache(maxsize=_MEMORY)
def _declared(symbols: tuple[tuple[str, str], ...], setting: Setting | None) -> Context:
    if not symbols:
        return model_context(setting) if setting else Context()
    name, span = symbols[-1]
    return with_symbol(_declared(symbols[:-1], setting), name, Declaration(name, span, ""))


def _decisions(problem: Problem, setting: Setting, audited: bool) -> Iterator[Decision]:
    base = _declared(problem.symbols, setting if problem.uses_model else None)
    for context in premised(base, Claim("", problem.statement, setting, "", given=premises(problem.given, ""))):
        if any(differs(str(each), problem.convention) for each in context.rewrite.conventions):
            continue
        decision = decide_statement(read_statement(problem.statement, context), context, {}, audited)
        yield decision
        if decision.worst.worst.outcome.verdict == "proved":
            return


def differs(convention: str, other: str) -> bool:
    """Whether they are two conventions of one law, such as gamma(shape, rate) and gamma(shape, scale)."""
    return convention != other and convention.partition("(")[0] == other.partition("(")[0]


def _best(problem: Problem, setting: Setting, audited: bool = True) -> Decision:
    if not (decisions := list(_decisions(problem, setting, audited))):
        raise InputError(f"its law does not fit the convention {problem.convention}")
    return max(decisions, key=lambda decision: decision.worst.worst.rank)


def decide(problem: Problem, setting: Setting) -> Result:
    blank = Result("", "", problem.statement, "undecided")
    try:
        return result_of(_best(problem, setting), blank)
    except InputError as error:
        return Result("", "", problem.statement, "unread", reason=str(error).partition("\n")[0].lstrip(": "))


def first_proved(problems: Sequence[Problem], setting: Setting, seconds: float) -> int | None:
    """Nearly all are false, so the audit is asked only of one that has a proof."""
    deadline = monotonic() + seconds
    for index, problem in enumerate(problems):
        if monotonic() > deadline:
            break
        try:
            with interrupted_after(seconds / 3):
                is_proved = _best(problem, setting, audited=False).worst.worst.outcome.verdict == "proved"
            with interrupted_after(seconds):
                if is_proved and decide(problem, setting).verdict == "proved":
                    return index
        except (InputError, Undecided, ArithmeticError, TypeError, ValueError):
            continue
    return None
