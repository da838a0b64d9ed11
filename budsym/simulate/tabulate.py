"""A density family as the tables that a grid posterior works from."""

import math

import numpy as np
import sympy as sp

from budsym.errors import InputError
from budsym.formula.printing.layout import to_tree
from budsym.formula.tree import Node
from budsym.model.density import Density
from budsym.simulate.grid import GridArm, evaluated
from budsym.simulate.laws import Floats

MAX_GRID = 4_000
_MIN_GRID = 100
_NODE_COUNTS = (40, 64, 100, 160, 256, 400, 640, 1024)
_GOOD_MASS, _USABLE_MASS = 1e-6, 1e-3
_FINE = 40_001
_TAIL = 1e-9


def grid_arm(density: Density, theta: float, weight: float, patients: int) -> GridArm:
    low, high = float(density.theta_range.low), float(density.theta_range.high)
    if math.isinf(high - low):
        raise InputError("theta_range must be bounded to simulate, since the prior is uniform on it")
    # With steps no wider than the last posterior's standard deviation, sums over the grid are exact to 1e-8.
    count = math.ceil((high - low) * math.sqrt(patients * float(density.information(sp.Rational(repr(theta))))))
    if count > MAX_GRID:
        raise InputError(
            f"n: the posterior would need {count:,} grid points, and the limit is {MAX_GRID:,}; "
            "narrow the family's theta_range or lower n"
        )
    count = max(count, _MIN_GRID)
    thetas = low + (high - low) * (np.arange(count) + 0.5) / count
    formula = to_tree(density.formula)
    y, masses = _quadrature(density, formula, thetas)
    information = (masses * evaluated(to_tree(density.score), thetas[:, None], y) ** 2).sum(axis=1)
    outcomes, (cells,) = _masses(density, formula, np.array([theta]), _nodes(density, formula, [theta], _FINE))
    cumulative = (np.cumsum(cells) - cells / 2) / cells.sum()
    return GridArm(formula, weight, thetas, information, masses, cumulative, outcomes)


def _masses(density: Density, formula: Node, thetas: Floats, nodes: Floats) -> tuple[Floats, Floats]:
    """The outcomes at these nodes, and the trapezoid rule's mass at each for each θ.

    The nodes lie on a line that is mapped to the support double-exponentially, which tames singular ends.
    """
    low, high = float(density.support.low), float(density.support.high)
    s = np.sinh(nodes)
    if math.isinf(low) and math.isinf(high):
        y, slope = np.sinh(s), np.cosh(s)
    elif math.isinf(high):
        y, slope = low + np.exp(s), np.exp(s)
    elif math.isinf(low):
        y, slope = high - np.exp(-s), np.exp(-s)
    else:
        y, slope = low + (high - low) / (1 + np.exp(-s)), (high - low) / (2 * np.cosh(s / 2)) ** 2
    return y, evaluated(formula, thetas[:, None], y) * slope * np.cosh(nodes) * (nodes[1] - nodes[0])


def _nodes(density: Density, formula: Node, thetas: "Floats | list[float]", count: int) -> Floats:
    """Evenly spaced over the stretch of the line that holds these laws' mass."""
    line = np.linspace(-7, 7, _FINE)
    total = np.cumsum(_masses(density, formula, np.asarray(thetas), line)[1].sum(axis=0))
    first, last = np.searchsorted(total, [_TAIL, total[-1] - _TAIL])
    return np.linspace(line[max(first - 1, 0)], line[min(last + 1, _FINE - 1)], count)


def _quadrature(density: Density, formula: Node, thetas: Floats) -> tuple[Floats, Floats]:
    """The shortest rule that integrates the density to one at every θ."""
    ends = _nodes(density, formula, thetas[np.linspace(0, len(thetas) - 1, 9).astype(int)], 2)
    for count in _NODE_COUNTS:
        y, masses = _masses(density, formula, thetas, np.linspace(ends[0], ends[1], count))
        errors = abs(masses.sum(axis=1) - 1)
        if errors.max() < _GOOD_MASS:
            break
    if not errors.max() < _USABLE_MASS:
        raise InputError(
            f"the density cannot be integrated on a grid at theta = {thetas[errors.argmax()]:.4g}; "
            "check it there, or narrow the family's theta_range"
        )
    return y, masses / masses.sum(axis=1, keepdims=True)
