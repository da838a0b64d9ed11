"""The law whose density has a given score, which is how a conjugate posterior is recognised."""

from contextlib import suppress

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.space import Space
from budsym.probability.distribution import Distribution
from budsym.probability.laws import LAWS, VARIANCE_COEFFICIENTS

_CANDIDATES = [key for key, law in LAWS.items() if law.may_be_posterior]


def law_with_score(score: sp.Expr, x: sp.Symbol, prior: Distribution, space: Space) -> Distribution | None:
    """The known law on the prior's support whose log density has the derivative `score`, if there is one.

    Two densities on one interval that have the same score are the same. SymPy's solution is only a suggestion, and is
    checked.
    """
    for key in ["conjugate"] if prior.key == "conjugate" else _CANDIDATES:
        kept = {name: value for name, value in prior.arguments.items() if name in VARIANCE_COEFFICIENTS}
        unknowns = {name: sp.Dummy(name) for name in LAWS[key].parameters if name not in kept}
        general = Distribution(key, kept | unknowns)
        if general.support != prior.support:
            continue
        solutions = []
        with suppress(Exception):  # the difference may be no rational function, or SymPy may fail
            equations = sp.Poly(sp.numer(sp.together(general.score(x, x) - score)), x).coeffs()
            solutions = sp.solve(equations, list(unknowns.values()), dict=True)
        for solution in (solution for solution in solutions if len(solution) == len(unknowns)):
            found = Distribution(key, kept | {name: solution[unknown] for name, unknown in unknowns.items()})
            if known_sign(found.score(x, x) - score, space, folded=False) == 0:
                return found
    return None
