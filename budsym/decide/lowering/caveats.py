"""What a value rests on."""

from dataclasses import dataclass

from budsym.algebra.space import Condition


@dataclass(frozen=True)
class Caveats:
    """The conditions under which a value is right, which must be proved, and the assumptions that a reader is told."""

    conditions: tuple[Condition, ...] = ()
    assumptions: tuple[str, ...] = ()

    def __add__(self, other: "Caveats") -> "Caveats":
        return Caveats(tuple(dict.fromkeys(self.conditions + other.conditions)), self.assumptions + other.assumptions)
