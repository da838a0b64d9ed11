"""A statement with an arrow, as equations between its parts and the derived quantities."""

import sympy as sp

from budsym.formula.printing.layout import to_tree
from budsym.formula.tree import FormulaError, Node, entry, name, number

CONVERGES = "it converges, as the paper proves; only the limit is checked"
_LIMITS = {"phat_t": "rho", "p_t": "rho", "ytilde_t": "theta", "sigma_t": "sigma"}
_VARIANCES = {"phat_t": "allocation", "p_t": "randomization"}


def limit_law_equations(left: Node, value: sp.Expr, right: Node, t: sp.Symbol) -> list[tuple[Node, Node]]:
    """`phat_t_1 -> x` says that rho_1 = x, and `sqrt(t)*(phat_t_1 - x) -> N(0, v)` that var_allocation = v too."""
    normal = right.kind == "call" and right.value == "N" and len(right.args) == 2
    states = [
        symbol
        for symbol in value.free_symbols
        if symbol.name.rpartition("_")[0] in _LIMITS and not isinstance(symbol, sp.Dummy)
    ]
    stem, _, arm = states[0].name.rpartition("_") if len(states) == 1 else ("", "", "")
    scaled = normal and stem in (*_VARIANCES, "ytilde_t") and not value.is_Matrix
    centre = sp.expand(states[0] - value / sp.sqrt(t)) if scaled else sp.S.Zero
    if not (stem and (value == states[0] if not normal else scaled and not centre.has(states[0], t))):
        raise FormulaError(
            "budsym reads an arrow as in phat_t_1 -> rho_1 or sqrt(t)*(phat_t_1 - rho_1) -> N(0, v), "
            "for phat_t, p_t and ytilde_t; otherwise write limit(f, x, point) = value",
            left.at,
        )
    limit = name(f"{_LIMITS[stem]}_{arm}")
    if not normal:
        return [(limit, right)]
    if stem not in _VARIANCES:
        variance = name(f"eta_{arm}")
    else:
        index = int(arm) + 1
        variance = name(f"var_{_VARIANCES[stem]}") if arm == "1" else entry(f"cov_{_VARIANCES[stem]}", index, index)
    return [(variance, right.args[1]), (limit, to_tree(centre)), (number(0), right.args[0])]
