"""Power and sample size of the one-sided Wald test, from the limiting variance of a difference."""

import sympy as sp

from budsym.algebra.special import Phi, Quantile
from budsym.trials.derive.gain import solve_linear
from budsym.trials.derive.notation import Notation

# The test rejects if a normal variable with mean EFFECT and variance 1 passes CRITICAL. By symmetry that has
# probability Φ(EFFECT − CRITICAL).
_EFFECT, _CRITICAL = sp.Dummy(), sp.Dummy()
_POWER_QUANTILE = _EFFECT - _CRITICAL


def power(difference: sp.Expr, variance: sp.Expr, t: sp.Symbol, alpha: sp.Expr) -> sp.Expr:
    effect = sp.sqrt(t) * difference / sp.sqrt(variance)
    return Phi(_POWER_QUANTILE.xreplace({_EFFECT: effect, _CRITICAL: Quantile(1 - alpha)}))


def sample_size(difference: sp.Expr, variance: sp.Expr, alpha: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """The t at which the power is 1 − β."""
    wanted = sp.Dummy()
    effect = solve_linear(_POWER_QUANTILE - wanted, _EFFECT)
    return effect.xreplace({wanted: Quantile(1 - beta), _CRITICAL: Quantile(1 - alpha)}) ** 2 * variance / difference**2


class Tested:
    """A limit law in which each treatment is tested against the control."""

    notation: Notation
    eta: list[sp.Symbol]

    def difference_variance(self, a: int) -> sp.Expr:
        return self.eta[a] + self.eta[0]

    def power(self, a: int) -> sp.Expr:
        n = self.notation
        return power(n.theta[a] - n.theta[0], self.difference_variance(a), n.t, n.alpha)

    def sample_size(self, a: int) -> sp.Expr:
        n = self.notation
        return sample_size(n.theta[a] - n.theta[0], self.difference_variance(a), n.alpha, n.beta)
