"""A model's symbols: their names, ranges and definitions."""

from dataclasses import replace
from functools import cached_property

import sympy as sp

from budsym.algebra.derivative import derivative
from budsym.algebra.field import factored
from budsym.algebra.space import POSITIVE, REAL, UNIT, Range, Space
from budsym.support.names import Name, split_name
from budsym.trials.derive.engine import Engine, run_engine
from budsym.trials.derive.gain import CURVATURE, curvature_weight
from budsym.trials.derive.indices import Arm, J, instantiate
from budsym.trials.model.information import curvature_formula, information_formula
from budsym.trials.model.model import Model
from budsym.trials.model.rule import COUNT, GAIN, MEAN
from budsym.trials.model.symbols import THETA, H, Y

NONNEGATIVE = Range(sp.S.Zero, closed_low=True)


class Notation:
    """The symbols of the limit. With `numeric_information`, a density's σ and V′ are left undefined."""

    def __init__(self, model: Model, numeric_information: bool = False) -> None:
        self.model = model
        self.ranges: dict[sp.Symbol, Range] = dict(model.symbols)
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self.positive: list[sp.Expr] = []
        self.information: list[sp.Symbol] = []
        self.curvature: list[sp.Expr] = []  # γ_a, for the BUD on a density
        self._taken = {symbol.name for symbol in self.ranges}
        self._numeric_information = numeric_information
        self.ranges |= {H: POSITIVE} if model.uses_h else {}
        self.labels = range(model.arms)
        self.theta = [self.free(f"theta_{a}", model.outcomes[a].mean_domain) for a in self.labels]
        self.sigma, self.slope = zip(*map(self._spread, self.labels), strict=True)
        self.rho_weights: list[sp.Expr] = []
        if model.is_bud:  # another rule's shares are free until its equation is solved
            weights = (Arm(**vars(J) | {"sigma": self.sigma[a], "weight": model.weights[a]}) for a in self.labels)
            self.rho_weights = [instantiate(self.engine.rho_weight, {J: arm}) for arm in weights]
            self.curvature = list(map(self._curvature, self.labels)) if model.family.density else []
        self.rho = self.shares("rho", self.rho_weights)
        self.t = self.free("t", replace(POSITIVE, whole=True))
        self.alpha, self.beta = self.free("alpha", UNIT), self.free("beta", UNIT)

    @property
    def engine(self) -> Engine:
        return run_engine(self.model.bud)

    def spelling(self, name: str) -> str:
        """Where a parameter has one of our names, it keeps it and ours gets a bar."""
        while name in self._taken:
            stem, subscripts = split_name(name)
            name = str(Name(f"{stem}bar", subscripts))
        return name

    def symbol(self, name: str, span: Range) -> sp.Symbol:
        return span.symbol(self.spelling(name))

    def free(self, name: str, span: Range) -> sp.Symbol:
        symbol = self.symbol(name, span)
        self.ranges[symbol] = span
        return symbol

    def define(self, name: str, value: sp.Expr, span: Range | None = None) -> sp.Symbol:
        """With a range, a proof may treat the symbol as free."""
        symbol = self.free(name, span) if span else self.symbol(name, REAL)
        self.definitions[symbol] = value
        return symbol

    def shares(self, stem: str, weights: list[sp.Expr] | None) -> list[sp.Symbol]:
        """Shares that sum to one: proportional to `weights`, or free. The control's is one less the others."""
        treated = [self.free(f"{stem}_{a}", UNIT) for a in self.labels[1:]]
        if weights:
            whole = sp.Add(*weights)
            self.definitions |= {share: weight / whole for share, weight in zip(treated, weights[1:], strict=True)}
        control = self.symbol(f"{stem}_0", UNIT)
        self.definitions[control] = 1 - sp.Add(*treated)
        if len(treated) > 1:
            self.positive.append(self.definitions[control])
        return [control, *treated]

    def written(self, share: sp.Symbol) -> sp.Expr:
        """With two arms, people write the control's share as 1 − ρ_1."""
        return self.definitions[share] if self.model.arms == 2 and share not in self.ranges else share

    def _spread(self, a: int) -> tuple[sp.Symbol, sp.Expr]:
        """σ_a and V′(θ_a)."""
        outcome, theta = self.model.outcomes[a], self.theta[a]
        if outcome.density is None:
            variance = self.variance(a, theta)
            return self.define(f"sigma_{a}", sp.sqrt(variance), POSITIVE), self.named_slope(f"D_{a}", a, theta)
        if self._numeric_information:
            return self.free(f"sigma_{a}", POSITIVE), self.free(f"D_{a}", REAL)
        information = information_formula(outcome.density, outcome.parameters)
        self.information.append(self.define(f"I_{a}", information.xreplace({THETA: theta}), POSITIVE))
        slope = derivative(1 / information, THETA).xreplace({THETA: theta})
        sigma = self.define(f"sigma_{a}", 1 / sp.sqrt(self.information[a]), POSITIVE)
        return sigma, self.define(f"D_{a}", slope, REAL) if slope != 0 else slope

    def _curvature(self, a: int) -> sp.Expr:
        outcome = self.model.outcomes[a]
        assert outcome.density is not None
        if self._numeric_information:
            return self.free(f"gamma_{a}", NONNEGATIVE)
        square = curvature_formula(outcome.density, outcome.parameters).xreplace({THETA: self.theta[a]})
        symbol = self.define(f"gamma_{a}", sp.sqrt(square), NONNEGATIVE if square != 0 else None)
        return symbol if square != 0 else square

    def variance(self, a: int, mean: sp.Expr) -> sp.Expr:
        outcome = self.model.outcomes[a]
        assert outcome.variance is not None
        value = outcome.variance.xreplace({THETA: mean})
        if outcome.morris is None or any(not end.is_Rational for end in self._finite_ends(a)):
            self.positive.append(value)
        return value

    def _finite_ends(self, a: int) -> list[sp.Expr]:
        domain = self.model.outcomes[a].mean_domain
        return [end for end in (domain.low, domain.high) if not end.is_infinite]

    def named_slope(self, name: str, a: int, mean: sp.Expr) -> sp.Expr:
        """V′(mean): a symbol, unless it is constant."""
        _, v1, v2 = self.model.outcomes[a].coefficients
        symbol = self.define(name, v1 + 2 * v2 * mean, None if v2 == 0 else REAL)
        return v1 if v2 == 0 else symbol

    @cached_property
    def limit_arms(self) -> list[Arm]:
        """The fields that belong to a finite time are left generic."""
        slopes = list(self.slope)
        for a, curvature in enumerate(self.curvature):
            # The observed information is uncorrelated with the estimate, so its variance adds to that of log V.
            more = curvature_weight() * (curvature * self.sigma[a]) ** 2
            slopes[a] = sp.sqrt(slopes[a] ** 2 + more) if more != 0 else slopes[a]
        columns = zip(self.rho, self.theta, self.sigma, slopes, self.model.weights, strict=True)
        return [
            replace(J, label=str(a), rho=self.written(rho), theta=theta, sigma=sigma, slope=slope, weight=weight)
            for a, (rho, theta, sigma, slope, weight) in enumerate(columns)
        ]

    @property
    def space(self) -> Space:
        return Space(dict(self.ranges), dict(self.definitions), tuple(self.positive))

    def tidy(self, expression: sp.Expr) -> sp.Expr:
        """Factored, with every named quantity left as it is."""
        return factored(expression, Space(self.ranges))

    def in_means(self, expression: sp.Expr) -> sp.Expr:
        """Factored, with σ and D written out in θ."""
        spreads = {part: self.definitions[part] for part in (*self.sigma, *self.slope) if part in self.definitions}
        return self.tidy(expression.xreplace(spreads))


class State:
    """The free symbols of a trial after t patients. Only a quadratic variance has a prior size and a next outcome."""

    def __init__(self, notation: Notation) -> None:
        self.notation = n = notation
        model, labels = n.model, n.labels
        self.prior_n = [] if model.family.density else [n.free(f"n_0_{a}", self._prior_range(a)) for a in labels]
        self.phat = n.shares("phat_t", None)
        n.ranges[n.t] = n.ranges.pop(n.t)  # t comes after the shares, so that examples can make t·p̂ whole
        self.mean = [n.free(f"ytilde_t_{a}", model.outcomes[a].mean_domain) for a in labels]
        if model.family.density is None:
            self.assignment = n.free("A_next", Range.of(*labels))
            hulls = {outcome.morris.outcome_hull if outcome.morris else REAL for outcome in model.outcomes}
            self.outcome = n.free("Y_next", hulls.pop() if len(hulls) == 1 else REAL)

    def _prior_range(self, a: int) -> Range:
        v2 = self.notation.model.outcomes[a].coefficients[2]
        return Range(v2) if v2.is_positive else POSITIVE


class History(State):
    """The BUD's symbols after t patients, and after one more; each is defined by the exact rule."""

    def __init__(self, notation: Notation) -> None:
        super().__init__(notation)
        n, model, labels = notation, notation.model, notation.labels
        self.chosen = [self._indicator(a) for a in labels]
        self.count = [self.prior_n[a] + n.t * n.written(self.phat[a]) for a in labels]
        n.positive += [self.prior_n[a] - model.outcomes[a].coefficients[2] for a in labels]
        self.variance, self.sigma, self.gain, self.p = self._state("t", self.count, self.mean)
        self.slope = [n.named_slope(f"D_t_{a}", a, self.mean[a]) for a in labels]

        updates = (
            model.bud.updated_mean.xreplace({COUNT: self.count[a], MEAN: self.mean[a], Y: self.outcome}) for a in labels
        )
        self.next_mean = [
            n.define(f"ytilde_next_{a}", self.chosen[a] * update + (1 - self.chosen[a]) * self.mean[a])
            for a, update in enumerate(updates)
        ]
        next_count = [self.count[a] + self.chosen[a] for a in labels]
        _, self.next_sigma, _, self.next_p = self._state("next", next_count, self.next_mean)
        for a in labels:
            n.define(f"phat_next_{a}", (n.t * self.phat[a] + self.chosen[a]) / (n.t + 1))

        self.arms = [
            replace(
                n.limit_arms[a],
                p=n.written(self.p[a]),
                mean=self.mean[a],
                variance_at_mean=self.variance[a],
                slope_at_mean=self.slope[a],
            )
            for a in labels
        ]
        self.k = [n.define(f"k_{a}", self._inverse_share(a), POSITIVE) for a in labels]
        self.arms = [replace(arm, k=k) for arm, k in zip(self.arms, self.k, strict=True)]

    def _indicator(self, a: int) -> sp.Expr:
        n = self.notation
        if n.model.arms > 2:
            return n.define(f"A_next_{a}", sp.Max(0, 1 - abs(self.assignment - a)))
        return n.definitions[n.define(f"A_next_{a}", self.assignment if a else 1 - self.assignment)]

    def exact(self, formula: sp.Expr, a: int, count: sp.Expr, variance: sp.Expr) -> sp.Expr:
        model = self.notation.model
        values = {COUNT: count, J.variance_at_mean: variance, J.weight: model.weights[a]}
        return formula.xreplace(values | {CURVATURE: model.outcomes[a].coefficients[2]})

    def _state(self, time: str, count: list[sp.Expr], mean: list[sp.Symbol]) -> tuple[list[sp.Symbol], ...]:
        n, gain = self.notation, self.notation.engine.gain
        variance = [n.define(f"V_{time}_{a}", n.variance(a, mean[a]), POSITIVE) for a in n.labels]
        sigma, gains = (
            [n.define(f"{stem}_{time}_{a}", self.exact(formula, a, count[a], variance[a]), POSITIVE) for a in n.labels]
            for stem, formula in (("sigma", sp.sqrt(gain.predictive_variance)), ("Delta", gain.gain))
        )
        scores = [n.model.bud.score.xreplace({GAIN: value}) for value in gains]
        return variance, sigma, gains, n.shares(f"p_{time}", scores)

    def _inverse_share(self, a: int) -> sp.Expr:
        """Σ u_j/u_a, with each power written of a ratio."""
        powers = sp.Mul.make_args(self.notation.engine.share_weight)

        def ratio(other: Arm) -> sp.Expr:
            result = sp.S.One
            for base, exponent in (power.as_base_exp() for power in powers):
                top, bottom = (instantiate(base, {J: arm}) for arm in (other, self.arms[a]))
                result *= (bottom / top) ** -exponent if exponent.is_negative else (top / bottom) ** exponent
            return result

        return sp.Add(*map(ratio, self.arms))
