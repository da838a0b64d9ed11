"""The Wald test of each treatment against the control."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from budsym.trials.simulate.laws import Floats


@dataclass(frozen=True)
class WaldTest:
    alpha: float
    sides: tuple[int, ...]  # the signs of the difference at which it rejects, which share the level

    def rejects(self, statistic: Floats) -> Any:
        critical = -NormalDist().inv_cdf(self.alpha / len(self.sides))
        return (abs(statistic) if len(self.sides) == 2 else self.sides[0] * statistic) > critical


def limit_shares(estimates: Sequence[tuple[Floats, Floats]], weights: Sequence[float], h: float) -> Floats:
    """The BUD's at the estimated variances, which the paper's statistic uses; not normalised."""
    variances = np.broadcast_arrays(*(variance for _, variance in estimates))
    return np.stack([(w * variance) ** (h / (2 * h + 1)) for w, variance in zip(weights, variances, strict=True)])


def wald_test(estimates: Sequence[tuple[Floats, Floats]], shares: Floats, n: int, test: WaldTest) -> tuple[Any, Any]:
    """By treatment and trial: whether the test rejects, and whether it cannot be done.

    `estimates` holds each arm's estimated θ and outcome variance, and `shares` is in proportion to the arms'
    patients. With an empty arm or a zero variance it does not reject.
    """
    means, variances = (np.stack(np.broadcast_arrays(*column)) for column in zip(*estimates, strict=True))
    untestable = (variances[1:] <= 0) | (variances[0] <= 0)
    with np.errstate(all="ignore"):
        eta = variances * shares.sum(axis=0) / shares
        statistic = n**0.5 * (means[1:] - means[0]) / np.sqrt(eta[1:] + eta[0])
    return test.rejects(statistic) & ~untestable, untestable
