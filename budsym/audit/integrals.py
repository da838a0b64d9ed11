"""Integrals, by the double exponential rule between the integrand's landmarks."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import count, pairwise

from budsym.audit import reals
from budsym.audit.frames import Frame
from budsym.audit.landmarks import landmarks
from budsym.audit.limits import one_sided
from budsym.audit.reals import ROUGH, ZERO, LeftOut, NotReal, NoValue, Real, Unclear, compare, size
from budsym.language.terms import Bind, Term

_ACCURACY = 46  # bits; the rule's nodes and weights are ordinary floats
_MAX_CLIMB = 24  # steps; the mass of a tail that diverges grows for ever
_LEVELS = 7
_LAST_NODE = 6.0  # past it, the distance from the end is too small for a float
_END_BITS = 1_200
_REMOTE = reals.power_of_two(2**20)


def integral(frame: Frame, term: Bind) -> Real:
    """The value of integrate(f, x, from, to), as an interval."""
    body, variable = term.body, term.variable.value
    fine = frame.to(max(frame.bits, _END_BITS))
    start, stop = map(fine.scalar, term.ends)
    direction = compare(stop, start, fine.bits)
    if direction is None:
        raise Unclear("the ends are too close to tell apart")
    if direction == 0:
        return ZERO
    low, high = (start, stop) if direction == 1 else (stop, start)
    marks = landmarks(fine, frame.domain.parts(body), variable) or [ZERO]
    inner = [mark for mark in marks if compare(low, mark, fine.bits) == -1 == compare(mark, high, fine.bits)]
    inner.sort(key=reals.nearby_fraction)
    pieces = [(a, b) for a, b in pairwise([low, *inner, high]) if compare(a, b, fine.bits)]
    for a, b in pieces:
        _require_convergence(frame, body, variable, a, 1)
        _require_convergence(frame, body, variable, b, -1)

    def integrand(x: Real, nearness: float) -> Real:
        """The body at x, with more bits the nearer x is to an end, where there may be cancellation."""
        bits = 128 * (1 + int(max(nearness, 0)) // 48)
        try:
            return frame.to(bits).varying({variable: x}).scalar(body)
        except LeftOut:
            raise Unclear("the integrand divides by zero") from None

    total = reals.total((_piece(frame, integrand, *piece) for piece in pieces), frame.bits)
    return total if direction == 1 else reals.negate(total)


def _require_convergence(frame: Frame, body: Term, variable: str, end: Real, side: int) -> None:
    """Raise NotReal if the integral diverges at this end: the integrand times the distance does not go to 0."""
    if not isinstance(end, float):
        with suppress(NoValue):
            around = reals.widened(end, reals.power_of_two(-ROUGH), frame.bits)
            if size(frame.varying({variable: around}).scalar(body)) < math.inf:
                return
    waves = frame.shared.waves
    try:
        weighted = one_sided(frame.to(128), body, variable, lambda bits: end, side, weighted=True)
    except NotReal:
        if frame.shared.waves > waves:
            raise Unclear("the integrand oscillates") from None
        raise
    if reals.sign(weighted):
        raise NotReal("the integral diverges")


def _piece(frame: Frame, integrand: Callable[[Real, float], Real], a: Real, b: Real) -> Real:
    """The integral from a to b, of which one may be infinite, of an integrand that is smooth between them."""

    def beside(end: Real, distance: Fraction) -> Real:
        return integrand(reals.add(end, distance, _END_BITS), -size(distance))

    if isinstance(a, float) or isinstance(b, float):
        end, side = (b, -1) if isinstance(a, float) else (a, 1)
        unit = side * _bulk(lambda distance: beside(end, side * distance))

        def term(s: float) -> Real:
            distance = unit * Fraction(math.exp(math.sinh(s) * 1.5))
            return reals.multiply(beside(end, distance), abs(distance) * Fraction(math.cosh(s) * 1.5), ROUGH)
    else:
        length = reals.nearby_fraction(reals.add(reals.interval(reals.subtract(b, a, _END_BITS), ROUGH), ZERO, ROUGH))

        def term(s: float) -> Real:
            share = 1 / (1 + math.exp(3 * math.sinh(abs(s))))
            distance = length * Fraction(share)
            value = beside(a, distance) if s < 0 else beside(b, -distance)
            return reals.multiply(value, distance * Fraction(3 * math.cosh(s) * (1 - share)), ROUGH)

    def counted(s: float) -> Real:
        frame.spend(12)
        return reals.interval(term(s), ROUGH)

    if (found := _trapezoids(cache(counted))) is not None:
        return found
    # It is zero at every node, but there may be a bump between two of them.
    reach = (
        reals.multiply(Fraction(reals.certain_sign(x)), _REMOTE, ROUGH) if isinstance(x, float) else x for x in (a, b)
    )
    stretch = reals.hull(next(reach), next(reach), ROUGH)
    try:
        bound = integrand(stretch, 0)
    except Unclear:  # it may jump at an end, where the nodes were dense
        low, high = reals.ends(stretch)
        margins = (
            ZERO if isinstance(x, float) else reals.power_of_two(int(max(size(x), 0)) - _ACCURACY) for x in (a, b)
        )
        bound = integrand(
            reals.hull(reals.add(low, next(margins), ROUGH), reals.subtract(high, next(margins), ROUGH), ROUGH), 0
        )
    return reals.widened(ZERO, reals.multiply(bound, reals.width(stretch), ROUGH), ROUGH)


def _bulk(integrand: Callable[[Fraction], Real]) -> Fraction:
    """The distance at which a tail has most of its mass, so that the rule can be centred there.

    The mass between d and 2d is about d·f(d). This climbs to a local maximum of that, over powers of two.
    """

    @cache
    def log_mass(exponent: int) -> float:
        return size(integrand(reals.TWO**exponent)) + exponent

    best = 0
    for step in (32, 8, 2):  # coarse steps first, since the scale may be 10^100
        for _ in range(_MAX_CLIMB):
            if (better := max((best, best - step, best + step), key=log_mass)) == best:
                break
            best = better
    return reals.TWO**best


def _trapezoids(term: Callable[[float], Real]) -> Real | None:
    """The integral over the line of a term that dies out fast, or None if all its values are zero."""
    peak, reach = size(term(0.0)), []
    for side in (-1, 1):
        for s in count(0.5, 0.5):
            if s > _LAST_NODE:
                raise Unclear("the integrand dies out too slowly")
            peak = max(peak, here := size(term(side * s)))
            if s >= 2 and (here < peak - _ACCURACY - 12 or (s >= 4 and here == -math.inf)):
                reach.append(side * s)
                break
    previous = None
    for level in range(2, _LEVELS + 1):
        terms = [term(k / 2**level) for k in range(int(reach[0] * 2**level), int(reach[1] * 2**level) + 1)]
        total = reals.multiply(reals.total(terms, ROUGH), Fraction(1, 2**level), ROUGH)
        peak = max(map(size, terms))
        if peak == -math.inf and level > 3:
            return None
        if previous is not None and -math.inf < peak < math.inf:
            change = reals.subtract(total, previous, ROUGH)
            if size(change) < peak - _ACCURACY + 6:
                error = reals.add(reals.absolute(change), reals.power_of_two(int(peak) - _ACCURACY + 2), ROUGH)
                return reals.widened(total, error, ROUGH)
        previous = total
    raise Unclear("the quadrature does not settle")
