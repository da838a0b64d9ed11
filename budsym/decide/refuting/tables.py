"""Small joint laws, under which a statement about variables that have no law may fail."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import sympy as sp

from budsym.algebra.points import points
from budsym.algebra.space import Range, Space
from budsym.decide.lowering.context import Context

_MAX_VARIABLES = 5
_TABLES = 4


def with_tables(context: Context) -> Iterator[tuple[Context, str]]:
    """The context under each of a few small joint laws for its variables that have none, with the law in words.

    Every combination of the values has a weight, and the weights do not factor.
    """
    names = context.population.lawless
    symbols = [context.scope.values[name] for name in names]
    if len(names) > _MAX_VARIABLES or not _are_unconstrained(symbols, context.space):
        return
    drawn = [[point[symbol] for point in points(context.space, [symbol], 16)] for symbol in symbols]
    if not all(drawn):
        return
    size = 3 if len(names) < 3 else 2  # values of each variable
    for number in range(_TABLES):
        values = [sorted(_chosen(each, index, number)[:size]) for index, each in enumerate(drawn)]
        rows = product(*map(dict.fromkeys, values))
        table = tuple((1 + (index * index + number) % 7, row) for index, row in enumerate(rows))
        ranges = {symbol: Range.of(*own) for symbol, own in zip(symbols, values, strict=True)}
        space = replace(context.space, ranges={**context.space.ranges, **ranges})
        population = replace(context.population, table=table)
        yield replace(context, space=space, population=population), _described(names, table)


def _are_unconstrained(symbols: list[sp.Symbol], space: Space) -> bool:
    """Whether each symbol can take any value in its range, whatever all the others are."""
    stand_alone = all(space.free([symbol]) == [symbol] and symbol not in space.companions for symbol in symbols)
    return stand_alone and not any(span.free_symbols.intersection(symbols) for span in space.ranges.values())


def _described(names: list[str], table: tuple[tuple[int, tuple[sp.Expr, ...]], ...]) -> str:
    whole = sum(weight for weight, _ in table)
    listed = ", ".join(f"({', '.join(map(str, row))}): {weight}/{whole}" for weight, row in table)
    return f"({', '.join(names)}) has the law {listed}"


def _chosen(drawn: list[sp.Expr], variable: int, table: int) -> list[sp.Expr]:
    """The values to take first: the lowest, the extremes, or some that differ from one variable to the next."""
    if table % 2:
        modest = [value for value in drawn if abs(value) < 20] or drawn
        return sorted(drawn) if table == 1 else [min(modest), max(modest), *drawn]
    return drawn[variable + 3 * table :] + drawn
