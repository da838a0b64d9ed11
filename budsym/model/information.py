"""A density's Fisher information as a formula: in closed form, or as a function that integrates numerically."""

from contextlib import suppress
from functools import cache
from typing import Any, ClassVar

import flint
import mpmath
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.quadrature import DIGITS
from budsym.algebra.ring import to_rational
from budsym.algebra.space import REAL, Range, Space
from budsym.algebra.special import Tabulated
from budsym.errors import Undecided
from budsym.formula.printing.layout import show
from budsym.model.density import MASS_TOLERANCE, Density
from budsym.model.symbols import THETA, Y
from budsym.workers import borrowed_worker

Parameters = tuple[tuple[sp.Symbol, Range], ...]
_INFORMATION_ERROR, _SLOPE_ERROR = 1e-18, 1e-11  # relative; estimated, not bounded


@cache
def information_formula(density: Density, parameters: Parameters) -> sp.Expr:
    """I(θ) in closed form if SymPy finds one in time and quadrature agrees."""
    tabulated = _for_density(_Information, density)(THETA, *density.symbols)
    if density.closed_form_seconds <= 0:
        return tabulated
    try:
        with borrowed_worker() as worker:
            worker.call(show, THETA)  # the start-up is not SymPy's time
            formula = worker.call(_integrate, density, seconds=density.closed_form_seconds)
    except Undecided:
        return tabulated
    errors = (evaluate(formula / tabulated - 1, Space(), point) for point in density.samples(dict(parameters)))
    return formula if all(abs(error) < MASS_TOLERANCE for error in errors) else tabulated


def _integrate(density: Density) -> sp.Expr:
    theta, y = density.theta_range.symbol("theta"), density.support.symbol("y")
    integrand = (density.formula * density.score**2).xreplace({THETA: theta, Y: y})
    limits = y, density.support.low, density.support.high
    shifted = [integrand.xreplace({y: y + theta})] if density.support == REAL else []
    for form in (*shifted, sp.expand(integrand), integrand):
        with suppress(Exception):  # SymPy's integrator fails in many ways; each means "no closed form"
            result = sp.simplify(sp.integrate(form, limits))
            known = all(part.func in BY_HEAD for part in result.atoms(sp.Function))
            if known and not result.has(sp.Integral, sp.I, sp.nan):
                return result.xreplace({theta: THETA})
    raise Undecided("no closed form")


class _ByQuadrature(Tabulated):
    """A function of θ and then of the density's parameters."""

    density: ClassVar[Density]

    @classmethod
    def value_and_error(cls, density: Density, theta: sp.Expr) -> tuple[Any, Any]:
        raise NotImplementedError

    @classmethod
    def ball(cls, *arguments: Any) -> Any:
        theta, *values = (to_rational(x.mid().fmpq() if isinstance(x, flint.arb) else x) for x in arguments)
        value, error = cls.value_and_error(cls.density.at(dict(zip(cls.density.symbols, values, strict=True))), theta)
        return flint.arb(mpmath.nstr(value, DIGITS)) + flint.arb(0, float(error))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        raise Undecided("this derivative of the Fisher information has no closed form")


class _Information(_ByQuadrature):
    label, is_positive = "fisher", True

    @classmethod
    def value_and_error(cls, density: Density, theta: sp.Expr) -> tuple[Any, Any]:
        information = density.information(theta)
        return information, information * _INFORMATION_ERROR

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return _for_density(_Slope, self.density)(*self.args) if argindex == 1 else super().fdiff(argindex)


class _Slope(_ByQuadrature):
    label = "fisher_slope"

    @classmethod
    def value_and_error(cls, density: Density, theta: sp.Expr) -> tuple[Any, Any]:
        slope = density.information_slope(theta)
        return slope, (abs(slope) + density.information(theta) / float(density.scale(theta))) * _SLOPE_ERROR


@cache
def _for_density(function: type[_ByQuadrature], density: Density) -> Any:
    """SymPy orders and caches by class name, so each density's functions need classes of their own."""
    return type(f"{function.label}_{abs(hash(density))}", (function,), {"density": density})
