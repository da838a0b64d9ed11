"""The limit law of any rule in numbers.

With estimates y, the shares are ρ + G·(y − θ) + z and the probabilities ρ + G·(y − θ) + A·z, where A = ∂f/∂x,
G = ∂ρ/∂θ, and z is uncorrelated with y. `derive/score_limits.py` has the same in symbols, and the reasons.
"""

from functools import cached_property

import numpy as np

from budsym.trials.derive.equilibrium import NOT_SMOOTH, REGULAR, Equilibrium, feedback, find_equilibrium
from budsym.trials.derive.scenarios import Scenarios, multinomial
from budsym.trials.derive.slopes import slopes_of
from budsym.trials.model.arm_arrays import OWN
from budsym.trials.model.scenario import Floats
from budsym.trials.model.scores import MEAN, OBSERVED, TARGET

_STEP, _SAME_SLOPE, _SINGULAR = 1e-5, 1e-3, 1e-9


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


class LimitLaw:
    """Matrices are by scenario, row and column, with all K arms; NaN where the theory does not apply."""

    def __init__(self, scenarios: Scenarios, rho: Floats | None = None) -> None:
        """`rho` is for the BUD, whose limit is known to be regular."""
        self.scenarios, self._slopes = scenarios, slopes_of(scenarios.rule)
        if rho is None:
            self.found = find_equilibrium(scenarios)
        else:
            slopes, count = feedback(scenarios, rho), scenarios.count
            roots = 1 - np.diagonal(slopes, axis1=1, axis2=2)  # every score is the same power of its share
            self.found = Equilibrium(np.full(count, REGULAR), [""] * count, rho, slopes, roots)
        self.rho = self.found.rho
        self.variances = np.array([scenarios.variance(arm, theta) for arm, theta in enumerate(scenarios.theta)])
        self.eta = (self.variances / self.rho).T
        # From the treatments' shares to all arms'.
        self._to_all = np.vstack([-np.ones(scenarios.arms - 1), np.eye(scenarios.arms - 1)])

    def _through_shares(self, log_slopes: Floats) -> Floats:
        """The change in ρ, for a change in the scores' logarithms."""
        direct, usable = multinomial(self.rho) @ log_slopes, self.found.eigenvalues[:, 0] > _SINGULAR
        result = np.full(direct.shape, np.nan)
        restoring = np.eye(self.scenarios.arms - 1) - self.found.feedback[usable]
        result[usable] = self._to_all @ np.linalg.solve(restoring, direct[usable, 1:])
        return result

    @cached_property
    def gradient(self) -> Floats:
        """G."""
        s, slopes = self.scenarios, self._slopes
        in_means = s.matrix(slopes.score[MEAN], self.rho)
        if s.rule.target:
            target = multinomial(s.values[TARGET + OWN][:, 0]) @ s.matrix(slopes.target, self.rho)
            in_means += s.matrix(slopes.score[TARGET], self.rho) @ target
        result = self._through_shares(in_means)
        for index in np.flatnonzero(self.found.status == NOT_SMOOTH).tolist():
            result[index] = self._by_differences(index)
        return result

    def _by_differences(self, index: int) -> Floats:
        """Where the rule has no derivative, ρ may still have one."""
        s, spread = self.scenarios, np.sqrt(self.variances[:, index])
        theta, ends = s.theta[:, index], [(each.mean_domain.low, each.mean_domain.high) for each in s.model.outcomes]
        steps = _STEP * np.minimum(spread, abs(np.array(ends, float).T - theta).min(axis=0))
        moved = theta[:, None] + np.hstack([np.diag(steps), -np.diag(steps)])
        rho = find_equilibrium(Scenarios(s.model, moved, {key: value[index] for key, value in s.free.items()})).rho
        up, down = np.split((rho - self.rho[:, index, None]) / np.append(steps, -steps), 2, axis=1)
        agree = abs(up - down) * spread <= _SAME_SLOPE * (abs(up * spread).max() + _STEP)
        return (up + down) / 2 if agree.all() else np.full_like(up, np.nan)

    @cached_property
    def lower_bound(self) -> Floats:
        """B = G·diag(η)·G′."""
        return self.gradient * self.eta[:, None] @ transposed(self.gradient)

    @cached_property
    def from_curvature(self) -> Floats:
        """What the observed information adds to B."""
        s = self.scenarios
        if not s.rule.uses(OBSERVED):
            return np.zeros_like(self.gradient)
        curvature = np.array([s.of_density(arm, theta, "curvature") for arm, theta in enumerate(s.theta)])
        slopes = self._through_shares(s.matrix(self._slopes.score[OBSERVED], self.rho))
        return slopes * (curvature / self.rho).T[:, None] @ transposed(slopes)

    @cached_property
    def residual(self) -> Floats:
        """The covariance Z of z, for the treatments: (I/2 − A)Z + Z(I/2 − A)′ = C + B."""
        noise = (multinomial(self.rho) + self.lower_bound + self.from_curvature)[:, 1:, 1:]
        noise[self.found.status != REGULAR] = np.nan
        pull = np.eye(self.scenarios.arms - 1) / 2 - self.found.feedback
        if self.scenarios.arms == 2:
            return noise / (2 * pull)
        from scipy.linalg import solve_continuous_lyapunov  # slow to load

        for index in np.flatnonzero(np.isfinite(noise).all(axis=(1, 2))):
            solution = solve_continuous_lyapunov(pull[index], noise[index])
            noise[index] = (solution + solution.T) / 2
        return noise

    @cached_property
    def loadings(self) -> tuple[Floats, Floats]:
        """Of all arms' shares on z, and of their probabilities."""
        return self._to_all + np.zeros((self.scenarios.count, 1, 1)), self._to_all @ self.found.feedback

    def covariances(self) -> list[Floats]:
        """Of the shares, and of the probabilities."""
        estimation = self.lower_bound + self.from_curvature
        return [estimation + each @ self.residual @ transposed(each) for each in self.loadings]
