"""A link of a document: one relation sign, the sides around it, and what the text makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from budsym.language.reading.readings import Reading, readings
from budsym.language.reading.traced import Traced, standing_for
from budsym.language.reading.usage import Usage
from budsym.language.terms import Term
from budsym.manuscript.argument.cues import Cues
from budsym.manuscript.argument.facts import Place
from budsym.manuscript.source.text import Source, one_line
from budsym.support.errors import InputError

Reader = Callable[[str, Usage, bool, bool], tuple[tuple[Reading, ...], str]]


def read_side(text: str, usage: Usage, is_plain: bool, is_law: bool) -> tuple[tuple[Reading, ...], str]:
    """Its readings, or why it has none."""
    try:
        return readings(text, usage, is_plain, is_law), ""
    except InputError as error:
        return (), str(error).partition("; ")[0].partition(": conditions")[0]
    except RecursionError:
        return (), "it is nested too deeply"


@dataclass(frozen=True, eq=False)
class Side:
    source: Source
    math: Traced | None  # with macros expanded
    usage: Usage
    is_plain: bool = False  # not LaTeX, as a premise of the user's may be
    is_law: bool = False
    read: Reader = read_side

    @property
    def text(self) -> str:
        return self.math.text if self.math else ""

    @property
    def written(self) -> str:
        return self.source.text[slice(*self.math.span)] if self.math else ""

    @property
    def line(self) -> int:
        return self.source.line(self.math.span[0]) if self.math else 0

    @cached_property
    def _read(self) -> tuple[tuple[Reading, ...], str]:
        if not self.math:
            return (), "nothing stands on one side of the sign"
        return self.read(self.text, self.usage, self.is_plain, self.is_law)

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self._read[0]

    def part(self, text: str) -> Term | None:
        """The tree of a piece of it."""
        return replace(self, math=standing_for(text, (0, 0)) if text.strip() else None, is_law=False).tree

    @property
    def fault(self) -> str:
        """Why it has no reading."""
        return self._read[1]

    @property
    def tree(self) -> Term | None:
        return self.readings[0].tree if self.readings else None


@dataclass(eq=False)
class Link:
    place: Place
    left: Side
    relation: str
    right: Side
    sign: Traced
    cues: Cues = field(default_factory=Cues)
    is_display: bool = False
    is_step: bool = False  # it carries on a chain
    earlier: tuple[Side, ...] = ()  # sides that are said to equal the left one, the nearest first
    remark: str = ""  # what stands over its sign
    origin: Side | None = None  # the last formula that was given for its left side
    repeats: list["Link"] = field(default_factory=list)  # later links that end a chain with the same first side
    verdict: str = ""  # defined, unread or assumed, if the text alone settles it
    reason: str = ""
    is_condition: bool = False
    is_list: bool = False  # its right side is the first of several values
    may_define: bool = False  # it is a definition unless what is known of its left side decides it

    @property
    def line(self) -> int:
        return self.right.line or self.right.source.line(self.sign.span[0])

    @property
    def end_line(self) -> int:
        return self.right.source.line((self.right.math or self.sign).span[1] - 1)

    @property
    def written_sign(self) -> str:
        return self.right.source.text[slice(*self.sign.span)]

    def quoted(self, left: str, right: str) -> str:
        return one_line(f"{left}\n{self.written_sign}\n{right}") + ", …" * self.is_list

    def settle(self, verdict: str, reason: str, is_condition: bool = False) -> None:
        self.verdict, self.reason, self.is_condition = verdict, reason, is_condition

    def silence(self) -> None:
        if not self.is_condition:
            self.settle("assumed", "a comment tells budsym to ignore it")
