"""Normal forms of the gamma function and its logarithmic derivatives."""

from math import factorial
from typing import Any

import flint
import sympy as sp

from budsym.algebra.arithmetic import Arithmetic
from budsym.algebra.quotient import Quotient
from budsym.algebra.ring import NEGATIVE
from budsym.algebra.space import POSITIVE, REAL
from budsym.algebra.special import Binomial

_MAX_SHIFT = 200
_CLEARANCE = 4  # how far 1/Γ is shifted up, in the hope of leaving its zeros behind
_HALF = flint.fmpq(1, 2)


class Gammas:
    """Γ if `order` is None, and else the polygamma function of that order.

    Arguments that differ by a whole number are brought to one of them that is provably positive.
    """

    def __init__(self, field: Arithmetic, order: int | None) -> None:
        self._field, self._order = field, order
        self._known: dict[str, tuple[Quotient, Quotient]] = {}  # that argument and its value, by the least argument

    def at(self, x: Quotient) -> Quotient:
        field, least = self._field, self._least(x)
        if least.key not in self._known:
            start = next((y for y in (least, least + field.one, x) if field.is_positive(y)), None)
            if start is None:
                return self._generator(x)
            self._known[least.key] = start, self._related(start) or self._generator(start)
        start, value = self._known[least.key]
        steps = int((x - start).constant())
        if abs(steps) > _MAX_SHIFT:
            return self._generator(x)
        for step in range(min(steps, 0), max(steps, 0)):
            value = self._join(value, self._step(start + field.ring.number(step)), 1 if steps > 0 else -1)
        return value

    def binomial(self, m: Quotient, k: Quotient) -> Quotient:
        """The normal form of a binomial coefficient, by 1/Γ(x) = x/Γ(x + 1), which holds at the poles too."""
        field, one = self._field, self._field.one
        value, shifted = one, []
        for x in (k + one, m - k + one):
            if field.is_whole(x) and field.is_positive(one - x):
                return field.zero
            steps = _CLEARANCE - int((x - self._least(x)).constant())
            for _ in range(steps if steps <= _MAX_SHIFT else 0):
                value, x = value * x, x + one
            shifted.append(x)
        a, b = sorted(shifted, key=lambda x: x.key)
        if field.is_positive(a) and field.is_positive(b):
            return value * self.at(m + one) / (self.at(a) * self.at(b))
        top = a + b - one - one
        for step in range(int((top - m).constant())):
            value /= top - field.ring.number(step)
        return value * field.opaque(Binomial, top, a - one)

    def _least(self, x: Quotient) -> Quotient:
        constant = (x.top // x.bottom)[(0,) * self._field.ring.context.nvars()]
        return x - self._field.ring.number(constant.floor())

    def _join(self, value: Quotient, other: Quotient, times: int = 1) -> Quotient:
        """The identities multiply values of Γ, and so add those of its logarithmic derivatives."""
        return value * other**times if self._order is None else value + other.scaled(times)

    def _step(self, x: Quotient) -> Quotient:
        order = self._order
        return x if order is None else (x ** -(order + 1)).scaled((-1) ** order * factorial(order))

    def _generator(self, x: Quotient) -> Quotient:
        field, order = self._field, self._order
        span = REAL if order == 0 or not field.is_positive(x) else POSITIVE if order is None or order % 2 else NEGATIVE
        if order is None:
            return field.opaque(sp.gamma, x, span=span)
        return field.opaque(sp.polygamma, field.ring.number(order), x, span=span)

    def _related(self, x: Quotient) -> Quotient | None:
        """The value at a positive x, if it is a known constant or follows from values that have been met."""
        field, order = self._field, self._order
        one, half = field.one, field.one.scaled(_HALF)

        def met(*arguments: Quotient) -> bool:
            return all(self._least(argument).key in self._known for argument in arguments)

        if x == one and order is None:
            return one
        if x == one and order and order % 2:
            return field.convert(sp.zeta(order + 1) * factorial(order))
        if x == half and order is None:
            return field.convert(sp.sqrt(sp.pi))
        if x == half or met(x + half, x + x):
            return self._join(self._join(self._doubled(x), self._duplication(x)), self.at(x + half), -1)
        if met(lower := x.scaled(_HALF), lower + half):
            value = self._join(self._join(self.at(lower), self.at(lower + half)), self._duplication(lower), -1)
            return value if order is None else value.scaled(_HALF ** (order + 1))
        if met(-x) and field.is_positive(one - x):
            t = sp.Dummy(real=True)
            mirror: Any = sp.pi / sp.sin(sp.pi * t)
            mirror = mirror if order is None else sp.log(mirror).diff(t, order + 1)
            value = field.convert(mirror.xreplace({t: field.ring.expression(x)}))
            return self._join(value, self.at(one - x), -1 if order is None else (-1) ** order)
        return None

    def _doubled(self, x: Quotient) -> Quotient:
        return self.at(x + x).scaled(1 if self._order is None else 2 ** (self._order + 1))

    def _duplication(self, x: Quotient) -> Quotient:
        """Γ(x)·Γ(x + 1/2)/Γ(2x), or the derivative of its logarithm."""
        field = self._field
        if self._order is None:
            return field.power(field.ring.number(2), field.one - x - x) * field.convert(sp.sqrt(sp.pi))
        return field.zero if self._order else field.convert(-2 * sp.log(2))
