"""Limits, from values ever nearer to the point."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial, reduce

from budsym.audit import functions, reals, trends
from budsym.audit.domain import ValueSet
from budsym.audit.frames import Frame
from budsym.audit.reals import ONE, ROUGH, LeftOut, NoLimit, NotReal, NoValue, Real, Unclear, compare, size
from budsym.language.terms import Bind, Term


class NeverReal(NotReal):
    """The formula is not real on this side of the point."""


def limit(frame: Frame, term: Bind) -> Real:
    """The value of limit(f, x, point), from each side on which the variable has room and the body is real."""
    body, variable = term.body, term.variable.value
    target, *chosen_side = term.ends
    point = frame.scalar(target)
    span = frame.domain.ranges.get(variable, ValueSet())
    sides = [
        side
        for side, end in ((1, span.high), (-1, span.low))
        if compare(frame.scalar(end), point, frame.bits) == side
        and compare(point, frame.scalar(span.low if side == 1 else span.high), frame.bits) != -side
    ]
    if span.values or not sides:
        raise Unclear("the variable's range does not lead to the point")
    if chosen_side:
        sides = [side for side in sides if side == reals.sign(frame.scalar(chosen_side[0]))]
    found = []
    for side in sides:
        with suppress(NeverReal):
            found.append(one_sided(frame, body, variable, frame.later(target), side, span.whole))
    if not found or compare(found[0], found[-1], frame.bits):
        raise NoLimit("there is no limit")
    return found[0] if isinstance(found[0], float) else reals.hull(found[0], found[-1], frame.bits)


def one_sided(
    frame: Frame,
    body: Term,
    variable: str,
    point: Callable[[int], Real],
    side: int,
    whole: bool = False,
    weighted: bool = False,
) -> Real:
    """The limit from above for side 1. If `weighted`, that of the body times the distance from the point or from 0."""
    target = point(frame.bits)
    infinite = isinstance(target, float)
    whole = whole and infinite
    own_scale = 0 if infinite or not reals.sign(target) else int(min(abs(size(target)), reals.MAX_BITS))
    near = trends.depths(frame, max(frame.scale(body, apart_from=variable), own_scale))

    def value(large: Real, bits: int) -> Real:
        offset = reals.multiply(Fraction(-side), large, bits) if infinite else reals.divide(Fraction(side), large, bits)
        x = offset if infinite else lambda bits: reals.add(point(bits), offset, bits)
        result = frame.to(bits).varying({variable: x}).scalar(body)
        return reals.multiply(result, reals.absolute(offset), bits) if weighted else result

    @cache
    def probe(depth: int) -> Real:
        large, bits = trends.large(depth, whole), trends.bits_for(frame, depth)
        result = value(large, bits)
        blurred = depth in near and size(reals.width(result)) > max(reals.least_size(result), 0) - 32
        return value(large, 3 * bits) if blurred else result

    waves, failures = frame.shared.waves, []
    for depth in near:
        try:
            probe(depth)
        except NoValue as failure:
            failures.append(type(failure))
    oscillates = frame.shared.waves > waves
    if failures == [LeftOut] * len(near) and not oscillates:
        raise LeftOut("it divides by zero")
    if failures == [NotReal] * len(near) and not oscillates:
        raise NeverReal("it is not real near the point")
    if failures:
        raise Unclear("it has a value at only some points near the limit")
    bits, remote = trends.bits_for(frame, near[-1]), infinite or reals.sign(target) == 0
    if oscillates:
        return _of_waves(value, near, bits, whole)
    return trends.destination(probe, near, bits, remote)


def _of_waves(value: Callable[[Real, int], Real], near: list[int], bits: int, whole: bool) -> Real:
    """The limit of an oscillating formula.

    Single values prove little about an oscillation, so this follows its bounds over stretches of many periods.
    """

    @cache
    def bounds(depth: int) -> tuple[Real, Real]:
        start = trends.large(depth)
        stretch = reals.hull(ONE, reals.add(ONE, reals.power_of_two(-depth // 2), bits), bits)
        return reals.ends(value(reals.multiply(start, stretch, bits), bits))

    def spread(depth: int) -> Real:
        places: list[Real] = [reals.add(trends.large(depth, whole), Fraction(step), bits) for step in range(6)]
        if not whole:  # a narrow spike is likeliest at a multiple of pi/2
            places += [reals.multiply(Fraction(2**depth + k, 2), functions.pi(bits), bits) for k in range(4)]
        values = [value(place, bits) for place in places]
        if max(size(reals.width(each)) for each in values) > -ROUGH:
            raise Unclear("the values are blurred")
        return reals.width(reduce(partial(reals.hull, bits=bits), values))

    low = trends.destination(lambda depth: bounds(depth)[0], near, bits, remote=True)
    high = trends.destination(lambda depth: bounds(depth)[1], near, bits, remote=True)
    if not compare(low, high, bits):
        return low if isinstance(low, float) else reals.hull(low, high, bits)
    if size(spread(near[-1])) >= max(size(spread(near[0])) - 1, -ROUGH // 2):
        raise NoLimit("there is no limit")
    raise Unclear("it oscillates")


def bracket(frame: Frame, term: Bind) -> Real:
    """The value of bracket(F, x, from, to). Where an end gives no value, the limit from inside stands in."""
    body, variable = term.body, term.variable.value
    start, stop = term.ends

    def at(end: Term, other: Term) -> Real:
        if not isinstance(place := frame.scalar(end), float):
            with suppress(LeftOut, NotReal):
                return frame.varying({variable: frame.later(end)}).scalar(body)
        if not (side := compare(frame.scalar(other), place, frame.bits)):
            raise Unclear("the ends cannot be told apart")
        return one_sided(frame, body, variable, frame.later(end), side)

    parts = at(stop, start), reals.negate(at(start, stop))
    infinite = {part for part in parts if isinstance(part, float)}
    return infinite.pop() if len(infinite) == 1 else reals.add(*parts, frame.bits)
