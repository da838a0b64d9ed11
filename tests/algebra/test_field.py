import random

import mpmath
import pytest
import sympy as sp
from sympy import Rational, atan, cos, gamma, pi, polygamma, sin, sqrt

from budsym.algebra.field import factored, known_sign
from budsym.algebra.space import POSITIVE, REAL, UNIT, Range, Space
from budsym.algebra.special import Floor

x, y, p, q, u, m, c = sp.symbols("x y p q u m c", real=True)
HALF = Rational(1, 2)
SPACE = Space({x: REAL, y: REAL, p: POSITIVE, q: POSITIVE, u: UNIT, m: Range(sp.S.Zero, whole=True)})

IDENTITIES = [
    (gamma(p + 3), p * (p + 1) * (p + 2) * gamma(p)),
    (sp.factorial(m + 1), (m + 1) * sp.factorial(m)),
    (gamma(5 - u), (4 - u) * gamma(4 - u)),
    (gamma(u) * gamma(1 - u), pi / sin(pi * u)),
    (gamma(Rational(1, 3)) * gamma(Rational(2, 3)), 2 * pi / sqrt(3)),
    (gamma(p) * gamma(p + HALF), 2 ** (1 - 2 * p) * sqrt(pi) * gamma(2 * p)),
    (gamma(p), 2 ** (p - 1) * gamma(p / 2) * gamma(p / 2 + HALF) / sqrt(pi)),
    (polygamma(0, p + 1), polygamma(0, p) + 1 / p),
    (polygamma(2, p + 1), polygamma(2, p) + 2 / p**3),
    (polygamma(0, 1 - u), polygamma(0, u) + pi * sp.cot(pi * u)),
    (polygamma(1, 1 - u) + polygamma(1, u), pi**2 / sin(pi * u) ** 2),
    (2 * polygamma(0, 2 * p), polygamma(0, p) + polygamma(0, p + HALF) + 2 * sp.log(2)),
    (4 * polygamma(1, 2 * p), polygamma(1, p) + polygamma(1, p + HALF)),
    (sin(x + y), sin(x) * cos(y) + cos(x) * sin(y)),
    (cos(3 * x), 4 * cos(x) ** 3 - 3 * cos(x)),
    (sp.tan(x / 2), sin(x) / (1 + cos(x))),
    (sin(x + pi / 3), sin(x) / 2 + sqrt(3) * cos(x) / 2),
    (sin(1000 * x) ** 2 + sin(x) ** 2, 2 - cos(1000 * x) ** 2 - cos(x) ** 2),
    (atan(p) + atan(1 / p), pi / 2),
    (atan(u - 1) + atan(1 / (u - 1)), -pi / 2),
    (sin(2 * atan(x)), 2 * x / (1 + x**2)),
    (Floor(x + m + 2), Floor(x) + m + 2),
]


@pytest.mark.parametrize(("left", "right"), IDENTITIES, ids=str)
def test_identities_have_one_normal_form(left, right):
    assert known_sign(left - right, SPACE) == 0
    assert known_sign(left - right * Rational(1001, 1000), SPACE) != 0


@pytest.mark.parametrize(
    "gap", [atan(x) + atan(1 / x) - pi / 2, Floor(x + m / 2) - Floor(x) - m / 2, gamma(x + 1) - x * gamma(x)], ids=str
)
def test_no_rule_applies_without_its_condition(gap):
    assert known_sign(gap, SPACE) is None


def test_gamma_has_no_sign_below_zero():
    assert known_sign(gamma(u - 1), SPACE) == -1
    assert known_sign(gamma(x), SPACE) is None


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        *((gamma(c), value) for value in (sp.S(3), HALF, Rational(7, 2))),
        *((polygamma(order, c), value) for order in range(4) for value in (sp.S(3), HALF)),
        *((function(c), value) for function in (sin, cos) for value in (pi / 2, 7 * pi / 6, sp.S.Zero)),
        (atan(c), -sqrt(3)),
    ],
    ids=str,
)
def test_a_function_of_constants_has_its_exact_value(expression, value):
    assert known_sign(expression - expression.subs(c, value), SPACE.fixed({c: value})) == 0


def test_the_floor_of_a_constant_is_read_from_its_ball():
    assert factored(Floor(pi) + Floor(-sqrt(2))) == 1


def test_a_finer_root_leaves_the_ends_of_ranges_in_order():
    space = Space({x: Range(sp.S.Zero, sp.S(10)), y: Range(sin(sqrt(x)))})
    root = sp.exp(x ** Rational(1, 4))
    assert known_sign(y * root, space) is None
    assert known_sign((y - sin(sqrt(x))) * root, space) == 1


def test_normal_forms_keep_their_value():
    chance = random.Random(0)

    def factor():
        shift = Rational(chance.randint(0, 6), 2)
        positive = chance.choice([p, 2 * p, p / 2, u, 1 - u, p + q]) + shift
        angle = chance.randint(-3, 3) * x / 2 + chance.choice([y, -y, atan(y), 1]) + shift * pi / 3
        slope = chance.choice([p, 1 / p, -p, u - 1, 1 / (u - 1)])
        return chance.choice(
            [gamma(positive), polygamma(chance.randint(0, 2), positive), sin(angle), cos(angle), atan(slope)]
        )

    point = {x: Rational(-17, 7), y: Rational(5, 3), p: Rational(3, 11), q: Rational(9, 4), u: Rational(5, 7)}
    for _ in range(40):
        expression = factor() * factor() + factor() * factor() + factor()
        gap = sp.lambdify(list(point), factored(expression, SPACE) - expression, "mpmath")
        with mpmath.workdps(50):
            assert abs(gap(*(mpmath.mpf(value.p) / value.q for value in point.values()))) < 1e-35, expression
