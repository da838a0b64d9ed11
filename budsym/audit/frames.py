"""A term's value at a point and a precision."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from math import inf
from typing import Any

from budsym.audit import functions, matrices, reals
from budsym.audit.domain import ARGUMENT, Domain, Point
from budsym.audit.matrices import Matrix, Value
from budsym.audit.moments import EXPECTATIONS
from budsym.audit.reals import ONE, NotReal, NoValue, Real, Unclear
from budsym.language.terms import Bind, Symbol, Term

Binding = Real | Callable[[int], Real]  # a number, or the way to compute it to so many bits
Operator = Callable[["Frame", Any], Value]  # it is given the call, which is a `Bind` if it has a variable
_CONSTANTS: dict[str, Callable[[int], Real]] = {
    "oo": lambda bits: inf,
    "pi": functions.pi,
    "e": lambda bits: functions.exp(ONE, bits),
}
_ARITHMETIC: dict[str, Callable[..., Real]] = {"add": reals.add, "mul": reals.multiply, "div": reals.divide}
_WITH_LOCAL_VARIABLE = ("limit", "bracket", "integrate", "sum", "product")
_TABULATED_COST = 2_000
_number = lru_cache(maxsize=1024)(Fraction)


class Exhausted(Exception):
    """The work allowed has been done."""


@dataclass
class Evaluation:
    """What the frames at one point share."""

    domain: Domain
    operators: Mapping[str, Operator]
    allowed: int
    work: int = 0
    waves: int = 0  # how often a periodic function has had a large argument
    read: set[str] = field(default_factory=set)  # the point's symbols that were needed

    def at(self, point: Point, bits: int) -> "Frame":
        """The frame in which the symbols have the point's values."""

        def binding(symbol: str, given: Fraction | Term) -> Binding:
            def look_up(bits: int) -> Real:
                self.read.add(symbol)
                return given if isinstance(given, Fraction) else root.to(bits).scalar(given)

            return look_up

        root = Frame(self, bits, {symbol: binding(symbol, given) for symbol, given in point.items()})
        return root


class Frame:
    """Evaluates terms, at one precision, with values for some names.

    Whatever does not depend on those names is left to the `outer` frame, which remembers it.
    """

    def __init__(
        self, shared: Evaluation, bits: int, bound: Mapping[str, Binding], outer: "Frame | None" = None
    ) -> None:
        self.shared, self.domain, self.bits = shared, shared.domain, bits
        self._bound, self._outer = bound, outer
        self._names = frozenset(bound)
        self._overridden: frozenset[str] = self._names | outer._overridden if outer else frozenset()
        self._known: dict[Term, Value] = {}
        self._by_bits = {bits: self}

    def to(self, bits: int) -> "Frame":
        """The same frame at another precision."""
        if bits not in self._by_bits:
            if bits > reals.MAX_BITS:
                raise Unclear("it needs too many digits")
            self._by_bits[bits] = Frame(self.shared, bits, self._bound, self._outer and self._outer.to(bits))
            self._by_bits[bits]._by_bits = self._by_bits
        return self._by_bits[bits]

    def origin(self) -> "Frame":
        """The frame of the point itself, in which nothing varies."""
        return self._outer.origin() if self._outer else self

    def later(self, term: Term) -> Callable[[int], Real]:
        """The term's value as a function of the precision, for a variable that may be needed more finely."""
        return lambda bits: self.to(bits).scalar(term)

    def varying(self, changes: Mapping[str, Binding]) -> "Frame":
        """A frame in which these names have other values, and the quantities defined by them follow."""
        coordinates = self.domain.coordinates
        held = {} if coordinates.isdisjoint(changes) else {other: self.later(Symbol(other)) for other in coordinates}
        return Frame(self.shared, self.bits, {**held, **changes}, self)

    def scalar(self, term: Term) -> Real:
        """The term's value, which must be a number."""
        return matrices.scalar(self.value(term))

    def value(self, term: Term) -> Value:
        """The term's value: a number or a matrix. It raises NoValue if there is none."""
        if (value := self._known.get(term)) is None:
            if self._outer and self._names.isdisjoint(self.domain.reach(term)):
                return self._outer.value(term)
            value = self._known[term] = self._compute(term)
        return value

    def values(self, terms: tuple[Term, ...]) -> list[Value]:
        """The terms' values. One that is not real counts only once no other might divide by zero."""
        found, unreal = [], None
        for term in terms:
            try:
                found.append(self.value(term))
            except NotReal as reason:
                unreal = reason
        if unreal:
            raise unreal
        return found

    def scale(self, *terms: Term, apart_from: str = "") -> int:
        """The number of bits in the terms' most extreme constant.

        A step must be finer than this to see the formula's true course.
        """
        parts = self.domain.parts(*terms)
        local = {part.variable.value for part in parts if isinstance(part, Bind) and part.value in _WITH_LOCAL_VARIABLE}
        local.add(apart_from)
        if any(part.kind == "call" and part.value in EXPECTATIONS for part in parts):
            parts += map(Symbol, sorted(self.domain.parameters))
            local.update(self.domain.laws)
        unread = {item for run in self.domain.sequences.values() for item in run if item.value not in self.shared.read}
        sizes = [0.0]
        for part in parts:
            if local.isdisjoint(self.domain.reach(part)) and part not in unread:
                is_given = not part.args and part.value not in self.domain.definitions  # so each digit may matter
                with suppress(NoValue):
                    sizes += [
                        reals.length(value) if is_given and isinstance(value, Fraction) else abs(reals.size(value))
                        for value in matrices.entries(self.value(part))
                        if reals.sign(value) and not isinstance(value, float)
                    ]
        return int(min(max(sizes), reals.MAX_BITS))

    def spend(self, work: int) -> None:
        """Count some work, which weighs more at a high precision. It raises Exhausted past the allowance."""
        self.shared.work += work + work * self.bits * (self.bits + 1000) // 1_000_000
        if self.shared.work > self.shared.allowed:
            raise Exhausted

    def _compute(self, term: Term) -> Value:
        """The term's value, by the rule for its kind. `value` remembers the result."""
        kind, bits = term.kind, self.bits
        if kind == "name":
            return self._name(term.value)
        if kind == "number":
            return _number(term.value)
        if kind == "call" and term.value in self.shared.operators:
            return self.shared.operators[term.value](self, term)
        if kind in ("element", "density"):
            return self.shared.operators[f"{kind}#"](self, term)
        if kind == "matrix":
            items = self.values(tuple(item for row in term.args for item in row.args))
            return Matrix([*map(matrices.scalar, items)], len(term.args[0].args))
        if not term.args:
            raise Unclear(f"the audit has no rule for {kind}")
        if kind == "div":  # first, since a zero here leaves the point out whatever is above it
            with suppress(NotReal):
                reals.divide(reals.ZERO, self.scalar(term.args[1]), bits)
        first, *rest = parts = self.values(term.args)
        if kind in _ARITHMETIC and Matrix not in map(type, parts):  # the commonest case, by the shortest way
            self.spend(len(parts))
            for part in rest:
                first = _ARITHMETIC[kind](first, part, bits)
            return first
        self.spend(sum(len(part.entries) * part.columns if isinstance(part, Matrix) else 1 for part in parts))
        match kind:
            case "add" | "mul":
                combine = matrices.add if kind == "add" else matrices.multiply
                return reduce(lambda x, y: combine(x, y, bits), parts)
            case "neg":
                return matrices.each(reals.negate, first)
            case "div":
                return matrices.each(lambda top: reals.divide(top, matrices.scalar(rest[0]), bits), first)
            case "pow":
                return self._power(first, matrices.scalar(rest[0]))
            case "transpose":
                return matrices.transposed(first)
            case "index":
                return matrices.entry(first, [*map(matrices.scalar, rest)])
            case "call" if term.value in matrices.FUNCTIONS:
                self.spend(len(matrices.entries(first)) ** 2)
                return matrices.FUNCTIONS[term.value](first, bits)
            case "call":
                return self._call(term, [*map(matrices.scalar, parts)])
        raise Unclear(f"the audit has no rule for {kind}")

    def _name(self, text: str) -> Value:
        """A name's value: the one given in this frame, its definition's, or a constant's."""
        if text in self._bound:
            binding = self._bound[text]
            return binding(self.bits) if callable(binding) else binding
        if text in self._overridden:
            raise Unclear(f"{text} is given a value, and what defines it varies too")
        if text in self.domain.definitions:
            return self.value(self.domain.definitions[text])
        if text in _CONSTANTS and text not in self.domain.ranges:
            return _CONSTANTS[text](self.bits)
        raise Unclear(f"{text} has no value")

    def _power(self, base: Value, exponent: Real) -> Value:
        """A power of a number or a matrix. A large power of a negative number counts as an oscillation."""
        if isinstance(base, Matrix):
            self.spend(len(base.entries) ** 2)
            return matrices.power(base, exponent, self.bits)
        self.spend(
            1 if type(exponent) is Fraction and exponent.denominator == 1 and abs(exponent.numerator) < 99 else 12
        )
        if reals.sign(base) == -1 and reals.size(exponent) > 16:
            self.shared.waves += 1
        return functions.power(base, exponent, self.bits)

    def _call(self, term: Term, arguments: list[Real]) -> Value:
        """The value of a function: the domain's own, or one of the audit's table."""
        function = term.value
        if function == "diag":
            return matrices.diagonal(arguments)
        if function in self.domain.functions:
            return self.value(self.domain.functions[function].substitute({ARGUMENT: term.args[0]}))
        if function in self.domain.tabulated:
            self.spend(_TABULATED_COST)
            return self.domain.tabulated[function](*arguments, self.bits)
        if function not in functions.FUNCTIONS:
            raise Unclear(f"the audit has no values for {function}")
        self.spend(functions.COSTS.get(function, functions.USUAL_COST))
        if function in functions.PERIODIC and reals.size(arguments[0]) > 4:
            self.shared.waves += 1
        return functions.FUNCTIONS[function](*arguments, self.bits)
