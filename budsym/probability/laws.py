"""The laws, as data: each is its parameters, its support and its density in x. No moment is written here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from budsym.algebra.derivative import derivative
from budsym.algebra.space import REAL, Range
from budsym.language.elaborating.expressions import read_expression
from budsym.language.elaborating.ranges import read_range
from budsym.language.elaborating.scope import Scope

X = sp.Dummy("x", real=True)
_VARIANCE = "(v_0 + v_1*{0} + v_2*{0}^2)"
VARIANCE_COEFFICIENTS = dict.fromkeys(("v_0", "v_1", "v_2"), "real")
_COUNTS = "integer [0, oo)"


@dataclass(frozen=True, eq=False)
class Law:
    """Where there is no `density`, `scores` gives the derivative of its logarithm in x or in a parameter."""

    parameters: Mapping[str, str]  # their ranges, whose ends may name earlier ones
    support: str
    density: str = ""
    scores: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def ranges(self) -> dict[sp.Symbol, Range]:
        ranges: dict[sp.Symbol, Range] = {}
        for name, text in self.parameters.items():
            span = read_range(text, Scope({symbol.name: symbol for symbol in ranges}))
            ranges[span.interior().variable(name)] = span
        return ranges

    @cached_property
    def _scope(self) -> Scope:
        return Scope({symbol.name: symbol for symbol in (X, *self.ranges)})

    @cached_property
    def outcomes(self) -> Range:
        return read_range(self.support, self._scope) if self.support else REAL

    @cached_property
    def formula(self) -> sp.Expr | None:
        return read_expression(self.density, self._scope) if self.density else None

    def score(self, symbol: sp.Symbol) -> sp.Expr | None:
        """None where the symbol moves the support, or only takes whole values."""
        whole = (self.outcomes if symbol == X else self.ranges[symbol]).whole
        if whole or symbol in self.outcomes.free_symbols:
            return None
        if self.formula is not None:
            return derivative(sp.expand_log(sp.log(self.formula), force=True), symbol)
        return read_expression(self.scores[symbol.name], self._scope) if symbol.name in self.scores else None


LAWS = {
    "bernoulli": Law({"p": "[0, 1]"}, "integer [0, 1]", "p^x*(1 - p)^(1 - x)"),
    "binomial": Law(
        {"size": _COUNTS, "p": "[0, 1]"},
        "integer [0, size]",
        "gamma(size + 1)/(gamma(x + 1)*gamma(size - x + 1))*p^x*(1 - p)^(size - x)",
    ),
    "poisson": Law({"rate": "positive"}, _COUNTS, "rate^x*exp(-rate)/gamma(x + 1)"),
    "geometric": Law({"p": "(0, 1)", "start": "{0, 1}"}, "integer [start, oo)", "p*(1 - p)^(x - start)"),
    "negative_binomial": Law(
        {"size": "positive", "p": "(0, 1)"}, _COUNTS, "gamma(x + size)/(gamma(size)*gamma(x + 1))*p^size*(1 - p)^x"
    ),
    "negative_binomial_trials": Law(
        {"size": "positive integer", "p": "(0, 1)"},
        "integer [size, oo)",
        "gamma(x)/(gamma(size)*gamma(x - size + 1))*p^size*(1 - p)^(x - size)",
    ),
    "discrete_uniform": Law(
        {"low": "integer", "high": "integer [low, oo)"}, "integer [low, high]", "1/(high - low + 1)"
    ),
    "normal": Law(
        {"mean": "real", "variance": "positive"}, "real", "exp(-(x - mean)^2/(2*variance))/sqrt(2*pi*variance)"
    ),
    "exponential": Law({"rate": "positive"}, "positive", "rate*exp(-rate*x)"),
    "gamma": Law(
        {"shape": "positive", "rate": "positive"}, "positive", "rate^shape*x^(shape - 1)*exp(-rate*x)/gamma(shape)"
    ),
    "inverse_gamma": Law(
        {"shape": "positive", "scale": "positive"}, "positive", "scale^shape*x^(-shape - 1)*exp(-scale/x)/gamma(shape)"
    ),
    "chi_square": Law({"df": "positive"}, "positive", "x^(df/2 - 1)*exp(-x/2)/(2^(df/2)*gamma(df/2))"),
    "beta": Law(
        {"a": "positive", "b": "positive"}, "(0, 1)", "gamma(a + b)/(gamma(a)*gamma(b))*x^(a - 1)*(1 - x)^(b - 1)"
    ),
    "uniform": Law({"low": "real", "high": "(low, oo)"}, "(low, high)", "1/(high - low)"),
    "log_normal": Law(
        {"mean": "real", "variance": "positive"},
        "positive",
        "exp(-(log(x) - mean)^2/(2*variance))/(x*sqrt(2*pi*variance))",
    ),
    "student_t": Law(
        {"df": "positive"}, "real", "gamma((df + 1)/2)/(gamma(df/2)*sqrt(df*pi))*(1 + x^2/df)^(-(df + 1)/2)"
    ),
    "cauchy": Law({"location": "real", "scale": "positive"}, "real", "1/(pi*scale*(1 + ((x - location)/scale)^2))"),
    "laplace": Law({"location": "real", "scale": "positive"}, "real", "exp(-abs(x - location)/scale)/(2*scale)"),
    # The density exp(ψ·x − b(ψ)) has mean θ = b′(ψ) and variance V = b″(ψ), so dψ/dθ = 1/V.
    "nef": Law(
        {"mean": "real", **VARIANCE_COEFFICIENTS}, "", scores={"mean": f"(x - mean)/{_VARIANCE.format('mean')}"}
    ),
    # exp(size·(mean·ψ − b(ψ))) in ψ, and so that over V in θ.
    "conjugate": Law(
        {"mean": "real", "size": "positive", **VARIANCE_COEFFICIENTS},
        "",
        scores={"x": f"(size*(mean - x) - v_1 - 2*v_2*x)/{_VARIANCE.format('x')}"},
    ),
}
