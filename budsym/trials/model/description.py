"""What budsym knows of a family or a rule, as text by key."""

from typing import Any

import sympy as sp

from budsym.algebra.special import Tabulated
from budsym.language.printing.layout import describe_range, show
from budsym.language.printing.text import to_text
from budsym.trials.model.family import Family
from budsym.trials.model.information import information_formula
from budsym.trials.model.model import ModelSource, as_model
from budsym.trials.model.morris import BASE_CUMULANTS
from budsym.trials.model.rule_files import BUD, RuleSource, load_rule
from budsym.trials.model.symbols import PRIOR_MEAN, PRIOR_N, PSI

_KEYS = "name parameters morris_type variance cumulant mean_domain fisher_information morris_form prior density support"


def describe_family(source: ModelSource) -> dict[str, Any]:
    """The family's variance, cumulant, mean domain, Morris type, prior and Fisher information.

    A value is None where the family has no such thing, or it depends on the parameters' values. A parameter
    that differs by arm stays a symbol.
    """
    model = as_model(source)
    by_arm = {symbol: dict(model.values)[symbol.name] for symbol, _ in model.family.parameters}
    shared = {symbol: values[0] for symbol, values in by_arm.items() if values[0].is_number and len(set(values)) == 1}
    family = model.family.at(shared)
    description: dict[str, Any] = dict.fromkeys(_KEYS.split())
    description |= {
        "name": family.name,
        "parameters": {symbol.name: describe_range(span) for symbol, span in family.parameters},
        "mean_domain": describe_range(family.mean_domain),
    }
    if family.density is None:
        return description | _quadratic(family)
    information = information_formula(family.density, family.parameters)
    return description | {
        "density": show(family.density.formula),
        "support": describe_range(family.density.support),
        "fisher_information": None if information.has(Tabulated) else show(information),
        "prior": {"conjugate": None, "familiar": "theta ~ Uniform over its range", "needs": None},
    }


def describe_rule(source: RuleSource = BUD, target: str | None = None) -> dict[str, Any]:
    """The rule's score, its target before normalising, and its parameters' ranges."""
    rule = load_rule(source, target)
    score, aim = (term and to_text(term) for term in rule.as_written())
    return {
        "name": rule.name,
        "description": rule.description or None,
        "score": score,
        "target": aim,
        "parameters": {symbol.name: describe_range(span) for symbol, span in rule.parameters},
        "uses_h": rule.uses("h"),
        "arms": 2 if rule.needs_two_arms else None,
        "note": rule.note or None,
    }


def _quadratic(family: Family) -> dict[str, Any]:
    assert family.variance is not None
    morris, v2 = family.morris, family.coefficients[2]
    cumulant = sp.Function("b")(PSI) if family.cumulant is None else family.cumulant
    prior: dict[str, str | None] = {
        "conjugate": f"psi has density proportional to exp({show(PRIOR_N * (PRIOR_MEAN * PSI - cumulant))})",
        "familiar": None,
        "needs": f"n_0 > {show(sp.Max(0, v2))}",
    }
    common = {"variance": show(family.variance), "fisher_information": show(1 / family.variance), "prior": prior}
    if morris is None:
        given = None if family.cumulant is None else show(family.cumulant)
        return common | {"cumulant": given, "mean_domain": "where the variance is positive"}
    law = morris.familiar_prior
    arguments = ", ".join(f"{name} = {show(value)}" for name, value in law.arguments.items())
    prior["familiar"] = f"{show(law.variable)} ~ {law.law}({arguments})"
    form = {"shift": morris.shift, "scale": morris.scale, "power": morris.power}
    return common | {
        "cumulant": show(cumulant),
        "morris_type": morris.kind,
        "morris_form": {
            key: show(value) for key, value in (form | {"base_cumulant": BASE_CUMULANTS[morris.kind]}).items()
        },
    }
