"""The limiting covariance of a stochastic approximation with steps 1/t."""

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from budsym.support.errors import Undecided


def solve_lyapunov(jacobian: sp.MatrixBase, noise: sp.MatrixBase) -> sp.ImmutableMatrix:
    """Σ with (J − I/2)Σ + Σ(J − I/2)′ = Γ. Every entry is an unknown; not even symmetry is assumed."""
    size = jacobian.rows
    count = size * size
    rows: dict[int, dict[int, sp.Expr]] = {row: {row: sp.S.NegativeOne, count + row: sp.S.One} for row in range(count)}
    for (i, k), value in jacobian.todok().items():
        for j in range(size):
            for row, column in ((i * size + j, k * size + j), (j * size + i, j * size + k)):
                rows[row][column] = rows[row].get(column, 0) + value
    rows = {row: {column: value for column, value in entries.items() if value != 0} for row, entries in rows.items()}
    reduced, pivots = DomainMatrix.from_dict_sympy(count, 2 * count, rows).to_field().rref(method="GJ")
    if pivots != tuple(range(count)):
        raise Undecided("the Lyapunov equation has no unique solution")
    entries = [sp.S.Zero] * count
    for (row, column), value in reduced.to_dok().items():
        if column >= count:
            entries[row] += sp.factor(reduced.domain.to_sympy(value)) * noise[column - count]
    return sp.ImmutableMatrix(size, size, entries)
