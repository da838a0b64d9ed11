"""The laws. Each is one record of its names, parameters, support, density and conventions; moments are derived."""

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


@dataclass(frozen=True)
class Convention:
    """One way in which people give a law its arguments."""

    written: str  # the arguments' names, in order
    standard: Mapping[str, str] = field(default_factory=dict)  # the law's other parameters, in those names
    meaning: str = ""  # if the names do not say it all
    by_position: bool = True  # if not, it is followed only where an argument is named, as in Exp(mean = m)
    law: str = ""  # the key of the law that it stands for; by default, of the one that lists it

    @property
    def names(self) -> list[str]:
        return self.written.split()

    def __str__(self) -> str:
        form = f"{self.law.removesuffix('_trials').replace('_', ' ')}({', '.join(self.names)})"
        return f"{form}, {self.meaning}" if self.meaning else form


@dataclass(frozen=True, eq=False)
class Law:
    """All that budsym knows of a law. Ranges and formulas are text, in the notation of claims."""

    names: str  # parted by spaces, the usual one first; none if only a convention or a model leads to it
    parameters: Mapping[str, str]  # their ranges, whose ends may name earlier ones
    support: str = ""
    density: str = ""  # in x
    conventions: tuple[Convention, ...] = ()  # the commonest first; by default, just the parameters in order
    scores: Mapping[str, str] = field(default_factory=dict)  # for want of a density, its log's derivatives, by symbol
    may_be_posterior: bool = False  # whether to try it when a posterior is to be recognised

    @cached_property
    def ranges(self) -> dict[sp.Symbol, Range]:
        """Each parameter's symbol, with its range."""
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
        """The support, in the parameters' symbols."""
        return read_range(self.support, self._scope) if self.support else REAL

    @cached_property
    def formula(self) -> sp.Expr | None:
        """The density in X and the parameters' symbols, or None if the law has only scores."""
        return read_expression(self.density, self._scope) if self.density else None

    def score(self, symbol: sp.Symbol) -> sp.Expr | None:
        """The derivative of the log density in X or in a parameter.

        It is None where the symbol moves the support, or only takes whole values.
        """
        whole = (self.outcomes if symbol == X else self.ranges[symbol]).whole
        if whole or symbol in self.outcomes.free_symbols:
            return None
        if self.formula is not None:
            return derivative(sp.expand_log(sp.log(self.formula), force=True), symbol)
        return read_expression(self.scores[symbol.name], self._scope) if symbol.name in self.scores else None


# The ways to give a normal law's spread.
_SPREADS = (
    Convention("mean variance"),
    Convention("mean sd", {"variance": "exp(2*log(sd))"}),  # the square, which needs sd > 0
    Convention("mean precision", {"variance": "1/precision"}, by_position=False),
)

LAWS = {
    "bernoulli": Law("Bernoulli Bern Ber", {"p": "[0, 1]"}, "integer [0, 1]", "p^x*(1 - p)^(1 - x)"),
    "binomial": Law(
        "Binomial Bin Binom B Bi",
        {"size": _COUNTS, "p": "[0, 1]"},
        "integer [0, size]",
        "gamma(size + 1)/(gamma(x + 1)*gamma(size - x + 1))*p^x*(1 - p)^(size - x)",
    ),
    "poisson": Law(
        "Poisson Pois Poiss Poi Po",
        {"rate": "positive"},
        _COUNTS,
        "rate^x*exp(-rate)/gamma(x + 1)",
        (Convention("rate"), Convention("mean", {"rate": "mean"}, by_position=False)),
    ),
    "geometric": Law(
        "Geometric Geom Geo",
        {"p": "(0, 1)", "start": "{0, 1}"},
        "integer [start, oo)",
        "p*(1 - p)^(x - start)",
        (Convention("p", {"start": "0"}, "counting failures"), Convention("p", {"start": "1"}, "counting trials")),
    ),
    "negative_binomial": Law(
        "NegativeBinomial NegBin NegBinom NBinom NB",
        {"size": "positive", "p": "(0, 1)"},
        _COUNTS,
        "gamma(x + size)/(gamma(size)*gamma(x + 1))*p^size*(1 - p)^x",
        (
            Convention("size p", meaning="counting failures"),
            Convention("size p", {"p": "1 - p"}, "counting successes"),
            Convention("size p", meaning="counting trials", law="negative_binomial_trials"),
            Convention("size mean", {"p": "size/(size + mean)"}, by_position=False),
            Convention("mean size", {"p": "size/(size + mean)"}, by_position=False),
        ),
    ),
    "negative_binomial_trials": Law(
        "",
        {"size": "positive integer", "p": "(0, 1)"},
        "integer [size, oo)",
        "gamma(x)/(gamma(size)*gamma(x - size + 1))*p^size*(1 - p)^(x - size)",
    ),
    "discrete_uniform": Law(
        "DiscreteUniform DUnif DU",
        {"low": "integer", "high": "integer [low, oo)"},
        "integer [low, high]",
        "1/(high - low + 1)",
    ),
    "normal": Law(
        "Normal N Norm Gaussian",
        {"mean": "real", "variance": "positive"},
        "real",
        "exp(-(x - mean)^2/(2*variance))/sqrt(2*pi*variance)",
        _SPREADS,
        may_be_posterior=True,
    ),
    "log_normal": Law(
        "LogNormal LN LogN LNorm",
        {"mean": "real", "variance": "positive"},
        "positive",
        "exp(-(log(x) - mean)^2/(2*variance))/(x*sqrt(2*pi*variance))",
        _SPREADS,
    ),
    "exponential": Law(
        "Exponential Exp Expo",
        {"rate": "positive"},
        "positive",
        "rate*exp(-rate*x)",
        (
            Convention("rate"),
            Convention("scale", {"rate": "1/scale"}),
            Convention("mean", {"rate": "1/mean"}, by_position=False),
        ),
    ),
    "gamma": Law(
        "Gamma Gam Ga",
        {"shape": "positive", "rate": "positive"},
        "positive",
        "rate^shape*x^(shape - 1)*exp(-rate*x)/gamma(shape)",
        (Convention("shape rate"), Convention("shape scale", {"rate": "1/scale"})),
        may_be_posterior=True,
    ),
    "inverse_gamma": Law(
        "InverseGamma InvGamma InvGam IGamma",
        {"shape": "positive", "scale": "positive"},
        "positive",
        "scale^shape*x^(-shape - 1)*exp(-scale/x)/gamma(shape)",
        (Convention("shape scale"), Convention("shape rate", {"scale": "1/rate"}, "whose scale is 1/rate")),
        may_be_posterior=True,
    ),
    "chi_square": Law(
        "ChiSquare ChiSquared ChiSq chi2",
        {"df": "positive"},
        "positive",
        "x^(df/2 - 1)*exp(-x/2)/(2^(df/2)*gamma(df/2))",
    ),
    "beta": Law(
        "Beta Bet Be",
        {"a": "positive", "b": "positive"},
        "(0, 1)",
        "gamma(a + b)/(gamma(a)*gamma(b))*x^(a - 1)*(1 - x)^(b - 1)",
        may_be_posterior=True,
    ),
    "uniform": Law("Uniform Unif U", {"low": "real", "high": "(low, oo)"}, "(low, high)", "1/(high - low)"),
    "student_t": Law(
        "StudentT Student t",
        {"df": "positive"},
        "real",
        "gamma((df + 1)/2)/(gamma(df/2)*sqrt(df*pi))*(1 + x^2/df)^(-(df + 1)/2)",
    ),
    "cauchy": Law(
        "Cauchy",
        {"location": "real", "scale": "positive"},
        "real",
        "1/(pi*scale*(1 + ((x - location)/scale)^2))",
        (Convention("location scale"), Convention("", {"location": "0", "scale": "1"})),
    ),
    "laplace": Law(
        "Laplace Lap", {"location": "real", "scale": "positive"}, "real", "exp(-abs(x - location)/scale)/(2*scale)"
    ),
    # A natural exponential family with a quadratic variance function. A model lends it the name NEF; without one, only
    # the GHS law leads here. The density exp(ψ·x − b(ψ)) has mean θ = b′(ψ) and variance V = b″(ψ), so dψ/dθ = 1/V.
    "nef": Law(
        "GHS",
        {"mean": "real", **VARIANCE_COEFFICIENTS},
        conventions=(
            Convention("shape angle", {"mean": "shape*tan(angle)", "v_0": "shape", "v_1": "0", "v_2": "1/shape"}),
        ),
        scores={"mean": f"(x - mean)/{_VARIANCE.format('mean')}"},
    ),
    # Its conjugate prior, which is exp(size·(mean·ψ − b(ψ))) in ψ, and so that over V in θ.
    "conjugate": Law(
        "",
        {"mean": "real", "size": "positive", **VARIANCE_COEFFICIENTS},
        scores={"x": f"(size*(mean - x) - v_1 - 2*v_2*x)/{_VARIANCE.format('x')}"},
    ),
}
