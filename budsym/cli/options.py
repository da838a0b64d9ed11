"""Parsed options as the values that the library takes."""

from argparse import Namespace

from budsym.errors import InputError
from budsym.model.model import Model


def by_name(pairs: list[tuple[str, str]], flag: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(f"{flag} {name} is given twice")
        values[name] = value
    return values


def model_of(arguments: Namespace) -> Model:
    weights = arguments.weights and ",".join(weight.strip(", ") for weight in arguments.weights)
    family = "qvf" if arguments.family is None else arguments.family
    return Model(family, by_name(arguments.param, "--param"), arguments.arms, weights)
