"""avar(g), acov(g1, g2) and the limit plim(g) of a smooth g, each read as a name whose value is then derived."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from budsym.algebra.space import Condition
from budsym.language.elaborating.expressions import Builder
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import describe_condition, show
from budsym.language.printing.text import spelt, to_text
from budsym.language.reading.conditions import Clause
from budsym.language.terms import Symbol, Term
from budsym.support.errors import InputError
from budsym.trials.derive.delta_method import Linearised, covariance, is_degenerate, linearise
from budsym.trials.derive.equilibrium import NOT_SMOOTH, REGULAR, UNSTABLE
from budsym.trials.derive.record import Derivation
from budsym.trials.derive.statistic_steps import DEGENERATE
from budsym.trials.model.statistics import RANDOM
from budsym.trials.theory.limit_laws import is_about_one_coordinate, names_for, statistic_of

MOMENTS = {"plim": 1, "avar": 1, "acov": 2}  # with their numbers of arguments


@dataclass(frozen=True)
class LimitQuantity:
    """What a name stands for, what it needs of the rule and of the point, and what a reader is told."""

    value: sp.Expr
    level: int
    conditions: tuple[Condition, ...]
    words: tuple[str, ...]


class DeltaMethod:
    def __init__(self, derivation: Derivation) -> None:
        self.derivation, self._space = derivation, derivation._space
        self.meanings: dict[str, LimitQuantity] = {}
        self.arrows: dict[Term, frozenset[str]] = {}  # the names that each limit law stands on
        named = (*self._space.ranges, *self._space.definitions)
        self.variables = frozenset(symbol for symbol in named if symbol.name.rpartition("_")[0] in RANDOM)

    def reaches_a_variable(self, values: Iterable[sp.Basic]) -> bool:
        return not self.variables.isdisjoint(self._space.reach(values))

    def written_out(self, value: sp.Expr) -> sp.Expr:
        """In the shares, the probabilities and the estimates."""
        space, moving = self._space, self.variables
        return space.unfold(value, lambda symbol: symbol not in moving and bool(space.reach([symbol]) & moving))

    def _linearised(self, g: sp.Expr) -> Linearised:
        limits, g = self.derivation._limits, self.written_out(g)
        if limits is None:
            raise InputError(f"there is no limit, since {self.derivation.obstacle}")
        passing = {limits.notation.t.name, "A_next", "Y_next"}
        if found := sorted(passing & {symbol.name for symbol in self._space.reach(g.free_symbols - self.variables)}):
            raise InputError(
                f"a statistic is a formula in phat_t_a, p_t_a and ytilde_t_a, and this depends on {found[0]}"
            )
        return linearise(g, limits)

    def limit(self, g: sp.Expr) -> LimitQuantity:
        found = self._linearised(g)
        level = NOT_SMOOTH
        if any(symbol.name.startswith("p_t_") for symbol in found.gradient) and self.derivation._regime:
            if self.derivation._regime.best == NOT_SMOOTH:
                raise InputError(f"the probabilities need not converge, since {self.derivation.obstacle}")
            level = UNSTABLE
        return LimitQuantity(found.limit, level, found.conditions, tuple(map(describe_condition, found.conditions)))

    def covariance(self, statistics: list[sp.Expr]) -> LimitQuantity:
        """Of one statistic with itself, or of two."""
        found, limits = list(map(self._linearised, statistics)), self.derivation._limits
        assert limits is not None
        needs_the_shares = any(g.needs_the_shares for g in found)
        if needs_the_shares and self.derivation.obstacle:
            raise InputError(f"no variance is given: {self.derivation.obstacle}")
        conditions = tuple(condition for g in found for condition in g.conditions)
        words = list(map(describe_condition, conditions))
        for written, g in zip(statistics, found, strict=True):
            slopes, variables = (", ".join(map(show, part)) for part in (g.gradient.values(), g.gradient))
            words += [f"{show(written)} has the gradient ({slopes}) in ({variables})"] * bool(g.gradient)
            words += [f"for {show(written)}, {DEGENERATE}"] * is_degenerate(g, limits)
        value = covariance(found[0], found[-1], limits)
        return LimitQuantity(value, REGULAR if needs_the_shares else NOT_SMOOTH, conditions, tuple(words))

    def behind(self, names: Iterable[str]) -> list[LimitQuantity]:
        return [self.meanings[name] for name in sorted(names) if name in self.meanings]

    def for_arrow(self, value: sp.Expr, right: Term) -> dict[str, LimitQuantity]:
        limits = self.derivation._limits
        if limits is None:
            raise InputError(f"there is no limit, since {self.derivation.obstacle}")
        if self.derivation.model.is_bud and is_about_one_coordinate(value, right, limits.notation.t):
            return {}
        g, centre = statistic_of(self.written_out(value), right, limits.notation.t, self.variables)
        limit, variance = names_for(g)
        return {limit: self.limit(g)} | ({} if centre is None else {variance: self.covariance([g])})


@dataclass(frozen=True)
class ModelScope(Scope):
    """Reading a statement adds the names of its statistics to `values`. Such a name is the text that was read."""

    delta_method: Any = field(default=None, compare=False)

    def _resolved(self, parsed: list[Clause], text: str) -> list[Clause]:
        return [Clause(self._named(tree), joint) for tree, joint in super()._resolved(parsed, text)]

    def _named(self, node: Term) -> Term:
        node = node.map(self._named)
        try:
            if node.kind == "call" and node.value in MOMENTS:
                if len(node.args) != MOMENTS[node.value]:
                    raise InputError("write plim(g), avar(g) or acov(g1, g2)")
                found, method = list(map(self._built, node.args)), self.delta_method
                self._add({to_text(node): method.limit(*found) if node.value == "plim" else method.covariance(found)})
                return Symbol(spelt(node), node.at)
            if node.kind == "chain" and node.value == "->" and self._is_random(node.args[0]):
                self._add(meanings := self.delta_method.for_arrow(self._built(node.args[0]), node.args[1]))
                self.delta_method.arrows[node] = frozenset(meanings)
        except FormulaError:
            raise
        except InputError as error:
            raise FormulaError(str(error), node.at) from None
        return node

    def _is_random(self, tree: Term) -> bool:
        """Any other arrow, such as t -> oo, is left for its reader to refuse."""
        return self.delta_method.reaches_a_variable(self.values[name] for name in tree.names() & self.values.keys())

    def _built(self, tree: Term) -> sp.Expr:
        for part in tree.walk():
            is_operator = part.kind == "call" and self.functions.get(part.value) is None
            is_bound = part.kind == "name" and part.value not in (*self.values, "pi", "e")
            if is_operator or is_bound or part.kind in ("element", "law", "density"):
                raise FormulaError(f"a statistic is a plain formula, with no {part.value or part.kind}", part.at)
        return Builder(self).scalar(tree)

    def _add(self, meanings: dict[str, LimitQuantity]) -> None:
        assert isinstance(self.values, dict)
        self.delta_method.meanings |= meanings
        self.values.update({name: meaning.value for name, meaning in meanings.items()})
