"""Expansions as t grows, in powers, logarithms and exponentials of t, with exact coefficients.

An expansion holds on all of the space's interior: a leading coefficient is divided by only if its sign is proved,
and a function is expanded only where it is proved to be smooth.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, reduce
from math import factorial
from operator import add, mul
from typing import Any, TypeVar

import flint
import sympy as sp

from budsym.algebra.cases import require_open
from budsym.algebra.derivative import derivative
from budsym.algebra.field import Field
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.growth import CONSTANT, Rate, Rates
from budsym.algebra.quotient import Quotient
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import REAL, Range, Space
from budsym.algebra.special import Binomial, Bounded, Floor
from budsym.support.errors import Undecided

T = TypeVar("T")
_DEPTHS = (1, 2, 3, 4, 6, 9, 14)
# Open, and a little wider than the values taken, so that a proved sign keeps a distance from zero.
_WAVE = Range(-sp.Rational(1001, 1000), sp.Rational(1001, 1000))


class TooShallow(Undecided):
    """Every computed term cancelled; a deeper expansion may succeed."""

    def __init__(self) -> None:
        super().__init__("the terms of its expansion cancel to the depth tried")


@dataclass(frozen=True)
class Series:
    """Σ coefficient·rate + O(error), the fastest rate first. With no error it is exact."""

    terms: dict[Rate, Quotient]
    error: Rate | None = None

    @property
    def size(self) -> Rate | None:
        """None for zero."""
        return next(iter(self.terms), self.error)


def expanding(
    space: Space,
    expressions: list[sp.Expr],
    variable: sp.Symbol,
    task: "Callable[[Expander], T]",
    unknowns: Collection[sp.Symbol] = (),
) -> T:
    """The task's result at the first depth that suffices. `unknowns` stand for any bounded functions."""
    waves = {part: sp.Dummy(real=True) for each in expressions for part in each.atoms(sp.sin, sp.cos, Floor)}
    for symbol, span in (*((wave, _WAVE) for wave in waves.values()), *((unknown, REAL) for unknown in unknowns)):
        space = space.narrowed(symbol, span)
    space = space.narrowed(variable, space.ranges.get(variable, REAL).interior())
    require_open(space, expressions)
    field = Field(space, expressions)
    for depth in _DEPTHS:
        with suppress(TooShallow):
            return field.run(partial(lambda depth: task(Expander(field, variable, depth, waves, unknowns)), depth))
    raise TooShallow


class Expander:
    """Keeps `depth` terms of each series. A wave, such as sin t, becomes an unknown bounded coefficient."""

    def __init__(
        self,
        field: Field,
        variable: sp.Symbol,
        depth: int,
        waves: Mapping[sp.Expr, sp.Symbol],
        unknowns: Collection[sp.Symbol],
    ) -> None:
        self.field, self.rates = field, Rates(field)
        self._variable, self._depth, self._waves = variable, depth, waves
        self.waves = set(waves.values())
        self._unsteady = {*self.waves, *unknowns}
        self._expanded: dict[sp.Expr, Series] = {}
        self._varying: dict[sp.Expr, bool] = {}

    def expand(self, expression: sp.Expr) -> Series:
        if expression not in self._expanded:
            self._expanded[expression] = self._compute(expression)
        return self._expanded[expression]

    def exceeds(self, first: Rate | None, second: Rate | None) -> bool:
        """Whether the first is of strictly larger order."""
        return first is not None and (second is None or self.rates.compare(first, second) > 0)

    def sign(self, series: Series) -> int:
        """The sign for all large t."""
        if not series.terms and series.error is not None:
            raise TooShallow
        try:
            return self.field.sign(next(iter(series.terms.values()), self.field.zero))
        except SignNeeded as needed:
            self.steady(self.field.convert(needed.expression))
            raise

    def steady(self, value: Quotient) -> Quotient:
        """The value, if it does not move with t."""
        ring = self.field.ring
        for index in (*ring.variables(value.top), *ring.variables(value.bottom)):
            if ring.generators[index].expression.free_symbols & self._unsteady:
                raise Undecided("a part of it oscillates, or is known only to be bounded")
        return value

    def _varies(self, expression: sp.Expr) -> bool:
        if expression not in self._varying:
            parts, space = expression.args, self.field.space
            varies = any(map(self._varies, parts)) if parts else self._variable in space.reach([expression])
            self._varying[expression] = varies
        return self._varying[expression]

    def _compute(self, expression: sp.Expr) -> Series:
        field = self.field
        if expression == self._variable:
            return Series({self.rates.variable: field.one})
        if not self._varies(expression):
            return self._constant(field.convert(expression))
        if expression.is_Symbol:
            if expression not in field.space.definitions:
                raise Undecided(f"the range of {expression.name} moves with {self._variable.name}")
            return self.expand(field.space.definitions[expression])
        if expression.is_Add:
            return self._sum(map(self.expand, expression.args))
        if expression.is_Mul:
            return reduce(self._multiply, map(self.expand, expression.args))
        if not expression.is_Pow:
            return self._call(expression)
        base, exponent = map(self.expand, expression.args)
        if base.size is None and self.sign(exponent) > 0:
            return base
        if self._varies(expression.exp):
            return self._exp(self._multiply(exponent, self._log(base)))
        return self._power(base, field.convert(expression.exp))

    def _constant(self, value: Quotient) -> Series:
        return Series({} if self.field.is_zero(value) else {CONSTANT: value})

    def _collect(self, parts: Iterable[tuple[Rate, tuple[Quotient, ...]]], errors: Iterable[Rate | None]) -> Series:
        """The sum of rates times products. A product is worked out only if its term is kept."""
        error = max((rate for rate in errors if rate is not None), key=self.rates.key, default=None)
        products: dict[Rate, list[tuple[Quotient, ...]]] = {}
        for rate, factors in parts:
            if self.exceeds(rate, error):
                products.setdefault(rate, []).append(factors)
        terms: dict[Rate, Quotient] = {}
        for rate in sorted(products, key=self.rates.key, reverse=True):
            if len(terms) == self._depth:
                return Series(terms, rate)
            value = reduce(add, (reduce(mul, factors) for factors in products[rate]))
            if not self.field.is_zero(value):
                terms[rate] = value
        return Series(terms, error)

    def _sum(self, summands: Iterable[Series]) -> Series:
        summands = list(summands)
        parts = ((rate, (value,)) for series in summands for rate, value in series.terms.items())
        return self._collect(parts, (series.error for series in summands))

    def _multiply(self, left: Series, right: Series) -> Series:
        times = self.rates.times
        parts = ((times(i, j), (a, b)) for i, a in left.terms.items() for j, b in right.terms.items())
        pairs = ((left.error, right.size), (right.error, left.size))
        return self._collect(parts, (times(a, b) for a, b in pairs if a is not None and b is not None))

    def _leading(self, series: Series) -> tuple[Rate, Quotient, Series]:
        """The leading rate and coefficient, and the small u in series = leading term · (1 + u)."""
        if not self.sign(series):
            raise Undecided("it divides by zero")
        (rate, lead), *rest = series.terms.items()
        return (
            rate,
            lead,
            self._multiply(Series(dict(rest), series.error), Series({self.rates.inverse(rate): lead**-1})),
        )

    def _taylor(self, small: Series, coefficient: Callable[[int], Quotient]) -> Series:
        """Σ coefficient(k)·small^k, for a series that tends to zero."""
        terms, power = [self._constant(coefficient(0))], small
        for count in range(1, self._depth + (not terms[0].terms) if small.size is not None else 0):
            terms.append(self._multiply(power, self._constant(coefficient(count))))
            power = self._multiply(power, small)
        return self._sum([*terms, Series({}, power.size)])

    def _power(self, base: Series, exponent: Quotient) -> Series:
        field, whole = self.field, exponent.constant()
        if whole is not None and whole.q == 1 and 0 <= whole <= 8:
            return reduce(self._multiply, [base] * int(whole.p), self._constant(field.one))
        rate, lead, small = self._leading(base)

        def binomial(count: int) -> Quotient:
            falling = (exponent - field.ring.number(index) for index in range(count))
            return reduce(mul, falling, field.ring.number(flint.fmpq(1, factorial(count))))

        first = Series({self.rates.power(rate, self.steady(exponent)): field.power(lead, exponent)})
        return self._multiply(first, self._taylor(small, binomial))

    def _log(self, series: Series) -> Series:
        field, (rate, lead, small) = self.field, self._leading(series)
        rest = self._taylor(small, lambda k: field.ring.number(flint.fmpq(-((-1) ** k), k) if k else 0))
        return self._sum([Series(self.rates.logarithm(rate)), self._constant(field.log(lead)), rest])

    def _parts(self, series: Series) -> tuple[dict[Rate, Quotient], Quotient, Series]:
        """The growing terms, the constant, and what tends to zero."""
        if not self.exceeds(CONSTANT, series.error):
            raise TooShallow
        large = {rate: value for rate, value in series.terms.items() if self.exceeds(rate, CONSTANT)}
        small = {rate: value for rate, value in series.terms.items() if self.exceeds(CONSTANT, rate)}
        return large, series.terms.get(CONSTANT, self.field.zero), Series(small, series.error)

    def _exp(self, series: Series) -> Series:
        field, (large, constant, small) = self.field, self._parts(series)
        rate = self.rates.exponential({rate: self.steady(value) for rate, value in large.items()})
        rest = self._taylor(small, lambda k: field.ring.number(flint.fmpq(1, factorial(k))))
        return self._multiply(Series({rate: field.exp(constant)}), rest)

    def _call(self, expression: sp.Expr) -> Series:
        field, head, function = self.field, expression.func, BY_HEAD.get(expression.func)
        if function and function.equals:
            return self.expand(function.equals(*expression.args))
        if function and head is Binomial:
            if any(self.sign(self.expand(each.expression)) <= 0 for each in function.smooth(*expression.args)):
                raise Undecided("budsym can expand binomial(m, k) only for k between -1 and m + 1")
            return self.expand(Binomial.by_gammas(*expression.args))
        *fixed, last = expression.args
        if any(map(self._varies, fixed)) or not (function or head is Bounded):
            raise Undecided(f"budsym cannot expand {getattr(head, 'label', head.__name__)} in {self._variable.name}")
        argument = self.expand(last)
        if function is None:
            return Series({}, argument.size)
        if head in (sp.exp, sp.log):
            return self._exp(argument) if head is sp.exp else self._log(argument)
        if head in (sp.Abs, sp.sign):
            return self._signed(argument, keep_size=head is sp.Abs)
        if self.exceeds(argument.size, CONSTANT):
            if expression in self._waves:
                return self._sum(
                    [self._constant(field.convert(self._waves[expression])), *[argument] * (head is Floor)]
                )
            place = sp.oo * self.sign(argument)
        else:
            _, centre, small = self._parts(argument)
            place = field.factored(centre)
            conditions = (*function.domain(*fixed, place), *function.smooth(*fixed, place))
            signs = [self.sign(self._constant(field.convert(condition.expression))) for condition in conditions]
            if all(sign and condition.allows(sign) for sign, condition in zip(signs, conditions, strict=True)):
                return self._taylor(small, lambda k: field.convert(_taylor_coefficient(head, fixed, place, k)))
            if head is Floor and place.is_Integer:
                return self._constant(field.convert(place - int(self.sign(small) < 0)))
        form = function.singular and function.singular(*fixed, last, place, self._depth)
        if form is None:
            raise Undecided(f"budsym has no expansion of {function.name} at {place}")
        return self.expand(form)

    def _signed(self, argument: Series, keep_size: bool) -> Series:
        """Its absolute value, or its sign. If it keeps changing sign, only a bound."""
        try:
            sign = self._constant(self.field.ring.number(self.sign(argument)))
        except (SignNeeded, TooShallow):
            raise
        except Undecided:
            return Series({}, argument.size if keep_size else CONSTANT)
        return self._multiply(argument, sign) if keep_size else sign


def _taylor_coefficient(head: Any, fixed: list[sp.Expr], place: sp.Expr, order: int) -> sp.Expr:
    x = sp.Dummy(real=True)
    return derivative(head(*fixed, x), x, order).xreplace({x: place}) / factorial(order)
