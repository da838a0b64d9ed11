"""The choices that have to be made before a link can be put to the checker."""

from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto


class Depth(IntEnum):
    """Which of a link's defined names are written out."""

    NEEDED = auto()  # its left side, and those that cannot be taken for constants
    ONE_SIDED = auto()  # also those that only one side has
    ALL = auto()


class Borrowed(Enum):
    """What is supposed beyond the facts that are in force at the link."""

    NOTHING = auto()
    EQUATION = auto()  # the one that the text is solving
    OUT_OF_SCOPE = auto()  # conditions and values that were stated for another sentence


@dataclass(frozen=True)
class Interpretation:
    """One way in which a link may be meant. The defaults take least for granted."""

    readings: tuple[int, int] = (0, 0)  # which of each side's
    depth: Depth = Depth.NEEDED
    assumes_positive: bool = False  # a symbol whose sign the text leaves open is positive
    by_laws: bool = True  # f_X and E(X) come from X's law, whatever the text has said of them
    skipped_definitions: int = 0  # how many of the left side's latest definitions to pass over
    borrowed: Borrowed = Borrowed.NOTHING
    is_termwise: bool = False  # sums, integrals and means are compared by their terms

    def after_expansion(self) -> "Interpretation":
        """Only the choices that still matter once the sides are read and their definitions are written out."""
        return replace(self, readings=(0, 0), depth=Depth.NEEDED, skipped_definitions=0)
