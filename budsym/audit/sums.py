"""Sums and products: term by term, and with Levin's extrapolation for a slow series."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate, pairwise
from math import comb, inf

from budsym.audit import functions, reals
from budsym.audit.frames import Frame
from budsym.audit.landmarks import landmarks
from budsym.audit.limits import one_sided
from budsym.audit.reals import ONE, ROUGH, ZERO, NotReal, NoValue, Real, Unclear, size
from budsym.language.terms import Apply, Bind, Number, Term, call

SERIES = ("sum", "product")
_MAX_TERMS = 1_200
_ACCURACY = 56  # bits
_ORDER = 24
_DOUBLINGS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_KINKS = frozenset({"abs", "sign", "sgn", "min", "max", "indicator", "cases"})


def whole(frame: Frame, term: Term) -> int:
    """The term's value, which must be a whole number."""
    value = frame.scalar(term)
    if not isinstance(value, Fraction) or value.denominator != 1:
        raise Unclear("an index is not a whole number")
    return value.numerator


def indices(frame: Frame, low: Term, high: Term) -> range:
    """The whole numbers from low to high, if they are few enough to go through."""
    first, last = whole(frame, low), whole(frame, high)
    if not -1 <= last - first <= _MAX_TERMS:
        raise Unclear("there are too many terms, or the limits are reversed")
    return range(first, last + 1)


def indices_of(frame: Frame, term: Bind) -> range:
    """The indices of a finite sum or product.

    An empty sum is unclear if its term has no value whatever the index, as with a mean of no observations.
    """
    places = indices(frame, *term.ends)
    for part in () if places else frame.domain.parts(term.body):
        probe = Apply("div", (Number(1), part.args[1])) if part.kind == "div" else part
        if probe.kind in ("div", "pow", "call") and term.variable.value not in frame.domain.reach(probe):
            try:
                frame.value(probe)
            except NoValue:
                raise Unclear("the term of an empty sum has no value") from None
    return places


def summation(frame: Frame, term: Bind) -> Real:
    """The value of sum(f, k, from, to), either of whose limits may be infinite."""
    body, variable, low, high = term.args
    downward, upward = frame.scalar(low) == -inf, frame.scalar(high) == inf
    if not (downward or upward):
        return reals.total([ZERO, *_terms(frame, term)], frame.bits)
    if downward and upward:
        return reals.total([_series(frame, body, variable.value, *half) for half in ((0, 1), (-1, -1))], frame.bits)
    return _series(frame, body, variable.value, whole(frame, low if upward else high), 1 if upward else -1)


def product(frame: Frame, term: Bind) -> Real:
    """The value of product(f, k, from, to). An infinite one is the exponential of a series."""
    if not any(isinstance(frame.scalar(end), float) for end in term.ends):
        return reduce(lambda x, y: reals.multiply(x, y, frame.bits), [ONE, *_terms(frame, term)])
    try:
        logarithm = summation(frame, Bind("sum", (call("log", term.body), term.variable, *term.ends)))
    except NotReal:
        raise Unclear("a factor is not positive") from None
    return ZERO if logarithm == -inf else inf if logarithm == inf else functions.exp(logarithm, frame.bits)


def _terms(frame: Frame, term: Bind) -> list[Real]:
    frame.spend(len(places := indices_of(frame, term)))
    return [frame.varying({term.variable.value: Fraction(k)}).scalar(term.body) for k in places]


def _series(frame: Frame, body: Term, variable: str, start: int, step: int) -> Real:
    """The sum of the body from `start` on, upward if `step` is 1 and downward if it is −1.

    Terms that die out fast are simply added. A slow series is extrapolated from two places, which must agree.
    """
    fine = frame.to(max(frame.bits, 256))
    bits, parts = fine.bits, frame.domain.parts(body)
    count = _settled_from(fine, parts, variable, start)

    @cache
    def term(j: int) -> Real:
        fine.spend(2)
        return fine.varying({variable: Fraction(start + step * j)}).scalar(body)

    def mass(j: int) -> float:
        """The size of the terms from j to 2j. They are taken in pairs, so that an alternating series converges."""
        return max(size(reals.add(term(j), term(j + 1), bits)) + j.bit_length(), size(term(j)))

    head = [term(j) for j in range(count)]
    masses = [mass(count << doubling) for doubling in _DOUBLINGS]
    if masses[-1] > masses[-3] - 2 and masses[-1] > -inf:
        with suppress(NotReal):
            if direction := reals.sign(one_sided(frame, body, variable, lambda bits: step * inf, -step, True, True)):
                return direction * inf
        raise Unclear("the series does not clearly converge")
    peak = max(map(size, head))
    for doubling in range(3):
        if (rest := max(*masses[doubling:], mass((count << doubling) + 2))) < peak - _ACCURACY:
            total = reals.total(map(term, range(count << doubling)), bits)
            return reals.widened(total, reals.power_of_two(int(max(rest + 6, peak - bits))), bits)
    kinked = any(part.value in _KINKS and variable in frame.domain.reach(part) for part in parts)
    if kinked or peak == -inf or any(b > a + 1 for a, b in pairwise(masses)):
        raise Unclear("the terms may yet change their course")
    first, second = (_extrapolated(term, place, bits) for place in (count, 2 * count))
    if (error := size(reals.subtract(first, second, bits))) > peak - _ACCURACY + 16:
        raise Unclear("the extrapolation does not settle")
    return reals.widened(second, reals.power_of_two(int(max(error + 4, peak - 2 * _ACCURACY))), bits)


def _settled_from(frame: Frame, parts: list[Term], variable: str, start: int) -> int:
    """How many terms it takes to get past the constants, and the places where something may happen."""
    marks = landmarks(frame, parts, variable)
    for part in parts:
        if variable not in frame.domain.reach(part):
            with suppress(NoValue):
                marks.append(frame.scalar(part))
    farthest = max((size(mark) for mark in marks if not isinstance(mark, float)), default=0)
    if (count := 2 ** int(min(max(farthest + 1, 5), ROUGH)) + 2 * abs(start)) > _MAX_TERMS:
        raise Unclear("there are too many terms")
    return count


def _extrapolated(term: Callable[[int], Real], place: int, bits: int) -> Real:
    """The series' sum by Levin's u transform, from the terms around `place`.

    It takes the tail after term j to be that term, times j, times a polynomial in 1/j.
    """
    sums = list(accumulate(map(term, range(place + _ORDER + 1)), lambda x, y: reals.add(x, y, bits)))[place:]
    if not all(reals.sign(term(place + k)) for k in range(_ORDER + 1)):
        raise Unclear("some terms vanish")
    weights = [
        reals.divide(Fraction((-1) ** k * comb(_ORDER, k) * (place + k) ** (_ORDER - 2)), term(place + k), bits)
        for k in range(_ORDER + 1)
    ]
    if not reals.sign(bottom := reals.total(weights, bits)):
        raise Unclear("the extrapolation does not settle")
    top = reals.total((reals.multiply(x, y, bits) for x, y in zip(weights, sums, strict=True)), bits)
    return reals.divide(top, bottom, bits)
