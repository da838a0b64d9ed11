"""Checking manuscripts as they are written."""

import os
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from budsym.claims.cache import Cache, cache_for
from budsym.manuscript.argument.following import Argument, follow
from budsym.manuscript.argument.links import Link, read_side
from budsym.manuscript.judging import problem_stages
from budsym.manuscript.judging.conventions import reconciled
from budsym.manuscript.judging.link_verdicts import Judge
from budsym.manuscript.judging.model_links import by_model
from budsym.manuscript.judging.results import DocumentVerification, LinkResult
from budsym.manuscript.notation import Notation, read_notation
from budsym.manuscript.source.formulas import Manuscript, documents_in, read_manuscript
from budsym.support.errors import InputError
from budsym.support.files import DOCUMENT_SUFFIXES
from budsym.support.workers import (
    Progress,
    Worker,
    available_cores,
    borrowed_worker,
    borrowed_workers,
    require_wanted,
    side_by_side,
)
from budsym.trials.model.model import ModelSource

PathLike = str | os.PathLike[str]
LINK_TIME_LIMIT = 5.0
_LINKS_FOR_A_WORKER = 12
_QUESTIONS_FOR_A_WORKER = 30
_MAX_WORKERS = 4


@dataclass(frozen=True)
class _Task:
    link: Link
    manuscript: Manuscript
    argument: Argument


def verify_document(
    path: PathLike | Iterable[PathLike],
    model: ModelSource | None = None,
    *,
    notation: PathLike | None = None,
    time_limit: float = LINK_TIME_LIMIT,
    progress: Progress | None = None,
    cache: bool = True,
) -> DocumentVerification:
    """Decide every link of a document, of several, or of a folder's. The model's names exist only if one is given.

    With `cache`, what an earlier check of these files decided is not worked out again.
    """
    if not 0 < time_limit <= 86_400:
        raise InputError(f"the time limit must be above 0 and at most 86400 seconds, not {time_limit:g}")
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    given = read_notation(None if notation is None else Path(notation), model)
    follow(Manuscript(), given.formulas)  # an error in the notation is no one document's
    with borrowed_worker() as worker:  # the first to be lent again
        _prepare(worker, given)
    found = _manuscripts(paths, given)
    with cache_for(([os.path.abspath(each) for each in paths], given, float(time_limit)), cache) as answers:
        items = [item for each in found for item in _items(each, given, answers, is_alone=len(found) == 1)]
        judged = _judged([item for item in items if isinstance(item, _Task)], given, time_limit, answers, progress)
    results, counts = [], Counter[str]()
    for result in (judged[item.link] if isinstance(item, _Task) else item for item in items):
        counts[result.source] += 1
        suffix = f"#{counts[result.source]}" * (counts[result.source] > 1)
        results.append(replace(result, id=result.source + suffix))
    return DocumentVerification(", ".join(map(str, paths)), "", tuple(results))


def _manuscripts(paths: list[Path], notation: Notation) -> list[Manuscript | LinkResult]:
    """A file that another includes is read as part of that. In a folder, a bad file does not stop the others."""
    found: dict[Path, Manuscript | LinkResult] = {}
    for path in paths:
        if not path.is_dir():
            if path.suffix.lower() not in DOCUMENT_SUFFIXES:
                raise InputError(f"{path}: a document's name ends in .tex, .md, .Rmd, .qmd or .ipynb")
            found[path.resolve()] = read_manuscript(path, notation.macros)
            continue
        if not (files := documents_in(path)):
            raise InputError(f"{path}: it holds no .tex, .md, .Rmd, .qmd or .ipynb file")
        for file in files:
            try:
                found[file.resolve()] = read_manuscript(file, notation.macros)
            except InputError as error:
                found[file.resolve()] = _unread(str(file), 1, str(error))
    included: set[Path] = set()
    by_size = sorted(found.items(), key=lambda item: -len(item[1].files) if isinstance(item[1], Manuscript) else 0)
    for path, each in by_size:
        included.update(set(each.files) - {path} if isinstance(each, Manuscript) and path not in included else ())
    return [each for path, each in found.items() if path not in included]


def _unread(file: str, line: int, reason: str) -> LinkResult:
    return LinkResult("", f"{file}:{line}", "", "unread", reason=reason, file=file, line=line, end_line=line)


def _items(
    manuscript: Manuscript | LinkResult, notation: Notation, answers: Cache, is_alone: bool
) -> Iterator[_Task | LinkResult]:
    if isinstance(manuscript, LinkResult):
        yield manuscript
        return
    try:
        argument = follow(manuscript, notation.formulas, lambda *side: answers.recalled(side, lambda: read_side(*side)))
    except InputError as error:
        if is_alone:
            raise
        yield _unread(str(manuscript.files[0]), 1, str(error))
        return
    yield from (_Task(link, manuscript, argument) for link in argument.links)
    yield from (_unread(source.file, source.line(at), reason) for source, at, reason in manuscript.skipped)


def _judged(
    tasks: list[_Task], notation: Notation, time_limit: float, answers: Cache, progress: Progress | None
) -> dict[Link, LinkResult]:
    pending, results = deque(tasks), dict[Link, LinkResult]()

    def judge_for(worker: Worker, task: _Task) -> Judge:
        facts, macros = task.argument.facts, task.manuscript.macros
        return Judge(worker, answers, facts, macros, notation.setting, known, time_limit)

    def drain(worker: Worker) -> None:
        # After a small edit, another worker would only derive the model again.
        while pending and not answers.is_new and answers.asked < workers.index(worker) * _QUESTIONS_FOR_A_WORKER:
            require_wanted()
            time.sleep(0.02)
        while task := _next(pending):
            require_wanted()
            found = by_model(worker, answers, task.link, notation, time_limit) if notation.has_model else None
            results[task.link] = judge_for(worker, task).verdict(task.link) if found is None else found
            if progress:
                progress(len(results), len(tasks))

    work = sum(not task.link.verdict or notation.has_model for task in tasks)
    with borrowed_workers(max(1, min(available_cores(), _MAX_WORKERS, work // _LINKS_FOR_A_WORKER))) as workers:
        for worker in workers[1:] if answers.is_new else ():
            _prepare(worker, notation)
        known = _model_names(workers[0], notation, answers) if notation.has_model else frozenset()
        side_by_side(drain, workers)
        for _, group in groupby(tasks, lambda task: (id(task.argument), task.link.place.section)):
            section = list(group)
            judge = judge_for(workers[0], section[0])
            results.update(reconciled({task.link: results[task.link] for task in section}, judge.under))
    return results


def _prepare(worker: Worker, notation: Notation) -> None:
    worker.begin(problem_stages.prepare, notation.setting if notation.has_model else None)


def _model_names(worker: Worker, notation: Notation, answers: Cache) -> frozenset[str]:
    names = answers.recalled("names", lambda: worker.call(problem_stages.model_names, notation.setting), worker)
    return frozenset(names)


def _next(pending: deque[_Task]) -> _Task | None:
    try:
        return pending.popleft()
    except IndexError:
        return None
