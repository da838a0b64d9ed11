"""Where symbols live: ranges, definitions and the facts that hold between them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product
from typing import Literal

import sympy as sp

Point = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Condition:
    """`expression relation 0`, for one of !=, >= and >. `otherwise` says what a formula is where that fails."""

    expression: sp.Expr
    relation: str
    otherwise: Literal["divides by zero", "not real", "unknown"] = "unknown"
    words: str = ""  # for a reader, if the formula would tell them little

    @property
    def is_divisor(self) -> bool:
        return self.otherwise == "divides by zero"

    def at(self, point: Point) -> "Condition":
        return replace(self, expression=self.expression.xreplace(point))

    def allows(self, sign: int | None) -> bool:
        return satisfies(sign, self.relation)


def satisfies(sign: int | None, relation: str) -> bool:
    return sign in {"=": (0,), ">=": (0, 1), ">": (1,), "!=": (-1, 1)}[relation]


def divisor(expression: sp.Expr) -> Condition:
    return Condition(expression, "!=", "divides by zero")


@dataclass(frozen=True)
class Range:
    """An interval, its whole numbers if `whole`, or the finite set `values`."""

    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo
    closed_low: bool = False
    closed_high: bool = False
    whole: bool = False
    values: tuple[sp.Expr, ...] = ()

    @classmethod
    def of(cls, *values: sp.Expr | int) -> "Range":
        members = tuple(sorted({sp.S(value) for value in values}))
        return cls(members[0], members[-1], True, True, values=members)

    def symbol(self, name: str) -> sp.Symbol:
        """A symbol with the sign that this range gives it."""
        if self.low.is_positive or (self.low.is_zero and not self.closed_low):
            return sp.Symbol(name, positive=True)
        return sp.Symbol(name, nonnegative=True) if self.low.is_zero else sp.Symbol(name, real=True)

    def variable(self, name: str) -> sp.Symbol:
        """The same, but distinct from every other symbol of its name."""
        return sp.Dummy(name, **self.symbol(name).assumptions0)

    def holds(self, value: sp.Expr) -> bool:
        """Whether the number lies in this range, whose ends must be numbers."""
        if self.values:
            return value in self.values
        inside = _ordered(self.low, value, self.closed_low) and _ordered(value, self.high, self.closed_high)
        return inside and (value.is_Integer or not self.whole)

    def interior(self) -> "Range":
        return Range(self.low, self.high, whole=self.whole)

    def at(self, point: Point) -> "Range":
        if not self.free_symbols:
            return self
        return replace(self, low=self.low.xreplace(point), high=self.high.xreplace(point))

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.low.free_symbols | self.high.free_symbols


@lru_cache(maxsize=10_000)
def _ordered(first: sp.Expr, second: sp.Expr, may_be_equal: bool) -> bool:
    if first == second:
        return may_be_equal
    return first is -sp.oo or second is sp.oo or bool(first < second)


REAL = Range()
POSITIVE = Range(sp.S.Zero)
UNIT = Range(sp.S.Zero, sp.S.One)


@lru_cache(maxsize=50_000)
def symbols_in(part: "sp.Basic | Range") -> frozenset[sp.Symbol]:
    """SymPy's free_symbols walks the whole tree each time."""
    if isinstance(part, Range) or not (part.is_Add or part.is_Mul or part.is_Pow):
        return frozenset(part.free_symbols)
    return frozenset().union(*map(symbols_in, part.args))


def _admit_all(point: Point) -> bool:
    return True


@dataclass(frozen=True)
class Space:
    """The domain of a claim.

    A symbol with a range alone is free. One with a definition alone is an abbreviation. One with both may
    be treated as free in a proof, but never in a counterexample. Ends of a range name earlier symbols only.
    Proofs may use that each of `positive` is positive. A counterexample must also pass `admits`, which is
    shown partial points, and is given values for the `companions` of each of its symbols.
    """

    ranges: Mapping[sp.Symbol, Range] = field(default_factory=dict)
    definitions: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    positive: tuple[sp.Expr, ...] = ()
    admits: Callable[[Point], bool] = _admit_all
    companions: Mapping[sp.Symbol, frozenset[sp.Symbol]] = field(default_factory=dict)
    favourites: tuple[Point, ...] = ()  # values that make familiar examples
    diffuse: frozenset[sp.Symbol] = frozenset()  # random, with no mass at a value whose neighbours are admitted

    def narrowed(self, symbol: sp.Symbol, to: Range) -> "Space":
        return replace(self, ranges={**self.ranges, symbol: to})

    def fixed(self, values: Point) -> "Space":
        ranges = {symbol: span for symbol, span in self.ranges.items() if symbol not in values}
        return replace(self, ranges=ranges, definitions={**self.definitions, **values})

    def foldings(self, expression: sp.Basic) -> Iterator["Space"]:
        """Spaces in which ever fewer of the expression's named quantities may be taken as free, and then none."""
        named = self.reach([expression]) & self.ranges.keys() & self.definitions.keys()
        yield self
        for kept in ((POSITIVE, UNIT), (UNIT,), ()):
            if opened := {symbol for symbol in named if self.ranges[symbol] not in kept}:
                named -= opened
                self = replace(self, ranges={key: span for key, span in self.ranges.items() if key not in opened})
                yield self

    def cases(self, symbols: Iterable[sp.Symbol]) -> Iterator["Space"]:
        """Spaces that together cover this one, in which each of the symbols is fixed or on an open interval."""
        options: list[list[tuple[sp.Symbol, sp.Expr | Range]]] = []
        for symbol in symbols:
            span = self.ranges.get(symbol, REAL)
            ends = [span.low] * span.closed_low + [span.high] * span.closed_high
            if ends:
                options.append([(symbol, part) for part in span.values or (span.interior(), *ends)])
        for choice in product(*options):
            space = self
            for symbol, part in choice:
                space = space.narrowed(symbol, part) if isinstance(part, Range) else space.fixed({symbol: part})
            yield space

    def reach(self, expressions: Iterable[sp.Basic], folded: bool = False) -> set[sp.Symbol]:
        """Every symbol on which the expressions depend, through definitions and the ends of ranges.

        If `folded`, a symbol with a range is taken as free.
        """
        found: set[sp.Symbol] = set()
        pending: set[sp.Symbol] = set().union(*map(symbols_in, expressions))
        while pending:
            symbol = pending.pop()
            found.add(symbol)
            span = self.ranges.get(symbol)
            source = span if folded and span else self.definitions.get(symbol, span or REAL)
            pending |= symbols_in(source) - found
        return found

    def free(self, expressions: Iterable[sp.Basic]) -> list[sp.Symbol]:
        """The free symbols on which the expressions depend, in the order of their declaration."""
        reached = self.reach(expressions) - self.definitions.keys()
        declared = [symbol for symbol in self.ranges if symbol in reached]
        return declared + sorted(reached.difference(declared), key=str)

    def unfold(self, expression: sp.Basic, wanted: Callable[[sp.Symbol], bool] = lambda _: True) -> sp.Basic:
        """The expression with each `wanted` defined symbol replaced by its definition."""
        unfolded: dict[sp.Symbol, sp.Expr] = {}

        def visit(part: sp.Basic) -> sp.Basic:
            defined = [symbol for symbol in part.free_symbols if symbol in self.definitions and wanted(symbol)]
            for symbol in defined:
                if symbol not in unfolded:
                    unfolded[symbol] = visit(self.definitions[symbol])
            return part.xreplace({symbol: unfolded[symbol] for symbol in defined})

        return visit(expression)
