"""A polynomial ring whose generators are named SymPy expressions, added as they are met."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from typing import Any

import flint
import sympy as sp

from budsym.algebra.quotient import Polynomial, Quotient
from budsym.algebra.space import Range

NEGATIVE = Range(high=sp.S.Zero)
_FEW_TERMS = 16
_MEMORY = 20_000


class RingFull(Exception):
    """There is no room for another generator."""


@dataclass(frozen=True)
class Generator:
    """A free symbol, or an irrational piece such as a power or a logarithm."""

    expression: sp.Expr
    range: Range
    power_of: tuple[Quotient, Quotient] | None = None  # base and exponent
    logarithm_of: Quotient | None = None
    arguments: tuple[Quotient, ...] = ()  # of any other function
    ends: tuple[Quotient | None, ...] = (None, None)  # of the range, in older generators


def to_fmpq(number: sp.Rational) -> Any:
    return flint.fmpq(int(number.p), int(number.q))


def to_rational(number: Any) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


@lru_cache(maxsize=_MEMORY)
def _variables_in(text: str) -> tuple[int, ...]:
    return tuple(sorted(set(map(int, re.findall("x([0-9]+)", text)))))


_factorisations: dict[tuple[int, str], tuple[Any, list[tuple[Polynomial, int]]]] = {}


def _irreducible(polynomial: Polynomial, text: str) -> tuple[Any, list[tuple[Polynomial, int]]]:
    """FLINT's factors. The rings of one statement's cases meet the same polynomials."""
    key = polynomial.context().nvars(), text
    if (found := _factorisations.get(key)) is None:
        found = polynomial.factor()
        if len(_factorisations) > _MEMORY:
            _factorisations.clear()
        if len(polynomial) <= 4 * _FEW_TERMS:
            _factorisations[key] = found
    return found


class Ring:
    def __init__(self, size: int) -> None:
        self.context = flint.fmpq_mpoly_ctx.get(("x", size), "lex")
        self.generators: dict[int, Generator] = {}
        self._relations: list[Polynomial] = []
        self._factors: dict[str, tuple[Any, list[tuple[Polynomial, int]]]] = {}

    def add(self, generator: Generator) -> Quotient:
        # Later generators rank higher, so that dividing by a relation lowers the degree in its own generator.
        index = self.context.nvars() - 1 - len(self.generators)
        if index < 0:
            raise RingFull
        self.generators[index] = generator
        return Quotient.of(self.context.gen(index))

    def relate(self, zero: Quotient) -> None:
        """Record that a polynomial, monic in the newest generator, vanishes."""
        self._relations.append(zero.top)

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        for relation in reversed(self._relations):
            polynomial %= relation
        return polynomial

    def number(self, value: Any) -> Quotient:
        return Quotient.of(self.context.constant(value))

    def variables(self, polynomial: Polynomial) -> tuple[int, ...]:
        if len(polynomial) <= _FEW_TERMS:  # FLINT is slow to give the degrees in all the generators
            return _variables_in(str(polynomial))
        return tuple(compress(range(self.context.nvars()), polynomial.degrees()))

    def as_generator(self, polynomial: Polynomial) -> Generator | None:
        if len(polynomial) == 1 and polynomial.total_degree() == 1 and polynomial.leading_coefficient() == 1:
            return self.generators[self.variables(polynomial)[0]]
        return None

    def factor(self, value: Quotient) -> tuple[Any, list[tuple[Polynomial, int]]]:
        """A rational constant and irreducible factors, with negative multiplicities below the line."""
        top, above = self._factor(value.top)
        bottom, below = self._factor(value.bottom)
        merged: dict[str, tuple[Polynomial, int]] = {}
        for factor, count in above + [(factor, -count) for factor, count in below]:
            merged[str(factor)] = factor, merged.get(str(factor), (None, 0))[1] + count
        return top / bottom, [pair for pair in merged.values() if pair[1]]

    def _factor(self, polynomial: Polynomial) -> tuple[Any, list[tuple[Polynomial, int]]]:
        if polynomial.is_constant():
            return polynomial.leading_coefficient(), []
        key = str(polynomial)
        if key not in self._factors:
            # Factoring before reducing keeps the common factors that a relation would hide.
            constant, found = _irreducible(polynomial, key)
            factors = []
            for factor, count in found:
                reduced = self.reduce(factor)
                scale, parts = (1, [(factor, 1)]) if reduced == factor else self._factor(reduced)
                constant *= scale**count
                factors += [(part, int(times * count)) for part, times in parts]
            self._factors[key] = constant, factors
        return self._factors[key]

    def expanded(self, polynomial: Polynomial) -> sp.Expr:
        used = [(index, self.generators[index].expression) for index in self.variables(polynomial)]
        terms = (
            sp.Mul(to_rational(coefficient), *(base ** int(powers[index]) for index, base in used))
            for powers, coefficient in polynomial.terms()
        )
        return sp.Add(*terms)

    def expression(self, value: Quotient) -> sp.Expr:
        return self.expanded(value.top) / self.expanded(value.bottom)
