"""The limit law of a smooth function of the shares, the probabilities and the estimates."""

from dataclasses import dataclass

import sympy as sp

from budsym.algebra.derivative import derivative, smoothness
from budsym.algebra.field import known_sign
from budsym.algebra.space import Condition
from budsym.language.printing.layout import show
from budsym.support.errors import InputError
from budsym.trials.derive.score_limits import ScoreLimits
from budsym.trials.model.scores import MEAN, SHARE
from budsym.trials.model.statistics import PROBABILITY, RANDOM

_MAX_OPERATIONS_TO_FACTOR = 150


@dataclass(frozen=True)
class Linearised:
    """`gradient` is in the variables that the formula has, at their limits. It needs `conditions` there."""

    limit: sp.Expr
    gradient: dict[sp.Symbol, sp.Expr]
    conditions: tuple[Condition, ...]

    def row(self, stem: str, arms: int) -> sp.ImmutableMatrix:
        by_name = {symbol.name: slope for symbol, slope in self.gradient.items()}
        return sp.ImmutableMatrix([[by_name.get(f"{stem}_{a}", 0) for a in range(arms)]])

    @property
    def needs_the_shares(self) -> bool:
        return any(not symbol.name.startswith(MEAN) for symbol in self.gradient)


def linearise(formula: sp.Expr, limits: ScoreLimits) -> Linearised:
    """The variables are known by their names. Raises InputError where it is proved to have no derivative."""
    n, scores = limits.notation, limits.scores
    ends = {f"{stem}_{a}": n.theta[a] if stem == MEAN else limits.rho[a] for stem in RANDOM for a in n.labels}
    named = {symbol.name: symbol for symbol in formula.free_symbols if not symbol.is_Dummy}
    point = {named[name]: end for name, end in ends.items() if name in named}
    arms = {f"_{a}": a for a in n.labels}

    def at_limit(expression: sp.Expr) -> sp.Expr:
        return scores.with_variances(expression.xreplace(point), arms)

    conditions = []
    for generic in (each for each in smoothness(formula) if each.expression.has(*point)):
        condition = Condition(at_limit(generic.expression), generic.relation)
        sign = 0 if scores.is_zero(condition.expression) else known_sign(condition.expression, n.space)
        if sign is not None and not condition.allows(sign):
            found = "zero" if sign == 0 else "negative"
            raise InputError(f"it has no derivative at the limit, where {show(generic.expression)} is {found}")
        conditions += [] if scores.is_proved(condition) else [condition]
    gradient = {symbol: scores.tidy(at_limit(derivative(formula, symbol))) for symbol in point}
    return Linearised(at_limit(formula), gradient, tuple(dict.fromkeys(conditions)))


def _loadings(g: Linearised, limits: ScoreLimits) -> tuple[list[sp.Expr], list[sp.Expr], sp.ImmutableMatrix]:
    """On the estimates, on the treatments' z, and on the estimated ρ."""
    shares, probabilities, means = (g.row(stem, limits.arms) for stem in (SHARE, PROBABILITY, MEAN))
    if not g.needs_the_shares:
        return list(means), [], sp.zeros(1, limits.arms - 1)

    def less_the_control(row: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
        return row[:, 1:].applyfunc(lambda value: limits.scores.tidy(value - row[0]))

    both = less_the_control(shares + probabilities)
    on_residual = less_the_control(shares) + less_the_control(probabilities) * limits.feedback
    return list(means + both * limits.G[1:, :]), list(on_residual.applyfunc(limits.scores.tidy)), both


def is_degenerate(g: Linearised, limits: ScoreLimits) -> bool:
    on_estimates, on_residual, both = _loadings(g, limits)
    return all(map(limits.scores.is_zero, [*on_estimates, *on_residual, *both]))


def covariance(first: Linearised, second: Linearised, limits: ScoreLimits) -> sp.Expr:
    if is_degenerate(first, limits) or is_degenerate(second, limits):
        return sp.S.Zero
    (y, z, both), (other_y, other_z, other_both) = (_loadings(g, limits) for g in (first, second))
    terms = [a * b * eta for a, b, eta in zip(y, other_y, limits.eta, strict=True)]
    if z and other_z:
        terms += [a * b * limits.Z[i, j] for i, a in enumerate(z) for j, b in enumerate(other_z)]
        terms += list(both * limits.from_curvature[1:, 1:] * other_both.T)

    def shorter(term: sp.Expr) -> sp.Expr:
        small = sp.count_ops(term) < _MAX_OPERATIONS_TO_FACTOR
        return min(term, limits.scores.tidy(term), key=sp.count_ops) if small else term

    return sp.Add(*map(shorter, terms))
