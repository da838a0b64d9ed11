"""A family given by its density, and its Fisher information and curvature by quadrature."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

import sympy as sp

from budsym.algebra.balls import certain_sign, evaluate
from budsym.algebra.derivative import derivative
from budsym.algebra.field import factored
from budsym.algebra.points import points
from budsym.algebra.quadrature import mp, numerical
from budsym.algebra.space import REAL, Point, Range, Space
from budsym.algebra.special import Binomial, Floor
from budsym.language.printing.layout import describe_range
from budsym.support.errors import InputError, Undecided
from budsym.trials.model.symbols import THETA, Y
from budsym.trials.model.totals import Terms, is_discrete, totals

CLOSED_FORM_SECONDS = 5.0
MASS_TOLERANCE = 1e-12
QUADRATURE = threading.RLock()  # integrals raise the precision of `mp` for a while, so threads take turns
_SAME_INFORMATION, _POINTS_FOR_A_USERS_FORMULA = 1e-9, 8
_SIGNS, _MOST_STEPS = (sp.S.NegativeOne, sp.S.Zero, sp.S.One), 4
_KINKS = (sp.Abs, sp.sign, sp.Min, sp.Max)


@dataclass(frozen=True)
class Density:
    formula: sp.Expr
    support: Range
    theta_range: Range
    closed_form_seconds: float = CLOSED_FORM_SECONDS
    given_information: sp.Expr | None = None

    def at(self, values: Point) -> "Density":
        formula = self.formula.xreplace(values).replace(lambda part: part.is_Add, _with_steps_together)
        support, theta_range = self.support.at(values), self.theta_range.at(values)
        given = self.given_information and self.given_information.xreplace(values)
        return replace(self, formula=formula, support=support, theta_range=theta_range, given_information=given)

    @cached_property
    def jumps(self) -> list[sp.Expr]:
        """The outcomes inside a continuous support where a linear condition changes. The parameters must be numbers."""
        lines = [step.args[0] for step in self.formula.atoms(sp.sign) if step.free_symbols == {Y}]
        roots = {-line.subs(Y, 0) / slope for line in lines if (slope := line.diff(Y)).is_number and slope != 0}
        return sorted(filter(self.support.holds, roots))

    @property
    def symbols(self) -> list[sp.Symbol]:
        """The free parameters."""
        return sorted((self.formula.free_symbols | self.support.free_symbols) - {THETA, Y}, key=str)

    @cached_property
    def score(self) -> sp.Expr:
        return derivative(sp.expand_log(sp.log(self.formula), force=True), THETA)  # the constant branch drops out

    @cached_property
    def observed_information(self) -> sp.Expr:
        """Of one outcome."""
        return -derivative(self.score, THETA)

    @property
    def exponential_information(self) -> sp.Expr | None:
        """I(θ), if this is proved to be an exponential family.

        There the observed information is I plus a multiple of the score, so that the curvature is zero.
        """
        return _exponential_information(self)

    def samples(self, parameters: dict[sp.Symbol, Range], count: int = 3) -> list[Point]:
        space = Space({**parameters, THETA: self.theta_range})
        return list(points(space, [THETA, *parameters], count))

    def check(self, parameters: dict[sp.Symbol, Range]) -> None:
        """Refuse a formula that is no density at a few sample points. Each later use checks its own point."""
        for point in self.samples(parameters):
            self.at({symbol: point[symbol] for symbol in parameters}).information(point[THETA])
        for point in self.samples(parameters, _POINTS_FOR_A_USERS_FORMULA) if self.given_information else ():
            found = self.at({symbol: point[symbol] for symbol in parameters}).information(point[THETA])
            given = float(evaluate(self.given_information, Space(), point))
            if not abs(given / float(found) - 1) < MASS_TOLERANCE:
                where = ", ".join(f"{symbol} = {value}" for symbol, value in point.items())
                raise InputError(f"information is {given:.10g} at {where}, but the density's is {float(found):.10g}")

    def information(self, theta: sp.Expr) -> Any:
        """I(θ) by quadrature, as an mpmath number. The parameters must be numbers."""
        return _information(self, theta)

    def curvature(self, theta: sp.Expr) -> Any:
        """Efron's γ², or NaN where the log density is not smooth enough in θ to have one."""
        return mp.mpf(0) if self.exponential_information is not None else _curvature(self, theta)

    def information_slope(self, theta: sp.Expr) -> Any:
        """I′(θ), by a central difference that the quadrature's extra digits make accurate."""
        step = self.scale(theta) / 10**8
        with QUADRATURE:
            return (self.information(theta + step) - self.information(theta - step)) / mp.mpf(2 * step)

    def scale(self, theta: sp.Expr) -> sp.Expr:
        """A distance in θ over which the density changes markedly."""
        room = min(theta - self.theta_range.low, self.theta_range.high - theta)
        return sp.Rational(f"{min(float(room), float(self.information(theta)) ** -0.5):.1e}")


def _with_steps_together(total: sp.Expr) -> sp.Expr:
    """In 1/4 − sign(y)/4 + p, the first two terms must cancel before their rounding can swamp a small p."""
    steps, rest = total.as_independent(THETA, as_Add=True)
    signs = steps.atoms(sp.sign)
    if not (steps.is_Add and rest != 0 and 0 < len(signs) <= _MOST_STEPS):
        return total
    corners = (steps.xreplace(dict(zip(signs, each, strict=True))) for each in product(_SIGNS, repeat=len(signs)))
    is_a_mass = all(corner.is_number and corner.is_nonnegative for corner in corners)
    return sp.Max(steps, 0, evaluate=False) + rest if is_a_mass else total


def _terms(density: Density, theta: sp.Expr, *factors: sp.Expr) -> Terms:
    """The density at an outcome, and then each factor there."""
    compiled = _compiled(density.formula, *factors)

    def at(y: Any) -> list[Any]:
        try:
            value, *rest = compiled(y, mp.mpmathify(theta))
        except (ZeroDivisionError, ValueError):  # a pole
            if is_discrete(density.support):
                raise InputError(f"the density has no value at theta = {float(theta):g}, y = {y}") from None
            return [0] * (1 + len(factors))  # a single point
        if not isinstance(value, mp.mpf | int) or value < 0:
            raise InputError(f"the density is negative or not real at theta = {float(theta):g}, y = {mp.nstr(y, 6)}")
        return [value, *(mp.re(factor) for factor in rest)]

    return at


@lru_cache(maxsize=4096)
def _information(density: Density, theta: sp.Expr) -> Any:
    where, at = f"at theta = {float(theta):g}", _terms(density, theta, density.score)
    kind, verb = ("sum", "sums") if is_discrete(density.support) else ("integral", "integrates")

    may_jump = any(step.has(THETA) for step in density.formula.atoms(sp.sign, Floor))

    def terms(y: Any) -> list[Any]:
        value, score = at(y)
        return [value, value * score**2, *[value * score] * may_jump]

    with QUADRATURE:
        try:
            mass, information, *mean_score = totals(terms, density.support, theta, density.jumps)
        except Undecided:
            raise InputError(f"the density or its Fisher information has no {kind} that settles {where}") from None
        if abs(mass - 1) > MASS_TOLERANCE:
            found = f"the density {verb} to {mp.nstr(mass, 14)} over its support {where}, not to 1"
            raise InputError(f"{found}; {_advice(density, theta)}")
    if any(mean**2 > MASS_TOLERANCE * information for mean in mean_score):
        raise InputError(f"the density jumps as theta moves, so it has no Fisher information {where}")
    if not information > 0:
        raise InputError(f"the Fisher information is zero {where}")
    return information


def _advice(density: Density, theta: sp.Expr) -> str:
    """Normalising a count's probabilities as a density would give another model."""
    if is_discrete(density.support):
        return "divide it by its sum, or correct the support"
    low, high = density.support.low, density.support.high
    for with_low, with_high in dict.fromkeys(product((low.is_finite, False), (high.is_finite, False))):
        counts = Range(low, high, with_low, with_high, whole=True)
        with suppress(InputError, Undecided):
            if abs(totals(_terms(replace(density, support=counts), theta), counts, theta)[0] - 1) < MASS_TOLERANCE:
                return f'it sums to 1 over whole numbers, so write support = "{describe_range(counts)}"'
    return 'if y is a count, write a support such as "integer [0, oo)"; otherwise correct the formula or the support'


@lru_cache(maxsize=4096)
def _curvature(density: Density, theta: sp.Expr) -> Any:
    information = density.information(theta)
    at = _terms(density, theta, density.score, density.observed_information)

    def terms(y: Any) -> list[Any]:
        value, score, observed = at(y)
        return [value, *(value * each for each in (observed, observed * score, observed**2))]

    with QUADRATURE:
        try:
            _, mean, with_score, square = totals(terms, density.support, theta, density.jumps)
        except Undecided:
            return mp.nan
        if abs(mean / information - 1) > _SAME_INFORMATION:  # the log density has a kink in θ
            return mp.nan
        return max(curvature_from(information, with_score, square), mp.mpf(0))


def curvature_from(information: Any, with_score: Any, square: Any) -> Any:
    """γ², from the means of the observed information times the score, and of its square.

    It is the variance that the observed information has left after regression on the score, over I² (Efron 1975).
    """
    return (square - information**2 - with_score**2 / information) / information**2


@lru_cache(maxsize=64)
def _exponential_information(density: Density) -> sp.Expr | None:
    score, observed = density.score, density.observed_information
    if derivative(score, Y) == 0 or any(part.has(THETA) for part in density.formula.atoms(*_KINKS)):
        return None
    slope = derivative(observed, Y) / derivative(score, Y)
    # A discrete support's ends have mass, so a kink there must not be simplified away.
    at_ends = is_discrete(density.support) and density.formula.has(*_KINKS, Floor)
    rest = derivative(slope, Y)
    space = Space({THETA: density.theta_range, Y: REAL if at_ends else density.support.interior()})
    if certain_sign(evaluate(rest, Space(), dict.fromkeys(rest.free_symbols, sp.Rational(5, 7)))):
        return None
    with suppress(Undecided):
        # A slope that steps with y has no derivative either, so it must be free of y itself.
        if not (slope := factored(slope, space)).has(Y):
            residual = observed - slope * score
            # Multiplied out, abs(y) cancels although its sign is unknown.
            found = factored(sp.expand_mul(residual) if residual.has(*_KINKS) else residual, space)
            return None if found.has(Y) else found
    return None


@lru_cache(maxsize=64)
def _compiled(*formulas: sp.Expr) -> Callable[..., Any]:
    return numerical((Y, THETA), [formula.replace(Binomial, Binomial.by_gammas) for formula in formulas])
