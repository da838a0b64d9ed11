"""A document's problems put to the checker. Each function here is a call in a worker, so that it can be timed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from budsym.claims import answers, stages
from budsym.claims.files import Claim, Entry, Setting, premises
from budsym.claims.preamble import model_preamble
from budsym.claims.problems import problem_of
from budsym.claims.results import Result
from budsym.language import problem as language
from budsym.manuscript.interpreting.problems import Problem
from budsym.support.errors import InputError


def prepare(setting: Setting | None) -> None:
    answers.prepare(setting and setting.subject)


def model_names(setting: Setting) -> tuple[str, ...]:
    scope = model_preamble(setting).scope
    return (*scope.values, *scope.aliases)


def first_in_model(statements: Sequence[str], setting: Setting) -> int | None:
    """Which is the first that the model's names are enough to read."""
    scope = model_preamble(setting).scope
    for index, statement in enumerate(statements):
        with suppress(InputError, RecursionError):
            if not scope.unknown_names(statement) and scope.read(statement):
                return index
    return None


def differs(convention: str, other: str) -> bool:
    """Whether they are two conventions of one law, such as gamma(shape, rate) and gamma(shape, scale)."""
    return convention != other and convention.partition("(")[0] == other.partition("(")[0]


def _read(problem: Problem, setting: Setting) -> language.Problem:
    own = Setting(setting.model, tuple(Entry(name, span, "") for name, span in problem.symbols))
    read = problem_of(Claim("", problem.statement, own, "", given=premises(problem.given, "")))
    convention = language.LawConvention(problem.convention.partition("(")[0], problem.convention)
    return replace(read, convention=convention if problem.convention else None)


def decide(problem: Problem, setting: Setting) -> Result:
    blank = Result("", "", problem.statement, "undecided")
    try:
        return stages.with_answer(stages.ReadClaim(blank), answers.answer(_read(problem, setting)))
    except InputError as error:
        return Result("", "", problem.statement, "unread", reason=str(error).partition("\n")[0].lstrip(": "))


def first_proved(problems: Sequence[Problem], setting: Setting, seconds: float) -> int | None:
    read = {}
    for index, problem in enumerate(problems):
        with suppress(InputError):
            read[index] = _read(problem, setting)
    found = answers.first_proved(list(read.values()), seconds)
    return None if found is None else list(read)[found]
