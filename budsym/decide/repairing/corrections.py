"""The smallest change to a claim's refuted step that is proved."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import Any

import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.field import factored
from budsym.algebra.space import Point
from budsym.decide.lowering.comparisons import Comparison
from budsym.decide.lowering.context import Context
from budsym.decide.repairing.edits import edits_of
from budsym.decide.repairing.paths import Path, size, times, with_part
from budsym.decide.repairing.restating import is_reversed, shortest_form
from budsym.decide.repairing.search import first_proved
from budsym.language.elaborating.premises import Written
from budsym.language.printing.layout import summed, to_term
from budsym.language.printing.text import to_text
from budsym.language.problem import Problem
from budsym.language.terms import Number, Symbol, Term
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


def corrected(
    problem: Problem, step: Term, equation: Comparison | None, point: Point, context: Context, seconds: float
) -> Term | None:
    """The step with the smallest change that is proved, if one is found in that many seconds of processor time.

    `point` is the counterexample. `equation` holds the step's values, if it equates two numbers as they are written.
    """
    candidates = _candidates(step, equation, point, context)
    found = first_proved((_as_shown(each, problem, context) if each else None for each in candidates), seconds)
    if found is None:
        return None
    (correction,) = context.scope.resolve(found.goal[0])
    says_nothing = correction.args[0] == correction.args[1] and size(correction) <= 2 * _TOO_SHORT_TO_MISCOPY
    return None if says_nothing else correction


def _as_shown(candidate: Term, problem: Problem, context: Context) -> Problem | None:
    """The problem whose goal is the candidate's text, read back: what is proved must be what a reader is shown."""
    with suppress(InputError):
        return replace(problem, goal=(Written(to_text(candidate), "").read(context.scope)[0],))
    return None


def _candidates(step: Term, equation: Comparison | None, point: Point, context: Context) -> Iterator[Term | None]:
    """The step with another relation sign, then with each small edit, and then with one part solved for.

    None stands for work that gave no candidate, so that the search can look at the clock.
    """
    yield from (step.replace(value=sign) for sign in _OTHER_RELATIONS.get(step.value, ()))
    if step.value not in ("=", "~", "->", "∝"):
        return
    faulty = 0 if equation and is_reversed(equation, context) else 1
    side, other = step.args[faulty], step.args[1 - faulty]
    if equation and isinstance(side, Number):
        return  # the other side's value is all there is to say
    # A quantity's own name is no formula for it.
    barred = {other.value} - side.names() if isinstance(other, Symbol) else set()
    at_point = _in_floats(point, context)
    wanted = at_point(other) if equation else math.nan
    for edited in _edited(side, step, barred, context):
        is_near = math.isnan(wanted) or math.isclose(at_point(edited), wanted, rel_tol=1e-7, abs_tol=1e-13)
        yield with_part(step, (faulty,), edited) if is_near else None
    if not equation:
        return
    solved = []
    for found in _with_one_part_solved(side, (equation.right, equation.left)[faulty].value, context):
        if found and not barred & found[1].names():
            solved.append(found)
        yield None
    for _, changed in sorted(solved, key=lambda pair: (pair[0], size(pair[1]))):
        yield with_part(step, (faulty,), changed)


def _edited(side: Term, step: Term, barred: set[str], context: Context) -> Iterator[Term]:
    """The side with each edit of the catalogue, drawing on any name that is a number and is not barred."""
    values = context.scope.values
    unusable = barred | {name for name, value in values.items() if value.is_Matrix}
    in_use = [Symbol(name) for name in sorted(step.names() - unusable)]
    known = dict.fromkeys(name for name in values if name not in unusable)
    return (edit.applied_to(side) for edit in edits_of(side, in_use, known))


def _in_floats(point: Point, context: Context) -> Callable[[Term], float]:
    """A function for a term's rough value at the counterexample, or NaN. It rules out nearly every candidate."""

    @cache
    def value(term: Term) -> float:
        with suppress(InputError, Undecided, ArithmeticError, ValueError):
            if term.kind in _ARITHMETIC:
                return _ARITHMETIC[term.kind](*map(value, term.args))
            exact = context.builder().scalar(context.scope.resolve(term)[0])
            if point.keys() >= set(context.space.free([exact])):
                return float(evaluate(exact, context.space, point))
        return math.nan

    return value


def _with_one_part_solved(side: Term, target: sp.Expr, context: Context) -> Iterator[tuple[int, Term] | None]:
    """The side with one term or factor changed so that it equals the target, and the size of the new part.

    Any part can be made to absorb the error. The faulty one is that which stays short, and the others give None.
    """
    space, scalar = context.space, context.builder().scalar
    with suppress(InputError, Undecided):
        gap, rewritten = shortest_form(target - scalar(side), space), shortest_form(target, space)
        if not gap:
            return
        longest = _SMALL_TERM if rewritten is None else min(_SMALL_TERM, size(to_term(rewritten)))
        unfamiliar = {symbol.name for symbol in space.definitions if context.theory.is_shorthand(symbol)} - side.names()

        def if_short(value: sp.Expr, path: Path, placed: Callable[[Term], Term]) -> tuple[int, Term] | None:
            form = factored(space.unfold(value, lambda symbol: symbol.name in unfamiliar), space)
            new = to_term(form)
            changed = with_part(side, path, placed(new))
            is_neat = form != 0 and size(new) <= longest and _fractions_below(changed) <= _fractions_below(side)
            return (size(new), changed) if is_neat else None

        if scalar(side) != 0:
            yield if_short(target / scalar(side), (), partial(times, term=side))
        for path, part, own, lack in islice(_lacks(side, gap, scalar), _MOST_PARTS):
            if path:
                yield if_short(own + lack, path, lambda new: new)
            if (part.kind == "add" or not path) and own != 0:
                yield if_short(lack, path, partial(summed, part))


def _fractions_below(term: Term) -> int:
    """How many fractions stand in a denominator."""
    return sum(part.kind == "div" for each in term.walk() if each.kind == "div" for part in each.args[1].walk())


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
