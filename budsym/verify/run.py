"""Checking a file of claims, or one statement."""

import os
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TypeVar

from budsym.errors import InputError, Undecided
from budsym.model.model import ModelSource, as_model
from budsym.verify import judge
from budsym.verify.claims import Claim, ClaimsFile, Declaration, Setting, frozen, paper_path, read_claims
from budsym.verify.results import Result, Verification
from budsym.workers import Progress, Worker, available_cores, borrowed_worker, threads

TIME_LIMIT = 30.0
_SETUP_LIMIT = 120.0
_CLAIMS_FOR_TWO_WORKERS = 30

T = TypeVar("T")


def verify_claims(
    path: str | os.PathLike[str] | None = None, *, time_limit: float = TIME_LIMIT, progress: Progress | None = None
) -> Verification:
    """Decide every claim in a file, or the paper's. `progress` is called with the number done and the total."""
    return _verify(read_claims(paper_path() if path is None else Path(path)), time_limit, progress)


def check_statement(
    statement: str,
    model: ModelSource = "qvf",
    *,
    symbols: Mapping[str, object] | None = None,
    at: Mapping[str, object] | None = None,
    time_limit: float = TIME_LIMIT,
) -> Result:
    """Decide one statement. `symbols` maps new names to ranges, and `at` fixes the values of some symbols."""
    declared = tuple(Declaration(name, span, "symbols") for name, span in frozen(symbols or {}))
    claim = Claim("check", statement, Setting(as_model(model), declared), "the statement", at=frozen(at or {}))
    return _verify(ClaimsFile("", "", claim.setting, (claim,)), time_limit, None).claims[0]


def _verify(file: ClaimsFile, time_limit: float, progress: Progress | None) -> Verification:
    if not 0 < time_limit <= 86_400:
        raise InputError(f"the time limit must be above 0 and at most 86400 seconds, not {time_limit:g}")
    claims, done = file.claims, count(1)
    readers: dict[Setting, Worker] = {}

    def read(worker: Worker, index: int) -> Result | InputError:
        readers[claims[index].setting] = worker
        try:
            return worker.call(judge.read, claims[index], seconds=_SETUP_LIMIT)
        except InputError as error:
            return error
        except Undecided as error:
            return InputError(f"{claims[index].place}: its model and declarations could not be prepared: {error}")

    def decide(worker: Worker, index: int) -> Result:
        claim, result = claims[index], unjudged[index]
        assert isinstance(result, Result)
        result = result if claim.assumed else _judged(worker, claim, result, time_limit)
        if progress:
            progress(next(done), len(claims))
        return result

    with ExitStack() as stack:
        shared = len(claims) >= _CLAIMS_FOR_TWO_WORKERS and available_cores() > 1
        workers = [stack.enter_context(borrowed_worker()) for _ in range(1 + shared)]
        # Read everything first, so that a typing error in the last claim shows at once.
        unjudged = _share_out(read, _grouped(claims, [file.setting]), workers)
        if error := next((item for item in unjudged if isinstance(item, InputError)), None):
            raise error
        declares = file.setting.abbreviations or file.setting.symbols
        declared = workers[0].call(judge.declarations, file.setting) if declares else ((), {})
        # Each worker starts on the models that it has derived already, and they meet in the file's own.
        first = [setting for setting, worker in readers.items() if worker is workers[0] and setting.own_model]
        results = _share_out(decide, _grouped(claims, [*first, file.setting]), workers)
    return Verification(file.title, file.checked, _with_root_causes(claims, results), *declared)


def _grouped(claims: tuple[Claim, ...], first: list[Setting]) -> list[int]:
    """The claims' indices, those of one model together, so that few models are derived twice."""
    groups: dict[Setting, list[int]] = {setting: [] for setting in first}
    for index, claim in enumerate(claims):
        groups.setdefault(claim.setting, []).append(index)
    return [index for group in groups.values() for index in group]


def _share_out(task: Callable[[Worker, int], T], order: list[int], workers: list[Worker]) -> list[T]:
    """The workers start from opposite ends of `order`. The results are by index."""
    pending = deque(order)
    results: dict[int, T] = {}

    def drain(worker: Worker, take: Callable[[], int]) -> None:
        try:
            while True:
                try:
                    index = take()
                except IndexError:
                    return
                results[index] = task(worker, index)
        finally:
            pending.clear()

    with threads(len(workers)) as executor:
        try:
            for future in [
                executor.submit(drain, *pair) for pair in zip(workers, (pending.popleft, pending.pop), strict=False)
            ]:
                future.result()
        finally:
            pending.clear()
    return [results[index] for index in range(len(order))]


def _judged(worker: Worker, claim: Claim, result: Result, time_limit: float) -> Result:
    try:
        worker.call(judge.prepare, claim.setting, seconds=_SETUP_LIMIT)  # after a restart; not the claim's time
        result = worker.call(judge.judge, claim, result, seconds=time_limit)
    except Undecided as reason:
        return replace(result, reason=str(reason))
    except RuntimeError as failure:
        return replace(result, reason=f"the algebra failed on it ({str(failure).strip().splitlines()[-1][:200]})")
    if result.verdict == "refuted":
        with suppress(Undecided, RuntimeError):
            return worker.call(judge.add_explanation, claim, result, seconds=min(time_limit, 10))
    return result


def _with_root_causes(claims: tuple[Claim, ...], results: list[Result]) -> tuple[Result, ...]:
    """Follow `caused_by` through refuted claims, to those that have no refuted cause."""
    refuted = {result.id for result in results if result.verdict == "refuted"}
    causes = {claim.id: [cause for cause in claim.caused_by if cause in refuted] for claim in claims}

    def roots(identifier: str) -> tuple[str, ...]:
        ancestors = list(causes[identifier]) if identifier in refuted else []
        for ancestor in ancestors:
            ancestors += [cause for cause in causes[ancestor] if cause not in ancestors]
        return tuple(ancestor for ancestor in ancestors if not causes[ancestor])

    return tuple(replace(result, root_causes=roots(result.id)) for result in results)
