"""The names, the admissible points and the random variables with which a goal is decided."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import sympy as sp

from budsym.algebra.points import is_admissible, lies_in
from budsym.algebra.space import Point, Space
from budsym.decide.lowering.operators.bindings import Abbreviation, names_behind
from budsym.decide.lowering.operators.table import OPERATORS, StatementBuilder
from budsym.decide.lowering.rewriting import Rewriter
from budsym.decide.lowering.theory import Theory
from budsym.language.elaborating.expressions import read_number
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.elaborating.scope import Scope, read_name
from budsym.language.printing.layout import describe_range
from budsym.language.terms import Sort, Term
from budsym.probability.population import Population
from budsym.support.errors import InputError, suggestion


@dataclass(frozen=True)
class Clash:
    """A user's symbol that took one of our names, and the verdicts that would ignore the range declared for it."""

    theirs: sp.Symbol
    ours: sp.Expr
    unsafe: frozenset[str]


@dataclass(frozen=True)
class Context:
    """A problem's declarations and premises in SymPy. By default, plain mathematics with nothing declared."""

    scope: Scope = field(default_factory=lambda: Scope({}, {**ELEMENTARY, **OPERATORS}))
    space: Space = field(default_factory=Space)
    theory: Theory = field(default_factory=Theory)
    abbreviations: dict[str, Abbreviation] = field(default_factory=dict)
    clashes: tuple[Clash, ...] = ()
    declared: Space | None = None  # the space before any symbol was fixed, if one was
    population: Population = field(default_factory=Population)
    rewrite: Rewriter = field(default_factory=lambda: Rewriter(Theory()))
    premises: tuple[str, ...] = ()  # in words, for the reader
    conditions: tuple[Term, ...] = ()  # the premises that neither give a law nor define a name
    undeclared: Mapping[str, Sort] = field(default_factory=dict)  # the names that premises may declare

    def builder(self) -> StatementBuilder:
        """A new builder, which gives terms their SymPy values here."""
        return StatementBuilder(
            self.scope, self.space, self.declared or self.space, self.abbreviations, self.theory, self.population
        )

    def within(self, case: Space) -> "Context":
        """The context on a part of its space."""
        return self if case == self.space else replace(self, space=case, declared=self.declared or self.space)

    def names_behind(self, term: Term) -> set[str]:
        """The term's names, and those in the abbreviations that it uses."""
        return names_behind(term, self.abbreviations, self.scope)

    def symbols_behind(self, term: Term) -> set[sp.Symbol]:
        """Every symbol on which the term depends as it is written, even if it cancels."""
        values = self.scope.values
        return (self.declared or self.space).reach(values[name] for name in self.names_behind(term) if name in values)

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
            span = space.ranges[symbol]
            if not point.keys() >= set(space.free([symbol])):
                raise InputError(f"the range of {symbol} is {describe_range(span)}, so give its ends too")
            if not lies_in(value, span, space, point):
                raise InputError(f"{symbol} = {value} is outside its range, {describe_range(span.at(point))}")
        if point and not is_admissible(point, space):
            raise InputError("these values are not possible together")
        return point


class Subject(Protocol):
    """A problem's `subject`: something that supplies names and a theory of its own, as a trial's model does."""

    def context(self) -> Context:
        """The context with its names, before any of the user's."""

    def narrowed(self, context: Context, goal: Iterable[Term], at: Point) -> Context:
        """The context on the points where the subject's quantities in the goal exist."""
