"""Real functions that SymPy lacks, or that it would evaluate in floating point."""

from typing import Any

import sympy as sp

MAX_WRITTEN_OUT = 30  # factors of a binomial coefficient, which then has a value at every m


class Phi(sp.Function):
    """The standard normal distribution function."""

    is_positive = True

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return {sp.oo: sp.S.One, -sp.oo: sp.S.Zero}.get(x)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(-(self.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi)

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        return (sp.erfc(-self.args[0] / sp.sqrt(2)) / 2)._eval_evalf(precision) if self.is_number else None

    def _eval_rewrite_as_erf(self, x: sp.Expr, **hints: Any) -> sp.Expr:
        return (1 + sp.erf(x / sp.sqrt(2))) / 2


class Quantile(sp.Function):
    """The inverse of Phi."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.sqrt(2 * sp.pi) * sp.exp(self**2 / 2)


class Floor(sp.Function):
    is_integer = True

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return sp.floor(x) if x.is_Rational else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.Zero


class Binomial(sp.Function):
    """Γ(m + 1)/(Γ(k + 1)·Γ(m − k + 1)) for m > −1. It is 0 where a Γ below the line has a pole."""

    is_real = True
    label = "binomial"

    @classmethod
    def eval(cls, m: sp.Expr, k: sp.Expr) -> sp.Expr | None:
        if k.is_Integer and (k <= MAX_WRITTEN_OUT or m.is_Rational) and k <= 1_000:
            return sp.Mul(*((m - index) / (index + 1) for index in range(k))) if k >= 0 else sp.S.Zero
        return None

    @staticmethod
    def by_gammas(m: sp.Expr, k: sp.Expr) -> sp.Expr:
        return sp.gamma(m + 1) / sp.gamma(k + 1) / sp.gamma(m - k + 1)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        m, k = self.args
        rest = sp.polygamma(0, m - k + 1)
        return self * (sp.polygamma(0, m + 1) - rest if argindex == 1 else rest - sp.polygamma(0, k + 1))


class Tabulated(sp.Function):
    """A function with no closed form, whose subclass computes its values."""

    is_real = True
    label: str  # its name in formulas

    @classmethod
    def ball(cls, *arguments: Any) -> Any:
        """An Arb ball around the value."""
        raise NotImplementedError


class Bounded(sp.Function):
    """In an asymptotic formula, a term no larger than a multiple of the argument."""
