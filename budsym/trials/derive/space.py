"""Which points are real trials. A proof may cover more, but a counterexample must be one of these."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from budsym.algebra.space import Point, Space
from budsym.trials.derive.notation import Notation, State
from budsym.trials.model.catalogue import load_family
from budsym.trials.model.family import Family
from budsym.trials.model.morris import Morris


@lru_cache(maxsize=4096)
def _morris_at(outcome: Family, values: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Morris | None:
    try:
        return outcome.at(dict(values)).morris
    except ValueError:  # no family, or a number whose root SymPy fails to simplify
        return None


def admissible_space(notation: Notation, history: State) -> Space:
    if notation.model.family.density:
        return notation.space
    outcomes = notation.model.outcomes
    parameters = [frozenset(dict(outcome.parameters)) for outcome in outcomes]
    means = list(zip(notation.theta, history.mean, strict=True))

    def admits(point: Point) -> bool:
        for a, outcome in enumerate(outcomes):
            if not parameters[a] <= point.keys():
                continue
            morris = _morris_at(outcome, tuple((symbol, point[symbol]) for symbol, _ in outcome.parameters))
            if morris is None or not all(morris.mean_domain.holds(point[mean]) for mean in means[a] if mean in point):
                return False
            observed = history.outcome in point and point.get(history.assignment, a) == a
            if observed and not morris.is_outcome(point[history.outcome]):
                return False
        shares = [point[share] for share in history.phat[1:] if share in point]
        return notation.t not in point or all((point[notation.t] * share).is_Integer for share in shares)

    companions = {history.outcome: frozenset().union(*parameters)}
    companions |= dict.fromkeys(history.phat[1:], frozenset(history.phat[1:]))
    for a, own in enumerate(parameters):
        companions |= dict.fromkeys((*own, *means[a], history.prior_n[a]), own)
    generic = [coefficient for coefficient in outcomes[0].coefficients if coefficient.is_Symbol]
    familiar = (load_family(name).coefficients for name in ("bernoulli", "poisson", "exponential"))
    favourites = tuple(dict(zip(generic, values, strict=True)) for values in familiar) if len(generic) == 3 else ()
    return replace(notation.space, admits=admits, companions=companions, favourites=favourites)
