"""From a cumulant function b(ψ) to the variance function, by θ = b′ and V(θ) = b″."""

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate, is_finite
from budsym.algebra.field import factored
from budsym.algebra.points import points
from budsym.algebra.space import REAL, Range, Space
from budsym.support.errors import InputError, Undecided
from budsym.trials.model.symbols import PSI, THETA

NOT_QUADRATIC = (
    "The conjugate rule has a closed form only for a quadratic variance; otherwise the mean may not even have "
    "a finite posterior variance. Give the family by its density, support and theta_range, to get the limit "
    "allocation from the Fisher information"
)


def variance_of(cumulant: sp.Expr, parameters: dict[sp.Symbol, Range]) -> tuple[sp.Expr, bool]:
    """V(θ), and whether it rises on the mean domain."""
    space = Space({**parameters, PSI: REAL})
    mean, variance, third = (cumulant.diff(PSI, order) for order in (1, 2, 3))
    real = [point for point in points(space, [cumulant, PSI], 200) if is_finite(evaluate(cumulant, space, point))]
    convex = [point for point in real if certain_sign(evaluate(variance, space, point)) == 1]
    if not convex:
        raise InputError(
            "this is no cumulant function: its second derivative in psi is the variance, "
            "and no psi was found at which it is real and that is positive"
        )
    slope = third / variance  # V′(θ)
    curvature = slope.diff(PSI) / variance / 2
    if any(certain_sign(evaluate(curvature.diff(PSI), space, point)) for point in convex[:5]):
        raise InputError(f"its variance is not a quadratic in its mean. {NOT_QUADRATIC}")
    v2 = _constant(curvature, space)
    v1 = _constant(slope - 2 * v2 * mean, space)
    v0 = _constant(variance - v1 * mean - v2 * mean**2, space)
    return v0 + v1 * THETA + v2 * THETA**2, certain_sign(evaluate(slope, space, convex[0])) != -1


def _constant(expression: sp.Expr, space: Space) -> sp.Expr:
    try:
        value = factored(expression, space)
    except Undecided:
        value = expression
    if value.has(PSI):
        raise InputError("budsym cannot prove that its variance is quadratic in its mean; give the variance instead")
    return value
