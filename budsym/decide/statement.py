"""One statement to its verdict: read it, decide each link of each step, and explain the first that fails."""

from dataclasses import dataclass
from typing import NamedTuple

from budsym.algebra.space import Point
from budsym.decide.context import Context
from budsym.decide.corrections import correction, difference_and_ratio, shorthand
from budsym.decide.domain import describe_domain
from budsym.decide.hints import hints
from budsym.decide.links import Link, links_of
from budsym.decide.outcome import Outcome, decide
from budsym.decide.second_opinion import misprint, veto
from budsym.errors import Undecided
from budsym.formula.printing.layout import to_tree
from budsym.formula.tree import FormulaError, Node, relation

_GRAVEST_FIRST = ("refuted", "undecided", "supported", "proved")


class Decided(NamedTuple):
    link: Link | None  # None if its sides could not be worked out
    outcome: Outcome

    @property
    def rank(self) -> int:
        return _GRAVEST_FIRST.index(self.outcome.verdict)


@dataclass(frozen=True)
class Step:
    """One relation of a chain."""

    tree: Node
    links: tuple[Decided, ...]

    @property
    def worst(self) -> Decided:
        return min(self.links, key=lambda decided: decided.rank)


@dataclass(frozen=True)
class Decision:
    context: Context
    steps: tuple[Step, ...]

    @property
    def worst(self) -> Step:
        """The first step with the gravest verdict, which is the statement's."""
        return min(self.steps, key=lambda step: step.worst.rank)

    @property
    def assumptions(self) -> tuple[str, ...]:
        links = [decided for step in self.steps for decided in step.links]
        sides = [side.value for link, _ in links if link for side in (link.left, link.right)]
        stated = [text for _, outcome in links for text in outcome.assumptions]
        return tuple(dict.fromkeys([*describe_domain(sides, self.context.space), *stated]))


def read_statement(text: str, context: Context) -> tuple[Node, ...]:
    trees = tuple(context.scope.read(text))
    for tree in trees:
        if tree.kind != "chain":
            raise FormulaError("this is an expression, and a claim needs a relation such as =", tree.at)
    return trees


def decide_statement(trees: tuple[Node, ...], context: Context, example: Point, audited: bool = True) -> Decision:
    """`example` holds values to try first as a counterexample. Only tests of the prover do without the audit."""
    for tree in trees if audited else ():
        if fault := misprint(tree, context):
            return Decision(context, (Step(tree, (Decided(None, fault),)),))
    steps = (
        _decide_step(relation(left, right, sign), context, example, audited)
        for tree in trees
        for left, sign, right in zip(tree.args, tree.value.split(), tree.args[1:], strict=False)
    )
    return Decision(context, tuple(steps))


def _decide_step(tree: Node, context: Context, example: Point, audited: bool) -> Step:
    try:
        links = links_of(tree.args[0], tree.value, tree.args[1], context)
    except Undecided as reason:
        return Step(tree, (Decided(None, Outcome("undecided", str(reason))),))
    decided = [(link, decide(link, context.space, example)) for link in links]
    if audited and (fault := veto(tree, decided, context)):
        decided = [(link, fault) for link in links]
    return Step(tree, tuple(Decided(*pair) for pair in decided))


def explain(decision: Decision) -> tuple[dict[str, tuple[Node, ...]], tuple[str, ...]]:
    """For a refuted statement: its correction, difference, ratio and their shorthand, each by name; and hints."""
    context, space = decision.context, decision.context.space
    refuted = [(link, outcome) for link, outcome in decision.worst.links if link and outcome.verdict == "refuted"]
    link, outcome = refuted[0]
    assert outcome.witness is not None
    difference, ratio = difference_and_ratio(link, space)
    trees: dict[str, tuple[Node, ...]] = {
        key: (to_tree(value),) for key, value in (("difference", difference), ("ratio", ratio)) if value is not None
    }
    causes = hints(link, outcome.witness.point, context, space, difference, ratio) if len(refuted) == 1 else []
    trees["correction"] = tuple(filter(None, (correction(*pair, context, space) for pair in refuted)))
    trees["where"] = shorthand((tree for group in trees.values() for tree in group), context)
    return trees, tuple(causes)
