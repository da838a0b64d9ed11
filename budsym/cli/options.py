"""Parsed options as the values that the library takes."""

from argparse import Namespace
from typing import Any

from budsym.support.errors import InputError, located
from budsym.trials.model.model import Model
from budsym.trials.model.rule_files import BUD
from budsym.trials.scenarios.numbers import typed_numbers

TRIAL_OPTIONS = ("trials", "seed", "prior_n", "prior_mean", "burn_in", "workers")


def by_name(pairs: list[tuple[str, str]], flag: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(f"{flag} {name} is given twice")
        values[name] = value
    return values


def model_of(arguments: Namespace) -> Model:
    weights = arguments.weights and ",".join(weight.strip(",: ") for weight in arguments.weights if weight.strip(",: "))
    family = "qvf" if arguments.family is None else arguments.family
    rule = BUD if arguments.rule is None else arguments.rule
    return Model(family, by_name(arguments.param, "--param"), arguments.arms, weights, rule, arguments.target)


def names_a_model(arguments: Namespace) -> bool:
    keys = ("family", "param", "arms", "weights", "rule", "target")
    return any(getattr(arguments, key) not in (None, []) for key in keys)


def statistics_of(arguments: Namespace) -> dict[str, str]:
    return by_name(arguments.statistic, "--statistic")


def given(arguments: Namespace, *keys: str) -> dict[str, Any]:
    """Those of these options of `design` or `simulate` that have a value. One value of h is not a list."""
    if arguments.theta is None and not arguments.scenarios:
        raise InputError("give each arm's mean with --theta, or a file with --scenarios")
    if arguments.theta and arguments.scenarios:
        with located("--theta"):
            typed_numbers(arguments.theta_words)
    if arguments.plot and arguments.scenarios:
        raise InputError("--plot does not go with --scenarios; draw from the output of --csv")
    options = {key: getattr(arguments, key) for key in keys if getattr(arguments, key) is not None}
    return options | ({"h": options["h"][0]} if len(options.get("h", ())) == 1 else {})
