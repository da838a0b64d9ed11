"""Curvature, discrete supports and awkward ranges."""

from concurrent.futures import ThreadPoolExecutor, wait

import mpmath
import numpy as np
import pytest
import sympy as sp
from deciding import ROOT

from budsym import Family, InputError, Model, derive_model, describe_family, design_trial, load_family, simulate_trials
from budsym.algebra.quadrature import mp
from budsym.algebra.space import Range
from budsym.trials.model.totals import totals

FOLDER = ROOT / "derivations/families"
BINOMIAL = "binomial(10, y)*theta^y*(1 - theta)^(10 - y)"


def test_the_curvature_term_by_two_routes():
    found = design_trial(FOLDER / "proportional-normal.toml", (1, 2), 2, statistics={"share": "phat_t_1"})
    assert found.cov_allocation[1, 1] == pytest.approx(0.0928809, abs=1e-7) and found.conjectured
    assert found.statistics["share"]["variance"] == pytest.approx(found.cov_allocation[1, 1])


def test_a_discrete_exponential_family_has_no_curvature():
    family = load_family(FOLDER / "zero-truncated-poisson.toml")
    assert derive_model(family)["curvature"].text == ["gamma_0^2 = 0", "gamma_1^2 = 0"]
    assert derive_model(Model(family, rule="smith"))["var_allocation"].conjectured
    theta = np.array([1.0, 2.0])
    mean = theta / (1 - np.exp(-theta))
    shares = (mean * (1 + theta - mean) / theta**2) ** -0.4
    rho = design_trial(family, theta, 2).rho
    assert rho == pytest.approx(shares / shares.sum())
    assert simulate_trials(family, theta, 2, 200, trials=250, workers=1).mean_allocation == pytest.approx(rho, abs=0.01)


def test_a_summed_binomial_is_the_built_in_one_in_any_thread():
    family, digits = Family.from_density("f", BINOMIAL, "integer [0, 10]", (0, 1)), mpmath.mp.dps
    scenarios = [(0.2, second) for second in (0.3, 0.4, 0.5, 0.6)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda theta: design_trial(family, theta, 2).cov_allocation, scenarios))
    expected = design_trial(Model("binomial", {"size": 10}), 10 * np.array(scenarios), 2).cov_allocation
    assert np.array(found) == pytest.approx(expected) and mpmath.mp.dps == digits


def test_quadrature_neither_reads_nor_sets_the_users_precision():
    density = Family.from_density("f", "theta*exp(-theta*y)", (0, "oo"), (0.5, 4)).density
    thetas, seen = [sp.Rational(count, 7) for count in range(8, 12)], set()
    with mpmath.workdps(5), ThreadPoolExecutor(4) as pool:
        results = [pool.submit(density.information, theta) for theta in thetas]
        while wait(results, timeout=0.002).not_done:
            seen.add(mpmath.mp.dps)
    assert seen <= {5}
    assert all(
        abs(result.result() * mp.convert(theta**2) - 1) < 1e-22 for result, theta in zip(results, thetas, strict=True)
    )


def test_counts_on_an_interval_get_the_right_advice():
    with pytest.raises(InputError, match=r'write support = "integer \[0, 10\]"'):
        Family.from_density("f", BINOMIAL, (0, 10), (0, 1))


def test_information_is_found_or_given_and_checked():
    density, ranges = "exp(-(log(y) - theta)^2/8)/(2*y*sqrt(2*pi))", ((0, "oo"), (-3, 3))
    assert describe_family(Family.from_density("f", density, *ranges))["fisher_information"] == "1/4"
    with pytest.raises(InputError, match=r"information is 0\.5 .* the density's is 0\.25"):
        Family.from_density("f", density, *ranges, information="1/2")


@pytest.mark.parametrize(
    ("density", "support", "theta_range", "theta"),
    [
        ("theta*y^(theta - 1)", (0, 1), (0, 1), (0.3, 0.5)),
        ("6*sqrt(3)/(pi*(3 + (y - theta)^2)^2)", ("-oo", "oo"), (-50, 50), (0, 1)),
    ],
)
def test_wide_ranges_are_simulated(density, support, theta_range, theta):
    family = Family.from_density("f", density, support, theta_range, closed_form_seconds=0)
    share = simulate_trials(family, theta, 2, 60, trials=60, workers=1).mean_allocation[1]
    assert share == pytest.approx(0.5 if theta[0] == 0 else 1 / (1 + 0.6**0.8), abs=0.03)


@pytest.mark.parametrize(
    "density",
    ["theta^y*(1 - theta)^sign(5 - y)", "cases(theta^5, y = 5, theta^y*(1 - theta))"],
)
def test_a_censored_count_is_curved(density):
    family = Family.from_density("censored", density, "integer [0, 5]", [0.1, 0.9], closed_form_seconds=0)
    assert design_trial(family, (0.3, 0.6), 2).cov_allocation[1, 1] == pytest.approx(0.0487864, abs=1e-6)


def test_a_density_may_jump_in_y_but_not_in_theta():
    density = "(1 - sign(y - 1))*theta*exp(theta*(y - 1))/2"  # an exponential, turned round at 1
    family = Family.from_density("f", density, "real", (0.5, 3), closed_form_seconds=0)
    rho = design_trial(family, (1, 2), 2).rho
    assert rho[1] == pytest.approx(1 / (1 + 4**-0.4), rel=1e-13)
    assert simulate_trials(family, (1, 2), 2, 80, trials=40, workers=1).mean_allocation == pytest.approx(rho, abs=0.04)
    with pytest.raises(InputError, match="jumps as theta moves"):
        Family.from_density("f", "(1 - sign(y - theta))*exp(y - theta)/2", "real", (-1, 1))


@pytest.mark.parametrize("zero", ["indicator(y = 0)", "(1 - sign(y))"])
def test_a_small_probability_survives_beside_an_indicator(zero):
    density = f"{zero}/4 + 3*exp(-theta)*theta^y/(4*factorial(y))"
    family = Family.from_density("inflated", density, "integer [0, oo)", [0.2, 6], closed_form_seconds=0)
    assert design_trial(family, (1, 2), 2).cov_allocation[1, 1] == pytest.approx(0.156279, abs=1e-6)
    with pytest.raises(InputError, match="may not depend on theta"):
        Family.from_density("uniform", "indicator(y < theta)/theta", [0, 5], [1, 2])


def test_a_count_in_the_thousands_is_summed():
    mass, mean = totals(
        lambda y: [(p := mp.exp(y * mp.log(2990) - 2990 - mp.loggamma(y + 1))), y * p],
        Range(sp.S.Zero, sp.oo, True, False, whole=True),
        sp.Integer(2990),
    )
    assert (float(mass), float(mean)) == pytest.approx((1, 2990), rel=1e-14)


def test_a_kink_in_the_outcome_is_no_curvature():
    family = Family.from_density("laplace", "exp(-abs(y)/theta)/(2*theta)", "real", [0.5, 4])
    assert derive_model(family)["curvature"].text == ["gamma_0^2 = 0", "gamma_1^2 = 0"]
