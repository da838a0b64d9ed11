"""The audit on sums, sequences and random variables."""

from fractions import Fraction

import pytest
from auditing import audit
from deciding import claim_of, decide
from differential import compare
from statistics_statements import KINDS, case

from budsym.audit import laws, means
from budsym.decide.lowering.operators import sequences
from budsym.probability.distribution import Distribution

SYMBOLS = {"n": "positive integer", "a": "positive", "b": "positive", "u": "(0, 1)", "y": "real"}
GAMMA = "X ~ Gamma(shape = a, rate = b)"
BETA_BINOMIAL = "X ~ Beta(a, b); Y | X ~ Binomial(n, X)"


def answer(statement, given="", point=None, **symbols):
    values = point and {name: Fraction(value) for name, value in point.items()}
    return audit(statement, SYMBOLS | symbols, point=values, work=400, given=given.split("; ") if given else ()).answer


@pytest.mark.parametrize(
    ("left", "true", "false", "given"),
    [
        ("sum(k^2, k, 1, n) =", "n*(n + 1)*(2*n + 1)/6", "n^2*(n + 1)/2", ""),
        ("sum(1/k^2, k, 1, oo) =", "pi^2/6", "pi^2/6 + 1e-9", ""),
        ("sum(1/k, k, 1, oo) =", "oo", "100", ""),
        ("sum((-1)^k/k, k, 1, oo) =", "-log(2)", "log(2)", ""),
        ("product(1 - 1/k^2, k, 2, oo) =", "1/2", "0", ""),
        ("Var(X) =", "a/b^2", "a/b", GAMMA),
        ("P(X > a + u | X > u) =", "exp(-a*b)", "exp(-(a + u)*b)", "X ~ Exponential(rate = b)"),
        ("P(1 < X < 1.001) =", "Phi(1.001) - Phi(1)", "0", "X ~ Normal(0, 1)"),
        ("E(Y) =", "n*a/(a + b)", "n*b/(a + b)", BETA_BINOMIAL),
        ("X | Y ~", "Beta(a + Y, b + n - Y)", "Beta(a + Y, b + n)", BETA_BINOMIAL),
        ("X^2 ~", "ChiSquare(1)", "ChiSquare(2)", "X ~ Normal(0, 1)"),
        ("Var(sum(x_i, i, 1, n)) =", "n*a", "n^2*a", "x_i ~ Poisson(a)"),
        ("Var(X) =", "E(Var(X | Y)) + Var(E(X | Y))", "E(Var(X | Y))", ""),
        ("E(X*Y) =", "E(X)*E(Y) + Cov(X, Y)", "E(X)*E(Y)", ""),
        ("Poisson(n; a) =", "exp(-a)*a^n/factorial(n)", "exp(-a)*a^n", ""),
    ],
)
def test_it_tells_true_from_false(left, true, false, given):
    assert answer(f"{left} {true}", given) == "holds"
    assert answer(f"{left} {false}", given) == "fails"


def test_a_point_names_the_elements():
    statement = "sum(x_i, i, 1, n)^2 = sum(x_i^2, i, 1, n)"
    assert answer(statement, point={"n": 2, "x_1": 3, "x_2": 0}, x_i="real") == "holds"
    assert answer(statement, point={"n": 2, "x_1": 3, "x_2": 1}, x_i="real") == "fails"


@pytest.mark.parametrize(
    ("statement", "given"),
    [("E(X) = 0", "X ~ Cauchy(0, 1)"), ("E(1/X) = b/(a - 1)", GAMMA), ("sum(a^k, k, 0, oo) = 1/(1 - a)", "")],
)
def test_what_diverges_has_no_value(statement, given):
    assert answer(statement, given, point={"a": "1/2" if given else 2, "b": 1}) == "fails"


@pytest.mark.parametrize(
    ("statement", "given", "point"),
    [
        ("E(exp(y*X - y^2/2)) = 1", "X ~ Normal(0, 1)", {"y": 10_000}),
        ("E(exp(y*X)) = exp(a*(exp(y) - 1))", "X ~ Poisson(a)", {"y": 240, "a": 1}),
        ("Var(X) = a/b^2", GAMMA, {"a": "1e-6", "b": 30}),
        ("P(X = 90) = exp(-1)/factorial(90)", "X ~ Poisson(1)", {}),
        ("sum(1/k^2 + exp(-(k - 5000)^2), k, 1, oo) > 2", "", {}),
        ("E(X*Y) = E(X)*E(Y)", "", {}),
        ("sum(1/y, k, 1, n - 1) = 1", "", {"n": 1, "y": 0}),
    ],
)
def test_what_it_cannot_see_raises_no_alarm(statement, given, point):
    assert answer(statement, given, point) == "unclear"


def assert_withdrawn(statement, given=()):
    result = decide(claim_of(statement, symbols=SYMBOLS, given=given))
    assert (result.verdict, result.reason[-25:]) == ("undecided", "this is a fault in budsym")


def test_a_wrong_sum_is_caught(monkeypatch):
    right = sequences.summation
    monkeypatch.setattr(sequences, "summation", lambda *given, **options: right(*given, **options) + 1)
    assert_withdrawn("sum(k, k, 1, n) = n*(n + 1)/2 + 1")
    assert_withdrawn("sum(u^k, k, 0, oo) = 1/(1 - u)")


def test_a_wrong_moment_is_caught(monkeypatch):
    def doubled(*arguments):
        value, conditions = right(*arguments)
        return 2 * value, conditions

    right = Distribution.mean
    monkeypatch.setattr(Distribution, "mean", doubled)
    assert_withdrawn("E(X) = 2*a/b", [GAMMA])
    assert_withdrawn("E(X) = a/b", [GAMMA])


# One for each of Morris's six types.
@pytest.mark.parametrize("v", [(2, 0, 0), (1, -2, 0), (1, 1, 0.25), (2, 1, -0.25), (3, 2, 0.25), (1, 0.5, 0.25)])
def test_an_nef_and_its_prior_have_the_moments_of_their_variance_function(v):
    mean, size = 0.25, 3
    variance = v[0] + v[1] * mean + v[2] * mean**2
    nef, prior = laws.LAWS["nef"](mean, *v), laws.LAWS["conjugate"](mean, size, *v)
    for law, second in ((nef, variance), (prior, variance / (size - v[2]))):
        moments = [means.mean(law, lambda z, law=law, k=k: ((law.value(z)[0] - mean) ** k, 0))[0] for k in range(3)]
        assert moments == pytest.approx([1, 0, second], abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_no_verdict_is_wrong(kind):
    cases = [each for each in map(case, range(96, 120)) if each.kind == kind]
    comparisons = [(str(each), compare(each)) for each in cases]
    assert {text: found.disagreement for text, found in comparisons if found.disagreement} == {}
    assert any(found.verdict in ("proved", "refuted") and not found.unclear for _, found in comparisons)
