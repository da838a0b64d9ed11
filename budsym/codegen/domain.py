"""The conditions under which generated code gives a number."""

from collections.abc import Sequence

import sympy as sp

from budsym.algebra.space import Range
from budsym.codegen.stable import distance, numeric_tree
from budsym.language.arrays import compute
from budsym.language.terms import Apply, Number, Symbol, Term, call, relation
from budsym.trials.model.family import Family
from budsym.trials.model.scenario import LARGEST_VARIANCE, SMALLEST_VARIANCE

_ZERO = Number(0)


def between(value: Term, low: Term, high: Term, signs: str = "> <") -> Term:
    above, below = signs.split()
    return Apply("all", (relation(value, low, above), relation(value, high, below)))


def as_between(condition: Term) -> tuple[Term, Term, Term, str, str] | None:
    """The value, the ends and the signs of a condition that `between` made."""
    if condition.kind != "all":
        return None
    above, below = condition.args
    return above.args[0], above.args[1], below.args[1], above.value, below.value


def needed(conditions: Sequence[Term]) -> tuple[Term, ...]:
    """Without those that always hold, or that a usable variance implies."""
    bounded = (bounds[0] for bounds in map(as_between, conditions) if bounds)
    implied = {between(value, _ZERO, Symbol("oo")) for value in bounded if usable_variance(value) in conditions}
    return tuple(
        each for each in dict.fromkeys(conditions) if each not in implied and (each.names() or not compute(each, {}))
    )


def in_range(symbol: sp.Symbol, span: Range) -> list[Term]:
    value = Symbol(symbol.name)
    if span.values:
        return [Apply("any", tuple(relation(value, numeric_tree(member)) for member in span.values))]
    signs = f"{'>=' if span.closed_low else '>'} {'<=' if span.closed_high else '<'}"
    whole = [relation(call("floor", value), value)] if span.whole else []
    return [between(value, numeric_tree(span.low), numeric_tree(span.high), signs), *whole]


def usable_variance(variance: Term) -> Term:
    return between(variance, Number(SMALLEST_VARIANCE), Number(LARGEST_VARIANCE))


def in_mean_domain(outcome: Family, mean: sp.Symbol, variance: Term) -> list[Term]:
    """A positive variance settles it, except where V is constant or is positive on two half-lines."""
    conditions, morris = [usable_variance(variance)], outcome.morris
    if outcome.density or (morris and morris.kind == "normal"):
        conditions += in_range(mean, outcome.mean_domain)
    elif morris is None:
        conditions.append(_on_the_chosen_half_line(outcome, mean))
    elif morris.kind in ("gamma", "negative-binomial"):
        conditions.append(relation(distance(mean, morris.shift), _ZERO, ">" if morris.rising else "<"))
    return conditions


def _on_the_chosen_half_line(outcome: Family, mean: sp.Symbol) -> Term:
    v0, v1, v2 = outcome.coefficients
    side = ">" if outcome.upper else "<"
    options = ((v2, "<="), (v1**2 - 4 * v0 * v2, "<"), (v1 + 2 * v2 * mean, side))
    return Apply("any", tuple(relation(numeric_tree(value), _ZERO, sign) for value, sign in options))


def is_a_family(outcome: Family) -> list[Term]:
    """With v_2 < 0, the size −1/v_2 must be whole, to within rounding."""
    if outcome.density or (outcome.morris and outcome.morris.kind != "binomial"):
        return []
    v2 = outcome.coefficients[2]
    if v2.is_number or dict(outcome.parameters).get(-1 / v2, Range()).whole:
        return []
    size = numeric_tree(-1 / v2)
    nearest = call("floor", Apply("add", (size, Number(0.5))))
    error = call("abs", Apply("add", (Apply("mul", (nearest, numeric_tree(v2))), Number(1))))
    return [Apply("any", (relation(numeric_tree(v2), _ZERO, ">="), relation(error, Number(1e-14), "<")))]
