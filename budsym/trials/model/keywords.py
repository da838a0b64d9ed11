"""Advice names an option as its reader would write it: a flag on the command line, and a keyword in Python."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_FLAGS = ContextVar("flags", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    token = _FLAGS.set(True)
    try:
        yield
    finally:
        _FLAGS.reset(token)


def spelt(flag: str, python: str) -> str:
    return flag if _FLAGS.get() else python


def option(keyword: str, word: str = "") -> str:
    flag = f"--{keyword.replace('_', '-')} {word}".rstrip()
    return spelt(flag, f'{keyword}="{word}"' if word else keyword)
