"""Sampling from the six Morris families, in the coordinates of their base families."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budsym.support.errors import InputError

Floats = NDArray[np.float64]

_VARIANCES: dict[str, Callable[[Any, float], Any]] = {
    "normal": lambda mean, power: np.full_like(mean, power),
    "poisson": lambda mean, power: mean,
    "gamma": lambda mean, power: mean * mean / power,
    "binomial": lambda mean, power: mean * (1 - mean) if power == 1 else mean * (power - mean) / power,
    "negative-binomial": lambda mean, power: mean + mean * mean / power,
    "ghs": lambda mean, power: power + mean * mean / power,
}


@dataclass(frozen=True)
class MorrisLaw:
    """The base family of this kind, to a convolution power, with this mean."""

    kind: str
    power: float
    mean: float

    def variance(self, mean: Any) -> Any:
        return _VARIANCES[self.kind](mean, self.power)

    def draw(self, random: np.random.Generator, count: int) -> Any:
        kind, power, mean = self.kind, self.power, self.mean
        if kind == "normal":
            return random.normal(mean, power**0.5, count)
        if kind == "poisson":
            return random.poisson(mean, count)
        if kind == "gamma":
            return random.gamma(power, mean / power, count)
        if kind == "binomial":
            return random.random(count) < mean if power == 1 else random.binomial(int(power), mean / power, count)
        if kind == "negative-binomial":
            return random.poisson(random.gamma(power, mean / power, count))
        return _ghs_quantile(power, mean)(random.random(count))


@lru_cache(maxsize=256)
def _ghs_quantile(power: float, mean: float) -> Callable[[Floats], Floats]:
    """The density is proportional to exp(ψx)·|Γ((power + ix)/2)|², with mean power·tan ψ (Morris 1982)."""
    from scipy.special import loggamma  # SciPy is slow to load, and only this family needs it
    from scipy.stats.sampling import NumericalInversePolynomial, UNURANError

    psi, spread = np.arctan(mean / power), (power + mean**2 / power) ** 0.5

    def log_density(x: float) -> float:
        return float(psi * x + 2 * loggamma((power + 1j * x) / 2).real)

    candidates = [0.0, *(mean + spread * np.linspace(-1, 1, 41))]
    peak = max(candidates, key=log_density)
    height = log_density(peak)

    class Standardised:
        def pdf(self, z: float) -> float:
            return float(np.exp(log_density(peak + spread * z) - height))

    try:
        inverse = NumericalInversePolynomial(Standardised(), center=0.0)
    except UNURANError:
        raise InputError(f"theta: a GHS law with shape {power:g} and mean {mean:g} is too skewed to sample") from None
    return lambda uniform: peak + spread * inverse.ppf(np.maximum(uniform, 1e-17))
