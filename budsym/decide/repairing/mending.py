"""The smallest change to a refuted step that is proved. The search is untrusted: each candidate is decided afresh."""

import math
import operator
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import Any

import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.field import factored
from budsym.algebra.space import Point
from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.lowering.context import Context
from budsym.decide.repairing.corrections import is_reversed, shortest_form
from budsym.decide.repairing.edits import Path, edited, size, times, with_part
from budsym.language.printing.layout import summed, to_tree
from budsym.language.printing.text import to_text
from budsym.language.terms import Term
from budsym.support.errors import InputError, Undecided

_MOST_PARTS = 16
_SMALL_TERM = 8  # names and numbers
_TOO_SHORT_TO_MISCOPY = 3
_OTHER_RELATIONS = {"<": ("<=", ">", ">="), ">": (">=", "<", "<="), "<=": (">=",), ">=": ("<=",)}
_ARITHMETIC: dict[str, Any] = {
    "add": lambda *terms: math.fsum(terms),
    "mul": lambda *factors: math.prod(factors),
    "neg": operator.neg,
    "div": operator.truediv,
    "pow": math.pow,
}


def mended(
    step: Term,
    link: Comparison | None,
    point: Point,
    context: Context,
    is_proved: Callable[[Term], bool],
    seconds: float,
) -> Term | None:
    """`link` is given if the step equates two numbers as written. `seconds` of processor time end the search."""
    deadline = time.process_time() + seconds
    for candidate in _candidates(step, link, point, context):
        with suppress(InputError, Undecided):
            if candidate and is_proved(candidate):
                is_empty = candidate.args[0] == candidate.args[1] and size(candidate) <= 2 * _TOO_SHORT_TO_MISCOPY
                return None if is_empty else candidate
        if time.process_time() > deadline:
            break
    return None


def _candidates(step: Term, link: Comparison | None, point: Point, context: Context) -> Iterator[Term | None]:
    """None stands for work that gave no candidate, so that the caller can look at the clock."""
    yield from (step.replace(value=sign) for sign in _OTHER_RELATIONS.get(step.value, ()))
    if step.value not in ("=", "~", "->", "∝"):
        return
    faulty = 0 if link and is_reversed(link, context) else 1
    side, other = step.args[faulty], step.args[1 - faulty]
    if link and side.kind == "number":
        return  # the other side's value is all there is to say
    matrices = {text for text, value in context.scope.values.items() if value.is_Matrix}
    known = [text for text in (*context.scope.values, *context.abbreviations) if text not in matrices]
    sought = {other.value} - side.names() if other.kind == "name" else set()  # its own name is no formula for it
    at_point = _in_floats(point, context)
    wanted = at_point(other) if link else math.nan
    for tree in edited(side, step.names() - matrices - sought, [text for text in known if text not in sought]):
        is_near = math.isnan(wanted) or math.isclose(at_point(tree), wanted, rel_tol=1e-7, abs_tol=1e-13)
        yield with_part(step, (faulty,), tree) if is_near else None
    solved = []
    for found in _with_one_part_solved(side, (link.right, link.left)[faulty].value, context) if link else ():
        solved += [found] if found and not sought & found[1].names() else []
        yield None
    for _, tree in sorted(solved, key=lambda pair: (pair[0], size(pair[1]))):
        yield with_part(step, (faulty,), tree)


def _in_floats(point: Point, context: Context) -> Callable[[Term], float]:
    """A tree's rough value at the counterexample, which rules out nearly every candidate. NaN if it has none."""

    @cache
    def value(tree: Term) -> float:
        with suppress(InputError, Undecided, ArithmeticError, ValueError):
            if tree.kind in _ARITHMETIC:
                return _ARITHMETIC[tree.kind](*map(value, tree.args))
            exact = context.builder().scalar(context.scope.read(to_text(tree))[0])
            if point.keys() >= set(context.space.free([exact])):
                return float(evaluate(exact, context.space, point))
        return math.nan

    return value


def _with_one_part_solved(side: Term, target: sp.Expr, context: Context) -> Iterator[tuple[int, Term] | None]:
    """Any term or factor can be made to absorb the error. The faulty one is that which stays short."""
    space, scalar = context.space, context.builder().scalar
    with suppress(InputError, Undecided):
        gap, rewritten = shortest_form(target - scalar(side), space), shortest_form(target, space)
        longest = _SMALL_TERM if rewritten is None else min(_SMALL_TERM, size(to_tree(rewritten)))

        foreign = {symbol.name for symbol in space.definitions if context.theory.is_shorthand(symbol)} - side.names()

        def if_short(value: sp.Expr, path: Path, placed: Callable[[Term], Term]) -> tuple[int, Term] | None:
            form = factored(space.unfold(value, lambda symbol: symbol.name in foreign), space)
            new = to_tree(form)
            tree = with_part(side, path, placed(new))
            is_neat = form != 0 and size(new) <= longest and _fractions_below(tree) <= _fractions_below(side)
            return (size(new), tree) if is_neat else None

        if gap and scalar(side) != 0:
            yield if_short(target / scalar(side), (), partial(times, tree=side))
        for path, part, own, lack in islice(_lacks(side, gap, scalar), _MOST_PARTS) if gap else ():
            if path:
                yield if_short(own + lack, path, lambda new: new)
            if (part.kind == "add" or not path) and own != 0:
                yield if_short(lack, path, partial(summed, part))


def _fractions_below(tree: Term) -> int:
    """How many fractions stand in a denominator."""
    return sum(part.kind == "div" for node in tree.walk() if node.kind == "div" for part in node.args[1].walk())


def _lacks(
    side: Term, gap: sp.Expr, scalar: Callable[[Term], sp.Expr]
) -> Iterator[tuple[Path, Term, sp.Expr, sp.Expr]]:
    """From the outside in, each term or factor with its value, and what it lacks for the side to be right."""
    pending: list[tuple[Path, Term, sp.Expr, sp.Expr]] = [((), side, scalar(side), gap)]
    for path, part, own, lack in pending:
        yield path, part, own, lack
        values = list(map(scalar, part.args)) if part.kind in ("add", "mul", "neg", "div") else []
        for place, value in enumerate(values):
            others = sp.Mul(*values[:place], *values[place + 1 :])
            if part.kind == "div":
                inner = others / (own + lack) - value if place else lack * others
            else:
                inner = lack / others if part.kind == "mul" else -lack if part.kind == "neg" else lack
            if not inner.has(sp.zoo, sp.nan):
                pending.append(((*path, place), part.args[place], value, inner))
