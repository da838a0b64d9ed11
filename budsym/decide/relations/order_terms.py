"""Comparisons with order terms. One on the left stands for every function of its size; one on the right for some."""

from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from budsym.algebra.cases import by_cases
from budsym.algebra.derivative import slope_of
from budsym.algebra.field import factored, known_sign
from budsym.algebra.growth import CONSTANT, Rate
from budsym.algebra.points import ROUND_POINTS
from budsym.algebra.series import Expander, TooShallow, expanding
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import REAL, Condition, Point, Space
from budsym.decide.lowering.caveats import Caveats
from budsym.decide.lowering.comparisons import Comparison, Operand
from budsym.decide.proving.proof import find_gap
from budsym.decide.refuting.counterexamples import FULL_SEARCH, CounterexampleSearch
from budsym.decide.relations.outcome import NO_POINT, Excess, Outcome, open_conditions
from budsym.language import letters
from budsym.language.printing.layout import describe_condition, show
from budsym.support.errors import Undecided


@dataclass(frozen=True)
class _Expansions:
    """Compares the expansions of a comparison's sides as `time` grows. Call it with a case."""

    comparison: Comparison
    time: sp.Symbol
    eventually: list[Condition]  # needed for all large t only

    def __call__(self, case: Space) -> Excess | None:
        """The first term of the sides' difference that the order terms cannot absorb, or None if there is none."""
        plain = self._with_vanishing_factors(case)
        unknowns = (*plain.comparison.left.remainders, *plain.comparison.right.remainders)
        return expanding(case, plain._parts, plain.time, lambda expander: plain._compare(expander, case), unknowns)

    @property
    def _parts(self) -> list[sp.Expr]:
        return [
            self.comparison.left.value,
            self.comparison.right.value,
            *(condition.expression for condition in self.eventually),
        ]

    def _with_vanishing_factors(self, case: Space) -> "_Expansions":
        """The comparison with each o(g) written as O(g·ε), for an ε that tends to zero very slowly.

        Once ε is slower than every rate in the statement, no comparison depends on which it is. On the right we may
        choose, and choose one that is slower still.
        """
        changes: dict[sp.Symbol, sp.Expr] = {}
        slow, sides = self.time, (self.comparison.left, self.comparison.right)
        if not any(map(_little, sides)):
            return self
        for _ in range(2 * max(_nesting(case.unfold(part), self.time) for part in self._parts)):
            slow = sp.log(slow)
        for side in sides:
            slow = sp.log(slow)
            changes |= {unknown: unknown / slow for unknown in _little(side)}
        left, right = (replace(side, value=side.value.xreplace(changes)) for side in sides)
        return _Expansions(
            Comparison(left, "=", right), self.time, [condition.at(changes) for condition in self.eventually]
        )

    def _compare(self, expander: Expander, case: Space) -> Excess | None:
        """The excess at the expander's depth. It raises TooShallow if more terms are needed to tell."""
        for condition in self.eventually:
            if not condition.allows(expander.sign(expander.expand(condition.expression))):
                raise Undecided(f"{describe_condition(condition)} fails as {self.time.name} grows")
        left, right = self.comparison.left.value, _without_remainders(self.comparison.right)
        if right.has(sp.nan, sp.zoo):
            raise Undecided("it divides by an order term")
        difference = expander.expand(left - right)
        if difference.size is None or self._absorbs(expander, left - right, difference.size):
            return None
        slack = expander.expand(self.comparison.right.value - right)
        if not (difference.terms and expander.exceeds(difference.size, slack.size)):
            raise TooShallow if not (difference.terms and slack.terms) else Undecided("its order terms are not linear")
        values = [_coefficient(expander, part, difference.size) for part in (left, right, left - right)]
        if any(value.has(*expander.waves) for value in values if expander.waves):
            raise Undecided("a term of its expansion oscillates")
        return Excess(case, expander.rates.expression(difference.size, self.time), *values)

    def _absorbs(self, expander: Expander, gap: sp.Expr, rate: Rate) -> bool:
        """Whether an order term on the right can make up a gap of this rate.

        It can absorb any difference of its own order if it acts linearly, to leading order.
        """
        right = self.comparison.right
        zeros, may_vanish = dict.fromkeys(right.remainders, sp.S.Zero), {}
        for remainder in right.remainders:
            alone = right.value.xreplace({other: sp.S.Zero for other in zeros if other != remainder})
            slope = slope_of(alone, remainder)
            if slope.has(sp.Derivative, sp.DiracDelta):
                continue
            reach = expander.expand(slope.xreplace(zeros))
            if reach.size is None or expander.exceeds(rate, reach.size):
                continue
            curvature = alone - alone.xreplace(zeros) - remainder * slope.xreplace(zeros)
            linear = not slope.has(remainder) or expander.exceeds(reach.size, expander.expand(curvature).size)
            try:
                if linear and expander.sign(reach):
                    return True
            except SignNeeded as needed:
                may_vanish[slope] = needed
        if not may_vanish:
            return False
        if not expander.expand(gap).terms:
            raise TooShallow
        if any(not slope.has(*right.remainders) and _is_bounded_multiple(gap, slope, expander) for slope in may_vanish):
            return True
        raise next(iter(may_vanish.values()))


def _little(side: Operand) -> list[sp.Symbol]:
    """The unknowns of the side's little-o terms."""
    return [unknown for unknown in side.remainders if unknown.name == "o"]


def _nesting(part: sp.Expr, time: sp.Symbol) -> int:
    """How deeply functions of time are nested. Each brings at most two more logarithms into an expansion."""
    if not (part.args and part.has(time)):
        return 0
    is_function = part.is_Function or (part.is_Pow and part.exp.has(time))
    return int(is_function) + max(_nesting(argument, time) for argument in part.args)


def _is_bounded_multiple(gap: sp.Expr, slope: sp.Expr, expander: Expander) -> bool:
    """Whether gap/slope stays bounded, as in f = g·(1 + O(1/t)), where g may vanish but f then does too."""
    for folding in expander.field.space.foldings(gap / slope):
        with suppress(Undecided):
            ratio = factored(gap / slope, folding)
            if expander.sign(expander.expand(sp.denom(ratio))) and not expander.exceeds(
                expander.expand(ratio).size, CONSTANT
            ):
                return True
    return False


def _without_remainders(side: Operand) -> sp.Expr:
    """The side's value with each order term taken as zero."""
    return side.value.xreplace(dict.fromkeys(side.remainders, sp.S.Zero))


def _coefficient(expander: Expander, expression: sp.Expr, rate: Rate) -> sp.Expr:
    """The coefficient of one rate in the expression's expansion."""
    series = expander.expand(expression)
    if not expander.exceeds(rate, series.error):
        raise TooShallow
    return expander.field.factored(series.terms.get(rate, expander.field.zero))


def decide_order(comparison: Comparison, space: Space, case: Space, example: Point) -> Outcome:
    """The verdict on an equation with order terms, from the sides' expansions in each case."""
    time = comparison.time
    assert time is not None
    if time in case.definitions:
        raise Undecided(f"an order term needs {time.name} to grow, and it is fixed here")
    eventual, steady = _open_conditions(comparison, time, case)
    excesses, obstacles, divisors = [], [], list(steady)
    for part, found in by_cases(case, _Expansions(comparison, time, eventual)):
        if isinstance(found, Excess):
            excesses.append(found)
        elif found is not None:
            if zero := _zero_divisors([*eventual, *steady], part):  # then this case is left out of the statement
                divisors += zero
            else:
                obstacles.append(found)
    for unknown in comparison.left.remainders:
        space = space.narrowed(unknown, REAL)
    if refutation := _refutation(comparison, excesses, Caveats(steady), space, example):
        if _holds_near_zero(comparison, case):
            raise Undecided("it is false as t grows, which is how order terms are read, but true as t falls to 0")
        return replace(refutation, excesses=() if obstacles else tuple(excesses))
    if obstacles:
        raise obstacles[0]
    if excesses:
        raise Undecided("a term of its expansion could not be shown to vanish, or not to")
    return _proved_unless_vacuous(comparison, time, tuple(dict.fromkeys(divisors)), space, case)


def _open_conditions(
    comparison: Comparison, time: sp.Symbol, case: Space
) -> tuple[list[Condition], tuple[Condition, ...]]:
    """The comparison's conditions that are not proved: those that need hold only for large times, and the others.

    The others must all be divisors, or this raises Undecided.
    """
    changing = (time, *comparison.left.remainders, *comparison.right.remainders)
    written = comparison.caveats.conditions
    varying = [item for item in written if not case.reach([item.expression]).isdisjoint(changing)]
    eventual = [item for item in varying if find_gap(item.expression, item.relation, case, quick=True)]
    steady = tuple(open_conditions([item for item in written if item not in varying], case))
    if doubt := next((item for item in steady if not item.is_divisor), None):
        raise Undecided(f"{describe_condition(doubt)} could not be proved")
    return eventual, steady


def _zero_divisors(conditions: list[Condition], case: Space) -> list[Condition]:
    """The divisors that are zero throughout the case."""
    return [item for item in conditions if item.is_divisor and known_sign(item.expression, case, folded=False) == 0]


def _proved_unless_vacuous(
    comparison: Comparison, time: sp.Symbol, divisors: tuple[Condition, ...], space: Space, case: Space
) -> Outcome:
    """The verdict when the expansions agree: it is proved if there is a point at which no divisor is zero."""
    # 0 = 0 has no counterexample, so this search only looks for such a point.
    zero = Operand(comparison.left.term, sp.S.Zero, Caveats(divisors))
    search = CounterexampleSearch(Comparison(zero, "=", zero), space, case)
    search.look(search.points(ROUND_POINTS if divisors else 1))
    assumptions = (f"{time.name} grows while the other symbols stay fixed", *map(describe_condition, divisors))
    return Outcome("proved", assumptions=assumptions) if search.agreeing else NO_POINT


def _refutation(
    comparison: Comparison, excesses: list[Excess], needs: Caveats, space: Space, example: Point
) -> Outcome | None:
    """A refutation at a point where the two coefficients of some excess differ, if one is found."""
    for excess in excesses:
        case = replace(excess.case, ranges={**excess.case.ranges, **dict.fromkeys(comparison.left.remainders, REAL)})
        sides = Operand(comparison.left.term, excess.left, needs), Operand(comparison.right.term, excess.right, needs)
        search = CounterexampleSearch(Comparison(sides[0], "=", sides[1]), space, case)
        if witness := search.first_look(example, FULL_SEARCH):
            of = "the constant term" if excess.rate == 1 else f"the coefficient of {show(excess.rate)}"
            return Outcome("refuted", witness=replace(witness, of=of))
    return None


def _holds_near_zero(comparison: Comparison, case: Space) -> bool:
    """Whether the comparison holds as a Taylor expansion in a small t, as exp(t) = 1 + t + O(t^2) does."""
    time, right = comparison.time, comparison.right
    assert time is not None
    if time.name not in letters.SMALL_OR_LARGE or _without_remainders(right) == 0 or not right.remainders:
        return False
    slack = right.value - _without_remainders(right)
    sides = (replace(side, value=side.value.xreplace({time: 1 / time})) for side in (comparison.left, right))
    flipped = _Expansions(Comparison(next(sides), "=", next(sides)), time, [])

    def grows(expander: Expander) -> bool:
        size = expander.expand(slack).size
        return expander.exceeds(size, CONSTANT) or (size == CONSTANT and bool(_little(right)))

    try:
        return expanding(case, [slack], time, grows, right.remainders) and flipped(case) is None
    except Undecided:
        return False
