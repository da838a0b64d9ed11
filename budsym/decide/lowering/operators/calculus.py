"""The operators diff, subs, limit and integrate: each builds its body in a local variable, and works out the result."""

from dataclasses import replace
from typing import Any

import sympy as sp

from budsym.algebra.cases import EndsNeeded
from budsym.algebra.field import known_sign
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import POSITIVE, REAL, Range
from budsym.decide.lowering.operators.bindings import Binding, LocalBuilder, Operator
from budsym.decide.lowering.operators.differentiation import differentiate
from budsym.decide.lowering.operators.integrals import integral
from budsym.decide.lowering.operators.limits import limit
from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATIONS
from budsym.language.terms import Bind, Term
from budsym.support.errors import Undecided

_MAX_DERIVATIVE = 10


def _diff(builder: LocalBuilder, term: Bind) -> Any:
    """The value of diff(f, x) or diff(f, x, order). A matrix is differentiated entry by entry."""
    order = builder.scalar(term.ends[0]) if term.ends else sp.S.One
    if not (order.is_Integer and 1 <= order <= _MAX_DERIVATIVE):
        raise FormulaError(f"the order of a derivative is a whole number from 1 to {_MAX_DERIVATIVE}", term.at)
    declared, here = builder.declared_range(term.variable), builder.scalar(term.variable)
    span = builder.space.ranges.get(here, declared)
    around = Range(span.low, span.high, span.closed_low, span.closed_high)
    known = set(builder.space.ranges)
    try:
        body, binding = builder.build_inside(term.body, [(term.variable, around)], moves=False)
    except SignNeeded as needed:  # a case of the local variable is a case of the symbol
        raise SignNeeded(needed.expression.xreplace(_renaming(needed.expression.free_symbols - known, here))) from None
    except EndsNeeded as needed:
        raise EndsNeeded([_renaming({symbol} - known, here).get(symbol, symbol) for symbol in needed.symbols]) from None
    (x,) = binding.variables

    def slope(entry: sp.Expr) -> sp.Expr:
        value, conditions = differentiate(entry, x, int(order), binding.space)
        binding.needs += conditions
        return value

    return _substituted(builder, body.applyfunc(slope) if body.is_Matrix else slope(body), binding, [here], term)


def _subs(builder: LocalBuilder, term: Bind) -> Any:
    """The value of subs(f, x, value, ...), which replaces all of its variables at once."""
    names, values = term.args[1::2], [builder.scalar(value) for value in term.args[2::2]]
    averaged = any(part.kind == "call" and part.value in EXPECTATIONS for part in builder.parts_behind(term.body))
    if averaged and any(map(builder.random_in, term.args[2::2])):
        raise FormulaError("a random value put into an expectation may be averaged over or not; write it out", term.at)
    spans = [_range_around(builder, name, value) for name, value in zip(names, values, strict=True)]
    body, binding = builder.build_inside(term.body, list(zip(names, spans, strict=True)))
    return _substituted(builder, body, binding, values, term)


def _range_around(builder: LocalBuilder, name: Term, value: sp.Expr) -> Range:
    """An open interval that is proved to hold the value: the name's own, the positive numbers, or the line."""
    for span in (builder.declared_range(name).interior(), POSITIVE):
        margins = [value - span.low, span.high - value]
        if all(margin is sp.oo or _is_positive(builder, margin) for margin in margins):
            return span
    return REAL


def _is_positive(builder: LocalBuilder, value: sp.Expr) -> bool:
    """Whether the value is proved to be positive, at the closed ends of ranges too."""
    return all(known_sign(value, case) == 1 for case in builder.space.cases(builder.space.free([value])))


def _substituted(builder: LocalBuilder, body: Any, binding: Binding, values: list[sp.Expr], term: Term) -> Any:
    """The body with values for the binding's variables. Its conditions are required at those values."""
    changes = dict(zip(binding.variables, values, strict=True))
    for condition in (condition.at(changes) for condition in binding.needs):
        if condition.expression.is_Rational and not condition.allows(sp.sign(condition.expression)):
            cause = "divides by zero" if condition.is_divisor else "is outside its range, or at a kink,"
            raise FormulaError(f"the formula {cause} at this value", term.at)
        builder.require(condition)
    return body.xreplace(changes)


def _limit(builder: LocalBuilder, term: Bind) -> sp.Expr:
    """The value of limit(f, x, point), from both sides unless a last argument of 1 or -1 chooses one."""
    point, *side = (builder.scalar(argument) for argument in term.ends)
    if side and side[0] not in (1, -1):
        raise FormulaError("the side of a limit is 1, from above, or -1, from below", term.at)
    span = builder.declared_range(term.variable).interior()
    span = POSITIVE if point is sp.oo and span == REAL else span
    sums = (part for part in term.body.walk() if isinstance(part, Bind) and part.value in ("sum", "product"))
    if point is sp.oo and any(part.ends[1:] == (term.variable,) for part in sums):  # it counts terms
        span = replace(span, whole=True)
    body, binding = builder.scalar_inside(term, span)
    if moving := builder.moving_with(binding, body):
        raise Undecided(f"the range of {moving[0].name} moves with {term.variable.value}, so it cannot stay fixed")
    sides = [int(side[0])] if side else [1, -1]
    value, notes = limit(body, binding.needs, binding.variables[0], point, sides, binding.space)
    builder.assumptions += notes
    return value


def _integrate(builder: LocalBuilder, term: Bind) -> sp.Expr:
    """The value of integrate(f, x, from, to)."""
    low, high = (builder.scalar(end) for end in term.ends)
    in_order = low is -sp.oo or high is sp.oo or _is_positive(builder, high - low)
    body, binding = builder.scalar_inside(term, Range(low, high) if in_order and low != high else REAL)
    return integral(body, binding.needs, binding.variables[0], low, high, binding.space)


def _renaming(unknown: set[sp.Symbol], symbol: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    """The substitution that puts the outer symbol back for the local variable of the same name."""
    if unknown and not symbol.is_Symbol:
        raise Undecided("what is differentiated has no one formula here")
    return {local: symbol for local in unknown if local.name == symbol.name}


OPERATORS = (
    Operator("diff", "diff(f, x) or diff(f, x, order)", (2, 3), _diff),
    Operator("subs", "subs(f, x, value, ...)", range(3, 40, 2), _subs),
    Operator("limit", "limit(f, x, point), or with 1 or -1 last for one side", (3, 4), _limit),
    Operator("integrate", "integrate(f, x, from, to)", (4,), _integrate),
)
