"""Checking a file of claims, or one statement."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sympy import Basic

from budsym.claims import stages
from budsym.claims.files import Claim, ClaimsFile, Setting, frozen, paper_path, premises, read_claims
from budsym.claims.results import Result, Verification
from budsym.claims.team import team_for
from budsym.decide.lowering.declarations import Declaration
from budsym.language.printing.foreign import as_text, require_constants_free
from budsym.language.terms import Term
from budsym.support.errors import InputError, Undecided
from budsym.support.workers import Progress, Worker
from budsym.trials.model.model import ModelSource, as_model

TIME_LIMIT = 30.0
_SETUP_LIMIT = 120.0


def verify_claims(
    path: str | os.PathLike[str] | None = None, *, time_limit: float = TIME_LIMIT, progress: Progress | None = None
) -> Verification:
    """Decide every claim in a file, or the paper's. `progress` is called with the number done and the total."""
    return _verify(read_claims(paper_path() if path is None else Path(path)), time_limit, progress)


def check_statement(
    statement: str | Basic,
    model: ModelSource = "qvf",
    *,
    symbols: Mapping[str, object] | None = None,
    given: Sequence[str | Basic] | str = (),
    at: Mapping[str, object] | None = None,
    time_limit: float = TIME_LIMIT,
) -> Result:
    """Decide one statement. `symbols` maps new names to ranges, `given` lists premises, and `at` fixes values."""
    inputs = [statement, *(given if isinstance(given, list | tuple) else [given])]
    require_constants_free(inputs, [*inputs[1:], *map(str, symbols or {})])
    declared = tuple(Declaration(name, span, "symbols") for name, span in frozen(symbols or {}))
    claim = Claim(
        "check",
        as_text(statement),
        Setting(as_model(model), declared),
        "the statement",
        at=frozen(at or {}),
        given=premises(_as_texts(given), "given"),
    )
    return _verify(ClaimsFile("", "", claim.setting, (claim,)), time_limit, None).claims[0]


def _as_texts(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return list(map(_as_texts, given))
    return as_text(given) if isinstance(given, Basic) else given


def _verify(file: ClaimsFile, time_limit: float, progress: Progress | None) -> Verification:
    if not 0 < time_limit <= 86_400:
        raise InputError(f"the time limit must be above 0 and at most 86400 seconds, not {time_limit:g}")
    with team_for(file) as team:
        # Read everything first, so that a typing error in the last claim shows at once.
        unjudged = dict(zip(file.claims, _raise_first_error(team.map(_read)), strict=True))
        declared = _declarations(team.workers[0], file.setting)
        results = team.map(lambda worker, claim: _judged(worker, claim, unjudged[claim], time_limit), progress)
    return Verification(file.title, file.checked, _with_root_causes(file.claims, results), *declared, file.remarks)


def _read(worker: Worker, claim: Claim) -> Result | InputError:
    try:
        return worker.call(stages.read, claim, seconds=_SETUP_LIMIT)
    except InputError as error:
        return error
    except Undecided as error:
        return InputError(f"{claim.place}: its model and declarations could not be prepared: {error}")


def _raise_first_error(readings: list[Result | InputError]) -> Iterator[Result]:
    for reading in readings:
        if isinstance(reading, InputError):
            raise reading
        yield reading


def _declarations(worker: Worker, setting: Setting) -> tuple[tuple[Term, ...], dict[str, str]]:
    if not (setting.abbreviations or setting.symbols):
        return (), {}
    return worker.call(stages.declarations, setting, seconds=_SETUP_LIMIT)


def _judged(worker: Worker, claim: Claim, result: Result, time_limit: float) -> Result:
    if claim.assumed:
        return result
    try:
        worker.call(stages.prepare, claim, seconds=_SETUP_LIMIT)  # after a restart; not the claim's time
        result = worker.call(stages.judge, claim, result, seconds=time_limit)
    except Undecided as reason:
        return replace(result, reason=str(reason))
    except RuntimeError as failure:
        return replace(result, reason=f"the algebra failed on it ({str(failure).strip().splitlines()[-1][:200]})")
    if result.verdict == "refuted":
        with suppress(Undecided, RuntimeError):
            return worker.call(stages.add_explanation, claim, result, seconds=min(time_limit, 10))
    return result


def _with_root_causes(claims: tuple[Claim, ...], results: list[Result]) -> tuple[Result, ...]:
    """Follow `caused_by` through the findings, to those that have no cause among them."""
    refuted = {result.id for result in results if result.is_finding}
    causes = {claim.id: [cause for cause in claim.caused_by if cause in refuted] for claim in claims}

    def roots(identifier: str) -> tuple[str, ...]:
        ancestors = list(causes[identifier]) if identifier in refuted else []
        for ancestor in ancestors:
            ancestors += [cause for cause in causes[ancestor] if cause not in ancestors]
        return tuple(ancestor for ancestor in ancestors if not causes[ancestor])

    return tuple(replace(result, root_causes=roots(result.id)) for result in results)
