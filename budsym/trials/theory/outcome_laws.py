"""The laws that a model lends to a claim's premises: NEF(mean) for an outcome, Conjugate(mean, size) for its mean."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from budsym.algebra.space import Point, Space
from budsym.decide.lowering.theory import OutcomeLaw
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import to_term
from budsym.language.terms import Apply, Symbol, Term
from budsym.probability.conventions import law_node, plain_name
from budsym.probability.distribution import DENSITY_VARIABLE
from budsym.support.names import last_subscript
from budsym.trials.model.family import Family
from budsym.trials.model.model import Model
from budsym.trials.model.symbols import THETA, Y

_USAGE = {"nef": ("NEF(mean)", 1), "conjugate": ("Conjugate(mean, size)", 2)}  # with the number of arguments
_PARAMETER = "theta#"  # stands for θ in a density, and is a name that no user can write


def outcome_law(written: Term, model: Model, space: Space, values: Mapping[str, Any]) -> OutcomeLaw | None:
    """The model's law that `written` names, in standard form; None if it names a law that needs no model."""
    key = _key_of(written, model)
    if key not in _USAGE:
        return None
    usage, count = _USAGE[key]
    if len(written.args) != count or any(argument.kind == "keyword" for argument in written.args):
        raise FormulaError(f"write it as {usage}", written.at)
    arm = _arm_of(written.args[0], model)
    family = model.outcomes[arm]
    if not family.density:
        return _law_from_variance(written, key, family, arm, space, values)
    if key == "conjugate":
        raise FormulaError("a family given by its density has no conjugate law here", written.at)
    return _law_from_density(written, family)


def _key_of(written: Term, model: Model) -> str:
    """The law's name in lower case. The name of a family that is given by its density counts as NEF."""
    key = plain_name(written)
    if model.family.density and key == plain_name(Apply("law", value=model.family.name)):
        return "nef"
    return key


def _arm_of(mean: Term, model: Model) -> int:
    """The arm whose law is meant: that of the mean's subscript, or any if all the arms have one law."""
    subscript = last_subscript(mean.value) if isinstance(mean, Symbol) else ""
    if subscript.isdigit() and int(subscript) < model.arms:
        return int(subscript)
    if len(set(model.outcomes)) > 1:
        raise FormulaError("the arms' laws differ; name the arm by the mean's subscript, as in theta_1", mean.at)
    return 0


def _law_from_density(written: Term, family: Family) -> OutcomeLaw:
    """The outcome's law, with the written argument in the place of θ in the family's density."""
    assert family.density is not None
    location, support = written.args[0], family.density.support
    renamed = family.density.formula.xreplace({Y: sp.Symbol(DENSITY_VARIABLE), THETA: sp.Symbol(_PARAMETER)})
    formula = to_term(renamed).substitute({_PARAMETER: location})
    arguments = {"formula": formula, "low": to_term(support.low), "high": to_term(support.high)}
    return OutcomeLaw(law_node("density", arguments, written.at), support, location, family.mean_domain)


def _law_from_variance(
    written: Term, key: str, family: Family, arm: int, space: Space, values: Mapping[str, Any]
) -> OutcomeLaw:
    """The outcome's law or the conjugate law, each known by the coefficients of the arm's variance function."""
    arguments = dict(zip(("mean", "size"), written.args, strict=False))
    arguments |= {f"v_{power}": to_term(value) for power, value in enumerate(family.coefficients)}
    parameters = tuple(dict(family.parameters))
    # The model has a symbol with the same possible values: the next outcome, or the arm's mean.
    counterpart = values["Y_next"] if key == "nef" else values[f"theta_{arm}"]
    support = space.ranges[counterpart] if key == "nef" else family.mean_domain

    def admits(point: Point, value: sp.Expr) -> bool:
        at_parameters = {symbol: point[symbol] for symbol in parameters}
        return space.admits(at_parameters | {counterpart: value, values["A_next"]: arm})

    law = law_node(key, arguments, written.at)
    return OutcomeLaw(law, support, written.args[0], family.mean_domain, admits, parameters)
