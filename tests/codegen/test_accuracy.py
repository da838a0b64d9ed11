from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy as sp
from accuracy import CASES, EXTRA, drift_error, sample, worst_error
from generated_code import Module, in_each_language
from reference import limits
from scipy.stats import norm

from budsym import Model, derive_model

sampled = cache(sample)


@in_each_language
@pytest.mark.parametrize("case", CASES)
def test_relative_error_over_the_whole_domain(case, language, tmp_path):
    module = Module(CASES[case][0](), language, tmp_path, ["-O2"])
    arguments, exact = sampled(case, 40)
    found = module.several(dict.fromkeys(exact, ()) | EXTRA, *arguments)
    for function, values in exact.items():
        assert worst_error(found[function], values) < (1e-11 if function == "power" else 1e-13), function


@in_each_language
def test_three_arms_keep_their_digits_when_one_share_is_near_one(language, tmp_path):
    module = Module(Model("negative-binomial", {"size": 2}, weights=("w", 1, 1)), language, tmp_path)
    for thetas in ((1, 2, 4), (1e-30, 1e20, 3), (1e35, 1e-5, 1e-40)):
        rho, *covariances = limits([[Fraction(0), Fraction(1), Fraction(1, 2)]] * 3, thetas, 2, (2, 1, 1))
        for function, exact in zip(("rho", "cov_allocation", "cov_randomization"), (rho, *covariances), strict=True):
            assert worst_error(module(function, *thetas, 2, 2), np.array([list(exact)], float)) < 1e-13


@in_each_language
def test_drift_is_that_of_the_paper(language, tmp_path):
    assert drift_error(Module("bernoulli", language, tmp_path), 100) < 1e-12


@in_each_language
def test_drift_vanishes_at_the_limit_and_has_the_jacobian_as_its_slope(language, tmp_path):
    module, scenario = Module(Model("binomial", {"size": 5}, weights=(3, 1, 2)), language, tmp_path), (1, 2, 4.5, 1.5)
    limit = np.array([*module("rho", *scenario)[0, 1:], 2, 4.5, 1])
    steps = 1e-6 * np.vstack([np.eye(5), -np.eye(5), np.zeros(5)])
    drift = module("drift", *scenario, *(limit + steps).T)
    np.testing.assert_allclose(drift[-1], 0, atol=1e-14)
    np.testing.assert_allclose((drift[:5] - drift[5:10]).T.ravel() / 2e-6, module("jacobian", *scenario)[0], atol=1e-7)


def test_three_arm_matrices_are_those_of_the_derivation(tmp_path):
    model = Model("poisson", weights="control", arms=3)
    module, derivation = Module(model, "numpy", tmp_path), derive_model(model)
    point = {"theta_0": 1, "theta_1": 2, "theta_2": 4, "h": 3}
    for function, step in (("gamma_matrix", "Gamma"), ("sigma_matrix", "Sigma"), ("grad_f", "grad_f")):
        formula = derivation.unfold(derivation[step].formula)
        exact = formula.xreplace({symbol: sp.Float(point[symbol.name], 30) for symbol in formula.free_symbols})
        np.testing.assert_allclose(module(function, *point.values())[0], np.array(exact, float).ravel(), rtol=1e-13)


@in_each_language
def test_extreme_levels_and_powers(language, tmp_path):
    alpha, power = np.array([1e-299, 1e-20, 0.3, 0.5, 0.6]), np.array([0.5, 1 - 1e-15, 0.9, 0.99, 0.7])
    found = Module(Model("normal", {"variance": 1}), language, tmp_path)("sample_size", 0, 1, 5, alpha, power)
    np.testing.assert_allclose(found[:, 0], 4 * (norm.ppf(power) - norm.ppf(alpha)) ** 2, rtol=1e-13)
