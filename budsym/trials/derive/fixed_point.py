"""The limit shares in closed form if a candidate is proved to solve ρ = f(ρ, θ), and else as that equation's root."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.field import known_sign
from budsym.support.errors import Undecided
from budsym.trials.derive.equilibrium import NO_LIMIT, NOT_SMOOTH
from budsym.trials.derive.implicit import root_functions
from budsym.trials.derive.regime import Regime
from budsym.trials.derive.score_notation import Row, Scores
from budsym.trials.model.scores import SHARE

_AGREEMENT = 1e-7


def define_limit(scores: Scores, regime: Regime) -> list[sp.Expr] | None:
    """Give ρ its definition. Returns numbers in proportion to it, or None if it has no closed form."""
    n = scores.notation
    weights = next((each for each in _candidates(scores, regime) if _agrees(each, scores, regime)), None)
    if weights is None:
        values = [scores.at_limit(scores.rule.score_formula, a) for a in n.labels]
        gaps = [value / sp.Add(*values) - share for value, share in zip(values[1:], n.rho[1:], strict=True)]
        n.definitions |= dict(zip(n.rho[1:], root_functions(gaps, n.rho[1:], n.space, regime), strict=True))
        return None
    if weights == scores.target:
        weights, scores.target = scores.target_weights, scores.rho
        for symbol, share in zip(scores.target_symbols[1:], n.rho[1:], strict=True):
            n.definitions[symbol] = share
            del n.ranges[symbol]
        n.positive = [fact for fact in n.positive if not fact.has(*scores.target_symbols)]
    whole = sp.Add(*weights)
    n.definitions |= {share: weight / whole for share, weight in zip(n.rho[1:], weights[1:], strict=True)}
    if all(n.definitions[share].is_Rational for share in n.rho[1:]):
        scores.rho[:] = [weight / whole for weight in weights]
        for share in n.rho[1:]:
            del n.ranges[share]
    return list(weights)


def _agrees(weights: Row, scores: Scores, regime: Regime) -> bool:
    """With the shares found by bisection, which picks the right one among solutions."""
    space = scores.notation.space
    for point, status, rho in zip(regime.samples, regime.found.status, regime.found.rho.T, strict=True):
        if status > NO_LIMIT:
            values = np.array([float(evaluate(weight, space, point)) for weight in weights])
            if not (abs(values - rho * values.sum()) < _AGREEMENT * abs(values.sum())).all():
                return False
    return True


def _candidates(scores: Scores, regime: Regime) -> Iterator[Row]:
    labels, score = scores.notation.labels, scores.rule.score_formula
    at_zero = [scores.at_limit(score, a, [sp.S.Zero] * len(labels)) for a in labels]
    for weights in (scores.target, [sp.S.One] * len(labels)):
        if weights and _solves(weights, scores, regime):
            yield weights
    with suppress(Undecided):
        yield from _of_a_power(scores)
    with suppress(Undecided, sp.PolynomialError):
        yield from _of_a_quadratic(scores) if len(labels) == 2 else ()
    if not any(value == 0 or value.has(sp.zoo, sp.nan, sp.oo) for value in at_zero) and _solves(
        at_zero, scores, regime
    ):
        yield at_zero


def _solves(weights: Row, scores: Scores, regime: Regime) -> bool:
    """Score over share is the same for all arms; or the rule always jumps, and does so here."""
    labels, score = scores.notation.labels, scores.rule.score_formula
    shares = weights if weights is scores.target else [weight / sp.Add(*weights) for weight in weights]
    if regime.best == NOT_SMOOTH and all(
        any(scores.is_zero(scores.at_limit(jump.args[0], a, shares)) for jump in score.atoms(sp.sign)) for a in labels
    ):
        return True
    ratios = [scores.at_limit(score, a, shares) / shares[a] for a in labels]
    return all(known_sign(ratio - ratios[0], scores.notation.space) == 0 for ratio in ratios[1:])


def _of_a_power(scores: Scores) -> Iterator[Row]:
    """If the scores are in proportion to c·x^e, the shares are in proportion to c^(1/(1 − e))."""
    n, (own, other) = scores.notation, scores.slopes.score[SHARE]
    rho, last = scores.rho, n.model.arms - 1
    found = {n.tidy(rho[a] * (scores.at_limit(own, a) - scores.at_limit(other, last - a))) for a in n.labels}
    exponent = found.pop()
    if found or exponent.has(*n.rho) or exponent == 1:
        return
    equal = [sp.Rational(1, n.model.arms)] * n.model.arms
    values = (sp.expand_power_base(scores.at_limit(scores.rule.score_formula, a, equal)) for a in n.labels)
    factors = [set(sp.Mul.make_args(value)) for value in values]
    powers = ([factor.as_base_exp() for factor in own - set.intersection(*factors)] for own in factors)
    yield [sp.Mul(*(base ** n.tidy(power / (1 - exponent)) for base, power in pairs)) for pairs in powers]


def _of_a_quadratic(scores: Scores) -> Iterator[Row]:
    n = scores.notation
    x, space = n.rho[1], n.space
    control, treatment = (scores.at_limit(scores.rule.score_formula, a) for a in n.labels)
    top, _ = sp.fraction(n.tidy(treatment * (1 - x) - control * x))
    bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(top))
    vanishing = [base for base in bases if base.has(x) and not known_sign(base, space)]
    if len(vanishing) != 1 or (polynomial := sp.Poly(vanishing[0], x)).degree() > 2:
        return
    a, b, c = (polynomial.coeff_monomial(x**power) for power in (2, 1, 0))
    sign = known_sign(c, space) or (a == 0)
    if sign:  # this root is the one at which the polynomial first leaves the sign that it has at 0
        a, b, c = (int(sign) * value for value in (a, b, c))
        part, whole = (c, -b) if a == 0 else (2 * c, sp.sqrt(n.tidy(b**2 - 4 * a * c)) - b)
        yield [n.tidy(whole - part) if a == 0 else whole - part, n.tidy(part)]
