"""Alternatives, equal randomization and the trial itself, against textbook formulas and plain loops."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from budsym import Evidence, Family, InputError, Model, design_trial, enumerate_trials, plot_design, simulate_trials
from budsym.support.files import is_generated
from budsym.trials.witness.evidence import EvidenceTable

SCENARIO = "--family bernoulli --theta 0.2 0.4 --h 5"
z = stats.norm.ppf


@pytest.mark.parametrize(("alternative", "tails", "sign"), [("greater", 1, 1), ("less", 1, -1), ("Two.Sided", 2, -1)])
@pytest.mark.parametrize(("rule", "h"), [("bud", 5), ("smle", None)])
def test_power_and_size_are_the_two_sample_formulas(alternative, tails, sign, rule, h):
    model = Model("normal", {"variance": (1, 4, 9)}, rule=rule)
    design = design_trial(model, (1, 1 + sign / 2, 1 + sign), h, n=30, alpha=0.2, power=0.9, alternative=alternative)
    spread, effect = np.array([1, 2, 3]), np.array([0.5, 1])
    own = spread ** (10 / 11 if h else 1)
    for found, shares in ((vars(design), own / own.sum()), (design.equal_randomization, np.full(3, 1 / 3))):
        variance, critical = 1 / shares[0] + spread[1:] ** 2 / shares[1:], z(1 - 0.2 / tails)
        statistic = stats.norm(effect * np.sqrt(30 / variance))
        assert found["power"] == pytest.approx(statistic.sf(critical) + (tails - 1) * statistic.cdf(-critical))
        assert found["sample_size"].tolist() == np.ceil((critical + z(0.9)) ** 2 * variance / effect**2).tolist()
        assert found["expected_outcome"] == pytest.approx(30 * shares @ design.theta)


def test_a_treatment_with_no_size_says_why_and_leaves_the_others_theirs():
    design = design_trial("bernoulli", (0.15, 0.15, 0.35, 0.1), 5, n=200, power=0.9)
    assert np.isnan(design.sample_size).tolist() == [True, False, True]
    assert design.power[0] == pytest.approx(0.05)
    assert (
        'on arm 3, so there is no sample size and almost no power. If lower is better, give alternative="less"'
        in design.warnings[0]
    )
    assert "for arm 1: theta is the control's" in design.warnings[1]
    with pytest.raises(InputError, match='alternative="greater"'):
        design_trial("bernoulli", (0.2, 0.3), 5, power=0.9, alternative="less")


def test_the_expected_outcome_of_a_density_is_its_mean_and_not_theta():
    design = design_trial(Model("truncated-weibull", {"rate": 1, "cutoff": 2}), (1, 1.5), 5, n=100)
    means = [integrate.quad(lambda y, k=k: y * stats.truncweibull_min.pdf(y, k, 0, 2), 0, 2)[0] for k in (1, 1.5)]
    assert design.expected_outcome == pytest.approx(100 * design.rho @ means)
    pareto = Family.from_density("pareto", "theta/y^(theta + 1)", "(1, oo)", (0.2, 5), None, 0)
    design = design_trial(Model(pareto, rule="equal"), (0.8, 3), n=100)
    assert design.outcome_means == pytest.approx([np.nan, 1.5], nan_ok=True)
    assert any("No expected outcome" in text for text in design.warnings)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_equal_randomization_itself_is_a_sum_of_binomials(alternative):
    def rejection_rate(theta_0, theta_1, n=14):
        total = 0
        for m in range(1, n):
            x, y = np.meshgrid(np.arange(1, n - m), np.arange(1, m))
            a, b = x / (n - m), y / m
            wald = (b - a) / np.sqrt(a * (1 - a) / (n - m) + b * (1 - b) / m)
            rejects = {"greater": wald > z(0.9), "less": wald < z(0.1), "two-sided": abs(wald) > z(0.95)}[alternative]
            chances = stats.binom.pmf(x, n - m, theta_0) * stats.binom.pmf(y, m, theta_1)
            total += stats.binom.pmf(m, n, 0.5) * chances[rejects].sum()
        return total

    design = design_trial("bernoulli", (0.5, 0.3), 2, n=14, alpha=0.1, alternative=alternative, simulate=True)
    trial = design.equal_randomization["simulation"]
    assert (*trial.power, *trial.type_one_error) == pytest.approx((rejection_rate(0.5, 0.3), rejection_rate(0.5, 0.5)))
    assert trial.patients_range.tolist() == [list(stats.binom.interval(0.95, 14, 0.5))] * 2
    assert design.simulation == enumerate_trials("bernoulli", (0.5, 0.3), 2, 14, alpha=0.1, alternative=alternative)


def test_less_is_greater_with_successes_and_failures_exchanged():
    less = enumerate_trials("bernoulli", (0.8, 0.55), 5, 25, alternative="less")
    greater = enumerate_trials("bernoulli", (0.2, 0.45), 5, 25)
    assert (*less.power, *less.type_one_error) == pytest.approx((*greater.power, *greater.type_one_error))


def test_the_trial_itself_against_a_plain_loop():
    def plain_loop(theta, n=40, trials=20_000):
        random, rows = np.random.default_rng(5), np.arange(trials)
        counts, totals = np.zeros((2, trials, 3))
        for _ in range(n):
            ends = np.sqrt((totals + 2 * 3) / (counts + 2)).cumsum(axis=1)
            arm = (random.random(trials)[:, None] * ends[:, -1:] > ends).sum(axis=1)
            counts[rows, arm] += 1
            totals[rows, arm] += random.poisson(np.take(theta, arm))
        means = totals / np.maximum(counts, 1)
        errors = means / np.maximum(counts, 1)
        wald = (means[:, 1:] - means[:, :1]) / np.sqrt(errors[:, 1:] + errors[:, :1])
        return (abs(wald) > z(0.975)).mean(axis=0), counts, totals.sum(axis=1)

    model = Model("poisson", rule="smle")
    design = design_trial(model, (3, 1.5, 5), n=40, alternative="two-sided", simulate=True, prior_mean=3, workers=1)
    (power, counts, totals), (row,) = plain_loop((3, 1.5, 5)), design.rows()
    assert design.simulation.power == pytest.approx(power, abs=0.02)
    assert design.simulation.type_one_error == pytest.approx(plain_loop((3, 3, 3))[0], abs=0.01)
    assert design.simulation.patients_range == pytest.approx(np.quantile(counts, [0.025, 0.975], axis=0).T, abs=1)
    assert row["simulated_sd_patients_2"] == pytest.approx(counts[:, 2].std(), rel=0.03)
    assert row["simulated_expected_outcome"] == pytest.approx(totals.mean(), abs=0.5)


def test_the_true_level_stands_beside_the_nominal_one(command):
    status, out, _ = command(*"design --family bernoulli --theta 0.15 0.35 --h 5 --n 110 --simulate".split())
    (line,) = (line for line in out.splitlines() if line.startswith("type I error"))
    assert (status, line.split()[-3:-1]) == (0, ["0.0629", "0.0500"])


def test_the_answer_comes_first_and_covariances_on_request(command):
    for name, first in (("design", "sample size"), ("simulate --exact", "power")):
        line = f"{name} {SCENARIO} --n 20".split()
        assert first in command(*line)[1].splitlines()[4]
        assert "0.081774" not in command(*line)[1]
        assert "0.081774" in command(*line, "-v")[1]
    assert "--alternative less" in command(*"design --family bernoulli --theta 0.3 0.2 --h 5 --n 99".split())[1]


def test_several_values_of_h(command):
    line = "--family bernoulli --theta 0.2 0.4 --n 20 --h".split()
    status, out, _ = command("design", *line, 0, 5, "--simulate", "--plot", "h.svg", "--json")
    found, alone = json.loads(out), design_trial("bernoulli", (0.2, 0.4), 5, n=20, simulate=True).to_dict()
    assert (status, found["sample_size"], is_generated(Path("h.svg"))) == (0, [[124], [123]], True)
    assert found["simulation"][1] == alone["simulation"]
    found = json.loads(command("simulate", *line, 0, 5, "--exact", "--json")[1])["scenarios"]
    assert found[1]["power"] == alone["simulation"]["power"]


def test_one_scenario_is_drawn_against_n(tmp_path):
    assert is_generated(plot_design(tmp_path / "n.svg", design_trial(Model("poisson", rule="equal"), (1, 1, 0.5))))
    with pytest.raises(InputError, match="values of h alone"):
        plot_design(tmp_path / "n.svg", design_trial("poisson", (1, 2), 1, n=[5, 6]))


def test_numbers_as_people_type_them(command):
    expected = command(*f"design {SCENARIO} --n 1000 --weights 2 1 --alpha 0.025 --json".split())
    for theta, weights in ((["0.2,0.4"], "2:1"), (["20%", "40 %"], "2,1"), (["0.2,", "0.4"], "2 : 1")):
        more = "--h", 5, "--n", "1e3", "--weights", *weights.split(), "--alpha", "2.5%", "--json"
        assert command("design", "--family", "bernoulli", "--theta", *theta, *more) == expected


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--theta 1,5 2,5", "the comma in '1,5' may be part of a number"),
        ("--theta 1,5;2,5", "the comma in '1,5'"),
        ("--theta 1,000,2,000", "may be part of a number"),
        ("--h 0,5", "the comma in '0,5'"),
        ("--theta 0,2 --scenarios s.csv", "the comma in '0,2'"),
        ("--alpha 0,05", "with a decimal point"),
        ("--n 1.000", "not a whole number"),
        ("--n 10.5", "not a whole number"),
        ("--alternative bigger", "greater, less or two-sided"),
        ("--simulate", "give --n"),
        ("--prior-n 4", "--prior-n goes with --simulate"),
    ],
)
def test_what_is_refused(command, more, message):
    status, out, error = command(*f"design --family poisson --theta 1 2 --h 1 {more}".split())
    assert (status, out) == (2, "")
    assert message in error


def test_python_errors_name_keywords():
    for call, message in (
        (lambda: design_trial("gamma", (1, 2), 1), 'params={"shape": VALUE}'),
        (lambda: design_trial("poisson", (1, 2)), "give h"),
        (lambda: enumerate_trials("bernoulli", (0.1, 0.2), 1, 999), "use simulate_trials"),
    ):
        with pytest.raises(InputError, match=message) as raised:
            call()
        assert "--" not in str(raised.value)


def test_a_variance_function_says_which_law_it_draws():
    def law(variance):
        return simulate_trials(Family.from_variance("mine", variance), (2, 3), 1, 2, trials=2).laws[0]

    assert law("3*theta") == f"3 * Poisson(mean {2 / 3:g})"
    assert law("theta + theta^2/4") == "NegativeBinomial(mean 2, size 4)"
    assert law("8 - 2*theta") == "4 - 2 * Poisson(mean 1)"


def test_results_display_pickle_and_compare():
    def results(value):
        model = Model("gamma", {"shape": value})
        evidence = Evidence("<b>", "power", "Power", 0.2, 0.7, value, 0.01, 100)
        return [
            model,
            design_trial("bernoulli", (0.4, value), 5),
            design_trial("bernoulli", (0.4, value), [1, 2], n=8, simulate=True, statistics={"g": "phat_t_1"}),
            simulate_trials("poisson", (1, value), 1, 5, trials=20),
            design_trial(
                "bernoulli", h=1, scenarios=[{"theta_0": 0.1, "theta_1": each, "id": "<b>"} for each in (value, 7)]
            ),
            evidence,
            EvidenceTable([evidence]),
        ]

    for result, other in zip(results(0.25), results(0.3), strict=True):
        assert pickle.loads(pickle.dumps(result)) == result != other
        assert len(repr(result)) < 100
        assert "<table>" in result._repr_html_()
        assert "<b>" not in result._repr_html_()
        rows = result.rows()
        assert all(list(row) == list(rows[0]) for row in rows)
        assert all(type(cell) in (str, int, float, bool, type(None)) for row in rows for cell in row.values())
        assert not any(isinstance(cell, float) and math.isnan(cell) for row in rows for cell in row.values())
    model, *_, evidence, table = results(0.25)
    assert len({model, evidence, table, (evidence,), *pickle.loads(pickle.dumps([model, evidence, table]))}) == 3
