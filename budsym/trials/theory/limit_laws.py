"""Reads a limit law, such as `sqrt(t)*(phat_t_1 - rho_1) -> N(0, v)`, as equations that the checker can decide.

Convergence itself is taken for granted. What is checked is that the stated limit and variance are the derived ones.
"""

from collections.abc import Set
from typing import NamedTuple

import sympy as sp

from budsym.language.printing.layout import to_term
from budsym.language.printing.text import spelt
from budsym.language.terms import Number, Symbol, Term, call, entry
from budsym.support.errors import InputError
from budsym.support.names import Name, split_name

Equations = list[tuple[Term, Term]]  # each has a derived quantity on the left, and what the claim says on the right

CONVERGES = "it converges, as the paper proves; only the limit is checked"
ARROW_USAGE = (
    "budsym reads an arrow as in phat_t_1 -> rho_1 or sqrt(t)*(phat_t_1 - rho_1) -> N(0, v), for a smooth formula "
    "in phat_t, p_t and ytilde_t; otherwise write limit(f, x, point) = value"
)
# The quantities that change as a trial runs, each with the name of its limit.
_LIMITS = {"phat_t": "rho", "p_t": "rho", "ytilde_t": "theta", "sigma_t": "sigma"}
_SHARES = {"phat_t": "allocation", "p_t": "randomization"}  # their variances are var_allocation and var_randomization
_ASYMPTOTICALLY_NORMAL = (*_SHARES, "ytilde_t")


class _Coordinate(NamedTuple):
    """One arm's share, probability, estimate or deviation, and the centre that a normal law subtracts from it."""

    name: Name
    centre: sp.Expr


def _is_normal_law(right: Term) -> bool:
    return right.kind == "call" and right.value == "N" and len(right.args) == 2


def _changes_with_time(value: sp.Expr, t: sp.Symbol) -> bool:
    """Whether the value holds t, or a quantity at time t such as phat_t_1."""
    return any(symbol == t or "t" in split_name(symbol.name).subscripts[:-1] for symbol in value.free_symbols)


def _coordinate(left: sp.Expr, right: Term, t: sp.Symbol) -> _Coordinate | None:
    """The one quantity x, if the limit law is `x -> limit` or `sqrt(t)*(x - centre) -> N(0, v)`."""
    of_the_model = (symbol for symbol in left.free_symbols if not isinstance(symbol, sp.Dummy))
    changing = [symbol for symbol in of_the_model if split_name(symbol.name).before_last in _LIMITS]
    if len(changing) != 1:
        return None
    (x,) = changing
    name = split_name(x.name)
    if not _is_normal_law(right):
        return _Coordinate(name, sp.S.Zero) if left == x else None
    if name.before_last not in _ASYMPTOTICALLY_NORMAL or left.is_Matrix:
        return None
    centre = sp.expand(x - left / sp.sqrt(t))
    return None if _changes_with_time(centre, t) else _Coordinate(name, centre)


def is_about_one_coordinate(left: sp.Expr, right: Term, t: sp.Symbol) -> bool:
    """Whether the limit law is about a single quantity, whose limit and variance have names of their own."""
    return _coordinate(left, right, t) is not None


def coordinate_equations(left: sp.Expr, right: Term, t: sp.Symbol) -> Equations | None:
    """The equations for a limit law about a single quantity, or None for any other limit law.

    `phat_t_1 -> x` says that rho_1 = x, and `sqrt(t)*(phat_t_1 - x) -> N(0, v)` that var_allocation = v too.
    """
    coordinate = _coordinate(left, right, t)
    if coordinate is None:
        return None
    name = coordinate.name
    limit = Symbol(f"{_LIMITS[name.before_last]}_{name.last}")
    if not _is_normal_law(right):
        return [(limit, right)]
    return _normal_law_equations(limit, _variance_of(name), coordinate.centre, right)


def _variance_of(name: Name) -> Term:
    """The derived quantity that is the asymptotic variance of one arm's share, probability or estimate."""
    if name.before_last not in _SHARES:
        return Symbol(f"eta_{name.last}")
    share, arm = _SHARES[name.before_last], int(name.last)
    return Symbol(f"var_{share}") if arm == 1 else entry(f"cov_{share}", arm + 1, arm + 1)


def _normal_law_equations(limit: Term, variance: Term, centre: sp.Expr, law: Term) -> Equations:
    """`sqrt(t)*(g - centre) -> N(m, v)` says that v is g's variance, that the centre is its limit, and that m = 0."""
    stated_mean, stated_variance = law.args
    return [(variance, stated_variance), (limit, to_term(centre)), (Number(0), stated_mean)]


def statistic_of(left: sp.Expr, right: Term, t: sp.Symbol, variables: Set[sp.Symbol]) -> tuple[sp.Expr, sp.Expr | None]:
    """The statistic g and the centre c of `sqrt(t)*(g - c) -> N(0, v)`; or g and None, for `g -> x`.

    g must be a formula in some of the `variables`, and neither g nor c may hold t.
    """
    g, centre = left, None
    if _is_normal_law(right):
        unscaled = sp.powsimp(sp.expand_mul(sp.expand_power_base(left) / sp.sqrt(t), deep=False))
        constant, g = sp.expand_mul(unscaled, deep=False).as_independent(*variables, as_Add=True)
        centre = -constant
    if g.has(t) or g.free_symbols.isdisjoint(variables) or (centre is not None and centre.has(t)):
        raise InputError(ARROW_USAGE)
    return g, centre


def names_for(g: sp.Expr) -> tuple[str, str]:
    """The names plim(g) and avar(g), under which a scope holds a statistic's limit and its variance."""
    return spelt(call("plim", to_term(g))), spelt(call("avar", to_term(g)))


def statistic_equations(g: sp.Expr, centre: sp.Expr | None, right: Term) -> Equations:
    """The equations for a limit law about the statistic g, as `statistic_of` took it apart."""
    limit, variance = map(Symbol, names_for(g))
    if centre is None:
        return [(limit, right)]
    return _normal_law_equations(limit, variance, centre, right)
