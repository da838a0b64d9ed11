"""The limit and the asymptotic variance of any smooth statistic that a claim names, by the delta method."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from budsym.algebra.space import Condition
from budsym.language.printing.layout import describe_condition, show
from budsym.language.terms import Term
from budsym.support.errors import InputError
from budsym.support.names import is_subscripted, split_name
from budsym.trials.derive.delta_method import Linearised, covariance, is_degenerate, linearise
from budsym.trials.derive.equilibrium import NOT_SMOOTH, REGULAR, UNSTABLE
from budsym.trials.derive.record import Derivation
from budsym.trials.derive.score_limits import ScoreLimits
from budsym.trials.derive.statistic_steps import DEGENERATE
from budsym.trials.model.statistics import PROBABILITY, RANDOM
from budsym.trials.theory.limit_laws import is_about_one_coordinate, names_for, statistic_of


@dataclass(frozen=True)
class LimitQuantity:
    """A statistic's limit, or the asymptotic covariance of two, with what it rests on."""

    value: sp.Expr
    level: int  # how well the rule must behave at its limit: one of the levels in `derive.equilibrium`
    conditions: tuple[Condition, ...]  # on the parameters, for the statistic to be smooth at the limit
    assumptions: tuple[str, ...]  # what a verdict that uses it tells the reader


class DeltaMethod:
    """Derives limits and covariances for one derivation, and keeps those that claims have named.

    Its `variables` are what a statistic is a formula in: the arms' shares, probabilities and estimates.
    """

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        self._space = derivation._space
        symbols = (*self._space.ranges, *self._space.definitions)
        self.variables = frozenset(symbol for symbol in symbols if split_name(symbol.name).before_last in RANDOM)
        self.quantities: dict[str, LimitQuantity] = {}  # by name, such as avar(phat_t_1^2)
        self.names_in_limit_law: dict[Term, frozenset[str]] = {}  # the quantities that each limit law speaks of

    def is_random(self, values: Iterable[sp.Basic]) -> bool:
        """Whether any of the values depends on a share, a probability or an estimate."""
        return not self.variables.isdisjoint(self._space.reach(values))

    def written_out(self, value: sp.Expr) -> sp.Expr:
        """The value with each named quantity that depends on the variables replaced by its formula."""
        return self._space.unfold(value, lambda symbol: symbol not in self.variables and self.is_random([symbol]))

    def quantities_among(self, names: Iterable[str]) -> list[LimitQuantity]:
        """The limits and covariances that some of these names stand for."""
        return [self.quantities[name] for name in sorted(names) if name in self.quantities]

    def limit(self, g: sp.Expr) -> LimitQuantity:
        """The limit in probability of the statistic g."""
        linear, regime = self._linearised(g), self._derivation._regime
        level = NOT_SMOOTH
        if regime and any(is_subscripted(symbol.name, PROBABILITY) for symbol in linear.gradient):
            # The shares may converge where the rule jumps, but the probabilities need a continuous rule.
            if regime.best == NOT_SMOOTH:
                raise InputError(f"the probabilities need not converge, since {self._derivation.obstacle}")
            level = UNSTABLE
        return LimitQuantity(linear.limit, level, linear.conditions, tuple(map(describe_condition, linear.conditions)))

    def covariance(self, statistics: list[sp.Expr]) -> LimitQuantity:
        """The asymptotic variance of one statistic, or the covariance of two."""
        linears = [self._linearised(g) for g in statistics]
        needs_the_shares = any(linear.needs_the_shares for linear in linears)
        if needs_the_shares and self._derivation.obstacle:
            raise InputError(f"no variance is given: {self._derivation.obstacle}")
        conditions = tuple(condition for linear in linears for condition in linear.conditions)
        assumptions = list(map(describe_condition, conditions))
        for g, linear in zip(statistics, linears, strict=True):
            assumptions += self._remarks_on_gradient(g, linear)
        value = covariance(linears[0], linears[-1], self._limits)
        return LimitQuantity(value, REGULAR if needs_the_shares else NOT_SMOOTH, conditions, tuple(assumptions))

    def for_limit_law(self, left: sp.Expr, right: Term) -> dict[str, LimitQuantity]:
        """The quantities, by name, that are needed to check `left -> right` and that the derivation lacks."""
        t = self._limits.notation.t
        if self._derivation.model.is_bud and is_about_one_coordinate(left, right, t):
            return {}
        g, centre = statistic_of(self.written_out(left), right, t, self.variables)
        limit_name, variance_name = names_for(g)
        quantities = {limit_name: self.limit(g)}
        if centre is not None:
            quantities[variance_name] = self.covariance([g])
        return quantities

    @property
    def _limits(self) -> ScoreLimits:
        if self._derivation._limits is None:
            raise InputError(f"there is no limit, since {self._derivation.obstacle}")
        return self._derivation._limits

    def _linearised(self, g: sp.Expr) -> Linearised:
        """The statistic's value and gradient at the limit. It may not depend on the time or on the next patient."""
        limits, g = self._limits, self.written_out(g)
        other_names = {symbol.name for symbol in self._space.reach(g.free_symbols - self.variables)}
        if forbidden := other_names & {limits.notation.t.name, "A_next", "Y_next"}:
            raise InputError(
                f"a statistic is a formula in phat_t_a, p_t_a and ytilde_t_a, and this depends on {min(forbidden)}"
            )
        return linearise(g, limits)

    def _remarks_on_gradient(self, g: sp.Expr, linear: Linearised) -> list[str]:
        remarks = []
        if linear.gradient:
            slopes = ", ".join(map(show, linear.gradient.values()))
            variables = ", ".join(map(show, linear.gradient))
            remarks.append(f"{show(g)} has the gradient ({slopes}) in ({variables})")
        if is_degenerate(linear, self._limits):
            remarks.append(f"for {show(g)}, {DEGENERATE}")
        return remarks
