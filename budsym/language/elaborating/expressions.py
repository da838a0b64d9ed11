"""Terms to SymPy, with the conditions under which the formula as written is a real number."""

import re
from functools import reduce
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from budsym.algebra.functions import BY_NAME
from budsym.algebra.space import Condition, divisor
from budsym.language.elaborating.scope import CONSTANTS, Scope
from budsym.language.errors import FormulaError, pointing_into
from budsym.language.terms import Apply, Symbol, Term
from budsym.support.errors import InputError

MAX_EXPONENT = 1_000
MAX_DIGITS = 4_000
# SymPy works these out exactly.
_SLOW_ON_LARGE_NUMBERS = ("gamma", "loggamma", "factorial", "polygamma", "digamma", "trigamma", "Beta")


class Builder:
    """SymPy turns x/x into 1 and sqrt(x)^2 into x, so what they need is noted in `conditions` first."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.conditions: list[Condition] = []
        self.bound: dict[str, sp.Expr] = {}

    def build(self, term: Term) -> Any:
        value = getattr(self, f"_{term.kind}")(term)
        if term.kind in ("pow", "call", "div") and value.has(sp.I, sp.zoo, sp.nan):
            raise FormulaError("this is not a real number", term.at)
        return value

    def scalar(self, term: Term) -> sp.Expr:
        value = self.build(term)
        if value.is_Matrix and value.shape == (1, 1):
            return value[0]
        if value.is_Matrix:
            raise FormulaError("this is a matrix, where a number is needed; name an entry, as in [1,1]", term.at)
        return value

    def require(self, condition: Condition) -> None:
        if not condition.expression.is_positive:
            self.conditions.append(condition)

    def _chain(self, term: Term) -> Any:
        raise FormulaError("expected an expression, with no = or other relation", term.at)

    def _number(self, term: Term) -> sp.Expr:
        digits, _, exponent = term.value.lower().partition("e")
        if len(term.value) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_EXPONENT:
            raise FormulaError(f"past the limit of {MAX_DIGITS:,} digits and exponent {MAX_EXPONENT:,}", term.at)
        whole, _, decimals = digits.partition(".")
        return int(whole + decimals) * sp.Integer(10) ** (int(exponent or 0) - len(decimals))

    def _name(self, term: Term) -> Any:
        return next(table[term.value] for table in (self.bound, self.scope.values, CONSTANTS) if term.value in table)

    def _neg(self, term: Term) -> Any:
        return -self.build(term.args[0])

    def _add(self, part: Term) -> Any:
        terms = [self.build(term) for term in part.args]
        if not any(term.is_Matrix for term in terms):
            return sp.Add(*terms)
        if len({getattr(term, "shape", None) for term in terms}) > 1:
            raise FormulaError("these terms differ in shape; name a matrix's entry, as in Gamma[1,1]", part.at)
        return sum(terms[1:], terms[0])

    def _mul(self, term: Term) -> Any:
        factors = [self.build(factor) for factor in term.args]
        scalar = sp.Mul(*(factor for factor in factors if not factor.is_Matrix))
        matrices = [factor for factor in factors if factor.is_Matrix]
        if any(left.cols != right.rows for left, right in pairwise(matrices)):
            raise FormulaError("the shapes of these matrices don't allow their product", term.at)
        product = reduce(sp.ImmutableMatrix.multiply, matrices) * scalar if matrices else scalar
        return product[0] if product.is_Matrix and product.shape == (1, 1) else product

    def _div(self, term: Term) -> Any:
        top, bottom = self.build(term.args[0]), self.scalar(term.args[1])
        if bottom == 0:
            raise FormulaError("this divides by zero", term.at)
        self.require(divisor(bottom))
        return top * bottom**-1

    def _pow(self, term: Term) -> Any:
        base, exponent = self.build(term.args[0]), self.scalar(term.args[1])
        if base.is_Matrix:
            return self._matrix_power(base, exponent, term)
        _limit_power(base, exponent, term)
        if not exponent.is_Integer and (needs := self._whole_power(base, exponent)) is not None:
            for condition in needs:
                self.require(condition)
        elif not exponent.is_Integer:
            # A negative number has whole powers, and by some conventions odd roots.
            even_root = exponent.is_Rational and exponent.q % 2 == 0
            self.require(Condition(base, ">=" if exponent.is_positive else ">", "not real" if even_root else "unknown"))
        elif exponent < 0:
            self.require(divisor(base))
        return base**exponent

    def _whole_power(self, base: sp.Expr, exponent: sp.Expr) -> list[Condition] | None:
        """What the power needs, if its exponent is known to be a whole number."""
        return None

    def _matrix_power(self, base: Any, exponent: sp.Expr, term: Term) -> Any:
        if not (base.is_square and exponent.is_Integer and 0 < abs(exponent) <= 4):
            raise FormulaError("a square matrix can be raised to a whole power from -4 to 4 only", term.at)
        if exponent < 0:
            whole = determinant(base)
            self.require(divisor(whole))
            base = sp.ImmutableMatrix(
                *base.shape, lambda i, j: (-1) ** (i + j) * determinant(base.minor_submatrix(j, i)) / whole
            )
        return reduce(sp.ImmutableMatrix.multiply, [base] * abs(int(exponent)))

    def _transpose(self, term: Term) -> Any:
        value = self.build(term.args[0])
        if not value.is_Matrix:
            raise FormulaError("a prime transposes a matrix; for a derivative write diff(f, x)", term.at)
        return value.T

    def _matrix(self, term: Term) -> Any:
        rows = [[self.scalar(item) for item in row.args] for row in term.args]
        if len({len(row) for row in rows}) != 1:
            raise FormulaError("a matrix needs rows, all of one length", term.at)
        return sp.ImmutableMatrix(rows)

    def _index(self, term: Term) -> sp.Expr:
        matrix, indices = self.build(term.args[0]), [self.scalar(index) for index in term.args[1:]]
        if not matrix.is_Matrix:
            raise FormulaError("only a matrix or a vector has entries", term.at)
        shape = (len(matrix),) if len(indices) == 1 and 1 in matrix.shape else matrix.shape
        fits = all(index.is_Integer and 1 <= index <= size for index, size in zip(indices, shape, strict=False))
        if len(indices) != len(shape) or not fits:
            raise FormulaError(f"this is {matrix.rows} by {matrix.cols}, and its entries count from 1", term.at)
        return matrix[int(indices[0]) - 1] if len(shape) == 1 else matrix[indices[0] - 1, indices[1] - 1]

    def _call(self, term: Term) -> Any:
        name, record = term.value, BY_NAME.get(term.value)
        if (function := self.scope.functions.get(name)) is None:
            raise FormulaError(f"{name} cannot be used here", term.at)
        count = record.arguments if record else 1
        if len(term.args) != count and not (record and record.associative and len(term.args) > count):
            raise FormulaError(f"{name} takes {'one argument' if count == 1 else 'two arguments'}", term.at)
        arguments = [self.scalar(argument) for argument in term.args]
        large = any(argument.is_Rational and abs(argument) > MAX_EXPONENT for argument in arguments)
        if large and name in _SLOW_ON_LARGE_NUMBERS:
            raise FormulaError(f"{name} is limited to numbers up to {MAX_EXPONENT:,}", term.at)
        if name in ("exp", "expit"):
            _limit_power(sp.E, arguments[0], term)
        for condition in record.domain(*arguments) if record else ():
            self.require(condition)
        return function(*arguments)


def _limit_power(base: sp.Expr, exponent: sp.Expr, part: Term) -> None:
    """Refuse before SymPy starts on a power that it would never finish."""
    if base is sp.E:
        for term in sp.Add.make_args(exponent):
            for logarithm in term.atoms(sp.log):
                _limit_power(logarithm.args[0], term.as_coeff_Mul()[0], part)
        return
    size = abs(exponent.as_coeff_Add()[0])
    if base in (0, 1, -1) or not size.is_Rational:
        return
    for factor in sp.Mul.make_args(base):
        inner, power = factor.as_base_exp()
        total = size * (abs(power) if power.is_Rational else 1)
        if inner.is_Rational and total * (max(abs(inner.p), inner.q).bit_length() - 1) > 3 * MAX_DIGITS:
            raise FormulaError(f"this power passes the limit of about {MAX_DIGITS:,} digits", part.at)
        if not inner.is_Rational and total > MAX_EXPONENT:
            raise FormulaError(f"this exponent passes the limit of {MAX_EXPONENT:,}", part.at)


def determinant(matrix: Any) -> sp.Expr:
    """Expanded in the entries, which are themselves left as they are."""
    if not matrix.rows:
        return sp.S.One
    stand_ins = {item: sp.Dummy() for item in matrix if not item.is_Rational}
    plain = DomainMatrix.from_Matrix(matrix.applyfunc(lambda item: stand_ins.get(item, item)))
    value = plain.domain.to_sympy(plain.to_dense().charpoly()[-1]) * (-1) ** matrix.rows
    return value.xreplace({stand_in: item for item, stand_in in stand_ins.items()})


def read_expression(formula: str | Term, scope: Scope) -> sp.Expr:
    """The value of one scalar expression."""
    if isinstance(formula, Term):
        return Builder(scope).scalar(scope.resolve(formula)[0])
    with pointing_into(formula):
        return Builder(scope).scalar(_one_expression(formula, scope))


def _one_expression(text: str, scope: Scope) -> Term:
    term, *others = scope.read(text)
    if others:
        raise FormulaError("expected a single expression")
    return term


def number_term(value: object, scope: Scope) -> Term:
    """The term for a number, for a word for infinity, or for the text of one scalar expression."""
    if isinstance(value, bool) or not (isinstance(value, str) or hasattr(value, "__float__")):
        raise InputError(f"expected a number, not {value!r}")
    text = str(value).strip()
    if re.fullmatch(r"[-+]?(inf|infinity|∞)", text.lower()):
        return Apply("neg", (Symbol("oo"),)) if text.startswith("-") else Symbol("oo")
    with pointing_into(text):
        return _one_expression(text, scope)


def read_number(value: object, scope: Scope | None = None) -> sp.Expr:
    """A number, a formula or a term as an exact value: 0.1 is 1/10."""
    scope = scope or Scope({})
    if isinstance(value, Term):
        return Builder(scope).scalar(value)
    term = number_term(value, scope)
    with pointing_into(str(value).strip()):
        return Builder(scope).scalar(term)
