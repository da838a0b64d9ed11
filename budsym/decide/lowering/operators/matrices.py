"""Functions of matrices."""

from typing import Any

import sympy as sp

from budsym.decide.lowering.operators.bindings import LocalBuilder, Operator
from budsym.language.elaborating.expressions import determinant
from budsym.language.errors import FormulaError
from budsym.language.terms import Term


def square_matrix(builder: LocalBuilder, term: Term) -> Any:
    """The one argument of an operator that needs a square matrix."""
    matrix = builder.build(term.args[0])
    if not (matrix.is_Matrix and matrix.is_square):
        raise FormulaError(f"{term.value} needs a square matrix, such as Gamma or \\tilde{{\\Gamma}}", term.at)
    return matrix


def _diag(builder: LocalBuilder, term: Term) -> Any:
    return sp.ImmutableMatrix(sp.diag(*map(builder.scalar, term.args)))


OPERATORS = (
    Operator("det", "det(matrix)", (1,), lambda builder, term: determinant(square_matrix(builder, term))),
    Operator("diag", "diag(a, b, ...)", range(2, 50), _diag),
)
