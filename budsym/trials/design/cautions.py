"""Warnings that a treatment has no sample size, or that a trial is too small for the limit formulas."""

from collections.abc import Callable
from typing import Any

import numpy as np

from budsym.support.errors import InputError
from budsym.trials.design.wald_figures import effects
from budsym.trials.model.keywords import option
from budsym.trials.model.model import Model
from budsym.trials.model.scenario import Floats

FEW_PATIENTS, FEW_EVENTS = 30, 10
# How the warnings start that a simulation of n patients makes needless.
ON_SIZES = AT_THIS_N, AT_THE_SIZE, _NO_EFFECT = "At this n", "At the sample size", "No sample size is given"

Place = Callable[[tuple[int, ...]], str]


def _by_index(index: tuple[int, ...]) -> str:
    return f" in scenario {', '.join(map(str, index))}" * bool(index)


def places(means: Floats, given: dict[str, Floats]) -> Place:
    """Words that name a scenario: its h, if nothing else varies."""
    if means.ndim == given["h"].ndim == 1 and sum(each.ndim for each in given.values()) == 1:
        return lambda index: f" with h = {given['h'][index]:g}"
    return _by_index


def first_of(where: Any, place: Place) -> tuple[tuple[int, ...], str]:
    """The first such scenario, and words that name it."""
    index, others = tuple(np.argwhere(where)[0].tolist()), np.count_nonzero(where) - 1
    return index, place(index) + f" and {others} more" * bool(others)


def _other_side(alternative: str) -> str:
    better, other = ("lower", "less") if alternative == "greater" else ("higher", "greater")
    return f"{better} is better, give {option('alternative', other)}"


def require_an_effect(means: Floats, alternative: str) -> None:
    effect = effects(means, alternative)
    if effect.size and not (effect > 0).any():
        rule = {"greater": "exceed", "less": "be below"}.get(alternative, "differ from")
        arms = "arm 1" if effect.shape[-1] == 1 else "some treatment"
        advice = f"; if {_other_side(alternative)}" * bool((effect < 0).any())
        raise InputError(f"theta of {arms} must {rule} the control's for a sample size{advice}")


def without_a_size(means: Floats, alternative: str) -> list[str]:
    def named(where: Any) -> str:
        index, words = first_of(where.any(axis=-1), _by_index)
        arms = (np.flatnonzero(where[index]) + 1).tolist()
        return f"arm{'s' * (len(arms) > 1)} {', '.join(map(str, arms))}{words}"

    effect, warnings = effects(means, alternative), []
    if (effect < 0).any():
        tested, found = ("above", "below") if alternative == "greater" else ("below", "above")
        warnings.append(
            f"The test is for theta {tested} the control's. It is {found} on {named(effect < 0)}, so there is "
            f"no sample size and almost no power. If {_other_side(alternative)}."
        )
    if (effect == 0).any():
        warnings.append(f"{_NO_EFFECT} for {named(effect == 0)}: theta is the control's, so the power is the level.")
    return warnings


def small_counts(model: Model, means: Floats, patients: Floats, at: str, place: Place) -> list[str]:
    """At most one warning, which names the smallest count of the first kind that is too small somewhere."""
    events = np.full(patients.shape, np.inf)
    for arm, outcome in enumerate(model.outcomes):
        if (morris := outcome.morris) and morris.is_lattice:
            rate = (means[..., arm] - float(morris.shift)) / float(morris.scale)
            rate = np.minimum(rate, float(morris.power) - rate) if morris.kind == "binomial" else rate
            events[..., arm] = patients[..., arm] * rate
    binary = any(outcome.morris and outcome.morris.kind == "binomial" for outcome in model.outcomes)
    kinds = ((patients, FEW_PATIENTS, "patients"), (events, FEW_EVENTS, "of its rarer outcome" if binary else "events"))
    for counts, few, what in kinds:
        if (counts < few).any():
            *where, arm = map(int, np.unravel_index(np.nanargmin(counts), counts.shape))
            least = np.nanmin(counts)
            return [
                f"{at}, arm {arm} expects only {least:.{3 if least < few - 0.05 else 6}g} {what}{place(tuple(where))}. "
                f"Below {few} the limit formulas can be far off; simulate."
            ]
    return []
