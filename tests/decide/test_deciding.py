from fractions import Fraction

import mpmath
import pytest
from deciding import check, verdict

from budsym import InputError, Model

TRUE = [
    "sqrt(256^h) = 16^h",
    "sqrt(p^2) = p",
    "sqrt(x^2) = abs(x)",
    "log(p*q) = log(p) + log(q)",
    "(p^h)^(1/h) = p",
    "exp(x + y) = exp(x)*exp(y)",
    "abs(u - 1) = 1 - u",
    "max(x, y) + min(x, y) = x + y",
    "sin(x)^2 + cos(x)^2 = 1",
    "sqrt(2)*sqrt(3) = sqrt(6)",
    "z(1 - u) = -z(u)",
    "Phi(z(u)) = u",
    "(rho_1/rho_0)^(2*h + 1) = (sigma_1/sigma_0)^(2*h)",
    "x^2 + y^2 >= 2*x*y",
    "u*(1 - u) <= 1/4",
    "var_allocation > 0",
    "limit(var_allocation, h, 0) = 1/4",
    "limit((1 + x/t)^t, t, oo) = exp(x)",
    "1/(t + 1) = 1/t - 1/t^2 + O(1/t^3)",
    "pi ~= 3.1416",
    "J = diag(1 + 2*h, 1, 1)",
    "(J - [[1/2,0,0],[0,1/2,0],[0,0,1/2]])*Sigma + Sigma*(J' - [[1/2,0,0],[0,1/2,0],[0,0,1/2]]) = Gamma",
]
FALSE = [
    "sqrt(x^2) = x",
    "log(x^2) = 2*log(x)",
    "sqrt(x*y) = sqrt(x)*sqrt(y)",
    "(x^2)^(3/2) = x^3",
    "h = h + 1e-30",
    "exp(h) = exp(h)*(1 + 1e-300)",
    "sqrt(2) = 1.41421356237309504880168872420969807856967187537694",
    "exp(pi*sqrt(163)) = 262537412640768744",
    "abs(u - 1e-20) = u - 1e-20",
    "abs(p - 10^9) = 10^9 - p",
    "atan(tan(x)) = x",
    "rho_1 = 1/2",
    "u*(1 - u) < 1/4",
    "(x - 1/3)^2 > 0",
    "x != 7/11",
    "sqrt(u*(1 - u)) < 1/2",
    "limit(var_allocation, h, 0) = 1/5",
    "1/(t + 1) = 1/t + O(1/t^3)",
    "1/(t + 1) = 1/t + 1/t^2 + O(1/t^3)",
    "pi ~= 3.1415",
    "J*Sigma = Gamma",
    "integrate(p*x, x, 0, 1) = p",
]


@pytest.mark.parametrize("statement", TRUE)
def test_true_statements_are_proved(statement):
    assert verdict(statement) == "proved"


@pytest.mark.parametrize("statement", FALSE)
def test_false_statements_are_refuted(statement):
    assert verdict(statement) == "refuted"


def test_a_true_statement_beyond_the_algebra_is_only_supported():
    assert verdict("gamma(p)*gamma(q) >= gamma((p + q)/2)^2*(1 + sin(p*q)^2)/2") == "supported"


def test_a_matter_of_convention_is_not_refuted():
    assert verdict(r"\sqrt[3]{x^3} = x") == "undecided"


def test_a_closed_end_of_a_range_counts():
    assert verdict("x > 0", symbols={"x": "[0, 1]"}) == "refuted"
    assert verdict("x^2 = x", symbols={"x": "{0, 1}"}) == "proved"
    assert verdict("x^2 = x", symbols={"x": "{0, 1, 2}"}) == "refuted"


def test_assumptions_are_reported():
    assert "h > 0" in check("sqrt(256^h) = 16^h").assumptions
    assert "x - 1 ≠ 0" in check("(x^2 - 1)/(x - 1) = x + 1").assumptions


def test_a_counterexample_is_a_real_trial_in_round_numbers():
    found = check("var_allocation = rho_1*(1 - rho_1)/(1 + 4*h)", "bernoulli").counterexample
    assert all(len(value) <= 3 for value in found.point.values())
    h, theta_0, theta_1 = (mpmath.mpf(found.point[name]) for name in ("h", "theta_0", "theta_1"))
    rho = 1 / (1 + (theta_0 * (1 - theta_0) / (theta_1 * (1 - theta_1))) ** (h / (2 * h + 1)))
    assert float(found.right) == pytest.approx(float(rho * (1 - rho) / (1 + 4 * h)), rel=1e-5)


def test_a_counterexample_never_frees_rho_from_the_variances():
    model = Model("normal", {"variance": (2, 2)})
    assert verdict("rho_1 = 1/2", model) == "proved"


def test_a_counterexample_for_the_generic_family_is_a_family():
    point = check("v_2 >= 0").counterexample.point
    assert (-1 / Fraction(point["v_2"])).denominator == 1


def test_values_that_differ_late_are_shown_to_enough_digits():
    found = check("1/3 = 1/3 + 1e-30").counterexample
    assert found.left != found.right


@pytest.mark.parametrize(
    ("statement", "hint"),
    [
        ("Gamma[1,3] = h*rho_1*D_0", "the sign is wrong"),
        ("Gamma[2,2] = 2*sigma_1^2/rho_1", "the left side is 1/2 times the right"),
        ("Gamma[2,2] = sigma_0^2/rho_0", "the arms are swapped"),
        ("var_allocation = rho_1*(1 - rho_1)/(1 + 4*h)", "it holds when v_1 = 0 and v_2 = 0"),
    ],
)
def test_hints(statement, hint):
    result = check(statement)
    assert any(hint in text for text in result.hints)
    assert result.difference or result.ratio


@pytest.mark.parametrize("statement", ["Gamma[1,3] = h", "(x + y)^2 = x^2 + y^2", "1/(t + 1) = 1/t + O(1/t^3)"])
def test_a_correction_is_itself_proved(statement):
    assert verdict(check(statement).correction) == "proved"


@pytest.mark.parametrize(
    "chain",
    [
        "(x + 1)^2 = (x + 1)*(x + 1) = x^2 + x + 1 = x*(x + 1) + 1 = 0",
        "\\begin{align*}\n(x+1)^2 &= (x+1)(x+1) \\\\\n &= x^2 + x \\\\ &\\quad + 1 \\\\\n"
        " &= x(x+1)+1 = 0.\n\\end{align*}",
    ],
)
def test_the_first_broken_step_of_a_chain_is_named(chain):
    result = check(chain)
    assert result.steps == ("proved", "refuted", "proved", "refuted")
    assert (result.broken_step, result.broken) == (2, "(x + 1)*(x + 1) = x^2 + x + 1")


def test_fixed_values_must_be_admissible():
    assert verdict("rho_1 ~= 0.5459", "bernoulli", at={"theta_0": 0.2, "theta_1": 0.4, "h": 5}) == "proved"
    with pytest.raises(InputError, match="outside its range"):
        verdict("rho_1 ~= 0.5", "bernoulli", at={"theta_0": 1.2})
