"""What a report's templates are given: the records, with their formulas typeset."""

from collections.abc import Iterable
from dataclasses import dataclass

from budsym.derive.record import Derivation, Step
from budsym.formula.printing.layout import to_tree
from budsym.formula.tree import Node, call, name, relation
from budsym.model.model import Model
from budsym.model.rule import COUNT, GAIN, MEAN, MEAN_VARIANCE
from budsym.model.symbols import PSI, THETA, Y
from budsym.report.typesetting import Display, Typesetter
from budsym.verify.results import Result, Verification

_FINAL = ("rho", "Q", "var_randomization", "var_allocation", "eta", "power", "sample_size")
_FINAL_WITH_MORE_ARMS = ("rho", "cov_randomization", "cov_allocation", "eta", "power", "sample_size")
_LEFT_LESS_RIGHT = Node("add", (name("left"), Node("neg", (name("right"),))))
_LEFT_OVER_RIGHT = Node("div", (name("left"), name("right")))


@dataclass(frozen=True)
class SetStep:
    step: Step
    display: Display
    uses: tuple[Display, ...]


@dataclass(frozen=True)
class SetClaim:
    """`formulas` holds the result's statement, correction and so on, each under its name."""

    number: int
    result: Result
    formulas: dict[str, Display]
    derived_in: Display | None
    abbreviations: Display  # those of a refuted claim


def names_in(derivation: Derivation | None, verification: Verification | None) -> set[str]:
    trees = [equation for step in derivation or () for equation in step.equations]
    if verification:
        trees += [
            *verification.abbreviations,
            *(tree for result in verification for key in ("given", "read_as") for tree in result.trees.get(key, ())),
        ]
    return {found for tree in trees for found in tree.names()}


def definitions(model: Model) -> list[Node]:
    """The inputs of the derivation: the family, then the rule."""
    family = model.outcomes[0] if len(set(model.outcomes)) == 1 else model.family
    rule, theta = model.rule, to_tree(THETA)
    if family.density:
        return [relation(Node("call", (to_tree(Y), theta), "f"), to_tree(family.density.formula))]
    spelt = {
        COUNT.name: "m",
        MEAN.name: "ytilde_t",
        GAIN.name: "Delta_t_a",
        Y.name: "Y_next",
        MEAN_VARIANCE.name: "Vbar",
    }
    values = {old: name(new) for old, new in spelt.items()}
    update, spread, score = (
        to_tree(part).substitute(values) for part in (rule.updated_mean, rule.posterior_variance, rule.score)
    )
    cumulant = [relation(call("b", to_tree(PSI)), to_tree(family.cumulant))] if family.cumulant is not None else []
    return [
        relation(call("V", theta), to_tree(family.variance)),
        *cumulant,
        relation(name("ytilde_next"), update),
        relation(call("Var", theta), spread),
        relation(name("p_t_a"), score, r"\propto"),
    ]


def set_steps(steps: Iterable[Step], typesetter: Typesetter) -> dict[str, SetStep]:
    found: dict[str, SetStep] = {}
    for step in steps:
        uses = [found[used].display for used in step.uses if used in found and found[used].display.numbers]
        in_order = tuple(sorted(uses, key=lambda display: display.numbers))
        found[step.name] = SetStep(step, typesetter.display(step.equations, numbered=True), in_order)
    return found


def final_formulas(derivation: Derivation) -> list[Node]:
    wanted = _FINAL if derivation.model.arms == 2 else _FINAL_WITH_MORE_ARMS
    return [equation for step in derivation if step.name in wanted for equation in step.equations]


def set_claims(verification: Verification, typesetter: Typesetter, steps: dict[str, SetStep]) -> dict[str, SetClaim]:
    claims = {}
    for number, result in enumerate(verification, 1):
        trees = {key: group for key, group in result.trees.items() if group}
        for key, sides in (("difference", _LEFT_LESS_RIGHT), ("ratio", _LEFT_OVER_RIGHT)):
            if key in trees:
                trees[key] = (relation(sides, trees[key][0]),)
        left = trees["read_as"][0].args[0] if "read_as" in trees else name("")
        subject = steps.get((left.args[0] if left.kind == "index" else left).value)
        formulas = {key: typesetter.display(group) for key, group in trees.items()}
        used = verification.abbreviations_in([result] if result.verdict == "refuted" else [])
        claims[result.id] = SetClaim(
            number, result, formulas, subject.display if subject else None, typesetter.display(used)
        )
    return claims
