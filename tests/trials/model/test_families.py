import mpmath
import pytest
import sympy as sp
from deciding import ROOT, verdict

import budsym
from budsym import Family, InputError, Model, derive_model, describe_family, load_family
from budsym.trials.model.symbols import PRIOR_MEAN, PRIOR_N, PSI, THETA

# By family: its parameters, and the range of ψ.
SIX = {
    "normal": ({"variance": 3}, (-mpmath.inf, 0, mpmath.inf)),
    "poisson": ({}, (-60, -3, 0, 2, 6)),
    "gamma": ({"shape": 2}, (-mpmath.inf, -1, 0)),
    "binomial": ({"size": 3}, (-60, -3, 0, 3, 60)),
    "negative-binomial": ({"size": 2}, (-60, -3, -1, 0)),
    "ghs": ({"shape": 2}, (-mpmath.pi / 2, 0, mpmath.pi / 2)),
}
SIZE, CENTRE, OUTCOMES = 3, sp.Rational(4, 5), (1, 2)


def posterior_moments(name, size, total):
    """The mean and variance of θ under exp(total·ψ − size·b(ψ)), by quadrature."""
    params, span = SIX[name]
    cumulant = Model(name, params).outcomes[0].cumulant
    b, mean = (sp.lambdify(PSI, part, "mpmath") for part in (cumulant, cumulant.diff(PSI)))
    mass, first, second = (
        mpmath.quad(lambda psi, k=k: mean(psi) ** k * mpmath.exp(total * psi - size * b(psi)), span).real
        for k in range(3)
    )
    return float(first / mass), float(second / mass - (first / mass) ** 2)


@pytest.mark.parametrize("name", SIX)
def test_posterior_formulas_against_integration_over_the_prior(name):
    model = Model(name, SIX[name][0])
    derivation, count, total = derive_model(model), SIZE + len(OUTCOMES), SIZE * CENTRE + sum(OUTCOMES)
    mean, variance = posterior_moments(name, count, float(total))
    assert mean == pytest.approx(float(total / count), rel=1e-9)
    formula = derivation.unfold(derivation["predictive_variance"].formula[1])
    point = {"n_0_1": SIZE, "t": 4, "phat_t_1": sp.S.Half, "ytilde_t_1": total / count}
    predictive = formula.xreplace({symbol: point[symbol.name] for symbol in formula.free_symbols})
    assert variance == pytest.approx(float(predictive / (count + 1)), rel=1e-9)
    following = f"ytilde_next_1 = {float(total + 1)}/{count + 1}"
    assert verdict(following, model, {}, point | {"A_next": 1, "Y_next": 1}) == "proved"


@pytest.mark.parametrize("name", SIX)
def test_the_familiar_prior_is_the_conjugate_one(name):
    outcome = Model(name, SIX[name][0]).outcomes[0]
    prior, x = outcome.morris.familiar_prior, sp.Symbol("x")
    a, b = (value.subs({PRIOR_N: SIZE, PRIOR_MEAN: CENTRE}) for value in prior.arguments.values())
    log_density = {
        "Normal": -((x - a) ** 2) / (2 * b),
        "Gamma": (a - 1) * sp.log(x) - b * x,
        "Beta": (a - 1) * sp.log(x) + (b - 1) * sp.log(1 - x),
        "Pearson IV": -a * sp.log(1 + x**2) - b * sp.atan(x),
    }[prior.law]
    variable = prior.variable.subs(THETA, outcome.cumulant.diff(PSI))
    in_psi = log_density.subs(x, variable) + sp.log(variable.diff(PSI))
    gap = (in_psi - SIZE * (CENTRE * PSI - outcome.cumulant)).diff(PSI)
    assert all(abs(gap.subs(PSI, psi).evalf(30)) < 1e-12 for psi in (-0.3, -1.1))


@pytest.mark.parametrize(
    ("variance", "kind", "domain", "form"),
    [
        ("4", "normal", "(-oo, oo)", "0 1 4"),
        ("3 - 2*theta", "poisson", "(-oo, 3/2)", "3/2 -2 1"),
        ("(theta - 1)^2/3", "gamma", "(1, oo)", "1 1 3"),
        ("1 - theta^2", "binomial", "(-1, 1)", "-1 2 1"),
        ("theta + theta^2/2", "negative-binomial", "(0, oo)", "0 1 2"),
        ("2 + 2*theta + theta^2", "ghs", "(-oo, oo)", "-1 1 1"),
    ],
)
def test_a_variance_gives_its_morris_form_and_a_cumulant_that_gives_it_back(variance, kind, domain, form):
    family = Family.from_variance("new", variance)
    found = describe_family(family)
    assert (found["morris_type"], found["mean_domain"]) == (kind, domain)
    assert [found["morris_form"][key] for key in ("shift", "scale", "power")] == form.split()
    again = Family.from_cumulant("again", found["cumulant"])
    assert (again.coefficients, again.mean_domain) == (family.coefficients, family.mean_domain)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Family.from_variance("f", "theta - theta^2/2.5"), "whole number.*nearest families"),
        (lambda: Family.from_variance("f", "-1 - theta^2"), "must be positive"),
        (lambda: Family.from_variance("f", "theta^3"), "not a quadratic.*by its density"),
        (lambda: Family.from_variance("f", "k*theta"), "unknown name k"),
        (lambda: Family.from_variance("f", "h*theta", {"h": "positive"}), "already has a meaning"),
        (lambda: Family.from_cumulant("f", "-sqrt(-2*psi)"), "not a quadratic"),
        (lambda: Family.from_cumulant("f", "-psi^2"), "no cumulant function"),
        (lambda: Family.from_density("f", "2*theta*y^(theta - 1)", (0, 1), (1, 2)), "integrates to 2"),
        (lambda: Family.from_density("f", "1/theta", (0, "theta"), (1, 2)), "may not depend on theta"),
        (lambda: Model("binomial", {"size": 2.5}), "outside its range"),
        (lambda: Model("gamma", {"shap": 2}), "did you mean shape"),
        (lambda: Model("normal", {"variance": (1, 2)}, arms=3), "2 values for 3 arms"),
        (lambda: Model("poisson", weights=(1, 0)), "weights: 0 is outside"),
        (lambda: Model("qvf", {"v_0": 0, "v_1": 1, "v_2": -0.4}), "whole number"),
        (lambda: Model("poison"), "did you mean poisson"),
    ],
)
def test_what_is_no_family_is_refused_with_the_reason(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_information_by_quadrature_and_in_closed_form():
    density = Model("truncated-weibull", {"rate": 1, "cutoff": 2}).outcomes[0].density
    values = [float(density.information(sp.Rational(theta))) for theta in ("1", "1.5")]
    assert values == pytest.approx([1.0880401231, 0.4538190557], rel=1e-9)
    assert describe_family(ROOT / "derivations/families/power-law.toml")["fisher_information"] == "1/theta^2"
    logistic = load_family(ROOT / "derivations/families/logistic-location.toml").density
    assert float(logistic.information(sp.S.One)) == pytest.approx(1 / 3, rel=1e-14)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name = 'f'", "exactly one of"),
        ("variance = 'theta'\ncumulant = 'exp(psi)'", "line 2: .*exactly one of"),
        ("varience = 'theta'", "line 1: unknown key 'varience'; did you mean variance"),
        ("density = 'theta*y^(theta - 1)'", "needs support"),
        ("name = 'f'\nvariance = 'theta +'", "line 2, variance: expected"),
        ("variance = 'k*theta'\n\nparameters = { k = 'large' }", "line 3: parameter 'k': 'large' is not a range"),
    ],
)
def test_a_faulty_family_file_gives_the_place(write, content, message):
    with pytest.raises(InputError, match=message):
        load_family(write(content))


def test_names_and_keys_may_be_in_any_case(write):
    assert load_family(" Negative_Binomial ") == load_family("negative-binomial")
    assert load_family(write("NAME = 'f'\r\nVariance = ' theta '\r\n")).morris.kind == "poisson"


@pytest.mark.parametrize(
    ("density", "support", "theta_range", "theta"),
    [
        ("y^theta*exp(-y)/factorial(theta)", "positive", "(-0.5, 2)", (-0.2, 0.5)),
        ("exp(theta*z(y) - theta^2/2)", "(0, 1)", "(-1.5, 1.5)", (0, 0.2)),
        ("exp(-max(y - theta, theta - y))/2", "real", "(-1, 1)", (0, 0.5)),
    ],
)
def test_a_density_may_use_any_function(density, support, theta_range, theta):
    family = Family.from_density("f", density, support, theta_range, closed_form_seconds=0)
    simulated = budsym.simulate_trials(family, theta, 1, 200, trials=200)
    assert simulated.mean_allocation[1] == pytest.approx(budsym.design_trial(family, theta, 1).rho[1], abs=0.02)


def test_a_description_does_not_take_one_arms_parameter_for_all():
    assert describe_family(Model("binomial", {"size": (5, 8)}))["mean_domain"] == "(0, size)"
