"""A model's rule and family in floating point, for many scenarios at once."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from budsym.language.printing.layout import to_term
from budsym.language.terms import Term
from budsym.trials.model.arm_arrays import OWN, value_of
from budsym.trials.model.model import Model
from budsym.trials.model.scenario import Floats
from budsym.trials.model.scores import MEAN, OBSERVED, SHARE, TARGET
from budsym.trials.model.symbols import THETA

tree_of: Callable[[sp.Expr], Term] = lru_cache(maxsize=4096)(to_term)


class Scenarios:
    """Arrays run over the arms, then over trial values of the shares, and then over the scenarios.

    `theta` is by arm and scenario. `free` has h and the model's other symbols, each by scenario.
    """

    def __init__(self, model: Model, theta: Floats, free: Mapping[str, Any]) -> None:
        self.model, self.rule, self.theta, self.free = model, model.scores, theta, free
        self.arms, self.count = theta.shape

    def by_arm(self, value: Any, points: int = 1) -> Floats:
        return np.broadcast_to(value, (self.arms, points, self.count))

    def _column(self, items: tuple[sp.Expr, ...]) -> Floats:
        return np.array([np.broadcast_to(value_of(tree_of(item), self.free), (1, self.count)) for item in items])

    def variance(self, arm: int, mean: Any, order: int = 0) -> Floats:
        """V, or with order 1 its slope."""
        outcome = self.model.outcomes[arm]
        if outcome.density is None:
            assert outcome.variance is not None
            formula = _slope(outcome.variance) if order else outcome.variance
            return value_of(tree_of(formula), {**self.free, THETA.name: mean}) + 0 * mean
        information = self.of_density(arm, mean, "information")
        return -self.of_density(arm, mean, "information_slope") / information**2 if order else 1 / information

    def of_density(self, arm: int, mean: Any, quantity: str) -> Floats:
        density = self.model.outcomes[arm].density
        assert density is not None

        def at(*numbers: float) -> float:
            if not float(density.theta_range.low) < numbers[0] < float(density.theta_range.high):
                return np.nan
            theta, *values = (sp.Rational(repr(float(number))) for number in numbers)
            return float(getattr(density.at(dict(zip(density.symbols, values, strict=True))), quantity)(theta))

        return np.vectorize(at, [float])(mean, *(self.free[symbol.name] for symbol in density.symbols))

    def _variances(self, order: int, means: Any) -> Floats:
        return np.array([self.variance(arm, row, order) for arm, row in enumerate(self.by_arm(means))])

    @cached_property
    def values(self) -> dict[str, Any]:
        """What a score names, other than the shares, when the estimates are the true means."""
        given = dict(self.model.values)
        values = {symbol.name: self._column(given[symbol.name]) for symbol, _ in self.rule.parameters}
        known: dict[str, Any] = {"h": self.free.get("h"), "K": np.float64(self.arms), OBSERVED + OWN: np.float64(1)}
        known |= {"w_a": self._column(self.model.weights), MEAN + OWN: self.theta[:, None]}
        return self.with_target(
            known | values | {"V_a" + "'" * order: partial(self._variances, order) for order in (0, 1)}
        )

    def with_target(self, values: dict[str, Any]) -> dict[str, Any]:
        if self.rule.target is None:
            return values
        weights = self.by_arm(value_of(self.rule.target, values))
        return values | {TARGET + OWN: np.where(weights >= 0, weights, np.nan) / weights.sum(axis=0)}

    def scores(self, shares: Floats, values: Mapping[str, Any] | None = None) -> Floats:
        found = value_of(self.rule.score, {**(values or self.values), SHARE + OWN: shares})
        return self.by_arm(found, shares.shape[1])

    def matrix(self, pair: tuple[sp.Expr, sp.Expr], rho: Floats) -> Floats:
        """Each arm's slope in each arm's quantity, by scenario, row and column."""
        values = self.values | {SHARE + OWN: rho[:, None]}
        own, other = (self.by_arm(value_of(tree_of(slope), values))[:, 0].T[..., None] for slope in pair)
        return own * np.eye(self.arms) + other * np.eye(self.arms)[::-1]


@lru_cache(maxsize=256)
def _slope(variance: sp.Expr) -> sp.Expr:
    return sp.expand(variance.diff(THETA))


def multinomial(shares: Floats) -> Floats:
    """diag(ρ) − ρρ′ by scenario, which is also the derivative of a normalised vector in its logarithms."""
    rows, apart = shares.T[..., None], 1 - np.eye(len(shares))
    matrix = -rows * rows.swapaxes(1, 2) * apart
    return matrix - matrix.sum(axis=2, keepdims=True) * (1 - apart)
