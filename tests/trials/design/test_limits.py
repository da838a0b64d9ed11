from fractions import Fraction

import numpy as np
import pytest
from reference import limits

from budsym import InputError, Model, design_trial


@pytest.mark.parametrize(
    ("model", "theta", "n", "expected", "size"),
    [
        (Model("bernoulli"), (0.2, 0.4), 100, (0.5459455999, 0.0817740389, 1.565257722, 0.7265795311), 123),
        (Model("exponential"), (5, 7), 100, (0.5758802393, 0.2230956794, 2.326116088, 0.5086258741), 223),
        (
            Model("normal", {"variance": (1, 3)}),
            (0, 1),
            50,
            (0.6223110846, 0.0111923809, 1.119238089, 0.8270541975),
            47,
        ),
    ],
)
def test_the_scenarios_of_the_paper(model, theta, n, expected, size):
    design = design_trial(model, theta, 5, n=n)
    found = design.rho[1], design.cov_allocation[1, 1], design.cov_randomization[1, 1], design.power[0]
    assert found == pytest.approx(expected, rel=1e-8)
    assert design.sample_size == [size]
    powers = design_trial(model, theta, 5, n=[size - 1, size]).power
    assert powers[0] < 0.8 <= powers[1]


def test_many_weighted_arms_agree_with_the_biased_coin():
    theta = np.linspace(1, 9, 15)
    design = design_trial(Model("negative-binomial", {"size": 2}, weights="control"), theta, 2)
    exact = limits([[Fraction(0), Fraction(1), Fraction(1, 2)]] * 15, theta, 2, [14] + [1] * 14)
    for found, wanted in zip((design.rho, design.cov_allocation, design.cov_randomization), exact, strict=True):
        np.testing.assert_allclose(found.ravel(), np.array(list(wanted), float), rtol=1e-11)


def test_the_fair_coin():
    design = design_trial("poisson", (1, 50), 0, n=400)
    assert design.rho.tolist() == [0.5, 0.5]
    assert design.cov_allocation.tolist() == [[0.25, -0.25], [-0.25, 0.25]]
    assert not design.cov_randomization.any()
    np.testing.assert_allclose(design.patients_range[0], [200 - 19.59964, 200 + 19.59964])


def test_scenarios_broadcast():
    design = design_trial("poisson", [[1, 2, 3], [2, 1, 4]], [[1], [2], [5]], n=80)
    assert design.cov_allocation.shape == (3, 2, 3, 3)
    one = design_trial("poisson", [2, 1, 4], 2, n=80)
    np.testing.assert_allclose(design.power[1, 1], one.power)
    assert one.to_dict()["sample_size"][0] is None


def test_a_density_works_from_its_information():
    design = design_trial(Model("truncated-weibull", {"rate": 1, "cutoff": 2}), (1, 1.5), 5)
    assert design.rho[1] == pytest.approx(0.5980797300, rel=1e-9)
    variance = 1 / (1.0880401231 * (1 - 0.59807973)) + 1 / (0.4538190557 * 0.59807973)
    assert design.sample_size == [np.ceil(2.4864748605**2 * variance / 0.25)]
    assert design.conjectured


def test_small_counts_bring_a_warning():
    assert "asymptotic" in design_trial("bernoulli", (0.3, 0.4), 5, n=500).notes[0]
    assert not design_trial("bernoulli", (0.3, 0.4), 5, n=500).warnings
    assert "patients" in design_trial("bernoulli", (0.3, 0.4), 5, n=20).warnings[0]
    assert "arm 1" in design_trial("bernoulli", (0.9, 0.999), 5, n=1000).warnings[0]
    assert "events" in design_trial("poisson", (0.001, 0.002), 5, n=1000).warnings[0]


@pytest.mark.parametrize(
    ("model", "theta", "more", "message"),
    [
        ("bernoulli", (0.2, 1.4), {}, r"theta of arm 1 must lie in \(0, 1\)"),
        ("bernoulli", (0.2, np.nan), {}, "theta must be a finite number"),
        ("bernoulli", (0.2,), {}, "at least two arms"),
        ("bernoulli", (0.2, 0.4), {"h": -1}, "h must be 0 or more"),
        ("bernoulli", (0.2, 0.4), {"n": 0}, "n must be 1 or more"),
        ("bernoulli", (0.2, 0.4), {"alpha": 5}, "alpha must lie"),
        ("bernoulli", (0.2, 0.4), {"power": 0.01}, "power must exceed alpha"),
        ("bernoulli", (0.4, 0.4), {"power": 0.8}, "theta of arm 1 must exceed the control's"),
        ("bernoulli", (0.2, 0.4), {"h": [1, 2], "n": [1, 2, 3]}, "do not broadcast"),
        ("gamma", (1, 2), {}, "parameter shape of gamma needs a number"),
        ("exponential", (1e-200, 2), {}, "theta: the outcome's variance"),
        (Model("poisson", arms=3), (1, 2), {}, "theta has 2 values"),
    ],
)
def test_bad_input_names_the_argument(model, theta, more, message):
    with pytest.raises(InputError, match=message):
        design_trial(model, theta, **{"h": 5} | more)
