"""The limit formulas in mpmath, from Hu and Zhang's (2004) doubly adaptive biased coin with γ = 2h.

Nothing here uses budsym.
"""

from functools import cache

import mpmath
from mpmath import mpf

DIGITS = 250


def limits(coefficients, thetas, h, weights=None):
    """ρ and the two covariance matrices. `coefficients` are (v_0, v_1, v_2) as exact fractions, for each arm."""
    with mpmath.workdps(DIGITS):
        thetas, h, arms = [mpf(float(theta)) for theta in thetas], mpf(float(h)), range(len(thetas))
        v = [[mpf(part.numerator) / part.denominator for part in arm] for arm in coefficients]
        variance = [v[a][0] + v[a][1] * thetas[a] + v[a][2] * thetas[a] ** 2 for a in arms]
        slope = [v[a][1] + 2 * v[a][2] * thetas[a] for a in arms]
        power, gamma = h / (2 * h + 1), 2 * h
        scores = [((weights[a] if weights else 1) * variance[a]) ** power for a in arms]
        rho = mpmath.matrix(scores) / sum(scores)
        multinomial = mpmath.diag(list(rho)) - rho * rho.T
        gradient = multinomial * mpmath.diag([power * slope[a] / variance[a] for a in arms])
        estimation = gradient * mpmath.diag([variance[a] / rho[a] for a in arms]) * gradient.T
        allocation = (multinomial + 2 * (1 + gamma) * estimation) / (1 + 2 * gamma)
        randomization = (gamma**2 * multinomial + (1 + gamma) ** 2 * estimation) / (1 + 2 * gamma)
        return rho, allocation, randomization


@cache
def _quantile(p):
    with mpmath.workdps(DIGITS):
        return mpmath.sqrt(2) * mpmath.erfinv(2 * mpf(p) - 1)


def two_arm_outputs(coefficients, thetas, h, n=100, alpha=0.05, power=0.8):
    """Every two-arm function of a generated module, as a flat list."""
    with mpmath.workdps(DIGITS):
        (other, rho), allocation, randomization = limits(coefficients, thetas, h)
        thetas, h = [mpf(float(theta)) for theta in thetas], mpf(float(h))
        v = [[mpf(part.numerator) / part.denominator for part in arm] for arm in coefficients]
        v0, v1 = (c[0] + c[1] * x + c[2] * x**2 for c, x in zip(v, thetas, strict=True))
        d0, d1 = (c[1] + 2 * c[2] * x for c, x in zip(v, thetas, strict=True))
        cross = h * other * d1, -h * rho * d0
        noise = [[randomization[1, 1] * (1 + 4 * h), *cross], [cross[0], v1 / rho, 0], [cross[1], 0, v0 / other]]
        rates = [1 + 2 * h, 1, 1]
        effect = (thetas[1] - thetas[0]) / mpmath.sqrt(v1 / rho + v0 / other)
        z_alpha, z_power = _quantile(alpha), _quantile(power)
        return {
            "rho_0": [other],
            "rho_1": [rho],
            "var_allocation": [allocation[1, 1]],
            "var_randomization": [randomization[1, 1]],
            "jacobian": [rates[i] * (i == j) for i in range(3) for j in range(3)],
            "gamma_matrix": [entry for row in noise for entry in row],
            "sigma_matrix": [noise[i][j] / (rates[i] + rates[j] - 1) for i in range(3) for j in range(3)],
            "grad_f": [-1 / (2 * h), rho * other * d1 / (2 * v1), -rho * other * d0 / (2 * v0)]
            if h
            else [mpmath.nan] * 3,
            "power": [mpmath.ncdf(max(min(mpmath.sqrt(n) * effect + z_alpha, 50), -50))],
            "sample_size": [((z_power - z_alpha) / effect) ** 2 if effect > 0 else mpmath.nan],
        }


def bernoulli_drift(*arguments):
    """The drift in the paper's Proposition 2, from (theta_0, theta_1, h, p_1, ytilde_1, ytilde_0)."""
    with mpmath.workdps(DIGITS):
        theta_0, theta_1, h, p, y_1, y_0 = (mpf(float(argument)) for argument in arguments)
        odds = (p / (1 - p)) ** (1 / (2 * h)) * mpmath.sqrt(y_0 * (1 - y_0) / (y_1 * (1 - y_1)))
        treated, control = p * (1 + odds), (1 - p) * (1 + 1 / odds)
        pull_1, pull_0 = (2 - (1 - 2 * y) * (x - y) / (y * (1 - y)) for x, y in ((theta_1, y_1), (theta_0, y_0)))
        change = h * p * (1 - p) * (treated * pull_1 - control * pull_0)
        return [change, treated * (y_1 - theta_1), control * (y_0 - theta_0)]
