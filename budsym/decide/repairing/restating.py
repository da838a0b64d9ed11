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
from budsym.language import letters
from budsym.language.operators import ORDER_TERMS
from budsym.language.printing.layout import show, summed, to_term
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
    term = side.term.args[0] if side.term.kind == "index" or squared_name(side.term) else side.term
    value = context.scope.values.get(term.value) if term.kind == "name" else None
    if value is None or term.value in context.abbreviations:
        return False
    return not value.is_Symbol or value in (context.declared or context.space).definitions


def is_reversed(comparison: Comparison, context: Context) -> bool:
    """Whether the formula stands on the left, and the quantity that it is for on the right."""
    is_formula = not is_derived(comparison.left, context) and not _has_operator(comparison.left.term)
    return (
        is_formula
        and is_derived(comparison.right, context)
        and not comparison.right.term.names() & comparison.left.term.names()
    )


def _has_operator(term: Term) -> bool:
    return any(part.kind == "call" and part.value in OPERATORS for part in term.walk())


def correction(comparison: Comparison, outcome: Outcome, context: Context, space: Space) -> Term | None:
    """A true statement for a comparison that no small change mends: its left side worked out.

    There is none if that would tell no more than the side itself.
    """
    left, right = comparison.left, comparison.right
    if outcome.excesses:
        return _with_missing_terms(comparison, outcome, space)
    if comparison.relation not in ("=", "~="):
        return None
    if comparison.relation == "=" and is_reversed(comparison, context):
        left, right = right, left
    value = left.value
    wants_digits = not value.is_Rational or (right.term.kind == "number" and "." in right.term.value)
    if not space.free([value]) and wants_digits and not left.is_infinite:
        digits = digits_of(value, space, {})
        printed = Apply("neg", (Number(digits[1:]),)) if digits[0] == "-" else Number(digits)
        return None if digits == "undefined" or "±" in digits else relation(left.term, printed, "~=")
    if is_derived(left, context):
        own = {
            symbol: space.definitions[symbol]
            for symbol in value.free_symbols
            if symbol.name in left.term.names() and symbol in space.definitions
        }
        return relation(left.term, to_term(value.xreplace(own)))
    if left.term.kind == "name" and (remainder := _remainder(comparison, context, space)):
        return relation(left.term, summed(right.term, remainder))
    if not _has_operator(left.term) and space.free([value]):
        return None
    form = shortest_form(value, space)
    return None if form is None or show(form) == to_text(left.term) else relation(left.term, to_term(form))


def shorthand(terms: Iterable[Term], context: Context) -> tuple[Term, ...]:
    """The definitions of the shorthand in these terms."""
    pending, found = {name for term in terms for name in term.names()}, []
    for symbol, value in reversed(list(context.space.definitions.items())):
        if symbol.name in pending and context.theory.is_shorthand(symbol):
            found.append(relation(to_term(symbol), to_term(value)))
            pending |= found[-1].names()
    return tuple(found)


def _remainder(comparison: Comparison, context: Context, space: Space) -> Term | None:
    """The order term that would make the comparison true, if its sides meet as t grows."""
    t, gap = context.scope.values.get(letters.TRIAL_TIME), comparison.left.value - comparison.right.value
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
    return call("O", to_term(t ** max(filter(None, orders))))


def _power_of(rate: sp.Expr, time: sp.Symbol) -> sp.Expr | None:
    """The p of a rate t^p; None for any other rate."""
    coefficient, power = rate.as_coeff_exponent(time)
    return power if coefficient == 1 and power.is_Rational else None


def _with_missing_terms(comparison: Comparison, outcome: Outcome, space: Space) -> Term | None:
    """A false expansion with its first missing term added, in each case, and a remainder of the next order."""
    assert comparison.time is not None
    powers = [_power_of(excess.rate, comparison.time) for excess in outcome.excesses]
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
        missing += weight * excess.difference if excess.rate == comparison.time**-order else 0
    if comparison.left.remainders or not order.is_Integer or len(show(missing)) > _MAX_SHOWN:
        return None
    remainder = call("O", to_term(comparison.time ** -(order + 1)))
    kept = comparison.right.term.args if comparison.right.term.kind == "add" else (comparison.right.term,)
    kept = tuple(term for term in kept if term.value not in ORDER_TERMS)
    return relation(comparison.left.term, summed(*kept, missing * comparison.time**-order, remainder))


def difference_and_ratio(comparison: Comparison, space: Space) -> tuple[sp.Expr | None, sp.Expr | None]:
    """The left side less the right; and the left over the right, if that is the simpler. Either may be None."""
    left, right = comparison.left.value, comparison.right.value
    if (
        comparison.time
        or comparison.relation == "~="
        or comparison.left.is_infinite
        or comparison.right.is_infinite
        or not space.free([left, right])
    ):
        return None, None
    difference = shortest_form(left - right, space)
    ratio = shortest_form(left / right, space) if left != 0 and right != 0 else None
    simpler = ratio is not None and (difference is None or len(show(ratio)) < len(show(difference)))
    return difference, ratio if simpler else None
