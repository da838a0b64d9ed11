"""Checking a file of claims, or one statement."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sympy import Basic

from budsym.claims import stages
from budsym.claims.cache import NoCache
from budsym.claims.files import Claim, ClaimsFile, Entry, Setting, frozen, paper_path, premises, read_claims
from budsym.claims.results import Result, Verification
from budsym.claims.runner import Runner, require_time_limit, team_for
from budsym.language.elaborating.from_sympy import as_formula, as_text, require_constants_free
from budsym.language.terms import Term
from budsym.support.errors import InputError, Undecided
from budsym.support.workers import Progress
from budsym.trials.model.model import ModelSource, as_model

TIME_LIMIT = 30.0
_MAX_EXPLANATION_SECONDS = 10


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
    formula = as_formula(statement)
    entries = tuple(Entry(name, span, "symbols") for name, span in frozen(symbols or {}))
    claim = Claim(
        "check",
        as_text(formula),
        Setting(as_model(model), entries),
        "the statement",
        at=frozen(at or {}),
        given=premises(_as_formulas(given), "given"),
        term=formula if isinstance(formula, Term) else None,
    )
    return _verify(ClaimsFile("", "", claim.setting, (claim,)), time_limit, None).claims[0]


def _as_formulas(given: Any) -> Any:
    """The premises with terms for SymPy's expressions. Anything else is left for `premises` to accept or refuse."""
    if isinstance(given, list | tuple):
        return list(map(_as_formulas, given))
    return as_formula(given) if isinstance(given, Basic) else given


def _verify(file: ClaimsFile, time_limit: float, progress: Progress | None) -> Verification:
    """Read every claim, so that a typing error in the last one shows at once, and then decide each."""
    require_time_limit(time_limit)
    claims = _grouped_by_model(file)
    with team_for(len(claims), NoCache()) as team:
        read = _without_errors(dict(zip(claims, team.map(_read, claims), strict=True)), file)
        has_names = file.setting.symbols or file.setting.abbreviations
        abbreviations, symbols = team.runners[0].call(stages.declarations, file.setting) if has_names else ((), {})
        judged = team.map(lambda runner, claim: _judged(runner, read[claim], time_limit), claims, progress)
    by_id = {result.id: result for result in judged}
    results = _with_root_causes(file.claims, [by_id[claim.id] for claim in file.claims])
    return Verification(file.title, file.checked, results, abbreviations, symbols, file.remarks)


def _grouped_by_model(file: ClaimsFile) -> list[Claim]:
    """The claims in an order in which few workers have to derive each model.

    The file's own model comes last, where an idle worker takes from, since every worker derives that one anyway.
    """
    groups: dict[Setting, list[Claim]] = {}
    for claim in file.claims:
        groups.setdefault(claim.setting, []).append(claim)
    return [claim for setting in sorted(groups, key=lambda each: each == file.setting) for claim in groups[setting]]


def _read(runner: Runner, claim: Claim) -> stages.ReadClaim | InputError:
    try:
        return runner.call(stages.read, claim)
    except InputError as error:
        return error
    except Undecided as error:
        return InputError(f"{claim.place}: its model and declarations could not be prepared: {error}")


def _judged(runner: Runner, claim: stages.ReadClaim, time_limit: float) -> Result:
    """The claim's result, with an explanation if it is refuted. Raises InputError if its problem has no meaning."""
    if claim.problem is None:
        return claim.result
    result = stages.with_answer(claim, runner.decide(claim.problem, time_limit))
    if result.verdict != "refuted":
        return result
    return stages.with_explanation(result, runner.explain(claim.problem, min(time_limit, _MAX_EXPLANATION_SECONDS)))


def _without_errors(
    readings: dict[Claim, stages.ReadClaim | InputError], file: ClaimsFile
) -> dict[Claim, stages.ReadClaim]:
    """The readings, if none is an error. Otherwise the error that comes first in the file is raised."""
    read = {}
    for claim in file.claims:
        if isinstance(reading := readings[claim], InputError):
            raise reading
        read[claim] = reading
    return read


def _with_root_causes(claims: tuple[Claim, ...], results: list[Result]) -> tuple[Result, ...]:
    """The results, each with the findings that its `caused_by` leads back to and that have no cause themselves."""
    refuted = {result.id for result in results if result.is_finding}
    causes = {claim.id: [cause for cause in claim.caused_by if cause in refuted] for claim in claims}

    def roots(identifier: str) -> tuple[str, ...]:
        ancestors = list(causes[identifier]) if identifier in refuted else []
        for ancestor in ancestors:
            ancestors += [cause for cause in causes[ancestor] if cause not in ancestors]
        return tuple(ancestor for ancestor in ancestors if not causes[ancestor])

    return tuple(replace(result, root_causes=roots(result.id)) for result in results)
