"""Rules given by their scores: against published variances, simulation, enumeration and each other."""

import json
import runpy
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from deciding import ROOT
from generated_code import Module

from budsym import (
    InputError,
    Model,
    check_statement,
    derive_model,
    design_trial,
    enumerate_trials,
    generate_code,
    simulate_trials,
    verify_claims,
)
from budsym.algebra.balls import evaluate
from budsym.language.printing.latex import to_latex

THETA = (0.4, 0.7)
BUD_FILE = ROOT / "budsym/trials/model/rules/bud.toml"
STATISTICS = {
    "log_odds_ratio": "logit(ytilde_t_1) - logit(ytilde_t_0)",
    "failures": "sum(phat_t_a*(1 - ytilde_t_a), a, 0, K - 1)",
    "gap": "p_t_1 - phat_t_1*ytilde_t_0",
}


@pytest.fixture
def ruled(write):
    def model(score, family="bernoulli", **options):
        return Model(family, rule=write(f"score = '{score}'", "rule.toml"), **options)

    return model


def derived(derivation, formula, theta, **more):
    space, values = derivation._space, {f"theta_{a}": mean for a, mean in enumerate(theta)} | more
    point = {symbol: sp.Rational(str(values[symbol.name])) for symbol in space.free([formula])}
    return float(evaluate(formula, space, point))


def test_the_published_variances_are_proved():
    assert {result.verdict for result in verify_claims(ROOT / "derivations/rules.toml")} == {"proved"}


@pytest.mark.parametrize(
    ("rule", "target", "params", "variance"),
    [
        ("smle", "neyman", {}, 0.308933),
        ("dbcd", "neyman", {"gamma": 2}, 0.085471),
        ("dbcd", "rsihr", {"gamma": 2}, 0.125435),
        ("dbcd", "urn", {"gamma": 2}, 0.370370),
        ("smith", None, {"r": 2}, 0.05),
        ("play-the-winner", None, {}, 0.888889),
    ],
)
def test_each_agrees_with_simulation(rule, target, params, variance):
    model = Model("bernoulli", params, rule=rule, target=target)
    assert design_trial(model, THETA).cov_allocation[1, 1] == pytest.approx(variance, abs=1e-6)
    trials = simulate_trials(model, THETA, n=2000, trials=2000, workers=1)
    assert abs(trials.cov_allocation[1, 1] - variance) < 3 * trials.standard_error["cov_allocation"][1, 1]


@pytest.mark.parametrize(
    ("family", "options", "theta"),
    [("bernoulli", {}, (0.2, 0.4)), ("negative-binomial", {"params": {"size": 2}, "weights": (2, 1, 1)}, (1, 2, 4))],
)
def test_the_general_route_reproduces_the_bud(family, options, theta):
    general, exact = (Model(family, rule=rule, **options) for rule in (BUD_FILE, "bud"))
    first, second = (design_trial(model, theta, 2, n=100) for model in (general, exact))
    for key in ("rho", "cov_allocation", "cov_randomization", "power", "sample_size", "lower_bound"):
        assert getattr(first, key) == pytest.approx(getattr(second, key), rel=1e-10)
    derivation = derive_model(general)
    found = derived(derivation, derivation["var_allocation"].formula, theta, h=2)
    assert found == pytest.approx(second.cov_allocation[1, 1])


@pytest.mark.parametrize("theta", [(1, 2), (1, 2, 4), (1, 2, 4, 3)])
def test_a_rule_with_no_closed_form(ruled, theta):
    model = ruled("sqrt(V(ytilde_t_a))*exp(-3*phat_t_a)", "poisson", arms=len(theta))
    wanted = {"gap": STATISTICS["gap"]}
    design, derivation = design_trial(model, theta, statistics=wanted), derive_model(model, statistics=wanted)
    scores = np.sqrt(theta) * np.exp(-3 * design.rho)
    assert design.rho == pytest.approx(scores / scores.sum(), rel=1e-12)
    assert "this equation defines them" in derivation["rho"].explanation
    for subject in ("allocation", "randomization"):
        found = derived(derivation, derivation[f"cov_{subject}"].formula[0, 1], theta)
        assert found == pytest.approx(getattr(design, f"cov_{subject}")[0, 1])
    variance = design.statistics["gap"]["variance"]
    assert derived(derivation, derivation.statistics["gap"]["variance"], theta) == pytest.approx(variance)
    if len(theta) == 3:
        trials = simulate_trials(model, theta, n=800, trials=2000, workers=1, statistics=wanted)
        for key in ("cov_allocation", "cov_randomization"):
            assert (abs(getattr(trials, key) - getattr(design, key)) < 3.5 * trials.standard_error[key]).all()
        found = trials.statistics["gap"]
        assert abs(found["variance"] - variance) < 3 * found["standard_error"]["variance"]


@pytest.mark.parametrize("arms", [2, 3])
def test_sigma_solves_the_lyapunov_equation_of_the_drift(ruled, arms):
    theta = (0.4, 0.7, 0.2)[:arms]
    derivation = derive_model(ruled("ytilde_t_a*(1 - phat_t_a)", arms=arms))
    jacobian, noise, sigma = (
        np.array(derivation[key].formula.applyfunc(lambda entry: derived(derivation, entry, theta)), float)
        for key in ("J", "Gamma", "Sigma")
    )
    assert jacobian @ sigma + sigma @ jacobian.T - sigma == pytest.approx(noise, abs=1e-12)
    history, rho = derivation._history, design_trial(derivation.model, theta).rho
    state = [*history.phat[1:], *history.mean[1:], history.mean[0]]
    slopes = derivation.unfold(derivation["drift"].formula).jacobian(state)
    limit = dict(zip(state, [*rho[1:], *theta[1:], theta[0]], strict=True))
    limit |= dict(zip(derivation._limits.notation.theta, theta, strict=True))
    assert np.array(slopes.xreplace(limit), float) == pytest.approx(jacobian)


@pytest.mark.parametrize(
    ("score", "theta", "cause"),
    [
        ("phat_t_a", THETA, "not unique.*random"),
        ("phat_t_a^2 + 1/100", THETA, "not unique.*settle near"),
        ("phat_t_a*ytilde_t_a", THETA, "not interior.*arm 0"),
        ("phat_t_a^2", (0.2, 0.3, 0.4), "may not be unique"),
        ("ytilde_t_a - phat_t_a", THETA, "negative"),
        ("1 + indicator(ytilde_t_a > ytilde_t_{1-a})", (0.4, 0.4), "jumps at the true means"),
    ],
)
def test_no_limit_is_refused_with_its_cause(ruled, score, theta, cause):
    with pytest.raises(InputError, match=cause):
        design_trial(ruled(score), theta)


def test_play_the_winner_finds_its_own_condition():
    model = Model("bernoulli", rule="play-the-winner")
    assert derive_model(model)["stability"].text == ["theta_0 + theta_1 < 3/2"]
    design = design_trial(model, [(0.7, 0.79), (0.7, 0.8), (0.8, 0.9)], n=100)
    assert np.isnan(design.cov_allocation[:, 1, 1]).tolist() == [False, True, True]
    assert np.isfinite(design.power).all() and "not above 1/2" in design.warnings[0]
    assert check_statement("var_allocation > 0", model).verdict == "proved"
    assert check_statement("eigenvalues[1] > 1/2", model).verdict == "refuted"
    assert check_statement("var_allocation = rho_1*(1 - rho_1) + 2*B", model).verdict == "refuted"
    with pytest.raises(InputError, match="not above 1/2"):
        check_statement("avar(phat_t_1) < 0", model, at={"theta_0": 0.8, "theta_1": 0.9})


def test_a_solution_that_repels_is_no_limit(write):
    model = Model("bernoulli", rule=write("score = 'phat_t_a^c'\nparameters = { c = 'real' }"))
    assert "c < 1" in derive_model(model)["rho"].assumptions
    for where in ({"at": {"c": 2}}, {"symbols": {"c": "(2, 3)"}}):
        with pytest.raises(InputError, match="not unique"):
            check_statement("rho_1 = 1/2", model, **where)


def test_a_jump_gives_the_bound_and_no_variance():
    model = Model("bernoulli", {"damping": 0.5}, rule="erade", target="urn")
    design = design_trial(model, THETA, statistics=STATISTICS)
    assert np.isnan(design.cov_allocation).all() and "jumps" in design.warnings[0]
    assert design.lower_bound[1, 1] == pytest.approx(0.271605, abs=1e-6)
    assert design.statistics["log_odds_ratio"]["variance"] == pytest.approx(3 / 0.24 + 1.5 / 0.21)
    assert np.isnan(design.statistics["failures"]["variance"])
    with pytest.raises(InputError, match="jumps"):
        derive_model(model)["var_allocation"]
    with pytest.raises(InputError, match="jumps"):
        check_statement("var_allocation = B", model)


def test_simulation_needs_only_probabilities(command, write, ruled):
    scenario = "--family", "bernoulli", "--theta", *THETA, "--n", 20, "--exact", "--json"
    status, out, _ = command("simulate", "--rule", write("score = 'phat_t_a'"), *scenario)
    found = json.loads(out)
    assert (status, found["asymptotic"], found["burn_in"]) == (0, None, 1)
    assert found["allocation_distribution"] == pytest.approx([0, *[1 / 19] * 19, 0])  # Pólya's urn
    with pytest.raises(InputError, match="is negative"):
        simulate_trials(ruled("ytilde_t_a - phat_t_a"), THETA, n=20, trials=10)


def test_enumeration_is_the_sum_over_paths():
    def paths(counts, successes):
        if sum(counts) == 6:
            yield Fraction(1), counts[1]
            return
        means = [Fraction(s + 1, m + 2) for s, m in zip(successes, counts, strict=True)]
        targets = [1 / (1 - mean) for mean in means]
        scores = (
            [y**2 / m for y, m in zip(targets, counts, strict=True)] if min(counts) else [counts[0] == 0, counts[0] > 0]
        )
        for arm in (arm for arm in (0, 1) if scores[arm]):
            for success, chance in ((1, THETA[arm]), (0, 1 - THETA[arm])):
                after = (
                    [x + step * (a == arm) for a, x in enumerate(row)]
                    for row, step in ((counts, 1), (successes, success))
                )
                yield from ((scores[arm] / sum(scores) * chance * rest, end) for rest, end in paths(*after))

    expected = np.zeros(7)
    for chance, treated in paths([0, 0], [0, 0]):
        expected[treated] += chance
    model = Model("bernoulli", {"gamma": 1}, rule="dbcd", target="urn")
    assert enumerate_trials(model, THETA, n=6).allocation_distribution == pytest.approx(expected)


@pytest.mark.parametrize("rule", ["bud", "smle"])
def test_burn_in_and_statistics_match_enumeration(rule):
    options = {"h": 2, "n": 24, "burn_in": 4, "statistics": STATISTICS}
    model = Model("bernoulli", rule=rule)
    exact, trials = enumerate_trials(model, THETA, **options), simulate_trials(model, THETA, **options, workers=1)
    assert exact.allocation_distribution[:4].sum() == exact.allocation_distribution[-4:].sum() == 0
    assert abs(trials.power - exact.power) < 3.5 * trials.standard_error["power"]
    for name, found in trials.statistics.items():
        for key, error in found["standard_error"].items():
            assert abs(found[key] - exact.statistics[name][key]) < 3.5 * error


def test_statistics_of_the_bud():
    wanted = STATISTICS | {"flat": "(phat_t_1 - rho_1)^2", "rough": "abs(phat_t_1 - p_t_1)"}
    design = design_trial("bernoulli", (0.2, 0.4), 5, statistics=wanted)
    variances = {name: float(found["variance"]) for name, found in design.statistics.items()}
    assert (variances["failures"], variances["log_odds_ratio"]) == pytest.approx((0.1889183185, 21.3968885))
    assert variances["flat"] == 0 and np.isnan(variances["rough"])
    assert "flat has a degenerate limit" in design.warnings[0] and "no derivative" in design.warnings[1]


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("acov(p_t_1, ytilde_t_0) = Sigma[1,3]", "proved"),
        ("acov(p_t_1, ytilde_t_0) = 0", "refuted"),
        ("sqrt(t)*(logit(ytilde_t_1) - logit(theta_1)) -> N(0, 1/(rho_1*sigma_1^2))", "proved"),
        ("sqrt(t)*(logit(ytilde_t_1) - logit(theta_0)) -> N(0, 1/(rho_1*sigma_1^2))", "refuted"),
        ("sqrt(t)*(phat_t_1 - rho_1)^2 -> N(0, 1)", "refuted"),
        ("phat_t_1*ytilde_t_1 -> rho_1*theta_1", "proved"),
    ],
)
def test_claims_about_statistics(statement, verdict):
    assert check_statement(statement, "bernoulli").verdict == verdict


def test_generated_code_agrees_with_design(ruled, tmp_path):
    model, theta = ruled("ytilde_t_a + phat_t_a/2", arms=3), (0.4, 0.7, 0.2)
    found = Module(model, "numpy", tmp_path).python.cov_allocation(*theta)
    assert found == pytest.approx(design_trial(model, theta).cov_allocation)


def test_generated_code_knows_where_the_rule_is_stable(command, monkeypatch, tmp_path):
    model = "--family", "bernoulli", "--rule", "play-the-winner", "--statistic", f"failures = {STATISTICS['failures']}"
    assert command("codegen", *model, "--lang", "numpy", "-o", ".")[0] == 0
    monkeypatch.syspath_prepend(tmp_path)
    import bernoulli_play_the_winner as module

    assert module.var_allocation([0.4, 0.8], [0.7, 0.9]) == pytest.approx([8 / 9, np.nan], nan_ok=True)
    assert (module.failures(*THETA), module.var_failures(*THETA)) == pytest.approx((0.4, 0.34))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("name = 'x'", {}, "needs a score"),
        ("\nscore = 'theta_a'", {}, "line 2, score: a score cannot know the true means"),
        ("```toml\nscore = '1'\n```", {}, "line 1: this is a Markdown fence"),
        ("score = 1e9999999999999999999", {}, "exponent is too large"),
        ("score = 'ytilde_t_1'", {}, "one formula must serve every arm"),
        ("score = 'target_a'", {}, "has no target"),
        ("score = '1'", {"target": "urn"}, "does not use target_a"),
        ("score = 'target_a'", {"target": "neymann"}, "did you mean neyman"),
        ("score = 'phat_t_{1-a}'", {"arms": 3}, "for two arms"),
        ("score = '1'", {"weights": (2, 1)}, "does not use w_a"),
        ("score = '__import__(1)'", {}, "line 1, score"),
    ],
)
def test_a_bad_rule_is_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        Model("bernoulli", rule=write(text), **options)


def test_a_claim_keeps_the_parameters_of_what_it_does_not_change(write):
    head = "family = 'binomial'\nrule = 'smith'\nparams = { size = 3, r = 2 }\n"
    claims = ("family = 'poisson'", "rule = 'equal'")
    path = write(head + "".join(f"[[claim]]\n{line}\nstatement = 'var_allocation = 1/20'\n" for line in claims))
    first, second = verify_claims(path)
    assert (first.verdict, second.verdict) == ("proved", "refuted") and "size = 3" in second.model


@pytest.mark.parametrize(
    "score", ["1 + ytilde_t_a*indicator(ytilde_t_a + ytilde_t_{1-a} > 1)", "1 + indicator(ytilde_t_a = 1/2)"]
)
def test_a_jump_at_the_true_means_leaves_no_limit(ruled, score):
    with pytest.raises(InputError, match="jumps at the true means"):
        design_trial(ruled(score), (0.5, 0.5))


def test_a_jump_in_the_target_is_not_hidden_by_the_rules_own():
    model = Model("bernoulli", {"damping": 0.5}, rule="erade", target="1 + indicator(theta_a > theta_{1-a})")
    with pytest.raises(InputError, match="jumps at the true means"):
        design_trial(model, (0.4, 0.4))


def test_rounding_hides_no_kink_pole_or_jump_of_a_statistic():
    gap = "ytilde_t_1 - ytilde_t_0 - 0.2"
    wanted = {"kink": f"abs({gap})", "pole": f"1/({gap})", "jump": f"indicator({gap} > 0)", "flat": f"({gap})^2"}
    found = design_trial(Model("bernoulli", rule="equal"), (0.1, 0.3), statistics=wanted).statistics
    assert [each["limit"] for each in found.values()] == pytest.approx([0, np.nan, np.nan, 0], nan_ok=True)
    np.testing.assert_equal([each["variance"] for each in found.values()], [np.nan, np.nan, np.nan, 0])


def test_probabilities_that_keep_jumping_have_no_limit():
    model, wanted = Model("bernoulli", {"damping": 0.5}, rule="erade"), {"square": "p_t_1^2"}
    assert np.isnan(design_trial(model, THETA, statistics=wanted).statistics["square"]["limit"])
    with pytest.raises(InputError, match="need not converge"):
        derive_model(model, statistics=wanted)


def test_generated_code_gives_nothing_where_a_score_can_be_negative(ruled, tmp_path):
    (path,) = generate_code(ruled("ytilde_t_a - phat_t_a/20"), "numpy", tmp_path)
    found = runpy.run_path(str(path))["var_allocation"]([0.03, 0.4], 0.3)
    assert np.isnan(found).tolist() == [True, False]


def test_a_correction_with_no_closed_form_reads_back(ruled):
    model = ruled("ytilde_t_a*exp(-phat_t_a)")
    correction = check_statement("rho_1 = 1/2", model).correction
    assert check_statement(correction, model).verdict in ("proved", "supported")
    (tree,) = check_statement("avar(phat_t_1^2) = 1", model).trees["correction"]
    assert to_latex(tree).startswith(r"\operatorname{avar}(\hat{p}_{t,1}^{2}) = ")
