"""What the checker is told about a model, beyond its names and their ranges."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.space import Point, Space
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.theory import OutcomeLaw, Theory
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import describe_condition
from budsym.language.terms import Term
from budsym.support.errors import InputError
from budsym.trials.derive.equilibrium import NO_LIMIT, REGULAR
from budsym.trials.derive.record import Derivation
from budsym.trials.derive.score_steps import SHARES_CONVERGE
from budsym.trials.model.symbols import H
from budsym.trials.model.totals import is_discrete
from budsym.trials.theory.limit_laws import (
    ARROW_USAGE,
    CONVERGES,
    coordinate_equations,
    statistic_equations,
    statistic_of,
)
from budsym.trials.theory.outcome_laws import outcome_law
from budsym.trials.theory.statistics import DeltaMethod

_CONJECTURED = frozenset(["var_allocation", "var_randomization", "cov_allocation", "cov_randomization", "E"])
_SHORTHAND = ("Q", "D", "C", "E", "S", "B", "F", "G", "M", "U", "Z", "epsilon")  # ours, and not the paper's


class TrialTheory(Theory):
    def __init__(self, derivation: Derivation, values: Mapping[str, Any], delta_method: DeltaMethod) -> None:
        self._values, self._density = values, derivation.model.family.density
        self._derivation, self._delta_method = derivation, delta_method
        self.random = frozenset(values[name] for name in ("Y_next", "A_next") if name in values)
        ranged = derivation._space.ranges
        self.coordinates = frozenset(symbol for symbol in ranged if symbol.name.startswith(("p_t_", "ytilde_t_")))

    def ties(self, variable: sp.Symbol, space: Space) -> set[sp.Symbol]:
        tied = super().ties(variable, space)
        if variable not in self.coordinates:
            return tied
        return {symbol for symbol in tied if symbol.name == "t" or symbol.name.startswith("phat")}

    def convergence(self, left: Term, value: sp.Expr, right: Term) -> tuple[list[tuple[Term, Term]], str]:
        method, limits = self._delta_method, self._derivation._limits
        if limits is None or value.is_Matrix or not method.reaches_a_variable([value]):
            raise FormulaError(ARROW_USAGE, left.at)
        t = limits.notation.t
        if self._derivation.model.is_bud and (equations := coordinate_equations(value, right, t)):
            return equations, CONVERGES
        g, centre = statistic_of(method.written_out(value), right, t, method.variables)
        return statistic_equations(g, centre, right), "it converges; only the limit is checked"

    def outcome_law(self, node: Term) -> OutcomeLaw | None:
        law, density = outcome_law(node, self._derivation.model, self._derivation._space, self._values), self._density
        if law and density and is_discrete(density.support):
            raise FormulaError("a discrete family's law cannot be a premise; write its sums out", node.at)
        return law

    def _level(self, names: Collection[str]) -> int:
        levels = self._derivation._regime.levels if self._derivation._regime else {}
        statistics = (meaning.level for meaning in self._delta_method.behind(names))
        return max((*statistics, *(levels.get(name, NO_LIMIT) for name in names)), default=NO_LIMIT)

    def assumptions(self, names: Collection[str]) -> tuple[str, ...]:
        regime, level = self._derivation._regime, self._level(names)
        words = [text for meaning in self._delta_method.behind(names) for text in meaning.words]
        if regime and level > NO_LIMIT:
            words += [SHARES_CONVERGE, *map(describe_condition, regime.conditions_for(level))]
        conjectured = self._density and (level == REGULAR or not _CONJECTURED.isdisjoint(names))
        return (*words, "the variances of a density family are conjectured") if conjectured else tuple(words)

    def narrowed(self, context: Context, trees: Iterable[Term], at: Point) -> Context:
        """To where the limits that the trees name exist. Elsewhere their formulas mean nothing."""
        names: set[str] = set()
        for tree in trees:
            names |= context.names_behind(tree) - context.scope.declared
            if tree.kind == "chain" and tree.value == "->":
                names |= self._delta_method.arrows.get(tree, frozenset())
        regime, level, space = self._derivation._regime, self._level(names), context.space
        conditions = [each for meaning in self._delta_method.behind(names) for each in meaning.conditions]
        facts = (each.expression ** (2 if each.relation == "!=" else 1) for each in conditions)
        space = replace(space, positive=(*space.positive, *facts)) if conditions else space
        if regime and level > NO_LIMIT:
            if fault := regime.fault_in(space.fixed(at), level):
                raise InputError(f"at the values tried, {fault}")
            conditions, space = conditions + regime.conditions_for(level), regime.narrowed(space, level)
        for each in (each for each in conditions if at.keys() >= set(space.free([each.expression]))):
            if not each.allows(certain_sign(evaluate(each.expression, space, at))):
                raise InputError(f"it needs {describe_condition(each)}, which fails at these values")
        return context if space is context.space else replace(context, space=space)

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

    def special_cases(self, free: Mapping[str, sp.Symbol]) -> Iterator[Point]:
        if {"v_1", "v_2"} <= free.keys():
            yield {free["v_1"]: sp.S.Zero, free["v_2"]: sp.S.Zero}
        if {"theta_0", "theta_1"} <= free.keys():
            yield {free["theta_1"]: free["theta_0"]}
        if H in free.values():
            yield {H: sp.S.One}
