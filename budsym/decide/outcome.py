"""The verdict on one link."""

from dataclasses import dataclass, replace

import sympy as sp

from budsym.algebra.points import ROUND_POINTS
from budsym.algebra.space import Condition, Point, Space
from budsym.decide.caveats import Caveats
from budsym.decide.counterexamples import DEEP_BITS, Search, Witness
from budsym.decide.links import Link, Side
from budsym.decide.order_terms import Excess, compare_orders, holds_eventually, with_remainders
from budsym.decide.proof import find_gap
from budsym.errors import Undecided
from budsym.formula.printing.layout import show

_FIRST_LOOK, _FULL_SEARCH = 3, 4 * ROUND_POINTS
_SYMBOLS = {"!=": "≠", ">=": "≥", ">": ">"}


@dataclass(frozen=True)
class Outcome:
    verdict: str
    reason: str = ""
    witness: Witness | None = None
    assumptions: tuple[str, ...] = ()
    excesses: tuple[Excess, ...] = ()


def decide(link: Link, space: Space, example: Point) -> Outcome:
    """`example` holds values to try first."""
    try:
        outcome = _decide_order(link, space, example) if link.time else _decide_exact(link, space, example)
    except Undecided as reason:
        return Outcome("undecided", str(reason))
    if link.caveats.unproved and outcome.verdict != "undecided":
        return Outcome("undecided" if outcome.verdict == "refuted" else "supported", link.caveats.unproved)
    return replace(outcome, assumptions=link.caveats.assumptions + outcome.assumptions)


def _said(condition: Condition) -> str:
    return f"{show(condition.expression)} {_SYMBOLS[condition.relation]} 0"


def _open_conditions(conditions: tuple[Condition, ...], space: Space) -> list[Condition]:
    return [condition for condition in conditions if find_gap(condition.expression, condition.relation, space)]


def _decide_exact(link: Link, space: Space, example: Point) -> Outcome:
    """A proof is accepted only if arithmetic agrees with it at some point, which also shows that there is one."""
    search = Search(link, space)
    witness = (example and search.look(search.points(2, space.fixed(example)))) or search.look(
        search.points(_FIRST_LOOK)
    )
    if witness:
        return Outcome("refuted", witness=witness)
    conditions = _open_conditions(link.caveats.conditions, space)
    divisors = [condition for condition in conditions if condition.relation == "!="]
    doubts = [condition for condition in conditions if condition.relation != "!="]
    gap = find_gap(*link.goal, space, [divisor.expression for divisor in divisors])
    assumptions = tuple(map(_said, divisors))
    if gap is None and not doubts and search.agreeing:
        return Outcome("proved", assumptions=assumptions)

    gaps = [gap, *(find_gap(doubt.expression, doubt.relation, space) for doubt in doubts)]
    for case in [*(found.case for found in gaps if found), space]:
        if witness := search.look(search.points(_FULL_SEARCH if case is space else ROUND_POINTS + 8, case)):
            return Outcome("refuted", witness=witness)
    if witness := search.look(search.points(_FIRST_LOOK, gap.case if gap else None), DEEP_BITS):
        return Outcome("refuted", witness=witness)
    if search.broken:
        condition, point = search.broken
        where = ", ".join(f"{symbol.name} = {value}" for symbol, value in point.items())
        return Outcome("undecided", f"it is real only if {_said(condition)}, which fails at {where}; narrow the ranges")
    if not search.agreeing:
        return Outcome("undecided", "no admissible point was found at which both sides have a value")
    if gap is None and not doubts:
        return Outcome("proved", assumptions=assumptions)
    reason = gap.reason if gap else f"{_said(doubts[0])} could not be proved"
    if search.unclear > search.agreeing:
        return Outcome("undecided", f"{reason}, and arithmetic could not tell the sides apart")
    return Outcome(
        "supported", f"it holds at all {search.agreeing} points tried, but {reason}", assumptions=assumptions
    )


def _decide_order(link: Link, space: Space, example: Point) -> Outcome:
    time = link.time
    assert time is not None
    if time in space.definitions:
        raise Undecided(f"an order term needs {time.name} to grow, and it is fixed here")
    space = with_remainders(link, space)
    excesses, caveats = compare_orders(link, space)
    zeros = dict.fromkeys((*link.left.remainders, *link.right.remainders), sp.S.Zero)
    written = tuple(replace(item, expression=item.expression.xreplace(zeros)) for item in link.caveats.conditions)
    conditions = [item for item in _open_conditions(written, space) if not holds_eventually(item, time, space)]
    conditions += _open_conditions(caveats.conditions, space)
    if doubt := next((condition for condition in conditions if condition.relation != "!="), None):
        raise Undecided(f"{_said(doubt)} could not be proved")
    needs = Caveats(tuple(conditions))
    for excess in excesses:
        coefficients = Link(Side(link.left.tree, excess.left, needs), "=", Side(link.right.tree, excess.right, needs))
        search = Search(coefficients, space)
        relevant = space.free([link.left.value, link.right.value])
        chosen = {symbol: excess.case.definitions[symbol] for symbol in relevant if symbol in excess.case.definitions}
        for case in (excess.case.fixed({**example, **chosen}), excess.case):
            if witness := search.look(search.points(_FULL_SEARCH, case)):
                of = f"the coefficient of {show(time**-excess.order)}" if excess.order else "the constant term"
                witness = replace(witness, point={**witness.point, **chosen}, of=of)
                return Outcome("refuted", witness=witness, excesses=tuple(excesses))
    if excesses:
        raise Undecided("a term of its expansion could be shown neither to vanish nor not to")
    zero = Side(link.left.tree, sp.S.Zero, needs)
    anywhere = Search(Link(zero, "=", zero), space)
    anywhere.look(anywhere.points(ROUND_POINTS if conditions else 1))
    if not anywhere.agreeing:
        raise Undecided("no admissible point was found at which both sides have a value")
    return Outcome(
        "proved", assumptions=(f"{time.name} grows while the other symbols stay fixed", *map(_said, conditions))
    )
