"""One arm: the exact information gain, and what one more patient does to it."""

from dataclasses import dataclass

import sympy as sp

from budsym.algebra.field import factored
from budsym.support.errors import Undecided
from budsym.trials.derive.indices import J
from budsym.trials.model.rule import COUNT, GAIN, MEAN, MEAN_VARIANCE, Rule
from budsym.trials.model.symbols import Y

CURVATURE = sp.Dummy("v_2", real=True)
RESIDUAL = sp.Dummy("r", real=True)  # the next outcome less the posterior mean


@dataclass(frozen=True)
class Gain:
    """Formulas for arm J. A rate is the coefficient of 1/t in the change when the arm gets the next patient."""

    posterior_variance: sp.Expr
    predictive_variance: sp.Expr
    gain: sp.Expr
    limit_predictive_variance: sp.Expr
    limit_score: sp.Expr  # the score is this times COUNT^(−exponent), to leading order
    exponent: sp.Expr
    mean_rate: sp.Expr
    variance_rate: sp.Expr
    log_score_rate: sp.Expr


def expectation(polynomial: sp.Expr, mean: sp.Expr, variance: sp.Expr) -> sp.Expr:
    """The mean of a quadratic in RESIDUAL, given the residual's own mean and variance."""
    if factored(polynomial.diff(RESIDUAL, 3)) != 0:
        raise Undecided("the rule needs moments of the outcome beyond the second")
    return (polynomial + variance * polynomial.diff(RESIDUAL, 2) / 2).xreplace({RESIDUAL: mean})


def solve_linear(equation: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    slope = factored(equation.diff(unknown))
    if slope == 0 or slope.has(unknown):
        raise Undecided("an equation of the rule is not linear")
    return factored(-equation.xreplace({unknown: sp.S.Zero}) / slope)


def derive_gain(rule: Rule) -> Gain:
    variance, unknown = J.variance_at_mean, sp.Dummy()
    # V is quadratic, so its posterior mean is V(ỹ) + v_2·Var(θ).
    mean_variance = variance + CURVATURE * unknown
    posterior = solve_linear(rule.posterior_variance.xreplace({MEAN_VARIANCE: mean_variance}) - unknown, unknown)
    predictive = factored(mean_variance.xreplace({unknown: posterior}) + posterior)
    step = factored(rule.updated_mean.xreplace({Y: MEAN + RESIDUAL}) - MEAN)
    after = {COUNT: COUNT + 1, variance: variance + J.slope_at_mean * step + CURVATURE * step**2}
    gain = factored(J.weight * (posterior - expectation(posterior.xreplace(after), sp.S.Zero, predictive)))

    elasticity = factored(GAIN * rule.score.diff(GAIN) / rule.score)
    if elasticity.has(GAIN):
        raise Undecided("the score is not a power of the gain")
    coefficient, degree = _leading_term(gain)
    return Gain(
        posterior_variance=posterior,
        predictive_variance=predictive,
        gain=gain,
        limit_predictive_variance=_leading_term(predictive)[0],
        limit_score=rule.score.xreplace({GAIN: coefficient}),
        exponent=-degree * elasticity,
        mean_rate=_rate(step),
        variance_rate=_rate(predictive.xreplace(after) - predictive),
        log_score_rate=elasticity * sp.collect(sp.expand(_rate(gain.xreplace(after) / gain - 1)), J.k),
    )


def large_sample_gain(observed: sp.Expr) -> sp.Expr:
    """The gain for a density, where `observed` is the observed information over the expected one, 1/V.

    The posterior is nearly normal, with the patients' observed information as its precision. The next outcome
    moves its mean by its variance times the score, whose own variance is the expected information.
    """
    information = 1 / J.variance_at_mean
    posterior_variance = 1 / (COUNT * observed * information)
    return J.weight * posterior_variance**2 * information


def curvature_weight() -> sp.Expr:
    """How much more the log gain varies with the log of the observed information than with log V, in variance."""
    observed = sp.Dummy(positive=True)
    gain = large_sample_gain(observed)
    by_observed, by_variance = (x * gain.diff(x) / gain for x in (observed, J.variance_at_mean))
    return (by_observed / by_variance) ** 2


def _leading_term(expression: sp.Expr) -> tuple[sp.Expr, int]:
    top, bottom = (sp.Poly(part, COUNT) for part in sp.fraction(factored(expression)))
    return factored(top.LC() / bottom.LC()), top.degree() - bottom.degree()


def _rate(change: sp.Expr) -> sp.Expr:
    """The count is t/k plus a constant, so the coefficient of 1/t is k times that of 1/count."""
    coefficient, degree = _leading_term(change)
    if degree != -1:
        raise Undecided("one patient does not change the state by an amount of order 1/t")
    return coefficient * J.k
