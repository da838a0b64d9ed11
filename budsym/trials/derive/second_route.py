"""Both covariances again, in the state (allocation shares, posterior means).

This shares only the gain with the engine. It needs no k, no inversion of the rule and no generic arms, and
its Jacobian is not diagonal.
"""

from functools import cache

import sympy as sp

from budsym.algebra.field import factored
from budsym.trials.derive.gain import derive_gain, expectation
from budsym.trials.derive.indices import Arm, J
from budsym.trials.derive.lyapunov import solve_lyapunov
from budsym.trials.model.rule import Rule


@cache
def covariances_by_shares(rule: Rule, arms: tuple[Arm, ...]) -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix]:
    """The limiting covariances of the shares, and of the probabilities, of arms 1 and up."""
    gain = derive_gain(rule)
    treated = [sp.Dummy(positive=True) for _ in arms[1:]]
    shares, means = [1 - sp.Add(*treated), *treated], [sp.Dummy(real=True) for _ in arms]
    state = [*treated, *means]
    limit = dict(zip(state, [*(arm.rho for arm in arms[1:]), *(arm.theta for arm in arms)], strict=True))

    # In the limit the scores are proportional to ρ, so each is ρ times its growth from there.
    variance_elasticity = factored(gain.limit_score.diff(J.variance_at_mean) * J.variance_at_mean / gain.limit_score)
    scores = [
        arm.rho
        * (share / arm.rho) ** -gain.exponent
        * (1 + arm.slope * (mean - arm.theta) / arm.sigma**2) ** variance_elasticity
        for arm, share, mean in zip(arms, shares, means, strict=True)
    ]
    p = [score / sp.Add(*scores) for score in scores]

    def increment(j: int) -> sp.Matrix:
        mean_step = gain.mean_rate.xreplace({J.k: 1 / shares[j]})
        share_steps = [int(a == j) - shares[a] for a in range(1, len(arms))]
        return sp.Matrix([*share_steps, *(mean_step * int(a == j) for a in range(len(arms)))])

    def given_history(values: list[sp.Matrix]) -> sp.Matrix:
        terms = [
            p[j] * value.applyfunc(lambda item, j=j: expectation(item, arms[j].theta - means[j], arms[j].sigma ** 2))
            for j, value in enumerate(values)
        ]
        return sum(terms[1:], terms[0])

    def in_limit(matrix: sp.Matrix) -> sp.Matrix:
        return matrix.xreplace(limit).applyfunc(factored)

    increments = [increment(j) for j in range(len(arms))]
    jacobian = in_limit(-given_history(increments).jacobian(state))
    noise = in_limit(given_history([step * step.T for step in increments]))
    covariance = solve_lyapunov(jacobian, noise).applyfunc(factored)
    gradient, count = in_limit(sp.Matrix(p[1:]).jacobian(state)), len(treated)
    return covariance[:count, :count], sp.ImmutableMatrix((gradient * covariance * gradient.T).applyfunc(factored))
