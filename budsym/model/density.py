"""A family given by its density, and its Fisher information by quadrature."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp

from budsym.algebra.derivative import derivative
from budsym.algebra.points import points
from budsym.algebra.quadrature import DIGITS, integrals, numerical
from budsym.algebra.space import Point, Range, Space
from budsym.errors import InputError, Undecided
from budsym.model.symbols import THETA, Y

CLOSED_FORM_SECONDS = 5.0
MASS_TOLERANCE = 1e-12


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
        return derivative(sp.expand_log(sp.log(self.formula), force=True), THETA)  # the constant branch drops out

    def samples(self, parameters: dict[sp.Symbol, Range]) -> list[Point]:
        space = Space({**parameters, THETA: self.theta_range})
        return list(points(space, [THETA, *parameters], 3))

    def check(self, parameters: dict[sp.Symbol, Range]) -> None:
        """Refuse a formula that is no density at a few sample points. Each later use checks its own point."""
        for point in self.samples(parameters):
            self.at({symbol: point[symbol] for symbol in parameters}).information(point[THETA])

    def information(self, theta: sp.Expr) -> Any:
        """I(θ) by quadrature, as an mpmath number. The parameters must be numbers."""
        return _information(self, theta)

    def information_slope(self, theta: sp.Expr) -> Any:
        """I′(θ), by a central difference that the quadrature's extra digits make accurate."""
        step = self.scale(theta) / 10**8
        with mpmath.workdps(DIGITS):
            return (self.information(theta + step) - self.information(theta - step)) / mpmath.mpf(2 * step)

    def scale(self, theta: sp.Expr) -> sp.Expr:
        """A distance in θ over which the density changes markedly."""
        room = min(theta - self.theta_range.low, self.theta_range.high - theta)
        return sp.Rational(f"{min(float(room), float(self.information(theta)) ** -0.5):.1e}")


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
    if abs(mass - 1) > MASS_TOLERANCE:
        raise InputError(
            f"the density integrates to {mpmath.nstr(mass, 14)} over its support {where}, not to 1; "
            "divide it by its integral, or correct the support"
        )
    if not information > 0:
        raise InputError(f"the Fisher information is zero {where}")
    return information


@lru_cache(maxsize=64)
def _compiled(density: Density) -> Callable[..., Any]:
    return numerical((Y, THETA), [density.formula, density.score])
