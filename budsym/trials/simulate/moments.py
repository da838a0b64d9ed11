"""Means and covariances with their standard errors, in memory that does not grow with the sample."""

import numpy as np

from budsym.trials.simulate.laws import Floats


class Moments:
    """Sums of powers about the first block's mean, which keeps them from cancelling."""

    def __init__(self, size: int) -> None:
        self._count = 0
        self._centre, self._first = np.zeros(size), np.zeros(size)
        self._second, self._third, self._fourth = np.zeros((3, size, size))

    def add(self, values: Floats) -> None:
        """`values` has one column for each trial."""
        if not self._count:
            self._centre = values.mean(axis=1)
        x = values - self._centre[:, None]
        squares = x * x
        self._count += x.shape[1]
        self._first += x.sum(axis=1)
        # einsum sums in a fixed order; a BLAS product's order depends on its threads.
        self._second += np.einsum("at,bt->ab", x, x)
        self._third += np.einsum("at,bt->ab", squares, x)
        self._fourth += np.einsum("at,bt->ab", squares, squares)

    def mean(self) -> tuple[Floats, Floats]:
        """The estimate and its standard error."""
        return self._centre + self._first / self._count, np.sqrt(np.diag(self.covariance()[0]) / self._count)

    def covariance(self) -> tuple[Floats, Floats]:
        """The estimate and its standard error, which comes from the fourth moments and assumes no normality."""
        count = self._count
        b = self._first / count
        a = b[:, None]
        second, third, fourth = self._second / count, self._third / count, self._fourth / count
        central = second - a * b
        half = fourth / 2 - 2 * b * third + b**2 * np.diag(second)[:, None] + 2 * a * b * second - 1.5 * (a * b) ** 2
        spread = np.maximum(half + half.T - central**2, 0)
        np.fill_diagonal(central, np.maximum(np.diag(central), 0))
        return central * count / (count - 1), np.sqrt(spread / count)
