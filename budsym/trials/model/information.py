"""A density's Fisher information and curvature as formulas: in closed form, or as functions that integrate."""

from contextlib import suppress
from functools import cache, partial
from typing import Any, ClassVar

import flint
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.quadrature import DIGITS, mp
from budsym.algebra.ring import to_rational
from budsym.algebra.space import REAL, Space
from budsym.algebra.special import Tabulated
from budsym.language.printing.layout import show
from budsym.support.errors import Undecided
from budsym.support.workers import borrowed_worker
from budsym.trials.model.density import MASS_TOLERANCE, Density, curvature_from
from budsym.trials.model.scores import Parameters
from budsym.trials.model.symbols import THETA, Y
from budsym.trials.model.totals import whole_ends

_INFORMATION_ERROR, _SLOPE_ERROR = 1e-18, 1e-11  # relative; estimated, not bounded


@cache
def information_formula(density: Density, parameters: Parameters) -> sp.Expr:
    """I(θ) in closed form if the user gave one, or one is found in time and quadrature agrees."""
    if density.given_information is not None:
        return density.given_information
    return _closed(_Information, _integrated_information, density, parameters, density.exponential_information)


@cache
def curvature_formula(density: Density, parameters: Parameters) -> sp.Expr:
    """γ²(θ), likewise."""
    if density.exponential_information is not None:
        return sp.S.Zero
    information = information_formula(density, parameters)
    if information.has(Tabulated):
        return _tabulated(_Curvature, density)
    return _closed(_Curvature, partial(_integrated_curvature, information), density, parameters)


def _tabulated(function: Any, density: Density) -> sp.Expr:
    return _for_density(function, density)(THETA, *density.symbols)


def _closed(function: Any, find: Any, density: Density, parameters: Parameters, formula: Any = None) -> sp.Expr:
    tabulated = _tabulated(function, density)
    if density.closed_form_seconds <= 0:
        return tabulated
    if formula is None:
        try:
            with borrowed_worker() as worker:
                worker.call(show, THETA)  # the start-up is not SymPy's time
                formula = worker.call(find, density, seconds=density.closed_form_seconds)
        except Undecided:
            return tabulated
    gap = tabulated if formula == 0 else formula / tabulated - 1
    errors = (evaluate(gap, Space(), point) for point in density.samples(dict(parameters)))
    return formula if all(abs(flint.arb(error)) < MASS_TOLERANCE for error in errors) else tabulated


def _integrated_information(density: Density) -> sp.Expr:
    return _mean(density, density.score**2)


def _integrated_curvature(information: sp.Expr, density: Density) -> sp.Expr:
    observed = density.observed_information
    return sp.simplify(
        curvature_from(information, _mean(density, observed * density.score), _mean(density, observed**2))
    )


def _mean(density: Density, factor: sp.Expr) -> sp.Expr:
    support = density.support
    theta, y = density.theta_range.symbol("theta"), support.symbol("y")
    integrand = (density.formula * factor).xreplace({THETA: theta, Y: y})

    def total(form: sp.Expr) -> sp.Expr:
        if support.values:
            return sp.Add(*(form.xreplace({y: value}) for value in support.values))
        return sp.summation(form, (y, *whole_ends(support))) if support.whole else sp.integrate(form, limits)

    limits = y, support.low, support.high
    shifted = [integrand.xreplace({y: y + theta})] if support == REAL else []
    for form in (*shifted, sp.expand(integrand), integrand):
        with suppress(Exception):  # SymPy's integrator fails in many ways; each means "no closed form"
            result = sp.simplify(total(form))
            known = all(part.func in BY_HEAD for part in result.atoms(sp.Function))
            if known and not result.has(sp.Integral, sp.Sum, sp.I, sp.nan):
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
        if mp.isnan(value):
            return flint.arb.nan()
        return flint.arb(mp.nstr(value, DIGITS)) + flint.arb(0, float(error))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        raise Undecided("this derivative of the Fisher information or the curvature has no closed form")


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


class _Curvature(_ByQuadrature):
    label, is_nonnegative = "curvature", True

    @classmethod
    def value_and_error(cls, density: Density, theta: sp.Expr) -> tuple[Any, Any]:
        curvature = density.curvature(theta)
        return curvature, (1 + curvature) * _INFORMATION_ERROR


@cache
def _for_density(function: type[_ByQuadrature], density: Density) -> Any:
    """SymPy orders and caches by class name, so each density's functions need classes of their own."""
    return type(f"{function.label}_{abs(hash(density))}", (function,), {"density": density})
