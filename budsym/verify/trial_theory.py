"""What the checker is told about a model, beyond its names and their ranges."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import sympy as sp

from budsym.algebra.space import Point, Space
from budsym.decide.theory import OutcomeLaw, Theory
from budsym.derive.record import Derivation
from budsym.formula.tree import Node
from budsym.model.symbols import H
from budsym.verify.limit_laws import CONVERGES, limit_law_equations
from budsym.verify.outcome_laws import outcome_law

_CONJECTURED = frozenset(["var_allocation", "var_randomization", "cov_allocation", "cov_randomization", "E"])
_SHORTHAND = ("Q", "D", "C", "E", "S")  # ours, and not the paper's


class TrialTheory(Theory):
    def __init__(self, derivation: Derivation, values: Mapping[str, Any]) -> None:
        self._values, self._is_density = values, derivation.model.family.density is not None
        self._derivation = derivation
        self.random = frozenset(values[name] for name in ("Y_next", "A_next") if name in values)
        ranged = derivation._space.ranges
        self.coordinates = frozenset(symbol for symbol in ranged if symbol.name.startswith(("p_t_", "ytilde_t_")))

    def ties(self, variable: sp.Symbol, space: Space) -> set[sp.Symbol]:
        tied = super().ties(variable, space)
        if variable not in self.coordinates:
            return tied
        return {symbol for symbol in tied if symbol.name == "t" or symbol.name.startswith("phat")}

    def convergence(self, left: Node, value: sp.Expr, right: Node) -> tuple[list[tuple[Node, Node]], str]:
        return limit_law_equations(left, value, right, self._values["t"]), CONVERGES

    def outcome_law(self, node: Node) -> OutcomeLaw | None:
        return outcome_law(node, self._derivation.model, self._derivation._space, self._values)

    def assumptions(self, names: Collection[str]) -> tuple[str, ...]:
        conjectured = self._is_density and not _CONJECTURED.isdisjoint(names)
        return ("the variances of a density family are conjectured",) if conjectured else ()

    def is_common_letter(self, name: str) -> bool:
        return name in ("t", "n", "alpha", "beta", *_SHORTHAND)

    def is_shorthand(self, symbol: sp.Symbol) -> bool:
        return symbol.name.split("_")[0] in _SHORTHAND

    def repairs(self, left: sp.Expr, right: sp.Expr) -> Iterator[tuple[str, sp.Expr]]:
        values = self._values
        stems = [name[:-2] for name in values if name.endswith("_1") and f"{name[:-2]}_0" in values and name != "v_1"]
        swaps = {
            stem: {values[f"{stem}_{a}"]: values[f"{stem}_{1 - a}"] for a in (0, 1)}
            for stem in stems
            if values[f"{stem}_0"].is_Symbol and values[f"{stem}_1"].is_Symbol
        }
        for side, other, which in ((right, left, "right"), (left, right, "left")):
            everything = {old: new for swap in swaps.values() for old, new in swap.items()}
            yield (
                f"the arms are swapped: it holds with 0 and 1 exchanged on the {which}",
                other - side.xreplace(everything),
            )
            for stem, swap in swaps.items():
                if side.free_symbols & swap.keys():
                    yield f"it holds with {stem}_0 and {stem}_1 exchanged on the {which}", other - side.xreplace(swap)

    def special_cases(self, free: Mapping[str, sp.Symbol], space: Space) -> Iterator[Point]:
        if {"v_1", "v_2"} <= free.keys():
            yield {free["v_1"]: sp.S.Zero, free["v_2"]: sp.S.Zero}
        if {"theta_0", "theta_1"} <= free.keys():
            yield {free["theta_1"]: free["theta_0"]}
        for name, symbol in free.items():
            if symbol == H:  # the fair coin, though it is outside the range
                yield from ({H: sp.S.Zero}, {H: sp.S.One})
            elif not name.startswith("v_"):
                yield from super().special_cases({name: symbol}, space)
