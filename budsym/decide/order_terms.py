"""Links with order terms: does the difference vanish as fast as the remainder allows?"""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import inf

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.series import Expander, Order, TooShallow
from budsym.algebra.space import REAL, Condition, Space
from budsym.decide.caveats import Caveats
from budsym.decide.expansions import expanding
from budsym.decide.links import Link, Side
from budsym.errors import Undecided


@dataclass(frozen=True)
class Excess:
    """In this case the sides' coefficients of t^(−order) have different normal forms, and the remainder is smaller."""

    case: Space
    order: sp.Rational
    left: sp.Expr
    right: sp.Expr
    difference: sp.Expr


def with_remainders(link: Link, space: Space) -> Space:
    for symbol in (*link.left.remainders, *link.right.remainders):
        space = space.narrowed(symbol, REAL)
    return space


def compare_orders(link: Link, space: Space) -> tuple[list[Excess], Caveats]:
    """The right side's remainders may be chosen to fit; if it has any, the left side's are arbitrary."""
    assert link.time is not None
    adjustable = link.right if link.right.remainders else link.left
    zeros = dict.fromkeys(adjustable.remainders, sp.S.Zero)
    left, right = link.left.value.xreplace(zeros), link.right.value.xreplace(zeros)
    if any(part.has(sp.nan, sp.zoo) for part in (left, right)):
        raise Undecided("it divides by an order term")
    excesses, caveats = [], Caveats()
    for case in space.cases(symbol for symbol in space.free([left, right, adjustable.value]) if symbol != link.time):
        compare = partial(_compare, left, right, adjustable)
        excess, more = expanding(case, [left, right, adjustable.value], link.time, compare)
        excesses += [excess] if excess else []
        caveats += more
    return excesses, caveats


def _compare(left: sp.Expr, right: sp.Expr, adjustable: Side, expander: Expander) -> Excess | None:
    field, difference = expander.field, expander.expand(left - right)
    if difference.order == inf:
        return None
    zeros, usable = dict.fromkeys(adjustable.remainders, sp.S.Zero), []
    for remainder in adjustable.remainders:
        alone = adjustable.value.xreplace({other: sp.S.Zero for other in zeros if other != remainder})
        slope = alone.diff(remainder)
        reach = expander.expand(slope.xreplace(zeros))
        if not reach.terms and reach.error <= difference.order:
            raise TooShallow
        # A remainder can absorb any difference of its own order if it acts linearly, to leading order.
        curvature = alone - alone.xreplace(zeros) - remainder * slope.xreplace(zeros)
        if reach.order <= difference.order and (
            not slope.has(remainder) or expander.expand(curvature).order > reach.order
        ):
            usable.append(reach.terms[reach.order])
    if usable:
        # It absorbs nothing where its own coefficient vanishes, so prefer one whose coefficient never does.
        expander.divisors.append(
            min(usable, key=lambda lead: sum(not field.signs.strict(part) for part, _ in field.ring.factor(lead)[1]))
        )
        return None
    slack = expander.expand(adjustable.value - adjustable.value.xreplace(zeros))
    if not difference.terms or (not slack.terms and slack.error <= difference.order):
        raise TooShallow
    if slack.order <= difference.order:
        raise Undecided("its order terms do not enter linearly")
    order = Fraction(difference.order)
    coefficients = (_coefficient(expander, part, order) for part in (left, right, left - right))
    return Excess(field.space, sp.Rational(order.numerator, order.denominator), *coefficients)


def _coefficient(expander: Expander, expression: sp.Expr, order: Order) -> sp.Expr:
    series = expander.expand(expression)
    if series.error <= order:
        raise TooShallow
    return expander.field.factored(series.terms.get(order, expander.field.zero))


def holds_eventually(condition: Condition, time: sp.Symbol, space: Space) -> bool:
    """Whether the condition holds for all large t."""

    def leading(expander: Expander) -> sp.Expr:
        series = expander.expand(condition.expression)
        if not series.terms:
            raise TooShallow
        return expander.field.factored(series.terms[series.order])

    try:
        for case in space.cases(symbol for symbol in space.free([condition.expression]) if symbol != time):
            lead, caveats = expanding(case, [condition.expression], time, leading)
            sign = known_sign(lead, case, folded=False)
            if caveats.conditions or not (sign == 1 or (sign and condition.relation == "!=")):
                return False
    except Undecided:
        return False
    return True
