"""A score or a statistic as it is written, on NumPy arrays whose first axis runs over the arms."""

from collections.abc import Mapping
from functools import reduce
from itertools import pairwise
from operator import add, and_, eq, ge, gt, le, lt, mul, ne, truediv
from typing import Any

import numpy as np

from budsym.language.arrays import compute
from budsym.language.terms import Symbol, Term, call
from budsym.support.names import is_subscripted

OWN, OTHER = "_a", "_{1-a}"
Values = Mapping[str, Any]  # arrays, and functions such as V_a

_OPERATORS: dict[str, Any] = {"add": add, "mul": mul, "div": truediv, "pow": pow, "all": and_}
RELATIONS = {"=": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}


def value_of(term: Term, values: Values) -> Any:
    if term.kind == "name" and term.value.endswith(OTHER):
        return _swapped(values[term.value.removesuffix(OTHER) + OWN])
    if not term.args:
        return compute(term, values)
    parts = [value_of(part, values) for part in term.args]
    if term.kind in _OPERATORS:
        return reduce(_OPERATORS[term.kind], parts)
    if term.kind == "neg":
        return -parts[0]
    if term.kind == "chain":
        links = zip(term.value.split(), pairwise(parts), strict=True)
        return reduce(and_, (RELATIONS[sign](*sides) for sign, sides in links))
    return _called(term.value, parts, values)


def _called(function: str, parts: list[Any], values: Values) -> Any:
    if function == "indicator":
        return parts[0] * 1.0
    if function == "cases":
        result = parts.pop()
        while parts:
            result = np.where(parts.pop(), parts.pop(), result)
        return result
    if is_subscripted(function, "V"):
        if OTHER in function:
            return _swapped(values[function.replace(OTHER, OWN)](_swapped(parts[0])))
        return values[function](parts[0])
    if function == "sqrt":  # the commonest call, for which a worker need not load SymPy
        return np.sqrt(parts[0])
    slots = {f"x{index}": part for index, part in enumerate(parts)}
    return compute(call(function, *map(Symbol, slots)), slots)


def _swapped(by_arm: Any) -> Any:
    return by_arm[::-1] if np.ndim(by_arm) else by_arm
