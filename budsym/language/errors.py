"""Errors that point into a formula's text."""

from collections.abc import Iterator
from contextlib import contextmanager

from budsym.support.errors import InputError, located


class FormulaError(InputError):
    """An error at an offset into a formula."""

    def __init__(self, message: str, at: int = 0) -> None:
        super().__init__(message)
        self.at = at

    def pointing(self, text: str) -> InputError:
        """The same error, with the line of `text` and a caret under the place."""
        at = min(self.at, len(text.rstrip()))
        start = max(text.rfind("\n", 0, at) + 1, at - 60)
        line = text[start : at + 30].split("\n")[0]
        shown = "".join(letter if letter.isprintable() else " " for letter in line)
        return InputError(f"{self}\n    {shown}\n    {' ' * (at - start)}^")


@contextmanager
def pointing_into(text: str) -> Iterator[None]:
    """A context in which an error in a formula shows the place in its text."""
    try:
        yield
    except FormulaError as error:
        raise error.pointing(text) from None


@contextmanager
def placed(place: str, text: str) -> Iterator[None]:
    """A context in which an input error names the place, and points into the text."""
    with located(place), pointing_into(text):
        try:
            yield
        except RecursionError:
            raise InputError("the formula is nested too deeply once its abbreviations are written out") from None
