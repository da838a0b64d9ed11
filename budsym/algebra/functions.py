"""The functions that a formula may use. Each is one record, which every other part of budsym reads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from importlib import import_module
from typing import Any

import flint
import sympy as sp

from budsym.algebra import asymptotics
from budsym.algebra.space import POSITIVE, REAL, UNIT, Condition, Range, divisor
from budsym.algebra.special import MAX_WRITTEN_OUT, Binomial, Floor, Phi, Quantile

Conditions = Callable[..., Sequence[Condition]]
_ARRAY_MODULES = {"np": "numpy", "special": "scipy.special"}


def _always(*arguments: sp.Expr) -> list[Condition]:
    return []


@dataclass(frozen=True)
class Function:
    """`numpy`, `c`, `r` and `latex` are format strings. Left out, they call the function by its own name."""

    name: str
    symbolic: Any  # makes the SymPy expression
    ball: Callable[..., Any] | None = None  # of Arb balls; by default, Arb's method of the same name
    domain: Conditions = _always  # it is a real number where these hold
    inner_point: sp.Rational = sp.S.Half  # some number inside that domain
    smooth: Conditions = _always  # and analytic where these hold too
    singular: Callable[..., sp.Expr | None] | None = None  # its form elsewhere; see `asymptotics`
    equals: Callable[..., sp.Expr] | None = None  # the same in simpler functions, for normal forms
    values: Range = REAL
    arguments: int = 1
    whole_arguments: int = 0  # how many of the first must stay whole numbers, as the order of polygamma must
    associative: bool = False  # so that it takes any number of arguments
    aliases: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()  # LaTeX's own, as in \sin x; the first is printed
    latex: str = ""
    numpy: str = ""
    c: str = ""
    r: str = ""

    def code(self, language: str, arguments: Sequence[str]) -> str:
        default = f"{'np.' if language == 'numpy' else ''}{self.name}({{}})"
        form = getattr(self, language) or default
        return reduce(form.format, arguments) if self.associative else form.format(*arguments)

    @cached_property
    def on_arrays(self) -> Callable[..., Any]:
        """What generated NumPy computes. The source is this record's own, with none of a user's text in it."""
        names = [f"x{index}" for index in range(self.arguments)]
        source = self.code("numpy", names)
        needed = {alias: import_module(module) for alias, module in _ARRAY_MODULES.items() if f"{alias}." in source}
        return eval(f"lambda {', '.join(names)}: {source}", needed)

    def enclose(self, *arguments: Any) -> Any:
        """The value at exact or ball arguments."""
        if self.ball is None:
            return getattr(flint.arb(arguments[0]), self.name)()
        return reduce(self.ball, arguments) if self.associative else self.ball(*arguments)


def _positive(*arguments: sp.Expr) -> list[Condition]:
    return [Condition(arguments[-1], ">")]


def _nonzero(x: sp.Expr) -> list[Condition]:
    return [Condition(x, "!=")]


def _distinct(*arguments: sp.Expr) -> list[Condition]:
    return [Condition(a - b, "!=") for index, a in enumerate(arguments) for b in arguments[:index]]


def _not_whole(x: sp.Expr) -> list[Condition]:
    return _nonzero(sp.sin(sp.pi * x))


def _extreme(side: int) -> Callable[..., Any]:
    return lambda *parts: reduce(lambda a, b: (a + b + side * abs(a - b)) / 2, parts)


def _arcsine(x: sp.Expr) -> sp.Expr:
    return 2 * sp.atan(x / (1 + sp.sqrt(1 - x**2)))


def _sign(x: Any) -> Any:
    return flint.fmpq(1 if x > 0 else -1 if x < 0 else 0) if x > 0 or x < 0 or x == 0 else flint.arb(0, 1)


def _floor(x: Any) -> Any:
    whole = x.floor() if isinstance(x, flint.fmpq) else x.floor().unique_fmpz()
    return x.floor() if whole is None else flint.fmpq(whole)


def _polygamma(order: Any, x: Any) -> Any:
    if not (isinstance(order, flint.fmpq) and order.q == 1 and order >= 0):
        return flint.arb.nan()
    if order == 0:
        return flint.arb(x).digamma()
    return -((-1) ** int(order.p)) * flint.arb(order + 1).gamma() * flint.arb(order + 1).zeta(flint.arb(x))


def _binomial(m: Any, k: Any) -> Any:
    if isinstance(m, flint.fmpq) and isinstance(k, flint.fmpq) and m.q == k.q == 1 and 0 <= m <= 10_000:
        return flint.fmpq(flint.fmpz.bin_uiui(int(m.p), int(k.p)) if 0 <= k <= m else 0)
    return flint.arb(m + 1).gamma() * flint.arb(k + 1).rgamma() * flint.arb(m - k + 1).rgamma()


# The sine has the sign of the one Γ whose argument may be negative.
_BINOMIAL = "exp(lgamma(({0}) + 1.0) - lgamma(({1}) + 1.0) - lgamma(({0}) - ({1}) + 1.0))"

CATALOGUE = (
    Function("sqrt", sp.sqrt, domain=lambda x: [Condition(x, ">=", "not real")], smooth=_nonzero, latex=r"\sqrt{{{}}}"),
    Function("exp", sp.exp, values=POSITIVE, commands=("exp",)),
    Function("log", sp.log, domain=lambda x: [Condition(x, ">", "not real")], aliases=("ln",), commands=("log", "ln")),
    Function("abs", sp.Abs, abs, smooth=_nonzero, latex=r"\left|{}\right|", c="fabs({})"),
    Function("sign", sp.sign, _sign, smooth=_nonzero, aliases=("sgn",), c="(double)((({0}) > 0.0) - (({0}) < 0.0))"),
    *(
        Function(
            name,
            symbolic,
            _extreme(side),
            smooth=_distinct,
            equals=_extreme(side),
            arguments=2,
            associative=True,
            commands=(name,),
            numpy=f"np.{name}imum({{}}, {{}})",
            c=f"f{name}({{}}, {{}})",
            r=f"p{name}({{}}, {{}})",
        )
        for name, symbolic, side in (("min", sp.Min, -1), ("max", sp.Max, 1))
    ),
    Function("floor", Floor, _floor, smooth=_not_whole, latex=r"\left\lfloor {} \right\rfloor"),
    Function(
        "ceil",
        lambda x: -Floor(-x),
        smooth=_not_whole,
        aliases=("ceiling",),
        latex=r"\left\lceil {} \right\rceil",
        r="ceiling({})",
    ),
    Function("sin", sp.sin, commands=("sin",)),
    Function("cos", sp.cos, commands=("cos",)),
    Function(
        "tan", sp.tan, domain=lambda x: [divisor(sp.cos(x))], equals=lambda x: sp.sin(x) / sp.cos(x), commands=("tan",)
    ),
    Function(
        "cot",
        sp.cot,
        domain=lambda x: [divisor(sp.sin(x))],
        equals=lambda x: sp.cos(x) / sp.sin(x),
        commands=("cot",),
        numpy="(1.0 / np.tan({}))",
        c="(1.0 / tan({}))",
        r="(1 / tan({}))",
    ),
    Function("atan", sp.atan, singular=asymptotics.arctangent, commands=("arctan",), numpy="np.arctan({})"),
    *(
        Function(
            name,
            getattr(sp, name),
            domain=lambda x: [Condition(1 - x**2, ">=", "not real")],
            smooth=lambda x: _nonzero(1 - x**2),
            equals=equals,
            commands=(f"arc{name[1:]}",),
            numpy=f"np.arc{name[1:]}({{}})",
        )
        for name, equals in (("asin", _arcsine), ("acos", lambda x: sp.pi / 2 - _arcsine(x)))
    ),
    Function("sinh", sp.sinh, equals=lambda x: (sp.exp(x) - sp.exp(-x)) / 2, commands=("sinh",)),
    Function("cosh", sp.cosh, equals=lambda x: (sp.exp(x) + sp.exp(-x)) / 2, commands=("cosh",)),
    Function("tanh", sp.tanh, equals=lambda x: 1 - 2 / (sp.exp(2 * x) + 1), commands=("tanh",)),
    Function(
        "Phi",
        Phi,
        lambda x: (-x / flint.arb(2).sqrt()).erfc() / 2,
        singular=asymptotics.normal_distribution,
        values=UNIT,
        numpy="special.ndtr({})",
        c="normal_cdf({})",
        r="stats::pnorm({})",
    ),
    Function(
        "z",
        Quantile,
        lambda p: -flint.arb(2).sqrt() * flint.arb(2 * p).erfcinv(),
        domain=lambda p: [Condition(p, ">", "not real"), Condition(1 - p, ">", "not real")],
        singular=asymptotics.normal_quantile,
        aliases=("Phi_inv",),
        latex="z_{{{}}}",
        numpy="special.ndtri({})",
        c="normal_quantile({})",
        r="stats::qnorm({})",
    ),
    Function(
        "erf",
        sp.erf,
        equals=lambda x: 2 * Phi(sp.sqrt(2) * x) - 1,
        numpy="special.erf({})",
        r="(2 * stats::pnorm(sqrt(2) * ({})) - 1)",
    ),
    Function(
        "erfc",
        sp.erfc,
        equals=lambda x: 2 * Phi(-sp.sqrt(2) * x),
        numpy="special.erfc({})",
        r="(2 * stats::pnorm(-sqrt(2) * ({})))",
    ),
    Function(
        "gamma",
        sp.gamma,
        singular=asymptotics.gamma,
        domain=_positive,
        aliases=("Gamma",),
        numpy="special.gamma({})",
        c="tgamma({})",
    ),
    Function(
        "loggamma",
        sp.loggamma,
        lambda x: flint.arb(x).lgamma(),
        domain=_positive,
        equals=lambda x: sp.log(sp.gamma(x)),
        numpy="special.gammaln({})",
        c="lgamma({})",
        r="lgamma({})",
    ),
    Function(
        "factorial",
        sp.factorial,
        lambda x: flint.arb(x + 1).gamma(),
        domain=lambda x: _positive(1 + x),
        equals=lambda x: sp.gamma(x + 1),
        numpy="special.gamma(1.0 + ({}))",  # special.factorial is zero below zero
        c="tgamma(1.0 + ({}))",
    ),
    Function(
        "binomial",
        Binomial,
        _binomial,
        domain=lambda m, k: [] if k.is_Integer and 0 <= k <= MAX_WRITTEN_OUT else _positive(m + 1),
        smooth=lambda m, k: _positive(k + 1) + _positive(m - k + 1),
        arguments=2,
        numpy="special.binom({}, {})",
        c=f"copysign({_BINOMIAL}, sin(acos(-1.0) * fmin(0.5, 1.0 + fmin({{1}}, ({{0}}) - ({{1}})))))",
        r=f"({_BINOMIAL} * sign(sin(pi * pmin(0.5, 1 + pmin({{1}}, ({{0}}) - ({{1}}))))))",
    ),
    Function(
        "Beta",
        lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
        domain=lambda a, b: _positive(a) + _positive(b),
        arguments=2,
        numpy="special.beta({}, {})",
        c="exp(lgamma({0}) + lgamma({1}) - lgamma(({0}) + ({1})))",
        r="exp(lbeta({}, {}))",
    ),
    Function(
        "polygamma",
        sp.polygamma,
        _polygamma,
        singular=asymptotics.polygamma,
        domain=_positive,
        arguments=2,
        whole_arguments=1,
        numpy="special.polygamma({}, {})",
        c="polygamma({}, {})",
        r="psigamma({1}, {0})",
    ),
    *(
        Function(
            name,
            partial(sp.polygamma, order),
            domain=_positive,
            numpy=f"special.polygamma({order}, {{}})",
            c=f"polygamma({order}.0, {{}})",
        )
        for order, name in enumerate(("digamma", "trigamma"))
    ),
    Function(
        "logit",
        lambda p: sp.log(p / (1 - p)),
        domain=lambda p: [Condition(p, ">", "not real"), Condition(1 - p, ">", "not real")],
        numpy="special.logit({})",
        c="(log({0}) - log1p(-({0})))",
        r="stats::qlogis({})",
    ),
    Function(
        "expit",
        lambda x: 1 / (1 + sp.exp(-x)),
        numpy="special.expit({})",
        c="(1.0 / (1.0 + exp(-({}))))",
        r="stats::plogis({})",
    ),
)
BY_NAME = {spelling: function for function in CATALOGUE for spelling in (function.name, *function.aliases)}
BY_HEAD = {function.symbolic: function for function in CATALOGUE}  # by a SymPy expression's `func`
