"""Floats with a bound on their error. Nested quadrature needs more values than intervals could give in time."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from mpmath import libmp

from budsym.audit import reals
from budsym.audit.reals import ROUGH, Real, Unclear

Rough = tuple[float, float]
Values = dict[str, Rough]
Formula = Callable[[Values], Rough]
EPSILON = 2.0**-52
_TINY = 1e-300
_TESTS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Blurred(Unclear):
    """Floats cannot give a value here. That does no harm far out in a tail."""


FAILURES = (Blurred, ArithmeticError, ValueError)


def rough(x: Real) -> Rough:
    """An exact number or an interval, as a float and a bound on its error."""
    if isinstance(x, float):
        return x, 0.0
    if reals.size(x) > 1000:
        raise Blurred("a number is too large")
    if isinstance(x, Fraction):
        return float(x), 0.0 if float(x) == x else EPSILON * abs(float(x)) + _TINY
    low, high = map(libmp.to_float, x)
    return low, high - low + 2 * EPSILON * abs(low) + _TINY


def real(x: Rough) -> Real:
    """A float with a bound on its error, as an exact number or an interval."""
    if not math.isfinite(x[0] + x[1]):
        raise Blurred("a number is too large")
    return reals.widened(Fraction(x[0]), Fraction(x[1]), ROUGH) if x[1] else Fraction(x[0])


def _rounded(value: float, error: float, whole: bool) -> Rough:
    """A result with its rounding added to its error.

    Small whole numbers stay exact, so that an event such as X + Y = 3 can be told.
    """
    if not error and whole and abs(value) < 2**52:
        return value, 0.0
    return value, error + EPSILON * abs(value) + _TINY


def add(x: Rough, y: Rough) -> Rough:
    return _rounded(x[0] + y[0], x[1] + y[1], x[0] % 1 == 0 == y[0] % 1)


def negate(x: Rough) -> Rough:
    return -x[0], x[1]


def multiply(x: Rough, y: Rough) -> Rough:
    if x == (0, 0) or y == (0, 0):
        return 0.0, 0.0
    return _rounded(x[0] * y[0], abs(x[0]) * y[1] + (abs(y[0]) + y[1]) * x[1], x[0] % 1 == 0 == y[0] % 1)


def divide(x: Rough, y: Rough) -> Rough:
    """x/y, for a y that is well away from zero."""
    if abs(y[0]) <= 2 * y[1]:
        raise (Blurred if y[1] else Unclear)("it may divide by zero")
    value = x[0] / y[0]
    return _rounded(value, 2 * (x[1] + abs(value) * y[1]) / abs(y[0]), x[0] % y[0] == 0)


def monotone(function: Callable[[float], float], least: float = -math.inf) -> Callable[[Rough], Rough]:
    """A monotone function of floats, extended to floats with errors. It is not real below `least`."""

    def apply(x: Rough) -> Rough:
        if x[0] + x[1] < least:
            raise Unclear("it is not real for some outcomes")
        value, low, high = function(x[0]), function(x[0] - x[1]), function(x[0] + x[1])
        return value, abs(high - low) + 4 * EPSILON * abs(value) + _TINY

    return apply


exp, log = monotone(math.exp), monotone(math.log, _TINY)


def power(x: Rough, y: Rough) -> Rough:
    """x^y: by multiplication for a small whole y, and else through the logarithm."""
    if not y[1] and y[0] % 1 == 0 and abs(y[0]) <= 8:
        value = reduce(multiply, [x] * int(abs(y[0])), (1.0, 0.0))
        return value if y[0] >= 0 else divide((1.0, 0.0), value)
    if x[0] < 0 and not y[1] and y[0] % 1 == 0:
        return multiply(power(negate(x), y), (-1.0 if y[0] % 2 else 1.0, 0.0))
    if abs(x[0]) <= x[1] and y[0] > y[1]:
        return 0.0, (2 * x[1]) ** (y[0] - y[1])
    return exp(multiply(y, log(x)))


def holds(x: Rough, sign: str, y: Rough) -> Rough:
    """The indicator of `x sign y`: 1 or 0, or anything between if the sides cannot be told apart."""
    return (0.5, 0.5) if 0 < x[1] + y[1] >= abs(x[0] - y[0]) else (float(_TESTS[sign](x[0], y[0])), 0.0)


OPERATIONS: dict[str, Callable[..., Rough]] = {"add": add, "mul": multiply, "div": divide, "pow": power, "neg": negate}
FUNCTIONS: dict[str, Callable[..., Rough]] = {
    "exp": exp,
    "log": log,
    "ln": log,
    "sqrt": lambda x: power(x, (0.5, 0.0)),
    "abs": lambda x: (abs(x[0]), x[1]),
    "atan": monotone(math.atan),
    "max": lambda x, y: (max(x[0], y[0]), max(x[1], y[1])),
    "min": lambda x, y: (min(x[0], y[0]), max(x[1], y[1])),
    # Bounded and smooth, so it always has a mean, and with no symmetry that two different laws might share.
    "test#": lambda x: (2 + math.atan(x[0] + 0.4) + 1 / (1 + (x[0] - 0.3) * (x[0] - 0.3)), min(2 * x[1], 5) + 1e-15),
}
