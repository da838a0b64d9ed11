"""The language-neutral form of generated code.

Besides the functions of the catalogue, its terms may call `when(condition, x)`, which is NaN unless the
condition holds, and `positive_power(x, y)`, which needs to be right only for a normal positive x and a y
from 0 to 1.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from budsym.algebra.functions import BY_NAME
from budsym.language.arrays import compute
from budsym.language.terms import Apply, Term

_JOINING = ("add", "mul")
_SINGLE = ("neg", "div", "pow", "call")


@dataclass(frozen=True)
class GeneratedFunction:
    """Straight-line code. Every output is NaN unless all `conditions` hold."""

    name: str
    summary: str
    arguments: tuple[str, ...]
    assignments: tuple[tuple[str, Term], ...]
    conditions: tuple[Term, ...]
    outputs: tuple[Term, ...]  # row by row
    shape: tuple[int, ...]

    def _formula_nodes(self) -> list[Term]:
        terms = (*(term for _, term in self.assignments), *self.outputs)
        return [part for term in terms for part in term.walk()]

    @property
    def operations(self) -> int:
        parts = self._formula_nodes()
        return sum(len(term.args) - 1 if term.kind in _JOINING else term.kind in _SINGLE for term in parts)

    @cached_property
    def calls(self) -> frozenset[str]:
        parts = [*self._formula_nodes(), *(part for term in self.conditions for part in term.walk())]
        return frozenset(part.value for part in parts if part.kind == "call")

    def run(self, arguments: Mapping[str, Any]) -> Any:
        """What the generated code returns, computed from the terms so that no source is executed."""
        values = {name: arguments[name] for name in self.arguments}
        scenarios = np.broadcast_shapes(*map(np.shape, values.values()))
        result = np.empty((*scenarios, len(self.outputs)))
        with np.errstate(all="ignore"):
            for name, term in self.assignments:
                values[name] = compute(term, values)
            for index, output in enumerate(self.outputs):
                result[..., index] = compute(output, values)
            result[~np.broadcast_to(compute(Apply("all", self.conditions), values), scenarios)] = np.nan
        return result.reshape(scenarios + self.shape)


@dataclass(frozen=True)
class Program:
    name: str  # safe as a file name and as an identifier
    header: tuple[str, ...]  # paragraphs, safe inside any comment
    functions: tuple[GeneratedFunction, ...]

    def uses(self, language: str, text: str) -> bool:
        """Whether some function that it calls is spelt with this text, and so needs an import or a helper."""
        called = {name for function in self.functions for name in function.calls}
        return any(text in getattr(BY_NAME[name], language) for name in called & BY_NAME.keys())
