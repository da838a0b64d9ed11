"""A user's own symbols and abbreviations, added to a context."""

from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from budsym.algebra.space import Range
from budsym.decide.context import Context
from budsym.decide.operators import Abbreviation
from budsym.errors import InputError, Undecided
from budsym.formula.reading.ranges import read_range
from budsym.formula.reading.scope import ELEMENTARY, Scope
from budsym.formula.tree import FormulaError


@dataclass(frozen=True)
class Declaration:
    name: str
    value: Any
    place: str


def without(context: Context, name: str, reason: str) -> Context:
    scope = context.scope
    values = {known: value for known, value in scope.values.items() if known != name}
    aliases = {alias: known for alias, known in scope.aliases.items() if name not in (alias, known)}
    return replace(context, scope=replace(scope, values=values, aliases=aliases, absent={**scope.absent, name: reason}))


def _within(inner: Range, outer: Range) -> bool:
    if inner.free_symbols or outer.free_symbols or outer.values:
        return False
    low = inner.low > outer.low or (inner.low == outer.low and outer.closed_low >= inner.closed_low)
    high = inner.high < outer.high or (inner.high == outer.high and outer.closed_high >= inner.closed_high)
    return bool(low and high)


def with_symbol(context: Context, name: str, declaration: Declaration) -> Context:
    """A range for one of our free symbols narrows it; any other declaration makes a new symbol."""
    scope, space = context.scope, context.space
    span = read_range(declaration.value, replace(scope, functions=ELEMENTARY))
    if span.free_symbols & space.definitions.keys():
        raise InputError("the ends of a range may use free symbols only")
    ours = scope.values.get(scope.aliases.get(name, name), sp.S.One)
    is_ours = ours.is_Symbol and ours in space.ranges
    if is_ours and ours.name == name and ours not in space.definitions and _within(span, space.ranges[ours]):
        return replace(context, space=space.narrowed(ours, replace(span, whole=span.whole or space.ranges[ours].whole)))
    symbol = sp.Dummy(name, **span.symbol(name).assumptions0)
    hidden = context.hidden | ({symbol: ours} if is_ours else {})
    return replace(context, scope=_named(context, name, symbol), space=space.narrowed(symbol, span), hidden=hidden)


def _named(context: Context, name: str, value: sp.Basic) -> Scope:
    """The scope with the user's name. An abbreviation of ours that it hides is written out wherever we use it."""
    scope, space = context.scope, context.space
    ours = scope.values.get(name)
    if ours is not None and ours.is_Symbol and ours in space.definitions and ours not in space.ranges:
        written_out = {ours: space.definitions[ours]}
        scope = replace(scope, values={known: item.xreplace(written_out) for known, item in scope.values.items()})
    return scope.with_values({name: value})


def with_abbreviation(context: Context, name: str, declaration: Declaration) -> Context:
    text, generic = str(declaration.value), name.endswith("_a")
    try:
        trees = context.scope.read(text)
        if len(trees) != (context.scope.arms if generic else 1):
            raise FormulaError("an abbreviation is one expression; its name ends in _a if, and only if, it uses arm a")
        for arm, tree in enumerate(trees):
            builder = context.builder()
            value = builder.build(tree)
            if builder.remainders:
                raise FormulaError("an order term belongs in the statement, not in an abbreviation")
            own_name = f"{name[:-1]}{arm}" if generic else name
            abbreviations = context.abbreviations | {own_name: Abbreviation(tree, builder.caveats())}
            context = replace(context, scope=_named(context, own_name, value), abbreviations=abbreviations)
    except FormulaError as error:
        raise error.pointing(text) from None
    except Undecided as error:
        raise InputError(str(error)) from None
    return context
