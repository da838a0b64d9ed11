"""Proofs about sums over sequences, for every length at once."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations

import sympy as sp

from budsym.algebra.indexed import Element, Indexed, Total, outermost
from budsym.algebra.space import REAL, Range, Space
from budsym.algebra.whole import is_whole

Proves = Callable[[sp.Expr, str, Space, bool], bool]  # the last argument: whether to try normal forms only
_MAX_WRITTEN_OUT, _MAX_DEGREE = 12, 2


def proves_over_sequences(goal: sp.Expr, relation: str, space: Space, quick: bool, proves: Proves) -> bool:
    """Whether `goal relation 0` is proved for all sequences. `proves` is the prover for plain goals.

    Each element and sum becomes a symbol of its own; failing that, the terms are compared one by one.
    """
    goal = _in_segments(goal, space, proves)
    parts = outermost(goal)
    if relation == "=" and proves(goal.xreplace({part: sp.Dummy(real=True) for part in parts}), "=", space, True):
        return True
    spans = {part: _range_of(part, space, proves) for part in parts}
    symbols = {part: sp.Dummy(f"s{index}", real=True) for index, part in enumerate(parts)}
    facts = (fact.xreplace(symbols) for fact in space.positive)
    wider = replace(
        space,
        ranges={**space.ranges, **{symbols[part]: spans[part] for part in parts}},
        positive=tuple(fact for fact in facts if not fact.has(Indexed)),
    )
    return proves(goal.xreplace(symbols), relation, wider, quick) or (
        not quick and _term_by_term(goal, relation, space, proves)
    )


def _in_segments(goal: sp.Expr, space: Space, proves: Proves) -> sp.Expr:
    """The goal with each sum cut wherever another starts or ends, so that overlapping sums share their parts."""
    totals = [part for part in outermost(goal) if isinstance(part, Total)]
    ends = {sp.expand(end) for part in totals for end in (part.low - 1, part.high)}

    def cut(part: Total, low: sp.Expr, high: sp.Expr, cuts: set[sp.Expr]) -> sp.Expr:
        if (count := sp.expand(high - low)).is_Integer and count <= _MAX_WRITTEN_OUT:
            return part.combine(*(part.at(low + 1 + j) for j in range(count)))
        for end in sorted(cuts - {low, high}, key=sp.default_sort_key):
            if proves(end - low, ">=", space, True) and proves(high - end, ">=", space, True):
                return part.combine(cut(part, low, end, cuts - {end}), cut(part, end, high, cuts - {end}))
        return part.between(low + 1, high)

    return goal.xreplace({part: cut(part, part.low - 1, part.high, ends) for part in totals})


def _some_term(part: Total, space: Space) -> tuple[sp.Symbol, Space]:
    """An index that may be any of the sum's own, and the space with it."""
    k = sp.Dummy("i", real=True)
    return k, space.narrowed(k, Range(part.low, part.high, True, True, whole=True))


def _range_of(part: Element | Total, space: Space, proves: Proves) -> Range:
    """A range in which an element, a sum or a product is proved to lie."""
    if isinstance(part, Element):
        return part.span
    (k, inside), count = _some_term(part, space), part.high - part.low + 1
    term, some = part.at(k), proves(count, ">", space, True)
    whole = is_whole(term, inside)
    if isinstance(term, Element) and part.combine is sp.Add:
        span = term.span
        low, high = (end if end.is_infinite else count * end for end in (span.low, span.high))
        closed = [span.closed_low or not (some or low.is_infinite), span.closed_high or not (some or high.is_infinite)]
        return Range(low, high, closed[0], closed[1], whole=whole)
    for sign in (1, -1) if part.combine is sp.Add else (1,):
        if proves(sign * term, ">=", inside, True):
            closed_end = not (some and proves(sign * term, ">", inside, True))
            if sign > 0:
                return Range(sp.S.Zero, closed_low=closed_end, whole=whole)
            return Range(high=sp.S.Zero, closed_high=closed_end, whole=whole)
    return replace(REAL, whole=whole)


def _term_by_term(goal: sp.Expr, relation: str, space: Space, proves: Proves) -> bool:
    """Whether a goal that is a polynomial in sums is proved by proving it for typical terms.

    A polynomial of degree d in sums is the mean, over d indices, of a symmetric function of the terms.
    """
    top, bottom = sp.together(goal).as_numer_denom()
    sums = [part for part in outermost(top) if isinstance(part, Total) and part.combine is sp.Add]
    if relation == "!=" or len({(part.low, part.high) for part in sums}) != 1:
        return False
    symbols = {part: sp.Dummy(real=True) for part in sums}
    polynomial = top.xreplace(symbols).as_poly(*symbols.values())
    count = sums[0].high - sums[0].low + 1
    if polynomial is None or polynomial.total_degree() > _MAX_DEGREE or not proves(count, ">", space, True):
        return False
    if relation != "=" and not (proves(bottom, ">=", space, True) or proves(bottom, ">=", space, False)):
        return False
    indices = []
    for _ in range(polynomial.total_degree()):
        k, space = _some_term(sums[0], space)
        indices.append(k)
    typical = sp.S.Zero
    for powers, coefficient in polynomial.terms():
        factors = [part for part, power in zip(sums, powers, strict=True) for _ in range(power)]
        for order in permutations(indices):
            typical += coefficient * sp.Mul(*(count * part.at(k) for part, k in zip(factors, order, strict=False)))
    return proves(typical, relation, space, typical.has(Total))  # sums inside the terms are not opened in turn
