"""The audit alone, on statements whose truth is known."""

from fractions import Fraction

import mpmath
import pytest
from auditing import audit

from budsym.audit import functions, reals
from budsym.audit.domain import Domain, ValueSet
from budsym.audit.opinion import Assertion, over_domain
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.terms import Number, Symbol, call

SYMBOLS = {
    "x": "real",
    "y": "real",
    "p": "positive",
    "u": "(0, 1)",
    "c": "[0, 1]",
    "d": "[c, 2]",
    "w": "[0, pi]",
    "m": "positive integer",
    "k": "{1, 3, 5}",
    "t": "positive integer",
}


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


TRUE = lines("""
    (x + y)^2 = x^2 + 2*x*y + y^2
    sin(x)^2 + cos(x)^2 = 1
    x/x = 1
    sqrt(x^2) = abs(x)
    c^0 = 1
    c^p >= 0
    d >= c
    sin(w) >= 0
    m^2 >= m
    (k - 1)*(k - 3)*(k - 5) = 0
    exp(x) >= 1 + x
    pi ~= 3.14
    -0.125 ~= -0.12
    10^300*((sqrt(2) + 1e-300) - sqrt(2)) = 1
    (10^45 + sqrt(p))^2 - 10^90 = 2*10^45*sqrt(p) + p
    Phi(z(u)) = u
    gamma(p + 1) = p*gamma(p)
    polygamma(1, p) = polygamma(1, p + 1) + 1/p^2
    det([[x, y], [1, 2]]) = 2*x - y
    [[p, 1], [0, 2]]^(-1)*[[p, 1], [0, 2]] = diag(1, 1)
    [x, y]' - [x, y]' = 0
    diff(x^3*exp(y), x, 2) = 6*x*exp(y)
    diff(x*abs(x), x) = 2*abs(x)
    subs(diff(sqrt(x^2 + exp(-1000)), x), x, 0) = 0
    subs(diff(sin(x), x), x, pi) = -1
    subs(x - y, x, y, y, x) = y - x
    limit(sin(x)/x, x, 0) = 1
    limit((1 + y/m)^m, m, oo) = exp(y)
    limit(1/x^2, x, 0) = oo
    limit(log(x), x, 0) = -oo
    limit(1/log(x), x, oo) = 0
    limit(abs(p)/p, p, 0) = 1
    limit(abs(x)/x, x, 0, -1) = -1
    limit(sqrt(x), x, 0) = 0
    limit(x*sin(1/x), x, 0) = 0
    limit(x/(x + 10^45), x, oo) = 1
    limit(sin(x)/(x - pi), x, pi) = -1
    limit(diff(abs(u - u^2), u), u, 0) = 1
    limit(z(exp(-p))/sqrt(p), p, oo) = -sqrt(2)
    integrate(x^2, x, 0, y) = y^3/3
    integrate(u, u, 3, -1) = -4
    integrate(1/sqrt(x), x, 0, 1) = 2
    integrate(log(x), x, 0, 1) = -1
    integrate(max(0, 1 - x), x, 0, oo) = 1/2
    integrate(abs(x^2 - 2), x, 0, 2) = (8*sqrt(2) - 4)/3
    integrate(exp(-p*x), x, 0, oo) = 1/p
    integrate(exp(-x)*sin(x), x, 0, oo) = 1/2
    integrate(exp(-(x - 1000)^2), x, -oo, oo) = sqrt(pi)
    integrate(1/(1 + x^2), x, -oo, oo) = pi
    (t + 1)/t = 1 + O(1/t)
    10^45/t = O(1/t)
    sqrt(t^2 + p) = t + p/(2*t) + O(1/t^3)
    O(1/t^2) = O(1/t)
    (1 + O(1/t))^2 = 1 + O(1/t)
    log(t)^50 = O(t)
""")
FALSE = lines("""
    (x + y)^2 = x^2 + y^2
    sqrt(2)^2 = 2 + 1e-300
    cos(1e-40) = 1
    sqrt(x)^2 = x
    log(x^2) = 2*log(x)
    x^2 > 0
    (x - 17/5)^2 > 0
    x != y
    y != 3*x - 7/11
    c < 1
    d > c
    m > 1
    k < 5
    abs(u - 1e-9) = u - 1e-9
    max(p, 10^8) = 10^8
    pi ~= 3.15
    [x, y] = [x, x]
    subs(x/x, x, 0) = 1
    diff(x^3, x) = 3*x^2 + 1e-30
    subs(diff(max(x, 0), x), x, 0) = 1/2
    subs(diff(abs(x), x, 2), x, 0) = 0
    limit(abs(x)/x, x, 0) = 1
    limit(abs(x)/x, x, 0, 1) = -1
    limit(1/x, x, 0) = oo
    limit(sqrt(x)^2, x, -1) = -1
    limit(c^p, p, 0) = 1
    limit(x*tan(pi*u + x), x, 0) = 0
    limit(diff(abs(sin(x)), x), x, 0) = 0
    limit(sin(x), x, oo) = 0
    limit(1/(1 + x*sin(x)^2), x, oo) = 0
    limit(log(log(x)), x, oo) = 5
    integrate(x, x, 0, 1) = 1/2 + 1e-9
    integrate(1/x^2, x, y, 1) = 1/y - 1
    integrate(1/x, x, -1, 1) = 0
    integrate(x/(1 + x^2), x, -oo, oo) = 0
    integrate(sqrt(x)^2, x, -1, 0) = -1/2
    1/t = O(1/t^2)
    1e-40*t = O(1)
    t*sin(t) = O(1)
    log(t)/t = O(1/t)
    z(1 - u/t) = O(1/t)
    O(1) = 0
    O(1/t) - O(1/t) = 0
    1/(1 + O(1)) = O(1)
    sqrt(O(1/t)) = O(1)
    -1 = O(1)^2
    integrate(exp(-x^2/t), x, -oo, oo) = O(1)
""")
# True, or a matter of convention, but made to mislead arithmetic.
TREACHEROUS = lines("""
    (x^k)^(1/k) = x
    (-8)^(1/3) = -2
    1 + exp(-10^6) > 1
    exp(exp(exp(exp(exp(p))))) > 0
    sin(10^900*pi) = 0
    limit(x/(x + exp(10^5)), x, oo) = 1
    limit(log(x)^1000/x, x, oo) = 0
    limit(p^(1e-9), p, 0) = 0
    limit((abs(x - 1)^(1e-9) - 1)*10^9, x, 1) = -10^9
    limit(x^100/1.0001^x, x, oo) = 0
    limit(sin(x)/log(log(x)), x, oo) = 0
    limit(sin(pi*m), m, oo) = 0
    limit(log(log(log(log(x)))), x, oo) = oo
    integrate(sin(x)/x, x, 0, oo) = pi/2
    integrate(sin(x^2), x, 0, oo) = sqrt(pi/8)
    integrate(x^(-0.999), x, 0, 1) = 1000
    integrate(1/(x*log(x)^2), x, e, oo) = 1
    integrate(exp(-x) + x^900*exp(-x)/factorial(900), x, 0, oo) = 2
    integrate(1 + exp(-10^8*(x - 0.3)^2), x, -1, 1) > 2
    integrate(1/x, x, 0, 1) = oo
    diff(integrate(exp(-10^12*x^2), x, 0, y), y) = exp(-10^12*y^2)
    limit((1 - u)^p*log(1 - u)^2, u, 1) = 0
    integrate((1 - x)^(-u)*log(1 - x)^2, x, 0, 1) = 2/(1 - u)^3
    integrate(max(0, sin(x) - 0.9999), x, 0, 2) > 0
    floor(t*u)/t = u + O(1/t)
    sin(t) = O(1)
    log(t) = O(t^(1/1000))
    t = 1/O(1)
    t^2 = exp(O(log(t)))
    diff(abs(c), c) = 1
""")


@pytest.mark.parametrize("statement", TRUE)
def test_true(statement):
    assert audit(statement, SYMBOLS).answer == "holds"


@pytest.mark.parametrize("statement", FALSE)
def test_false(statement):
    assert audit(statement, SYMBOLS).answer == "fails"


@pytest.mark.parametrize("statement", TREACHEROUS)
def test_no_false_alarm(statement):
    opinion = audit(statement, SYMBOLS)
    assert opinion.answer != "fails"
    assert "audit failed" not in opinion.detail


@pytest.mark.parametrize(
    ("statement", "model", "answer"),
    [
        ("sigma_1^2 = V(theta_1)", "qvf", "holds"),
        ("diff(rho_1, h) = 0", "qvf", "fails"),
        ("diff(rho_0, rho_1) = -1", "qvf", "holds"),
        ("diff(p_t_1, ytilde_t_1) = 0", "poisson", "holds"),
        ("diff(p_t_1, phat_t_1) = 0", "poisson", "fails"),
        ("sigma_t_1 = v(ytilde_t_1) + O(1/t)", "qvf", "holds"),
        ("sigma_t_1 = v(ytilde_t_1) + O(1/t^2)", "qvf", "fails"),
        ("Y_next^2 = Y_next", "bernoulli", "holds"),
        ("Y_next^2 = Y_next", "poisson", "fails"),
        ("sin(pi*t*phat_t_1) = 0", "poisson", "holds"),
    ],
)
def test_a_model(statement, model, answer):
    assert audit(statement, {}, model).answer == answer


@pytest.mark.parametrize(("x", "answer"), [(2, "holds"), (-1, "fails"), (0, "outside")])
def test_at_a_point(x, answer):
    assert audit("abs(x)/x = 1", point={"x": Fraction(x)}).answer == answer


def test_a_point_outside_its_range_does_not_count():
    assert audit("p > 0", point={"p": Fraction(-1)}).answer == "outside"


def test_every_function_of_the_language_has_values():
    assert ELEMENTARY.keys() <= functions.FUNCTIONS.keys()


def test_a_failure_of_its_own_is_no_opinion():
    def broken(x, bits):
        raise ZeroDivisionError

    domain = Domain({"x": ValueSet()}, tabulated={"f": broken})
    assert over_domain(Assertion(call("f", Symbol("x")), "=", Number(0)), domain).answer == "unclear"


OF_TWO_ARGUMENTS = ("min", "max", "polygamma", "binomial", "Beta")


@pytest.mark.parametrize("function", [key for key in functions.FUNCTIONS if key not in OF_TWO_ARGUMENTS])
def test_each_value_is_enclosed_tightly(function):
    context = mpmath.MPContext()
    context.prec = 1500
    quantile = {key: lambda p: context.sqrt(2) * context.erfinv(2 * p - 1) for key in ("z", "Phi_inv")}
    quantile["logit"] = lambda p: context.log(p / (1 - p))
    others = {"Phi": context.ncdf, "abs": abs, "expit": context.sigmoid, "trigamma": lambda x: context.psi(1, x)}
    reference = (others | quantile).get(function)
    reference = reference or getattr(context, {"sgn": "sign", "ceiling": "ceil"}.get(function, function.lower()))
    points = ["1e-70", "1/3", "0.97"] + (
        [] if function in (*quantile, "asin", "acos") else ["7/5", "12.9", "61/2", "3000001.5"]
    )
    points += (
        []
        if function in (*quantile, "asin", "acos", "sqrt", "log", "ln", "loggamma", "digamma", "trigamma")
        else ["-1e-70", "-7/3", "-61/2"]
    )
    for x in map(Fraction, points):
        low, high = map(context.mpf, reals.interval(functions.FUNCTIONS[function](x, 128), 200))
        exact = reference(context.mpf(x.numerator) / x.denominator)
        assert low <= exact <= high, x
        assert high - low <= abs(exact) * 1e-20 or x == Fraction("-1e-70"), x
