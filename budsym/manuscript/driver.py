"""Checking manuscripts as they are written: read the files, follow each one's argument, and judge its links."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from budsym.claims.cache import Cache, cache_for
from budsym.claims.runner import Runner, require_time_limit, team_for, warm_up
from budsym.language.reading.macros import Macros
from budsym.manuscript.argument.facts import Facts
from budsym.manuscript.argument.following import follow
from budsym.manuscript.argument.links import Link, read_side
from budsym.manuscript.interpreting.posing import Background
from budsym.manuscript.judging.conventions import reconciled
from budsym.manuscript.judging.link_verdicts import Judge
from budsym.manuscript.judging.model_links import by_model, model_names
from budsym.manuscript.judging.results import DocumentVerification, LinkResult
from budsym.manuscript.notation import UserNotation, read_notation
from budsym.manuscript.source.formulas import Manuscript, documents_in, read_manuscript
from budsym.support.errors import InputError
from budsym.support.files import DOCUMENT_SUFFIXES
from budsym.support.workers import Progress
from budsym.trials.model.model import ModelSource

PathLike = str | os.PathLike[str]
LINK_TIME_LIMIT = 5.0


@dataclass(frozen=True)
class _LinkToJudge:
    """A link, with the facts and the macros of its manuscript."""

    link: Link
    facts: Facts
    macros: Macros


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
    require_time_limit(time_limit)
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    given = read_notation(None if notation is None else Path(notation), model)
    follow(Manuscript(), given.formulas)  # an error in the notation is no one document's
    warm_up(given.setting.subject if given.has_model else None)
    manuscripts = _read_all(paths, given)
    with cache_for(([os.path.abspath(each) for each in paths], given, float(time_limit)), cache) as answers:
        items = list(_links_and_faults(manuscripts, given, answers))
        tasks = [item for item in items if isinstance(item, _LinkToJudge)]
        judged = _judged(tasks, given, time_limit, answers, progress)
    results = (judged[item.link] if isinstance(item, _LinkToJudge) else item for item in items)
    return DocumentVerification(", ".join(map(str, paths)), "", tuple(_with_ids(results)))


def _read_all(paths: list[Path], notation: UserNotation) -> list[Manuscript | LinkResult]:
    """The manuscripts in these files and folders. A file that another includes is read only as part of that."""
    found: dict[Path, Manuscript | LinkResult] = {}
    for path in paths:
        if path.is_dir():
            found |= _read_folder(path, notation)
        elif path.suffix.lower() in DOCUMENT_SUFFIXES:
            found[path.resolve()] = read_manuscript(path, notation.macros)
        else:
            raise InputError(f"{path}: a document's name ends in .tex, .md, .Rmd, .qmd or .ipynb")
    included = _included_files({path: each for path, each in found.items() if isinstance(each, Manuscript)})
    return [each for path, each in found.items() if path not in included]


def _read_folder(folder: Path, notation: UserNotation) -> dict[Path, Manuscript | LinkResult]:
    """Each file's manuscript. A file that cannot be read gives a result that says so, and does not stop the others."""
    if not (files := documents_in(folder)):
        raise InputError(f"{folder}: it holds no .tex, .md, .Rmd, .qmd or .ipynb file")
    found: dict[Path, Manuscript | LinkResult] = {}
    for file in files:
        try:
            found[file.resolve()] = read_manuscript(file, notation.macros)
        except InputError as error:
            found[file.resolve()] = _unread(str(file), 1, str(error))
    return found


def _included_files(manuscripts: dict[Path, Manuscript]) -> set[Path]:
    """The files that are parts of others. Of two that include each other, one is left to be the whole."""
    included: set[Path] = set()
    for path in sorted(manuscripts, key=lambda path: -len(manuscripts[path].files)):
        if path not in included:
            included |= set(manuscripts[path].files) - {path}
    return included


def _links_and_faults(
    manuscripts: list[Manuscript | LinkResult], notation: UserNotation, cache: Cache
) -> Iterator[_LinkToJudge | LinkResult]:
    """Each manuscript's links, and a result for what could not be read. Only a lone manuscript's error is raised."""
    for manuscript in manuscripts:
        if isinstance(manuscript, LinkResult):
            yield manuscript
            continue
        try:
            argument = follow(
                manuscript, notation.formulas, lambda *side: cache.recalled(side, lambda: read_side(*side))
            )
        except InputError as error:
            if len(manuscripts) == 1:
                raise
            yield _unread(str(manuscript.files[0]), 1, str(error))
            continue
        yield from (_LinkToJudge(link, argument.facts, manuscript.macros) for link in argument.links)
        yield from (_unread(source.file, source.line(at), reason) for source, at, reason in manuscript.skipped)


def _judged(
    tasks: list[_LinkToJudge], notation: UserNotation, time_limit: float, cache: Cache, progress: Progress | None
) -> dict[Link, LinkResult]:
    """Judge each link, by the model if it can be, and then hold each section to one convention for each law."""
    work = sum(task.link.is_to_be_checked or notation.has_model for task in tasks)
    with team_for(work, cache) as team:
        model = model_names(team.runners[0], notation)

        def judge_for(runner: Runner, task: _LinkToJudge) -> Judge:
            return Judge(runner, Background(task.facts, model), task.macros, time_limit)

        def verdict(runner: Runner, task: _LinkToJudge) -> LinkResult:
            found = by_model(runner, task.link, notation, time_limit) if notation.has_model else None
            return judge_for(runner, task).verdict(task.link) if found is None else found

        results = dict(zip((task.link for task in tasks), team.map(verdict, tasks, progress), strict=True))
        for _, group in groupby(tasks, lambda task: (task.facts, task.link.place.section)):
            section = list(group)
            judge = judge_for(team.runners[0], section[0])
            results.update(reconciled({task.link: results[task.link] for task in section}, judge))
    return results


def _with_ids(results: Iterable[LinkResult]) -> Iterator[LinkResult]:
    """The results, each with its file and line as its id, and a number if it is not the first on that line."""
    counts = Counter[str]()
    for result in results:
        counts[result.source] += 1
        number = counts[result.source]
        yield replace(result, id=result.source if number == 1 else f"{result.source}#{number}")


def _unread(file: str, line: int, reason: str) -> LinkResult:
    return LinkResult("", f"{file}:{line}", "", "unread", reason=reason, file=file, line=line, end_line=line)
