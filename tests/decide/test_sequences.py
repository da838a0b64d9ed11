"""Sums and products over sequences, by the prover alone."""

import pytest
import sympy as sp
from deciding import check, claim_of, context_for, unaudited

from budsym.algebra.cases import by_cases
from budsym.decide.lowering.operators.sequences import expect_over_sequence
from budsym.decide.proving.proof import find_gap
from budsym.support.errors import Undecided

SYMBOLS = {"n": "positive integer", "a": "positive", "b": "real", "x_i": "real", "y_i": "positive"}
SYMBOLS |= {"c_i": "integer [0, oo)", "d_i": "{0, 1}"}


def written(text):
    return text.replace("xbar", "(sum(x_j, j, 1, n)/n)").replace("...", "i, 1, n")


def verdict(statement, **symbols):
    return unaudited(written(statement), **SYMBOLS | symbols)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sum((x_i - xbar)^2, ...)", "sum(x_i^2, ...) - n*xbar^2"),
        ("product(a^c_i*exp(-a)/c_i!, ...)", "a^sum(c_i, ...)*exp(-n*a)/product(c_i!, ...)"),
        ("log(product(a*exp(-a*y_i), ...))", "n*log(a) - a*sum(y_i, ...)"),
        ("diff(sum(log(1 + exp(b*x_i)), ...), b)", "sum(x_i/(1 + exp(-b*x_i)), ...)"),
        ("subs(sum(exp(b*x_i), ...), b, 0)", "n"),
        ("sum(sum(x_i*y_j, j, 1, n), ...)", "sum(x_i, ...)*sum(y_i, ...)"),
        ("sum(x_{i+1} - x_i, ...)", "x_{n+1} - x_1"),
        ("product(2*x_i, i, 1, n + 1)", "2^(n + 1)*x_{n+1}*product(x_{n+1-i}, ...)"),
        ("sum(d_i^2, ...)", "sum(d_i, ...)"),
    ],
)
def test_an_identity_is_proved_and_a_slip_in_it_refuted(left, right):
    assert verdict(f"{left} = {right}") == "proved"
    assert verdict(f"{left} = {right} + (n - 1)/1000") == "refuted"


def test_signs_follow_from_the_terms():
    assert verdict("sum(x_i*y_i, ...)^2 <= sum(x_i^2, ...)*sum(y_i^2, ...)") == "proved"
    assert verdict("sum(y_i, ...) > 0") == "proved"
    assert verdict("sum(y_i, ...) > 0", n="integer [0, oo)") == "refuted"
    assert verdict("sum(c_i, ...) > 0") == "refuted"


@pytest.mark.parametrize(
    "statement",
    [
        "sum(d_i, ...) < 50",
        "sum(x_i, ...)^2 <= 50*sum(x_i^2, ...)",
        "sum(y_i, ...) <= sum(y_i, i, 1, 50)",
    ],
)
def test_agreement_at_small_lengths_is_no_proof(statement):
    assert verdict(statement) == "supported"


@pytest.mark.parametrize(
    "statement",
    [
        "diff(sum(abs(x_i - b), ...), b) = 0",
        "diff(sum(x_i, ...), x_i) = 0",
        "limit(sum(exp(b*x_i), ...), b, 0) = sum(exp(b*x_i), ...)",
        "integrate(sum(exp(b*x_i), ...), b, 0, 1) = sum(exp(b*x_i), ...)",
        "limit(xbar, n, oo) = xbar",
        "sum(log(x_i), ...) = sum(log(x_i), ...)",
    ],
)
def test_a_sum_that_moves_or_has_no_value_is_no_constant(statement):
    assert verdict(statement) in ("refuted", "undecided")


def test_a_counterexample_is_a_sequence():
    assert set(check(written("sum(x_i^2, ...) = n*xbar^2"), symbols=SYMBOLS).counterexample.point) >= {
        "n",
        "x_1",
        "x_2",
    }
    assert verdict("y_i <= sum(y_i, ...)") == "undecided"


def has_mean(formula, expected):
    """If the elements are normal, with mean b and variance a."""
    context = context_for(claim_of("n = n", symbols=SYMBOLS))
    a, b, s = context.scope.values["a"], context.scope.values["b"], sp.Dummy()
    generating = sp.exp(b * s + a * s**2 / 2)

    def mean_of(f, x):
        if not f.is_polynomial(x):
            return generating.subs(s, sp.log(f).diff(x))
        return sum(scale * generating.diff(s, power).subs(s, 0) for (power,), scale in f.as_poly(x).terms())

    def gap(case):
        builder = context.within(case).builder()
        value, other = (builder.scalar(context.scope.read(written(text))[0]) for text in (formula, expected))
        return find_gap(expect_over_sequence(value, "x", mean_of, builder) - other, "=", case)

    results = [result for _, result in by_cases(context.space, gap)]
    return None if any(isinstance(result, Undecided) for result in results) else not any(results)


def test_expectations_come_from_cumulants():
    assert has_mean("(xbar - b)^2", "a/n")
    assert has_mean("sum((x_i - xbar)^2, ...)^2", "(n^2 - 1)*a^2")
    assert has_mean("x_1*xbar", "b^2 + a/n")
    assert has_mean("sum(y_i*(x_i - b), ...)^2", "a*sum(y_i^2, ...)")
    assert has_mean("exp(xbar - b)", "exp(a/(2*n))")
    assert has_mean("xbar^2", "b^2") is False
    assert has_mean("sum(x_i*x_{i+1}, ...)", "n*b^2") is None
