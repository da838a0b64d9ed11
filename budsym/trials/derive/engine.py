"""The stochastic approximation and its limit laws, for generic arms.

The state has two parts, the randomization probabilities P and the posterior means M. A matrix is held as a
2 × 2 matrix of blocks, each given by its entry (a, b).
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from budsym.algebra.field import factored
from budsym.support.errors import Undecided
from budsym.trials.derive.gain import Gain, derive_gain, expectation
from budsym.trials.derive.indices import (
    CONTROL,
    SLOPE_SUM,
    A,
    Arm,
    B,
    J,
    L,
    delta,
    different_arms,
    rename,
    same_arm,
    total,
)
from budsym.trials.derive.lyapunov import solve_lyapunov
from budsym.trials.model.rule import Rule

P, M = PARTS = (0, 1)


@dataclass(frozen=True)
class Engine:
    gain: Gain
    rho_weight: sp.Expr  # ρ_j is proportional to this
    share_weight: sp.Expr  # 1/k_j is proportional to this
    increment: tuple[sp.Expr, ...]  # of arm a's state, times t, if arm j gets the patient
    drift: tuple[sp.Expr, ...]  # the term of arm j in the drift of arm a's state
    jacobian: sp.ImmutableMatrix
    noise: sp.ImmutableMatrix
    covariance: sp.ImmutableMatrix
    gradient: tuple[sp.Expr, ...]  # of arm a's share, in arm b's state; all K probabilities vary
    cov_allocation: sp.Expr
    multinomial: sp.Expr  # C
    estimation_summand: sp.Expr  # the term of arm j in E
    estimation: sp.Expr  # E

    def in_named_matrices(self, entry: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The x and y with entry = x·C + y·E."""
        apart = different_arms(entry)
        flat = dict.fromkeys((A.slope, B.slope, SLOPE_SUM), sp.S.Zero)
        x = factored(apart.xreplace(flat) / different_arms(self.multinomial))
        y = factored((apart - apart.xreplace(flat)) / different_arms(self.estimation))
        if same_arm(entry - x * self.multinomial - y * self.estimation) != 0 or (x + y).atoms(sp.Dummy):
            raise Undecided("a covariance is not a combination of C and E")
        return x, y


def at_limit(expression: sp.Expr) -> sp.Expr:
    """At the stationary point, where each arm's share is ρ and its posterior mean is θ."""
    values: dict[sp.Expr, sp.Expr] = {}
    for arm in (A, B, J, CONTROL):
        values |= {arm.p: arm.rho, arm.k: 1 / arm.rho, arm.mean: arm.theta}
        values |= {arm.variance_at_mean: arm.sigma**2, arm.slope_at_mean: arm.slope}
    return expression.xreplace(values)


def _own_derivative(expression: sp.Expr, part: int, arm: Arm) -> sp.Expr:
    """In the arm's own state, with k held fixed.

    V′(ỹ) is held fixed too: it only appears times θ − ỹ, which `_require_stationary` shows to vanish.
    """
    if part == P:
        return expression.diff(arm.p)
    return expression.diff(arm.mean) + expression.diff(arm.variance_at_mean) * arm.slope_at_mean


def _derivative(expression: sp.Expr, part: int, by: Arm, share_weight: sp.Expr) -> sp.Expr:
    """Of a formula in arms a and j. Since k_i = Σu/u_i, d log k_i = (1/k_b − δ_ib)·d log u_b."""
    weight = rename(share_weight, {J: by})
    log_slope = sp.powsimp(_own_derivative(weight, part, by) / weight)
    terms = (
        delta(arm, by) * _own_derivative(expression, part, arm)
        + expression.diff(arm.k) * arm.k * (1 / by.k - delta(arm, by)) * log_slope
        for arm in (A, J)
    )
    return at_limit(sp.Add(*terms))


def _jacobian(drift: tuple[sp.Expr, ...], share_weight: sp.Expr) -> sp.ImmutableMatrix:
    def block(row: int, column: int) -> sp.Expr:
        entry = total(_derivative(drift[row], column, B, share_weight), J)
        if column == P:  # the control's probability is one less the others
            through_control = total(_derivative(drift[row], P, CONTROL, share_weight), J)
            entry -= through_control.xreplace({delta(A, CONTROL): sp.S.Zero} if row == P else {})
        if different_arms(entry) != 0 or same_arm(entry).atoms(sp.Dummy):
            raise Undecided("the Jacobian couples different arms")
        return same_arm(entry)

    return sp.ImmutableMatrix(2, 2, lambda row, column: block(int(row), int(column)))


def _require_stationary(drift: tuple[sp.Expr, ...]) -> None:
    for term in drift:
        if total(at_limit(term), J) != 0 or factored(at_limit(term.diff(J.slope_at_mean))) != 0:
            raise Undecided("(ρ, θ) is not a stationary point")


def _as_power(expression: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """expression^exponent, as a product of powers of positive symbols."""
    factors = (factor.as_base_exp() for factor in sp.Mul.make_args(sp.expand_power_base(expression)))
    return sp.Mul(*(base ** factored(power * exponent) for base, power in factors))


@cache
def run_engine(rule: Rule) -> Engine:
    gain = derive_gain(rule)
    # To leading order p ∝ score·x^(−exponent) for the shares x. Solve for x given p, and for x = p.
    share_weight = _as_power(gain.limit_score / J.p, 1 / gain.exponent)
    rho_weight = _as_power(at_limit(gain.limit_score), 1 / (1 + gain.exponent))

    growth = sp.Dummy()  # of arm j's score
    p_next = A.p * (1 + delta(A, J) * growth) / (1 + J.p * growth)
    increment = (
        factored(p_next.diff(growth).xreplace({growth: sp.S.Zero})) * gain.log_score_rate,
        delta(A, J) * gain.mean_rate,
    )

    def given_history(value: sp.Expr) -> sp.Expr:
        return J.p * expectation(value, J.theta - J.mean, J.sigma**2)

    drift = tuple(-given_history(term) for term in increment)
    _require_stationary(drift)
    jacobian = _jacobian(drift, share_weight)
    products = [given_history(first * rename(second, {A: B})) for first in increment for second in increment]
    noise = sp.ImmutableMatrix(2, 2, [total(at_limit(product), J) for product in products])
    covariance = solve_lyapunov(jacobian, noise)

    gradient = tuple(factored(_derivative(1 / A.k, part, B, share_weight)) for part in PARTS)
    delta_method = (
        rename(gradient[row], {B: J})
        * rename(covariance[row, column], {A: J, B: L})
        * rename(gradient[column], {A: B, B: L})
        for row in PARTS
        for column in PARTS
    )
    cov_allocation = sp.Add(*(total(total(term, L), J) for term in delta_method))

    log_slope = sp.powsimp(rho_weight.diff(J.sigma) / rho_weight) * J.slope / (2 * J.sigma)
    rho_slope = A.rho * (delta(A, J) - J.rho) * log_slope  # ∂ρ_a/∂θ_j
    estimation = rho_slope * rename(rho_slope, {A: B}) * rename(same_arm(covariance[M, M]), {A: J})
    return Engine(
        gain=gain,
        rho_weight=rho_weight,
        share_weight=share_weight,
        increment=increment,
        drift=drift,
        jacobian=jacobian,
        noise=noise,
        covariance=covariance,
        gradient=gradient,
        cov_allocation=cov_allocation,
        multinomial=total(J.rho * (delta(A, J) - A.rho) * (delta(B, J) - B.rho), J),
        estimation_summand=estimation,
        estimation=total(estimation, J),
    )
