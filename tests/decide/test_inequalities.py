"""The prover alone, so that no counterexample can hide a fault in it."""

import random
from dataclasses import replace

import mpmath
import pytest
import sympy as sp
from sympy import Abs, Max, Rational, atan, cos, cosh, exp, factorial, gamma, log, oo, pi, polygamma, sin, sqrt, tan

from budsym.algebra import bounds
from budsym.algebra.region import likely_sign, signs
from budsym.algebra.space import POSITIVE, REAL, UNIT, Range, Space
from budsym.algebra.special import Floor, Phi, Quantile
from budsym.decide.proving import inequalities
from budsym.decide.proving.proof import find_gap

x, y, p, q, u, v, r, m, k, t = sp.symbols("x y p q u v r m k t", real=True)
WHOLE = {m: Range(sp.S.One, oo, closed_low=True, whole=True), k: Range(whole=True)}
SPACE = Space({x: REAL, y: REAL, p: POSITIVE, q: POSITIVE, u: UNIT, v: UNIT, r: Range(sp.S.One), **WHOLE})
TINY, THIRD = Rational(1, 10**12), Rational(1, 3)


def proves(expression, relation, space=SPACE):
    return find_gap(expression, relation, space) is None


def between(low, high, closed=False):
    return SPACE.narrowed(t, Range(sp.S(low), sp.S(high), closed, closed))


SHARP = [
    (p + q + r) / 3 - (p * q * r) ** THIRD,
    sqrt((x**2 + y**2) / 2) - (x + y) / 2,
    Abs(x - y) - Abs(Abs(x) - Abs(y)),
    Max(p, q) - sqrt(p * q),
    k**2 - k,
    exp(x) - 1 - x - x**2 / 2 - x**3 / 6,
    exp(x**2 / 2) - cosh(x),
    Abs(x) - Abs(sin(x)),
    (1 + p) ** r - 1 - r * p,
    u * log(u / v) + (1 - u) * log((1 - u) / (1 - v)),
    p * log(p) + exp(-1),
    factorial(m) - 2 ** (m - 1),
]


@pytest.mark.parametrize("gap", SHARP, ids=str)
def test_a_sharp_inequality_is_proved_and_nothing_stronger(gap):
    assert proves(gap, ">=")
    assert not proves(gap - TINY, ">=")


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ((exp(x) - 1 - x, ">="), (exp(x) - 1 - x, ">")),
        ((p - sin(p), ">"), (p - 1 - log(p), ">")),
        ((log(p) - polygamma(0, p), ">"), (log(p) - polygamma(0, p) - TINY, ">")),
        ((sin(t), ">", between(0, pi)), (sin(t), ">", between(0, pi, closed=True))),
        ((cos(t), "!=", between(0, 1)), (cos(t), "!=", between(0, pi / 2 + TINY))),
        ((sin(t) - 2 * t / pi, ">", between(0, pi / 2)), (sin(t) - 2 * t / pi, ">", between(0, pi / 2 + TINY))),
        ((tan(t) - t, ">", between(0, pi / 2)), (tan(t) - t, ">", between(0, pi / 2 + TINY))),
        ((exp(p) - 2 * p - Rational(61, 100), ">"), (exp(p) - 2 * p - Rational(614, 1000), ">")),
        ((atan(tan(t)) - t, "=", between(-1, 1)), (atan(tan(t)) - t, "=", between(-1, pi / 2 + TINY))),
        ((sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3), "="), (sqrt(5 - 2 * sqrt(6)) - sqrt(2) + sqrt(3), "=")),
        ((atan(THIRD) + atan(sp.S.Half) - pi / 4, "="), (atan(THIRD) + atan(sp.S.Half) + 3 * pi / 4, "=")),
        ((k**2 - k, ">="), (x**2 - x, ">=")),
        ((p - Floor(p), ">="), (p - Floor(p), ">")),
    ],
    ids=lambda goal: f"{goal[0]} {goal[1]} 0",
)
def test_a_true_statement_is_proved_and_its_false_neighbour_is_not(true, false):
    assert proves(*true)
    assert not proves(*false)


def test_premises_and_dependent_ranges_are_used():
    premises = replace(SPACE, positive=(x - t, t - y))
    assert proves(exp(x) - exp(y), ">", premises)
    assert not proves(exp(x) - exp(y), ">", replace(SPACE, positive=(x - t,)))
    assert proves(log(t) - log(p) - (t - p) / t, ">", between(p, oo))
    assert not proves(log(t) - log(p), ">", between(p / 2, oo))


def test_the_closed_end_of_a_symbol_in_a_premise_counts():
    space = replace(between(0, 1, closed=True), positive=(1 - (x - t) ** 2 * 10**6 - 10**12 * (t - 1) ** 2,))
    assert proves(x, ">", space)
    assert not proves(Rational(1, 1000) + 1 - TINY - x, ">", space)


def test_a_solution_of_the_solver_is_offered_as_a_case():
    gap = (x - 7 * y - 1234) ** 2 + (y - 56) ** 2 - TINY
    assert gap.xreplace(find_gap(gap, ">=", SPACE).case.definitions) < 0


def test_a_quick_attempt_uses_normal_forms_alone():
    assert find_gap(exp(x) - 1 - x, ">=", SPACE, quick=True)


def test_the_solver_is_told_only_the_truth():
    values = [Rational(n, 4) for n in range(-14, 15)] + [TINY, 1 - TINY, sp.S(40)]
    exact = {Phi: mpmath.ncdf, Quantile: lambda w: mpmath.sqrt(2) * mpmath.erfinv(2 * w - 1), Floor: mpmath.floor}
    names = {Abs: abs, sp.sign: mpmath.sign} | {
        f: getattr(mpmath, f.__name__) for f in (exp, log, sin, cos, atan, gamma)
    }
    facts = []
    with mpmath.workdps(60):
        for w in (mpmath.mpf(value.p) / value.q for value in values):
            for function, numeric in (exact | names).items():
                if bounds.inside(log if function is gamma else function, w):
                    facts += bounds.of_function(function, w, numeric(w), +mpmath.pi)
            for order in range(4 if w > 0 else 0):
                facts += bounds.of_polygamma(order, w, mpmath.psi(order, w) - (0 if order else mpmath.log(w)))
                facts += bounds.of_power(w, order - 1, w ** (order - 1))
    assert all(all(claims) for premise, *claims in facts if premise)


def test_no_random_inequality_is_proved_below_its_least_value():
    chance, proved = random.Random(0), 0
    parts = [t, t**2, exp(t), exp(-t), log(3 + t), sin(2 * t), cos(t), atan(t), sqrt(3 + t), Abs(t - THIRD)]
    for _ in range(12):
        f = sum(chance.choice([-2, -1, 1, 3]) * part for part in chance.sample(parts, 3))
        low, numeric = chance.randint(-2, 1), sp.lambdify(t, f, "mpmath")
        with mpmath.workdps(40):
            least = Rational(str(min(numeric(low + mpmath.mpf(step) / 150) for step in range(301))))
        least = Rational(sp.ceiling(least * 10**9) + 1, 10**9)
        assert not proves(f - least, ">=", between(low, low + 2)), f
        proved += proves(f - least + Rational(1, 10), ">", between(low, low + 2))
    assert proved == 12


def test_misleading_samples_make_no_proof(monkeypatch):
    chance = random.Random(0)
    monkeypatch.setattr(inequalities, "signs", lambda f, region: signs(f, region) - {-1})
    monkeypatch.setattr(inequalities, "likely_sign", lambda f, region: likely_sign(f, region) or chance.choice((1, -1)))
    for gap in (
        tan(p) - p,
        1 / (p - 1) + log(p) + 9,
        p - Floor(p) - sin(p) / 9,
        exp(p) - 3 * p,
        p**q - q * log(p) - u * p,
    ):
        assert not proves(gap, ">="), gap
