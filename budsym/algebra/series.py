"""Expansions in 1/t as t grows, with exact coefficients."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import factorial, inf
from typing import Any

import flint
import sympy as sp

from budsym.algebra.field import Field
from budsym.algebra.quotient import Quotient
from budsym.errors import Undecided

Order = Fraction | float  # the only float is infinity


class TooShallow(Undecided):
    """Every computed term cancelled; a deeper expansion may succeed."""

    def __init__(self) -> None:
        super().__init__("the terms of its expansion cancel to the depth tried")


@dataclass(frozen=True)
class Series:
    """ε^shift · (Σ terms[k]·ε^k + O(ε^error)) for ε = 1/t; `shift` holds symbolic powers such as t^(2h)."""

    terms: dict[Order, Quotient]
    error: Order
    shift: Quotient

    @property
    def order(self) -> Order:
        return min(self.terms, default=self.error)


class Expander:
    """Expands to `depth` powers past each leading term. The result holds wherever no `divisors` vanish."""

    def __init__(self, field: Field, variable: sp.Symbol, depth: int) -> None:
        self.field, self._variable, self._depth = field, variable, depth
        self.divisors: list[Quotient] = []
        self._expanded: dict[sp.Expr, Series] = {}
        self._varying: dict[sp.Expr, bool] = {}

    def expand(self, expression: sp.Expr) -> Series:
        series = self._series(expression)
        if series.order < inf and not self.field.is_zero(series.shift):
            raise Undecided(f"its order in {self._variable} depends on a parameter")
        return series

    def _series(self, expression: sp.Expr) -> Series:
        if expression not in self._expanded:
            self._expanded[expression] = self._compute(expression)
        return self._expanded[expression]

    def _varies(self, expression: sp.Expr) -> bool:
        if expression not in self._varying:
            parts, space = expression.args, self.field.space
            varies = any(map(self._varies, parts)) if parts else self._variable in space.reach([expression])
            self._varying[expression] = varies
        return self._varying[expression]

    def _compute(self, expression: sp.Expr) -> Series:
        field = self.field
        if expression == self._variable:
            return Series({Fraction(-1): field.one}, inf, field.zero)
        if not self._varies(expression):
            return self._constant(field.convert(expression))
        if expression.is_Symbol:
            return self._series(field.space.definitions[expression])
        if expression.is_Add:
            return reduce(self._add, map(self._series, expression.args))
        if expression.is_Mul:
            return reduce(self._multiply, map(self._series, expression.args))
        if expression.is_Pow and self._varies(expression.exp):
            logarithm = self._apply(sp.log, self._series(expression.base))
            return self._apply(sp.exp, self._multiply(self._series(expression.exp), logarithm))
        if expression.is_Pow:
            return self._power(self._series(expression.base), field.convert(expression.exp))
        if isinstance(expression, sp.Function) and len(expression.args) == 1:
            return self._apply(expression.func, self._series(expression.args[0]))
        raise Undecided(f"budsym cannot expand {expression.func.__name__} in {self._variable}")

    def _constant(self, value: Quotient) -> Series:
        return self._trimmed({Fraction(0): value}, inf, self.field.zero)

    def _trimmed(self, terms: dict[Order, Quotient], error: Order, shift: Quotient) -> Series:
        terms = {power: value for power, value in terms.items() if not self.field.is_zero(value)}
        cut = min(terms, default=inf) + self._depth
        if any(power >= cut for power in terms):
            error = min(error, cut)
        return Series({power: value for power, value in terms.items() if power < error}, error, shift)

    def _add(self, left: Series, right: Series) -> Series:
        if inf in (left.order, right.order):
            return left if right.order == inf else right
        gap = (right.shift - left.shift).constant()
        if gap is None:
            raise Undecided(f"it adds powers of {self._variable} whose order depends on a parameter")
        offset = Fraction(int(gap.p), int(gap.q))
        terms = dict(left.terms)
        for power, value in right.terms.items():
            terms[power + offset] = terms.get(power + offset, self.field.zero) + value
        return self._trimmed(terms, min(left.error, right.error + offset), left.shift)

    def _multiply(self, left: Series, right: Series) -> Series:
        error = min(left.error + right.order, right.error + left.order)
        cut = left.order + right.order + self._depth
        terms: dict[Order, Quotient] = {}
        for first, a in left.terms.items():
            for second, b in right.terms.items():
                if first + second >= cut:
                    error = min(error, cut)
                elif first + second < error:
                    terms[first + second] = terms.get(first + second, self.field.zero) + a * b
        return self._shifted(self._trimmed(terms, error, self.field.zero), left.shift + right.shift)

    def _shifted(self, series: Series, shift: Quotient) -> Series:
        rational = shift.constant()
        if rational is None:
            return Series(series.terms, series.error, shift)
        offset = Fraction(int(rational.p), int(rational.q))
        terms = {power + offset: value for power, value in series.terms.items()}
        return Series(terms, series.error + offset, self.field.zero)

    def _leading(self, series: Series) -> tuple[Quotient, Series]:
        """The leading coefficient, and the small u in series = leading term · (1 + u)."""
        if not series.terms:
            raise TooShallow if series.error < inf else Undecided("it divides by zero")
        order = series.order
        lead = series.terms[order]
        self.divisors.append(lead)
        rest = {power - order: value / lead for power, value in series.terms.items() if power > order}
        return lead, Series(rest, series.error - order, self.field.zero)

    def _taylor(self, small: Series, coefficient: Any) -> Series:
        """Σ coefficient(k)·small^k, for a series that tends to zero."""
        total, power, count = self._constant(coefficient(0)), small, 1
        cut = self._depth + (0 if total.terms else small.order)
        while power.order < cut:
            total = self._add(total, self._multiply(power, self._constant(coefficient(count))))
            power, count = self._multiply(power, small), count + 1
        return self._trimmed(total.terms, min(total.error, power.order), self.field.zero)

    def _power(self, base: Series, exponent: Quotient) -> Series:
        field, whole = self.field, exponent.constant()
        if whole is not None and whole.q == 1 and 0 < whole <= 8:
            return reduce(self._multiply, [base] * int(whole.p))
        lead, small = self._leading(base)

        def binomial(count: int) -> Quotient:
            falling = (exponent - field.ring.number(index) for index in range(count))
            return reduce(Quotient.__mul__, falling, field.ring.number(flint.fmpq(1, factorial(count))))

        series = self._multiply(self._taylor(small, binomial), self._constant(field.power(lead, exponent)))
        order = field.ring.number(flint.fmpq(*base.order.as_integer_ratio()))
        return self._shifted(series, (base.shift + order) * exponent)

    def _apply(self, function: Any, argument: Series) -> Series:
        field = self.field
        if function is sp.Abs:
            sign = field.sign(self._leading(argument)[0], strict=False)
            return self._multiply(argument, self._constant(field.ring.number(sign)))
        falling = function is sp.exp and argument.terms and argument.order < 0 and field.is_zero(argument.shift)
        if falling and field.sign(argument.terms[argument.order]) < 0:
            self.divisors.append(argument.terms[argument.order])
            return Series({}, Fraction(self._depth), field.zero)  # smaller than every power
        if argument.error <= 0:
            raise TooShallow
        unbounded = argument.order < 0 or not field.is_zero(argument.shift)
        if unbounded or (function is sp.log and argument.order > 0):
            raise Undecided(f"{function.__name__} of it has no expansion in powers of {self._variable}")
        centre = argument.terms.get(Fraction(0), field.zero)
        small = self._add(argument, self._constant(-centre))
        x = sp.Dummy(real=True)

        def coefficient(count: int) -> Quotient:
            derivative = function(x).diff(x, count) / factorial(count)
            self.divisors.append(field.convert(sp.denom(derivative).xreplace({x: at})))
            return field.convert(derivative.xreplace({x: at}))

        at = field.ring.expression(centre)
        return self._taylor(small, coefficient)
