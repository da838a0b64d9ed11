"""The scope and the space in which a claim is read and decided."""

from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.space import Point, Range, Space
from budsym.derive.driver import derive_model
from budsym.errors import InputError, Undecided, located, suggestion
from budsym.formula.build import describe_range, read_number, read_range
from budsym.formula.scope import ELEMENTARY, Scope, read_name
from budsym.formula.tree import FormulaError, Node
from budsym.verify.calculus import Abbreviation, ClaimBuilder
from budsym.verify.claims import Declaration, Pairs, Setting
from budsym.verify.names import derivation_scope

_RESERVED = ("Gamma", "Sigma", "oo")


@dataclass(frozen=True)
class Context:
    scope: Scope
    space: Space
    abbreviations: dict[str, Abbreviation]
    hidden: dict[sp.Symbol, sp.Symbol]  # the user's symbols that took the name of one of ours

    def builder(self) -> ClaimBuilder:
        return ClaimBuilder(self.scope, self.space, self.abbreviations)

    def names_behind(self, tree: Node) -> set[str]:
        """The tree's names, and those in the abbreviations that it uses."""
        names = tree.names()
        for name, abbreviation in reversed(self.abbreviations.items()):
            names |= abbreviation.tree.names() if name in names else set()
        return names

    def point(self, pairs: Pairs) -> Point:
        """Admissible numbers for some free symbols."""
        space, point = self.space, {}
        for text, value in pairs:
            name = read_name(text)
            symbol = self.scope.values.get(self.scope.aliases.get(name, name))
            if symbol is None or symbol.is_Matrix or symbol not in space.ranges or symbol in space.definitions:
                free = [symbol.name for symbol in space.ranges if symbol not in space.definitions]
                raise InputError(f"{name} is not a free symbol{'' if symbol is not None else suggestion(name, free)}")
            point[symbol] = read_number(value)
            if not point[symbol].is_Rational:
                raise InputError(f"{name} needs a whole number, a decimal or a fraction")
        for symbol, value in point.items():
            span = space.ranges[symbol].at(point)
            if span.free_symbols:
                raise InputError(f"the range of {symbol} is {describe_range(span)}, so give its ends too")
            if not span.holds(value):
                raise InputError(f"{symbol} = {value} is outside its range, {describe_range(span)}")
        facts = [fact for fact in space.positive if point and point.keys() >= set(space.free([fact]))]
        if not space.admits(point) or any(certain_sign(evaluate(fact, space, point)) != 1 for fact in facts):
            raise InputError("no trial has these values")
        return point


@lru_cache(maxsize=32)
def context_of(setting: Setting) -> Context:
    derivation = derive_model(setting.model)
    scope = replace(derivation_scope(derivation), macros=dict(setting.macros))
    context = Context(scope, derivation._space, {}, {})
    declared: set[str] = set()
    for declarations, declare in ((setting.symbols, _with_symbol), (setting.abbreviations, _with_abbreviation)):
        for declaration in declarations:
            with located(f"{declaration.place}, {declaration.name}"):
                name = read_name(declaration.name)
                if name in declared or name in _RESERVED:
                    raise InputError(f"the name {name} is already taken")
                declared.add(name)
                try:
                    context = declare(context, name, declaration)
                except InputError as error:
                    if not setting.own_model:
                        raise
                    context = _without(context, name, f"{name} cannot be used with this claim's model: {error}")
    return context


def _without(context: Context, name: str, reason: str) -> Context:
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


def _with_symbol(context: Context, name: str, declaration: Declaration) -> Context:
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
    return Context(_named(context, name, symbol), space.narrowed(symbol, span), context.abbreviations, hidden)


def _named(context: Context, name: str, value: sp.Basic) -> Scope:
    """The scope with the user's name. An abbreviation of ours that it hides is written out wherever we use it."""
    scope, space = context.scope, context.space
    ours = scope.values.get(name)
    if ours is not None and ours.is_Symbol and ours in space.definitions and ours not in space.ranges:
        written_out = {ours: space.definitions[ours]}
        scope = replace(scope, values={known: item.xreplace(written_out) for known, item in scope.values.items()})
    return scope.with_values({name: value})


def _with_abbreviation(context: Context, name: str, declaration: Declaration) -> Context:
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
