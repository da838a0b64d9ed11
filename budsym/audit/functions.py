"""The audit's own table of function values."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from mpmath import libmp
from mpmath.libmp import libmpi

from budsym.audit import reals
from budsym.audit.reals import (
    HALF,
    ONE,
    TWO,
    ZERO,
    Interval,
    NotReal,
    Real,
    Unclear,
    add,
    certain_sign,
    compare,
    divide,
    interval,
    multiply,
    negate,
    size,
    subtract,
)

Function = Callable[[Real, int], Real]
_SPECIAL_BITS = 500  # mpmath's tables for the gamma and error functions take seconds to build far beyond this
_MAX_EXPONENT_BITS = 2048
_GUARD = 12


def _padded(value: Any, bits: int) -> Interval:
    """An interval around one of mpmath's results, whose last few bits are not guaranteed."""
    slack = libmp.mpf_shift(libmp.mpf_abs(value), -bits) if value[1] else libmp.fzero
    return libmp.mpf_sub(value, slack, bits + _GUARD, "f"), libmp.mpf_add(value, slack, bits + _GUARD, "c")


def _monotone(raw: Callable[[Any, int], Any], x: Real, bits: int) -> Interval:
    """An interval for a monotone function of x, from mpmath's `raw` values at the two ends."""
    values = [_padded(raw(end, bits + _GUARD), bits) for end in set(interval(x, bits))]
    return reals.hull(values[0], values[-1], bits)


def pi(bits: int) -> Interval:
    return _padded(libmp.mpf_pi(bits + _GUARD), bits)


def exp(x: Real, bits: int) -> Real:
    """An interval for e^x. Where x is too large to compute with, one end is only a crude bound."""
    if reals.sign(x) == 0:
        return ONE
    low, high = interval(x, bits)
    if size(x) <= _MAX_EXPONENT_BITS:
        spread = reals.width((low, high))
        if size(spread) < -bits // 2:  # one exponential will do
            return multiply(
                _monotone(libmp.mpf_exp, (low, low), bits), reals.widened(ONE, add(spread, spread, bits), bits), bits
            )
        return _monotone(libmp.mpf_exp, x, bits)

    def bounds(end: Any) -> Interval:
        if size((end, end)) <= _MAX_EXPONENT_BITS:
            return _monotone(libmp.mpf_exp, (end, end), bits)
        huge = libmp.mpf_shift(libmp.fone, 2 ** (_MAX_EXPONENT_BITS - 1))
        return (huge, libmp.finf) if libmp.mpf_sign(end) > 0 else (libmp.fzero, libmp.mpf_div(libmp.fone, huge, 2))

    return bounds(low)[0], bounds(high)[1]


def log(x: Real, bits: int) -> Real:
    """An interval for the natural logarithm."""
    if certain_sign(x) <= 0:
        raise NotReal("a logarithm of a number that is not positive")
    if x == ONE:
        return ZERO
    x = interval(x, bits)
    low = reals.ends(x)[0]
    spread = divide(reals.width(x), low, reals.ROUGH)
    if size(spread) < -bits // 2:  # one logarithm will do
        return reals.widened(_monotone(libmp.mpf_log, low, bits), spread, bits)
    return _monotone(libmp.mpf_log, x, bits)


def _exact_root(x: Fraction, degree: int) -> Fraction | None:
    """The root of x as a fraction, if it is found to be one."""
    if degree == 2:
        root = Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))
    elif reals.length(x) < 50 and degree < 50:
        root = Fraction(round(x.numerator ** (1 / degree)), round(x.denominator ** (1 / degree)))
    else:
        return ONE if x == 1 else None
    return root if root**degree == x else None


def _whole_power(x: Real, n: int, bits: int) -> Real:
    """x^n, which is exact while the fraction stays short."""
    if n < 0:
        return divide(ONE, _whole_power(x, -n, bits), bits)
    if isinstance(x, Fraction) and (x in (0, 1, -1) or n * reals.length(x) <= 4 * bits):
        return x ** (n if n < 4 or x not in (0, 1, -1) else 2 + n % 2)
    if n < 2**32:
        return libmpi.mpi_pow_int(interval(x, bits), n, bits) if n else ONE
    magnitude = exp(multiply(Fraction(n), log(reals.absolute(x), bits), bits), bits) if reals.sign(x) else None
    if magnitude is None:
        raise Unclear("a huge power of a number near zero")
    return negate(magnitude) if n % 2 and reals.sign(x) == -1 else magnitude


def power(x: Real, y: Real, bits: int) -> Real:
    """x^y. A negative x has only whole powers: an even root is not real, and any other power is unclear."""
    if isinstance(y, Fraction) and y.denominator == 1:
        return _whole_power(x, y.numerator, bits)
    if isinstance(x, tuple) and x[0] == libmp.fzero != x[1] and reals.sign(y) == 1:
        return reals.hull(ZERO, power(reals.ends(x)[1], y, bits), bits)
    if certain_sign(x) == 0:
        return divide(ONE, ZERO, bits) if certain_sign(y) < 0 else ZERO
    if certain_sign(x) < 0:
        if isinstance(y, Fraction) and y.denominator % 2 == 0:
            raise NotReal("an even root of a negative number")
        raise Unclear("conventions differ on this power of a negative number")
    if x == ONE:
        return ONE
    if isinstance(y, Fraction):
        if isinstance(x, Fraction) and (root := _exact_root(x, y.denominator)):
            return _whole_power(root, y.numerator, bits)
        if y.denominator == 2:
            return _whole_power(libmp.mpi_sqrt(interval(x, bits), bits), y.numerator, bits)
    return exp(multiply(y, log(x, bits), bits), bits)


def _wave(which: int, x: Real, bits: int) -> Real:
    """The cosine for 0 and the sine for 1."""
    if reals.sign(x) == 0:
        return (ONE, ZERO)[which]
    if size(x) > bits:
        return libmp.fnone, libmp.fone
    if size(x) < -bits:  # mpmath would work to as many bits as x has leading zeros
        return multiply((ONE, x)[which], _padded(libmp.fone, bits), bits)
    return libmpi.mpi_cos_sin(interval(x, bits), bits)[which]


cos, sin = partial(_wave, 0), partial(_wave, 1)


def _odd(raw: Callable[[Any, int], Any], x: Real, bits: int, flat_from: int) -> Real:
    """An interval for an increasing function through zero, which is constant to all its bits from 2^flat_from on."""

    def clamped(end: Any, precision: int) -> Any:
        if size((end, end)) > flat_from:
            end = libmp.mpf_shift(libmp.from_int(libmp.mpf_sign(end)), flat_from)
        if -math.inf < size((end, end)) < -precision:  # and linear this near zero
            shift = end[2] + end[3] + precision
            return libmp.mpf_shift(raw(libmp.mpf_shift(end, -shift), precision), shift)
        return raw(end, precision)

    return ZERO if reals.sign(x) == 0 else _monotone(clamped, x, bits)


def tanh(x: Real, bits: int) -> Real:
    return _odd(libmp.mpf_tanh, x, bits, bits.bit_length())


def cosh(x: Real, bits: int) -> Real:
    return multiply(HALF, add(exp(x, bits), exp(negate(x), bits), bits), bits)


def erf(x: Real, bits: int) -> Real:
    return _odd(libmp.mpf_erf, x, min(bits, _SPECIAL_BITS), 6)


def erfc(x: Real, bits: int) -> Real:
    """1 − erf(x), with its relative accuracy kept far out in the tail."""
    if compare(x, ONE, bits) != 1:
        return subtract(ONE, erf(x, bits), bits)
    if size(x) < 20:
        # Where mpmath subtracts erf from 1, it allows for too little cancellation.
        return _monotone(lambda end, precision: libmp.mpf_erfc(end, precision + 90), x, min(bits, _SPECIAL_BITS))
    # The asymptotic series alternates, so its partial sums enclose the value.
    square = multiply(x, x, bits)
    term: Real = ONE
    total = previous = term
    for odd in range(1, 12, 2):
        term = divide(multiply(term, Fraction(-odd, 2), bits), square, bits)
        previous, total = total, add(total, term, bits)
    leading = divide(exp(negate(square), bits), multiply(x, power(pi(bits), HALF, bits), bits), bits)
    return multiply(leading, reals.hull(previous, total, bits), bits)


def normal_cdf(x: Real, bits: int) -> Real:
    return multiply(HALF, erfc(negate(multiply(x, power(HALF, HALF, bits), bits)), bits), bits)


def normal_quantile(p: Real, bits: int) -> Real:
    """The inverse of Phi, by Newton's method on log Phi, which is concave. Phi itself checks the answer."""
    if certain_sign(p) <= 0 or certain_sign(subtract(ONE, p, bits)) <= 0:
        raise NotReal("a quantile outside (0, 1)")
    if p == HALF:
        return ZERO
    if compare(p, HALF, bits) == 1:
        return negate(normal_quantile(subtract(ONE, p, bits), bits))
    bits = min(bits, _SPECIAL_BITS)
    target, root = log(p, bits), power(multiply(TWO, pi(bits), bits), HALF, bits)
    x = negate(power(multiply(-TWO, target, bits), HALF, bits))
    for _ in range(16):
        x = reals.ends(x)[0]
        below = normal_cdf(x, bits)
        density = divide(exp(multiply(-HALF, multiply(x, x, bits), bits), bits), root, bits)
        step = multiply(subtract(target, log(below, bits), bits), divide(below, density, bits), bits)
        x = add(x, step, bits)
        if reals.sign(step) is None or size(step) < size(x) - bits + 4:
            found = reals.widened(x, multiply(Fraction(2**10), reals.width(x), bits), bits)
            if [compare(normal_cdf(end, bits), p, bits) for end in reals.ends(found)] == [-1, 1]:
                return found
            break
    raise Unclear("the quantile was not found")


def gamma(x: Real, bits: int) -> Real:
    """Γ(x): exact for a small whole number, and by reflection for a negative x."""
    if isinstance(x, Fraction) and x.denominator == 1 and 0 < x < 1000:
        return Fraction(math.factorial(x.numerator - 1))
    if reals.sign(x) == 1:
        return exp(loggamma(x, bits), bits)
    sine = sin(multiply(pi(bits), x, bits), bits)
    if not reals.sign(sine):
        raise Unclear("a pole of the gamma function")
    return divide(pi(bits), multiply(sine, gamma(subtract(ONE, x, bits), bits), bits), bits)


def binomial(m: Real, k: Real, bits: int) -> Real:
    """The binomial coefficient: a product for a small whole k, and a ratio of gamma functions otherwise."""
    if isinstance(k, Fraction) and k.denominator == 1 and 0 <= k < 1000:
        if isinstance(m, Fraction) and m.denominator == 1 and m >= 0:
            return Fraction(math.comb(m.numerator, k.numerator))
        factors = (divide(subtract(m, Fraction(j), bits), Fraction(j + 1), bits) for j in range(k.numerator))
        return reduce(lambda x, y: multiply(x, y, bits), [ONE, *factors])
    top, below = add(m, ONE, bits), (add(k, ONE, bits), add(subtract(m, k, bits), ONE, bits))
    _require_moderate_and_positive(top)
    if any(isinstance(x, Fraction) and x.denominator == 1 and x <= 0 for x in below):
        return ZERO
    return divide(gamma(top, bits), multiply(gamma(below[0], bits), gamma(below[1], bits), bits), bits)


def beta(a: Real, b: Real, bits: int) -> Real:
    _require_moderate_and_positive(a)
    _require_moderate_and_positive(b)
    return divide(multiply(gamma(a, bits), gamma(b, bits), bits), gamma(add(a, b, bits), bits), bits)


def _require_moderate_and_positive(x: Real) -> None:
    if reals.sign(x) != 1 or max(abs(size(end)) for end in reals.ends(x)) > _MAX_EXPONENT_BITS:
        raise Unclear("the argument is not positive, or is extreme")


def loggamma(x: Real, bits: int) -> Real:
    """log Γ(x), for a positive x."""
    _require_moderate_and_positive(x)
    if x in (ONE, TWO):
        return ZERO
    if compare(x, TWO, bits) != 1:  # it is monotone only from its minimum on
        return subtract(loggamma(add(x, TWO, bits), bits), log(multiply(x, add(x, ONE, bits), bits), bits), bits)
    return _monotone(libmp.mpf_loggamma, x, min(bits, _SPECIAL_BITS))


def polygamma(order: Real, x: Real, bits: int) -> Real:
    """The polygamma function of a whole order below 20, for a positive x."""
    _require_moderate_and_positive(x)
    if not isinstance(order, Fraction) or order not in range(20) or size(x) > 200:
        raise Unclear("this polygamma function is not tabulated")
    bits = min(bits, _SPECIAL_BITS // 2)
    value = _monotone(lambda end, precision: libmp.mpf_psi(int(order), end, precision + 30), x, bits)
    return reals.widened(value, reals.power_of_two(-bits), bits)  # mpmath bounds its absolute error only


def _floor(x: Real, bits: int) -> Real:
    if isinstance(x, Fraction):
        return Fraction(math.floor(x))
    low, high = (libmp.mpf_floor(end) if end[1] else end for end in interval(x, bits))
    return reals.nearby_fraction((low, low)) if low == high and size(x) < bits else (low, high)


def _larger(x: Real, y: Real, bits: int) -> Real:
    """The maximum of two numbers, or an interval for it if they overlap."""
    if (order := compare(x, y, bits)) is not None:
        return x if order >= 0 else y
    low, high = (b if libmp.mpf_lt(a, b) else a for a, b in zip(interval(x, bits), interval(y, bits), strict=True))
    return low, high


def _arcsine(x: Real, bits: int) -> Real:
    if certain_sign(subtract(ONE, reals.absolute(x), bits)) < 0:
        raise NotReal("an arcsine outside [-1, 1]")
    return _odd(libmp.mpf_asin, x, bits, 2)


def _logit(p: Real, bits: int) -> Real:
    return subtract(log(p, bits), log(subtract(ONE, p, bits), bits), bits)


_OF_ONE_ARGUMENT: dict[str, Function] = {
    "sqrt": lambda x, bits: power(x, HALF, bits),
    "exp": exp,
    "log": log,
    "ln": log,
    "abs": lambda x, bits: reals.absolute(x),
    "sign": lambda x, bits: Fraction(certain_sign(x)),
    "floor": _floor,
    "ceil": lambda x, bits: negate(_floor(negate(x), bits)),
    "sin": sin,
    "cos": cos,
    "tan": lambda x, bits: divide(sin(x, bits), cos(x, bits), bits),
    "cot": lambda x, bits: divide(cos(x, bits), sin(x, bits), bits),
    "atan": lambda x, bits: _odd(libmp.mpf_atan, x, bits, bits + 2 * _GUARD),
    "asin": _arcsine,
    "acos": lambda x, bits: subtract(multiply(HALF, pi(bits), bits), _arcsine(x, bits), bits),
    "sinh": lambda x, bits: multiply(tanh(x, bits), cosh(x, bits), bits),
    "cosh": cosh,
    "tanh": tanh,
    "erf": erf,
    "erfc": erfc,
    "Phi": normal_cdf,
    "Phi_inv": normal_quantile,
    "z": normal_quantile,
    "gamma": gamma,
    "loggamma": loggamma,
    "digamma": lambda x, bits: polygamma(Fraction(0), x, bits),
    "trigamma": lambda x, bits: polygamma(ONE, x, bits),
    "logit": _logit,
    "expit": lambda x, bits: divide(ONE, add(ONE, exp(negate(x), bits), bits), bits),
    "factorial": lambda x, bits: gamma(add(x, ONE, bits), bits),
}
# Each takes its arguments and then the precision.
FUNCTIONS: dict[str, Callable[..., Real]] = {
    **_OF_ONE_ARGUMENT,
    "polygamma": polygamma,
    "binomial": binomial,
    "Beta": beta,
    "max": lambda *given: reduce(lambda x, y: _larger(x, y, given[-1]), given[:-1]),
    "min": lambda *given: negate(FUNCTIONS["max"](*map(negate, given[:-1]), given[-1])),
}
FUNCTIONS |= {"sgn": FUNCTIONS["sign"], "ceiling": FUNCTIONS["ceil"], "Gamma": gamma}
PERIODIC = frozenset({"sin", "cos", "tan", "cot", "floor", "ceil", "ceiling"})
# Work, in additions of two intervals.
COSTS = {
    **dict.fromkeys(("abs", "sign", "floor", "ceil"), 1),
    **dict.fromkeys(("max", "min"), 2),
    "sqrt": 4,
    **dict.fromkeys(("exp", "log", "ln"), 6),
    **dict.fromkeys(("gamma", "loggamma", "factorial"), 40),
    "binomial": 60,
    "Beta": 120,
    **dict.fromkeys(("Phi_inv", "z", "polygamma", "digamma", "trigamma"), 400),
}
USUAL_COST = 16
