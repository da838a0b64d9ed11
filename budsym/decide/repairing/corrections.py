"""A true statement to put in place of a refuted one, and how its sides differ."""

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp

from budsym.algebra.cases import by_cases
from budsym.algebra.field import factored
from budsym.algebra.series import Expander, TooShallow, expanding
from budsym.algebra.space import REAL, Space
from budsym.decide.lowering.comparisons import Comparison, Operand
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.operators.table import OPERATORS
from budsym.decide.refuting.digits import digits_of
from budsym.decide.relations.outcome import Outcome
from budsym.language.operators import ORDER_TERMS
from budsym.language.printing.layout import show, summed, to_tree
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Number, Term, call, relation, squared_name
from budsym.support.errors import Undecided

_NEGLIGIBLE_ORDER = 3
_MAX_SHOWN = 160  # characters


def shortest_form(expression: sp.Expr, space: Space) -> sp.Expr | None:
    """The expression factored, at whichever depth of named quantities makes it shortest; None if all are long."""
    reached = sorted(space.reach([expression]) & space.definitions.keys(), key=str)
    slopes = {space.definitions[symbol]: symbol for symbol in reached if space.ranges.get(symbol) == REAL}
    refolded = expression.subs(slopes)
    forms = []
    with suppress(Undecided):
        forms.append(factored(refolded, space))
        for symbol in reached:
            if symbol not in space.ranges and symbol in expression.free_symbols and space.definitions[symbol] != 0:
                forms.append(factored(refolded / symbol, space) * symbol)
    for folding in space.foldings(expression):
        with suppress(Undecided):
            forms.append(factored(expression, folding))
    shortest = min(forms, key=lambda form: len(show(form)), default=None)
    return shortest if shortest is not None and len(show(shortest)) <= _MAX_SHOWN else None


def is_derived(side: Operand, context: Context) -> bool:
    """Whether the side only names a quantity that budsym works out, an entry of one, or its square."""
    tree = side.tree.args[0] if side.tree.kind == "index" or squared_name(side.tree) else side.tree
    value = context.scope.values.get(tree.value) if tree.kind == "name" else None
    if value is None or tree.value in context.abbreviations:
        return False
    return not value.is_Symbol or value in (context.declared or context.space).definitions


def is_reversed(link: Comparison, context: Context) -> bool:
    """Whether the formula stands on the left, and the quantity that it is for on the right."""
    is_formula = not is_derived(link.left, context) and not _has_operator(link.left.tree)
    return is_formula and is_derived(link.right, context) and not link.right.tree.names() & link.left.tree.names()


def _has_operator(tree: Term) -> bool:
    return any(node.kind == "call" and node.value in OPERATORS for node in tree.walk())


def correction(link: Comparison, outcome: Outcome, context: Context, space: Space) -> Term | None:
    """A true statement for a comparison that no small change mends: its left side worked out.

    There is none if that would tell no more than the side itself.
    """
    left, right = link.left, link.right
    if outcome.excesses:
        return _with_missing_terms(link, outcome, space)
    if link.relation not in ("=", "~="):
        return None
    if link.relation == "=" and is_reversed(link, context):
        left, right = right, left
    value = left.value
    wants_digits = not value.is_Rational or (right.tree.kind == "number" and "." in right.tree.value)
    if not space.free([value]) and wants_digits and not left.is_infinite:
        digits = digits_of(value, space, {})
        printed = Apply("neg", (Number(digits[1:]),)) if digits[0] == "-" else Number(digits)
        return None if digits == "undefined" or "±" in digits else relation(left.tree, printed, "~=")
    if is_derived(left, context):
        own = {
            symbol: space.definitions[symbol]
            for symbol in value.free_symbols
            if symbol.name in left.tree.names() and symbol in space.definitions
        }
        return relation(left.tree, to_tree(value.xreplace(own)))
    if left.tree.kind == "name" and (remainder := _remainder(link, context, space)):
        return relation(left.tree, summed(right.tree, remainder))
    if not _has_operator(left.tree) and space.free([value]):
        return None
    form = shortest_form(value, space)
    return None if form is None or show(form) == to_text(left.tree) else relation(left.tree, to_tree(form))


def shorthand(trees: Iterable[Term], context: Context) -> tuple[Term, ...]:
    """The definitions of the shorthand in these trees."""
    pending, found = {name for tree in trees for name in tree.names()}, []
    for symbol, value in reversed(list(context.space.definitions.items())):
        if symbol.name in pending and context.theory.is_shorthand(symbol):
            found.append(relation(to_tree(symbol), to_tree(value)))
            pending |= found[-1].names()
    return tuple(found)


def _remainder(link: Comparison, context: Context, space: Space) -> Term | None:
    """The order term that would make the link true, if its sides meet as t grows."""
    t, gap = context.scope.values.get("t"), link.left.value - link.right.value
    if t is None or t not in space.free([gap]) or space.ranges[t].high is not sp.oo:
        return None

    negligible = t**-_NEGLIGIBLE_ORDER

    def leading_rate(expander: Expander) -> sp.Expr:
        series = expander.expand(gap)
        if not series.terms and expander.exceeds(series.size, expander.expand(negligible).size):
            raise TooShallow
        return sp.S.Zero if series.size is None else expander.rates.expression(series.size, t)

    rates = [rate for _, rate in by_cases(space, lambda case: expanding(case, [gap], t, leading_rate)) if rate != 0]
    orders = [None if isinstance(rate, Undecided) else _power_of(rate, t) for rate in rates]
    if not orders or not all(order is not None and order < 0 for order in orders):
        return None
    return call("O", to_tree(t ** max(filter(None, orders))))


def _power_of(rate: sp.Expr, time: sp.Symbol) -> sp.Expr | None:
    """The p of a rate t^p; None for any other rate."""
    coefficient, power = rate.as_coeff_exponent(time)
    return power if coefficient == 1 and power.is_Rational else None


def _with_missing_terms(link: Comparison, outcome: Outcome, space: Space) -> Term | None:
    """A false expansion with its first missing term added, in each case, and a remainder of the next order."""
    assert link.time is not None
    powers = [_power_of(excess.rate, link.time) for excess in outcome.excesses]
    if None in powers or any(excess.case.positive != space.positive for excess in outcome.excesses):
        return None
    order, missing = -sp.Max(*powers), sp.S.Zero
    for excess in outcome.excesses:
        if any(span != space.ranges[symbol] for symbol, span in excess.case.ranges.items()):
            return None
        weight = sp.S.One
        for symbol in excess.case.definitions.keys() - space.definitions.keys():
            value, values = excess.case.definitions[symbol], space.ranges[symbol].values
            if not values:
                return None
            weight *= sp.Mul(*((symbol - other) / (value - other) for other in values if other != value))
        missing += weight * excess.difference if excess.rate == link.time**-order else 0
    if link.left.remainders or not order.is_Integer or len(show(missing)) > _MAX_SHOWN:
        return None
    remainder = call("O", to_tree(link.time ** -(order + 1)))
    kept = link.right.tree.args if link.right.tree.kind == "add" else (link.right.tree,)
    kept = tuple(term for term in kept if term.value not in ORDER_TERMS)
    return relation(link.left.tree, summed(*kept, missing * link.time**-order, remainder))


def difference_and_ratio(link: Comparison, space: Space) -> tuple[sp.Expr | None, sp.Expr | None]:
    """The left side less the right; and the left over the right, if that is the simpler. Either may be None."""
    left, right = link.left.value, link.right.value
    if (
        link.time
        or link.relation == "~="
        or link.left.is_infinite
        or link.right.is_infinite
        or not space.free([left, right])
    ):
        return None, None
    difference = shortest_form(left - right, space)
    ratio = shortest_form(left / right, space) if left != 0 and right != 0 else None
    simpler = ratio is not None and (difference is None or len(show(ratio)) < len(show(difference)))
    return difference, ratio if simpler else None
