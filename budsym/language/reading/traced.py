"""Text that remembers where in the author's file each of its characters came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain


@dataclass(frozen=True)
class Traced:
    """Each character has the span that it came from: its own, or that of the macro call which wrote it."""

    text: str
    starts: Sequence[int] = field(repr=False)
    ends: Sequence[int] = field(repr=False)

    def __getitem__(self, part: slice) -> "Traced":
        return Traced(self.text[part], self.starts[part], self.ends[part])

    def rewritten(self, text: str) -> "Traced":
        """With other characters in the same places."""
        return Traced(text, self.starts, self.ends)

    @property
    def span(self) -> tuple[int, int]:
        return min(self.starts), max(self.ends)


def traced(text: str) -> Traced:
    return Traced(text, range(len(text)), range(1, len(text) + 1))


def standing_for(text: str, span: tuple[int, int]) -> Traced:
    return Traced(text, [span[0]] * len(text), [span[1]] * len(text))


def joined(parts: Iterable[Traced]) -> Traced:
    parts = list(parts)
    starts, ends = chain(*(part.starts for part in parts)), chain(*(part.ends for part in parts))
    return Traced("".join(part.text for part in parts), list(starts), list(ends))


def blanked(text: str, spans: Iterable[tuple[int, int]]) -> str:
    """With spaces in those spans, so that offsets hold."""
    pieces, done = [], 0
    for start, end in sorted(spans):
        if end > done:
            pieces += [text[done:start], " " * (end - max(start, done))]
            done = end
    return "".join(pieces) + text[done:]


def group_end(text: str, at: int, pair: str = "{}", reach: int = 20_000) -> int | None:
    """The offset past the bracket that closes the one at `at`."""
    depth, escaped = 0, False
    for offset in range(at, min(len(text), at + reach)):
        letter = text[offset]
        depth += 0 if escaped else (letter == pair[0]) - (letter == pair[1])
        escaped = letter == "\\" and not escaped
        if depth == 0:
            return offset + 1 if offset > at else None
    return None
