"""Terms evaluated on NumPy arrays, with no source code in between."""

from collections.abc import Mapping
from functools import reduce
from operator import add, and_, eq, ge, gt, le, lt, mul, neg, or_, truediv
from typing import Any

import numpy as np

from budsym.language.terms import Term
from budsym.support.errors import InputError

_OPERATORS: dict[str, Any] = {"add": add, "mul": mul, "div": truediv, "pow": pow, "all": and_, "any": or_}
_RELATIONS = {"=": eq, "<": lt, "<=": le, ">": gt, ">=": ge}
_CONSTANTS = {"pi": np.pi, "e": np.e, "oo": np.inf}


def compute(term: Term, values: Mapping[str, Any]) -> Any:
    if term.kind == "name":
        return values[term.value] if term.value in values else _CONSTANTS[term.value]
    if term.kind == "number":
        return np.float64(term.value)
    arguments = [compute(argument, values) for argument in term.args]
    if term.kind == "neg":
        return neg(arguments[0])
    if term.kind == "chain":
        return _RELATIONS[term.value](*arguments)
    if term.value == "when":
        return np.where(arguments[0], arguments[1], np.nan)
    if term.kind in _OPERATORS:
        return reduce(_OPERATORS[term.kind], arguments)
    return np.power(*arguments) if term.value == "positive_power" else _called(term.value, arguments)


def _called(name: str, arguments: list[Any]) -> Any:
    # SymPy is slow to load, and most simulations' workers never call a function.
    from budsym.algebra.functions import BY_NAME

    if name not in BY_NAME:
        raise InputError(f"budsym cannot compute {name} on arrays")
    function = BY_NAME[name]
    return reduce(function.on_arrays, arguments) if function.associative else function.on_arrays(*arguments)
