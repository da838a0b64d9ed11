"""Values at a point: exact where they are rational, and otherwise in rigorous Arb ball arithmetic."""

from functools import reduce
from operator import add, mul
from typing import Any

import flint
import sympy as sp

from budsym.algebra.functions import BY_HEAD
from budsym.algebra.ring import to_fmpq
from budsym.algebra.space import Point, Space
from budsym.algebra.special import Tabulated

Value = Any  # flint.fmpq, or a flint.arb that is NaN if nothing is known
_MAX_EXACT_BITS = 100_000
_CONSTANTS = {sp.pi: flint.arb.pi, sp.E: flint.arb.const_e, sp.EulerGamma: flint.arb.const_euler}


class NotRealHere(Exception):
    """The expression is certainly not a real number here: an even root or a logarithm of a negative number."""


def evaluate(expression: sp.Expr, space: Space, point: Point, bits: int = 192) -> Value:
    """The value, or NaN where it is undefined."""
    try:
        return evaluate_real(expression, space, point, bits)
    except NotRealHere:
        return flint.arb.nan()


def evaluate_real(expression: sp.Expr, space: Space, point: Point, bits: int) -> Value:
    known: dict[sp.Expr, Value] = {}

    def value(part: sp.Expr) -> Value:
        if part not in known:
            if part.is_Symbol:
                known[part] = value(point[part] if part in point else space.definitions[part])
            else:
                known[part] = _combine(part, [value(argument) for argument in part.args])
        return known[part]

    with flint.ctx.workprec(bits):
        return value(expression)


def _combine(part: sp.Expr, arguments: list[Value]) -> Value:
    if part.is_Rational:
        return to_fmpq(part)
    if part in _CONSTANTS:
        return _CONSTANTS[part]()
    if not arguments or not all(map(is_finite, arguments)):
        return flint.arb.nan()
    if part.is_Add or part.is_Mul:
        return reduce(add if part.is_Add else mul, arguments)
    if part.is_Pow:
        return _power(*arguments)
    if part.func is sp.zeta and len(arguments) == 1:  # SymPy's value of a polygamma function
        return flint.arb(arguments[0]).zeta()
    if isinstance(part, Tabulated):
        return part.ball(*arguments)
    if part.func is sp.log and certain_sign(arguments[0]) == -1:
        raise NotRealHere
    return BY_HEAD[part.func].enclose(*arguments) if part.func in BY_HEAD else flint.arb.nan()


def _power(base: Value, exponent: Value) -> Value:
    exact = isinstance(exponent, flint.fmpq)
    if exact and exponent.q == 1:
        count = int(exponent.p)
        if count < 0 and not certain_sign(base):
            return flint.arb.nan()
        if isinstance(base, flint.fmpq) and base.height_bits() * abs(count) < _MAX_EXACT_BITS:
            return base**count
        if certain_sign(base) is None:  # Arb has no powers of a ball around zero
            return flint.arb(0, (flint.arb(base).abs_upper() ** count).upper())
    elif certain_sign(base) == -1:
        if exact and exponent.q % 2 == 0:
            raise NotRealHere
        return flint.arb.nan()  # by some conventions a negative number has odd roots
    return flint.arb(base) ** flint.arb(exponent)


def is_finite(value: Value) -> bool:
    return isinstance(value, flint.fmpq) or value.is_finite()


def certain_sign(value: Value) -> int | None:
    """1, 0 or -1 if that is certain. Arb's comparisons are true only if true for the whole ball."""
    if not is_finite(value):
        return None
    return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


def decimal(value: Value, digits: int = 10) -> str:
    """The value to at most `digits` significant digits, and to no more than are certain."""
    with flint.ctx.workprec(4 * digits + 64):
        ball = flint.arb(value)
        if not ball.is_finite():
            return "undefined"
        if ball == 0:
            return "0"
        digits = min(digits, certain_digits(ball))
        if digits < 1:
            return f"0 ± {decimal(ball.abs_upper() * 2, 1)}"
        mantissa, _, exponent = ball.mid().str(digits, radius=False).partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def certain_digits(value: Value) -> int:
    """One fewer than its radius allows, so that rounding is safe too."""
    return _MAX_EXACT_BITS if isinstance(value, flint.fmpq) else int(value.rel_accuracy_bits() * 0.30103) - 1
