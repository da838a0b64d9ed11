"""A family given by its density, and its Fisher information."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import flint
import mpmath
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.functions import Tabulated
from budsym.algebra.points import points
from budsym.algebra.ring import to_rational
from budsym.algebra.space import REAL, Point, Range, Space
from budsym.errors import InputError, Undecided
from budsym.formula.layout import show
from budsym.formula.scope import ELEMENTARY
from budsym.model.quadrature import DIGITS, integrals
from budsym.model.symbols import THETA, Y
from budsym.workers import borrowed_worker

CLOSED_FORM_SECONDS = 5.0
_MASS_TOLERANCE = 1e-12
_TRUSTED = (1e-18, 1e-11)  # relative error bounds for the information and its slope


@dataclass(frozen=True)
class Density:
    formula: sp.Expr
    support: Range
    theta_range: Range
    closed_form_seconds: float = CLOSED_FORM_SECONDS

    def at(self, values: Point) -> "Density":
        formula = self.formula.xreplace(values)
        support, theta_range = self.support.at(values), self.theta_range.at(values)
        return replace(self, formula=formula, support=support, theta_range=theta_range)

    @property
    def symbols(self) -> list[sp.Symbol]:
        """The free parameters."""
        return sorted((self.formula.free_symbols | self.support.free_symbols) - {THETA, Y}, key=str)

    @property
    def score(self) -> sp.Expr:
        return sp.expand_log(sp.log(self.formula), force=True).diff(THETA)  # the constant branch drops out

    def _samples(self, parameters: dict[sp.Symbol, Range]) -> list[Point]:
        space = Space({**parameters, THETA: self.theta_range})
        return list(points(space, [THETA, *parameters], 3))

    def check(self, parameters: dict[sp.Symbol, Range]) -> None:
        """Refuse a formula that is no density at a few sample points. Each later use checks its own point."""
        for point in self._samples(parameters):
            self.at({symbol: point[symbol] for symbol in parameters}).information(point[THETA])

    def information(self, theta: sp.Expr) -> Any:
        """I(θ) by quadrature, as an mpmath number. The parameters must be numbers."""
        return _information(self, theta)

    def information_slope(self, theta: sp.Expr) -> Any:
        """I′(θ), by a central difference that the quadrature's extra digits make accurate."""
        step = self._scale(theta) / 10**8
        with mpmath.workdps(DIGITS):
            return (self.information(theta + step) - self.information(theta - step)) / mpmath.mpf(2 * step)

    def _scale(self, theta: sp.Expr) -> sp.Expr:
        room = min(theta - self.theta_range.low, self.theta_range.high - theta)
        return sp.Rational(f"{min(float(room), float(self.information(theta)) ** -0.5):.1e}")

    def information_formula(self, parameters: dict[sp.Symbol, Range]) -> sp.Expr:
        """I(θ) in closed form if SymPy finds one in time, and else as a function that integrates numerically."""
        return _formula(self, tuple(parameters.items()))


@lru_cache(maxsize=4096)
def _information(density: Density, theta: sp.Expr) -> Any:
    where = f"at theta = {float(theta):g}"
    compiled = _compiled(density)

    def integrands(y: Any) -> tuple[Any, Any]:
        try:
            value, score = compiled(y, mpmath.mpmathify(theta))
        except ZeroDivisionError:
            return 0, 0  # a single point
        if not isinstance(value, mpmath.mpf | int) or value < 0:
            raise InputError(f"the density is negative or not real {where}, y = {mpmath.nstr(y, 6)}")
        return value, value * abs(score) ** 2

    try:
        mass, information = integrals(integrands, density.support, [theta])
    except Undecided:
        raise InputError(f"the density or its Fisher information has no integral that settles {where}") from None
    if abs(mass - 1) > _MASS_TOLERANCE:
        raise InputError(
            f"the density integrates to {mpmath.nstr(mass, 14)} over its support {where}, not to 1; "
            "divide it by its integral, or correct the support"
        )
    if not information > 0:
        raise InputError(f"the Fisher information is zero {where}")
    return information


@lru_cache(maxsize=64)
def _compiled(density: Density) -> Callable[..., Any]:
    # SymPy prints this from its own tree, with made-up names; none of the user's text is in it.
    parts = [part.rewrite(sp.erf) for part in (density.formula, density.score)]
    return sp.lambdify((Y, THETA), parts, "mpmath", dummify=True, cse=True)


@cache
def _formula(density: Density, parameters: tuple[tuple[sp.Symbol, Range], ...]) -> sp.Expr:
    try:
        if density.closed_form_seconds > 0:
            with borrowed_worker() as worker:
                worker.call(show, THETA)  # the start-up is not SymPy's time
                formula = worker.call(_integrate, density, seconds=density.closed_form_seconds)
            if _agrees_with_quadrature(formula, density, dict(parameters)):
                return formula
    except Undecided:
        pass
    return _tabulated(density)(THETA, *density.symbols)


def _integrate(density: Density) -> sp.Expr:
    theta, y = density.theta_range.symbol("theta"), density.support.symbol("y")
    integrand = (density.formula * density.score**2).xreplace({THETA: theta, Y: y})
    limits = y, density.support.low, density.support.high
    shifted = [integrand.xreplace({y: y + theta})] if density.support == REAL else []
    for form in (*shifted, sp.expand(integrand), integrand):
        with suppress(Exception):  # SymPy's integrator fails in many ways; each means "no closed form"
            result = sp.simplify(sp.integrate(form, limits))
            known = all(part.func in ELEMENTARY.values() for part in result.atoms(sp.Function))
            if known and not result.has(sp.Integral, sp.I, sp.nan):
                return result.xreplace({theta: THETA})
    raise Undecided("no closed form")


def _agrees_with_quadrature(formula: sp.Expr, density: Density, parameters: dict[sp.Symbol, Range]) -> bool:
    tabulated = _tabulated(density)(THETA, *density.symbols)
    return all(
        abs(evaluate(formula / tabulated - 1, Space(), point)) < _MASS_TOLERANCE
        for point in density._samples(parameters)
    )


@cache
def _tabulated(density: Density) -> Any:
    def ball(order: int, theta: Any, *values: Any) -> Any:
        point = [to_rational(flint.arb(x).mid().fmpq() if isinstance(x, flint.arb) else x) for x in (theta, *values)]
        fixed = density.at(dict(zip(density.symbols, point[1:], strict=True)))
        size = value = fixed.information(point[0])
        if order:
            value = fixed.information_slope(point[0])
            size = abs(value) + size / float(fixed._scale(point[0]))
        return flint.arb(mpmath.nstr(value, DIGITS)) + flint.arb(0, float(size) * _TRUSTED[order])

    def derivative(self: Any, argindex: int = 1) -> sp.Expr:
        if argindex != 1 or self.func is slope:
            raise Undecided("this derivative of the Fisher information has no closed form")
        return slope(*self.args)

    def function(name: str, order: int, **assumptions: bool) -> Any:
        members = {"ball": classmethod(lambda _, *point: ball(order, *point)), "fdiff": derivative}
        # SymPy orders and caches by class name, so each density's functions need their own.
        return type(f"{name}_{abs(hash(density))}", (Tabulated,), {**members, **assumptions, "label": name})

    slope = function("fisher_slope", 1)
    return function("fisher", 0, is_positive=True)
