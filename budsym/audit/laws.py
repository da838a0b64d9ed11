"""The audit's own table of densities, in floating point. A variable is `shift + scale*z` for a standard z."""

import cmath
from collections.abc import Callable, Mapping
from math import atan, cos, exp, fsum, inf, lgamma, log, log1p, pi, sqrt, tan
from typing import NamedTuple

from budsym.audit.rough import EPSILON, Blurred, Rough

Terms = tuple[float, ...]


class NumericLaw(NamedTuple):
    """A law with numbers for its parameters: that of `shift + scale*z`, where z lies from `low` to `high`.

    `terms` is given z and its distance from `high`, and its results add up to the logarithm of z's density. Laws with
    one `key` have the same z. `centre` and `spread` say roughly where its mass is.
    """

    key: object
    terms: Callable[[float, float], Terms]
    low: float = -inf
    high: float = inf
    centre: float = 0.0
    spread: float = 1.0
    whole: bool = False
    shift: float = 0.0
    scale: float = 1.0

    def moved(self, shift: float, scale: float) -> "NumericLaw":
        """The law of shift + scale·X."""
        return self._replace(shift=shift + scale * self.shift, scale=scale * self.scale)

    def log_density(self, z: float, gap: float) -> Rough:
        """The log density of the standard variable at z, which is `gap` below its upper end."""
        terms = self.terms(z, gap)
        return (-inf, 0.0) if -inf in terms else (fsum(terms), 4 * EPSILON * (1 + sum(map(abs, terms))))

    def value(self, z: float) -> Rough:
        """The outcome for which the standard variable is z."""
        exact = self.whole and self.shift % 1 == self.scale % 1 == 0
        return self.shift + self.scale * z, 0.0 if exact else 4 * EPSILON * (abs(self.shift) + abs(self.scale * z))

    def log_likelihood(self, x: Rough) -> Rough:
        """The log density of the outcome x, which is −∞ outside the support."""
        z = (x[0] - self.shift) / self.scale
        blur = (x[1] + 2 * EPSILON * (abs(x[0]) + abs(self.shift))) / abs(self.scale)
        if self.whole:
            possible = abs(z - round(z)) <= 4 * blur and self.low <= round(z) <= self.high
            return self.log_density(round(z), self.high - round(z)) if possible else (-inf, 0.0)
        if not (self.low < z - blur and z + blur < self.high):
            return -inf, 0.0
        (value, error), (beside, _) = (self.log_density(place, self.high - place) for place in (z, z + blur))
        return value - log(abs(self.scale)), error + abs(beside - value) + EPSILON * abs(log(abs(self.scale)))


def _require(*conditions: bool) -> None:
    if not all(conditions):
        raise Blurred("a law's parameter is outside its range")


def _times_log(count: float, x: float) -> float:
    """count·log(x), with 0·log(0) taken as 0."""
    return count * log(x) if x > 0 else -inf if count else 0.0


def _log_beta(a: float, b: float) -> Terms:
    """Terms that add up to −log B(a, b)."""
    return lgamma(a + b), -lgamma(a), -lgamma(b)


def _log_gamma_modulus(x: float, y: float) -> float:
    """log |gamma(x + iy)|^2, by Stirling's series at a shifted place."""
    w = complex(x + 16, y)
    series = 1 / (12 * w) * (1 - (1 - (2 / 7 - (3 / 14 - 10 / 33 / w / w) / w / w) / w / w) / (30 * w * w))
    stirling = (w - 0.5) * cmath.log(w) - w + log(2 * pi) / 2 + series
    return 2 * (stirling.real - sum(log(abs(complex(x + k, y))) for k in range(16)))


def _binomial(size: float, p: float) -> NumericLaw:
    n = round(size)
    _require(abs(size - n) < 1e-13 * (1 + n), n >= 0, 0 <= p <= 1 + 4 * EPSILON)

    def terms(z: float, gap: float) -> Terms:
        return lgamma(n + 1), -lgamma(z + 1), -lgamma(gap + 1), _times_log(z, p), _times_log(gap, 1 - p)

    return NumericLaw(("binomial", n, p), terms, 0, n, round(n * p), sqrt(abs(n * p * (1 - p))), True)


def _poisson(rate: float) -> NumericLaw:
    _require(rate >= 0)

    def terms(z: float, gap: float) -> Terms:
        return _times_log(z, rate), -rate, -lgamma(z + 1)

    return NumericLaw(("poisson", rate), terms, 0, inf, round(rate), sqrt(rate), True)


def _negative_binomial(size: float, p: float) -> NumericLaw:
    _require(size > 0, 0 < p <= 1)

    def terms(z: float, gap: float) -> Terms:
        return lgamma(size + z), -lgamma(size), -lgamma(z + 1), size * log(p), _times_log(z, 1 - p)

    return NumericLaw(("pascal", size, p), terms, 0, inf, round(size * (1 - p) / p), sqrt(size * (1 - p)) / p, True)


def _discrete_uniform(low: float, high: float) -> NumericLaw:
    _require(low % 1 == high % 1 == 0, (n := high - low) >= 0)
    return NumericLaw(("discrete", n), lambda z, gap: (-log(n + 1),), 0, n, n // 2, n / 3, True, low)


def _located(key: str, terms: Callable[[float, float], Terms], location: float, scale: float) -> NumericLaw:
    """The law of location + scale·z, for a z on the whole line with this log density."""
    _require(scale > 0)
    return NumericLaw(key, terms, shift=location, scale=scale)


def _normal(mean: float, variance: float) -> NumericLaw:
    return _located("normal", lambda z, gap: (-z * z / 2, -log(2 * pi) / 2), mean, sqrt(max(variance, 0)))


def _gamma(shape: float, rate: float) -> NumericLaw:
    _require(shape > 0, rate > 0)
    law = NumericLaw(("gamma", shape), lambda z, gap: ((shape - 1) * log(z), -z, -lgamma(shape)), 0, inf, shape)
    return law._replace(spread=sqrt(1 + shape), scale=1 / rate)


def _inverse_gamma(shape: float, scale: float) -> NumericLaw:
    _require(shape > 0, scale > 0)
    law = NumericLaw(
        ("inverse", shape), lambda z, gap: (-(shape + 1) * log(z), -1 / z, -lgamma(shape)), 0, inf, 1 / shape
    )
    return law._replace(spread=1 / shape / sqrt(1 + shape), scale=scale)


def _beta(a: float, b: float) -> NumericLaw:
    _require(a > 0, b > 0)
    constant, spread = _log_beta(a, b), sqrt(a * b / (a + b + 1)) / (a + b)
    return NumericLaw(
        ("beta", a, b), lambda z, gap: ((a - 1) * log(z), (b - 1) * log(gap), *constant), 0, 1, a / (a + b), spread
    )


def _uniform(low: float, high: float) -> NumericLaw:
    _require(low < high)
    return _beta(1, 1).moved(low, high - low)


def _log_normal(mean: float, variance: float) -> NumericLaw:
    _require(variance > 0)

    def terms(z: float, gap: float) -> Terms:
        return -(log(z) ** 2) / (2 * variance), -log(z), -log(2 * pi * variance) / 2

    return NumericLaw(("log-normal", variance), terms, 0, inf, 1, sqrt(variance), scale=exp(mean))


def _pearson(power: float, tilt: float) -> NumericLaw:
    """Pearson's law of type IV, whose density is proportional to exp(tilt*atan(z))/(1 + z^2)^power."""
    _require(power > 0.5)
    constant = (_log_gamma_modulus(power, tilt / 2), -2 * lgamma(power), *_log_beta(power - 0.5, 0.5), 60.0, -60.0)
    law = NumericLaw(("pearson", power, tilt), lambda z, gap: (tilt * atan(z), -power * log1p(z * z), *constant))
    return law._replace(centre=(mode := tilt / (2 * power)), spread=sqrt((1 + mode * mode) / power))


def _ghs(shape: float, angle: float) -> NumericLaw:
    """The generalised hyperbolic secant law."""
    _require(shape > 0, abs(angle) < pi / 2)
    constant = ((shape - 2) * log(2), -log(pi), -lgamma(shape), shape * log(cos(angle)), 60.0, -60.0)
    law = NumericLaw(("ghs", shape, angle), lambda z, gap: (_log_gamma_modulus(shape / 2, z / 2), angle * z, *constant))
    return law._replace(centre=shape * tan(angle), spread=sqrt(shape) / cos(angle))


def _normal_form(mean: float, v_0: float, v_1: float, v_2: float) -> tuple[str, float, float]:
    """Morris's type, and the origin and unit in which the variance function is the standard one of that type."""
    square = v_1 * v_1 - 4 * v_0 * v_2
    if v_2 == 0:
        return ("poisson", -v_0 / v_1, v_1) if v_1 else ("normal", 0, 1)
    vertex = -v_1 / (2 * v_2)
    if abs(square) <= 8 * EPSILON * v_1 * v_1:
        return "gamma", vertex, 1
    _require(v_2 > 0 or square > 0, abs(square) > 1e-3 * v_1 * v_1)
    if square < 0:
        return "ghs", vertex, sqrt(-square) / 2
    slope = sqrt(square) if v_2 < 0 or mean > vertex else -sqrt(square)
    return "binomial" if v_2 < 0 else "pascal", (slope - v_1) / (2 * v_2), slope


def _nef(mean: float, v_0: float, v_1: float, v_2: float) -> NumericLaw:
    """The natural exponential family with the variance function v_0 + v_1·mean + v_2·mean², at this mean."""
    kind, origin, unit = _normal_form(mean, v_0, v_1, v_2)
    m = (mean - origin) / unit
    standard = {
        "normal": lambda: _normal(m, v_0),
        "poisson": lambda: _poisson(m),
        "gamma": lambda: _gamma(1 / v_2, 1 / v_2).moved(0, m),
        "binomial": lambda: _binomial(-1 / v_2, -v_2 * m),
        "pascal": lambda: _negative_binomial(1 / v_2, 1 / (1 + v_2 * abs(m)) if m >= 0 else 0),
        "ghs": lambda: _ghs(1 / v_2, atan(v_2 * m)),
    }
    return standard[kind]().moved(origin, unit)


def _beta_prime(a: float, b: float) -> NumericLaw:
    _require(a > 0, b > 0)
    constant = _log_beta(a, b)
    law = NumericLaw(("prime", a, b), lambda z, gap: ((a - 1) * log(z), -(a + b) * log1p(z), *constant), 0, inf, a / b)
    return law._replace(spread=a / b * sqrt(1 / a + 1 / b))


def _conjugate(mean: float, size: float, v_0: float, v_1: float, v_2: float) -> NumericLaw:
    """The conjugate prior for the mean of that family, worth `size` observations."""
    _require(size > 0)
    kind, origin, unit = _normal_form(mean, v_0, v_1, v_2)
    m = (mean - origin) / unit
    standard = {
        "normal": lambda: _normal(m, v_0 / size),
        "poisson": lambda: _gamma(size * m, size),
        "gamma": lambda: _inverse_gamma(size / v_2 + 1, size / v_2).moved(0, m),
        "binomial": lambda: _beta(size * m, size * (-1 / v_2 - m)).moved(0, -1 / v_2),
        "pascal": lambda: _beta_prime(size * m, size / v_2 + 1).moved(0, 1 / v_2),
        "ghs": lambda: _pearson(size / (2 * v_2) + 1, size * m).moved(0, 1 / v_2),
    }
    return standard[kind]().moved(origin, unit)


def on_interval(terms: Callable[[float, float], Terms], low: float, high: float) -> NumericLaw:
    """A law of which nothing is known but its density."""
    _require(low < high)
    if high - low < inf:
        return NumericLaw(terms, terms, low, high, (low + high) / 2, (high - low) / 4)
    return NumericLaw(terms, terms, low, high, low + 1 if low > -inf else min(high - 1, 0))


LAWS: Mapping[str, Callable[..., NumericLaw]] = {
    "bernoulli": lambda p: _binomial(1, p),
    "binomial": _binomial,
    "poisson": _poisson,
    "geometric": lambda p, start: _negative_binomial(1, p).moved(start, 1),
    "negative_binomial": _negative_binomial,
    "negative_binomial_trials": lambda size, p: _negative_binomial(size, p).moved(size, 1),
    "discrete_uniform": _discrete_uniform,
    "normal": _normal,
    "exponential": lambda rate: _gamma(1, rate),
    "gamma": _gamma,
    "inverse_gamma": _inverse_gamma,
    "chi_square": lambda df: _gamma(df / 2, 0.5),
    "beta": _beta,
    "uniform": _uniform,
    "log_normal": _log_normal,
    "student_t": lambda df: _pearson((df + 1) / 2, 0).moved(0, sqrt(df)),
    "cauchy": lambda location, scale: _located("cauchy", lambda z, gap: (-log(pi), -log1p(z * z)), location, scale),
    "laplace": lambda location, scale: _located("laplace", lambda z, gap: (-log(2), -abs(z)), location, scale),
    "ghs": _ghs,
    "nef": _nef,
    "conjugate": _conjugate,
}
