"""The paper's one-sided Wald test of each treatment against the control."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from budsym.simulate.laws import Floats


def wald_test(
    estimates: Sequence[tuple[Floats, Floats]], weights: Sequence[float], h: float, n: int, alpha: float
) -> tuple[Any, Any]:
    """By treatment and trial: whether the test rejects, and whether it cannot be done.

    `estimates` holds each arm's estimated θ and outcome variance. As the paper defines it, the statistic
    uses the limit shares at the estimated variances. With an empty arm or a zero variance it does not reject.
    """
    means, variances = (np.stack(np.broadcast_arrays(*column)) for column in zip(*estimates, strict=True))
    shares = np.stack([(w * variance) ** (h / (2 * h + 1)) for w, variance in zip(weights, variances, strict=True)])
    untestable = (variances[1:] <= 0) | (variances[0] <= 0)
    with np.errstate(all="ignore"):
        eta = variances * shares.sum(axis=0) / shares
        statistic = n**0.5 * (means[1:] - means[0]) / np.sqrt(eta[1:] + eta[0])
    return (statistic > -NormalDist().inv_cdf(alpha)) & ~untestable, untestable
