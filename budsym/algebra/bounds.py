"""What a solver of polynomial inequalities is told about other functions. Each line is a textbook fact.

The arguments may be numbers or a solver's terms. A fact is a premise and what follows from it.
"""

from collections.abc import Iterator
from math import factorial
from typing import Any

import sympy as sp

from budsym.algebra.special import Floor, Phi, Quantile

Fact = tuple[Any, ...]
INCREASING = (sp.exp, sp.log, sp.atan, Phi, Quantile)


def same_sign(premise: Any, a: Any, b: Any) -> Iterator[Fact]:
    yield from ((premise & (a > 0), b > 0), (premise & (a < 0), b < 0), (premise & (a == 0), b == 0))


def inside(function: Any, u: Any) -> Any:
    """Whether an increasing function is defined at u."""
    return (u > 0) & (u < 1) if function is Quantile else u > 0 if function is sp.log else u == u


def of_function(function: Any, u: Any, v: Any, pi: Any) -> Iterator[Fact]:
    """About v = function(u)."""
    always = u == u
    if function is sp.Abs:
        yield from ((u >= 0, v == u), (u <= 0, v == -u))
    elif function is sp.sign:
        yield from ((u > 0, v == 1), (u < 0, v == -1), (u == 0, v == 0))
    elif function is Floor:
        yield from ((always, v <= u, v > u - 1), (u >= 0, v >= 0), (u < 0, v <= -1), (u < 1, v <= 0), (u >= 1, v >= 1))
    elif function is sp.exp:
        yield from ((u != 0, v > 1 + u, v * (1 - u) < 1), (u == 0, v == 1))
    elif function is sp.log:
        yield from (((u > 0) & (u != 1), v < u - 1, u * v > u - 1), (u == 1, v == 0))
    elif function is sp.sin:
        yield from ((u > 0, v < u, v > -u), (u < 0, v > u, v < -u), (u == 0, v == 0))
        yield from (((u > 0) & (u < pi), v > 0), ((u < 0) & (u > -pi), v < 0))
    elif function is sp.cos:
        yield from ((always, 2 * v >= 2 - u * u), ((2 * u < pi) & (2 * u > -pi), v > 0))
    elif function is sp.atan:
        yield from ((u > 0, v > 0, v < u), (u < 0, v < 0, v > u), (u == 0, v == 0))
    elif function is Phi:
        yield from same_sign(always, u, 2 * v - 1)
    elif function is Quantile:
        yield from same_sign(inside(function, u), 2 * u - 1, v)
    elif function is sp.gamma:
        yield u > 0, v > 0


def of_polygamma(order: int, u: Any, v: Any) -> Iterator[Fact]:
    """About v = polygamma(order, u), less log(u) if the order is 0."""
    scaled = (-1) ** (order + 1) * v * u ** (order + 1) - (factorial(order - 1) * u if order else 0)
    yield u > 0, 2 * scaled > factorial(order), scaled < factorial(order)


def of_power(base: Any, exponent: Any, v: Any) -> Iterator[Fact]:
    yield from ((base > 0, v > 0), ((base == 0) & (exponent > 0), v == 0))
    yield from same_sign(base > 0, (base - 1) * exponent, v - 1)
    yield from same_sign(base > 0, (base - 1) * (exponent - 1), v - base)
