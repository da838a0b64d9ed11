"""Whether an equation with order terms holds as the clock grows.

Each O(g) becomes c·|g|. On the left, c takes several values in turn. On the right it is an interval, and the
equation holds if the interval that is needed to reach the left side stays bounded. For o(g), c is
divided by log t on the left, and on the right the interval must shrink to nothing.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from math import inf

from budsym.audit import matrices, reals, trends
from budsym.audit.domain import ValueSet
from budsym.audit.frames import Frame
from budsym.audit.matrices import Value
from budsym.audit.reals import ONE, ROUGH, ZERO, LeftOut, NotReal, NoValue, Real, Unclear, size
from budsym.audit.relations import Observation
from budsym.language.terms import Apply, Number, Symbol, Term, call

_LITTLE = ("o", "o_P")
ORDER_TERMS = ("O", "O_P", *_LITTLE)
_SLOW = ("log", "ln", "logit", "loggamma", "polygamma", "digamma", "z", "Phi_inv")
Choice = Callable[[int, Real, int], Real]  # the factor c, from the term's number, 1/t and the precision
_CHOICES: tuple[Choice, ...] = (
    lambda index, small, bits: Fraction(97 + 31 * index**2),
    lambda index, small, bits: Fraction(-89 - 37 * index**2),
    lambda index, small, bits: reals.subtract(small, ONE, bits),  # these two find the poles of 1/(1 ± O(1))
    lambda index, small, bits: reals.subtract(ONE, small, bits),
    lambda index, small, bits: small,
)


def _opened(term: Term, factors: list[str]) -> Term:
    """The term with c·|g| for each O(g). The name of each new factor c is added to `factors`."""
    if term.kind == "call" and term.value in ORDER_TERMS:
        factors.append(f"#{len(factors)}")
        return Apply("mul", (Symbol(factors[-1]), call("abs", _opened(term.args[0], factors))))
    return term.map(lambda child: _opened(child, factors))


def _kinds(term: Term) -> set[bool]:
    """For each kind of order term in the term, whether it is a little o."""
    return {part.value in _LITTLE for part in term.walk() if part.kind == "call" and part.value in ORDER_TERMS}


def _vanishing(term: Term, clock: str) -> Term:
    """The term with each o(g) divided by a multiple of log t, so that it vanishes slowly against g."""
    term = term.map(lambda child: _vanishing(child, clock))
    is_little = term.kind == "call" and term.value in _LITTLE
    return Apply("div", (term, Apply("mul", (Number(64), call("log", Symbol(clock)))))) if is_little else term


@dataclass(frozen=True)
class _Entry:
    """One entry of the equation, at one time."""

    left: Real
    gap: Real  # between the left side, and the right side without its order terms
    freedom: Real  # the width of the right side, with each c in [-1, 1]
    rigid: bool  # whether that width is only rounding
    bits: int

    @property
    def need(self) -> Real:
        """The size that the order terms' factors need for the right side to reach the left."""
        if reals.sign(self.gap) == 0:
            return ZERO
        if self.rigid:
            raise Unclear("the order terms are lost in rounding")
        return reals.divide(self.gap, self.freedom, self.bits)


class _Equation:
    """An equation with order terms, evaluated at ever later times."""

    def __init__(self, frame: Frame, left: Term, right: Term, clock: str, precision: int) -> None:
        self._frame, self._clock, self._precision = frame, clock, precision
        self._ours: list[str] = []
        self._theirs: list[str] = []
        self._left, self._right = _opened(_vanishing(left, clock), self._ours), _opened(right, self._theirs)
        self._shrinks = _kinds(right) == {True}
        # Here only a failure counts: the right side mixes O and o, or 1/log t is not the slowest rate in sight.
        has_slow_rates = any(
            part.value in _SLOW or (part.kind == "pow" and clock in frame.domain.reach(part.args[1]))
            for part in frame.domain.parts(left, right)
        )
        self._lenient = len(_kinds(right)) == 2 or (True in _kinds(left) and has_slow_rates)
        self._near = trends.depths(frame, frame.scale(self._left, self._right, apart_from=clock))
        self._at, self._right_at = cache(self._frame_at), cache(self._right_side)

    def _frame_at(self, depth: int) -> Frame:
        """The frame in which the clock stands near 2^depth."""
        time = trends.large(depth, self._frame.domain.ranges.get(self._clock, ValueSet()).whole)
        return self._frame.to(self._precision * trends.bits_for(self._frame, depth)).varying({self._clock: time})

    def _right_side(self, depth: int, bound: Real) -> Value:
        """The right side at one time, with each order term's factor anywhere in [−bound, bound]."""
        factor = reals.widened(ZERO, bound, ROUGH) if reals.sign(bound) != 0 else ZERO
        try:
            return self._at(depth).varying(dict.fromkeys(self._theirs, factor)).value(self._right)
        except NoValue as failure:
            if isinstance(failure, LeftOut) and reals.sign(bound):
                raise
            raise Unclear("the right side has no value for some of its order terms") from None

    def _entries(self, choice: Choice, depth: int) -> list[_Entry]:
        """Each entry of the equation at one time, with one choice of factors for the order terms on the left."""
        frame = self._at(depth)
        loose, plain = self._right_at(depth, ONE), self._right_at(depth, ZERO)
        small = reals.divide(ONE, frame.scalar(Symbol(self._clock)), frame.bits)
        factors = {factor: choice(index, small, frame.bits) for index, factor in enumerate(self._ours)}
        left, found = frame.varying(factors).value(self._left), []
        for (x, y), (_, reach) in zip(matrices.paired(left, plain), matrices.paired(left, loose), strict=True):
            rigid = size(reals.width(reach)) <= size(reals.width(y)) + 16
            rounding = reals.add(
                reals.width(y), reals.multiply(reach, reals.power_of_two(4 - frame.bits), ROUGH), ROUGH
            )
            freedom = reals.widened(reals.width(reach, frame.bits), rounding, frame.bits)
            gap = reals.absolute(reals.subtract(x, y, frame.bits))
            found.append(_Entry(x, gap, freedom, rigid, frame.bits))
        return found

    def finding(self) -> Observation:
        """Whether the equation holds for each choice of the left's order terms. It raises Unclear if in doubt."""
        doubt = None
        for choice in _CHOICES if self._ours else _CHOICES[:1]:
            try:
                if failure := self._failure(cache(partial(self._entries, choice))):
                    return Observation(False, f"as {self._clock} grows, {failure}")
            except Unclear as reason:
                doubt = reason
        if doubt or self._lenient:
            raise doubt or Unclear("a term that vanishes may do so more slowly than any that was tried")
        return Observation(True, f"as {self._clock} grows, the sides stay within the order terms")

    def _failure(self, entries: Callable[[int], list[_Entry]]) -> str | None:
        """How the equation fails for one such choice, in words; None if it holds."""
        unreal = 0
        for depth in self._near:
            try:
                entries(depth)
            except NotReal:
                unreal += 1
        oscillates = self._frame.shared.waves > 0
        if unreal == len(self._near):
            return "only the left side has no real value"
        if unreal:
            raise Unclear("the left side is real at some times only")
        for index in range(len(entries(self._near[0]))):
            if not self._fits(entries, index, oscillates):
                gap, time = entries(self._near[0])[index].gap, self._at(self._near[0]).scalar(Symbol(self._clock))
                return (
                    "the sides differ by more than the order terms allow "
                    f"(by {reals.shown(gap, 3)} at {self._clock} = {reals.shown(time, 3)})"
                )
        return None

    def _fits(self, entries: Callable[[int], list[_Entry]], index: int, oscillates: bool) -> bool:
        """Whether the right's order terms can make up one entry's gap as the clock grows."""

        def entry(depth: int) -> _Entry:
            return entries(depth)[index]

        near, last = self._near, entry(self._near[-1])
        bits = self._at(near[-1]).bits

        def reaches(bound: Real) -> bool:
            reach = matrices.entries(self._right_at(near[-1], reals.ends(bound)[1]))
            return not reals.compare(last.left, reach[index % len(reach)], bits)

        if all(entry(depth).rigid and reals.sign(entry(depth).gap) for depth in near):
            if reaches(trends.large(near[0])):
                raise Unclear("the order terms are lost in rounding")
            return False
        need = trends.destination(lambda depth: entry(depth).need, near, bits, remote=True)
        if isinstance(need, float):
            sizes = [reals.least_size(entry(depth).need) for depth in near]
            by_chance = oscillates and not all(8 < b - a < inf for a, b in pairwise(sizes))
            if not by_chance and not reaches(reals.multiply(reals.HALF, last.need, ROUGH)):
                return False
        elif self._shrinks and reals.sign(need):
            if not oscillates and not reaches(reals.multiply(Fraction(1, 64), need, ROUGH)):
                return False
        elif not oscillates:
            enough = reals.add(ONE, reals.multiply(Fraction(8), last.need, ROUGH), ROUGH)
            if reaches(enough):
                return True
            if not reaches(reals.multiply(enough, trends.large(near[0]), ROUGH)):  # as no O(1)^2 is negative
                return False
        raise Unclear("the order terms may or may not be enough")


def order_at(frame: Frame, left: Term, right: Term, clock: str) -> Observation:
    """Whether the equation holds as the clock grows. If that is unclear, it is tried again with more digits."""
    with suppress(Unclear):
        return _Equation(frame, left, right, clock, 1).finding()
    return _Equation(frame, left, right, clock, 3).finding()
