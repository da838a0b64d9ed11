"""Integrals over a continuous support, and sums over a discrete one, in high precision."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from budsym.algebra.quadrature import integrals, mp
from budsym.algebra.space import Range

Terms = Callable[[Any], Sequence[Any]]
_SHORT_RUN, _LONG_RUN, _QUIET_TERMS = 3_000, 30_000, 20
_SHARP = 100


def is_discrete(support: Range) -> bool:
    return support.whole or bool(support.values)


def whole_ends(support: Range) -> tuple[sp.Expr, sp.Expr]:
    """The first and the last whole number in it."""
    low = sp.ceiling(support.low) if support.closed_low else sp.floor(support.low) + 1
    return low, sp.floor(support.high) if support.closed_high else sp.ceiling(support.high) - 1


def totals(terms: Terms, support: Range, theta: sp.Expr, jumps: Sequence[sp.Expr] = ()) -> list[Any]:
    """Of each term. Raises Undecided if one does not settle."""
    if not is_discrete(support):
        return integrals(terms, support, [theta, *jumps])
    low, high = whole_ends(support)
    if support.values:
        rows = [terms(mp.mpmathify(value)) for value in support.values]
    elif low.is_finite:
        rows = [_run(terms, low, high, theta)]
    else:
        last = high if high.is_finite else sp.S.NegativeOne
        rows = [_run(lambda y: terms(-y), -last, sp.oo, -theta)]
        rows += [] if high.is_finite else [_run(terms, sp.S.Zero, high, theta)]
    return [mp.fsum(column) for column in zip(*rows, strict=True)]


def _is_peaked(terms: Terms, y: int, last: sp.Expr) -> bool:
    """Whether the log probability bends here as a large count's does, and far more than a long tail's."""
    masses = [terms(mp.mpf(y + step))[0] for step in range(3)] if y + 2 <= last else [0]
    return all(masses) and bool(y**2 * abs(mp.log(masses[0] * masses[2] / masses[1] ** 2)) > _SHARP)


def _run(terms: Terms, first: sp.Expr, last: sp.Expr, theta: sp.Expr) -> Sequence[Any]:
    sums, quiet = terms(mp.mpf(int(first))), 0
    stop, turn = min(last, first + _LONG_RUN), int(first) + _SHORT_RUN
    for y in range(int(first) + 1, int(stop) + 1):
        row = terms(mp.mpf(y))
        sums = [total + term for total, term in zip(sums, row, strict=True)]
        small = sums[0] and all(abs(term) <= mp.eps * abs(total) for total, term in zip(sums, row, strict=True))
        quiet = quiet + 1 if small else 0
        if quiet == _QUIET_TERMS:
            return sums
        if y == turn and not _is_peaked(terms, y, last):
            stop = sp.Integer(y)
            break
    if stop >= last:
        return sums
    # A long tail is smooth, so Euler and Maclaurin's midpoint formula gives it.
    tail = integrals(terms, Range(stop + sp.S.Half, last + sp.S.Half), [theta])
    columns = zip(sums, tail, terms(mp.mpf(int(stop))), terms(mp.mpf(int(stop) + 1)), strict=True)
    return [total + rest + (after - before) / 24 for total, rest, before, after in columns]
