"""A statement with an arrow, as equations between its parts and the derived quantities."""

from collections.abc import Set

import sympy as sp

from budsym.language.printing.layout import to_tree
from budsym.language.printing.text import spelt
from budsym.language.terms import Number, Symbol, Term, call, entry
from budsym.support.errors import InputError

CONVERGES = "it converges, as the paper proves; only the limit is checked"
_LIMITS = {"phat_t": "rho", "p_t": "rho", "ytilde_t": "theta", "sigma_t": "sigma"}
_VARIANCES = {"phat_t": "allocation", "p_t": "randomization"}
ARROW_USAGE = (
    "budsym reads an arrow as in phat_t_1 -> rho_1 or sqrt(t)*(phat_t_1 - rho_1) -> N(0, v), for a smooth formula "
    "in phat_t, p_t and ytilde_t; otherwise write limit(f, x, point) = value"
)


def _is_normal(right: Term) -> bool:
    return right.kind == "call" and right.value == "N" and len(right.args) == 2


def _coordinate(value: sp.Expr, right: Term, t: sp.Symbol) -> tuple[str, str, sp.Expr] | None:
    """The stem, the arm and the centre, if the arrow is about one quantity that has named limits."""
    states = [
        symbol
        for symbol in value.free_symbols
        if symbol.name.rpartition("_")[0] in _LIMITS and not isinstance(symbol, sp.Dummy)
    ]
    stem, _, arm = states[0].name.rpartition("_") if len(states) == 1 else ("", "", "")
    scaled = _is_normal(right) and stem in (*_VARIANCES, "ytilde_t") and not value.is_Matrix
    centre = sp.expand(states[0] - value / sp.sqrt(t)) if scaled else sp.S.Zero
    moves = any(symbol == t or "_t_" in symbol.name for symbol in centre.free_symbols)
    return (stem, arm, centre) if stem and (scaled and not moves if _is_normal(right) else value == states[0]) else None


def is_about_one_coordinate(value: sp.Expr, right: Term, t: sp.Symbol) -> bool:
    return _coordinate(value, right, t) is not None


def coordinate_equations(value: sp.Expr, right: Term, t: sp.Symbol) -> list[tuple[Term, Term]] | None:
    """`phat_t_1 -> x` says that rho_1 = x, and `sqrt(t)*(phat_t_1 - x) -> N(0, v)` that var_allocation = v too."""
    if (found := _coordinate(value, right, t)) is None:
        return None
    stem, arm, centre = found
    limit = Symbol(f"{_LIMITS[stem]}_{arm}")
    if not _is_normal(right):
        return [(limit, right)]
    if stem not in _VARIANCES:
        variance: Term = Symbol(f"eta_{arm}")
    else:
        index = int(arm) + 1
        variance = Symbol(f"var_{_VARIANCES[stem]}") if arm == "1" else entry(f"cov_{_VARIANCES[stem]}", index, index)
    return [(variance, right.args[1]), (limit, to_tree(centre)), (Number(0), right.args[0])]


def statistic_of(
    value: sp.Expr, right: Term, t: sp.Symbol, variables: Set[sp.Symbol]
) -> tuple[sp.Expr, sp.Expr | None]:
    """The g of `g -> x`; or the g and the centre c of `sqrt(t)*(g - c) -> N(0, v)`."""
    g, centre = value, None
    if _is_normal(right):
        scaled = sp.powsimp(sp.expand_mul(sp.expand_power_base(value) / sp.sqrt(t), deep=False))
        constant, g = sp.expand_mul(scaled, deep=False).as_independent(*variables, as_Add=True)
        centre = -constant
    if g.has(t) or g.free_symbols.isdisjoint(variables) or (centre is not None and centre.has(t)):
        raise InputError(ARROW_USAGE)
    return g, centre


def names_for(g: sp.Expr) -> tuple[str, str]:
    """Of its limit in probability, and of its variance."""
    return spelt(call("plim", to_tree(g))), spelt(call("avar", to_tree(g)))


def statistic_equations(g: sp.Expr, centre: sp.Expr | None, right: Term) -> list[tuple[Term, Term]]:
    limit, variance = map(Symbol, names_for(g))
    if centre is None:
        return [(limit, right)]
    return [(variance, right.args[1]), (limit, to_tree(centre)), (Number(0), right.args[0])]
