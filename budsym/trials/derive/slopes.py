"""The derivatives of a rule's logarithm, and where it has them, for the generic arm."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from budsym.algebra.derivative import derivative, smoothness
from budsym.algebra.space import Condition
from budsym.trials.model.arm_arrays import OTHER, OWN
from budsym.trials.model.scores import MEAN, OBSERVED, SHARE, TARGET, ScoreRule, generic

Pair = tuple[sp.Expr, sp.Expr]  # in the arm's own quantity, and in the other arm's
_STEMS = (SHARE, MEAN, TARGET, OBSERVED)


@dataclass(frozen=True)
class Slopes:
    score: dict[str, Pair]  # by stem
    target: Pair  # in the means, before the target is normalised
    smooth: tuple[Condition, ...]


def _log_slope(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Factor by factor, so that no power of the score is left to overflow or to cancel."""
    if not expression.has(variable):
        return sp.S.Zero
    if expression.is_Mul:
        return sp.Add(*(_log_slope(factor, variable) for factor in expression.args))
    if expression.is_Pow and not expression.exp.has(variable):
        return expression.exp * _log_slope(expression.base, variable)
    return derivative(expression, variable) / expression


@lru_cache(maxsize=32)
def slopes_of(rule: ScoreRule) -> Slopes:
    score, target = rule.score_formula, sp.S.One if rule.target_formula is None else rule.target_formula

    def pair(formula: sp.Expr, stem: str) -> Pair:
        return _log_slope(formula, generic(stem, OWN)), _log_slope(formula, generic(stem, OTHER))

    moving = [generic(stem, arm) for stem in _STEMS for arm in (OWN, OTHER)]
    conditions = (each for formula in (score, target) for each in smoothness(formula))
    smooth = (each for each in conditions if each.expression.has(*moving) and not each.expression.is_positive)
    return Slopes({stem: pair(score, stem) for stem in _STEMS}, pair(target, MEAN), tuple(smooth))
