"""An outcome model: a quadratic variance function, or a density."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from budsym.algebra.field import factored
from budsym.algebra.space import REAL, Point, Range, Space
from budsym.language.elaborating.expressions import read_expression
from budsym.language.elaborating.from_sympy import as_formula, as_text
from budsym.language.elaborating.ranges import read_range
from budsym.language.elaborating.scope import Scope
from budsym.language.printing.layout import describe_range, show
from budsym.support.display import html_table
from budsym.support.errors import InputError, Undecided, located
from budsym.trials.model.cumulant import NOT_QUADRATIC, variance_of
from budsym.trials.model.density import CLOSED_FORM_SECONDS, Density
from budsym.trials.model.formulas import read_density
from budsym.trials.model.morris import Morris, classify
from budsym.trials.model.symbols import PSI, THETA, Y, parameter_name
from budsym.trials.model.totals import is_discrete

Ranges = Mapping[str, object] | None
Formula: TypeAlias = str | sp.Expr


@dataclass(frozen=True, repr=False)
class Family:
    """Make one with `from_variance`, `from_cumulant`, `from_density` or `budsym.load_family`.

    A formula is text or a SymPy expression. `parameters` maps each free parameter's name to its range, such as
    {"k": "positive"}.
    """

    name: str
    parameters: tuple[tuple[sp.Symbol, Range], ...] = ()
    coefficients: tuple[sp.Expr, ...] = ()  # v_0, v_1 and v_2
    density: Density | None = None
    given_cumulant: sp.Expr | None = None
    upper: bool = True  # which half-line holds the means, where the variance is positive on two
    per_arm: tuple[str, ...] = ()  # parameters that, left out, get a symbol for each arm

    @classmethod
    def from_variance(
        cls, name: str, variance: Formula, parameters: Ranges = None, theta_range: object = None
    ) -> "Family":
        """The family whose variance is this quadratic in `theta`."""
        declared = read_parameters(parameters)
        expression = read_expression(as_formula(variance), _scope(declared, THETA))
        family = cls(name, declared, _coefficients(expression))._classified()
        if theta_range is None:
            return family
        wanted = read_range(theta_range, _scope(declared)).interior()
        sides = {side.mean_domain: side for side in (replace(family, upper=False), family)}
        if wanted not in sides:
            domains = " or ".join(describe_range(domain) for domain in sides)
            raise InputError(f"the variance fixes the range of theta: it is {domains}")
        return sides[wanted]

    @classmethod
    def from_cumulant(cls, name: str, cumulant: Formula, parameters: Ranges = None) -> "Family":
        """The family whose cumulant function is this formula in `psi`."""
        declared = read_parameters(parameters)
        expression = read_expression(as_formula(cumulant), _scope(declared, PSI))
        variance, rising = variance_of(expression, dict(declared))
        return cls(name, declared, _coefficients(variance), None, expression, rising)._classified()

    @classmethod
    def from_density(
        cls,
        name: str,
        density: Formula,
        support: object,
        theta_range: object,
        parameters: Ranges = None,
        closed_form_seconds: float = CLOSED_FORM_SECONDS,
        information: Formula | None = None,
    ) -> "Family":
        """The family with this density in `y` and `theta`, checked to integrate to one.

        Over a support of whole numbers, such as "integer [1, oo)", or a set, it is summed. `information` is a
        formula for the Fisher information, which is checked against the density.
        """
        family = unchecked_density(name, density, support, theta_range, parameters, closed_form_seconds)
        assert family.density is not None
        if information is not None:
            with located("information"):
                given = read_expression(as_formula(information), _scope(family.parameters, THETA))
            family = replace(family, density=replace(family.density, given_information=given))
        assert family.density is not None
        family.density.check(dict(family.parameters))
        return family

    def _facts(self) -> dict[str, str]:
        """The defining formula first. None of these takes time to find."""
        formulas = (
            {"density": self.density.formula}
            if self.density
            else {"V(theta)": self.variance, "cumulant": self.cumulant}
        )
        facts = {key: show(formula) for key, formula in formulas.items() if formula is not None}
        facts |= {"y": describe_range(self.density.support)} if self.density else {}
        facts["theta"] = (
            describe_range(self.mean_domain) if self.density or self.morris else "where the variance is positive"
        )
        facts |= {"Morris type": self.morris.kind} if self.morris else {}
        return facts | {f"parameter {symbol}": describe_range(span) for symbol, span in self.parameters}

    def __repr__(self) -> str:
        kind, formula = next(iter(self._facts().items()))
        return f"<Family {self.name}: {kind} = {formula[:100]}{'...' * (len(formula) > 100)}>"

    def _repr_html_(self) -> str:
        return html_table(f"Family {self.name}", [self._facts()])

    def _classified(self) -> "Family":
        _ = self.morris  # refuses a quadratic that is no family
        return self

    @cached_property
    def morris(self) -> Morris | None:
        """None for a density, and where the type depends on the parameters' values."""
        return None if self.density else classify(self.coefficients, Space(dict(self.parameters)), self.upper)

    @cached_property
    def variance(self) -> sp.Expr | None:
        """V(θ), or None for a density."""
        if self.density:
            return None
        v0, v1, v2 = self.coefficients
        total = v0 + v1 * THETA + v2 * THETA**2
        return factored(total) if self.morris and self.morris.kind == "binomial" and v0 == 0 else total

    @property
    def cumulant(self) -> sp.Expr | None:
        return self.given_cumulant or (self.morris and self.morris.cumulant)

    @property
    def mean_domain(self) -> Range:
        """The range of θ. Where the type is open it is the line, and V(θ) > 0 is a separate condition."""
        return self.density.theta_range if self.density else self.morris.mean_domain if self.morris else REAL

    def at(self, values: Point) -> "Family":
        """The family with numbers, or other symbols, for parameters."""
        changed = {symbol: values[symbol] for symbol, _ in self.parameters if symbol in values}
        renamed = {changed.get(symbol, symbol): span for symbol, span in self.parameters}
        return replace(
            self,
            parameters=tuple((symbol, span) for symbol, span in renamed.items() if symbol.is_Symbol),
            coefficients=tuple(_real(coefficient.xreplace(changed)) for coefficient in self.coefficients),
            density=self.density and self.density.at(changed),
            given_cumulant=self.given_cumulant and self.given_cumulant.xreplace(changed),
        )._classified()


def _real(coefficient: sp.Expr) -> sp.Expr:
    if coefficient.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise InputError("the variance is not a real number at these parameter values")
    return coefficient


def unchecked_density(
    name: str, density: Formula, support: object, theta_range: object, parameters: Ranges, seconds: float
) -> Family:
    declared = read_parameters(parameters)
    expression = read_density(as_text(as_formula(density)), _scope(declared, THETA, Y))
    with located("support (it may not depend on theta)"):
        outcomes = read_range(support, _scope(declared))
        outcomes = outcomes if is_discrete(outcomes) else outcomes.interior()
    with located("theta_range"):
        thetas = read_range(theta_range, _scope(declared)).interior()
    if not expression.has(THETA):
        raise InputError("the density does not depend on theta")
    return Family(name, declared, density=Density(expression, outcomes, thetas, seconds))


def read_parameters(parameters: Ranges) -> tuple[tuple[sp.Symbol, Range], ...]:
    declared = []
    for key, given in (parameters or {}).items():
        name = str(key)  # it may be a SymPy symbol
        with located(f"parameter {name[:50]!r}"):
            span = read_range(given, Scope({}))
            declared.append((span.symbol(parameter_name(name)), span))
    return tuple(declared)


def _scope(declared: tuple[tuple[sp.Symbol, Range], ...], *variables: sp.Symbol) -> Scope:
    return Scope({symbol.name: symbol for symbol in (*variables, *dict(declared))})


def _coefficients(variance: sp.Expr) -> tuple[sp.Expr, ...]:
    try:
        polynomial = factored(_real(variance))
        quadratic = polynomial.is_polynomial(THETA) and factored(polynomial.diff(THETA, 3)) == 0
    except Undecided:
        quadratic = False
    if not quadratic:
        raise InputError(f"the variance {show(variance)} is not a quadratic in theta. {NOT_QUADRATIC}")
    taylor = (polynomial.diff(THETA, order).subs(THETA, 0) / sp.factorial(order) for order in range(3))
    return tuple(map(sp.factor, taylor))
