"""Simple causes of a refuted equation."""

from collections.abc import Iterator

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate, is_finite
from budsym.algebra.space import Point, Space
from budsym.decide.context import Context
from budsym.decide.links import Link
from budsym.decide.proof import find_gap
from budsym.formula.printing.layout import show

_MAX_SIGN_TRIALS = 40


def hints(
    link: Link, point: Point, context: Context, space: Space, difference: sp.Expr | None, ratio: sp.Expr | None
) -> list[str]:
    """Each hint is itself proved."""
    left, right = link.left.value, link.right.value
    if link.time or link.relation != "=" or link.left.is_infinite or link.right.is_infinite:
        return []

    def holds(gap: sp.Expr, changes: Point) -> bool:
        where = space.fixed(changes)
        trial = {symbol: value for symbol, value in point.items() if symbol not in changes}
        if trial.keys() >= set(where.free([gap])):
            value = evaluate(gap, where, trial)
            if is_finite(value) and certain_sign(value):
                return False
        return find_gap(gap, "=", where, quick=True) is None

    repairs = _repairs(link, context, ratio)
    found = [next((hint for hint, gap in repairs if holds(gap, {})), "")]
    for changes in _special_cases(left - right, context, space, difference):
        if holds(left - right, changes):
            found.append(
                "it holds when " + " and ".join(f"{symbol.name} = {show(value)}" for symbol, value in changes.items())
            )
            break
    return [hint for hint in found if hint]


def _repairs(link: Link, context: Context, ratio: sp.Expr | None) -> Iterator[tuple[str, sp.Expr]]:
    """Hints, each with a gap that vanishes if it is right."""
    left, right = link.left.value, link.right.value
    yield "the sign is wrong: the sides are opposite", left + right
    if ratio is not None and ratio.is_number and ratio != 0:
        yield f"a constant factor: the left side is {show(ratio)} times the right", left - ratio * right
    yield "each side is 1 minus the other", left + right - 1
    yield from context.theory.repairs(left, right)
    sums = sorted(right.atoms(sp.Add), key=sp.default_sort_key)
    for total, term in [(each, part) for each in sums for part in each.args][:_MAX_SIGN_TRIALS]:
        flipped = total - 2 * term
        yield f"a sign: it holds with {show(flipped)} for {show(total)}", left - right.xreplace({total: flipped})


def _special_cases(gap: sp.Expr, context: Context, space: Space, difference: sp.Expr | None) -> Iterator[Point]:
    free = {symbol.name: symbol for symbol in space.free([gap])}
    for factor in sp.Mul.make_args(sp.numer(difference)) if difference is not None else ():
        base = factor.as_base_exp()[0]
        for symbol in base.free_symbols & set(free.values()) if len(base.free_symbols) == 1 else ():
            root = sp.expand(symbol - base / base.diff(symbol))
            span = space.ranges[symbol]
            if root.is_Rational and not span.free_symbols and span.holds(root):
                yield {symbol: root}
    yield from context.theory.special_cases(free, space)
