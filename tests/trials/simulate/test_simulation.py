import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deciding import ROOT
from distributed import Client
from scipy import stats

from budsym import Family, InputError, Model, design_trial, enumerate_trials, simulate_trials
from budsym.trials.simulate.binary import BinaryTrials
from budsym.trials.simulate.laws import MorrisLaw
from budsym.trials.simulate.moments import Moments
from budsym.trials.simulate.preparation import prepare

WEIBULL = Model("truncated-weibull", {"rate": 1, "cutoff": 2})


def errors_away(result, key, expected):
    return np.max(abs(getattr(result, key) - expected) / np.maximum(result.standard_error[key], 1e-12))


@pytest.mark.parametrize(
    ("model", "theta", "h"),
    [
        (Model("normal", {"variance": (1, 3)}), (0, 0.1), 5),
        (Model("poisson"), (0.3, 1), 1),
        (Model("exponential"), (5, 5.5), 0.25),
        (Model("gamma", {"shape": (2, 5)}), (5, 5.2), 2),
        (Model("binomial", {"size": 3}), (0.5, 1.4), 2),
        (Model("geometric"), (1, 2), 1),
        (Model("ghs", {"shape": 2}), (-1, 3), 2),
        (Model(Family.from_variance("mirrored", "3 - 2*theta")), (-1, -0.8), 1),
        (Model("negative-binomial", {"size": 2}, weights=(2, 1, 1)), (1, 2, 4), 2),
    ],
    ids=str,
)
def test_trials_agree_with_the_derived_limits(model, theta, h):
    n = 700 if len(theta) == 2 else 2_000  # the mean shares are off by O(1/n)
    result, limit = simulate_trials(model, theta, h, n, workers=1), design_trial(model, theta, h, n=n)
    for key in ("cov_allocation", "cov_randomization"):
        assert errors_away(result, key, getattr(limit, key)) < 4
    np.testing.assert_allclose(result.mean_allocation, limit.rho, atol=1e-3)
    np.testing.assert_allclose(result.power, limit.power, atol=0.02)


@pytest.mark.parametrize("kernel", ["binary", "general"])
@pytest.mark.parametrize("h", [0, 1, 2.5, 5, 1e6])
def test_trials_agree_with_exact_enumeration(kernel, h, monkeypatch):
    monkeypatch.setattr(BinaryTrials, "suits", lambda arms: kernel == "binary")
    scenario = Model("bernoulli", weights=(1.3, 1)), (0.2, 0.6), h, 30
    prior = {"prior_n": (4, 1.1), "prior_mean": (0.5, 0.3)}
    result, exact = simulate_trials(*scenario, trials=40_000, **prior), enumerate_trials(*scenario, **prior)
    for key in result.standard_error:
        assert errors_away(result, key, getattr(exact, key)) < 4.5, key


@pytest.mark.parametrize("kind", ["normal", "poisson", "gamma", "binomial", "negative-binomial", "ghs"])
def test_each_law_has_its_variance_function_and_its_skewness(kind):
    law = MorrisLaw(kind, 3.0, 0.9)
    draws = law.draw(np.random.default_rng(1), 400_000)
    variance, slope = law.variance(np.array(0.9)), (law.variance(np.array(1.4)) - law.variance(np.array(0.4)))
    assert draws.mean() == pytest.approx(0.9, abs=0.01)
    assert draws.var() == pytest.approx(variance, rel=0.015)
    assert stats.moment(draws, 3) == pytest.approx(variance * slope, abs=0.15)


def test_standard_errors_match_their_definitions():
    values = np.random.default_rng(0).gamma(2, size=(3, 900)) + np.linspace(5, 8, 900)
    moments, centred = Moments(3), values - values.mean(axis=1, keepdims=True)
    for block in np.split(values, 3, axis=1):
        moments.add(block)
    np.testing.assert_allclose(moments.mean(), (values.mean(axis=1), stats.sem(values, axis=1)))
    np.testing.assert_allclose(moments.covariance(), (np.cov(values), (centred[:, None] * centred).std(axis=2) / 30))


def test_the_grid_gain_is_the_conjugate_one_for_a_normal_density():
    family = Family.from_density("normal", "exp(-(y - theta)^2/2)/sqrt(2*pi)", ("-oo", "oo"), (90, 110), None, 0)
    posterior = prepare(family, (100, 101), 1, 400, 0.05, None, None).arms[0].start(3)
    random = np.random.default_rng(0)
    gains = [posterior.observe(random, np.arange(3)) for _ in range(100)]
    np.testing.assert_allclose(gains[-1], 1 / 100 - 1 / 101, rtol=1e-4)
    estimates, variances = posterior.estimate()
    np.testing.assert_allclose(variances, 1, rtol=1e-4)
    np.testing.assert_allclose(estimates, 100, atol=0.4)


@pytest.mark.parametrize(
    ("model", "theta"),
    [(WEIBULL, (1, 1.2)), (ROOT / "derivations/families/power-law.toml", (1, 1.2))],
    ids=["weibull", "power-law"],
)
def test_density_families_reach_their_limit(model, theta):
    result, limit = simulate_trials(model, theta, 5, 250, trials=500, workers=1), design_trial(model, theta, 5, n=250)
    for key, expected in (
        ("mean_allocation", limit.rho),
        ("cov_allocation", limit.cov_allocation),
        ("power", limit.power),
    ):
        assert errors_away(result, key, expected) < 4, key


def test_the_curvature_gives_the_variance_far_from_an_exponential_family():
    scenario = ROOT / "derivations/families/logistic-location.toml", (0, 0.3), 5
    result, limit = simulate_trials(*scenario, 200, trials=500, workers=1), design_trial(*scenario)
    assert errors_away(result, "mean_allocation", limit.rho) < 4
    assert errors_away(result, "cov_allocation", limit.cov_allocation) < 3
    assert "no theorem" in limit.notes[-1]


def test_one_seed_gives_one_answer_however_the_work_is_shared():
    def run(**options):
        return simulate_trials("poisson", (1, 2, 3), 2, 20, trials=12_000, **options).to_dict()

    alone = run(workers=1)
    assert run(workers=2) == alone != run(seed=1)
    with ThreadPoolExecutor(3) as executor:
        assert run(executor=executor) == alone
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        assert run(executor=client.get_executor()) == alone


def test_memory_grows_with_neither_the_trials_nor_the_patients():
    def peak(trials, n):
        tracemalloc.start()
        simulate_trials("bernoulli", (0.2, 0.4), 5, n, trials=trials, workers=1)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    small = peak(15_000, 10)
    assert max(peak(300_000, 10), peak(15_000, 500)) < 1.5 * small


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("family", ["bernoulli", "poisson"])
def test_a_huge_h_and_a_tiny_prior_do_not_overflow(family):
    for prior_n in (2, 1e-9):
        result = simulate_trials(family, (0.2, 0.4), 1e40, 50, trials=200, prior_n=prior_n)
        assert all(np.isfinite(error).all() for error in result.standard_error.values())


def test_trials_with_an_empty_arm_or_no_variance_are_counted_and_never_reject():
    result = simulate_trials("bernoulli", (0.2, 0.9), 5, 3, trials=500, alpha=0.9)
    assert (result.untestable[0], result.power[0]) == (1, 0)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("exponential", {"prior_n": 1}, "prior_n of arm 0 must exceed 1.*gain is not finite"),
        ("poisson", {"prior_n": (1, 0)}, "prior_n of arm 1 must exceed 0"),
        ("poisson", {"prior_mean": -1}, "prior_mean of arm 0 must lie in"),
        ("poisson", {"prior_mean": (1, 2, 3)}, "3 values for 2 arms"),
        ("poisson", {"trials": 1}, "trials must be a whole number"),
        ("poisson", {"seed": -1}, "seed must be a whole number"),
        ("poisson", {"workers": 0}, "workers must be a whole number"),
        ("poisson", {"n": 10**9}, "n must be a whole number"),
        ("poisson", {"theta": (1, 1e20)}, "cannot be sampled"),
        (WEIBULL, {"prior_n": 2}, "do not apply to a density"),
        (WEIBULL, {"n": 10**7}, "grid points"),
    ],
)
def test_bad_input(model, options, message):
    with pytest.raises(InputError, match=message):
        simulate_trials(model, **{"theta": (1, 2), "h": 5, "n": 10} | options)
