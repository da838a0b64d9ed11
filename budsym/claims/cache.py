"""What earlier checks of a document worked out: how each side is read, and what the workers answered.

An answer is filed under the whole of its question, which holds the premises in force and no line number. A file
holds the answers for one document, setting and version of the code, as JSON under a checksum.
"""

import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from functools import cache
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import sympy as sp

import budsym
from budsym.claims.results import Counterexample, Result
from budsym.language.reading.readings import Reading
from budsym.language.terms import Term, term_of
from budsym.support.files import DRAFT_PREFIX, replace_file
from budsym.support.machine import cache_folder
from budsym.support.workers import Worker

T = TypeVar("T")
MAX_FILES, MAX_BYTES = 200, 50_000_000
_OLD_ANSWERS = 2_000  # kept beside those in use, for an edit that is undone or a run that is interrupted
_OUR_FILE = re.compile(rf"[0-9a-f]{{64}}\.budsym|{re.escape(DRAFT_PREFIX)}[0-9a-f]{{16}}")
_LIBRARIES = ("sympy", "mpmath", "python-flint", "z3-solver", "numpy", "scipy")
_CLASSES = {each.__name__: each for each in (Result, Counterexample, Reading)}


class Answers:
    """Each as JSON, under the digest of its question."""

    def __init__(self, earlier: dict[str, str]) -> None:
        self._earlier, self._used = earlier, dict[str, str]()
        self.is_new, self.asked = not earlier, 0  # and how many questions have gone to a worker

    def recalled(self, question: object, work_out: Callable[[], T], worker: Worker | None = None) -> T:
        """Nothing is kept of work in which the worker died or failed, since that may not happen again."""
        key = _digest(question)
        if text := self._used.get(key) or self._earlier.get(key):
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                answer, self._used[key] = _restored(json.loads(text)), text
                return answer
        self.asked += worker is not None
        failures, answer = worker and worker.failures, work_out()
        with suppress(RecursionError):
            if not worker or worker.failures == failures:
                self._used[key] = json.dumps(_plain(answer))
        return answer

    def to_keep(self, is_complete: bool) -> dict[str, str]:
        unused = [item for item in self._earlier.items() if item[0] not in self._used]
        return dict(unused[-_OLD_ANSWERS:] if is_complete else unused) | self._used


@contextmanager
def answers_for(subject: object, is_wanted: bool) -> Iterator[Answers]:
    """`subject` holds all that the answers depend on, apart from their questions. No fault of the cache is an error."""
    folder = cache_folder() if is_wanted else None
    if folder is None:
        yield Answers({})
        return
    path = folder / f"{_digest((_version(), subject))}.budsym"
    answers, is_complete = Answers(_read(path)), False
    try:
        yield answers
        is_complete = True
    finally:
        with suppress(OSError):
            _write(path, answers.to_keep(is_complete))


def _checksum(path: Path, body: bytes) -> bytes:
    return sha256(path.name.encode() + body).hexdigest().encode()


def _read(path: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError), path.open("rb") as stream:
        checksum, _, body = stream.read(MAX_BYTES).partition(b"\n")
        if checksum == _checksum(path, body):
            return dict(json.loads(body))
    return {}


def _write(path: Path, answers: dict[str, str]) -> None:
    """For the user's eyes only, as the manuscript may be. The files that were used longest ago make room."""
    body = json.dumps(answers).encode()
    if not answers or len(body) > MAX_BYTES // 2:
        return
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    replace_file(path, _checksum(path, body) + b"\n" + body, 0o600)
    ours = [(each.stat(), each) for each in path.parent.iterdir() if _OUR_FILE.fullmatch(each.name)]
    size = 0
    for count, (status, each) in enumerate(sorted(ours, key=lambda pair: -pair[0].st_mtime_ns), 1):
        size += status.st_size
        if (count > MAX_FILES or size > MAX_BYTES) and each != path:
            os.unlink(each)


@cache
def _version() -> str:
    """Of the code as it is on disk, since a checkout changes without its version number."""
    package = Path(budsym.__file__).parent
    digest = sha256(repr([sys.version, *map(_version_of, _LIBRARIES)]).encode())
    for path in sorted(each for each in package.rglob("*") if each.suffix in (".py", ".toml") and each.is_file()):
        digest.update(os.fsencode(path.relative_to(package)) + b"\0" + path.read_bytes())
    return digest.hexdigest()


def _version_of(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""


def _digest(value: object) -> str:
    return sha256(json.dumps(_plain(value)).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """As JSON's values, which are equal only if the originals are."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, Term):  # most of a file, so it is kept short
        return {value.kind: value.value, "": [_plain(part) for part in value.args]}
    if isinstance(value, dict):
        return {"dict": _plain(list(value.items()))}
    if isinstance(value, frozenset):
        return {"set": _plain(sorted(value, key=str))}
    if is_dataclass(value):
        compared = (each.name for each in fields(value) if each.compare)
        return {type(value).__name__: [[name, _plain(getattr(value, name))] for name in compared]}
    return {"text": sp.srepr(value)}


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, dict):
        return value
    kind, content = next(iter(value.items()))
    if "" in value:
        return term_of(kind, tuple(map(_restored, value[""])), content)
    return dict(_restored(content)) if kind == "dict" else _CLASSES[kind](**dict(_restored(content)))
