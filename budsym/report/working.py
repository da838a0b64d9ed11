"""The derivation in short: which steps a report tells, and which of them cite which."""

from collections.abc import Mapping
from dataclasses import replace

from budsym.report.condensing import Condenser
from budsym.report.results import redundant_steps
from budsym.trials.derive.equations import UNSHOWN
from budsym.trials.derive.record import Derivation, Step

_TOLD_WITH = {"eigenvalues": "J", "stability": "J", "positive_definite": "Gamma"}
# These say how a result was reached, and so stay in a derivation that comes after the results.
_TOLD_AGAIN = ("rho", "var_randomization", "cov_randomization", "var_allocation", "cov_allocation")


def short_steps(derivation: Derivation, line_width: float, stated: Mapping[str, str]) -> list[Step]:
    """`stated` gives the result that holds a step's equations. A step's `uses` become what it cites.

    That is the steps or results that it rests on, apart from the step just above it and the family's notation.
    """

    def host(key: str) -> str:
        return key if key in stated else _TOLD_WITH.get(key, key)

    condense = Condenser(derivation.model, line_width)
    steps: dict[str, Step] = {}
    for step in derivation:
        if step.name in redundant_steps(derivation):
            continue
        words, equations = step.explanation.replace(UNSHOWN, ""), tuple(condense(step))
        if step.name == "stability" and not derivation.obstacle and step.name not in stated:
            equations = ()  # its words say as much
        if first := steps.get(host(step.name)):
            step, words, equations = first, f"{first.explanation} {words}", first.equations + equations
        steps[step.name] = replace(step, explanation=words, equations=equations)
    told = [step for step in steps.values() if step.name not in stated or step.name in _TOLD_AGAIN]

    def cited(step: Step, above: Step) -> tuple[str, ...]:
        used = {host(key) for key in step.uses} - {above.name, step.name, "variance"}
        places = (stated.get(key, key) for key in steps if key in used and steps[key].equations)
        return tuple(place for place in dict.fromkeys(places) if place != stated.get(step.name))

    return [replace(step, uses=cited(step, above)) for above, step in zip([told[0], *told], told, strict=False)]
