"""Matrices of numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce

from budsym.audit import reals
from budsym.audit.reals import ONE, ZERO, Real, Unclear


@dataclass(frozen=True)
class Matrix:
    """A matrix of exact numbers or intervals."""

    entries: Sequence[Real]  # row by row
    columns: int

    @property
    def rows(self) -> list[Sequence[Real]]:
        return [self.entries[start : start + self.columns] for start in range(0, len(self.entries), self.columns)]


Value = Real | Matrix


def entries(value: Value) -> Sequence[Real]:
    """A matrix's entries, row by row, or a number by itself."""
    return value.entries if isinstance(value, Matrix) else [value]


def shaped_like(model: Value, items: Sequence[Real]) -> Value:
    """The items as a value of the model's shape."""
    return Matrix(items, model.columns) if isinstance(model, Matrix) else items[0]


def each(change: Callable[[Real], Real], value: Value) -> Value:
    """The value with `change` applied to each entry."""
    return Matrix([*map(change, value.entries)], value.columns) if isinstance(value, Matrix) else change(value)


def scalar(value: Value) -> Real:
    """The value as a number, which a 1 × 1 matrix is too."""
    if not isinstance(value, Matrix):
        return value
    if value.entries[1:]:
        raise Unclear("a matrix stands where a number is needed")
    return value.entries[0]


def paired(left: Value, right: Value) -> list[tuple[Real, Real]]:
    """The entries that `left = right` compares. A plain 0 stands for the zero matrix."""
    count = max(len(entries(left)), len(entries(right)))
    first, second = ([ZERO] * count if side == ZERO else entries(side) for side in (left, right))
    return list(zip(first, second, strict=True))


def transposed(matrix: Value) -> Matrix:
    assert isinstance(matrix, Matrix)
    return Matrix([item for column in zip(*matrix.rows, strict=True) for item in column], len(matrix.rows))


def entry(matrix: Value, indices: Sequence[Real]) -> Real:
    """The entry at indices that count from 1. A vector needs only one."""
    *row, column = (int(index) - 1 for index in indices if isinstance(index, Fraction))
    return matrix.rows[row[0]][column] if row and isinstance(matrix, Matrix) else entries(matrix)[column]


def diagonal(items: Sequence[Real]) -> Matrix:
    return Matrix([item if i == j else ZERO for i, item in enumerate(items) for j in range(len(items))], len(items))


def add(x: Value, y: Value, bits: int) -> Value:
    if not isinstance(x, Matrix) and not isinstance(y, Matrix):
        return reals.add(x, y, bits)
    if len(entries(x)) != len(entries(y)):
        raise Unclear("the terms differ in shape")
    return shaped_like(x, [reals.add(a, b, bits) for a, b in zip(entries(x), entries(y), strict=True)])


def multiply(x: Value, y: Value, bits: int) -> Value:
    """The product of numbers or matrices. A 1 × 1 result is a number."""
    if not isinstance(y, Matrix):
        return (
            each(lambda item: reals.multiply(item, y, bits), x) if isinstance(x, Matrix) else reals.multiply(x, y, bits)
        )
    if not isinstance(x, Matrix):
        return multiply(y, x, bits)
    columns = transposed(y).rows
    pairs = (zip(row, column, strict=True) for row in x.rows for column in columns)
    items = [reals.total([reals.multiply(a, b, bits) for a, b in pair], bits) for pair in pairs]
    return Matrix(items, y.columns) if items[1:] else items[0]


def _determinant_and_adjugate(matrix: Matrix, bits: int) -> tuple[Real, Value]:
    """A matrix's determinant and adjugate, by Faddeev and LeVerrier's recursion, which needs no pivot."""
    n = matrix.columns
    product: Value = diagonal([ZERO] * n)
    coefficient: Real = ONE
    for k in range(1, n + 1):
        adjugate = add(product, diagonal([coefficient] * n), bits)
        product = multiply(matrix, adjugate, bits)
        coefficient = reals.divide(reals.total(entries(product)[:: n + 1], bits), Fraction(-k), bits)
    return (reals.negate(coefficient), adjugate) if n % 2 else (coefficient, each(reals.negate, adjugate))


def determinant(matrix: Value, bits: int) -> Real:
    return _determinant_and_adjugate(matrix, bits)[0] if isinstance(matrix, Matrix) else matrix


def power(matrix: Matrix, exponent: Real, bits: int) -> Value:
    """A small whole power of a square matrix, which may be negative."""
    if not isinstance(exponent, Fraction) or exponent not in range(-16, 17):
        raise Unclear("this power of a matrix")
    base: Value = matrix
    if exponent < 0:
        whole, adjugate = _determinant_and_adjugate(matrix, bits)
        base = multiply(reals.divide(ONE, whole, bits), adjugate, bits)
    identity: Value = diagonal([ONE] * matrix.columns)
    return reduce(partial(multiply, bits=bits), [base] * abs(int(exponent)), identity)


# The operators that take one matrix. Each is given it and the precision.
FUNCTIONS: dict[str, Callable[[Value, int], Value]] = {"det": determinant}
