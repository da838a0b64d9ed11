"""Where a quantity is heading, from its values at three ever more extreme points."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from math import inf

from budsym.audit import functions, reals
from budsym.audit.frames import Frame
from budsym.audit.reals import ROUGH, NoValue, Real, Unclear, compare, size

_MAX_DEPTH = 6_000
_SPACING = Fraction(3, 2)  # of the depths
_UNROUND = Fraction(1_370_431, 1_000_003)


def depths(frame: Frame, scale: int) -> list[int]:
    """Three exponents d for which 2^d is well past every constant of this scale, each 3/2 of the last."""
    unit = frame.bits // 12 + scale // 2
    if 9 * unit > _MAX_DEPTH:
        raise Unclear("its constants are too extreme")
    return [4 * unit, 6 * unit, 9 * unit]


def large(depth: int, whole: bool = False) -> Real:
    """A number near 2^depth that is unlikely to be special in any formula."""
    if depth > _MAX_DEPTH:
        return reals.power_of_two(depth)
    return Fraction(2**depth + depth // 2) if whole else 2**depth * _UNROUND


def bits_for(frame: Frame, depth: int) -> int:
    """The precision for a value near 2^depth, with room for cancellation.

    Nothing could make up for it at a remote probe, which then shows as a wide interval.
    """
    return frame.bits + (3 * depth if depth <= _MAX_DEPTH else 2 * depth.bit_length())


def heading(values: Sequence[Real], depth: int, bits: int) -> Real | None:
    """An interval around the limit, or an infinity, or None if the three values show neither.

    Only the growth of a logarithm or of a power counts. Any other may yet turn round, as log(x)^2/x^0.001 does.
    """
    first, second = (reals.subtract(b, a, bits) for a, b in pairwise(values))
    lost_in_rounding = not reals.sign(second) and size(second) < max(reals.least_size(values[2]), 0) - 16
    if lost_in_rounding or size(second) < reals.least_size(first) - 6:
        return reals.widened(values[2], reals.add(second, second, ROUGH), bits)
    bend = reals.subtract(second, reals.multiply(first, _SPACING, bits), bits)
    if reals.sign(first) and size(bend) < reals.least_size(first) - depth // 2:
        return reals.certain_sign(first) * inf
    direction = reals.sign(values[0])
    if not direction or any(reals.sign(value) != direction for value in values):
        return None
    a, b, c = (functions.log(reals.ends(reals.absolute(value))[0], 2 * ROUGH) for value in values)
    if size(c) > 2_000 and reals.sign(c) == 1 and compare(b, a, ROUGH) != -1:  # past what exp can represent
        return direction * inf
    earlier, later = reals.subtract(b, a, ROUGH), reals.subtract(c, b, ROUGH)
    keeps_up = compare(later, reals.multiply(earlier, _SPACING - Fraction(1, 10), ROUGH), ROUGH) == 1
    return direction * inf if keeps_up and compare(earlier, reals.ONE, ROUGH) == 1 else None


def destination(probe: Callable[[int], Real], near: Sequence[int], bits: int, remote: bool) -> Real:
    """The limit of `probe(depth)`. If `remote`, probes at 2^(2^depth) check the answer or find a slow one."""
    values = [probe(depth) for depth in near]
    found = heading(values, near[0], bits)
    if remote and near[-1] < 2_000:
        farthest = None
        with suppress(NoValue):
            if found is None:
                found = heading([probe(2**depth) for depth in near], near[0], bits)
            else:
                farthest = probe(2 ** near[-1])
        if found is not None and farthest is not None:
            turned = isinstance(found, float) and compare(farthest, values[-1], bits) == -reals.certain_sign(found)
            if turned or (not isinstance(found, float) and compare(farthest, found, bits)):
                found = None
    if found is None:
        raise Unclear("the values show no clear trend")
    return found
