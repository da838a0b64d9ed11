"""Rates of growth as t → ∞, such as t^(2h), log t and exp(−t²), and which of two is the faster."""

from functools import cmp_to_key

import sympy as sp

from budsym.algebra.field import Field
from budsym.algebra.quotient import Quotient
from budsym.support.errors import Undecided

Rate = int  # an index into `Rates`
Scale = int  # a rate that tends to infinity, or −k for the k-fold logarithm of t
CONSTANT: Rate = 0


class Rates:
    """A rate is exp(Σ c·s) for coefficients c and scales s. So t is exp(log t), and t^h·e^t is exp(h·log t + t)."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._exponents: list[dict[Scale, Quotient]] = [{}]
        self._by_key: dict[frozenset[tuple[Scale, str]], Rate] = {frozenset(): CONSTANT}
        self._products: dict[tuple[Rate, Rate], Rate] = {}
        self._comparisons: dict[tuple[Rate, Rate], int] = {}
        self.variable = self._rate({-1: field.one})
        self.key = cmp_to_key(self.compare)

    def _rate(self, exponents: dict[Scale, Quotient]) -> Rate:
        exponents = {scale: value for scale, value in exponents.items() if not self._field.is_zero(value)}
        key = frozenset((scale, value.key) for scale, value in exponents.items())
        if key not in self._by_key:
            self._by_key[key] = len(self._exponents)
            self._exponents.append(exponents)
        return self._by_key[key]

    def times(self, first: Rate, second: Rate) -> Rate:
        if (first, second) not in self._products:
            exponents = dict(self._exponents[first])
            for scale, value in self._exponents[second].items():
                exponents[scale] = exponents.get(scale, self._field.zero) + value
            self._products[first, second] = self._rate(exponents)
        return self._products[first, second]

    def power(self, rate: Rate, exponent: Quotient) -> Rate:
        return self._rate({scale: value * exponent for scale, value in self._exponents[rate].items()})

    def inverse(self, rate: Rate) -> Rate:
        return self.power(rate, -self._field.one)

    def _of_scale(self, scale: Scale) -> Rate:
        return scale if scale > 0 else self._rate({scale - 1: self._field.one})

    def logarithm(self, rate: Rate) -> dict[Rate, Quotient]:
        """As a sum of growing rates, with their coefficients."""
        return {self._of_scale(scale): value for scale, value in self._exponents[rate].items()}

    def exponential(self, terms: dict[Rate, Quotient]) -> Rate:
        """Of such a sum."""

        def scale(rate: Rate) -> Scale:
            (first, value), *others = self._exponents[rate].items()
            return first + 1 if first < -1 and value == self._field.one and not others else rate

        return self._rate({scale(rate): value for rate, value in terms.items()})

    def compare(self, first: Rate, second: Rate) -> int:
        """1 if the first over the second tends to infinity, and −1 if to zero, on all of the space's interior."""
        if first == second:
            return 0
        if (first, second) not in self._comparisons:
            ratio = self._exponents[self.times(first, self.inverse(second))]
            if not ratio:
                raise Undecided("two of its rates of growth could not be told apart")
            self._comparisons[first, second] = self._field.sign(ratio[max(ratio, key=cmp_to_key(self._faster))])
        return self._comparisons[first, second]

    def _faster(self, first: Scale, second: Scale) -> int:
        both_logarithms = first < 0 and second < 0
        return first - second if both_logarithms else self.compare(self._of_scale(first), self._of_scale(second))

    def expression(self, rate: Rate, variable: sp.Symbol) -> sp.Expr:
        factors = []
        for scale, value in self._exponents[rate].items():
            base = variable if scale < 0 else sp.exp(self.expression(scale, variable))
            for _ in range(-scale - 1):
                base = sp.log(base)
            factors.append(base ** self._field.factored(value))
        return sp.Mul(*factors)
