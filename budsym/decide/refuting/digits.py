"""A value at a point, in digits that are certain."""

import sympy as sp

from budsym.algebra.balls import certain_digits, certain_sign, decimal, evaluate, is_finite
from budsym.algebra.field import known_sign
from budsym.algebra.space import Point, Space

_BITS = (256, 1_500, 8_000)


def digits_of(expression: sp.Expr, space: Space, point: Point, digits: int = 6) -> str:
    """The expression's value at the point, to so many digits. The precision rises where its terms cancel."""
    if expression in (sp.oo, -sp.oo):
        return str(expression)
    for bits in _BITS:
        value = evaluate(expression, space, point, bits + 4 * digits)
        if is_finite(value) and certain_digits(value) >= digits:
            break
        if certain_sign(value) is None and known_sign(expression, space.fixed(point), folded=False) == 0:
            return "0"
    return decimal(value, digits)
