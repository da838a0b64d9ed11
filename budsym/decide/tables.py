"""Small joint laws, under which a statement about variables that have no law may fail."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from budsym.algebra.points import points
from budsym.algebra.space import Range
from budsym.decide.context import Context

_MAX_VARIABLES = 5
_TABLES = 4


def with_tables(context: Context) -> Iterator[tuple[Context, str]]:
    """Each is described in words. Every combination of the values has a weight, and the weights do not factor."""
    names = context.population.lawless
    symbols = [context.scope.values[name] for name in names]
    space, size = context.space, 3 if len(names) < 3 else 2
    plain = all(space.free([symbol]) == [symbol] and symbol not in space.companions for symbol in symbols)
    plain = plain and not any(span.free_symbols.intersection(symbols) for span in space.ranges.values())
    if not plain or len(names) > _MAX_VARIABLES:
        return
    drawn = [[point[symbol] for point in points(space, [symbol], 16)] for symbol in symbols]
    for number in range(_TABLES if all(drawn) else 0):
        ordered = [sorted(each) if number % 2 else each for each in drawn]
        starts = [(index + number // 2 * 5) * (1 - number % 2) + number // 2 for index in range(len(names))]
        values = [sorted((each[start:] + each)[:size]) for each, start in zip(ordered, starts, strict=True)]
        rows = product(*map(dict.fromkeys, values))
        table = tuple((1 + (index * index + number) % 7, row) for index, row in enumerate(rows))
        narrowed = replace(
            space, ranges={**space.ranges, **{s: Range.of(*v) for s, v in zip(symbols, values, strict=True)}}
        )
        whole = sum(weight for weight, _ in table)
        listed = ", ".join(f"({', '.join(map(str, row))}): {weight}/{whole}" for weight, row in table)
        population = replace(context.population, table=table)
        yield replace(context, space=narrowed, population=population), f"({', '.join(names)}) has the law {listed}"
