"""High-precision integrals over an interval that may be infinite, with singular ends or a narrow peak."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from statistics import NormalDist
from typing import Any

import mpmath
import sympy as sp
from sympy.printing.pycode import MpmathPrinter

from budsym.algebra.space import Range
from budsym.support.errors import Undecided

DIGITS = 30
_GUARD_DIGITS = 8
_BREAKS = (-2000, -300, -60, -12, -3, 0, 3, 12, 60, 200)
_MAX_PIECES = 400

# Our own, so that we never change the precision of a user's mpmath, nor they ours.
mp = mpmath.MPContext()
mp.dps = DIGITS


def numerical(variables: Sequence[sp.Symbol], expressions: Sequence[sp.Expr]) -> Callable[..., Any]:
    """The expressions as one function of mpmath numbers."""
    # SymPy prints this from its own tree, with made-up names; none of the user's text is in it.
    names = {name: getattr(mp, name) for name in dir(mpmath) if name[0] != "_" and hasattr(mp, name)}
    names |= {"Phi": mp.ncdf, "Quantile": _normal_quantile, "Floor": mp.floor}
    printer = MpmathPrinter({"fully_qualified_modules": False, "inline": True, "allow_unknown_functions": True})
    function = sp.lambdify(variables, expressions, [names], printer, dummify=True, cse=True)
    return lambda *values: function(*map(mp.convert, values))


def _normal_quantile(p: Any) -> Any:
    """By Newton's method on log Phi, which is concave, so that from the left it cannot overshoot."""
    if 2 * p > 1:
        return -_normal_quantile(1 - p)
    target = mp.log(p)
    with mp.workdps(DIGITS + _GUARD_DIGITS):
        x = mp.mpf(NormalDist().inv_cdf(float(p))) if p > 1e-300 else -mp.sqrt(-2 * target)
        for _ in range(2 if p > 1e-300 else 6):
            x += (target - mp.log(below := mp.ncdf(x))) * below / mp.npdf(x)
    return x


def integrals(
    integrands: Callable[[Any], Sequence[Any]], over: Range, kinks: Sequence[sp.Expr] = (), digits: int = DIGITS
) -> list[Any]:
    """The integral of each integrand. Raises Undecided if one does not settle.

    The interval is first stretched over the line, which turns a power singularity at an end into a tail
    that falls exponentially.
    """
    with mp.workdps(digits):
        low, high = (mp.mpf(str(end.n(2 * DIGITS)).replace("oo", "inf")) for end in (over.low, over.high))
        outwards, inwards = _stretch(low, high)

        @cache
        def stretched(s: Any) -> list[Any]:
            # Near an end that is not zero, only more digits can tell a point from the end.
            with mp.workdps(digits + min(int(abs(s) / 2), 200 if low or s > 0 else 0)):
                y, slope = outwards(s)
                return [value * slope for value in integrands(y)] if low < y < high else [0] * count

        count = len(integrands(outwards(mp.mpf(0.1))[0]))
        breaks = {*map(mp.mpf, _BREAKS[1 if mp.isinf(low) else 0 :])}
        for kink in (mp.mpmathify(kink.n(2 * DIGITS)) for kink in kinks if over.holds(kink)):
            breaks.add(inwards(kink))
        return [_adaptive(lambda s, part=part: stretched(s)[part], sorted(breaks)) for part in range(count)]  # type: ignore[misc]


def _stretch(low: Any, high: Any) -> tuple[Callable[[Any], tuple[Any, Any]], Callable[[Any], Any]]:
    """s ↦ (y, |dy/ds|), and y ↦ s."""
    exp, log = mp.exp, mp.log
    if mp.isinf(low) and mp.isinf(high):
        return lambda s: (mp.sinh(s), mp.cosh(s)), mp.asinh
    if mp.isinf(high):
        return lambda s: (low + exp(s), exp(s)), lambda y: log(y - low)
    if mp.isinf(low):
        return lambda s: (high - exp(-s), exp(-s)), lambda y: -log(high - y)

    def outwards(s: Any) -> tuple[Any, Any]:
        odds = exp(s)
        return (low + high * odds) / (1 + odds), (high - low) * odds / (1 + odds) ** 2

    return outwards, lambda y: log((y - low) / (high - y))


def _adaptive(function: Callable[[Any], Any], breaks: list[Any]) -> Any:
    def piece(start: Any, end: Any) -> tuple[Any, Any, Any, Any]:
        value, error = mp.quad(function, [start, end], method="gauss-legendre", maxdegree=4, error=True)
        # The rule's nodes avoid the ends, so it can miss a spike there altogether.
        spike = max(abs(function(start)), abs(function(end))) * (end - start)
        return (spike if spike > 1e4 * abs(value) else error), value, start, end

    pieces = [piece(start, end) for start, end in pairwise(breaks)]
    while len(pieces) < _MAX_PIECES:
        size = mp.fsum(abs(value) for _, value, _, _ in pieces)
        pieces.sort()
        error, _, start, end = pieces[-1]
        if error <= 10.0 ** (_GUARD_DIGITS - mp.dps) * size:
            if max(abs(function(breaks[0])), abs(function(breaks[-1]))) > 1e-15 * size:
                break  # the tails never die out
            return mp.fsum(value for _, value, _, _ in pieces)
        pieces[-1:] = piece(start, (start + end) / 2), piece((start + end) / 2, end)
    raise Undecided("the integral does not settle")
