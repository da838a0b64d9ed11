"""Events, indicators and definitions by cases, as formulas in `sign`, at whose zeros an integral is cut."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp

from budsym.algebra.functions import BY_HEAD
from budsym.algebra.space import Condition
from budsym.decide.lowering.operators.bindings import DividesByZero, LocalBuilder, Operator
from budsym.decide.lowering.operators.signs import order_of, proved_sign
from budsym.language.errors import FormulaError
from budsym.language.terms import Relation, Term
from budsym.support.errors import Undecided

# 1 or 0, from the sign of left − right.
_TRUTH: dict[str, Callable[[sp.Expr], sp.Expr]] = {
    ">": lambda s: (s**2 + s) / 2,
    "<": lambda s: (s**2 - s) / 2,
    ">=": lambda s: 1 - (s**2 - s) / 2,
    "<=": lambda s: 1 - (s**2 + s) / 2,
    "=": lambda s: 1 - s**2,
    "!=": lambda s: s**2,
}


def event_value(builder: LocalBuilder, event: Term) -> sp.Expr:
    """1 where the event holds, and 0 elsewhere. In `A and B`, B needs a value only where A holds."""
    value = sp.S.One
    if event.kind == "all":
        for part in event.args:
            value = _where(builder, value, partial(event_value, builder, part))
        return value
    if not isinstance(event, Relation) or not set(event.signs) <= _TRUTH.keys():
        raise FormulaError("expected a condition with <, <=, >, >=, = or !=, such as x > 0", event.at)
    for relation, (left, right) in zip(event.signs, pairwise(map(builder.scalar, event.args)), strict=True):
        infinite = {left, right} & {sp.oo, -sp.oo}
        value *= _TRUTH[relation](sp.S(order_of(left, right, builder.space)) if infinite else sp.sign(left - right))
    return value


def _cases(builder: LocalBuilder, term: Term) -> sp.Expr:
    """The value of cases(value, condition, ..., otherwise): the first value whose condition holds."""
    total, remaining = sp.S.Zero, sp.S.One
    for branch, event in zip(term.args[::2], term.args[1::2], strict=False):
        chosen = _settled(builder, _where(builder, remaining, partial(event_value, builder, event)))
        total += _where(builder, chosen, partial(builder.scalar, branch))
        remaining = _settled(builder, remaining - chosen)
    if len(term.args) % 2:
        return total + _where(builder, remaining, partial(builder.scalar, term.args[-1]))
    builder.require(Condition(1 - remaining, ">", "not real", "some case applies"))
    return total


def _settled(builder: LocalBuilder, gate: sp.Expr) -> sp.Expr:
    """An indicator as 0 or 1, if it is proved to be that throughout the case at hand; or else as it is."""
    with suppress(Undecided):
        return sp.S(proved_sign(gate, builder.space))
    return gate


def _where(builder: LocalBuilder, gate: sp.Expr, build: Callable[[], sp.Expr]) -> sp.Expr:
    """What `build` gives where the indicator `gate` is 1, and zero where it is 0, even if it has no value there."""
    if gate in (0, 1):
        return build() if gate == 1 else sp.S.Zero
    outer, builder.conditions = builder.conditions, []
    try:
        value = build()
    except DividesByZero as zero:
        value = sp.S.Zero
        builder.conditions.append(zero.condition)
    finally:
        needs, builder.conditions = builder.conditions, outer
    if value.has(sp.oo, -sp.oo):  # no factor can switch it off, so the statement is split into cases
        return _where(builder, sp.S(proved_sign(gate, builder.space)), build)
    for need in needs:
        builder.require(replace(need, expression=gate * _defined_everywhere(need.expression, gate) + 1 - gate))
    return gate * _defined_everywhere(value, gate)


def _defined_everywhere(part: sp.Expr, gate: sp.Expr) -> sp.Expr:
    """The part, changed to have a value where the gate is 0 too. Where the gate is 1 it is as it was.

    So log(x) becomes log(gate·x + (1 − gate)/2): each root, divisor and function is sent to a point of its domain.
    """
    if not part.args:
        return part
    arguments = [_defined_everywhere(argument, gate) for argument in part.args]
    function = BY_HEAD.get(part.func)
    if part.is_Pow and not (part.base.is_positive or (part.exp.is_Integer and part.exp > 0)):
        arguments[0] = gate * arguments[0] + (1 - gate) / 2
    elif function and not all(each.expression.is_positive for each in function.domain(*part.args)):
        for place in range(function.whole_arguments, len(arguments)):
            arguments[place] = gate * arguments[place] + (1 - gate) * function.inner_point
    return part.func(*arguments)


OPERATORS = (
    Operator("indicator", "indicator(x > 0)", (1,), lambda builder, term: event_value(builder, term.args[0])),
    Operator("cases", "cases(value, condition, value, condition, ..., otherwise)", range(2, 42), _cases),
)
