"""What the checker is told about a model beyond its names: limit laws, outcomes' laws, assumptions and hints."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.space import Condition, Point, Space
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.theory import OutcomeLaw, Theory
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import describe_condition
from budsym.language.terms import Term
from budsym.support.errors import InputError
from budsym.support.names import is_subscripted, split_name, stem_of
from budsym.trials.derive.equilibrium import NO_LIMIT, REGULAR
from budsym.trials.derive.record import Derivation
from budsym.trials.derive.score_steps import SHARES_CONVERGE
from budsym.trials.model.symbols import H
from budsym.trials.model.totals import is_discrete
from budsym.trials.theory.limit_laws import (
    ARROW_USAGE,
    CONVERGES,
    Equations,
    coordinate_equations,
    statistic_equations,
    statistic_of,
)
from budsym.trials.theory.outcome_laws import outcome_law
from budsym.trials.theory.statistics import DeltaMethod

# No theorem gives these for a family that is known only by its density.
_CONJECTURED = frozenset(["var_allocation", "var_randomization", "cov_allocation", "cov_randomization", "E"])
# The letters that budsym's derivations use for parts of a formula. The paper does not have them.
_SHORTHAND = ("Q", "D", "C", "E", "S", "B", "F", "G", "M", "U", "Z", "epsilon")


class TrialTheory(Theory):
    """The checker's `Theory` for one derivation. `values` are the scope's, by name."""

    def __init__(self, derivation: Derivation, values: Mapping[str, Any], delta_method: DeltaMethod) -> None:
        self._derivation = derivation
        self._values = values
        self._delta_method = delta_method
        self._density = derivation.model.family.density
        self._regime = derivation._regime  # where a rule has a limit law; None for the BUD, which always has one
        self.random = frozenset(values[name] for name in ("Y_next", "A_next") if name in values)
        # The paper's state is the probabilities and the estimates, and its derivatives are partial ones in these.
        symbols = derivation._space.ranges
        self.coordinates = frozenset(symbol for symbol in symbols if is_subscripted(symbol.name, "p_t", "ytilde_t"))

    def ties(self, variable: sp.Symbol, space: Space) -> set[sp.Symbol]:
        """The symbols that cannot stay fixed while this one varies. For a coordinate, only the time and the shares."""
        tied = super().ties(variable, space)
        if variable not in self.coordinates:
            return tied
        return {symbol for symbol in tied if symbol.name == "t" or symbol.name.startswith("phat")}

    def convergence(self, left: Term, value: sp.Expr, right: Term) -> tuple[Equations, str]:
        """The equations for which the limit law `left -> right` stands, and what it takes for granted."""
        method, limits = self._delta_method, self._derivation._limits
        if limits is None or value.is_Matrix or not method.is_random([value]):
            raise FormulaError(ARROW_USAGE, left.at)
        t = limits.notation.t
        if self._derivation.model.is_bud and (equations := coordinate_equations(value, right, t)):
            return equations, CONVERGES
        g, centre = statistic_of(method.written_out(value), right, t, method.variables)
        return statistic_equations(g, centre, right), "it converges; only the limit is checked"

    def outcome_law(self, written: Term) -> OutcomeLaw | None:
        """The model's law that a premise names, or None if the law is not the model's."""
        law = outcome_law(written, self._derivation.model, self._derivation._space, self._values)
        if law and self._density and is_discrete(self._density.support):
            raise FormulaError("a discrete family's law cannot be a premise; write its sums out", written.at)
        return law

    def assumptions(self, names: Collection[str]) -> tuple[str, ...]:
        """What a statement takes for granted by using these names, in words."""
        level = self._level_needed(names)
        assumptions = [text for each in self._delta_method.quantities_among(names) for text in each.assumptions]
        if self._regime and level > NO_LIMIT:
            assumptions += [SHARES_CONVERGE, *map(describe_condition, self._regime.conditions_for(level))]
        if self._density and (level == REGULAR or not _CONJECTURED.isdisjoint(names)):
            assumptions.append("the variances of a density family are conjectured")
        return tuple(assumptions)

    def _level_needed(self, names: Collection[str]) -> int:
        """How well the rule must behave at its limit for all these names to have a meaning."""
        of_statistics = [quantity.level for quantity in self._delta_method.quantities_among(names)]
        of_the_rule = [self._regime.levels.get(name, NO_LIMIT) for name in names] if self._regime else []
        return max(of_statistics + of_the_rule, default=NO_LIMIT)

    def narrowed(self, context: Context, terms: Iterable[Term], at: Point) -> Context:
        """The context, narrowed to where the limits that the terms name exist. Elsewhere their formulas mean nothing.

        It raises an InputError if the values `at` lie outside that region.
        """
        names = self._model_names_in(terms, context)
        conditions = [each for quantity in self._delta_method.quantities_among(names) for each in quantity.conditions]
        space = _where(conditions, context.space)
        level = self._level_needed(names)
        if self._regime and level > NO_LIMIT:
            if fault := self._regime.fault_in(space.fixed(at), level):
                raise InputError(f"at the values tried, {fault}")
            conditions += self._regime.conditions_for(level)
            space = self._regime.narrowed(space, level)
        _require_at(at, conditions, space)
        return context if space is context.space else replace(context, space=space)

    def _model_names_in(self, terms: Iterable[Term], context: Context) -> set[str]:
        """The model's names that the terms use: directly, through abbreviations, or by stating a limit law."""
        names: set[str] = set()
        for term in terms:
            names |= context.names_behind(term) - context.scope.declared
            names |= self._delta_method.names_in_limit_law.get(term, frozenset())
        return names

    def is_common_letter(self, name: str) -> bool:
        """Whether people often use this name of the model for a symbol of their own."""
        return name in ("t", "n", "alpha", "beta", *_SHORTHAND)

    def is_shorthand(self, symbol: sp.Symbol) -> bool:
        """Whether the symbol is budsym's own, so that a reader needs its definition beside it."""
        return stem_of(symbol.name) in _SHORTHAND

    def repairs(self, left: sp.Expr, right: sp.Expr) -> Iterator[tuple[str, sp.Expr]]:
        """Hints that a false equation has arms 0 and 1 mixed up, each with the gap that vanishes if it is right."""
        swaps = self._swaps_of_arms()
        swap_all = {old: new for swap in swaps.values() for old, new in swap.items()}
        for side, other, which in ((right, left, "right"), (left, right, "left")):
            hint = f"the arms are swapped: it holds with 0 and 1 exchanged on the {which}"
            yield hint, other - side.xreplace(swap_all)
            for stem, swap in swaps.items():
                if side.free_symbols & swap.keys():
                    yield f"it holds with {stem}_0 and {stem}_1 exchanged on the {which}", other - side.xreplace(swap)

    def _swaps_of_arms(self) -> dict[str, dict[sp.Symbol, sp.Symbol]]:
        """For each stem that has a symbol in arms 0 and 1, as theta has, the substitution that exchanges the two."""
        swaps = {}
        for text, second in self._values.items():
            name = split_name(text)
            if name.last != "1" or text == "v_1":  # the subscript of a coefficient of V is a power, and no arm
                continue
            first = self._values.get(name.with_last(0))
            if first is not None and first.is_Symbol and second.is_Symbol:
                swaps[name.before_last] = {first: second, second: first}
        return swaps

    def special_cases(self, free: Mapping[str, sp.Symbol]) -> Iterator[Point]:
        """The cases for which a false equation may have been meant: normal outcomes, equal means, and h = 1."""
        if {"v_1", "v_2"} <= free.keys():
            yield {free["v_1"]: sp.S.Zero, free["v_2"]: sp.S.Zero}
        if {"theta_0", "theta_1"} <= free.keys():
            yield {free["theta_1"]: free["theta_0"]}
        if H in free.values():
            yield {H: sp.S.One}


def _where(conditions: list[Condition], space: Space) -> Space:
    """The part of the space in which the conditions hold. A space keeps positive facts, so x ≠ 0 becomes x² > 0."""
    if not conditions:
        return space
    facts = (each.expression**2 if each.relation == "!=" else each.expression for each in conditions)
    return replace(space, positive=(*space.positive, *facts))


def _require_at(at: Point, conditions: list[Condition], space: Space) -> None:
    """Raise an InputError if a condition fails at these values. One that needs other values too is passed over."""
    for condition in conditions:
        is_settled = at.keys() >= set(space.free([condition.expression]))
        if is_settled and not condition.allows(certain_sign(evaluate(condition.expression, space, at))):
            raise InputError(f"it needs {describe_condition(condition)}, which fails at these values")
