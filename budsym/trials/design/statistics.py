"""A statistic's limit, gradient and variance in numbers, by the delta method."""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from budsym.algebra.derivative import derivative, smoothness
from budsym.trials.derive.equilibrium import JUMPS, NO_LIMIT
from budsym.trials.derive.scenarios import tree_of
from budsym.trials.design.any_rule import LimitLaw
from budsym.trials.model.arm_arrays import value_of
from budsym.trials.model.scenario import Floats
from budsym.trials.model.scores import MEAN, SHARE
from budsym.trials.model.statistics import PROBABILITY, RANDOM, Statistic

_ROUNDING, _ROUNDING_OF_A_MEAN = 1e-12, 2e-15
_NEAR, _FAR = 1e-10, 1e-5


def _at_the_limit(law: LimitLaw) -> dict[str, Any]:
    s, values = law.scenarios, dict(law.scenarios.free)
    for arm, (rho, theta) in enumerate(zip(law.rho, s.theta, strict=True)):
        stems = {
            SHARE: rho,
            PROBABILITY: rho,
            "rho": rho,
            MEAN: theta,
            "theta": theta,
            "sigma": law.variances[arm] ** 0.5,
        }
        values |= {f"{stem}_{arm}": value for stem, value in stems.items()}
        values |= {f"V_{arm}" + "'" * order: partial(s.variance, arm, order=order) for order in (0, 1)}
    return values


def _sum(*terms: Floats) -> Floats:
    """Zero where the terms cancel to within rounding."""
    total = np.sum(terms, axis=0)
    return np.where(abs(total) <= _ROUNDING * np.sum(np.abs(terms), axis=0), 0, total)


def _product(rows: Floats, matrices: Floats) -> Floats:
    """A zero weight ignores an entry that has no value."""
    return _sum(*np.where(rows[..., None] == 0, 0, rows[..., None] * matrices).swapaxes(0, 1))


def _jumps(statistic: Statistic, centre: dict[str, Any], names: list[str]) -> Any:
    """Whether a far smaller move, of one variable or of all, changes the value almost as much."""
    limit, jumps = value_of(statistic.term, centre), np.False_

    def change(direction: Floats, size: float) -> Any:
        steps = zip(names, direction * size, strict=True)
        moved = {name: centre[name] + step * (abs(centre[name]) + (centre[name] == 0)) for name, step in steps}
        return abs(value_of(statistic.term, centre | moved) - limit)

    count = len(names)
    directions = np.vstack([np.eye(count), np.ones(count), (-1.0) ** np.arange(count)])
    for direction in (*directions, *-directions):
        near = change(direction, _NEAR)
        jumps = jumps | (near > np.maximum(change(direction, _FAR) / 2, _ROUNDING * abs(limit)))
    return jumps


def delta_method(statistic: Statistic, law: LimitLaw) -> dict[str, Any]:
    """Each value is by scenario. A statistic with a kink at its limit has that limit, and NaN for the rest."""
    s, centre = law.scenarios, _at_the_limit(law)
    variables = [(stem, arm, symbol) for stem in RANDOM for arm, symbol in statistic.variables(stem).items()]

    def value(formula: sp.Expr) -> Floats:
        """Zero if rounding in the limit could change its sign."""
        term = tree_of(formula)
        found = value_of(term, centre) + np.zeros(s.count)
        for name in term.names() & {symbol.name for *_, symbol in variables}:
            size = _ROUNDING_OF_A_MEAN if name.startswith(MEAN) else _ROUNDING
            up, down = (value_of(term, centre | {name: centre[name] * (1 + step)}) for step in (size, -size))
            found = np.where(abs(found) < np.maximum(abs(up - found), abs(down - found)), 0, found)
        return found

    limit = value_of(statistic.term, centre) + np.zeros(s.count)
    smooth = np.isfinite(limit)
    for condition in smoothness(statistic.formula):
        if condition.expression.has(*(symbol for *_, symbol in variables)):
            smooth &= abs(value(condition.expression)) > 0
    exists = np.isfinite(limit) & (law.found.status != NO_LIMIT)
    if not smooth.all():
        exists &= smooth | ~_jumps(statistic, centre, [symbol.name for *_, symbol in variables])
    if statistic.variables(PROBABILITY):  # where the rule jumps, they keep jumping
        exists &= np.array(law.found.cause, object) != JUMPS
    smooth &= exists
    slopes = {stem: np.zeros((s.count, s.arms)) for stem in RANDOM}
    for stem, arm, symbol in variables:
        slopes[stem][:, arm] = np.where(smooth, value(derivative(statistic.formula, symbol)), np.nan)
    both = _sum(slopes[SHARE], slopes[PROBABILITY])
    on_estimates = _sum(slopes[MEAN], _product(both, law.gradient))
    on_residual = _sum(*map(_product, (slopes[SHARE], slopes[PROBABILITY]), law.loadings))
    variance = (on_estimates**2 * law.eta).sum(axis=1) + (_product(on_residual, law.residual) * on_residual).sum(axis=1)
    if both.any() and s.model.is_bud:
        variance += (_product(both, law.from_curvature) * both).sum(axis=1)
    # Without a limit law for the shares, a term of second order in them need not be small.
    if any(stem != MEAN for stem, *_ in variables):
        variance[np.isnan(law.residual).any(axis=(1, 2))] = np.nan
    return {
        "limit": np.where(exists, limit, np.nan),
        "gradient": {symbol.name: slopes[stem][:, arm] for stem, arm, symbol in variables},
        "variance": np.where(smooth, variance, np.nan),
        "smooth": smooth,
    }
