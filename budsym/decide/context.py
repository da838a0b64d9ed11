"""The scope and the space in which a statement is read and decided."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.space import Point, Space
from budsym.decide.operators import OPERATORS, Abbreviation, StatementBuilder
from budsym.decide.theory import Theory
from budsym.errors import InputError, suggestion
from budsym.formula.printing.layout import describe_range
from budsym.formula.reading.expressions import read_number
from budsym.formula.reading.scope import ELEMENTARY, Scope, read_name
from budsym.formula.tree import Node


@dataclass(frozen=True)
class Context:
    """By default, plain mathematics with nothing declared."""

    scope: Scope = field(default_factory=lambda: Scope({}, {**ELEMENTARY, **OPERATORS}))
    space: Space = field(default_factory=Space)
    theory: Theory = field(default_factory=Theory)
    abbreviations: dict[str, Abbreviation] = field(default_factory=dict)
    hidden: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)  # the user's symbols that took one of our names

    def builder(self) -> StatementBuilder:
        return StatementBuilder(self.scope, self.space, self.abbreviations, self.theory)

    def names_behind(self, tree: Node) -> set[str]:
        """The tree's names, and those in the abbreviations that it uses."""
        names = tree.names()
        for name, abbreviation in reversed(self.abbreviations.items()):
            names |= abbreviation.tree.names() if name in names else set()
        return names

    def point(self, pairs: Iterable[tuple[str, object]]) -> Point:
        """Admissible numbers for some free symbols."""
        space, point = self.space, {}
        for text, value in pairs:
            name = read_name(text)
            symbol = self.scope.values.get(self.scope.aliases.get(name, name))
            if symbol is None or symbol.is_Matrix or symbol not in space.ranges or symbol in space.definitions:
                free = [symbol.name for symbol in space.ranges if symbol not in space.definitions]
                raise InputError(f"{name} is not a free symbol{'' if symbol is not None else suggestion(name, free)}")
            point[symbol] = read_number(value)
            if not point[symbol].is_Rational:
                raise InputError(f"{name} needs a whole number, a decimal or a fraction")
        for symbol, value in point.items():
            span = space.ranges[symbol].at(point)
            if span.free_symbols:
                raise InputError(f"the range of {symbol} is {describe_range(span)}, so give its ends too")
            if not span.holds(value):
                raise InputError(f"{symbol} = {value} is outside its range, {describe_range(span)}")
        facts = [fact for fact in space.positive if point and point.keys() >= set(space.free([fact]))]
        if not space.admits(point) or any(certain_sign(evaluate(fact, space, point)) != 1 for fact in facts):
            raise InputError("these values are not possible together")
        return point
