"""An author's file, and the line on which each offset stands."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Source:
    """`starts` holds the offset of each piece of the text, and `lines` the line of the file that it stands on."""

    file: str
    text: str = field(repr=False)
    starts: Sequence[int] = field(repr=False)
    lines: Sequence[int] = field(repr=False)

    def line(self, offset: int) -> int:
        return self.lines[bisect_right(self.starts, offset) - 1]

    def place(self, offset: int) -> str:
        return f"{self.file}:{self.line(offset)}"


def source_of(file: str, text: str) -> Source:
    starts = [0]
    for line in text.split("\n"):
        starts.append(starts[-1] + len(line) + 1)
    return Source(file, text, starts, range(1, len(starts) + 1))


def one_line(text: str) -> str:
    """Without comments, which would swallow the lines after them."""
    return " ".join(re.sub(r"(?<![\\\d])%.*|(?s:<!--.*?-->)", "", text).split())
