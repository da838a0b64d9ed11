"""Short ways to write a step's equations."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from budsym.language.printing.layout import to_term
from budsym.language.terms import Apply, Symbol, Term, call, entry, relation
from budsym.trials.derive.notation import Notation

UNSHOWN = " Entries that are not shown are zero."


def equation(left: Any, right: Any, sign: str = "=") -> Term:
    """Each side is a term, a name or a SymPy value."""
    return relation(_tree(left), _tree(right), sign)


def _tree(side: Any) -> Term:
    return side if isinstance(side, Term) else Symbol(side) if isinstance(side, str) else to_term(side)


def definitions(notation: Notation, symbols: Iterable[sp.Expr], power: int = 1) -> tuple[Term, ...]:
    defined = (symbol for symbol in symbols if symbol in notation.definitions)
    return tuple(equation(symbol**power, notation.definitions[symbol] ** power) for symbol in defined)


def entries(matrix_name: str, matrix: Any) -> tuple[Term, ...]:
    """A vector's entries, or a symmetric matrix's on and above the diagonal."""
    if matrix.cols == 1:
        return tuple(equation(entry(matrix_name, i + 1), value) for i, value in enumerate(matrix))
    pairs = ((i, j) for i in range(matrix.rows) for j in range(i, matrix.cols))
    return tuple(equation(entry(matrix_name, i + 1, j + 1), matrix[i, j]) for i, j in pairs)


def order(t: sp.Symbol, power: int) -> Term:
    return call("O", Apply("pow", (Symbol(t.name), to_term(sp.Integer(-power)))))


def column(values: Iterable[sp.Expr]) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix(list(values))
