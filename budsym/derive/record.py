"""The record of a derivation."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from budsym.algebra.space import Space
from budsym.errors import InputError, suggestion
from budsym.formula.printing.latex import to_latex
from budsym.formula.printing.text import to_text
from budsym.formula.tree import Node
from budsym.model.model import Model

_SHORTHAND = ("Q", "C", "E", "eta")


@dataclass(frozen=True)
class Step:
    """One result. `formula` is a SymPy expression or matrix; `uses` names the steps that it rests on."""

    name: str
    title: str
    explanation: str
    formula: Any
    equations: tuple[Node, ...] = field(repr=False)
    assumptions: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    conjectured: bool = False

    @property
    def heading(self) -> str:
        return self.title + (" (conjectured)" if self.conjectured else "")

    @property
    def text(self) -> list[str]:
        """The equations as plain text that `check` reads back."""
        return [to_text(equation) for equation in self.equations]

    @property
    def latex(self) -> list[str]:
        """The equations as LaTeX that `check` reads back."""
        return [to_latex(equation) for equation in self.equations]

    def to_dict(self) -> dict[str, Any]:
        plain = {key: getattr(self, key) for key in ("name", "title", "explanation", "text", "latex", "conjectured")}
        return plain | {"assumptions": list(self.assumptions), "uses": list(self.uses)}

    def _repr_latex_(self) -> str:
        return _typeset([self])


@dataclass(frozen=True)
class Derivation:
    """The steps in order; `derivation["Gamma"]` is one of them."""

    model: Model
    steps: tuple[Step, ...] = field(repr=False)
    notes: tuple[str, ...]
    _space: Space = field(repr=False, compare=False)
    _quantities: Mapping[str, Any] = field(repr=False, compare=False)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __getitem__(self, name: str) -> Step:
        by_name = {step.name: step for step in self.steps}
        defining = [step for step in self.steps if any(name == _subject(equation) for equation in step.equations)]
        if found := by_name.get(name) or next(iter(defining), None):
            return found
        hint = suggestion(name, by_name) or f"; the steps are {', '.join(by_name)}"
        raise InputError(f"this derivation has no quantity {name!r}{hint}")

    def select(self, names: Sequence[str]) -> list[Step]:
        """These quantities' steps, after those that define their shorthand. With no names, all steps."""
        chosen = {self[name].name for name in names}
        for step in reversed(self.steps):
            chosen |= set(step.uses).intersection(_SHORTHAND) if step.name in chosen else set()
        shown = {name for step in chosen for equation in self[step].equations for name in equation.names()}
        if any(re.fullmatch(r"D_\d+", name) for name in shown):
            chosen.add("variance")
        return [step for step in self.steps if step.name in chosen or not names]

    def unfold(self, formula: Any) -> Any:
        """The formula with ρ, σ and every other named quantity written out in θ, h and the parameters."""
        return self._space.unfold(formula)

    def _repr_latex_(self) -> str:
        return _typeset(self.steps)


def _subject(equation: Node) -> str:
    left = equation.args[0]
    return (left.args[0] if left.kind in ("index", "pow") else left).value


def _typeset(steps: Sequence[Step]) -> str:
    rows = []
    for step in steps:
        rows.append(rf"& \textbf{{{step.heading}}}")
        rows += [rf"& \quad {line}" for line in step.latex]
    return r"$\displaystyle \begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"
