"""The mean of an outcome, which for a density need not be θ."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from budsym.algebra.quadrature import mp, numerical
from budsym.algebra.special import Binomial
from budsym.support.errors import Undecided
from budsym.trials.model.density import QUADRATURE, Density
from budsym.trials.model.model import Model
from budsym.trials.model.scenario import Floats
from budsym.trials.model.symbols import THETA, Y
from budsym.trials.model.totals import totals


def outcome_means(model: Model, theta: Floats) -> Floats:
    """The last axis runs over the arms. NaN where there is no finite mean."""
    means = theta.copy()
    for arm, outcome in enumerate(model.outcomes):
        if outcome.density:
            means[..., arm] = np.vectorize(_mean_of(outcome.density), [float])(theta[..., arm])
    return means


@lru_cache(maxsize=64)
def _mean_of(density: Density) -> Callable[[float], float]:
    compiled = numerical((Y, THETA), [density.formula.replace(Binomial, Binomial.by_gammas)])

    @lru_cache(maxsize=1024)
    def mean(value: float) -> float:
        theta = sp.Rational(repr(float(value)))

        def terms(y: Any) -> tuple[Any, Any]:
            try:
                (mass,) = compiled(y, mp.mpmathify(theta))
            except (ZeroDivisionError, ValueError):  # a pole, which is a single point
                mass = 0
            return mass, y * mass

        with QUADRATURE:
            try:
                return float(totals(terms, density.support, theta, density.jumps)[1])
            except Undecided:
                return np.nan

    return mean
