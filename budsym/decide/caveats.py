"""What a value rests on."""

from dataclasses import dataclass

from budsym.algebra.space import Condition


@dataclass(frozen=True)
class Caveats:
    conditions: tuple[Condition, ...] = ()
    assumptions: tuple[str, ...] = ()
    unproved: str = ""  # why no verdict that rests on this is certain

    def __add__(self, other: "Caveats") -> "Caveats":
        conditions = tuple(dict.fromkeys(self.conditions + other.conditions))
        return Caveats(conditions, self.assumptions + other.assumptions, self.unproved or other.unproved)
