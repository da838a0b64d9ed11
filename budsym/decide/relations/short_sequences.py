"""The verdict on a comparison about sequences. A counterexample is a short sequence, with the sums written out."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from budsym.algebra.indexed import Element, Indexed, Total, everywhere, outermost
from budsym.algebra.points import ROUND_POINTS, points, rational_value
from budsym.algebra.space import Point, Space
from budsym.decide.lowering.comparisons import Comparison, Operand
from budsym.decide.proving.proof import find_gap
from budsym.decide.refuting.counterexamples import CounterexampleSearch
from budsym.decide.relations.outcome import NO_POINT, Outcome, open_conditions
from budsym.language.printing.layout import describe_condition
from budsym.support.errors import Undecided
from budsym.support.names import is_subscripted

_LENGTHS, _MAX_TERMS, _FIRST_LOOK = 8, 12, 3


def _parts(comparison: Comparison) -> list[sp.Expr]:
    """The comparison's sides and the expressions in its conditions."""
    return [
        comparison.left.value,
        comparison.right.value,
        *(condition.expression for condition in comparison.caveats.conditions),
    ]


def has_sequences(comparison: Comparison) -> bool:
    """Whether the comparison holds an element of a sequence, or a sum or product over one."""
    return any(part.has(Indexed) for part in _parts(comparison))


def decide_over_sequences(comparison: Comparison, space: Space, case: Space, example: Point) -> Outcome:
    """The verdict on a comparison about sequences: a proof for every length, or a short counterexample."""
    if comparison.time:
        raise Undecided("budsym has no order terms for sums over a sequence")
    searches = list(_searches(comparison, space, case))
    doubt = _ambiguity(comparison, space)

    def refutation(count: int) -> Outcome | None:
        witness = next(filter(None, (search.first_look(example, count) for search in searches)), None)
        if witness is None:
            return None
        return Outcome("undecided", doubt) if doubt else Outcome("refuted", witness=witness)

    if outcome := refutation(_FIRST_LOOK):
        return outcome
    conditions = open_conditions(comparison.caveats.conditions, case)
    divisors = [condition for condition in conditions if condition.is_divisor]
    doubts = [
        f"{describe_condition(condition)} could not be proved" for condition in conditions if not condition.is_divisor
    ]
    gap = find_gap(*comparison.goal, case, [divisor.expression for divisor in divisors])
    is_proved, assumptions = not (gap or doubts), tuple(map(describe_condition, divisors))
    if not (is_proved and any(search.agreeing for search in searches)) and (outcome := refutation(2 * ROUND_POINTS)):
        return outcome
    if not any(search.agreeing for search in searches):
        return replace(NO_POINT, vacuous=is_proved)
    if is_proved:
        return Outcome("proved", assumptions=assumptions)
    if broken := next((search.broken for search in searches if search.broken), None):
        return Outcome(
            "undecided", f"it has a value only if {describe_condition(broken[0])}, which may fail; narrow the ranges"
        )
    if any(search.negligible for search in searches):
        return Outcome("undecided", "it fails for a short sequence, but perhaps with probability zero")
    reason = gap.reason if gap else doubts[0]
    return Outcome("supported", f"it holds for the short sequences tried, but {reason}", assumptions=assumptions)


def _ambiguity(comparison: Comparison, space: Space) -> str:
    """Why values for the elements might not be a counterexample; nothing if they would be one."""
    elements = [each for part in _parts(comparison) for each in everywhere(part) if isinstance(each, Element)]
    ends = [end for span in space.ranges.values() for end in (span.low, span.high)]
    symbols = space.reach([*_parts(comparison), *space.positive, *ends]) | space.definitions.keys()
    for element in elements:
        for symbol in sorted(symbols, key=str):
            if symbol == element.symbol or (isinstance(symbol, sp.Dummy) and is_subscripted(symbol.name, element.stem)):
                return f"it depends on which element of the sequence {element.stem}, if any, {symbol.name} is"
    return ""


def _searches(comparison: Comparison, space: Space, case: Space) -> Iterator[CounterexampleSearch]:
    """A search for a counterexample at each of some small values of the sums' limits and the indices."""
    found = [each for part in (*_parts(comparison), *case.positive) for each in everywhere(part)]
    indices = [index for each in found for index in each.args[:2]]
    for sizes in points(case, indices, _LENGTHS):
        try:
            yield _Writer(case, sizes).search(comparison, space)
        except Undecided:
            continue


class _Writer:
    """Writes out a comparison's sums at given sizes, with a new symbol for each element."""

    def __init__(self, case: Space, sizes: Point) -> None:
        self._case, self._sizes = case, sizes
        self._symbols: dict[tuple[str, int], tuple[sp.Symbol, Element]] = {}

    def search(self, comparison: Comparison, space: Space) -> CounterexampleSearch:
        """The search for a counterexample to the comparison once it is written out."""
        comparison = replace(comparison, left=self._side(comparison.left), right=self._side(comparison.right))
        case = replace(self._case, positive=tuple(map(self._written, self._case.positive))).fixed(self._sizes)
        space = replace(space, positive=tuple(fact for fact in space.positive if not fact.has(Indexed)))
        for key in sorted(self._symbols):
            symbol, element = self._symbols[key]
            space, case = space.narrowed(symbol, element.span), case.narrowed(symbol, element.span)
            space = replace(space, diffuse=space.diffuse | {symbol}) if element.symbol in space.diffuse else space
        return CounterexampleSearch(comparison, space, case)

    def _side(self, side: Operand) -> Operand:
        needs = tuple(replace(need, expression=self._written(need.expression)) for need in side.caveats.conditions)
        return replace(side, value=self._written(side.value), caveats=replace(side.caveats, conditions=needs))

    def _written(self, value: sp.Expr) -> sp.Expr:
        return value.xreplace({part: self._one(part) for part in outermost(value)})

    def _one(self, part: Element | Total) -> sp.Expr:
        """An element as its symbol, or a sum or product term by term."""
        if isinstance(part, Element):
            key = part.stem, self._number(part.args[0])
            return self._symbols.setdefault(key, (sp.Dummy("{}_{}".format(*key), real=True), part))[0]
        low, high = self._number(part.low), self._number(part.high)
        if not -1 <= high - low < _MAX_TERMS:
            raise Undecided("it is too long to write out")
        return part.combine(*(self._written(part.at(sp.Integer(index))) for index in range(low, high + 1)))

    def _number(self, index: sp.Expr) -> int:
        value = rational_value(index, self._case, self._sizes)
        if value is None or not value.is_Integer:
            raise Undecided("an index has no value")
        return int(value)
