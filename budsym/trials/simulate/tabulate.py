"""A density family as the tables that a grid posterior works from."""

import math
from itertools import pairwise, starmap

import numpy as np
import sympy as sp

from budsym.algebra.space import REAL, Range
from budsym.algebra.special import Binomial
from budsym.language.printing.layout import to_term
from budsym.language.terms import Apply, Term, call
from budsym.support.errors import InputError
from budsym.trials.model.density import Density
from budsym.trials.model.symbols import Y
from budsym.trials.model.totals import is_discrete, whole_ends
from budsym.trials.simulate.grid import GridArm, evaluated
from budsym.trials.simulate.laws import Floats

MAX_GRID = 4_000
_MIN_GRID = 100
_NODE_COUNTS = (40, 64, 100, 160, 256, 400, 640, 1024)
_GOOD_MASS, _USABLE_MASS = 1e-6, 1e-3
_FINE = 40_001
_LINE = np.linspace(-7, 7, _FINE)
_TAIL = 1e-9
_REACHES = tuple(2**power for power in range(4, 14))

Place = tuple[float, float]  # the centre and the scale of the nodes, where the support is the whole line
Stretches = dict[Range, tuple[float, float]]
_UNMOVED = (0.0, 1.0)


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
    discrete = is_discrete(density.support)
    formula = _without_overflow(density.formula) if discrete else to_term(density.formula)
    if discrete:
        y, masses = _counts(density, formula, np.append(thetas, theta))
        outcomes, masses, cumulative = y, masses[:-1], np.cumsum(masses[-1])
    else:
        y, masses = _quadrature(density, formula, thetas)
        outcomes, cumulative = _distribution(density, formula, theta)
    information = (masses[:, : len(y)] * evaluated(to_term(density.score), thetas[:, None], y) ** 2).sum(axis=1)
    return GridArm(formula, weight, thetas, information, masses, cumulative, outcomes, discrete)


def _without_overflow(formula: sp.Expr) -> Term:
    """Powers and factorials of a count pass the largest double long before their ratio does."""
    in_gammas = formula.replace(Binomial, Binomial.by_gammas).replace(sp.factorial, lambda x: sp.gamma(x + 1))
    logs, rest = [], []
    for factor in sp.Mul.make_args(in_gammas):
        base, exponent = factor.as_base_exp()
        is_power = base is sp.E or (exponent.has(Y) and not base.has(Y) and not base.is_negative)
        if base.func is sp.gamma or is_power:
            logs.append(exponent * (sp.loggamma(*base.args, evaluate=False) if base.func is sp.gamma else sp.log(base)))
        else:
            rest.append(factor)
    return Apply("mul", (call("exp", to_term(sp.Add(*logs))), to_term(sp.Mul(*rest))))


def _counts(density: Density, formula: Term, thetas: Floats) -> tuple[Floats, Floats]:
    """The outcomes that hold the mass at every θ, and their probabilities."""
    low, high = map(float, whole_ends(density.support))
    centre = min(max(0, low), high)
    for reach in _REACHES:
        y = np.arange(max(centre - reach, low), min(centre + reach, high) + 1)
        y = np.array(density.support.values, float) if density.support.values else y
        masses = evaluated(formula, thetas[:, None], y)
        errors = abs(masses.sum(axis=1) - 1)
        if errors.max() < _TAIL:
            break
    if not errors.max() < _GOOD_MASS:
        raise InputError(
            f"at theta = {thetas[errors.argmax()]:.4g} the density does not sum to 1 over {len(y):,} outcomes; "
            "check it there, or narrow the family's theta_range"
        )
    return y, masses / masses.sum(axis=1, keepdims=True)


def _masses(piece: Range, formula: Term, thetas: Floats, nodes: Floats, place: Place) -> tuple[Floats, Floats]:
    """The outcomes at these nodes, and the trapezoid rule's mass at each for each θ.

    The nodes lie on a line that is mapped to the support double-exponentially, which tames singular ends.
    """
    low, high = float(piece.low), float(piece.high)
    s = np.sinh(nodes)
    if math.isinf(low) and math.isinf(high):
        y, slope = place[0] + place[1] * np.sinh(s), place[1] * np.cosh(s)
    elif math.isinf(high):
        y, slope = low + np.exp(s), np.exp(s)
    elif math.isinf(low):
        y, slope = high - np.exp(-s), np.exp(-s)
    else:
        y, slope = low + (high - low) / (1 + np.exp(-s)), (high - low) / (2 * np.cosh(s / 2)) ** 2
    return y, evaluated(formula, thetas[:, None], y) * slope * np.cosh(nodes) * (nodes[1] - nodes[0])


def _stretches(density: Density, formula: Term, thetas: Floats, place: Place) -> Stretches:
    """For each piece of the support between jumps, the stretch of the line that holds these laws' mass."""
    found = {}
    for piece in starmap(Range, pairwise([density.support.low, *density.jumps, density.support.high])):
        total = np.cumsum(_masses(piece, formula, thetas, _LINE, place)[1].sum(axis=0))
        if total[-1] > 2 * _TAIL:
            first, last = np.searchsorted(total, [_TAIL, total[-1] - _TAIL])
            found[piece] = _LINE[max(first - 1, 0)], _LINE[min(last + 1, _FINE - 1)]
    return found or {density.support: (_LINE[0], _LINE[-1])}  # the caller sees that mass is missing


def _rule(stretches: Stretches, formula: Term, thetas: Floats, count: int, place: Place) -> tuple[Floats, Floats]:
    """Outcomes and masses, from this many evenly spaced nodes in each stretch."""
    parts = [_masses(piece, formula, thetas, np.linspace(*ends, count), place) for piece, ends in stretches.items()]
    return np.hstack([y for y, _ in parts]), np.hstack([masses for _, masses in parts])


def _distribution(density: Density, formula: Term, theta: float) -> tuple[Floats, Floats]:
    """Outcomes, and the true distribution function at them."""
    true = np.array([theta])
    outcomes, (cells,) = _rule(_stretches(density, formula, true, _UNMOVED), formula, true, _FINE, _UNMOVED)
    if not abs(cells.sum() - 1) < _USABLE_MASS:
        raise InputError(f"theta: at {theta:g} the outcomes crowd too closely for floating point to draw them")
    held = (outcomes > float(density.support.low)) & (outcomes < float(density.support.high))
    return outcomes[held], ((np.cumsum(cells) - cells / 2) / cells.sum())[held]


def _quadrature(density: Density, formula: Term, thetas: Floats) -> tuple[Floats, Floats]:
    """The shortest rule that integrates the density to one at every θ."""
    some = thetas[np.linspace(0, len(thetas) - 1, 9).astype(int)]
    y, fine = _masses(density.support, formula, some, _LINE, _UNMOVED)
    places = [_UNMOVED]
    if density.support == REAL:  # laws that lie far apart need nodes that are spread as widely
        quartiles = np.interp([0.25, 0.5, 0.75], np.cumsum(fine.mean(axis=0)), y)
        places.append((quartiles[1], quartiles[2] - quartiles[0]))
    for place in places:
        stretches = _stretches(density, formula, some, place)
        for count in _NODE_COUNTS:
            y, masses = _rule(stretches, formula, thetas, count, place)
            errors = abs(masses.sum(axis=1) - 1)
            if errors.max() < _GOOD_MASS:
                break
        if errors.max() < _USABLE_MASS:
            return y, masses / masses.sum(axis=1, keepdims=True)
    # Mass that is nearer an end of the support than a double can be counts as one more outcome.
    inside = np.flatnonzero((y > float(density.support.low)) & (y < float(density.support.high)))
    missing = 1 - masses.sum(axis=1)
    lost = (missing > 0) & (masses[:, inside[[0, -1]]].max(axis=1) > _GOOD_MASS * missing)
    if density.support == REAL or not (lost | (errors < _USABLE_MASS)).all():
        raise InputError(
            f"the density cannot be integrated on a grid at theta = {thetas[(errors * ~lost).argmax()]:.4g}; "
            "check it there, or narrow the family's theta_range"
        )
    masses = np.column_stack([masses, missing * lost])
    return y, masses / masses.sum(axis=1, keepdims=True)
