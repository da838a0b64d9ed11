"""A function's total over a law's support: an integral, or a sum that is cut where an event begins."""

import sympy as sp

from budsym.algebra.space import Range, Space
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.operators.integrals import integral
from budsym.decide.lowering.operators.signs import order_of
from budsym.decide.lowering.operators.sums import summation
from budsym.support.errors import Undecided

_MAX_WRITTEN_OUT = 200


def total(body: sp.Expr, x: sp.Symbol, span: Range, space: Space) -> sp.Expr:
    """The body's integral over the span, or its sum if the span holds only whole numbers."""
    local = span.variable(x.name) if span.whole else span.interior().variable(x.name)
    body = body.xreplace({x: local})
    if span.whole:
        return _sum(body, local, span, space)
    return integral(body, [], local, span.low, span.high, space.narrowed(local, span))


def _sum(body: sp.Expr, k: sp.Symbol, span: Range, space: Space) -> sp.Expr:
    """The body's sum over the span, which is cut where an indicator or an absolute value in it changes.

    Above a cut it is the whole sum less the part below, since a series' tail has no formula of its own.
    """
    if body == 0:
        return body
    if (count := span.high - span.low).is_Integer and count < _MAX_WRITTEN_OUT:
        return sp.Add(*(body.xreplace({k: span.low + step}) for step in range(count + 1)))
    step = next((part for part in sorted(body.atoms(sp.sign, sp.Abs), key=sp.default_sort_key) if part.has(k)), None)
    if step is None:
        return summation(body, [], k, span.low, span.high, space.narrowed(k, span))
    inner, slope = step.args[0], step.args[0].diff(k)
    root = sp.expand(k - inner / slope) if slope.is_Rational and slope != 0 and inner.is_polynomial(k) else k
    if root.has(k) or not (root.is_Rational or is_whole(root, space)):
        raise Undecided("an event of a discrete variable must compare it with a whole number or a fixed one")
    size = inner if step.func is sp.Abs else 1
    below, above = (body.xreplace({step: side * sp.sign(slope) * size}) for side in (-1, 1))
    cut = sp.ceiling(root) if root.is_Rational else root
    if order_of(cut, span.low, space) < 0 or order_of(cut, span.high, space) > 0:
        return _sum(above if order_of(cut, span.low, space) < 0 else below, k, span, space)
    head = Range(span.low, cut - 1, True, True, whole=True)
    before = _sum(below - above, k, head, space) if order_of(cut, span.low, space) else 0
    return _sum(above, k, span, space) + before + (body - above).xreplace({k: cut})
