"""The six natural exponential families with quadratic variance, and which of them a quadratic belongs to.

Morris, "Natural exponential families with quadratic variance functions" (1982): there are no others, up to
an affine map and a convolution power.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from budsym.algebra.field import factored, known_sign
from budsym.algebra.space import REAL, Range, Space
from budsym.language.printing.layout import show
from budsym.support.errors import InputError
from budsym.trials.model.symbols import PRIOR_MEAN, PRIOR_N, PSI, THETA

BASE_CUMULANTS = {
    "normal": PSI**2 / 2,
    "poisson": sp.exp(PSI),
    "gamma": -sp.log(-PSI),
    "binomial": sp.log(1 + sp.exp(PSI)),
    "negative-binomial": -sp.log(1 - sp.exp(PSI)),
    "ghs": -sp.log(sp.cos(PSI)),
}
_BY_DISCRIMINANT = {1: "negative-binomial", 0: "gamma", -1: "ghs"}


@dataclass(frozen=True)
class Prior:
    """`variable` has the named law with these arguments."""

    variable: sp.Expr
    law: str
    arguments: dict[str, sp.Expr]


@dataclass(frozen=True)
class Morris:
    """An outcome is shift + scale·X, where X is the base family of this kind to the convolution `power`."""

    kind: str
    shift: sp.Expr
    scale: sp.Expr
    power: sp.Expr
    rising: bool = True  # the scale is positive

    @property
    def cumulant(self) -> sp.Expr:
        return self.shift * PSI + self.power * BASE_CUMULANTS[self.kind].subs(PSI, self.scale * PSI)

    @cached_property
    def mean_domain(self) -> Range:
        if self.kind in ("normal", "ghs"):
            return REAL
        if self.kind == "binomial":
            return Range(self.shift, sp.factor(self.shift + self.scale * self.power))
        return Range(self.shift) if self.rising else Range(high=self.shift)

    @property
    def is_lattice(self) -> bool:
        """Whether X is a count."""
        return self.kind in ("poisson", "binomial", "negative-binomial")

    @property
    def outcome_hull(self) -> Range:
        """The smallest interval that holds every outcome."""
        domain = self.mean_domain
        closed_low, closed_high = (self.is_lattice and not end.is_infinite for end in (domain.low, domain.high))
        return Range(domain.low, domain.high, closed_low, closed_high)

    def is_outcome(self, value: sp.Expr) -> bool:
        count = (value - self.shift) / self.scale
        return self.outcome_hull.holds(value) and (count.is_Integer or not self.is_lattice)

    @property
    def familiar_prior(self) -> Prior:
        """The conjugate prior exp(n_0·ỹ_0·ψ − n_0·b(ψ)) dψ as a named law."""
        n, r = PRIOR_N, self.power
        mean, total = (THETA - self.shift) / self.scale, n * (PRIOR_MEAN - self.shift) / self.scale
        return {
            "normal": Prior(mean, "Normal", {"mean": total / n, "variance": r / n}),
            "poisson": Prior(mean, "Gamma", {"shape": total, "rate": n}),
            "gamma": Prior(r / mean, "Gamma", {"shape": n * r + 1, "rate": total}),
            "binomial": Prior(mean / r, "Beta", {"alpha": total, "beta": factored(n * r - total)}),
            "negative-binomial": Prior(r / (r + mean), "Beta", {"alpha": n * r + 1, "beta": total}),
            "ghs": Prior(mean / r, "Pearson IV", {"m": n * r / 2 + 1, "nu": -total}),
        }[self.kind]


def classify(coefficients: tuple[sp.Expr, ...], space: Space, upper: bool = True) -> Morris | None:
    """The family with variance v_0 + v_1·θ + v_2·θ², or None if that depends on the parameters' values.

    Where the quadratic is positive on two half-lines, `upper` chooses between them.
    """
    v0, v1, v2 = coefficients
    discriminant = factored(v1**2 - 4 * v0 * v2)

    def sign(expression: sp.Expr) -> int | None:
        signs = {known_sign(expression, case) for case in space.cases(space.free([expression]))}
        return signs.pop() if len(signs) == 1 else None

    def tidy(expression: sp.Expr) -> sp.Expr:
        return sp.factor(expression.replace(sp.Abs, lambda x: (sign(x) or sp.sign(x)) * x))

    if sign(v2) == 0:
        if sign(v1) == 0 and sign(v0) in (0, -1):
            raise InputError(f"a variance must be positive, and {show(v0)} never is")
        if sign(v1) == 0:
            return Morris("normal", sp.S.Zero, sp.S.One, v0) if sign(v0) else None
        return Morris("poisson", tidy(-v0 / v1), v1, sp.S.One, sign(v1) == 1) if sign(v1) else None
    if sign(v2) is None or (side := sign(discriminant)) is None:
        return None
    centre, gap = -v1 / (2 * v2), tidy(sp.sqrt(side * discriminant))
    if sign(v2) == -1:
        _require_binomial(coefficients, side)
        return Morris("binomial", tidy(centre + gap / (2 * v2)), gap, tidy(-1 / v2))
    if side == -1:
        return Morris("ghs", tidy(centre), gap / 2, tidy(1 / v2))
    direction = sp.Integer(1 if upper else -1)
    shift, scale = tidy(centre + direction * gap / (2 * v2)), direction * (gap if side else 1)
    return Morris(_BY_DISCRIMINANT[side], shift, scale, tidy(1 / v2), upper)


def _require_binomial(coefficients: tuple[sp.Expr, ...], discriminant_sign: int) -> None:
    v0, v1, v2 = coefficients
    size = -1 / v2
    if discriminant_sign <= 0:
        raise InputError(f"a variance must be positive, and {show(v0 + v1 * THETA + v2 * THETA**2)} never is")
    if size.is_number and not size.is_Integer:
        sizes = sorted({max(sp.floor(size), sp.S.One), sp.ceiling(size)})
        nearest = " or ".join(show(v0 + v1 * THETA - THETA**2 / whole) for whole in sizes)
        raise InputError(
            f"no family has this variance. With v_2 < 0 it must be a binomial, whose size -1/v_2 is a whole "
            f"number (Morris 1982), and here it is {show(size)}. The nearest families have variance {nearest}"
        )
