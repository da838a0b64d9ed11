"""Real functions that SymPy lacks, or that it would evaluate in floating point."""

from typing import Any

import sympy as sp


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
