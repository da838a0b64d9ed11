"""A user's own symbols and abbreviations, added to a context."""

import re
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from budsym.algebra.space import Range, Space
from budsym.decide.lowering.context import Clash, Context
from budsym.decide.lowering.operators.bindings import Abbreviation
from budsym.decide.proving.proof import find_gap
from budsym.language.elaborating.ranges import read_range
from budsym.language.elaborating.scope import ELEMENTARY, Scope
from budsym.language.errors import FormulaError
from budsym.language.terms import Term
from budsym.probability.population import Population
from budsym.support.errors import InputError, Undecided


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


def _lies_between(low: sp.Expr, high: sp.Expr, closed: tuple[bool, bool], outer: Range, space: Space) -> bool:
    margins = ((low, outer.low, closed[0] > outer.closed_low), (-high, -outer.high, closed[1] > outer.closed_high))
    return all(
        edge is -sp.oo or (end is not -sp.oo and not find_gap(end - edge, ">" if strict else ">=", space))
        for end, edge, strict in margins
    )


def _within(inner: Range, outer: Range, space: Space) -> bool:
    """Whether it is proved to lie between the other's ends."""
    if outer.values:
        few = inner.whole and (inner.high - inner.low).is_Integer and inner.high - inner.low < len(outer.values)
        members = inner.values or ([inner.low + step for step in range(inner.high - inner.low + 1)] if few else ())
        return bool(members) and set(members) <= set(outer.values)
    if inner.whole and inner.low.is_Integer and not inner.closed_low:
        inner = replace(inner, low=inner.low + 1, closed_low=True)
    return _lies_between(inner.low, inner.high, (inner.closed_low, inner.closed_high), outer, space)


def with_symbol(context: Context, name: str, declaration: Declaration) -> Context:
    """A range inside that of one of our free symbols narrows it; any other declaration makes a new symbol."""
    scope, space = context.scope, context.space
    span = read_range(declaration.value, replace(scope, functions=ELEMENTARY))
    if span.free_symbols & space.definitions.keys():
        raise InputError("the ends of a range may use free symbols only")
    ours = scope.values.get(scope.aliases.get(name, name), sp.S.One)
    free = [symbol for symbol in space.ranges if symbol not in space.definitions]
    narrows = ours in free and ours.name == name and span.free_symbols <= set(free[: free.index(ours)])
    if narrows and _within(span, space.ranges[ours], space):
        return replace(context, space=space.narrowed(ours, replace(span, whole=span.whole or space.ranges[ours].whole)))
    symbol, clashes = span.variable(name), context.clashes
    for meant in (ours, *_other_readings(name, scope)):
        if not meant.is_Matrix and meant.free_symbols:
            clashes += (Clash(symbol, meant, _unsafe_verdicts(name, span, meant, context)),)
    return replace(context, scope=_named(context, name, symbol), space=space.narrowed(symbol, span), clashes=clashes)


def _other_readings(name: str, scope: Scope) -> list[sp.Basic]:
    """Our quantities that theta1, or theta_a for each arm, may be meant as."""
    stem, _, index = name.rpartition("_")
    names = [f"{stem}_{arm}" for arm in range(scope.arms)] if index in ("a", "i", "j", "k") else []
    names.append(re.sub(r"^([A-Za-z]+)([0-9]+)$", r"\1_\2", name))
    known = (scope.aliases.get(each, each) for each in names if each != name and each not in scope.declared)
    return [scope.values[each] for each in known if each in scope.values]


def _unsafe_verdicts(name: str, span: Range, ours: sp.Expr, context: Context) -> frozenset[str]:
    """If the range was meant for our quantity, a counterexample may lie outside it, and a proof miss part of it."""
    space, is_common = context.space, context.theory.is_common_letter(name)
    if ours not in space.ranges or ours in space.definitions:
        covered = not (span.whole or span.values) and _lies_between(ours, ours, (True, True), span, space)
        return frozenset() if covered or is_common else frozenset(["refuted"])
    own = space.ranges[ours]
    covered = _within(own, span, space) and span.whole <= own.whole
    unsafe = {"refuted": not covered, "proved": not (_within(span, own, space) or (covered and is_common))}
    return frozenset(verdict for verdict, is_unsafe in unsafe.items() if is_unsafe)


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
            context = define(context, f"{name[:-1]}{arm}" if generic else name, tree)
    except FormulaError as error:
        raise error.pointing(text) from None
    return context


def define(context: Context, name: str, tree: Term) -> Context:
    tree = context.rewrite(tree)
    builder = replace(context, population=Population()).builder()  # what is random is settled only later
    try:
        value, caveats = builder.build(tree), builder.caveats()
    except Undecided:  # each use builds it again, in the case at hand
        value, caveats = sp.Dummy(name), None
    if builder.remainders:
        raise FormulaError("an order term belongs in the statement, not in an abbreviation")
    abbreviations = context.abbreviations | {name: Abbreviation(tree, caveats, context.scope, context.abbreviations)}
    return replace(context, scope=_named(context, name, value), abbreviations=abbreviations)
