import itertools
import math

import numpy as np
import pytest

from budsym import InputError, Model, enumerate_trials


def beta_gain(a, b):
    def variance(a, b):
        return a * b / ((a + b) ** 2 * (a + b + 1))

    return variance(a, b) - (a * variance(a + 1, b) + b * variance(a, b + 1)) / (a + b)


def rejects(patients, successes, weights, h, critical):
    if 0 in patients or any(s in (0, n) for n, s in zip(patients, successes, strict=True)):
        return False
    means = np.divide(successes, patients)
    variances = means * (1 - means)
    shares = (weights * variances) ** (h / (2 * h + 1))
    return math.sqrt(sum(patients) / (variances * shares.sum() / shares).sum()) * (means[1] - means[0]) > critical


def over_all_paths(theta, h, n, priors, weights, critical):
    distribution, power = np.zeros(n + 1), 0
    for path in itertools.product(itertools.product((0, 1), repeat=2), repeat=n):
        chance, patients, successes = 1, [0, 0], [0, 0]
        for arm, outcome in path:
            gains = [
                w * beta_gain(a + s, b + m - s)
                for w, (a, b), m, s in zip(weights, priors, patients, successes, strict=True)
            ]
            scores = [(gain / max(gains)) ** h for gain in gains]
            chance *= scores[arm] / sum(scores) * (theta[arm] if outcome else 1 - theta[arm])
            patients[arm] += 1
            successes[arm] += outcome
        distribution[patients[1]] += chance
        power += chance * rejects(patients, successes, weights, h, critical)
    return distribution, power


@pytest.mark.parametrize("h", [0, 1.5, 1e4])
def test_against_brute_force_over_all_paths(h):
    model, priors = Model("bernoulli", weights=(2, 1)), ((1, 3), (1.5, 1))
    result = enumerate_trials(model, (0.3, 0.6), h, 6, prior_n=(4, 2.5), prior_mean=(0.25, 0.6), alpha=0.4)
    distribution, power = over_all_paths((0.3, 0.6), h, 6, priors, (2, 1), 0.2533471031)
    np.testing.assert_allclose(result.allocation_distribution, distribution, atol=1e-11)
    assert result.power[0] == pytest.approx(power, abs=1e-11)
    null = over_all_paths((0.3, 0.3), h, 6, priors, (2, 1), 0.2533471031)[1]
    assert result.type_one_error[0] == pytest.approx(null, abs=1e-11)
    assert not any(error.any() for error in result.standard_error.values())


def test_reference_values():
    result = enumerate_trials("bernoulli", (0.2, 0.4), 5, 100, prior_n=4, prior_mean=0.5)
    found = result.mean_allocation[1], result.cov_allocation[1, 1], result.power[0], result.type_one_error[0]
    assert found == pytest.approx((0.5426376370, 0.0746589614, 0.7288083058, 0.0614313950), rel=1e-8)


@pytest.mark.parametrize(
    ("model", "theta", "n"), [("bernoulli", (0.2, 0.4), 401), ("poisson", (1, 2), 9), ("bernoulli", (0.2, 0.3, 0.4), 9)]
)
def test_what_it_cannot_do_points_to_simulation(model, theta, n):
    with pytest.raises(InputError, match="simulate"):
        enumerate_trials(model, theta, 5, n)


@pytest.mark.parametrize("burn_in", [0, 2])
def test_a_rule_that_ignores_the_data_needs_no_recursion(write, burn_in):
    fixed, by_paths = (
        enumerate_trials(Model("bernoulli", weights=(1, 3), rule=write(score)), (0.3, 0.6), n=9, burn_in=burn_in)
        for score in ("score = 'w_a'", "score = 'w_a*ytilde_t_a^0'")
    )
    for key in ("allocation_distribution", "power", "type_one_error", "mean_randomization"):
        np.testing.assert_allclose(getattr(fixed, key), getattr(by_paths, key))
