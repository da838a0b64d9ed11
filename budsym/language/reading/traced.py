"""Text that remembers where in the author's file each of its characters came from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

_BRACKET_OR_ESCAPE = re.compile(r"[][{}]|\\.", re.DOTALL)


@dataclass(frozen=True)
class Traced:
    """A text with a span for each character: its own place, or that of the macro call which wrote it."""

    text: str
    starts: Sequence[int] = field(repr=False)
    ends: Sequence[int] = field(repr=False)

    def __getitem__(self, part: slice) -> "Traced":
        return Traced(self.text[part], self.starts[part], self.ends[part])

    def rewritten(self, text: str) -> "Traced":
        """Another text of the same length, in the same places."""
        return Traced(text, self.starts, self.ends)

    @property
    def span(self) -> tuple[int, int]:
        """The stretch of the author's text that it came from. An empty text has none."""
        return min(self.starts), max(self.ends)


def traced(text: str) -> Traced:
    """A text in which each character comes from its own place."""
    return Traced(text, range(len(text)), range(1, len(text) + 1))


def standing_for(text: str, span: tuple[int, int]) -> Traced:
    """A text in which every character comes from the one span."""
    start, end = span
    return Traced(text, [start] * len(text), [end] * len(text))


def joined(parts: Iterable[Traced]) -> Traced:
    """The parts, one after another."""
    parts = list(parts)
    starts = chain.from_iterable(part.starts for part in parts)
    ends = chain.from_iterable(part.ends for part in parts)
    return Traced("".join(part.text for part in parts), list(starts), list(ends))


def blanked(text: str, spans: Iterable[tuple[int, int]]) -> str:
    """The text with spaces in those spans, so that offsets hold. The spans may overlap."""
    pieces = []
    done = 0
    for start, end in sorted(spans):
        if end > done:
            pieces += [text[done:start], " " * (end - max(start, done))]
            done = end
    return "".join(pieces) + text[done:]


def group_end(text: str, at: int, pair: str = "{}", reach: int = 20_000) -> int | None:
    """The offset past the bracket that closes the one at `at`; None if none opens there, or none closes in reach."""
    if not text.startswith(pair[0], at):
        return None
    depth = 0
    for mark in _BRACKET_OR_ESCAPE.finditer(text, at, at + reach):
        if mark[0] == pair[0]:
            depth += 1
        elif mark[0] == pair[1]:
            depth -= 1
            if depth == 0:
                return mark.end()
    return None


def group_ends(text: str) -> dict[int, int]:
    """For the offset of each brace that is closed, the offset past its closer. It takes one pass over the text."""
    ends = {}
    openers = []
    for mark in _BRACKET_OR_ESCAPE.finditer(text):
        if mark[0] == "{":
            openers.append(mark.start())
        elif mark[0] == "}" and openers:
            ends[openers.pop()] = mark.end()
    return ends
