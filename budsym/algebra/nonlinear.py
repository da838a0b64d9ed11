"""Polynomial and radical statements, by z3's complete procedure nlsat.

Every other generator of the normal form is a variable of which only true bounds are known. So the absence of a
solution is a proof, and a solution is only a candidate for a counterexample.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from operator import mul
from typing import Any

import flint
import sympy as sp

from budsym.algebra import bounds
from budsym.algebra.balls import evaluate, is_finite
from budsym.algebra.field import Field
from budsym.algebra.quotient import Polynomial, Quotient
from budsym.algebra.ring import Generator
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import Point, Space
from budsym.support.errors import Undecided

_MAX_TERMS, _MAX_DEGREE, _MAX_VARIABLES = 300, 40, 16
_BACKSTOP_MILLISECONDS = 1_500  # z3 does not count all of its work
_GRAIN = 2**30  # of the bounds on a constant


@dataclass(frozen=True)
class SolverAnswer:
    proved: bool = False
    candidate: Point | None = None
    exhausted: bool = False


def solve(expression: sp.Expr, relation: str, space: Space, effort: int) -> SolverAnswer:
    """Whether `expression relation 0` on the interior of the space, within `effort` of z3's units of work."""
    field = _Lenient(space, [expression, *space.positive])
    try:
        problem = field.run(lambda: _Problem(field, expression, relation))
    except Undecided:
        return SolverAnswer()
    answer = problem.check(problem.exact, effort)
    if problem.bounds and not (answer.proved or answer.exhausted):
        return problem.check(problem.exact + problem.bounds, effort)
    return answer


class _Lenient(Field):
    """A part whose normal form needs an unknown sign becomes a generator."""

    def apply(self, function: Any, *arguments: Quotient) -> Quotient:
        try:
            return super().apply(function, *arguments)
        except SignNeeded:
            return self.opaque(function, *arguments)

    def power(self, base: Quotient, exponent: Quotient) -> Quotient:
        try:
            return super().power(base, exponent)
        except SignNeeded:
            if (ratio := exponent.constant()) is None:
                return self.opaque(sp.Pow, base, exponent)
            return self.opaque(sp.Pow, base, self.ring.number(flint.fmpq(1, ratio.q))) ** int(ratio.p)


class _Problem:
    """Constraints that a counterexample would satisfy. `exact` are algebraic, and `bounds` slow the solver."""

    def __init__(self, field: Field, expression: sp.Expr, relation: str) -> None:
        self._z3: Any = import_module("z3")  # it takes a tenth of a second to load
        self._context = self._z3.Context()  # so that no earlier problem affects this one
        self._field = field
        self._variables: dict[int, Any] = {}
        self._ratios: dict[str, Any] = {}
        self._applied: list[tuple[Any, Any, Any]] = []  # function, argument, value
        self._powers: list[tuple[Any, Any, Any]] = []  # base, exponent, value
        self.exact: list[Any] = []
        self.bounds: list[Any] = []
        value = field.convert(expression)
        goal = self._polynomial(field.ring.reduce(value.top)) if relation == "=" else self._signed(value)
        self.exact.append({"=": goal != 0, "!=": goal == 0, ">": goal <= 0, ">=": goal < 0}[relation])
        for fact in field.space.positive:
            try:
                self._require_positive(field.convert(fact))
            except Undecided:
                continue

    def check(self, constraints: list[Any], effort: int) -> SolverAnswer:
        z3 = self._z3
        solver = z3.Tactic("qfnra-nlsat", self._context).solver()
        solver.set(rlimit=effort, timeout=_BACKSTOP_MILLISECONDS, ctrl_c=False)
        solver.add(*constraints)
        if (result := solver.check()) != z3.sat:
            return SolverAnswer(proved=result == z3.unsat, exhausted=result != z3.unsat)
        point = {}
        for index, variable in self._variables.items():
            if (symbol := self._field.ring.generators[index].expression).is_Symbol:
                value = solver.model().eval(variable, model_completion=True)
                point[symbol] = sp.Rational((value.approx(30) if z3.is_algebraic_value(value) else value).as_fraction())
        return SolverAnswer(candidate=point)

    def _number(self, value: Any) -> Any:
        return self._z3.RealVal(str(value), self._context)

    def _polynomial(self, polynomial: Polynomial) -> Any:
        if len(polynomial) > _MAX_TERMS or polynomial.total_degree() > _MAX_DEGREE:
            raise Undecided("it is too large for the solver")
        used = [(index, self._variable(index)) for index in self._field.ring.variables(polynomial)]
        terms = [
            reduce(mul, (x ** int(powers[index]) for index, x in used if powers[index]), self._number(coefficient))
            for powers, coefficient in polynomial.terms()
        ]
        return self._z3.Sum(terms) if terms else self._number(0)

    def _signed(self, value: Quotient) -> Any:
        """A polynomial with the value's sign, which is 0 where the value has none."""
        top = self._polynomial(value.top)
        sign = self._field.signs.strict(value.bottom)
        return top * (sign or self._polynomial(value.bottom))

    def _require_positive(self, value: Quotient) -> None:
        self.exact.append(self._signed(value) > 0)

    def _term(self, value: Quotient) -> Any:
        if value.bottom.is_one():
            return self._polynomial(value.top)
        if value.key not in self._ratios:
            top, bottom = self._polynomial(value.top), self._polynomial(value.bottom)
            ratio = self._ratios.setdefault(value.key, self._z3.FreshReal("ratio", self._context))
            self.exact.append(self._z3.Or(bottom == 0, ratio * bottom == top))
        return self._ratios[value.key]

    def _variable(self, index: int) -> Any:
        if index not in self._variables:
            if len(self._variables) >= _MAX_VARIABLES:
                raise Undecided("it is too large for the solver")
            self._variables[index] = self._z3.Real(f"x{index}", self._context)
            generator = self._field.ring.generators[index]
            self._confine(generator, Quotient.of(self._field.ring.context.gen(index)))
            self._describe(generator, self._variables[index])
        return self._variables[index]

    def _confine(self, generator: Generator, x: Quotient) -> None:
        field = self._field
        for end, side in zip(generator.ends, (1, -1), strict=True):
            if end and generator.range.whole and field.is_whole(end):
                self.exact.append(self._polynomial((x - end).scaled(side).top) >= 1)
            elif end:
                self._require_positive((x - end).scaled(side))
        if not generator.expression.free_symbols and is_finite(ball := evaluate(generator.expression, Space(), {})):
            ball = flint.arb(ball) * _GRAIN
            low, high = ball.lower().floor().unique_fmpz(), ball.upper().ceil().unique_fmpz()
            if low is not None and high is not None:
                scaled = self._term(x) * _GRAIN
                self.exact += [scaled >= self._number(low), scaled <= self._number(high)]

    def _describe(self, generator: Generator, v: Any) -> None:
        field, function, arguments = self._field, generator.expression.func, generator.arguments
        if generator.power_of or function is sp.Pow:
            base, exponent = generator.power_of or arguments
            root = exponent.constant()
            if base == field.e:
                self._apply(sp.exp, exponent, v)
            elif root is not None and root.q <= _MAX_DEGREE:
                b = self._term(base)
                self._add(self.exact, [(b >= 0, v >= 0, v ** int(root.q) == b)])
            else:
                self._add(self.bounds, self._about_power(self._term(base), self._term(exponent), v))
        elif generator.logarithm_of:
            self._apply(sp.log, generator.logarithm_of, v)
        elif function is sp.polygamma and (order := arguments[0].constant()) in range(_MAX_DEGREE):
            less = self._term(field.apply(sp.log, arguments[1])) if order == 0 else 0
            self._add(self.bounds, bounds.of_polygamma(int(order), self._term(arguments[1]), v - less))
        elif len(arguments) == 1:
            if function in (sp.sin, sp.cos):
                other = field.opaque(sp.cos if function is sp.sin else sp.sin, *arguments)
                self.exact.append(v**2 + self._term(other) ** 2 == 1)
            self._apply(function, arguments[0], v)

    def _apply(self, function: Any, argument: Quotient, v: Any) -> None:
        u = self._term(argument)
        pi = self._term(self._field.convert(sp.pi)) if function in (sp.sin, sp.cos) else None
        exact = function in (sp.Abs, sp.sign)
        self._add(self.exact if exact else self.bounds, bounds.of_function(function, u, v, pi))
        for other, w, value in self._applied:
            premise = bounds.inside(function, u) & bounds.inside(other, w)
            if other is function and function in bounds.INCREASING:
                self._add(self.bounds, bounds.same_sign(premise, u - w, v - value))
            elif {function, other} == {sp.exp, sp.log}:  # each other's inverses
                self._add(self.bounds, bounds.same_sign(premise, u - value, v - w))
        self._applied.append((function, u, v))

    def _about_power(self, base: Any, exponent: Any, v: Any) -> Iterator[bounds.Fact]:
        yield from bounds.of_power(base, exponent, v)
        for b, e, value in self._powers:
            if e.eq(exponent):
                yield from bounds.same_sign((base > 0) & (b > 0), (base - b) * e, v - value)
            elif b.eq(base):
                yield from bounds.same_sign(b > 0, (b - 1) * (exponent - e), v - value)
        self._powers.append((base, exponent, v))

    def _add(self, constraints: list[Any], facts: Iterable[bounds.Fact]) -> None:
        constraints += [self._z3.Implies(premise, self._z3.And(*claims)) for premise, *claims in facts]
