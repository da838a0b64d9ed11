"""A normal form for real expressions.

Each irrational piece becomes a generator of a polynomial ring, and every rewriting on the way is an identity
on the interior of the space. So a zero normal form is a proof. A non-zero one proves nothing.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, reduce
from math import factorial, gcd, lcm
from operator import add, mul
from typing import Any, TypeVar

import flint
import sympy as sp

from budsym.algebra.angles import arctangent, cosine_and_sine
from budsym.algebra.balls import evaluate
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.gammas import Gammas
from budsym.algebra.quotient import Polynomial, Quotient
from budsym.algebra.ring import NEGATIVE, Generator, Ring, RingFull, to_fmpq, to_rational
from budsym.algebra.signs import SignNeeded, Signs
from budsym.algebra.space import POSITIVE, REAL, Range, Space
from budsym.algebra.special import Binomial, Floor, Phi, Quantile, Tabulated
from budsym.support.errors import Undecided

T = TypeVar("T")
_SPARE_GENERATORS, _MAX_GENERATORS = 12, 1_000
_MAX_TERMS_TO_SPLIT_ON, _MAX_ORDER = 40, 100
_MAX_LOWERING = 12
_HALF = flint.fmpq(1, 2)


class _FinerUnit(Exception):
    """A root or an angle must give way to a finer one, so everything must be built again."""


class Field:
    """Normal forms for expressions in the symbols of `expressions`. Call its methods inside `run`.

    If `folded`, a defined symbol that has a range is taken as free. `assumed` are taken as not negative;
    they settle absolute values only, so that their zeros need no separate case.
    """

    def __init__(
        self,
        space: Space,
        expressions: Iterable[sp.Basic],
        folded: bool = False,
        assumed: Iterable[sp.Expr] = (),
    ) -> None:
        self.space, self._folded, self._assumed = space, folded, list(assumed)
        expressions = list(expressions)
        reached = space.reach([*expressions, *self._assumed])
        self._facts = [fact for fact in space.positive if reached.issuperset(space.free([fact]))]
        self._units: dict[tuple[Any, ...], Any] = {}
        self._start(len(reached) + _SPARE_GENERATORS)

    def _start(self, size: int) -> None:
        self.ring = Ring(size)
        self.signs = Signs(self.ring, self.convert, self._facts)
        self.zero, self.one = self.ring.number(0), self.ring.number(1)
        self._converted: dict[sp.Basic, Quotient] = {}
        self._pieces: dict[tuple[Any, ...], Quotient] = {}
        self._bases: dict[str, list[tuple[Quotient, Quotient]]] = {}
        self._families: dict[tuple[str, str], tuple[sp.Expr, sp.Expr]] = {}
        self._gammas: dict[int | None, Gammas] = {}
        self.e = self._piece((sp.E,), lambda: Generator(sp.E, POSITIVE))

    def run(self, task: Callable[[], T]) -> T:
        while True:
            try:
                return task()
            except _FinerUnit:
                self._start(self.ring.context.nvars())
            except RingFull:  # every operation costs in proportion to the size, so it starts small
                if self.ring.context.nvars() > _MAX_GENERATORS:
                    raise Undecided("it has too many different irrational parts") from None
                self._start(2 * self.ring.context.nvars())

    def is_zero(self, value: Quotient) -> bool:
        return self.ring.reduce(value.top).is_zero()

    def sign(self, value: Quotient, strict: bool = True) -> int:
        """The proved sign. Unless `strict`, the value may touch zero, and assumed signs count."""
        if self.is_zero(value):
            return 0
        if (sign := self.signs.evident(value.top)) and (below := self.signs.evident(value.bottom)):
            return sign * below
        constant, factors = self.ring.factor(value)
        sign = 1 if constant > 0 else -1
        for factor, count in factors:
            if strict or count % 2:
                sign *= self._factor_sign(factor, strict) ** (count % 2)
        return sign

    def is_positive(self, value: Quotient) -> bool:
        try:
            return self.sign(value) > 0
        except Undecided:
            return False

    def _factor_sign(self, factor: Polynomial, strict: bool) -> int:
        sign = self.signs.strict(factor) if strict else self.signs.weak(factor)
        for assumed in [] if strict or sign else self._assumed:
            ratio = (self.convert(assumed) / Quotient.of(factor)).constant()
            sign = sign or (ratio and (1 if ratio > 0 else -1))
            if sign:
                break
        if not sign:
            if len(factor) > _MAX_TERMS_TO_SPLIT_ON:
                raise Undecided("the sign of a long factor could not be found")
            raise SignNeeded(self.ring.expanded(factor))
        return sign

    def factored(self, value: Quotient) -> sp.Expr:
        """The value as a product, each factor turned the way it is usually written: 1 - p, not p - 1."""
        constant, factors = self.ring.factor(value)
        signs, free = [], []
        for index, (factor, count) in enumerate(factors):
            known, last = self.signs.strict(factor), 1 if factor.coeffs()[-1] > 0 else -1
            signs.append(known or last)
            constant *= signs[-1] ** (count % 2)
            mixed = len({coefficient > 0 for coefficient in factor.coeffs()}) == 2
            if mixed and count % 2 and not known and any(factor.monoms()[-1]):
                free.append(index)
        if constant < 0 and free:
            constant, signs[free[0]] = -constant, -signs[free[0]]
        parts = [
            self.ring.expanded(factor * sign) ** count for (factor, count), sign in zip(factors, signs, strict=True)
        ]
        if len(parts) == 1 and parts[0].is_Add and abs(constant) != 1:
            return sp.Mul(to_rational(constant), parts[0], evaluate=False)
        return sp.Mul(to_rational(constant), *parts)

    def convert(self, expression: sp.Expr) -> Quotient:
        if expression not in self._converted:
            self._converted[expression] = self._convert(expression)
        return self._converted[expression]

    def _convert(self, expression: sp.Expr) -> Quotient:
        if expression.is_Rational:
            return self.ring.number(to_fmpq(expression))
        if expression.is_Symbol:
            return self._symbol(expression)
        if expression is sp.pi:
            return self._piece(("pi",), lambda: Generator(sp.pi, POSITIVE))
        if expression is sp.E:
            return self.exp(self.one)
        if expression is sp.EulerGamma:
            return -self.apply(sp.polygamma, self.zero, self.one)
        if expression.func is sp.zeta and (s := expression.args[0]).is_Integer and 1 < s <= _MAX_ORDER:
            value = self.apply(sp.polygamma, self.convert(s - 1), self.convert((*expression.args, sp.S.One)[1]))
            return value.scaled(flint.fmpq((-1) ** int(s), factorial(s - 1)))
        if (function := BY_HEAD.get(expression.func)) and function.equals:
            return self.convert(function.equals(*expression.args))
        arguments = [self.convert(argument) for argument in expression.args]
        if expression.is_Add or expression.is_Mul:
            return reduce(add if expression.is_Add else mul, arguments)
        if expression.is_Pow:
            return self.power(*arguments)
        if isinstance(expression, sp.Function):
            return self.apply(expression.func, *arguments)
        raise Undecided(f"it contains {expression}, which is not a real number")

    def _symbol(self, symbol: sp.Symbol) -> Quotient:
        space = self.space
        if symbol in space.definitions and not (self._folded and symbol in space.ranges):
            return self.convert(space.definitions[symbol])
        span = space.ranges.get(symbol, POSITIVE if symbol.is_positive else REAL)
        return self._piece((symbol,), lambda: Generator(symbol, span))

    def _piece(self, key: tuple[Any, ...], make: Callable[[], Generator]) -> Quotient:
        if key not in self._pieces:
            generator = make()
            span = generator.range
            ends = tuple(None if end.is_infinite else self.convert(end) for end in (span.low, span.high))
            if key not in self._pieces:  # a fact that was read meanwhile may have made it
                self._pieces[key] = self.ring.add(replace(generator, ends=ends))
        return self._pieces[key]

    def unit(self, family: tuple[Any, ...], multiple: Any) -> Any:
        """The largest fraction of which all that the family has met are whole multiples."""
        old = self._units.get(family, abs(multiple))
        new = self._units[family] = flint.fmpq(gcd(int(old.p), int(multiple.p)), lcm(int(old.q), int(multiple.q)))
        if new != old:
            raise _FinerUnit
        return new

    def apply(self, function: Any, *arguments: Quotient) -> Quotient:
        """Functions with no rule here are opaque: equal only to themselves at equal arguments."""
        x = arguments[0]
        if function is sp.exp:
            return self.exp(x)
        if function is sp.log:
            return self.log(x)
        if function is sp.Abs:
            return x.scaled(self.sign(x, strict=False))
        if function is sp.sign:
            return self.ring.number(self.sign(x))
        if function in (sp.sin, sp.cos):
            return cosine_and_sine(self, x)[function is sp.sin]
        if function is sp.atan:
            return arctangent(self, x)
        if function is sp.gamma or (function is sp.polygamma and x.constant() in range(_MAX_ORDER)):
            order = None if function is sp.gamma else int(x.constant())
            return self._gammas.setdefault(order, Gammas(self, order)).at(arguments[-1])
        if function is Binomial:
            return self._gammas.setdefault(None, Gammas(self, None)).binomial(*arguments)
        if function is Floor:
            return self._floor(x)
        if function is Phi:
            return self._odd(Phi, x) + self.one.scaled(_HALF)
        if function is Quantile:
            return self._odd(Quantile, x - self.one.scaled(_HALF))
        return self.opaque(function, *arguments)

    def opaque(self, function: Any, *arguments: Quotient, span: Range = REAL) -> Quotient:
        def make() -> Generator:
            expression = function(*map(self.ring.expression, arguments), evaluate=False)
            declared = POSITIVE if isinstance(expression, Tabulated) and expression.is_positive else REAL
            values = BY_HEAD[function].values if function in BY_HEAD else declared
            return Generator(expression, values if span == REAL else span, arguments=arguments)

        return self._piece((function, *(argument.key for argument in arguments)), make)

    def has(self, function: Any, x: Quotient) -> bool:
        """Whether the function's value at x is a generator already."""
        return (function, x.key) in self._pieces

    def _floor(self, x: Quotient) -> Quotient:
        """Whole terms come out of it, and a constant's is read from its ball."""
        whole = self.zero
        for coefficient, direction in self.split(x):
            if self.is_whole(direction):
                whole += direction.scaled(coefficient.floor())
        rest = Floor(self.ring.expression(x - whole))
        if not rest.free_symbols and isinstance(value := evaluate(rest, Space(), {}, bits=512), flint.fmpq):
            return whole + self.ring.number(value)
        return whole + self.opaque(Floor, x - whole)

    def is_whole(self, x: Quotient) -> bool:
        used = [self.ring.generators[index] for index in self.ring.variables(x.top)]
        integral = x.bottom.is_one() and all(coefficient.q == 1 for coefficient in x.top.coeffs())
        return integral and all(generator.range.whole or generator.expression.func is Floor for generator in used)

    def _odd(self, function: Any, x: Quotient) -> Quotient:
        """Phi(x) - 1/2 or Quantile(x + 1/2): odd functions, and each other's inverses."""
        if self.is_zero(x):
            return self.zero
        if x.top.leading_coefficient() < 0:
            return -self._odd(function, -x)
        half = self.one.scaled(_HALF)
        argument = x if function is Phi else x + half
        inner = self.ring.as_generator(argument.top) if argument.bottom.is_one() else None
        if inner and inner.expression.func is (Quantile if function is Phi else Phi):
            value = self.convert(inner.expression.args[0])
        else:
            value = self.opaque(function, argument)
        return value - half if function is Phi else value

    def power(self, base: Quotient, exponent: Quotient) -> Quotient:
        whole = exponent.constant()
        if whole is not None and whole.q == 1:
            if whole < 0 and self.is_zero(base):
                raise Undecided("it divides by zero")
            return base ** int(whole.p)
        if self.is_zero(base) and self.sign(exponent) > 0:
            return self.zero
        if self.is_whole(exponent) and not self.is_positive(base):
            return self._whole_power(base, exponent)
        if whole is not None and (root := self._exact_root(base, int(whole.q))):
            return root ** int(whole.p)
        parts = (self._raise(factor, exponent * count) for factor, count in self._positive_factors(base))
        return reduce(mul, parts, self.one)

    def _whole_power(self, base: Quotient, exponent: Quotient) -> Quotient:
        """Of a base that may be negative or zero."""
        constant, factors = self.ring.factor(base)
        if not constant:
            raise Undecided("it divides by zero")
        result, negative = self.power(self.ring.number(abs(constant)), exponent), constant < 0
        for factor, count in factors:
            if self.signs.strict(factor) or (len(self.ring.variables(factor)) == factor.total_degree() == 1):
                sign = self._factor_sign(factor, strict=True)
                negative ^= sign < 0 and count % 2 == 1
                result *= self.power(Quotient.of(factor * sign), exponent.scaled(count))
                continue
            result *= self._power_of_possible_zero(Quotient.of(factor), exponent) ** count
        for times, direction in self.split(exponent) if negative else ():
            if int(times) % 2:
                result *= self._alternating(direction)
        return result

    def _power_of_possible_zero(self, base: Quotient, exponent: Quotient) -> Quotient:
        """From the lowest such power that is sure to exist, so that nothing is divided by the base."""
        lowest = 0
        while lowest < _MAX_LOWERING and self.is_positive(exponent - self.ring.number(lowest)):
            lowest += 1
        return self.opaque(sp.Pow, base, exponent - self.ring.number(lowest)) * base**lowest

    def _alternating(self, exponent: Quotient) -> Quotient:
        """(−1)^exponent, whose square is 1."""
        if exponent == self.one:
            return -self.one
        is_new = (sp.Pow, (-self.one).key, exponent.key) not in self._pieces
        value = self.opaque(sp.Pow, -self.one, exponent)
        if is_new:
            self.ring.relate(value * value - self.one)
        return value

    def _exact_root(self, base: Quotient, degree: int) -> Quotient | None:
        """The root of c·f^degree, as c^(1/degree)·|f|, which needs no proof that f avoids zero."""
        constant, factors = self.ring.factor(base)
        if constant <= 0 or not factors or any(count % degree for _, count in factors) or degree % 2:
            return None
        root = reduce(mul, (Quotient.of(factor) ** (count // degree) for factor, count in factors))
        scale = self.power(self.ring.number(constant), self.ring.number(flint.fmpq(1, degree)))
        return scale * self.apply(sp.Abs, root)

    def _positive_factors(self, value: Quotient) -> list[tuple[Quotient, Quotient]]:
        """Positive bases that are not themselves powers, and their exponents."""
        key = value.key
        if key not in self._bases:
            self._bases[key] = self._find_positive_factors(value)
        return self._bases[key]

    def _find_positive_factors(self, value: Quotient) -> list[tuple[Quotient, Quotient]]:
        if self.sign(value) <= 0:
            raise Undecided("it takes a root, power or logarithm of something that is not positive")
        constant, factors = self.ring.factor(value)
        finer = self.ring.factor(Quotient.of(*map(self._in_roots, (value.top, value.bottom))))
        if all(self.signs.strict(factor) for factor, _ in finer[1]):
            constant, factors = finer
        primes = sp.factorrat(abs(to_rational(constant)), limit=10_000)
        pairs = [(self.ring.number(int(prime)), self.ring.number(int(count))) for prime, count in primes.items()]
        for factor, count in factors:
            positive = factor * self._factor_sign(factor, strict=True)
            generator = self.ring.as_generator(positive)
            base, exponent = (generator and generator.power_of) or (Quotient.of(positive), self.one)
            pairs.append((base, exponent.scaled(count)))
        return pairs

    def _in_roots(self, polynomial: Polynomial) -> Polynomial:
        """With (√x)² for x where both occur, so that x + 2√x + 1 has factors."""
        ring = self.ring
        for index in ring.variables(polynomial):
            base, exponent = ring.generators[index].power_of or (self.e, self.one)
            if base != self.e and ring.as_generator(base.top) and (root := exponent.constant()):
                images = list(ring.context.gens())
                images[ring.variables(base.top)[0]] = images[index] ** int(root.q)
                polynomial = polynomial.compose(*images)
        return polynomial

    def _raise(self, base: Quotient, exponent: Quotient) -> Quotient:
        result = self.one
        for coefficient, direction in self.split(exponent):
            if direction == self.one and base != self.e:
                whole = int(coefficient.floor() if coefficient > 0 else coefficient.ceil())
                result, coefficient = result * base**whole, coefficient - whole
            if coefficient:
                result *= self._power_piece(base, direction, coefficient)
        return result

    def _power_piece(self, base: Quotient, direction: Quotient, coefficient: Any) -> Quotient:
        """base^(coefficient·direction), as a whole power of the generator base^(direction/degree)."""
        family = base.key, direction.key
        if family not in self._families:  # named by expressions, which outlast the ring
            self._families[family] = self.ring.expression(base), self.ring.expression(direction)
        degree = int(self.unit(self._families[family], flint.fmpq(1, coefficient.q)).q)
        key = (*family, degree)
        if key not in self._pieces:
            exponent = direction.scaled(flint.fmpq(1, degree))
            expression = self.ring.expression(base) ** _factored_exponent(self.ring.expression(exponent))
            self._piece(key, lambda: Generator(expression, POSITIVE, power_of=(base, exponent)))
            if direction == self.one and base != self.e:
                self.ring.relate(self._pieces[key] ** degree - base)
        return self._pieces[key] ** int((coefficient * degree).p)

    def split(self, exponent: Quotient) -> list[tuple[Any, Quotient]]:
        """The exponent as a rational combination of standard directions, by partial fractions."""
        ring, parts = self.ring, [exponent]
        used = {*ring.variables(exponent.top), *ring.variables(exponent.bottom)}
        if len(used) == 1 and exponent.bottom.total_degree() > 1:
            variable = ring.generators[used.pop()].expression
            if variable.is_Symbol:
                parts = [self.convert(term) for term in _partial_fractions(ring.expression(exponent))]
        pairs = []
        for part in parts:
            whole, rest = divmod(ring.reduce(part.top), part.bottom)
            for top, bottom in ((whole, self.one.top), (rest, part.bottom)):
                for powers, coefficient in top.terms():
                    pairs.append((coefficient, Quotient.of(ring.context.term(exp_vec=powers), bottom)))
        return pairs

    def exp(self, x: Quotient) -> Quotient:
        result = self.one
        for index in self.ring.variables(x.top):
            base = self.ring.generators[index].logarithm_of
            if base and x.top.degrees()[index] == 1 and not x.bottom.degrees()[index]:
                exponent, rest = divmod(x.top, self.ring.context.gen(index))
                result *= self._raise(base, Quotient.of(exponent, x.bottom))
                x = Quotient.of(rest, x.bottom)
        return result * self._raise(self.e, x)

    def log(self, x: Quotient) -> Quotient:
        return reduce(add, (self._log(base) * count for base, count in self._positive_factors(x)), self.zero)

    def _log(self, base: Quotient) -> Quotient:
        def make() -> Generator:
            above_one = self.signs.strict(base.top - 1)
            span = {1: POSITIVE, -1: NEGATIVE, None: REAL}[above_one]
            return Generator(sp.log(self.ring.expression(base)), span, logarithm_of=base)

        return self.one if base == self.e else self._piece((sp.log, base.key), make)


_factored_exponent = cache(sp.factor)


@cache
def _partial_fractions(expression: sp.Expr) -> tuple[sp.Expr, ...]:
    return sp.Add.make_args(sp.apart(expression))


def factored(expression: sp.Expr, space: Space | None = None, folded: bool = True) -> sp.Expr:
    """The expression in lowest terms, as a product."""
    field = Field(space or Space(), [expression], folded)
    return field.run(lambda: field.factored(field.convert(expression)))


def known_sign(expression: sp.Expr, space: Space, folded: bool = True) -> int | None:
    """The sign that the expression provably has on the interior of the space: 1, 0, -1, or else None."""
    if expression.is_Rational:
        return int(sp.sign(expression))
    field = Field(space, [expression], folded)
    try:
        return field.run(lambda: field.sign(field.convert(expression)))
    except Undecided:
        return None
