from dataclasses import replace

import pytest
from deciding import SYMBOLS, check, claim_of, explained, verdict


@pytest.mark.parametrize(
    ("statement", "change"),
    [
        ("(x - y)^2 = x^2 + 2*x*y + y^2", "write `x^2 - 2*x*y` for `x^2 + 2*x*y`"),
        ("(x + y)^2 = x^2 + y^2", "write `y^2 + 2*x*y` for `y^2`"),
        ("Gamma[2,2] = sigma_1^2/rho_0", "write `rho_1` for `rho_0`"),
        ("Gamma[2,2] = 2*sigma_1^2/rho_1", "write `sigma_1^2` for `2*sigma_1^2`"),
        ("h*rho_1*D_0 = Gamma[1,3]", "write `-h*rho_1*D_0` for `h*rho_1*D_0`"),
        (
            "sigma_1^2/rho_1 + sigma_0^2/rho_0 = (rho_0*sigma_1^2 + rho_0*sigma_0^2)/(rho_0*rho_1)",
            "write `rho_1*sigma_0^2` for `rho_0*sigma_0^2`",
        ),
        ("1/p + 1/q = (p + q)/(p*x)", "write `q` for `x`"),
        ("x/q + x/(p + q^3) = x*(1/q + 1/p)", "write `1/(p + q^3)` for `1/p`"),
        ("rho_1 = rho_0", "write `1 - rho_0` for `rho_0`"),
        (r"\frac{d}{dx} x^3 = 2x^2", "write `3 x^{2}` for `2 x^{2}`"),
        ("p^x*p^y = p^(x*y)", "write `x + y` for `x*y`"),
        ("x^2*x^3 = x^6", "write `x^5` for `x^6`"),
        ("1/(1 + q/p) = p/q", "write `p/(p + q)` for `p/q`"),
        ("x^2 > 0", "write `x^2 >= 0` for `x^2 > 0`"),
        ("1/(t + 1) = 1/t + 1/t^2 + O(1/t^3)", "write `1/t - 1/t^2` for `1/t + 1/t^2`"),
        ("(x + 1)^2 = (x + 1)*(x + 1) = x^2 + 3*x + 1", "write `2*x` for `3*x`"),
    ],
)
def test_the_faulty_term_is_named_and_the_correction_is_proved(statement, change):
    result = check(statement)
    assert result.change == change
    assert verdict(result.correction) == "proved"


def test_a_statement_about_a_law_is_mended():
    claim = claim_of("Var(X) = m*p*(1 + p)", given=["X ~ Binomial(m, p)"])
    assert explained(claim).correction == "Var(X) = m*p*(1 - p)"


@pytest.mark.parametrize("statement", ["exp(x)*sin(y) = log(p)", "(x + y + p)^2 = sin(q)", "abs(x) = x"])
def test_no_correction_only_restates_the_left_side(statement):
    result = check(statement)
    assert (result.verdict, result.correction) == ("refuted", None)


def test_what_is_being_computed_is_never_changed():
    claim = claim_of("E(X^2) = mu^2", given=["X ~ Poisson(mu)"])
    assert explained(claim).correction == "E(X^2) = mu^2 + mu"


def test_no_correction_picks_a_convention():
    claim = claim_of("E(X) = 1/(2*p)", given=["X ~ Geometric(p)"])
    result = explained(claim)
    assert (result.verdict, result.correction) == ("refuted", None)


def test_no_change_suits_one_arm_only_or_quotes_what_was_not_written():
    assert (check("eta_a = sigma_a^2/rho_1").change, check("eta_a = sigma_a^2/rho_1").hints) == (None, ())
    assert "0" not in (check(r"\int e^{2x} dx = e^{2x} + C").change or "")


def test_an_operator_is_worked_out_where_no_small_change_helps():
    result = check("diff(x^3, x) = 5*sin(x)")
    assert (result.change, result.correction) == (None, "diff(x^3, x) = 3*x^2")


def test_a_change_that_fits_only_the_counterexample_is_rejected():
    # At x = 2, dropping the factor 3 would do.
    claim = claim_of("x^2 + x^3 = 3*(2*x + x^3)", symbols=SYMBOLS)
    claim = replace(claim, example=(("x", "2"),))
    result = explained(claim)
    assert result.counterexample.point == {"x": "2"}
    assert result.correction is None or verdict(result.correction) == "proved"
    assert result.correction != "x^2 + x^3 = 2*x + x^3"


@pytest.mark.parametrize(
    "statement", ["x*exp(y) = x*sin(p)", "Sigma[1,2] = h*D_1*exp(rho_0)", "var_randomization = h^5"]
)
def test_no_hint_says_that_zero_is_zero(statement):
    assert check(statement).hints == ()
