"""The engine's results for a model's own arms, in compact form."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import sympy as sp

from budsym.support.errors import Undecided
from budsym.trials.derive.engine import M, P
from budsym.trials.derive.indices import SLOPE_SUM, A, B, J, instantiate, slope_summand
from budsym.trials.derive.lyapunov import solve_lyapunov
from budsym.trials.derive.notation import Notation
from budsym.trials.derive.wald import Tested


class Limits(Tested):
    """Two-arm results are written in ρ_1 and Q. With more arms they are written in the matrices C and E."""

    def __init__(self, notation: Notation) -> None:
        self.notation = n = notation
        self.engine, self.arms = n.engine, n.limit_arms
        self.state = [(P, a) for a in n.labels[1:]] + [(M, a) for a in (*n.labels[1:], 0)]
        self.slope_sum = self._named("S", sp.Add(*map(slope_summand, self.arms)))
        self.Q = self._named("Q", sp.Add(*(slope_summand(arm) / arm.rho**2 for arm in self.arms)))
        self.eta = [n.define(f"eta_{a}", self.entry(self.engine.covariance[M, M], a, a)) for a in n.labels]

    def _named(self, name: str, value: sp.Expr) -> sp.Expr:
        """A symbol for the value, unless the means drop out of it, as for normal and gamma outcomes."""
        n = self.notation
        symbol = n.define(name, value)
        if n.model.arms > 2 or value == 0:
            return symbol if value != 0 else value
        plain = n.in_means(value) if n.model.family.density is None else value
        return symbol if plain.has(*n.theta, *n.sigma) else plain

    def entry(self, formula: sp.Expr, a: int, b: int) -> sp.Expr:
        return self.notation.tidy(instantiate(formula, {A: self.arms[a], B: self.arms[b]}))

    def multinomial_entry(self, a: int, b: int) -> sp.Expr:
        return self.entry(self.engine.multinomial, a, b)

    def estimation_entry(self, a: int, b: int) -> sp.Expr:
        """E_ab as ρ_a·ρ_b times a short sum."""
        n, arms = self.notation, {A: self.arms[a], B: self.arms[b]}
        if n.model.arms == 2:
            # A slope that holds the curvature is a root, which would not cancel.
            own = [replace(arm, slope=sp.Dummy()) if arm.slope.is_Pow else arm for arm in self.arms]
            arms = {A: own[a], B: own[b]}
            terms = (instantiate(self.engine.estimation_summand, arms | {J: arm}) for arm in own)
            quadratic = sp.Add(*(slope_summand(arm) / arm.rho**2 for arm in own))
            return sp.S.Zero if quadratic == 0 else n.tidy(n.tidy(sp.Add(*terms) / quadratic) * self.Q)
        scale = n.tidy(self.engine.estimation.diff(SLOPE_SUM))
        bracket = sp.expand(n.tidy(self.engine.estimation / scale))
        return instantiate(scale * bracket, arms).xreplace({SLOPE_SUM: self.slope_sum})

    @cached_property
    def C(self) -> sp.ImmutableMatrix:
        return self._named_matrix("C", self.multinomial_entry)

    @cached_property
    def E(self) -> sp.ImmutableMatrix:
        return self._named_matrix("E", self.estimation_entry)

    def _named_matrix(self, stem: str, entry: Callable[[int, int], sp.Expr]) -> sp.ImmutableMatrix:
        n, entries = self.notation, {}
        for b in n.labels:
            for a in range(b + 1):
                value = entry(a, b)
                symbol = n.define(f"{stem}_{a}_{b}", value)
                entries[a, b] = entries[b, a] = value if n.model.arms == 2 or value == 0 else symbol
        return sp.ImmutableMatrix([[entries[a, b] for b in n.labels] for a in n.labels])

    def combination(self, formula: sp.Expr) -> sp.ImmutableMatrix:
        """A K × K covariance, in terms of C and E."""
        x, y = self.engine.in_named_matrices(formula)
        tidy = self.notation.tidy

        def entry(c: sp.Expr, e: sp.Expr) -> sp.Expr:
            inlined = self.notation.model.arms == 2 and not self.Q.is_Symbol
            return tidy(x * c + y * e) if inlined else tidy(x * c) + tidy(y * e)

        return sp.ImmutableMatrix(*self.C.shape, list(map(entry, self.C, self.E)))

    @cached_property
    def cov_allocation(self) -> sp.ImmutableMatrix:
        return self.combination(self.engine.cov_allocation)

    @cached_property
    def cov_randomization(self) -> sp.ImmutableMatrix:
        return self.combination(self.engine.covariance[P, P])

    def _in_state_order(self, blocks: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
        probabilities = self.combination(blocks[P, P])
        rows = [
            [
                probabilities[a, b] if row == column == P else self.entry(blocks[row, column], a, b)
                for column, b in self.state
            ]
            for row, a in self.state
        ]
        return sp.ImmutableMatrix(rows)

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        blocks = self.engine.jacobian
        return sp.ImmutableMatrix([[blocks[i, j] * int(a == b) for j, b in self.state] for i, a in self.state])

    @cached_property
    def noise(self) -> sp.ImmutableMatrix:
        return self._in_state_order(self.engine.noise)

    @cached_property
    def covariance(self) -> sp.ImmutableMatrix:
        """Σ from the blocks, confirmed by solving the whole equation for these arms."""
        compact = self._in_state_order(self.engine.covariance)
        if any(self.notation.tidy(gap) != 0 for gap in solve_lyapunov(self.jacobian, self.noise) - compact):
            raise Undecided("the two solutions of the Lyapunov equation differ")
        return compact

    def gradient(self, a: int) -> sp.ImmutableMatrix:
        """Of arm a's share, in the state."""

        def entry(part: int, b: int) -> sp.Expr:
            own, control = (self.entry(self.engine.gradient[part], a, arm) for arm in (b, 0))
            return self.notation.tidy(own - control) if part == P else own

        return sp.ImmutableMatrix([entry(part, b) for part, b in self.state])

    def difference_variance(self, a: int) -> sp.Expr:
        """Of arm a's estimate less the control's."""
        return self.eta[a] + self.eta[0] - 2 * self.entry(self.engine.covariance[M, M], a, 0)
