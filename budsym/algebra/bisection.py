"""Positivity on a closed interval, by ball arithmetic on ever smaller pieces."""

from functools import lru_cache
from typing import Any

import flint
import sympy as sp

from budsym.algebra.region import sign_at
from budsym.algebra.special import Tabulated

_MAX_PIECES, _MAX_HALVINGS = 600, 30


class _Between(Tabulated):
    """Stands for every number between its arguments."""

    @classmethod
    def ball(cls, *arguments: Any) -> Any:
        return flint.arb(arguments[0]).union(flint.arb(arguments[1]))


@lru_cache(maxsize=100)
def doubtful_point(expression: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """None if the expression is positive from low to high; else a point near which that could not be shown."""
    for end in (low, high):
        if sign_at(expression, {x: end}) != 1:
            return end
    pieces = [(low, high, 0)]
    for _ in range(_MAX_PIECES):
        low, high, halvings = pieces.pop()
        middle = (low + high) / 2
        if sign_at(expression, {x: _Between(low, high)}) != 1:
            if halvings == _MAX_HALVINGS or sign_at(expression, {x: middle}) != 1:
                break
            pieces += [(low, middle, halvings + 1), (middle, high, halvings + 1)]
        if not pieces:
            return None
    return middle
