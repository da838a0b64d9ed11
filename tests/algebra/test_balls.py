import random

import mpmath
import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.space import Space
from budsym.algebra.special import Phi, Quantile


def test_a_ball_holds_the_true_value_and_shows_no_sign_that_is_not_there():
    choose, x = random.Random(0), sp.Symbol("x", positive=True)
    pairs = [(sp.exp(x), mpmath.exp), (sp.log(x), mpmath.log), (Phi(x), mpmath.ncdf), (x**x, lambda v: v**v)]
    for _ in range(50):
        point = sp.Rational(choose.randint(1, 10**4), choose.randint(500, 10**4))
        for formula, function in pairs:
            with mpmath.workdps(150):
                truth = sp.Rational(mpmath.nstr(function(mpmath.mpf(point.p) / point.q), 140))
            assert certain_sign(evaluate(formula - truth, Space(), {x: point})) in (None, 0)
            assert certain_sign(evaluate(formula - truth + sp.Rational(1, 10**40), Space(), {x: point})) == 1


def test_the_quantile_inverts_the_distribution_function():
    for p in map(sp.Rational, ("1e-30", "0.05", "0.8")):
        assert abs(evaluate(Phi(Quantile(p)) / p - 1, Space(), {})) < 1e-30
