"""A link of a manuscript: one relation sign, the sides around it, and its role in the argument."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

from budsym.language.reading.readings import Reading, readings
from budsym.language.reading.traced import Traced, standing_for
from budsym.language.reading.usage import Usage
from budsym.language.terms import Term
from budsym.manuscript.argument.cues import Cue, Prose
from budsym.manuscript.argument.facts import Place
from budsym.manuscript.source.chains import Sign
from budsym.manuscript.source.text import Source, one_line
from budsym.support.errors import InputError

EQUALS = ("=", ":=", "=:")
SideReader = Callable[[str, Usage, bool, bool], tuple[tuple[Reading, ...], str]]


def read_side(text: str, usage: Usage, is_plain: bool, is_law: bool) -> tuple[tuple[Reading, ...], str]:
    """The readings of a side's text, or none and the reason why."""
    try:
        return readings(text, usage, is_plain, is_law), ""
    except InputError as error:
        return (), error.without_advice  # which is on how to write a claim
    except RecursionError:
        return (), "it is nested too deeply"


@dataclass(frozen=True, eq=False)
class Side:
    """What stands on one side of a relation sign. It is read only when its readings are first asked for."""

    source: Source
    math: Traced | None  # with macros expanded; None if nothing stands there
    usage: Usage
    is_plain: bool = False  # not LaTeX, as a premise of the user's may be
    is_law: bool = False
    read: SideReader = read_side

    @property
    def text(self) -> str:
        """With macros expanded."""
        return self.math.text if self.math else ""

    @property
    def written(self) -> str:
        """As the author wrote it."""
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
        """The likeliest first."""
        return self._read[0]

    @property
    def fault(self) -> str:
        """Why it has no reading."""
        return self._read[1]

    @property
    def term(self) -> Term | None:
        """The likeliest reading."""
        return self.readings[0].term if self.readings else None

    def read_part(self, text: str) -> Term | None:
        """The likeliest reading of a piece of its text."""
        return replace(self, math=standing_for(text, (0, 0)) if text.strip() else None, is_law=False).term


class Role(Enum):
    """What a link does in the argument."""

    CLAIM = auto()
    CLAIM_OR_DEFINITION = auto()  # its left side has a meaning already, which it may follow from or replace
    DEFINITION = auto()
    CONDITION = auto()  # it gives a symbol a range, a law or a value
    LIST = auto()  # a condition whose right side is the first of several values, as in i = 1, ..., n
    UNREAD = auto()
    IGNORED = auto()  # at the user's wish


@dataclass(eq=False)
class Link:
    """One relation sign with its two sides. Following the manuscript fills in its role and the other formulas."""

    left: Side
    sign: Sign
    right: Side

    # Where it stands
    place: Place
    prose: Prose
    is_display: bool
    is_step: bool  # it carries on a chain
    earlier_sides: tuple[Side, ...]  # those of its chain that are said to equal the left one, the nearest first

    # What it does
    role: Role = Role.CLAIM
    reason: str = ""  # for a role other than a claim's

    # What other chains say that its left side equals
    previous_formula: Side | None = None
    later_formulas: list[Side] = field(default_factory=list)

    @property
    def relation(self) -> str:
        """What it states. A definition's := states an equation."""
        return "=" if self.sign.relation in EQUALS else self.sign.relation

    @property
    def is_to_be_checked(self) -> bool:
        return self.role in (Role.CLAIM, Role.CLAIM_OR_DEFINITION)

    @property
    def may_define(self) -> bool:
        return self.role is Role.CLAIM_OR_DEFINITION

    @property
    def is_condition(self) -> bool:
        return self.role in (Role.CONDITION, Role.LIST)

    @property
    def line(self) -> int:
        """The line on which its right side starts."""
        return self.right.line or self.right.source.line(self.sign.written.span[0])

    @property
    def end_line(self) -> int:
        return self.right.source.line((self.right.math or self.sign.written).span[1] - 1)

    @property
    def written_sign(self) -> str:
        return self.right.source.text[slice(*self.sign.written.span)]

    def says(self, cue: Cue) -> bool:
        """Whether the prose around it gives this cue."""
        return self.prose.says(cue)

    def quoted(self, left: str, right: str) -> str:
        """These two texts around the author's own sign, on one line."""
        text = one_line(f"{left}\n{self.written_sign}\n{right}")
        return f"{text}, …" if self.role is Role.LIST else text

    def take_role(self, role: Role, reason: str = "") -> None:
        self.role = role
        self.reason = reason

    def ignore(self) -> None:
        """Leave it unchecked, as a comment asks. A condition is not checked in any case."""
        if not self.is_condition:
            self.take_role(Role.IGNORED, "a comment tells budsym to ignore it")
