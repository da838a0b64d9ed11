"""One claim from its text to its result. These calls run in a worker, so that each can be timed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from budsym.algebra.space import Point, Range, Space
from budsym.errors import InputError, Undecided, located
from budsym.formula.build import describe_range
from budsym.formula.layout import show, to_tree
from budsym.formula.scope import read_name
from budsym.formula.text import to_text
from budsym.formula.tree import FormulaError, Node, name, relation
from budsym.verify import explain
from budsym.verify.claims import Claim, Setting
from budsym.verify.context import Context, context_of
from budsym.verify.decide import Outcome, decide
from budsym.verify.links import Link, links_of, require_statement
from budsym.verify.results import Counterexample, Result

_GRAVEST_FIRST = ("refuted", "undecided", "supported", "proved")
_MAX_FACT_LENGTH = 60


@dataclass(frozen=True)
class _Step:
    tree: Node
    outcomes: list[tuple[Link | None, Outcome]]

    @property
    def worst(self) -> Outcome:
        return min((outcome for _, outcome in self.outcomes), key=lambda outcome: _GRAVEST_FIRST.index(outcome.verdict))


@contextmanager
def _placed(claim: Claim) -> Iterator[None]:
    with located(claim.place):
        try:
            yield
        except FormulaError as error:
            raise error.pointing(claim.statement) from None
        except RecursionError:
            raise InputError("the formula is nested too deeply once its abbreviations are written out") from None


def prepare(setting: Setting) -> None:
    """Derive the model and read the declarations."""
    context_of(setting)


def declarations(setting: Setting) -> tuple[tuple[Node, ...], dict[str, str]]:
    """The abbreviations, and the range of each declared symbol."""
    context = context_of(setting)
    names = [read_name(declaration.name) for declaration in setting.symbols]
    ranges = {key: describe_range(context.space.ranges[context.scope.values[key]]) for key in names}
    return tuple(relation(name(key), item.tree) for key, item in context.abbreviations.items()), ranges


def _point(claim: Claim, key: str, context: Context) -> Point:
    with located(key):
        return context.point(claim.at + (claim.example if key == "example" else ()))


def read(claim: Claim) -> Result:
    """The result before any deciding."""
    result = Result(
        claim.id,
        claim.source,
        claim.statement,
        "assumed" if claim.assumed else "undecided",
        model=str(claim.setting.model),
        at=dict(claim.at),
        expect=claim.expect or None,
        reason=claim.assumed or None,
        note=claim.note or None,
        importance=claim.importance or None,
    )
    if claim.assumed:
        return result
    context = context_of(claim.setting)
    with _placed(claim):
        trees = context.scope.read(claim.statement)
        for tree in trees:
            require_statement(tree)
        for key in ("at", "example"):
            _point(claim, key, context)
    return replace(result, trees={"read_as": tuple(trees)})


@lru_cache(maxsize=1)
def _decided(claim: Claim) -> tuple[Context, Space, list[_Step]]:
    context = context_of(claim.setting)
    with _placed(claim):
        at = _point(claim, "at", context)
        example = {symbol: value for symbol, value in _point(claim, "example", context).items() if symbol not in at}
        space, steps = context.space.fixed(at), []
        context = replace(context, space=space)
        for tree in context.scope.read(claim.statement):
            for left, sign, right in zip(tree.args, tree.value.split(), tree.args[1:], strict=False):
                outcomes: list[tuple[Link | None, Outcome]]
                try:
                    outcomes = [(link, decide(link, space, example)) for link in links_of(left, sign, right, context)]
                except Undecided as reason:
                    outcomes = [(None, Outcome("undecided", str(reason)))]
                steps.append(_Step(relation(left, right, sign), outcomes))
    return context, space, steps


def judge(claim: Claim, result: Result) -> Result:
    _, space, steps = _decided(claim)
    index, step = min(enumerate(steps, 1), key=lambda pair: _GRAVEST_FIRST.index(pair[1].worst.verdict))
    worst = step.worst
    sides = [side.value for each in steps for link, _ in each.outcomes if link for side in (link.left, link.right)]
    stated = [text for each in steps for _, outcome in each.outcomes for text in outcome.assumptions]
    result = replace(
        result,
        verdict=worst.verdict,
        reason=(f"step {index}: " if steps[1:] else "") + worst.reason if worst.reason else None,
        assumptions=tuple(dict.fromkeys([*_domain(sides, space), *stated])),
        steps=tuple(each.worst.verdict for each in steps),
    )
    if worst.witness is None:
        return result
    link = next(link for link, outcome in step.outcomes if outcome is worst)
    assert link is not None
    point = {**result.at, **{symbol.name: _exact(value) for symbol, value in worst.witness.point.items()}}
    entry = link.left.tree.kind == "index" and link.left.tree not in step.tree.args and step.tree.value == "="
    of = worst.witness.of or (f"entry ({', '.join(map(to_text, link.left.tree.args[1:]))})" if entry else "")
    return replace(
        result,
        counterexample=Counterexample(point, worst.witness.left, worst.witness.right, of),
        broken_step=index if steps[1:] else None,
        trees=result.trees | ({"broken": (step.tree,)} if steps[1:] else {}),
    )


def add_explanation(claim: Claim, result: Result) -> Result:
    """Kept apart from the verdict, which stands even if this runs out of time."""
    context, space, steps = _decided(claim)
    step = steps[(result.broken_step or 1) - 1]
    refuted = [(link, outcome) for link, outcome in step.outcomes if link and outcome.verdict == "refuted"]
    corrections = (explain.correction(link, outcome, context, space) for link, outcome in refuted)
    link, outcome = refuted[0]
    assert outcome.witness is not None
    difference, ratio = explain.difference_and_ratio(link, space)
    trees: dict[str, tuple[Node, ...]] = {
        key: (to_tree(value),) for key, value in (("difference", difference), ("ratio", ratio)) if value is not None
    }
    hints = explain.hints(link, outcome.witness.point, context, space, difference, ratio) if len(refuted) == 1 else []
    trees["correction"] = tuple(filter(None, corrections))
    trees["where"] = explain.shorthand((tree for group in trees.values() for tree in group), context.space)
    return replace(result, hints=tuple(hints), trees=result.trees | trees)


def _exact(value: sp.Rational) -> str:
    """As a decimal where a short one is exact."""
    text = f"{float(value):.12g}"
    return text if sp.Rational(text) == value else show(value)


def _domain(sides: list[sp.Expr], space: Space) -> list[str]:
    free = space.free(sides)
    facts = [show(fact) for fact in space.positive if set(space.free([fact])) <= set(free) and fact.is_Add]
    ranges = [_membership(symbol.name, space.ranges[symbol]) for symbol in free if symbol in space.ranges]
    defined = space.definitions.keys() & space.ranges.keys()
    plain = [
        fact for fact in facts if len(fact) <= _MAX_FACT_LENGTH and not any(symbol.name in fact for symbol in defined)
    ]
    return [*filter(None, ranges), *(f"{fact} > 0" for fact in plain)]


def _membership(symbol: str, span: Range) -> str:
    if span.values or span.whole or not (span.low.is_infinite or span.high.is_infinite):
        return f"{symbol} in {describe_range(span)}"
    if not span.low.is_infinite:
        return f"{symbol} {'≥' if span.closed_low else '>'} {show(span.low)}"
    return "" if span.high.is_infinite else f"{symbol} {'≤' if span.closed_high else '<'} {show(span.high)}"
