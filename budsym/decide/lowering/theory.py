"""What a subject, such as the theory of trials, may add to plain mathematics."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from budsym.algebra.space import Point, Range, Space
from budsym.language.errors import FormulaError
from budsym.language.terms import Term


@dataclass(frozen=True)
class OutcomeLaw:
    """A law that the subject supplies, in standard form."""

    law: Term
    support: Range
    location: Term  # its first argument
    locations: Range  # where that must lie
    admits: Callable[[Point, sp.Expr], bool] | None = None  # a value, given those of `companions`
    companions: tuple[sp.Symbol, ...] = ()


class Theory:
    """What the checker is told about a subject, beyond its names and their ranges. This base class adds nothing."""

    coordinates: frozenset[sp.Symbol] = frozenset()  # varying one of these holds the others fixed
    random: frozenset[sp.Symbol] = frozenset()  # never to be taken for constants in an expectation

    def ties(self, variable: sp.Symbol, space: Space) -> set[sp.Symbol]:
        """The symbols that cannot stay fixed while this defined quantity varies."""
        return space.reach([variable])

    def convergence(self, left: Term, value: sp.Expr, right: Term) -> tuple[list[tuple[Term, Term]], str]:
        """The equations for which `left -> right` stands, and what it takes for granted. `value` is the left's."""
        raise FormulaError("an arrow is read only in a model's limit laws; write limit(f, x, point) = value", left.at)

    def outcome_law(self, term: Term) -> OutcomeLaw | None:
        """The subject's own law that this term names, if it names one."""
        if term.value.lower() in ("nef", "conjugate"):
            raise FormulaError(f"{term.value} needs a model", term.at)
        return None

    def assumptions(self, names: Collection[str]) -> tuple[str, ...]:
        """What a statement takes for granted by using these names."""
        return ()

    def is_common_letter(self, name: str) -> bool:
        """Whether people often use this name for a symbol of their own, and not for the subject's."""
        return False

    def is_shorthand(self, symbol: sp.Symbol) -> bool:
        """Whether a reader needs its definition beside any formula that budsym writes with it."""
        return False

    def repairs(self, left: sp.Expr, right: sp.Expr) -> Iterator[tuple[str, sp.Expr]]:
        """Hints for a false equation, each with a gap that vanishes if it is right."""
        yield from ()

    def special_cases(self, free: Mapping[str, sp.Symbol]) -> Iterator[Point]:
        """Familiar cases, for which a false equation may have been meant."""
        yield from ()
