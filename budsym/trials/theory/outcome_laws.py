"""The laws that a model supplies: its outcome's, and the conjugate law of that outcome's mean."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from budsym.algebra.space import Point, Space
from budsym.decide.lowering.theory import OutcomeLaw
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import to_tree
from budsym.language.terms import Apply, Term
from budsym.probability.conventions import law_node, plain_name
from budsym.probability.distribution import DENSITY_VARIABLE
from budsym.trials.model.model import Model
from budsym.trials.model.symbols import THETA, Y

_USAGE = {"nef": ("NEF(mean)", 1), "conjugate": ("Conjugate(mean, size)", 2)}


def outcome_law(node: Term, model: Model, space: Space, values: Mapping[str, Any]) -> OutcomeLaw | None:
    """A density's own name stands for its law too."""
    density, key = model.family.density, plain_name(node)
    key = "nef" if density and key == plain_name(Apply("law", value=model.family.name)) else key
    if key not in _USAGE:
        return None
    usage, count = _USAGE[key]
    if len(node.args) != count or any(argument.kind == "keyword" for argument in node.args):
        raise FormulaError(f"write it as {usage}", node.at)
    location = node.args[0]
    arm = _arm(location, model)
    outcome = model.outcomes[arm]
    if outcome.density:
        if key == "conjugate":
            raise FormulaError("a family given by its density has no conjugate law here", node.at)
        support, stand_ins = outcome.density.support, {Y: sp.Symbol(DENSITY_VARIABLE), THETA: sp.Symbol("theta#")}
        formula = to_tree(outcome.density.formula.xreplace(stand_ins)).substitute({"theta#": location})
        arguments = {"formula": formula, "low": to_tree(support.low), "high": to_tree(support.high)}
        return OutcomeLaw(law_node("density", arguments, node.at), support, location, outcome.mean_domain)
    arguments = dict(zip(("mean", "size"), node.args, strict=False))
    arguments |= {f"v_{power}": to_tree(value) for power, value in enumerate(outcome.coefficients)}
    parameters = tuple(dict(outcome.parameters))
    twin = values["Y_next"] if key == "nef" else values[f"theta_{arm}"]

    def admits(point: Point, value: sp.Expr) -> bool:
        return space.admits({symbol: point[symbol] for symbol in parameters} | {twin: value, values["A_next"]: arm})

    support = space.ranges[twin] if key == "nef" else outcome.mean_domain
    return OutcomeLaw(law_node(key, arguments, node.at), support, location, outcome.mean_domain, admits, parameters)


def _arm(location: Term, model: Model) -> int:
    subscript = location.value.rpartition("_")[2] if location.kind == "name" else ""
    if subscript.isdigit() and int(subscript) < model.arms:
        return int(subscript)
    if len(set(model.outcomes)) > 1:
        raise FormulaError("the arms' laws differ; name the arm by the mean's subscript, as in theta_1", location.at)
    return 0
