"""Cases, indicators, little-o, indefinite integrals, brackets, ∝ and b(ψ): the prover alone, and the audit alone."""

import pytest
from auditing import audit
from deciding import check, claim_of, decide, unaudited
from differential import compare
from statements import Case

TRUE = """
    cases(x, x > y, y) = max(x, y)
    exp(cases(log(x), x > 0, 0)) = cases(x, x > 0, 1)
    x*cases(1/x, x != 0, 0) = indicator(x != 0)
    cases(1, x > 0, 2, x > 1, 3) != 2
    cases(0, x <= 0, 1, log(x) > 0, 0) = indicator(x > 1)
    indicator(x > 0 and log(x) < 0) = indicator(0 < x < 1)
    integrate(cases(log(s), s > 0, 0), s, -1, 1) = -1
    integrate(indicator(0 < s < p), s, -oo, oo) = p
    limit(cases(x*log(x), x > 0, 0), x, 0) = 0
    diff(cases(x^2/2, abs(x) <= p, p*(abs(x) - p/2)), x) = cases(x, abs(x) <= p, p*sign(x))
    log(t) = o(t)
    1/log(t) = o(1)
    o_P(1)*O_P(1) = o_P(1)
    1/(1 + o(1)) = 1 + o(1)
    exp(1/t) = 1 + 1/t + o(1/t)
    integrate(x^2, x) = x^3/3 + C
    integrate(1/x, x) = log(abs(x)) + K
    integrate(x*exp(x), x) = x*exp(x) - integrate(exp(x), x)
    bracket(-exp(-p*s), s, 0, oo) = 1
    bracket(s*log(s) - s, s, 0, 1) = -1
    bracket(sign(s), s, 0, 1) = 1
    logit(expit(x)) = x
    diff(digamma(p), p) = trigamma(p)
    2*x ∝ x
    exp(-(y - x)^2/2)*exp(-x^2/2) ∝ exp(-(x - y/2)^2)
    q*exp(-q*x)*indicator(x > 0) ∝ exp(-q*x)*indicator(x > 0)
    exp(-(x - y)^2/2) ∝ exp(x*y - x^2/2)
    q^r*p^(r - 1)*exp(-q*p)/gamma(r) ∝ p^(r - 1)*exp(-q*p)
"""
FALSE = """
    cases(x, x > y, y) = min(x, y)
    indicator(x > 0) + indicator(x < 0) = 1
    integrate(cases(exp(-s), s >= 1, 0), s, -oo, oo) = 1
    limit(indicator(x = 0), x, 0) = 1
    1/t = o(1/t)
    O(1/t) = o(1/t)
    o(1/t) = O(1/t^2)
    (1 + 1/t)^t = e + o(1/t)
    integrate(x^2, x) = x^3/2 + C
    integrate(x*exp(x), x) = x*exp(x) + integrate(exp(x), x)
    bracket(-exp(-x*s), s, 0, oo) = 1
    bracket(s*log(s) - s, s, 0, 1) = 1
    x + 1 ∝ x
    abs(x) ∝ x
    indicator(x > 0) ∝ 1
    q^r*p^(r - 1)*exp(-q*p)/gamma(r) ∝ p^r*exp(-q*p)
"""
# False, for want of a value somewhere.
MEANINGLESS = """
    cases(x, x > 0, -x, x < 0) = abs(x)
    diff(indicator(x = 0), x) = 0
    diff(cases(x, x > 0, 0), x) = indicator(x > 0)
    diff(cases(x^2 + 1, x > 0, 0), x) = cases(2*x, x > 0, 0)
    limit(indicator(x > 0), x, 0) = 1
"""
# Each has a reading under which it is true, and one under which it is false.
DOUBTFUL = """
    p^q*exp(-r*p) ∝ p^(q - 1)*exp(-r*p)
    p*exp(-p*x) ∝ exp(-p*x)
    x ∝ y
    sin(t)/t = 1 + o(1)
    integrate(indicator(x != 0), x) = x
"""
SYMBOLS = {"x": "real", "y": "real"} | dict.fromkeys("pqrt", "positive")


def each(lines):
    return pytest.mark.parametrize("line", [line.strip() for line in lines.strip().splitlines()])


@each(TRUE)
def test_true_statements_are_proved_and_the_audit_agrees(line):
    found = compare(Case("", line, SYMBOLS))
    assert (found.verdict, found.unclear, found.disagreement) == ("proved", False, None)


@each(FALSE)
def test_false_statements_are_refuted_and_the_audit_agrees(line):
    found = compare(Case("", line, SYMBOLS))
    assert (found.verdict, found.unclear, found.disagreement) == ("refuted", False, None)


@each(MEANINGLESS)
def test_a_gap_or_a_jump_is_noticed(line):
    assert unaudited(line, **SYMBOLS) != "proved"
    assert audit(line, SYMBOLS).answer == "fails"


@each(DOUBTFUL)
def test_a_doubtful_reading_gets_no_verdict(line):
    assert unaudited(line, **SYMBOLS) == "undecided"


@pytest.mark.parametrize(
    ("line", "symbols"),
    [
        ("integrate(x*x, x) = x*integrate(x, x)", {"x": "real"}),
        ("integrate(x, x) >= x^2/2", {"x": "real"}),
        ("integrate(x, x) = integrate(y, y)", {"x": "real", "y": "real"}),
        ("integrate(sin(pi*x), x) = 0", {"x": "integer"}),
        ("sin(x) = o(1)", {"x": "positive"}),
    ],
)
def test_what_has_no_clear_meaning_is_refused(line, symbols):
    assert unaudited(line, **symbols) == "refused"


def test_a_proportion_names_its_variable_and_needs_a_multiple_that_is_not_zero():
    assert set(check("a*x^2 ∝ x^2", symbols={"a": "real", "x": "real"}).assumptions) == {"as a function of x", "a ≠ 0"}
    counts = check("p^k/factorial(k) ∝ p^k", symbols={"p": "positive", "k": "integer [0, oo)"})
    assert counts.verdict == "proved"
    assert "k ≠ 0" not in counts.assumptions
    assert unaudited("0*x ∝ x", x="real") != "proved"


def test_a_density_or_a_law_names_the_variable_of_a_proportion():
    symbols = {"w": "positive", "a": "positive"}
    assert unaudited("Gam(w; shape = a, rate = 1) ∝ w^(a - 1)*exp(-w)", **symbols) == "proved"
    slip = "w^a*exp(-w) ∝ w^(a - 1)*exp(-w)"
    assert unaudited(slip, **symbols) == "undecided"
    claim = claim_of(slip, symbols={"a": "positive"}, given=["w ~ Gamma(shape = a, rate = 1)"])
    assert decide(claim).verdict == "refuted"


def test_a_proportion_across_arms_is_not_refuted():
    assert unaudited("rho_a ∝ sigma_a^(2*h/(2*h + 1))", "poisson") == "undecided"


@pytest.mark.parametrize(
    ("line", "family", "symbols", "expected"),
    [
        (r"b''(\psi_a) = \sigma_a^2", "qvf", {}, "proved"),
        (r"b'''(\psi_1) = \sigma_1^2 (v_1 + 2 v_2 b'(\psi_1))", "qvf", {}, "proved"),
        ("b''''(psi_0) = sigma_0^2*(1 - 6*sigma_0^2)", "bernoulli", {}, "proved"),
        ("b'''(psi_0) = sigma_0^2", "bernoulli", {}, "refuted"),
        ("b''(psi) = V(b'(psi))", "bernoulli", {"psi": "real"}, "proved"),
        ("b'(psi) = -1/psi", "exponential", {"psi": "negative"}, "proved"),
        ("b'(psi) = -1/psi", "exponential", {"psi": "real"}, "undecided"),
        ("b(psi_1) = 1", "poisson", {"psi_1": "real"}, "refused"),
        ("b''(psi_1) = theta_1", "poisson", {"b": "real"}, "refused"),
        ("integrate(b*theta_1, b, 0, 1) = theta_1/2", "poisson", {}, "proved"),
    ],
)
def test_the_cumulant_function(line, family, symbols, expected):
    assert unaudited(line, family, **symbols) == expected
