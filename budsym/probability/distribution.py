"""A law with values for its parameters: its density, and the mean of a function of it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from math import factorial

import sympy as sp
from sympy.core.function import Application

from budsym.algebra.cases import by_cases
from budsym.algebra.derivative import derivative, slope_of
from budsym.algebra.field import factored
from budsym.algebra.space import Condition, Range, Space
from budsym.probability.laws import LAWS, Law, X
from budsym.support.errors import MayNotExist, Undecided

Total = Callable[[sp.Expr, sp.Symbol, Range, Space], sp.Expr]  # an integral over a range, or a sum if it is whole
DENSITY_VARIABLE = "y#"  # in the formula of a family file's density
_MAX_MOMENT = 16


def within(value: sp.Expr, span: Range) -> list[Condition]:
    """The conditions for the value to lie between the ends of the span."""
    margins = ((value - span.low, span.closed_low), (span.high - value, span.closed_high))
    return [Condition(margin, ">=" if closed else ">") for margin, closed in margins if not margin.has(sp.oo, -sp.oo)]


@dataclass(frozen=True)
class Distribution:
    """A law of `LAWS`, by its key, with a value for each parameter.

    The key "density" is for a family file's law. Its arguments are formula (in X), low and high.
    """

    key: str
    arguments: Mapping[str, sp.Expr]

    @property
    def _values(self) -> dict[sp.Symbol, sp.Expr]:
        return {symbol: self.arguments[symbol.name] for symbol in LAWS[self.key].ranges} if self.key in LAWS else {}

    @property
    def support(self) -> Range:
        """The range of its outcomes. For an NEF it is the line, since a variance function does not show it."""
        if self.key not in LAWS:
            return Range(self.arguments["low"], self.arguments["high"])
        return LAWS[self.key].outcomes.at(self._values)

    @property
    def has_density(self) -> bool:
        """False for an NEF and its conjugate law, which are known only by a variance function."""
        return self.key not in LAWS or bool(LAWS[self.key].density)

    @property
    def has_smooth_density(self) -> bool:
        """Whether it is a continuous law from the table, whose density has no kink inside the support."""
        formula = LAWS[self.key].formula if self.key in LAWS else None
        if formula is None or self.support.whole:
            return False
        return all(isinstance(part, sp.exp | sp.log) for part in formula.atoms(Application) if part.has(X))

    def parameters(self) -> Iterator[tuple[str, sp.Expr, Range]]:
        """Each parameter's name and value, and the range that it must lie in."""
        values = self._values
        return ((symbol.name, value, LAWS[self.key].ranges[symbol].at(values)) for symbol, value in values.items())

    @property
    def conditions(self) -> list[Condition]:
        """The conditions for all the parameters to lie in their ranges."""
        return [condition for _, value, span in self.parameters() for condition in within(value, span)]

    def density(self, x: sp.Expr) -> sp.Expr:
        """The density or the mass at x. The formula holds only on the support."""
        formula = LAWS[self.key].formula if self.key in LAWS else self.arguments["formula"]
        if formula is None:
            raise Undecided("an NEF is known by its variance function alone, which gives only its moments")
        return formula.xreplace({**self._values, X: x})

    def score(self, x: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        """The derivative of the log density at x, in a variable on which x or the arguments depend."""
        # A jump has no derivative to show for it, so only functions that are known to be smooth may pass.
        for part in sp.Tuple(*(self.arguments[name] for name in self.arguments if name != "formula")).atoms(
            Application
        ):
            if part.has(variable) and not isinstance(part, sp.exp | sp.log):
                raise Undecided("a parameter of a law is not known to be smooth in the variable")
        if self.key not in LAWS:
            if variable in self.support.free_symbols:
                raise Undecided("the support of a law depends on the variable")
            return derivative(self.density(x), variable) / self.density(x)
        values, total = {**self._values, X: x}, sp.S.Zero
        for symbol, value in values.items():
            if value.has(variable):
                if (score := LAWS[self.key].score(symbol)) is None:
                    raise Undecided(f"the law's density is not smooth in its {symbol.name}")
                total += score.xreplace(values) * value.diff(variable)
        return total

    def mean(self, f: sp.Expr, x: sp.Symbol, space: Space, total: Total) -> tuple[sp.Expr, list[Condition]]:
        """E f(x), and the conditions under which it exists. A polynomial's mean comes from the moments."""
        if not f.has(x):
            return f, []
        if not (self.key in LAWS and f.is_polynomial(x)):
            return self._by_density(f, x, space, total), []
        value, conditions = sp.S.Zero, []
        for order in range(_MAX_MOMENT + 1):
            if (coefficient := f.xreplace({x: sp.S.Zero}) / factorial(order)) != 0:
                moment, needs = _moment(self.key, order, total)
                value += coefficient * moment.xreplace(self._values)
                conditions += [condition.at(self._values) for condition in needs]
            if value.has(sp.zoo, sp.nan) or any(map(_fails, conditions)):
                raise MayNotExist
            if (f := slope_of(f, x)) == 0:
                return value, conditions
        raise Undecided(f"it needs a moment past the limit of order {_MAX_MOMENT}")

    def _by_density(self, f: sp.Expr, x: sp.Symbol, space: Space, total: Total) -> sp.Expr:
        """E f(x), as the integral or the sum of f times the density."""
        # With its waves at full height each term must be integrable too, so that convergence is absolute.
        waves = dict.fromkeys((wave for wave in f.atoms(sp.sin, sp.cos) if wave.has(x)), sp.S.One)
        envelopes = [term.xreplace(waves) for term in sp.Add.make_args(sp.expand_mul(f))] if waves else []
        values = [total(part * self.density(x), x, self.support, space) for part in (f, *envelopes)]
        if any(value.has(sp.oo, -sp.oo, sp.nan) for value in values):
            raise MayNotExist
        return values[0]


def _fails(condition: Condition) -> bool:
    """Whether the condition is about a plain number, and is false."""
    return condition.expression.is_Rational and not condition.allows(int(sp.sign(condition.expression)))


@cache
def _moment(key: str, order: int, total: Total) -> tuple[sp.Expr, list[Condition]]:
    """A raw moment in the law's own parameters, and the conditions under which it exists.

    On the closed end of a parameter's range it holds by continuity.
    """
    law = LAWS[key]
    if order == 0:
        return sp.S.One, []
    if law.formula is None:
        return _from_variance_function(key, order, total)
    ranges = {symbol: span if span.values else span.interior() for symbol, span in law.ranges.items()}
    space, formula = Space(ranges), law.formula
    found = []
    for case, value in by_cases(space, lambda case: total(X**order * formula, X, law.outcomes, case)):
        if isinstance(value, Undecided) or value.has(sp.oo, -sp.oo):
            break
        narrowed = [
            need for symbol, span in case.ranges.items() if span != ranges[symbol] for need in within(symbol, span)
        ]
        if not (law.outcomes.whole or case.definitions):  # the first case is the one in which it exists
            return factored(value, case), [*narrowed, *(Condition(fact, ">") for fact in case.positive)]
        found.append((case, value))
    else:
        if (value := _one_formula(law, found)) is not None:
            return value, []
    raise MayNotExist(f"no finite moment of order {order} was found for the {key.replace('_', ' ')} law")


def _one_formula(law: Law, found: list[tuple[Space, sp.Expr]]) -> sp.Expr | None:
    """The cases' values as one, if they agree, or differ only by a parameter that is 0 or 1."""
    switch = next((symbol for symbol, span in law.ranges.items() if span.values), None)
    candidate = found[0][1]
    if switch is not None and all(switch in case.definitions for case, _ in found):
        by_value = {case.definitions[switch]: case.unfold(value) for case, value in found}
        candidate = (1 - switch) * by_value[0] + switch * by_value[1]
    if all(factored(candidate - value, case) == 0 for case, value in found):
        return factored(candidate, replace(found[0][0], definitions={}))
    return None


def _from_variance_function(key: str, order: int, total: Total) -> tuple[sp.Expr, list[Condition]]:
    """A raw moment of an NEF or of its conjugate law, by a recurrence from the lower ones.

    Both recurrences come from the score, whose mean times any smooth g is minus the mean of g′.

    For the conjugate law that is an integration by parts, whose boundary terms vanish while the moment exists (Diaconis
    and Ylvisaker 1979; Morris 1983).
    """
    law, (previous, needs) = LAWS[key], _moment(key, order - 1, total)
    by_name = {symbol.name: symbol for symbol in law.ranges}
    unknown, mean = sp.Dummy(real=True), by_name["mean"]
    top, variance = sp.fraction(sp.together(law.score(mean if key == "nef" else X)))
    if key == "nef":  # E[g·score] is the derivative of E g in the mean
        identity, known = X ** (order - 1) * top, variance * previous.diff(mean)
    else:  # E[g·score + g′] = 0, for g = V·x^(order − 1)
        identity, known = X ** (order - 1) * top + (variance * X ** (order - 1)).diff(X), 0
    lower = [*(_moment(key, power, total)[0] for power in range(order)), unknown]
    equation = sp.Add(*(c * lower[power] for (power,), c in sp.Poly(identity, X).terms())) - known
    slope = equation.diff(unknown)
    exists = [] if key == "nef" else [Condition(sp.expand(-slope), ">")]
    return factored(-equation.xreplace({unknown: 0}) / slope), [*needs, *exists]
