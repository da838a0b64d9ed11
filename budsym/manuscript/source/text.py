"""An author's file, and the line on which each offset stands."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field

_COMMENT = re.compile(r"(?<![\\\d])%.*|(?s:<!--.*?-->)")


@dataclass(frozen=True, eq=False)
class Source:
    """The text of a file, or of a notebook's Markdown cells, in pieces that each stand on one line of the file."""

    file: str
    text: str = field(repr=False)
    starts: Sequence[int] = field(repr=False)  # the offset of each piece
    lines: Sequence[int] = field(repr=False)  # the line of each piece

    def line(self, offset: int) -> int:
        return self.lines[bisect_right(self.starts, offset) - 1]

    def place(self, offset: int) -> str:
        """The file and the line, as in paper.tex:12."""
        return f"{self.file}:{self.line(offset)}"


def source_of(file: str, text: str) -> Source:
    """The source whose pieces are the lines of the text."""
    starts = [0]
    for line in text.split("\n"):
        starts.append(starts[-1] + len(line) + 1)
    return Source(file, text, starts, range(1, len(starts) + 1))


def one_line(text: str) -> str:
    """The text on one line, for quoting. Comments are left out, since they would swallow the lines after them."""
    return " ".join(_COMMENT.sub("", text).split())
