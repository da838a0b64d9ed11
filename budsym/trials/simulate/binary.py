"""Two arms with binary outcomes, the common case, in as few passes over the trials as possible."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from budsym.trials.simulate.conjugate import ConjugateArm
from budsym.trials.simulate.laws import Floats

_LARGEST_ODDS = 1e290
_SMALLEST_PRIOR_COUNT, _LARGEST_PRIOR_SIZE = 1e-3, 1e6
_LARGEST_H_BY_SQUARING = 64
_ONE = np.array(1.0)  # NumPy would convert a Python number at every call


def is_two_coins(arms: Sequence[Any]) -> bool:
    laws = [arm.law for arm in arms if isinstance(arm, ConjugateArm)]
    return len(arms) == len(laws) == 2 and all((law.kind, law.power) == ("binomial", 1) for law in laws)


def _prior_counts(arm: ConjugateArm) -> tuple[float, float]:
    return arm.prior_n * arm.prior_mean, arm.prior_n * (1 - arm.prior_mean)


class BinaryTrials:
    """One uniform draw decides both a patient's arm and the outcome.

    The line from 0 to 1 + odds is cut into a success on arm 1, a failure on arm 1, a success on arm 0 and a
    failure on arm 0. The state is the number of draws below each of the three cuts, the prior's included.
    """

    @staticmethod
    def suits(arms: Sequence[Any]) -> bool:
        """Sums of counts would lose a far smaller prior count to rounding."""
        counts = [count for arm in arms for count in _prior_counts(arm)]
        return min(counts) >= _SMALLEST_PRIOR_COUNT and max(counts) <= _LARGEST_PRIOR_SIZE

    def __init__(self, arms: Sequence[Any], h: float, count: int) -> None:
        self._arms, self._h = arms, h
        control, treatment = arms
        *start, self._prior_size = np.cumsum([*_prior_counts(treatment), *_prior_counts(control)]).tolist()
        self._start = np.array(start)[:, None]
        self._below = _aligned(3, count)
        self._below[:] = self._start
        self._rows = (*self._below, *_aligned(3, count))
        self._factor = control.weight * control.scale**2 / (treatment.weight * treatment.scale**2)
        self._done = 0
        self._size = np.array(self._prior_size)
        by_squaring = 1 <= h <= _LARGEST_H_BY_SQUARING and h.is_integer()
        self._bits_of_h = f"{int(h):b}"[1:] if by_squaring else None

    def _odds(self) -> Floats:
        """(Δ_0/Δ_1)^h, where Δ = successes·failures/(m(m + 1))² and m is their sum."""
        first, second, third, x, y, z = self._rows
        size = self._size
        size[()] = total = self._prior_size + self._done
        np.subtract(size, second, x)
        np.add(x, _ONE, y)
        x *= y
        np.add(second, _ONE, y)
        y *= second
        y /= x
        y *= y
        np.subtract(third, second, x)
        y *= x
        np.subtract(size, third, x)
        y *= x
        np.subtract(second, first, x)
        x *= first
        y /= x
        if self._factor != 1:
            y *= self._factor
        # No ratio of gains passes this bound, so only a large h needs the cap.
        bound = max(self._factor, 1) * (total + 1) ** 2 / _SMALLEST_PRIOR_COUNT**4
        if self._h * math.log(bound) > math.log(_LARGEST_ODDS):
            np.minimum(y, _LARGEST_ODDS ** (1 / max(self._h, 1)), out=y)
        if self._bits_of_h is None:
            return np.power(y, self._h, z)
        odds = y
        for bit in self._bits_of_h:
            odds = np.square(odds, z)
            if bit == "1":
                odds *= y
        return odds

    def scores(self) -> Floats:
        odds = self._odds()
        return np.array([odds, np.ones_like(odds)])

    def advance(self, random: np.random.Generator, patients: int) -> None:
        theta_0, theta_1 = (np.array(arm.law.mean) for arm in self._arms)
        draw, length = _aligned(2, self._below.shape[1])
        is_below = np.empty(self._below.shape, bool)
        success_on_1, on_1, no_failure_on_0 = is_below
        increments = is_below.view(np.uint8)
        for _ in range(patients):
            odds = self._odds()
            random.random(out=draw)
            draw *= np.add(odds, _ONE, length)
            np.less(draw, theta_1, success_on_1)
            np.less(draw, _ONE, on_1)
            odds *= theta_0
            odds += _ONE
            np.less(draw, odds, no_failure_on_0)
            self._below += increments
            self._done += 1

    def _counts(self) -> tuple[Floats, Floats]:
        """Patients and successes, by arm."""
        first, second, third = np.rint(self._below - self._start)
        return np.array([self._done - second, second]), np.array([third - second, first])

    def patients(self) -> Floats:
        return self._counts()[0]

    def means(self) -> Floats:
        return np.array([arm.posterior_mean(*counts) for arm, *counts in zip(self._arms, *self._counts(), strict=True)])

    def estimates(self) -> list[tuple[Floats, Floats]]:
        return [arm.estimate(*counts) for arm, *counts in zip(self._arms, *self._counts(), strict=True)]


def _aligned(rows: int, columns: int) -> Floats:
    """Starting on a cache line, where vector instructions are faster."""
    spare = np.empty(rows * columns + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][: rows * columns].reshape(rows, columns)
