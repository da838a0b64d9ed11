"""The ways in which budsym declines to answer."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and gives any advice after "; "."""

    @property
    def without_advice(self) -> str:
        return str(self).partition("; ")[0]


class Undecided(Exception):
    """The algebra cannot go further; the message says why."""


class MayNotExist(Undecided):
    """An expectation is not known to be finite. Numbers are then no evidence, since divergent parts may cancel."""

    def __str__(self) -> str:
        return ": ".join(("an expectation in it may not exist", *self.args))


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place`, if there is one, in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """'; did you mean X?' for the nearest known word, or nothing."""
    choices = sorted(known)
    near = [choice for choice in choices if choice.lower() == word.lower()]
    near = near or get_close_matches(word[:60], choices, n=1, cutoff=0.7)
    return f"; did you mean {near[0]}?" if near else ""
