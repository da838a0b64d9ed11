"""Derivatives, from differences at two small steps."""

from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from itertools import pairwise

from budsym.audit import matrices, reals
from budsym.audit.domain import ValueSet
from budsym.audit.frames import Frame
from budsym.audit.landmarks import critical_parts
from budsym.audit.matrices import Value
from budsym.audit.moments import EXPECTATIONS
from budsym.audit.reals import HALF, NotReal, NoValue, Real, Unclear, size
from budsym.language.terms import Bind, Term

_STEPS_FOR_QUADRATURE = (13, 19)  # its values have too few digits for smaller ones


def derivative(frame: Frame, term: Bind) -> Value:
    """The value of diff(f, x) or diff(f, x, order), as an interval around its difference quotients."""
    body, variable = term.body, term.variable
    order = int(reals.nearby_fraction(frame.scalar(term.ends[0]))) if term.ends else 1
    centre, parts = frame.value(body), frame.domain.parts(body)
    scale = frame.scale(body, variable)
    depth = frame.bits // 2 + 2 * scale
    inexact = ("integrate", *frame.domain.tabulated, *(EXPECTATIONS if frame.domain.laws else ()))
    by_quadrature = any(part.value in inexact or _is_inexact(part) for part in parts)
    if by_quadrature and scale > _STEPS_FOR_QUADRATURE[0] - 3:
        raise Unclear("the steps are too coarse for its constants")
    depths = _STEPS_FOR_QUADRATURE if by_quadrature else (depth, depth + 32)
    fine = frame if by_quadrature else frame.to(frame.bits + (order + 1) * depths[1])
    bits, place = fine.bits, frame.later(variable)

    def quotients(depth: int) -> list[list[Real]]:
        """For each entry, the difference quotient on each run of steps that includes the point."""
        step = Fraction(1, 2**depth)
        shifted = (partial(lambda k, bits: reals.add(place(bits), k * step, bits), k) for k in range(-order, order + 1))
        try:
            rows = [matrices.entries(fine.varying({variable.value: x}).value(body)) for x in shifted]
        except NoValue:
            raise Unclear("it has no value on one side") from None
        columns = [list(column) for column in zip(*rows, strict=True)]
        for _ in range(order):
            columns = [[reals.divide(reals.subtract(b, a, bits), step, bits) for a, b in pairwise(c)] for c in columns]
        return columns

    def settled(coarse: list[Real], close: list[Real]) -> Real:
        """An interval for the derivative, if the quotients agree better at the finer step."""
        before, after = ([reals.subtract(b, a, bits) for a, b in pairwise(each)] for each in (coarse, close))
        gap_before, gap_after = (max(map(size, gaps)) for gaps in (before, after))
        if any(map(reals.sign, after)) and gap_after > gap_before - 4:
            if gap_after >= gap_before and not by_quadrature and _at_a_kink(frame, parts, variable):
                raise NotReal("there is no derivative at a kink")
            raise Unclear("the differences do not settle")
        means = (reals.multiply(HALF, reals.add(each[0], each[-1], bits), bits) for each in (coarse, close))
        estimates = [*means, *(() if by_quadrature else (*coarse, *close))]
        found = reduce(partial(reals.hull, bits=bits), estimates)
        return reals.widened(found, reals.width(found), bits)

    return matrices.shaped_like(centre, [*map(settled, *map(quotients, depths))])


def _is_inexact(term: Term) -> bool:
    """Whether the term is a density or an infinite series, whose values have few digits."""
    return term.kind == "density" or (term.value in ("sum", "product") and "oo" in term.names())


def _at_a_kink(frame: Frame, parts: list[Term], variable: Term) -> bool:
    """Whether the variable is exactly at a kink.

    An end of its range does not count, since a one-sided derivative may be meant there.
    """
    span, x = frame.domain.ranges.get(variable.value, ValueSet()), frame.scalar(variable)
    if not all(reals.compare(x, frame.scalar(end), frame.bits) for end in (span.low, span.high)):
        return False
    for part in critical_parts(parts):
        with suppress(NoValue):
            if variable.value in frame.domain.reach(part) and reals.sign(frame.scalar(part)) == 0:
                return True
    return False
