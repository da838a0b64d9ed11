"""Generated code against mpmath over the whole domain."""

import itertools
from fractions import Fraction

import numpy as np
from reference import bernoulli_drift, two_arm_outputs

from budsym import Family, Model

_SIZES = [1e-40, 3e-17, 1e-3, 0.7, 12.0, 2e15, 1e40]
_TUNING = [0, 1e-12, 0.3, 5, 50, 1e6]


def _positive(random, count):
    return np.append(_SIZES, 10 ** random.uniform(-40, 40, count))


def _real(random, count):
    return _positive(random, count) * random.choice([-1, 1], count + len(_SIZES))


def _between(low, high):
    def draw(random, count):
        gaps = np.append([1e-40, 1e-30, 1e-15, 0.2, 0.5, 0.4999999], 10 ** random.uniform(-17, 0, count + 1))
        near_top = np.minimum(high - (high - low) * gaps, high - 1e-15 * high)
        means = np.where(random.random(len(gaps)) < 0.4, near_top, low + (high - low) * gaps)
        return np.maximum(means, max(low * (1 + 1e-15), 1e-40))

    return draw


def _shifted(variance):
    return lambda: Model(Family.from_variance("shifted", variance))


# By name: the model, its free parameters' values, each arm's (v_0, v_1, v_2), and how to draw means.
CASES = {
    "bernoulli": (lambda: Model("bernoulli"), (), ["0 1 -1"], _between(0, 1)),
    "binomial": (lambda: Model("binomial"), (7,), ["0 1 -1/7"], _between(0, 7)),
    "binomial of size 3": (lambda: Model("binomial", {"size": 3}), (), ["0 1 -1/3"], _between(0, 3)),
    "normal": (lambda: Model("normal"), (2.0**-100, 3), [f"1/{2**100} 0 0", "3 0 0"], _real),
    "poisson": (lambda: Model("poisson"), (), ["0 1 0"], _positive),
    "exponential": (lambda: Model("exponential"), (), ["0 0 1"], _positive),
    "gamma": (lambda: Model("gamma"), (2.5,), ["0 0 2/5"], _positive),
    "gamma by arm": (
        lambda: Model("gamma", {"shape": ("a", "b")}),
        (2.0**-20, 3),
        [f"0 0 {2**20}", "0 0 1/3"],
        _positive,
    ),
    "geometric": (lambda: Model("geometric"), (), ["0 1 1"], _positive),
    "negative-binomial": (lambda: Model("negative-binomial"), (3,), ["0 1 1/3"], _positive),
    "ghs": (lambda: Model("ghs"), (3,), ["3 0 1/3"], _real),
    "qvf": (lambda: Model("qvf"), (0, 1, -1), ["0 1 -1"], _between(0, 1)),
    "ends that are no doubles": (_shifted("(theta - 0.1)*(0.7 - theta)"), (), ["-7/100 4/5 -1"], _between(0.1, 0.7)),
    "shifted gamma": (_shifted("(theta - 0.1)^2"), (), ["1/100 -1/5 1"], _between(0.1, 50)),
}
EXTRA = {"power": (100, 0.05), "sample_size": (0.05, 0.8)}


def sample(case, count):
    """Arguments, and each function's exact results there."""
    _, parameters, coefficients, draw = CASES[case]
    random = np.random.default_rng(0)
    means = draw(random, count)
    corners = [(a, b, h) for a, b in itertools.product(means[:7], repeat=2) for h in (0, 5, 1e6)]
    tuning = np.append(_TUNING, 10 ** random.uniform(-3, 6, len(means) - len(_TUNING)))
    points = [*corners, *zip(means, random.permutation(means), tuning, strict=True)]
    exact = [[Fraction(part) for part in arm.split()] for arm in (coefficients * 2)[:2]]
    rows = [two_arm_outputs(exact, point[:2], point[2]) for point in points]
    return (*np.array(points).T, *parameters), {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def worst_error(found, exact):
    """Relative. A NaN must be a NaN, and a zero a zero."""
    assert (np.isnan(found) == np.isnan(exact)).all()
    return np.nanmax(abs(found - exact) / np.maximum(abs(exact), 1e-300))


def drift_error(bernoulli_module, count):
    """At random states, where the drift is seldom near zero."""
    states = np.random.default_rng(0).uniform(0.01, 0.99, (count, 6)) * [1, 1, 20, 1, 1, 1]
    exact = np.array([bernoulli_drift(*state) for state in states], float)
    return worst_error(bernoulli_module("drift", *states.T), exact)
