"""Trees evaluated on NumPy arrays, with no source code in between."""

from collections.abc import Mapping
from functools import reduce
from operator import add, and_, eq, ge, gt, le, lt, mul, neg, or_, truediv
from typing import Any

import numpy as np

from budsym.errors import InputError
from budsym.formula.tree import Node

_OPERATORS: dict[str, Any] = {"add": add, "mul": mul, "div": truediv, "pow": pow, "all": and_, "any": or_}
_RELATIONS = {"=": eq, "<": lt, "<=": le, ">": gt, ">=": ge}
_CONSTANTS = {"pi": np.pi, "e": np.e, "oo": np.inf}
_IN_NUMPY = {
    **{name: name for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "abs", "floor")},
    **{"atan": "arctan", "min": "minimum", "max": "maximum", "positive_power": "power", "sign": "sign"},
}
_IN_SCIPY = {
    **{name: name for name in ("erf", "gamma", "factorial", "polygamma")},
    **{"Phi": "ndtr", "z": "ndtri"},
}


def compute(node: Node, values: Mapping[str, Any]) -> Any:
    if node.kind == "name":
        return values[node.value] if node.value in values else _CONSTANTS[node.value]
    if node.kind == "number":
        return np.float64(node.value)
    arguments = [compute(argument, values) for argument in node.args]
    if node.kind == "neg":
        return neg(arguments[0])
    if node.kind == "chain":
        return _RELATIONS[node.value](*arguments)
    if node.value == "when":
        return np.where(arguments[0], arguments[1], np.nan)
    function = _OPERATORS[node.kind] if node.kind in _OPERATORS else _function(node.value)
    return reduce(function, arguments) if arguments[1:] else function(arguments[0])


def _function(name: str) -> Any:
    if name in _IN_NUMPY:
        return getattr(np, _IN_NUMPY[name])
    if name not in _IN_SCIPY:
        raise InputError(f"budsym cannot compute {name} on arrays")
    from scipy import special  # slow to load, and most simulations never need it

    return getattr(special, _IN_SCIPY[name])
