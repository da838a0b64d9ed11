"""Ratios of FLINT polynomials in lowest terms."""

from dataclasses import dataclass
from math import comb, prod
from typing import Any

from budsym.support.errors import Undecided

Polynomial = Any  # flint.fmpq_mpoly
MAX_TERMS = 2_000_000
MAX_DEGREE = 20_000


@dataclass(frozen=True, slots=True)
class Quotient:
    top: Polynomial
    bottom: Polynomial

    @staticmethod
    def of(top: Polynomial, bottom: Polynomial | None = None) -> "Quotient":
        if bottom is None:
            return Quotient(top, top.context().constant(1))
        if bottom.is_zero():
            raise Undecided("it divides by zero")
        if bottom.is_one():
            return Quotient(top, bottom)
        if not bottom.is_constant():
            common = top.gcd(bottom)
            if not common.is_one():
                top, bottom = top / common, bottom / common
        leading = bottom.leading_coefficient()
        return Quotient(top, bottom) if leading == 1 else Quotient(top / leading, bottom / leading)

    def __add__(self, other: "Quotient") -> "Quotient":
        if self.bottom == other.bottom:
            return Quotient.of(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        # Both are in lowest terms, so only a factor of `common` can cancel.
        part = Quotient.of(_times(self.top, theirs) + _times(other.top, mine), common)
        return part if part.top.is_zero() else Quotient(part.top, _times(_times(mine, theirs), part.bottom))

    def __neg__(self) -> "Quotient":
        return Quotient(-self.top, self.bottom)

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient") -> "Quotient":
        first, second = Quotient.of(self.top, other.bottom), Quotient.of(other.top, self.bottom)
        return Quotient(_times(first.top, second.top), _times(first.bottom, second.bottom))

    def __pow__(self, exponent: int) -> "Quotient":
        base = self if exponent >= 0 else Quotient.of(self.bottom, self.top)
        return Quotient(_power(base.top, abs(exponent)), _power(base.bottom, abs(exponent)))

    def __truediv__(self, other: "Quotient") -> "Quotient":
        return self * other**-1

    def scaled(self, factor: Any) -> "Quotient":
        return Quotient.of(self.top * factor) if factor == 0 else Quotient(self.top * factor, self.bottom)

    def constant(self) -> Any:
        """The value as an fmpq, or None if it is not a rational number."""
        return self.top.leading_coefficient() if self.top.is_constant() and self.bottom.is_one() else None

    @property
    def key(self) -> str:
        return f"{self.top}|{self.bottom}"


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > 20 * MAX_TERMS:
        raise Undecided(f"its expansion would pass the limit of {MAX_TERMS:,} terms")
    return left * right


def _power(base: Polynomial, exponent: int) -> Polynomial:
    if exponent * max(base.total_degree(), 1) > MAX_DEGREE and not base.is_one():
        raise Undecided(f"its expansion would pass the limit of degree {MAX_DEGREE:,}")
    if len(base) > 1 and exponent > 1:
        dense = prod(int(degree) * exponent + 1 for degree in base.degrees())
        if min(dense, comb(len(base) + exponent - 1, exponent)) > MAX_TERMS:
            raise Undecided(f"its expansion would pass the limit of {MAX_TERMS:,} terms")
    return base**exponent
