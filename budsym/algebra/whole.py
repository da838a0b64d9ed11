"""Which expressions take whole values only."""

import sympy as sp

from budsym.algebra.indexed import Element, Total
from budsym.algebra.space import REAL, Range, Space
from budsym.algebra.special import Floor


def is_whole(value: sp.Expr, space: Space) -> bool:
    if value.is_Symbol:
        if value in space.definitions:
            return is_whole(space.definitions[value], space)
        return holds_whole_numbers(space.ranges.get(value, REAL))
    if isinstance(value, Element):
        return holds_whole_numbers(value.span)
    if isinstance(value, Total):
        k = sp.Dummy(real=True)
        return is_whole(value.at(k), space.narrowed(k, Range(whole=True)))
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer and value.exp > 0):
        return all(is_whole(part, space) for part in value.args)
    return bool(value.is_Integer) or value.func is Floor


def holds_whole_numbers(span: Range) -> bool:
    return span.whole or (bool(span.values) and all(value.is_Integer for value in span.values))
