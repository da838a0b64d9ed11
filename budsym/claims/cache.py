"""The cache: what earlier checks worked out, such as how a formula is read and what the answer to a problem is.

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
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import sympy as sp

import budsym
from budsym.language.printing.text import Spelt, spelt
from budsym.language.terms import Span, Symbol, Term, term_of
from budsym.support.files import DRAFT_PREFIX, replace_file
from budsym.support.machine import cache_folder
from budsym.support.workers import Worker

T = TypeVar("T")
MAX_FILES, MAX_BYTES = 200, 50_000_000
_OLD_ANSWERS = 2_000  # kept beside those in use, for an edit that is undone or a run that is interrupted
_OUR_FILE = re.compile(rf"[0-9a-f]{{64}}\.budsym|{re.escape(DRAFT_PREFIX)}[0-9a-f]{{16}}")
_LIBRARIES = ("sympy", "mpmath", "python-flint", "z3-solver", "numpy", "scipy")


class Cache:
    """Answers as JSON, each under the digest of its question. With no earlier ones, it lasts for one check.

    Questions and answers are made of numbers, texts, tuples, dicts, terms and budsym's own dataclasses.
    """

    def __init__(self, earlier: dict[str, str] | None = None) -> None:
        self._earlier, self._used = earlier or {}, dict[str, str]()
        self.is_new = not earlier
        self.asked = 0  # how many questions have gone to a worker

    def recalled(self, question: object, work_out: Callable[[], T], worker: Worker | None = None) -> T:
        """The answer that is on file, or else that of `work_out`, which may use the worker.

        Nothing is kept of work in which the worker died or failed, since that may not happen again.
        """
        try:
            key = _digest(question)
        except RecursionError:
            return work_out()
        if text := self._used.get(key) or self._earlier.get(key):
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                answer = _restored(json.loads(text))
                self._used[key] = text
                return answer
        if worker:
            self.asked += 1
        failures = worker.failures if worker else 0
        answer = work_out()
        if not worker or worker.failures == failures:
            with suppress(RecursionError):
                self._used[key] = json.dumps(_plain(answer, with_places=True))
        return answer

    def to_keep(self, is_complete: bool) -> dict[str, str]:
        """The answers that were used, and the others too: all of them after an interrupted check, else the latest."""
        unused = [item for item in self._earlier.items() if item[0] not in self._used]
        return dict(unused[-_OLD_ANSWERS:] if is_complete else unused) | self._used


class NoCache(Cache):
    """Keeps nothing. It is for claims, whose questions seldom repeat, so that to take their digests would not pay."""

    def recalled(self, question: object, work_out: Callable[[], T], worker: Worker | None = None) -> T:
        return work_out()


@contextmanager
def cache_for(subject: object, is_wanted: bool) -> Iterator[Cache]:
    """The cache on disk for a subject, which holds all that the answers depend on apart from their questions.

    No fault of the cache is an error.
    """
    folder = cache_folder() if is_wanted else None
    if folder is None:
        yield Cache()
        return
    path = folder / f"{_digest((_version(), subject))}.budsym"
    found, is_complete = Cache(_read(path)), False
    try:
        yield found
        is_complete = True
    finally:
        with suppress(OSError):
            _write(path, found.to_keep(is_complete))


def _checksum(path: Path, body: bytes) -> bytes:
    return sha256(path.name.encode() + body).hexdigest().encode()


def _read(path: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError), path.open("rb") as stream:
        checksum, _, body = stream.read(MAX_BYTES).partition(b"\n")
        if checksum == _checksum(path, body):
            return dict(json.loads(body))
    return {}


def _write(path: Path, answers: dict[str, str]) -> None:
    """Write the file for the user's eyes only, as the manuscript may be. Those used longest ago make room."""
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
    """A digest of the libraries' versions and the code on disk, since a checkout changes without its version number."""
    package = Path(budsym.__file__).parent
    digest = sha256(repr([sys.version, *map(_version_of, _LIBRARIES)]).encode())
    for path in sorted(each for each in package.rglob("*") if each.suffix in (".py", ".toml") and each.is_file()):
        digest.update(os.fsencode(path.relative_to(package)) + b"\0" + path.read_bytes())
    return digest.hexdigest()


def _version_of(library: str) -> str:
    from importlib import metadata  # slow to import, and only a cache on disk needs it

    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""


def _digest(value: object) -> str:
    return sha256(json.dumps(_plain(value)).encode()).hexdigest()


def _plain(value: Any, with_places: bool = False) -> Any:
    """The value in JSON's types. Two such forms are equal only if the values are.

    An answer is kept `with_places`: its terms' offsets, and its fields that play no part in equality.
    """
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple | list):
        return [_plain(item, with_places) for item in value]
    if isinstance(value, Term):
        return _plain_term(value, with_places)
    if isinstance(value, dict):
        return {"dict": _plain(list(value.items()), with_places)}
    if isinstance(value, frozenset):
        return {"set": _plain(sorted(value, key=str), with_places) if with_places else _digest_of_set(value)}
    if is_dataclass(value):
        kept = [each.name for each in fields(value) if each.compare or with_places]
        name = f"{type(value).__module__}:{type(value).__name__}"
        return {name: [[field, _plain(getattr(value, field), with_places)] for field in kept]}
    return {"text": _sympy_text(value) if isinstance(value, sp.Basic) else sp.srepr(value)}


@lru_cache(maxsize=1024)
def _digest_of_set(members: frozenset[object]) -> str:
    """Remembered, since the question about each side of a section holds the same large sets of letters."""
    return _digest(sorted(members, key=str))


@lru_cache(maxsize=1024, typed=True)
def _sympy_text(value: sp.Basic) -> str:
    return sp.srepr(value)


def _plain_term(term: Term, with_places: bool) -> dict[str, Any]:
    """Terms are most of a file, so their form is short: the arguments stand under an empty key."""
    if isinstance(term.value, Spelt):
        return {"spelt": _plain_term(term.value.term, with_places)}
    plain: dict[str, Any] = {term.kind: term.value, "": [_plain_term(part, with_places) for part in term.args]}
    if with_places and term.span:
        plain["@"] = [term.at, *term.span]
    return plain


def _restored(value: Any) -> Any:
    """The value whose plain form this is. Lists come back as tuples."""
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, dict):
        return value
    kind, content = next(iter(value.items()))
    if "" in value:
        at, *span = value.get("@", [0])
        return term_of(kind, _restored(value[""]), content, at, Span(*span) if span else None)
    if kind == "spelt":
        return Symbol(spelt(_restored(content)))
    if kind == "set":
        return frozenset(_restored(content))
    values = dict(_restored(content))
    return values if kind == "dict" else _dataclass_named(kind)(**values)


def _dataclass_named(name: str) -> Any:
    """One of budsym's dataclasses, from a module that is already loaded. A file can name nothing else."""
    module, _, class_name = name.partition(":")
    found = vars(sys.modules[module])[class_name]
    if not (module.startswith("budsym.") and is_dataclass(found)):
        raise TypeError(name)
    return found
