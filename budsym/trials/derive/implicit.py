"""Quantities that are defined by an equation, as functions that solve it wherever a value is wanted."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import count, product
from typing import Any

import flint
import numpy as np
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.ring import to_fmpq, to_rational
from budsym.algebra.space import Space
from budsym.algebra.special import Floor, Tabulated
from budsym.support.errors import Undecided
from budsym.trials.derive.equilibrium import NO_LIMIT
from budsym.trials.derive.regime import Regime

_NEWTON_STEPS, _BITS = 5, 256
_BISECTION_ERROR, _NEWTON_ERROR = 1e-12, 1e-45  # estimated, not bounded
_SERIAL = count()


def _no_derivative(*_: Any) -> sp.Expr:
    raise Undecided("a quantity with no closed form cannot be differentiated; G has the derivatives of rho")


def _entries(
    label: str, solve: Callable[..., Sequence[Any]], arguments: Sequence[sp.Expr], equals: Sequence[sp.Expr]
) -> list[sp.Expr]:
    """`equals` has each entry's side of its equation, which is printed in its place.

    SymPy orders and caches by class name, so each function needs a name of its own.
    """

    def function(index: int) -> Any:
        ball = staticmethod(lambda *values: solve(*values)[index])
        restated = staticmethod(lambda *values: equals[index] if values == tuple(arguments) else None)
        members = {"label": f"{label}{index + 1}", "ball": ball, "fdiff": _no_derivative, "restated": restated}
        return type(f"{label}_{next(_SERIAL)}", (Tabulated,), members)

    return [function(index)(*arguments) for index in range(len(equals))]


def _middle(value: Any) -> sp.Expr:
    return to_rational(value.mid().fmpq() if isinstance(value, flint.arb) else value)


def root_functions(gaps: list[sp.Expr], shares: list[sp.Symbol], space: Space, regime: Regime) -> list[sp.Expr]:
    """The shares at which the gaps f − x vanish: those of the bisection, refined by Newton's method."""

    @lru_cache(maxsize=256)
    def solve(*values: sp.Expr) -> list[Any]:
        found, point = regime.at(*values), dict(zip(regime.symbols, values, strict=True))
        if found.status[0] == NO_LIMIT:
            return [flint.arb.nan()] * len(shares)
        root, error = [flint.arb(share) for share in found.rho[1:, 0].tolist()], flint.arb(_BISECTION_ERROR)
        with flint.ctx.workprec(_BITS):
            for _ in range(_NEWTON_STEPS if found.eigenvalues[0, 0] > 1e-6 else 0):
                point |= dict(zip(shares, map(_middle, root), strict=True))
                inverse = flint.arb_mat(np.linalg.inv(np.eye(len(shares)) - found.feedback[0]).tolist())
                steps = (inverse * flint.arb_mat([[evaluate(gap, space, point, _BITS)] for gap in gaps])).entries()
                if not all(step.is_finite() for step in steps):
                    break
                root = [(share + step).mid() for share, step in zip(root, steps, strict=True)]
                error = 10 * sum(step.abs_upper() for step in steps) + _NEWTON_ERROR
            blur = _BISECTION_ERROR**0.25 * (
                not found.eigenvalues[0, 0] > 1e-6 and np.isfinite(found.eigenvalues[0, 0])
            )
            return [share + flint.arb(0, (error + float(blur)).upper()) for share in root]

    # At a jump the probability is not the share, and the share is then only named.
    equals = [share if gap.has(sp.sign, Floor) else share + gap for share, gap in zip(shares, gaps, strict=True)]
    return _entries("solution", lambda *values: solve(*map(_middle, values)), regime.symbols, equals)


def lyapunov_functions(pull: sp.MatrixBase, noise: sp.MatrixBase, names: sp.MatrixBase) -> sp.ImmutableMatrix:
    """Z with pull·Z + Z·pull′ = noise. `names` are the symbols of its entries."""
    size = pull.rows
    cells = list(product(range(size), repeat=2))

    def solve(*values: Any) -> list[Any]:
        zero = to_fmpq(sp.S.Zero)
        rows = [
            [(values[i * size + k] if j == m else zero) + (values[j * size + m] if i == k else zero) for k, m in cells]
            for i, j in cells
        ]
        right = flint.arb_mat([[value] for value in values[len(cells) :]])
        return flint.arb_mat(rows).solve(right, nonstop=True).entries()

    across = pull - sp.diag(*pull.diagonal())
    rest = noise - across * names - names * across.T
    equals = [rest[i, j] / (pull[i, i] + pull[j, j]) for i, j in cells]
    return sp.ImmutableMatrix(size, size, _entries("lyapunov", solve, [*pull, *noise], equals))
