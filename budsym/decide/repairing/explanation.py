"""Why a statement is refuted: what to change, how its sides differ, and simple causes."""

from dataclasses import dataclass, field

from budsym.decide.relations.short_sequences import has_sequences
from budsym.decide.repairing.corrections import correction, difference_and_ratio, shorthand
from budsym.decide.repairing.edits import changed_part
from budsym.decide.repairing.hints import hints
from budsym.decide.repairing.mending import mended
from budsym.decide.statement import Decision, decide_step
from budsym.language.printing.layout import to_tree
from budsym.language.printing.text import to_text
from budsym.language.terms import Term


@dataclass(frozen=True)
class Explanation:
    """`terms` may hold a correction, a change, a difference, a ratio and a where, as `Result.trees` does."""

    terms: dict[str, tuple[Term, ...]] = field(default_factory=dict)
    hints: tuple[str, ...] = ()


def explain(decision: Decision, seconds: float) -> Explanation:
    """Explain a refuted decision. The search for a correction takes about that many seconds at most."""
    context, space, step = decision.context, decision.context.space, decision.worst
    if context.rewrite.conventions:
        return Explanation()  # what is right under one convention is wrong under another
    refuted = [(link, outcome) for link, outcome, _ in step.links if link and outcome.verdict == "refuted"]
    link, outcome = refuted[0]
    assert outcome.witness is not None
    point = outcome.witness.point
    # Otherwise the links' values are those of one case, or not those of the sides as written.
    is_plain = (
        all(decided.case is space for decided in step.links)
        and context.rewrite(step.tree) == step.tree
        and not (link.subject or outcome.varied or any(has_sequences(each) for each, _ in refuted))
    )
    is_equation = is_plain and step.tree.value == "=" and step.tree.args == (link.left.tree, link.right.tree)
    is_equation = is_equation and not (link.time or link.left.is_infinite or link.right.is_infinite)

    def is_proved(tree: Term) -> bool:
        tree = context.scope.read(to_text(tree))[0]  # what is proved is what a reader is shown
        audits = (True,) if is_equation else (False, True)  # only an equation's candidates come already sifted
        return all(decide_step(tree, context, point, each).worst.outcome.verdict == "proved" for each in audits)

    trees: dict[str, tuple[Term, ...]] = {}
    causes = []
    # A statement about every arm became one step for each, and a change that suits this arm may not suit the rest.
    is_one_of_many = sum(other.tree.args[1].at == step.tree.args[1].at for other in decision.steps) > 1
    is_one_slip = (len(refuted) == 1 or not is_plain) and not is_one_of_many
    if is_one_slip and (found := mended(step.tree, link if is_equation else None, point, context, is_proved, seconds)):
        trees = {"correction": (found,), "change": changed_part(step.tree, found)}
    if is_plain:
        difference, ratio = difference_and_ratio(link, space)
        values = {"difference": difference, "ratio": ratio}
        trees |= {key: (to_tree(value),) for key, value in values.items() if value is not None}
        causes = hints(link, point, context, ratio, is_mended="change" in trees) if is_one_slip else []
        if "correction" not in trees:
            trees["correction"] = tuple(filter(None, (correction(*pair, context, space) for pair in refuted)))
    trees["where"] = shorthand((tree for group in trees.values() for tree in group), context)
    return Explanation(trees, tuple(causes))
