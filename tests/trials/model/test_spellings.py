"""What users type by habit: other names of families, R's functions, sigma, and SymPy's expressions."""

import pickle

import pytest
import sympy as sp
from scipy.stats import norm

from budsym import Family, InputError, Model, check_statement, design_trial, load_family

THETA, K, Y, PSI = sp.symbols("theta k y psi")


@pytest.mark.parametrize(
    ("other", "name"), [("binary", "bernoulli"), ("Gaussian", "normal"), ("neg_bin", "negative-binomial")]
)
def test_a_family_has_its_usual_other_names(other, name):
    assert load_family(other) == load_family(name)


def test_a_file_hides_another_name(tmp_path):
    (tmp_path / "binary").write_text('variance = "3*theta"')
    assert load_family("binary", tmp_path).coefficients == (0, 3, 0)


@pytest.mark.parametrize(("function", "reference"), [("pnorm", norm.cdf), ("qnorm", norm.ppf), ("dnorm", norm.pdf)])
@pytest.mark.parametrize("arguments", [(0.3,), (0.3, -1), (0.3, -1, 2)])
def test_the_normal_functions_are_those_of_r(function, reference, arguments):
    text = f"{function}({', '.join(map(str, arguments))}) + z - z + pi - pi ~= {reference(*arguments):.9f}"
    for symbols in ({"z": "real"}, {"z": "real", "pi": "(0, 1)"}):
        assert check_statement(text, symbols=symbols).verdict == "proved"


def test_a_users_own_pnorm_hides_that_of_r():
    assert check_statement("pnorm(2) = 4", given=["pnorm(x) = x^2"]).verdict == "proved"
    with pytest.raises(InputError, match=r"pnorm\(x, mean, sd\)"):
        check_statement("pnorm(1, 0, 1, 0) = 1")


def test_a_parameter_may_be_called_sigma():
    family = Family.from_variance("f", "sigma^2", {"sigma": "positive"})
    assert design_trial(Model(family, {"sigma": (1, 2)}), (0, 1), 2).rho[1] == pytest.approx(1 / (1 + 4**-0.4))


def test_sympy_expressions_make_the_same_families_as_text():
    positive = {"k": "positive"}
    pairs = [
        (
            Family.from_variance("f", THETA + THETA**2 / K, {K: "positive"}),
            Family.from_variance("f", "theta + theta^2/k", positive),
        ),
        (Family.from_cumulant("f", sp.exp(PSI)), Family.from_cumulant("f", "exp(psi)")),
        (
            Family.from_density("f", THETA**Y * (1 - THETA) ** (1 - Y), sp.FiniteSet(0, 1), sp.Interval(0, 1)),
            Family.from_density("f", "theta^y*(1 - theta)^(1 - y)", "{0, 1}", (0, 1)),
        ),
    ]
    for found, expected in pairs:
        assert pickle.loads(pickle.dumps(found)) == found == expected
    assert pairs[0][0] != pairs[1][0]


def test_a_family_shows_itself():
    assert repr(load_family("bernoulli")) == "<Family bernoulli: V(theta) = theta*(1 - theta)>"
    table = Family.from_variance("<b>", "k*theta", {"k": "positive"})._repr_html_()
    assert "&lt;b&gt;" in table and "poisson" in table and "<th>parameter k</th>" in table
    assert "(0, cutoff)" in load_family("truncated-weibull")._repr_html_()
