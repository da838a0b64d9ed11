"""Limits, integrals, derivatives and order terms, with the audit's veto off."""

import pytest
from deciding import check, unaudited, verdict

from budsym import Model, verify_claims

TRUE = """
    max(Phi(1), 1/2) = Phi(1)
    integrate(1/(2 + cos(x)), x, 0, 2*pi) = 2*pi/sqrt(3)
    integrate(tan(x), x, 0, 1) = -log(cos(1))
    polygamma(0, 1/3) ~= -3.1320
    Phi(-oo) = 0
    limit(log(x)/x, x, oo) = 0
    limit(x*log(x), x, 0) = 0
    limit(x^x, x, 0) = 1
    limit(x^(1/x), x, oo) = 1
    limit(exp(x)/x^10, x, oo) = oo
    limit(atan(x), x, oo) = pi/2
    limit(atan(x), x, -oo) = -pi/2
    limit(Phi(x), x, oo) = 1
    limit(x*(1-Phi(x))*exp(x^2/2), x, oo) = 1/sqrt(2*pi)
    limit(sin(x)/x, x, oo) = 0
    limit(sin(x)/x, x, 0) = 1
    limit(x*sin(1/x), x, 0) = 0
    limit((x+sin(x))/(x+cos(x)), x, oo) = 1
    limit(1/(2+sin(x))/x, x, oo) = 0
    limit(tanh(x), x, -oo) = -1
    limit(factorial(m)^(1/m)/m, m, oo) = 1/e for m positive integer
    limit(factorial(m)/(sqrt(2*pi*m)*(m/e)^m), m, oo) = 1 for m positive integer
    limit(gamma(x+a)/gamma(x)/x^a, x, oo) = 1 for a positive
    limit(x*gamma(x), x, 0, 1) = 1
    limit(polygamma(0,x) - log(x), x, oo) = 0
    limit(x*polygamma(1,x), x, oo) = 1
    limit((1+a/x)^(b*x), x, oo) = exp(a*b) for a real; b real
    limit(x^a*exp(-b*x), x, oo) = 0 for a real; b positive
    limit(r^m, m, oo) = 0 for r [0,1)
    limit(x/(a*x+1), x, oo) = 1/a for a real
    limit(sin(x)/(a*x), x, 0) = 1/a for a real
    limit((x^a-1)/a, a, 0) = log(x) for x positive
    limit((x^2-a^2)/(x-a), x, a) = 2*a for a real
    limit(1/x^a+1/x^b, x, oo) = 0 for a positive; b positive
    limit(log(log(x))/log(x), x, oo) = 0
    limit(sqrt(x^2+x)-x, x, oo) = 1/2
    limit((1-cos(x))/x^2, x, 0) = 1/2
    limit((tan(x)-sin(x))/x^3, x, 0) = 1/2
    limit(floor(x)/x, x, oo) = 1
    limit(floor(x), x, 1, -1) = 0
    limit(1/x, x, 0, -1) = -oo
    limit(log(x), x, 0) = -oo
    limit(exp(-1/x^2)/x^5, x, 0) = 0
    limit(erf(x), x, oo) = 1
    limit(z(p), p, 1) = oo for p (0,1)
    limit(max(x,1)/x, x, oo) = 1
    limit(rho_1, h, oo) = sigma_1/(sigma_0+sigma_1)
    limit(rho_1, theta_1, theta_0) = 1/2
    limit(asin(x)/x, x, 0) = 1
    limit(sin(x)*exp(-x), x, oo) = 0
    limit(abs(sin(x))/x, x, oo) = 0
    integrate(exp(-x^2/2), x, -oo, oo) = sqrt(2*pi)
    integrate(x^2*exp(-x^2/(2*s^2))/(s*sqrt(2*pi)), x, -oo, oo) = s^2 for s positive
    integrate((x-m)^4*exp(-(x-m)^2/(2*s^2))/(s*sqrt(2*pi)), x, -oo, oo) = 3*s^4 for s positive; m real
    integrate(exp(u*x - x^2/2)/sqrt(2*pi), x, -oo, oo) = exp(u^2/2) for u real
    integrate(x^(a-1)*exp(-x), x, 0, oo) = gamma(a) for a positive
    integrate(x^a*exp(-b*x)*b^a/gamma(a), x, 0, oo) = a/b for a positive; b positive
    integrate(x^(-a-1)*exp(-b/x), x, 0, oo) = gamma(a)/b^a for a positive; b positive
    integrate(log(x)*x^(a-1)*exp(-x), x, 0, oo) = gamma(a)*polygamma(0,a) for a positive
    integrate(x^(a-1)*(1-x)^(b-1), x, 0, 1) = gamma(a)*gamma(b)/gamma(a+b) for a positive; b positive
    integrate(log(1-x)*(1-x)^(b-1), x, 0, 1) = -1/b^2 for b positive
    integrate(x^2*(1-x)^3, x, 0, 1) = 1/60
    integrate(1/(pi*(1 + x^2)), x, -oo, oo) = 1
    integrate((1+x^2/k)^(-(k+1)/2), x, -oo, oo) = sqrt(k*pi)*gamma(k/2)/gamma((k+1)/2) for k positive
    integrate(abs(x)*exp(-x^2/2)/sqrt(2*pi), x, -oo, oo) = sqrt(2/pi)
    integrate(exp(-x^2/2)/sqrt(2*pi), x, -oo, a) = Phi(a) for a real
    integrate(exp(-x^2/2)/sqrt(2*pi), x, a, b) = Phi(b)-Phi(a) for a real; b real
    integrate(x*exp(-x^2/2), x, a, oo) = exp(-a^2/2) for a real
    integrate(exp(-abs(x-m)/b), x, -oo, oo) = 2*b for m real; b positive
    integrate(exp(-x)/(1+exp(-x))^2, x, -oo, oo) = 1
    integrate(exp(-(log(x)-m)^2/(2*s^2))/(s*sqrt(2*pi)), x, 0, oo) = exp(m+s^2/2) for m real; s positive
    integrate(k*x^k*exp(-x^k), x, 0, oo) = gamma(1+1/k) for k positive
    integrate(a*x^(-a), x, 1, oo) = a/(a-1) for a (1,oo)
    integrate(1/x, x, 1, a) = log(a) for a positive
    integrate(1/x, x, 0, 1) = oo
    integrate(sin(x), x, 0, pi) = 2
    integrate(sin(x)^2, x, 0, pi) = pi/2
    integrate(sin(x)*exp(-x), x, 0, oo) = 1/2
    integrate(log(x), x, 0, 1) = -1
    integrate(1/sqrt(x), x, 0, 1) = 2
    integrate(sqrt(1-x^2), x, 0, 1) = pi/4
    integrate(sqrt(1-x^2), x, -1, 1) = pi/2
    integrate(1/sqrt(1-x^2), x, 0, a) = asin(a) for a (0,1)
    integrate(1/sqrt(1+x^2), x, 0, 1) = log(1+sqrt(2))
    integrate(1/(1+x^2), x, 0, 1) = pi/4
    integrate(exp(a*x), x, 0, 1) = (exp(a)-1)/a for a real
    integrate(x^m, x, 0, 1) = 1/(m+1) for m positive integer
    integrate(abs(x), x, -1, a) = (1+a*abs(a))/2 for a real
    integrate(max(x-a,0), x, 0, 1) = (1-a)^2/2 for a [0,1]
    integrate(integrate(x*y, y, 0, x), x, 0, 1) = 1/8
    integrate(integrate(exp(-x*y), y, 0, oo), x, 1, 2) = log(2)
    diff(integrate(exp(-x^2), x, 0, a), a) = exp(-a^2) for a real
    diff(integrate(exp(-a*x), x, 0, oo), a) = -1/a^2 for a positive
    integrate(exp(-x^2)*cos(2*x), x, -oo, oo) = sqrt(pi)/e
    integrate(x^2*exp(-x)/(1+exp(-x))^2, x, -oo, oo) = pi^2/3
    integrate(t, t, -1, 1) = 0
    integrate(l*exp(-l*x), x, 0, y) = 1-exp(-l*y) for l positive; y nonnegative
    integrate(x*l*exp(-l*x), x, y, oo) = (y+1/l)*exp(-l*y) for l positive; y positive
    integrate(exp(u*x)*l*exp(-l*x), x, 0, oo) = l/(l-u) for l positive; u (-oo,l)
    integrate(Phi(x)*exp(-x^2/2), x, -oo, oo) = sqrt(2*pi)/2
    integrate(1/((x+1)*(x+2)), x, 0, oo) = log(2)
    integrate(1/(1+x^4), x, 0, oo) = pi/(2*sqrt(2))
    diff(abs(x)^3, x) = 3*x*abs(x) for x real
    diff(x*abs(x), x) = 2*abs(x) for x real
    diff(abs(x), x) = x/abs(x) for x real
    diff(sqrt(x), x) = 1/(2*sqrt(x)) for x nonnegative
    diff(x^2.5, x) = 2.5*x^1.5 for x nonnegative
    diff(max(x,0)^2, x) = 2*max(x,0) for x real
    subs(x^2, x, 0) = 0 for x positive
    subs(var_allocation, h, 0) = 1/4
    log(t)/t = O(1/sqrt(t))
    sin(t)/t = O(1/t)
    1/(m+1) = 1/m + O(1/m^2) for m positive integer
    O(1/t)*O(1/t) = O(1/t^2)
    loggamma(t) = (t-1/2)*log(t) - t + log(2*pi)/2 + O(1/t)
    y > 0 for x (0,1); y [x,2]
    limit(z(exp(-x))/sqrt(x), x, oo) = -sqrt(2) for x positive
    limit(diff(max(x, x^2), x), x, 0) = 1 for x (0,1)
    integrate(1/(x-a), x, 0, 1) = log(1 - 1/a) for a {-6,-1,2}
"""
FALSE = """
    integrate(1/(x*log(x)), x, 2, oo) ~= 4
    limit(x^a*exp(-b*x), x, oo) = 0 for a real; b nonnegative
    limit(r^m, m, oo) = 0 for r [0,1]
    limit((a*x+1)/(a*x+2), x, oo) = 1 for a real
    integrate(1/x^2, x, -1, 1) = -2
    integrate(x^a, x, 0, 1) = 1/(a+1) for a real
    integrate(exp(-a*x), x, 0, oo) = 1/a for a real
    diff(x*abs(x), x) > 0 for x real
    subs(abs(x), x, -1) = -1 for x positive
    log(t)/t = O(1/t)
    O(1/t) = O(1/t^2)
    1/(a+1/t) = O(1) for a [0,1]
    1/t = a*O(1/t) for a real
    y > 0 for x real; y [x,2]
    cosh(x)^2 - sinh(x)^2 = 2 for x {87}
    1 - Phi(20) = 0
    y*exp(x^(1/4)) > 0 for x (0,10); y (sin(sqrt(x)),oo)
    y*O(1/t) = 0 for y real; t positive
    y/t = x*O(1/t) for x (-pi/2,pi/2); y (-2,0]; t positive
    y > x for x real; y [x,oo)
    z(1 - alpha/t) = O(1)
    limit(p^h/(p^h + (1-p)^h), h, 0) = 1/2 for p [0,1]
    1/t = O(1/t) = 2/t
    n^2 = O(1) for n positive integer
    integrate(1/x^2, x, a, 1) = 1/a - 1 for a real
    O(1) = 0
    limit(gamma(x), x, 1) = 0
"""
# False because a side has no value somewhere.
MEANINGLESS = """
    diff(abs(x-1)*abs(2*x-2)*abs(3*x-3), x, 3) = 36*sign(x-1) for x real
    limit(1/(x - a)^a, x, a) = oo for a (0,5)
    diff(limit(a*x, x, oo), a) = 0 for a positive
    limit(x/y, x, oo) = oo for x positive; y (x,oo)
    [1, 1] = [1, 2]*O(1)
    integrate(sqrt(x), x, -1, -1) = 0
    integrate(1/x, x, -1, 1) = 0
    integrate(x/(1+x^2), x, -oo, oo) = 0
    integrate(sin(x), x, 0, oo) = 1
    diff(abs(x), x)^2 = 1 for x real
    x^2 = O(1) for x positive
    limit(x*tan(pi*a + x), x, 0) = 0 for a (0,1)
    limit(diff(abs(sin(x)), x), x, 0) = 0
    limit(sqrt(x)^2, x, -1) = -1
    limit(1/(1 + x*sin(x)^2), x, oo) = 0
    integrate(sqrt(x)^2, x, -1, 0) = -1/2
    subs(x/x, x, 0) = 1 for x positive
    subs(diff(max(x, 0), x), x, 0) = 1/2 for x real
    1/(1 + O(1)) = O(1)
    limit(gamma(x), x, 0) = oo
    limit(x^(1/3)/abs(x)^(1/3), x, 0) = 1
    limit(abs(x)/x, x, 0, 1) = -1 for x negative
"""


def each(lines):
    return pytest.mark.parametrize("line", [line.strip() for line in lines.strip().splitlines()])


def decided(line):
    statement, _, ranges = line.partition(" for ")
    return unaudited(statement, **dict(part.split(" ", 1) for part in ranges.split("; ") if part))


@each(TRUE)
def test_true_statements_are_proved(line):
    assert decided(line) == "proved"


@each(FALSE)
def test_false_statements_are_refuted(line):
    assert decided(line) == "refuted"


@each(MEANINGLESS)
def test_what_has_no_value_is_not_proved(line):
    assert decided(line) in ("undecided", "refused")


@each("""
    (x^k)^(1/k) = x for x real; k {1,3,5}
    exp(t) = 1 + t + O(t^2)
    rho_0 < 1/2 for rho_1 (1/2,1)
    rho_1 > 1/2 for rho_0 (0,1/2)
""")
def test_a_statement_that_may_be_meant_truly_is_not_refuted(line):
    assert decided(line) == "undecided"


def test_a_range_on_a_symbol_of_the_model_holds_or_is_refused():
    assert unaudited("D_1 >= 0.8", "bernoulli", theta_1="(0, 0.1]") == "proved"
    assert unaudited("sigma_1^2 <= 0.09", "bernoulli", theta_1="[0, 0.1]") == "undecided"
    assert unaudited("var_allocation < 1/4", Model("normal", {"variance": 1}), h="[0, 1]") == "undecided"
    for name in ("theta_a", "theta1"):
        assert unaudited("sigma_1^2 < 1", "poisson", **{name: "(0, 1)"}) == "undecided"
    assert unaudited("t = t*sign(o(1)) + O(1)") == "undecided"
    assert unaudited("sigma_1 > sigma_0", "poisson", theta_1="(theta_0, oo)") == "proved"
    assert unaudited("sample_size > 0", beta="positive", n="positive integer") != "undecided"


def test_a_limit_keeps_to_the_models_domain():
    at = {"v_0": 0, "v_1": 1, "v_2": -1}
    assert verdict("limit(sigma_1^2, theta_1, 2) = -2", at=at) == "undecided"
    assert verdict("limit(sigma_1^2, theta_1, 1) = 0", at=at) == "proved"


def test_a_fixed_value_does_not_reach_inside_a_derivative():
    assert verdict("diff(integrate(exp(-p*x), x, 0, oo), p) = -1/4", at={"p": 2}) == "proved"


def test_a_case_that_is_left_out_is_listed():
    assert "y ≠ 0" in check("limit(x/(y*x + 1), x, oo) = 1/y").assumptions


def test_an_abbreviation_may_have_a_value_case_by_case(write):
    file = """symbols = { a = 'real' }
        abbreviations = { L = 'limit((a*x + 1)/(a*x + 2), x, oo)' }
        claim = [{ statement = 'L > 0' }, { statement = 'L = 1' }]"""
    found = verify_claims(write(file)).claims
    assert [result.verdict for result in found] == ["proved", "refuted"]
    assert (found[1].counterexample.point, found[1].correction) == ({"a": "0"}, None)


def test_an_integral_that_cannot_be_checked_is_at_best_supported():
    assert verdict("integrate(log(x)/(x - 1), x, 0, 1) = pi^2/6") == "supported"
    assert verdict("integrate(log(x)/(x - 1), x, 0, 1) = pi^2/7") == "undecided"


def test_only_certain_digits_are_shown():
    assert check("cosh(x)^2 - sinh(x)^2 = 2", at={"x": 87}).counterexample.left == "1"
    assert check("1 - Phi(20) = 1").counterexample.left == "2.75362e-89"
    assert check("1 - Phi(900) = 1").counterexample.left.startswith("0 ± ")


def test_the_index_of_a_sum_reaches_into_definitions():
    assert unaudited(r"\sum_{h=1}^{2} J_{1,1} = 8") == "proved"
    assert unaudited(r"\sum_{h=1}^{2} J_{1,1} = 2 J_{1,1}") == "refuted"
    assert unaudited(r"\sum_{t=1}^{3} \hat{p}_{t,1} = 3 \hat{p}_{t,1}") == "refused"
    assert unaudited(r"\sum_{k=1}^{2} \int_0^k k \, dk = 5/2") == "proved"


def test_a_whole_power_is_never_divided_by_a_base_that_may_vanish():
    symbols = {"x": "real", "y": "real", "m": "integer (1, oo)"}
    assert unaudited("(floor(abs(x - 170)) + floor(abs(y - 530)))^(m - 1) >= 1", **symbols) != "proved"
    assert unaudited("(x + y)*(x + y)^(m - 1) = (x + y)^m", **symbols) == "proved"
