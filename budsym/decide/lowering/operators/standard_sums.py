"""The standard series: exponential, geometric, binomial, Chu-Vandermonde, Gauss's, and sums of rational functions.

A term is taken apart, by identities only, into a rational weight, powers and gamma functions. To divide by Γ(x)
means to multiply by 1/Γ(x), which is 0 at x = 0, −1, −2, …; so a binomial coefficient's zeros end a series.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.space import Space
from budsym.algebra.special import Binomial
from budsym.algebra.terms import terms_of
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.operators.signs import proved_sign
from budsym.decide.proving.proof import find_gap
from budsym.language.printing.layout import show
from budsym.support.errors import Undecided

MAX_SHIFT = 40
_UNKNOWN = "it is no standard series"


def holds(value: sp.Expr, relation: str, space: Space) -> bool:
    """Whether `value relation 0` holds on the whole space; False only if it fails on the whole space.

    Otherwise this raises the exception on which `by_cases` splits the space.
    """
    if not value.is_Rational and not find_gap(value, relation, space, quick=True):
        return True
    return proved_sign(value, space) in {"=": (0,), "!=": (-1, 1), ">": (1,), ">=": (0, 1)}[relation]


def demand(value: sp.Expr, relation: str, space: Space) -> None:
    """Raise Undecided unless `value relation 0` holds on the whole space."""
    if not holds(value, relation, space):
        raise Undecided(f"the formula for this series needs {show(value)} {relation} 0, which fails")


def linear(value: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The slope and the offset of a value that is linear in k. Any other raises Undecided."""
    if not value.is_polynomial(k) or (slope := sp.expand(value.diff(k))).has(k):
        raise Undecided(_UNKNOWN)
    return slope, value.xreplace({k: sp.S.Zero})


def _steps(value: sp.Expr) -> int | None:
    """The value as a Python integer, if it is a small whole number."""
    value = sp.expand(value)
    return int(value) if value.is_Integer and abs(value) <= MAX_SHIFT else None


def _rising(x: sp.Expr, count: int) -> sp.Expr:
    """Γ(x + count)/Γ(x)."""
    return sp.Mul(*(x + j for j in range(count))) / sp.Mul(*(x + j for j in range(count, 0)))


def _falling(x: sp.Expr, count: int) -> sp.Expr:
    """x·(x − 1)···(x − count + 1)."""
    return _rising(x - count + 1, count)


def standard_sum(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space, absolute: bool) -> sp.Expr:
    """The sum, as a combination of standard series.

    The body must have a value from low to high, and high ≥ low − 1. If `absolute`, it must converge absolutely.
    """
    weights: dict[sp.Expr, sp.Expr] = {}
    for part, coefficient in terms_of(body, lambda each: each.has(k)).items():
        rest = sp.Mul(*(factor for factor in sp.Mul.make_args(part) if not factor.is_rational_function(k)))
        weights[rest] = weights.get(rest, sp.S.Zero) + coefficient * part / rest
    series = (_Series(k, low, high, space, rest, weight) for rest, weight in weights.items() if weight != 0)
    return sp.Add(*(each.total(absolute) for each in series))


@dataclass(frozen=True)
class _Power:
    """base^(slope·k + offset)."""

    base: sp.Expr
    slope: sp.Expr
    offset: sp.Expr


class _Series:
    """One series, taken apart as Σ constant · weight · Π powers · Π Γ(above) / Π Γ(below).

    The weight is a rational function of k.
    """

    def __init__(self, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space, rest: sp.Expr, weight: sp.Expr) -> None:
        self.k, self.low, self.high, self.space, self._term = k, low, high, space, rest * weight
        self.constant, weight = sp.factor_terms(weight).as_independent(k, as_Add=False)
        self.powers: list[_Power] = []
        self.above: list[sp.Expr] = []
        self.below: list[sp.Expr] = []
        for factor in sp.Mul.make_args(rest):
            self._take(*factor.as_base_exp())
        for top in list(self.above):
            if (bottom := next((x for x in self.below if _steps(top - x) is not None), None)) is not None:
                weight *= _rising(bottom, int(sp.expand(top - bottom)))
                self.above.remove(top)
                self.below.remove(bottom)
        self.weight = self._absorbed(sp.cancel(weight))

    def _take(self, base: sp.Expr, exponent: sp.Expr) -> None:
        """File the factor base^exponent among the powers or the gamma functions."""
        k = self.k
        if not base.has(k):
            self.powers.append(_Power(base, *linear(exponent, k)))
        elif not (exponent.is_Integer and abs(exponent) <= MAX_SHIFT):
            raise Undecided(_UNKNOWN)
        elif base.func is Binomial and exponent > 0:
            m, j = base.args
            for argument, side in ((m + 1, 1), (j + 1, -1), (m - j + 1, -1)):
                self._take_gamma(sp.expand(argument), side * int(exponent))
        elif base.func in (sp.gamma, sp.factorial):
            argument = base.args[0] + 1 if base.func is sp.factorial else base.args[0]
            self._take_gamma(sp.expand(argument), int(exponent))
        else:
            raise Undecided(_UNKNOWN)

    def _take_gamma(self, x: sp.Expr, count: int) -> None:
        """Add the factor Γ(x)^count to the term: to its numerator or denominator if x has k, else to its constant."""
        slope, offset = linear(x, self.k)
        if slope == 0:
            if count < 0:  # the constant is divided by Γ(x) itself, which has no value at the zeros of 1/Γ
                demand(x, ">", self.space)
            self.constant *= sp.gamma(x) ** count
        elif slope == 2:  # the duplication formula
            self.constant /= sp.sqrt(sp.pi) ** count
            self.powers.append(_Power(sp.Integer(2), slope * count, (offset - 1) * count))
            self._take_gamma(x / 2, count)
            self._take_gamma((x + 1) / 2, count)
        elif slope in (1, -1):
            (self.above if count > 0 else self.below).extend([x] * abs(count))
        else:
            raise Undecided(_UNKNOWN)

    def _absorbed(self, weight: sp.Expr) -> sp.Expr:
        """The weight, less each divisor x that can go into a Γ(x) below the line to make Γ(x + 1)."""
        for index, x in enumerate(self.below):
            while (lower := sp.cancel(weight * x)) != 0 and self._poles(lower) < self._poles(weight):
                weight, x = lower, x + 1
                self.below[index] = x
        return weight

    def _poles(self, weight: sp.Expr) -> int:
        """The degree in k of the weight's denominator."""
        return int(sp.degree(sp.denom(sp.together(weight)), self.k))

    def _terms(self, first: sp.Expr, count: int, term: sp.Expr) -> sp.Expr:
        """The sum of `count` terms from k = first, written out."""
        return sp.Add(*(term.xreplace({self.k: first + j}) for j in range(count)))

    def total(self, absolute: bool) -> sp.Expr:
        """The series' value, by the method that its factors call for."""
        for power in self.powers:
            if power.base == 0 and power.slope.is_Integer and power.slope:  # only the least exponent can be 0
                end = self.low if power.slope > 0 else self.high
                is_empty = self.high is not sp.oo and not holds(self.high - self.low, ">=", self.space)
                return self._terms(end, 0 if is_empty else 1, self._term)
        if not self._poles(self.weight):
            return self._hypergeometric() if self.above or self.below else self._geometric()
        if self.above or self.below:
            raise Undecided(_UNKNOWN)
        return self._rational(absolute)

    def _ratio(self, origin: sp.Expr, count: sp.Expr | None = None) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """The c, u and v for which the powers at k = origin + i are c·u^i·v^(count − i). With no count, v is 1."""
        c, u, v, space = self.constant, sp.S.One, sp.S.One, self.space
        for power in self.powers:
            base, slope, start = power.base, power.slope, sp.expand(power.slope * origin + power.offset)
            if not (slope.is_Integer and is_whole(start, space)):
                demand(base, ">", space)
            elif count is not None and slope < 0:
                start, v, slope = sp.expand(start + slope * count), v * base**-slope, sp.S.Zero
            if not base.is_positive and any(find_gap(each, ">=", space, quick=True) for each in (start, slope)):
                demand(base, "!=", space)
            c, u = c * base**start, u * base**slope
        return c, u, v

    def _differences(self, origin: sp.Expr) -> Iterator[tuple[int, sp.Expr]]:
        """Each r with the coefficient of i·(i − 1)···(i − r + 1) in the weight at k = origin + i."""
        weight, degree = self.weight, max(sp.degree(self.weight, self.k), 0)
        if degree > MAX_SHIFT:
            raise Undecided(_UNKNOWN)
        values = [weight.xreplace({self.k: origin + i}) for i in range(degree + 1)]
        for r in range(degree + 1):
            if (coefficient := sp.cancel(values[0] / sp.factorial(r))) != 0:
                yield r, coefficient
            values = [values[i + 1] - values[i] for i in range(len(values) - 1)]

    def _geometric(self) -> sp.Expr:
        """The value of a geometric series whose weight is a polynomial."""
        (c, z, _), count = self._ratio(self.low), self.high - self.low + 1

        def tail(start: sp.Expr) -> sp.Expr:
            return sp.Add(*(w * sp.factorial(r) * z**r / (1 - z) ** (r + 1) for r, w in self._differences(start)))

        if self.high is sp.oo:
            self._demand_small(z)
            return c * tail(self.low)
        if holds(1 - z, "!=", self.space):
            return c * (tail(self.low) - z**count * tail(self.high + 1))
        return c * sp.Add(*(w * _falling(count, r + 1) / (r + 1) for r, w in self._differences(self.low)))

    def _demand_small(self, z: sp.Expr) -> None:
        """Raise Undecided unless −1 < z < 1."""
        if not (holds(1 - z, ">", self.space) and holds(1 + z, ">", self.space)):
            raise Undecided(f"the series may diverge, since {show(z)} is not between -1 and 1")

    def _hypergeometric(self) -> sp.Expr:
        """The value of a series with gamma functions: a whole standard series, less the terms that it lacks.

        A Γ(k − origin + 1) below the line is the i! of a standard series in i = k − origin.
        """
        k, low = self.k, self.low
        starts = [(shift, x) for x in self.below if (shift := _steps(x - k + low - 1)) is not None]
        if not starts:
            raise Undecided(_UNKNOWN)
        shift, factorial = min(starts, key=lambda pair: pair[0])
        origin, below = low - shift, list(self.below)
        below.remove(factorial)
        # The other gamma functions are Γ(a + i) and Γ(b − i) above the line, and Γ(c + i) and Γ(d − i) below it.
        a, b, c, d = (
            [x.xreplace({k: origin}) for x in side if x.diff(k) == slope]
            for side in (self.above, below)
            for slope in (1, -1)
        )
        d.sort(key=lambda x: _steps(x - 1 - self.high + origin) is None)
        count = d[0] - 1 if d and is_whole(d[0], self.space) else None
        if count is None and self.high is not sp.oo:
            raise Undecided("it is only a part of a standard series")
        for x in (*a, *(x - (count or 0) for x in b), *c, *d):
            demand(x, ">", self.space)
        constant, u, v = self._ratio(origin, count)
        value = sp.Add(*(w * self._moment(r, a, b, c, d, u, v, count) for r, w in self._differences(origin)))

        def terms(first: sp.Expr, number: int) -> sp.Expr:
            """The sum of some terms of the standard series, for those that lie outside the limits."""
            top, bottom = (sp.Mul(*map(sp.gamma, side)) for side in (self.above, self.below))
            powers = u ** (k - origin) * v ** ((count or 0) + origin - k)
            for x in d if number else ():
                demand(x + origin - first - number + 1, ">", self.space)
            return self._terms(first, number, self.weight * powers * top / bottom)

        value -= terms(origin, max(shift, 0))
        if self.high is not sp.oo:
            if (missing := _steps(origin + count - self.high)) is None:
                demand(self.high - origin - count, ">=", self.space)
            elif missing > 0:
                demand(self.high + 1 - origin, ">=", self.space)
                value -= terms(self.high + 1, missing)
        return constant * value

    def _moment(
        self,
        r: int,
        a: list[sp.Expr],
        b: list[sp.Expr],
        c: list[sp.Expr],
        d: list[sp.Expr],
        u: sp.Expr,
        v: sp.Expr,
        m: sp.Expr | None,
    ) -> sp.Expr:
        """A factorial moment of a standard series, which is chosen by how many gamma functions of each kind it has.

        It is Σ i·(i − 1)···(i − r + 1) · u^i·v^(m − i)/i! · Γ(a + i)·Γ(b − i)/(Γ(c + i)·Γ(d − i)), where m = d − 1.
        """
        space, gamma, kind = self.space, sp.gamma, tuple(map(len, (a, b, c, d)))
        if kind == (0, 0, 0, 0):  # the exponential series
            return u**r * sp.exp(u)
        if kind == (1, 0, 0, 0):  # the negative binomial series
            self._demand_small(u)
            return gamma(a[0] + r) * u**r * (1 - u) ** (-a[0] - r)
        if kind == (0, 0, 1, 0) and r == 0 and c[0] in (sp.S.Half, 3 * sp.S.Half):  # cosines and sines
            sign = 1 if not find_gap(u, ">=", space, quick=True) else -1
            demand(sign * u, ">=" if c[0] < 1 else ">", space)
            x = 2 * sp.sqrt(sign * u)
            even, odd = (sp.cosh(x), sp.sinh(x)) if sign > 0 else (sp.cos(x), sp.sin(x))
            return (even if c[0] < 1 else odd / x) / gamma(c[0])
        if kind == (0, 0, 0, 1):  # the binomial series
            if m is None:
                self._demand_small(u)
            elif r and find_gap(u + v, "!=", space, quick=True) and not holds(m - r, ">=", space):
                return sp.S.Zero
            return _falling(d[0] - 1, r) * u**r * (u + v) ** (d[0] - 1 - r) / gamma(d[0])
        if kind not in ((1, 1, 0, 1), (0, 0, 1, 2), (2, 0, 1, 0)) or not holds(u - v, "=", space):
            raise Undecided(_UNKNOWN)
        if kind == (2, 0, 1, 0):  # Gauss
            demand(excess := c[0] - a[0] - a[1] - r, ">", space)
            return gamma(a[0] + r) * gamma(a[1] + r) * gamma(excess) / gamma(c[0] - a[0]) / gamma(c[0] - a[1])
        if m is None:
            raise Undecided(_UNKNOWN)
        if kind == (1, 1, 0, 1):  # Chu and Vandermonde
            value = gamma(a[0] + r) * gamma(b[0] - m) * gamma(a[0] + b[0]) / gamma(a[0] + b[0] - m + r)
        else:
            for x in (top := c[0] + m + d[1] - 1 - r, c[0] + d[1] - 1):
                demand(x, ">", space)
            value = gamma(top) * _falling(d[1] - 1, r) / (gamma(d[1]) * gamma(c[0] + m) * gamma(c[0] + d[1] - 1))
        return v**m * _falling(m, r) * value / gamma(m + 1)

    def _rational(self, absolute: bool) -> sp.Expr:
        """The value of a series whose weight has poles, by partial fractions.

        Σ 1/(k + c)^s is a polygamma function, and Σ z^k/k a logarithm.
        """
        k, low, high, space = self.k, self.low, self.high, self.space
        constant, z, _ = self._ratio(low)
        unit = next((sign for sign in (1, -1) if not find_gap(z - sign, "=", space, quick=True)), 0)
        if not unit:
            self._demand_small(z)
        try:
            fractions = sp.Add.make_args(sp.apart(self.weight, k))
        except (sp.PolynomialError, NotImplementedError):
            raise Undecided(_UNKNOWN) from None
        if known_sign(sp.Add(*fractions) - self.weight, space, folded=False) != 0:
            raise Undecided(_UNKNOWN)
        whole = sp.Add(*(part for part in fractions if part.is_polynomial(k)))
        value, residue = sp.S.Zero, sp.S.Zero
        for part in (part for part in fractions if not part.is_polynomial(k)):
            scale, pole = sp.factor(part).as_independent(k, as_Add=False)
            slope, offset = linear(pole.as_base_exp()[0], k)
            order, x = -int(pole.as_base_exp()[1]), low + offset / slope
            for each, relation in ((slope, "!="), (sp.denom(scale), "!="), (x, ">")):
                demand(each, relation, space)
            scale /= slope**order
            if order == 1:
                residue += scale
            if unit == 1:
                value += scale * (_zeta(order, x) - (0 if high is sp.oo else _zeta(order, x + high - low + 1)))
            elif unit == -1 and high is sp.oo:
                value += scale * (_zeta(order, x / 2) - _zeta(order, (x + 1) / 2)) / 2**order
            elif high is sp.oo and order == 1 and (first := _steps(x)) is not None:
                demand(z, "!=", space)
                value -= scale * (sp.log(1 - z) + sp.Add(*(z**j / j for j in range(1, first)))) / z**first
            else:
                raise Undecided(_UNKNOWN)
        if high is sp.oo and unit and (unit == 1 or absolute) and not holds(residue, "=", space):
            raise Undecided("the series does not converge absolutely")
        self.weight = whole
        return constant * value + (self._geometric() if whole != 0 else 0)


def _zeta(order: int, x: sp.Expr) -> sp.Expr:
    """Σ 1/(x + j)^order over j ≥ 0; for order 1, less an infinite constant."""
    return (-1) ** order * sp.polygamma(order - 1, x, evaluate=False) / sp.factorial(order - 1)
