"""The verdict on one comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from budsym.algebra.points import ROUND_POINTS
from budsym.algebra.space import Condition, Point, Space
from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.proving.proof import Gap, find_gap
from budsym.decide.refuting.counterexamples import DEEP_BITS, FULL_SEARCH, CounterexampleSearch, Witness
from budsym.language.printing.layout import describe_condition

_FIRST_LOOK = 3


@dataclass(frozen=True)
class Excess:
    """A term of an expansion that an order term is too small to absorb.

    In `case`, the sides' coefficients of `rate` are `left` and `right`, which have different normal forms.
    """

    case: Space
    rate: sp.Expr
    left: sp.Expr
    right: sp.Expr
    difference: sp.Expr


@dataclass(frozen=True)
class Outcome:
    """The verdict on one comparison, with its reason, its counterexample or its assumptions."""

    verdict: str
    reason: str = ""
    witness: Witness | None = None
    assumptions: tuple[str, ...] = ()
    excesses: tuple[Excess, ...] = ()
    vacuous: bool = False  # it has a proof, and lacks only a point
    may_not_exist: bool = False  # an expectation in it, so that numbers cannot support it
    varied: tuple[tuple[sp.Symbol, sp.Expr | None], ...] = ()  # the variables of ∝, and a witness's second value


NO_POINT = Outcome("undecided", "no admissible point was found at which both sides have a value", vacuous=True)


def _written(point: Point) -> str:
    return ", ".join(f"{symbol.name} = {value}" for symbol, value in point.items())


def open_conditions(conditions: Sequence[Condition], space: Space) -> list[Condition]:
    """The conditions that could not be proved, divisors first.

    The others need not hold at a point where the formula divides by zero.
    """
    divisors = [item for item in conditions if item.is_divisor and find_gap(item.expression, "!=", space)]
    nonzero = [item.expression for item in divisors]
    others = (item for item in conditions if not item.is_divisor)
    return divisors + [item for item in others if find_gap(item.expression, item.relation, space, nonzero)]


def decide_exactly(comparison: Comparison, space: Space, case: Space, example: Point) -> Outcome:
    """The verdict on an equation or an inequality with no order terms and no sequences.

    A few points are tried, then a proof, and then many points. A proof is accepted only if arithmetic agrees with it at
    some point, which also shows that there is one.
    """
    search = CounterexampleSearch(comparison, space, case)
    if witness := search.first_look(example, _FIRST_LOOK):
        return Outcome("refuted", witness=witness)
    conditions = open_conditions(comparison.caveats.conditions, case)
    divisors = [condition for condition in conditions if condition.is_divisor]
    doubts = [condition for condition in conditions if not condition.is_divisor]
    gap = find_gap(*comparison.goal, case, [divisor.expression for divisor in divisors])
    assumptions = tuple(map(describe_condition, divisors))
    if gap is None and not doubts and search.agreeing:
        return Outcome("proved", assumptions=assumptions)
    if witness := _search_thoroughly(search, case, gap, doubts):
        return Outcome("refuted", witness=witness)
    return _without_counterexample(search, gap, doubts, assumptions)


def _search_thoroughly(
    search: CounterexampleSearch, case: Space, gap: Gap | None, doubts: list[Condition]
) -> Witness | None:
    """Look for a counterexample where the proofs failed, then anywhere, and then with many more digits."""
    gaps = [gap, *(find_gap(doubt.expression, doubt.relation, case) for doubt in doubts)]
    for part in [*(found.case for found in gaps if found), case]:
        if witness := search.look(search.points(FULL_SEARCH if part is case else ROUND_POINTS + 8, part)):
            return witness
    return search.look(search.points(_FIRST_LOOK, gap.case if gap else None), DEEP_BITS)


def _without_counterexample(
    search: CounterexampleSearch, gap: Gap | None, doubts: list[Condition], assumptions: tuple[str, ...]
) -> Outcome:
    """The verdict once the search has found nothing. `doubts` are the comparison's conditions that were not proved."""
    if search.negligible:
        return Outcome("undecided", f"it fails at {_written(search.negligible)}, but perhaps with probability zero")
    if search.broken:
        condition, point = search.broken
        fails = f"fails at {_written(point)}; narrow the ranges" if point else "fails"
        return Outcome(
            "undecided", f"budsym can give it a value only if {describe_condition(condition)}, which {fails}"
        )
    if gap is None and not doubts:
        return replace(Outcome("proved") if search.agreeing else NO_POINT, assumptions=assumptions)
    if not search.agreeing:
        return Outcome("undecided", NO_POINT.reason)
    reason = gap.reason if gap else f"{describe_condition(doubts[0])} could not be proved"
    if search.unclear > search.agreeing:
        return Outcome("undecided", f"{reason}, and arithmetic could not tell the sides apart")
    return Outcome(
        "supported", f"it holds at all {search.agreeing} points tried, but {reason}", assumptions=assumptions
    )
