"""A user's own symbols and abbreviations, added to a context."""

from dataclasses import replace

import sympy as sp

from budsym.algebra.space import Range, Space
from budsym.decide.lowering.context import Clash, Context
from budsym.decide.lowering.operators.bindings import Abbreviation
from budsym.decide.proving.proof import find_gap
from budsym.language import letters
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.elaborating.ranges import range_of
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.problem import Declaration
from budsym.language.terms import Sort, Term
from budsym.probability.population import Population
from budsym.support.errors import InputError, Undecided
from budsym.support.names import split_name, with_number_lowered


def with_declaration(context: Context, declaration: Declaration) -> Context:
    """The context with a symbol whose sort has an extent."""
    assert declaration.sort.extent is not None
    span = range_of(declaration.sort.extent, replace(context.scope, functions=ELEMENTARY))
    return with_symbol(context, declaration.name, span, declaration.sort)


def with_symbol(context: Context, name: str, span: Range, sort: Sort) -> Context:
    """The context with a new symbol. If the subject has one of this name, a range inside its own only narrows it."""
    space = context.space
    if span.free_symbols & space.definitions.keys():
        raise InputError("the ends of a range may use free symbols only")
    existing = context.scope.values.get(context.scope.aliases.get(name, name), sp.S.One)
    if _narrows(existing, name, span, space):
        narrower = replace(span, whole=span.whole or space.ranges[existing].whole)
        return replace(context, space=space.narrowed(existing, narrower))
    symbol = span.variable(name)
    clashes = tuple(
        Clash(symbol, meant, _unsafe_verdicts(name, span, meant, context))
        for meant in (existing, *_similar_quantities(name, sort, context.scope))
        if not meant.is_Matrix and meant.free_symbols
    )
    return replace(
        context,
        scope=_scope_with(context, name, symbol, sort),
        space=space.narrowed(symbol, span),
        clashes=context.clashes + clashes,
    )


def with_abbreviation(context: Context, name: str, body: Term) -> Context:
    """The context with a name that stands for a formula."""
    body = context.rewrite(body)
    builder = replace(context, population=Population()).builder()  # what is random is settled only later
    try:
        value, caveats = builder.build(body), builder.caveats()
    except Undecided:  # each use builds it again, in the case at hand
        value, caveats = sp.Dummy(name), None
    if builder.remainders:
        raise FormulaError("an order term belongs in the statement, not in an abbreviation")
    kind = "matrix" if value.is_Matrix else letters.default_sort(name).kind
    sort = Sort(kind, is_defined=True, depends_on=frozenset(context.names_behind(body)))
    abbreviations = context.abbreviations | {name: Abbreviation(body, caveats, context.scope, context.abbreviations)}
    return replace(context, scope=_scope_with(context, name, value, sort), abbreviations=abbreviations)


def _narrows(existing: sp.Basic, name: str, span: Range, space: Space) -> bool:
    """Whether the range can be given to the existing symbol: it lies inside its own, and uses only earlier symbols."""
    free = [symbol for symbol in space.ranges if symbol not in space.definitions]
    if existing not in free or existing.name != name:
        return False
    earlier = set(free[: free.index(existing)])
    return span.free_symbols <= earlier and _lies_within(span, space.ranges[existing], space)


def _lies_within(inner: Range, outer: Range, space: Space) -> bool:
    """Whether one range is proved to lie between the other's ends."""
    if outer.values:
        is_few = inner.whole and (inner.high - inner.low).is_Integer and inner.high - inner.low < len(outer.values)
        members = inner.values or ([inner.low + step for step in range(inner.high - inner.low + 1)] if is_few else ())
        return bool(members) and set(members) <= set(outer.values)
    if inner.whole and inner.low.is_Integer and not inner.closed_low:
        inner = replace(inner, low=inner.low + 1, closed_low=True)
    return _ends_lie_within(inner, outer, space)


def _ends_lie_within(inner: Range, outer: Range, space: Space) -> bool:
    def is_above(end: sp.Expr, edge: sp.Expr, strictly: bool) -> bool:
        return edge is -sp.oo or (end is not -sp.oo and not find_gap(end - edge, ">" if strictly else ">=", space))

    return is_above(inner.low, outer.low, inner.closed_low and not outer.closed_low) and is_above(
        -inner.high, -outer.high, inner.closed_high and not outer.closed_high
    )


def _similar_quantities(name: str, sort: Sort, scope: Scope) -> list[sp.Basic]:
    """The subject's quantities that the name may be meant as: theta_1 for theta1, and each arm's for theta_a."""
    parts = split_name(name)
    is_for_each_arm = parts.last == letters.ARM_INDEX or sort.kind == "sequence"
    spellings = [parts.with_last(arm) for arm in range(scope.arms)] if is_for_each_arm else []
    spellings.append(with_number_lowered(name))
    known = (scope.aliases.get(each, each) for each in spellings if each != name and each not in scope.declared)
    return [scope.values[each] for each in known if each in scope.values]


def _unsafe_verdicts(name: str, span: Range, quantity: sp.Expr, context: Context) -> frozenset[str]:
    """The verdicts that could be wrong, if the user meant this range for the subject's quantity.

    A counterexample may then lie outside the range, and a proof may miss a part of it.
    """
    space, is_common = context.space, context.theory.is_common_letter(name)
    if quantity not in space.ranges or quantity in space.definitions:
        is_interval = not (span.whole or span.values)
        is_covered = is_interval and _ends_lie_within(Range(quantity, quantity, True, True), span, space)
        return frozenset() if is_covered or is_common else frozenset(["refuted"])
    own = space.ranges[quantity]
    is_covered = _lies_within(own, span, space) and (own.whole or not span.whole)
    unsafe = set() if is_covered else {"refuted"}
    if not (_lies_within(span, own, space) or (is_covered and is_common)):
        unsafe.add("proved")
    return frozenset(unsafe)


def _scope_with(context: Context, name: str, value: sp.Basic, sort: Sort) -> Scope:
    """The scope with the user's name. A shorthand of the subject's that it hides is written out where that is used."""
    scope, space = context.scope, context.space
    hidden = scope.values.get(name)
    if hidden is not None and hidden.is_Symbol and hidden in space.definitions and hidden not in space.ranges:
        written_out = {hidden: space.definitions[hidden]}
        scope = replace(scope, values={known: item.xreplace(written_out) for known, item in scope.values.items()})
    return scope.with_values({name: value}, sort)
