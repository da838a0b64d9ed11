"""Statements about random variables, with the audit's veto off. The right sides are textbook formulas."""

import re
from contextlib import suppress

import pytest
from deciding import ROOT, claim_of, decide

from budsym import InputError, Model, check_statement, verify_claims
from budsym.claims.problems import problem_of
from budsym.decide.lowering.problems import lowerings
from budsym.decide.statement import decide_statement

TRUE = """
    E(X) = mu  given  mu: real  and  s: positive  and  X ~ Normal(mu, s^2)
    Var(X) = s^2  given  X ~ N(mu, s^2)
    Var(X) = s^2  given  s: positive  and  X ~ N(0, s)
    E(X^4) = 3  given  X ~ N(0, 1)
    E(exp(u*X)) = exp(mu*u + s^2*u^2/2)  given  u: real  and  X ~ N(mu, s^2)
    E(abs(X)) = sqrt(2/pi)  given  X ~ N(0, 1)
    P(X > a) = exp(-l*a)  given  a: positive  and  X ~ Exp(l)
    P(X > a + b | X > a) = P(X > b)  given  a: positive  and  b: positive  and  X ~ Exp(rate = l)
    E(X | X > a) = a + 1/l  given  a: positive  and  X ~ Exp(l)
    E(X) = a/b  given  X ~ Gamma(a, b)
    E(X) = a*b  given  X ~ Gam(a, b)
    E(log(X)) = polygamma(0,a) - log(b)  given  X ~ Gamma(shape = a, rate = b)
    E(1/X) = b/(a-1)  given  X ~ Gamma(shape = a, rate = b)  and  a > 1
    Var(X) = b^2/((a-1)^2*(a-2))  given  X ~ InvGamma(a, b)  and  a > 2
    Var(X) = a*b/((a+b)^2*(a+b+1))  given  X ~ Beta(a, b)
    Var(X) = (b-a)^2/12  given  X ~ Uniform(a, b)
    Var(X) = 2*k  given  X ~ chi2(k)
    Var(X) = k/(k-2)  given  X ~ t(k)  and  k > 2
    P(X < 1) = 3/4  given  X ~ Cauchy(0, 1)
    E(X) = exp(m + s^2/2)  given  X ~ LogNormal(m, s^2)
    Var(X) = 2*b^2  given  X ~ Laplace(m, b)
    Var(X + Y) = 5  given  X ~ N(0, 1)  and  Y ~ N(1, 2^2)
    Var(Y) = s^2 + v^2  given  Y | mu ~ N(mu, s^2)  and  mu ~ N(m, v^2)
    E(mu | Y) = (Y*v^2 + m*s^2)/(s^2 + v^2)  given  Y | mu ~ N(mu, s^2)  and  mu ~ N(m, v^2)
    mu | Y ~ N((Y*v^2 + m*s^2)/(s^2 + v^2), s^2*v^2/(s^2+v^2))  given  Y | mu ~ N(mu, s^2)  and  mu ~ N(m, v^2)
    Y ~ N(m, s^2 + v^2)  given  Y | mu ~ N(mu, s^2)  and  mu ~ N(m, v^2)
    p | Y ~ Beta(a + Y, b + m - Y)  given  Y | p ~ Binomial(m, p)  and  p ~ Beta(a, b)
    E(p | Y) = (a + Y)/(a + b + m)  given  Y | p ~ Binomial(m, p)  and  p ~ Beta(a, b)
    E(p | Y = 0) = a/(a + b + m)  given  Y | p ~ Binomial(m, p)  and  p ~ Beta(a, b)
    l | Y ~ Gamma(a + Y, b + 1)  given  Y | l ~ Poisson(l)  and  l ~ Gamma(a, b)
    X + Y ~ N(0, 2)  given  X ~ N(0,1)  and  Y ~ N(0,1)
    1 - X ~ Beta(b, a)  given  X ~ Beta(a, b)
    1/X ~ InvGamma(a, b)  given  X ~ Gamma(a, b)
    sigma^2 | Y ~ InvGamma(a + 1/2, b + Y^2/2)  given  σ² ~ InvGamma(a, b)  and  Y | sigma^2 ~ N(0, sigma^2)
    E(sigma) = sqrt(pi)/2  given  sigma: positive  and  sigma^2 ~ Exp(1)
    E(X^2) = mu^2 + s^2  given  E(X) = mu  and  Var(X) = s^2
    E(X*Y) = c + m*n  given  E(X) = m  and  E(Y) = n  and  Cov(X, Y) = c
    y^(x + 1) = y*y^x  given  x: integer  and  y: real
    Phi''(2*x) = -2*x*Phi'(2*x)  given  x: real
    \\int_0^1 \\frac{x dx}{1 + x^2} + \\int_0^1 \\frac{dx}{1 + x} = 3/2*\\log(2)
    z^2_{0.975} \\approx 3.84
    Y ~ Poisson(l*p)  given  N ~ Poisson(l)  and  Y | N ~ Bin(N, p)
    E(X) = m  given  X ~ NB(m, k)
    Var(theta) = E(Var(theta | Y)) + Var(E(theta | Y))  given  theta: real
    E((thetahat - u)^2) = Var(thetahat) + (E(thetahat) - u)^2  given  thetahat: real  and  u: real
    Var(X + c) = Var(X) + Var(c)  given  c: real
    Pois(y; l) ∝ l^y*exp(-l)  given  y: positive integer  and  l: positive
    product(l^x_i/x_i!, i, 1, m) ∝ l^sum(x_i, i, 1, m)\
      given  m: positive integer  and  x_i: positive integer  and  l: positive
    N(x; mu, 1)*N(mu; 0, 1) ∝ N(mu; x/2, 1/2)  given  x: real  and  mu: real
    integrate(N(x; u, s^2)*N(u; 0, v^2), u, -oo, oo) = N(x; 0, s^2 + v^2)\
      given  x: real  and  s: positive  and  v: positive
    X^2 ~ chi2(1)  given  X ~ N(0,1)
    Var(Y) = sigma_1^2  given  Y ~ NEF(theta_1)
    E((Y - theta_1)^3) = sigma_1^2*D_1  given  Y ~ NEF(theta_1)
    Var(theta) = V(y)/(m - v_2)  given  theta ~ Conjugate(y, m)  and  m > v_2
    Var(X) = E(X^2) - E(X)^2
    E(a*X + b) = a*E(X) + b  given  a: real  and  b: real
    E(E(X | Y)) = E(X)
    Var(X) = E(Var(X | Y)) + Var(E(X | Y))
    Var(X + Y) = Var(X) + Var(Y) + 2*Cov(X, Y)
    E(X*Y | Y) = Y*E(X | Y)
    P(X > 0) + P(X <= 0) = 1
    f'(x) = 2*x  given  x: real  and  f(x) = x^2
    f(f(y)) = y^4  given  y: real  and  f(x) = x^2
    a^2 > a  given  a > 1
    x > 0  given  x: real  and  y: positive  and  x > y
    p*q <= 1/4  given  p: real  and  q: real  and  p + q = 1
    integrate(Gam(x; a, b), x, 0, oo) = 1  given  a: positive  and  b: positive
    Var(X) = mu  given  mu: positive  and  X ~ Poisson(mu)
    Var(X) = m*p*(1-p)  given  X ~ Bin(m, p)
    E(X) = 1/p  given  X ~ Geom(p)
    Var(X) = r*(1-p)/p^2  given  X ~ NB(r, p)
    Var(X) = p*(1-p)  given  X ~ Bernoulli(p)
    P(X = 0) = exp(-mu)  given  X ~ Pois(mu)
    P(X >= 1) = 1 - exp(-mu)  given  X ~ Pois(mu)
    P(X = k) = mu^k*exp(-mu)/k!  given  k: positive integer  and  X ~ Pois(mu)
    E(exp(u*X)) = exp(mu*(exp(u)-1))  given  u: real  and  X ~ Pois(mu)
    Var(xbar) = s^2/m  given  m: positive integer  and  x_i ~ Normal(mu, s^2)  and  xbar = sum(x_i, i, 1, m)/m
    E(sum((x_i - xbar)^2, i, 1, m)) = (m-1)*s^2\
      given  m: positive integer  and  x_i ~ Normal(mu, s^2)  and  xbar = sum(x_i, i, 1, m)/m
    l | x_1, ..., x_m ~ Gamma(a + sum(x_i, i, 1, m), b + m)\
      given  m: positive integer  and  x_i | l ~ Poisson(l)  and  l ~ Gamma(a, b)
"""
FALSE = """
    Var(X) = s^4  given  X ~ N(mu, s^2)
    E(X) = a*b  given  X ~ Gamma(shape = a, rate = b)
    E(X) = a + b  given  X ~ Gamma(a, b)
    p | Y ~ Beta(a + Y, b + m)  given  Y | p ~ Binomial(m, p)  and  p ~ Beta(a, b)
    E((Y - theta_1)^3) = sigma_1^2  given  Y ~ NEF(theta_1)
    Var(X + Y) = Var(X) + Var(Y)
    E(X*Y) = E(X)*E(Y)
    E(X^2) = E(X)*X  given  X: real
    E(X) > 0
    exp(-1/a)*exp(b/(a*(a + b))) = exp(1/(a + b))  given  a: positive  and  b: positive
    Var(X) = sigma2^2  given  X ~ N(0, sigma2)
    P(X > 0 and Y > 0) = P(X > 0)*P(Y > 0)
    N(x; mu, 1)*N(mu; 0, 1) ∝ N(mu; x, 1/2)  given  x: real  and  mu: real
    1 - X ~ Beta(a, b)  given  X ~ Beta(a, b)
    2*U ~ Unif(0, 1)  given  U ~ Unif(0, 1)
    E(X^2) = mu^2 - s^2  given  E(X) = mu  and  Var(X) = s^2
    E(Y) > 0  given  X ~ N(0, a^2)  and  Y ~ N(a, 1)
    P(X = 0 | X) = 0  given  X ~ Poisson(1)
    y^x > 0  given  x: integer  and  y: nonnegative
    Phi'(2*x) = diff(Phi(2*x), x)  given  x: real
    f''(y) = 0  given  y: real  and  f(x) = x^2
"""
WITHOUT_A_MEAN = """
    Var(X) = b^2/((a-1)^2*(a-2))  given  X ~ InvGamma(shape = a, scale = b)
    E(X) = 0  given  X ~ t(k)
    Var(X) = 1  given  X ~ t(2)
    E(X | X > 2) = 3  given  X ~ U(0, 1)
    E(X) = 0  given  X ~ Cauchy(0, 1)
    E(Y) = 0  given  Y | X ~ N(0, X)  and  X ~ InvGamma(shape = 1/4, scale = 1)
"""


def each(lines):
    return pytest.mark.parametrize("line", [line.strip() for line in lines.strip().splitlines()])


def claim(line, model="qvf"):
    statement, *parts = re.split(r"\s+(?:given|and)  ", line)
    symbols = dict(part.split(": ") for part in parts if ": " in part)
    return claim_of(statement, model, symbols, given=[part for part in parts if ": " not in part])


def verdicts(line):
    """One for each convention."""
    for found in lowerings(problem_of(claim(line))):
        yield decide_statement(found.goal, found.context, {}, audited=False).verdict


@each(TRUE)
def test_true_statements_are_proved(line):
    assert "proved" in verdicts(line)


@each(FALSE)
def test_false_statements_are_refuted_under_every_convention(line):
    assert set(verdicts(line)) == {"refuted"}


@each(WITHOUT_A_MEAN)
def test_an_expectation_that_may_not_exist_proves_nothing(line):
    assert set(verdicts(line)) == {"undecided"}


def test_the_convention_and_the_independence_are_named():
    assert "the convention gamma(shape, scale)" in decide(claim("E(X) = a*b  given  X ~ Gam(a, b)")).assumptions
    assert "each convention" in decide(claim("E(X) = a + b  given  X ~ Gam(a, b)")).reason
    independent = decide(claim("Cov(X, Y) = 0  given  X ~ N(0, 1)  and  Y ~ N(0, 1)"))
    assert any("independent" in text for text in independent.assumptions)


def test_a_capital_that_is_taken_for_a_constant_is_named():
    assert "X is a constant" in decide(claim("Var(Y) = 1  given  Y ~ N(X, 1)")).assumptions


def test_what_is_held_fixed_without_being_asked_is_named():
    assert "theta is a constant" in decide(claim("Cov(x_1, x_2) = 0  given  x_i | theta ~ N(theta, 1)")).assumptions
    assert decide(claim("sum(k, k, 1, K) = 2*K - 1")).assumptions == ("K = 2, the number of arms",)


def test_the_variance_function_still_takes_a_mean():
    assert decide(claim("V(X) = v_0 + v_1*X + v_2*X^2  given  X: real")).verdict == "proved"
    assert decide(claim("V(X) = X*(1 - X)  given  X: (0, 1)", "bernoulli")).verdict == "proved"


def test_parts_that_diverge_and_cancel_give_no_support():
    assert decide(claim("E(Z/X) = 0  given  X ~ U(0, 1)  and  Z ~ N(0, 1)")).verdict == "undecided"


def test_a_refutation_with_no_law_shows_one():
    assert re.match(r"it fails if \(X, Y\) has the law \(", decide(claim("Cov(X, Y) = 0")).reason)


def test_the_outcome_of_a_users_family_has_its_moments():
    counts = Model(ROOT / "derivations/families/overdispersed.toml")
    assert decide(claim("Var(Y) = V(theta_1)  given  Y ~ NEF(theta_1)", counts)).verdict == "proved"
    power_law = Model(ROOT / "derivations/families/power-law.toml")
    assert decide(claim("Var(log(Y)) = I_1  given  Y ~ NEF(theta_1)", power_law)).verdict == "proved"
    assert decide(claim("Var(log(Y)) = 2*I_1  given  Y ~ NEF(theta_1)", power_law)).verdict == "refuted"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("E(X) = 1  given  X ~ Poison(1)", "unknown law Poison; did you mean Poisson"),
        ("E(X) = 1  given  X ~ Beta(1)", r"Beta takes \(a, b\)"),
        ("E(X) = 1  given  X ~ Poisson(-1)", "this law needs"),
        ("E(X) = 1  given  X ~ Poisson(1)  and  X ~ Poisson(2)", "already has a law"),
        ("E(X) = 1  given  X ~ Poisson(Y)  and  Y ~ Poisson(X)", "depend on each other"),
        ("E(X) = 1  given  X ~ Poisson(1)  and  X > 0", "condition on an event"),
        ("E(Y) = 1  given  Y | p ~ Bin(3, p)  and  p ~ N(0, 1)", "this law needs"),
        ("E(a^2) = E(a)^2  given  a: real", "nothing here is random"),
        ("E(Y_next) = theta_1", "random"),
        ("E(X) = 2  given  mu = E(X)  and  mu = 2", "mu is defined twice"),
        ("E(2*X) = 0  given  E(X) = 0", "can only give a new name"),
        ("E(Y) = mu  given  E(Y | X) = mu", "a moment with no bar"),
        ("E(X) > 0  given  mu: positive  and  E(X) = mu", "needs an undeclared name"),
        (r"\int_1^2 \frac{dx}{x} x = 1", "inside the integral or after it"),
        ("V(X) = E(X^2) - E(X)^2", "for its variance write Var"),
        ("V(X) = mu  given  X ~ Poisson(mu)", "for its variance write Var"),
        ("V(Y) = sigma_1^2  given  Y ~ NEF(theta_1)", "for its variance write Var"),
        ("V(2*X) = 4*V(X)  given  X: real", "for its variance write Var"),
        ("Var(2*X) = 4  given  V(X) = 1", "for its variance write Var"),
        (r"Var(X) = 25/12  given  X \sim \mathrm{Unif}\{1,6\}", "braces may hold a set"),
        ("E(Y | theta) = E(Y)  given  Y | theta ~ N(theta, 1)", "theta is given in one expectation and not"),
        ("Cov(x_1, Y) = 0  given  x_i: real", "the terms of x have no law"),
        ("E(exp(t*X)) >= 1  given  X ~ Poisson(mu)", "t would have its meaning and range in the trial"),
        ("Var(K*X) = 2*K*Var(X)", "K would have its meaning"),
        ("E(X*Y) = 0  given  X ~ N(0, 1)  and  Y ~ N(0, 1)  and  Cov(X, Y) = r", "laws settle every moment"),
        ("Corr(X, Y) = 0", "follow no function that budsym knows"),
        ("a > 1  given  a: real  and  aa > 1", "unknown name aa"),
        ("a > 1  given  a: real  and  a + 1", "a premise is a law"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(line, message):
    with pytest.raises(InputError, match=message):
        decide(claim(line))


def test_premises_come_from_python_the_command_line_and_files(command, write):
    assert check_statement("Var(X) = mu", given=["X ~ Poisson(mu)"]).verdict == "proved"
    assert command("check", "Var(X) = 2*mu", "--given", "X ~ Poisson(mu)")[0] == 1
    file = "given = ['X ~ Poisson(mu)']\n[[claim]]\ngiven = 'mu > 1'\nstatement = 'E(X) > 1'\n"
    found = verify_claims(write(file + "[[claim]]\nstatement = 'E(X) > 1'"))
    assert [result.verdict for result in found] == ["proved", "refuted"]


def test_the_walk_through_proves_each_gain_and_refutes_each_slip():
    verification = verify_claims(ROOT / "derivations/information-gain.toml")
    assert (verification.exit_status, verification.counts["proved"], verification.counts["refuted"]) == (0, 6, 3)


@each("""
    P(X = 0 | X) = 0  given  X ~ N(0, 1)
    x_1 != x_2  given  x_i ~ N(0, 1)
    P(X = 0 | X) = 0  given  X ~ GHS(1, 0)
    E(X - u) = E(X) - u + Var(u)  given  u: real
    rho_0 = 1/2  given  rho_1 = 1/2
    sigma_1 = 1  given  V(theta_1) = 1
    x_1 != 0  given  x_i: real  and  x_i != 0
    Var(X) = a^2 + b^2  given  X ~ N(0, sqrt(a^2 + b^2))
    g(2) = 2*x  given  x: real  and  f(y) = x*y  and  g(x) = x*f(2)/2
    E(X) = mu  given  X ~ NB(mu, k)
    a^2 >= 1  given  a: real  and  b: real  and  b^2 >= 4  and  b = 2*a
    Cov(Y, x_1) = 1  given  x_i ~ N(0, 1)  and  Y ~ N(x_1, 1)
    v(X) = 1  given  X ~ N(0, 1)  and  v(Z) = E(Z^2)
    sqrt(Var(X)) = s  given  s: real  and  X ~ Normal(mean = 0, sd = s)
    Y | X = 2 ~ N(X, 1)  given  X ~ N(0, 1)  and  Y | X ~ N(X, 1)
    subs(E(X^2 | Y), Y, 50) >= 0
    E(X) + E(Y) = 1  given  X + Y = 1
    Y = X  given  X ~ Bern(1/2)  and  Y | X ~ Bern(X)
    E(Y*(1 - Z) | Y, Z) = 0  given  Z ~ Bern(1/2)  and  Y | Z ~ Bin(3, Z/2)
    E(Y | X) = 1  given  X ~ Bern(p)  and  Y | X ~ N(X, 1)  and  p = 1
    X ~ Bin(m + 1, p)  given  X ~ Bin(m, p)  and  p = 0
    E(X_1) = p  given  X_t ~ Bern(p)
    Var(X + Y) = 1/tau + 1/2  given  X ~ N(0, tau)  and  Y ~ N(0, 2)
""")
def test_a_truth_is_not_refuted_by_a_premise_half_understood(line):
    with suppress(InputError):
        assert set(verdicts(line)) != {"refuted"}


@each("""
    Var(theta) = E(Var(theta | Y))  given  theta: real
    E(Xbar*Y) = E(Xbar)*E(Y)  given  Xbar: real
    Var(X + epsilon) = Var(X)  given  epsilon: real
    Pois(y; l) ∝ l^y*exp(-l)/(y + 1)!  given  y: positive integer  and  l: positive
    V(theta_0) = 1  given  V(theta_1) = 1
    E(X*Y) = E(X)*E(Y)  given  X ~ N(0, 1)
    E(Y) > 1  given  Y ~ Poisson(exp(u))
    mu | Y ~ N(mu/2 + Y/4, 1/8)  given  mu ~ N(0, 1)  and  Y | mu ~ N(mu, 1)
    E(y_1) = E(y_2)  given  y_i ~ N(mu_i, 1)
    E(X | Y) = E(X)  given  Y ~ N(X, 1)
    E(mu | Y) = E(mu)  given  Y | mu ~ N(mu, 1)
    E(x_1 | x_i) = x_1  given  x_i ~ N(0, 1)
    E(sum(x_i, i, 1, x_1)) = mu*x_1  given  x_i ~ Poisson(mu)
    subs(Var(X), p, 2) = -2  given  X ~ Bernoulli(p)
    E(X | Y) = 0  given  X ~ N(0, 1)  and  Y | X ~ N(floor(X), 1)
    E(x_i | x_1, ..., x_m) = x_i  given  x_i ~ N(0, 1)
    E(Y | x_1, ..., x_m) = x_i  given  x_i ~ N(0, 1)  and  Y | x_i ~ N(x_i, 1)
    X + Y ~ N(0, 5)  given  X ~ N(0, 3^2)  and  Y ~ N(0, 4^2)
    X ~ N(0, 1/tau)  given  X ~ N(0, tau)
    E(abs(X)) = E(X)  given  Y | X ~ N(0, X^2)
""")
def test_a_falsehood_is_not_proved_by_a_premise_half_understood(line):
    with suppress(InputError):
        assert "proved" not in verdicts(line)
