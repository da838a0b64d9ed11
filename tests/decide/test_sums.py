"""Sums and products, by the prover alone."""

import pytest
from deciding import unaudited

WHOLE = "positive integer"
SYMBOLS = {"m": WHOLE, "j": "integer", "x": "real", "y": "real", "a": "positive", "b": "positive", "p": "(0, 1)"}
SYMBOLS |= {"r": "(-1, 1)", "c": "integer [0, oo)"}


def verdict(statement, **symbols):
    return unaudited(statement, **SYMBOLS | symbols)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sum(k^2*m!/(k!*(m - k)!)*p^k*(1 - p)^(m - k), k, 0, m)", "m*p*(1 - p) + m^2*p^2"),
        ("sum(binomial(m, k)*x^k*y^(m - k), k, 0, m)", "(x + y)^m"),
        ("sum(binomial(m, k), k, 1, m - 1)", "2^m - 2"),
        ("sum(binomial(m, k)^2, k, 0, m)", "binomial(2*m, m)"),
        ("sum(k*binomial(m, k)*Beta(a + k, b + m - k)/Beta(a, b), k, 0, m)", "m*a/(a + b)"),
        ("sum(exp(x*k)*a^k/k!, k, 2, oo)", "exp(a*exp(x)) - 1 - a*exp(x)"),
        ("sum(a^k/(k!*(k + 1)), k, 0, oo)", "(exp(a) - 1)/a"),
        ("sum((-1)^k*x^(2*k + 1)/(2*k + 1)!, k, 0, oo)", "sin(x)"),
        ("sum(k*binomial(k + a - 1, k)*p^a*(1 - p)^k, k, 0, oo)", "a*(1 - p)/p"),
        ("sum(k*r^(k - 1), k, 1, oo)", "1/(1 - r)^2"),
        ("sum(x^k, k, 0, m)", "(1 - x^(m + 1))/(1 - x)"),
        ("sum(k^3, k, 1, c)", "(c*(c + 1)/2)^2"),
        ("sum(1/k^2, k, 1, oo)", "pi^2/6"),
        ("sum(r^k/k, k, 1, oo)", "-log(1 - r)"),
        ("sum((-1)^(k + 1)/k, k, 1, oo)", "log(2)"),
        ("sum(1/(k*(k + 1)), k, 1, m)", "m/(m + 1)"),
        ("sum(k*k!, k, 1, m)", "(m + 1)! - 1"),
        ("limit(sum(k^2, k, 1, m)/m^3, m, oo)", "1/3"),
        ("sum(log(k), k, 1, m)", "log(m!)"),
        ("product(1 - 1/k^2, k, 2, m)", "(m + 1)/(2*m)"),
        ("binomial(m, j) + binomial(m, j + 1)", "binomial(m + 1, j + 1)"),
        ("binomial(m, m + 1 + c)", "0"),
        ("(-x)^m", "(-1)^m*x^m"),
    ],
)
def test_a_closed_form_is_proved_and_a_slip_in_it_refuted(left, right):
    assert verdict(f"{left} = {right}") == "proved"
    assert verdict(f"{left} = {right} + 1/1000") == "refuted"


@pytest.mark.parametrize(
    "statement",
    [
        "sum(a^k, k, 0, oo) = 1/(1 - a)",
        "sum((-1)^k, k, 0, oo) = 1/2",
        "sum((-1)^k*binomial(c, k), k, 0, c) = 0",
        "sum(k, k, 1, j) = j*(j + 1)/2",
        "sum(k, k, 1, a) = a*(a + 1)/2",
        "sum(1/(k - 2) - 1/(k - 1), k, 0, m) = -1/2 - 1/(m - 1)",
        "sum(1/k, k, 1, oo) < 100",
        "product(k - 3, k, 1, m) > 0",
        "x^m >= 0",
        "x^c*0^c = 0",
        "binomial(m, j) > 0",
    ],
)
def test_what_fails_or_has_no_value_somewhere_is_not_proved(statement):
    assert verdict(statement) in ("refuted", "undecided")
