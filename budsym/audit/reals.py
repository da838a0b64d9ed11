"""A number is an exact fraction for as long as it can be, and then an interval that contains it.

Each operation is told its precision in bits, so mpmath's global precision is neither read nor set.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from math import inf
from typing import Any

from mpmath import libmp

Interval = tuple[Any, Any]  # of mpmath's raw floats, whose exponents have no bound
Real = Fraction | Interval | float  # the only floats are the two infinities
ZERO, HALF, ONE, TWO = Fraction(0), Fraction(1, 2), Fraction(1), Fraction(2)
MAX_BITS = 40_000
ROUGH = 64  # enough bits for an estimate


class NoValue(Exception):
    """Why a formula gives no number at a point."""


class LeftOut(NoValue):
    """The formula divides by zero, so the statement says nothing here."""


class Unclear(NoValue):
    """The numbers do not settle the question, or conventions differ."""


class NotReal(NoValue):
    """The formula certainly has no real value."""


class NoLimit(NotReal):
    """A limit does not exist, not even as an infinity."""


def interval(x: Real, bits: int) -> Interval:
    """An interval around a finite number."""
    if isinstance(x, tuple):
        return x
    if isinstance(x, float):
        raise Unclear("arithmetic with infinity")
    top, bottom = x.numerator, x.denominator
    if bottom & (bottom - 1) == 0:
        return (libmp.from_man_exp(top, 1 - bottom.bit_length()),) * 2
    shift = max(bits + bottom.bit_length() - top.bit_length(), 0)
    below = (top << shift) // bottom
    return libmp.from_man_exp(below, -shift), libmp.from_man_exp(below + 1, -shift)


def _operation(exact: Callable[[Fraction, Fraction], Fraction], enclosing: Any) -> Callable[[Real, Real, int], Real]:
    """An operation that is exact on fractions until they grow too long, and then works on intervals."""

    def apply(x: Real, y: Real, bits: int) -> Real:
        if type(x) is Fraction and type(y) is Fraction:
            result = exact(x, y)
            return result if length(result) <= 4 * bits else interval(result, bits)
        return enclosing(interval(x, bits), interval(y, bits), bits)

    return apply


add = _operation(Fraction.__add__, libmp.mpi_add)
subtract = _operation(Fraction.__sub__, libmp.mpi_sub)
_product = _operation(Fraction.__mul__, libmp.mpi_mul)
_quotient = _operation(Fraction.__truediv__, libmp.mpi_div)


def total(terms: Iterable[Real], bits: int) -> Real:
    return reduce(lambda x, y: add(x, y, bits), terms)


def multiply(x: Real, y: Real, bits: int) -> Real:
    product = _product(x, y, bits)
    return ZERO if isinstance(product, tuple) and product[0] == product[1] == libmp.fzero else product


def divide(x: Real, y: Real, bits: int) -> Real:
    """x/y. It raises LeftOut if y is zero, and Unclear if it may be."""
    if certain_sign(y) == 0:
        raise LeftOut("it divides by zero")
    return ZERO if sign(x) == 0 else _quotient(x, y, bits)


def negate(x: Real) -> Real:
    return libmp.mpi_neg(x) if isinstance(x, tuple) else -x


def absolute(x: Real) -> Real:
    if isinstance(x, tuple):
        return libmp.mpi_abs(x)
    return -x if x < 0 else x


def sign(x: Real) -> int | None:
    """The sign of x, or None for an interval that reaches zero."""
    if isinstance(x, tuple):
        low, high = map(libmp.mpf_sign, x)
        return low if low == high else None
    top = x if isinstance(x, float) else x.numerator
    return (top > 0) - (top < 0)


def certain_sign(x: Real) -> int:
    """The sign of x. It raises Unclear for an interval that reaches zero."""
    if (found := sign(x)) is None:
        raise Unclear("a number is too near zero to tell its sign")
    return found


def compare(x: Real, y: Real, bits: int) -> int | None:
    """The sign of x - y on the extended line, or None if they cannot be told apart."""
    if isinstance(x, float) or isinstance(y, float):
        first, second = (side if isinstance(side, float) else 0 for side in (x, y))
        return (first > second) - (first < second)
    if isinstance(x, Fraction) and isinstance(y, Fraction):
        return (x > y) - (x < y)
    return sign(subtract(x, y, bits))


def ends(x: Real) -> tuple[Real, Real]:
    return ((x[0], x[0]), (x[1], x[1])) if isinstance(x, tuple) else (x, x)


def width(x: Real, bits: int = ROUGH) -> Real:
    return (libmp.mpf_sub(x[1], x[0], bits, "c"),) * 2 if isinstance(x, tuple) else ZERO


def hull(x: Real, y: Real, bits: int) -> Interval:
    """The least interval that holds both."""
    (a, b), (c, d) = interval(x, bits), interval(y, bits)
    return (a if libmp.mpf_lt(a, c) else c), (d if libmp.mpf_lt(b, d) else b)


def widened(x: Real, error: Real, bits: int) -> Real:
    """The interval x ± error."""
    return add(interval(x, bits), hull(error, negate(error), ROUGH), bits)


def power_of_two(exponent: int) -> Interval:
    return (libmp.mpf_shift(libmp.fone, exponent),) * 2


def size(x: Real) -> float:
    """About log2 of the greatest magnitude that x may have. It is a whole number unless infinite."""
    if isinstance(x, tuple):
        return max(end[2] + end[3] if end[1] else -inf if end == libmp.fzero else inf for end in x)
    if isinstance(x, float):
        return inf
    return x.numerator.bit_length() - x.denominator.bit_length() + 1 if x else -inf


def least_size(x: Real) -> float:
    """About log2 of the least magnitude that x may have."""
    return size(ends(absolute(x))[0])


def length(x: Fraction) -> int:
    """The bits in the longer of a fraction's numerator and denominator."""
    return max(x.numerator.bit_length(), x.denominator.bit_length())


def nearby_fraction(x: Real) -> Fraction:
    """x itself, or the lower end of its interval, as a fraction."""
    if isinstance(x, Fraction):
        return x
    if isinstance(x, float) or size(x) > MAX_BITS or -inf < size(ends(x)[0]) < -MAX_BITS:
        raise Unclear("a number is too large or too small")
    return Fraction(*libmp.to_rational(x[0]))


def shown(x: Real, digits: int = 12) -> str:
    """x for a reader, with only the digits that are certain."""
    if isinstance(x, float):
        return "oo" if x > 0 else "-oo"
    if isinstance(x, Fraction) and length(x) < 40:
        return str(x)
    if not sign(x):
        return "about 0"
    if abs(size(x)) > 10**9:
        return f"a {'huge' if size(x) > 0 else 'tiny'} {'positive' if sign(x) == 1 else 'negative'} number"
    ends = interval(x, 4 * digits + 20)
    for count in range(digits, 0, -1):  # as many digits as both ends agree on
        if (text := libmp.to_str(ends[0], count)) == libmp.to_str(ends[1], count):
            return text
    return f"about {libmp.to_str(libmp.mpi_mid(ends, 20), 1)}"
