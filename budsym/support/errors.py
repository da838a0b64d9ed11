"""The two ways in which budsym declines to answer."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and the place."""


class Undecided(Exception):
    """The algebra cannot go further; the message says why."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """'; did you mean X?' for the nearest known word, or nothing."""
    choices = sorted(known)
    near = [choice for choice in choices if choice.lower() == word.lower()]
    near = near or get_close_matches(word[:60], choices, n=1, cutoff=0.7)
    return f"; did you mean {near[0]}?" if near else ""
