"""A derivation with users' statistics added."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from budsym.language.printing.layout import describe_condition
from budsym.language.terms import Symbol, call
from budsym.support.errors import InputError, located
from budsym.trials.derive.delta_method import covariance, is_degenerate, linearise
from budsym.trials.derive.equations import column, equation
from budsym.trials.derive.equilibrium import JUMPS, NOT_SMOOTH, REGULAR
from budsym.trials.derive.record import Derivation, Step
from budsym.trials.model.formulas import with_plain_v
from budsym.trials.model.statistics import PROBABILITY, Statistic

DEGENERATE = "its gradient is zero, so the limit is degenerate: at the rate of the square root of t its variance is 0"


def with_statistics(derivation: Derivation, statistics: Sequence[Statistic]) -> Derivation:
    for statistic in statistics:
        with located(f"statistic {statistic.name}"):
            derivation = _with(derivation, statistic)
    return derivation


def _with(derivation: Derivation, statistic: Statistic) -> Derivation:
    limits, regime, key = derivation._limits, derivation._regime, statistic.name
    if limits is None:
        raise InputError(f"it has no limit, since {derivation.obstacle}")
    if key in {step.name for step in derivation}:
        raise InputError("this name is taken; choose another")
    if regime and regime.best == NOT_SMOOTH and JUMPS in regime.found.cause and statistic.variables(PROBABILITY):
        raise InputError(f"the probabilities need not converge, since {JUMPS}")
    n = limits.notation
    ours = {symbol.name: symbol for symbol in (*n.theta, *n.sigma, *n.rho)}
    g = linearise(statistic.formula.xreplace({x: ours.get(x.name, x) for x in statistic.formula.free_symbols}), limits)
    conditions, variance = list(g.conditions), None
    shown = [equation(key, with_plain_v(statistic.term)), equation(key, g.limit, "->")]
    explanation = "Its limit, and its limiting variance times t by the delta method."
    if g.gradient:
        shown.append(equation(f"gradient_{key}", column(g.gradient.values())))
        explanation += f" The gradient is in ({', '.join(map(str, g.gradient))}), at their limits."
    if g.needs_the_shares and derivation.obstacle:
        explanation += f" No variance is given: {derivation.obstacle}."
    else:
        variance = covariance(g, g, limits)
        shown.append(equation(call("avar", Symbol(key)), variance))
        conditions += regime.conditions[REGULAR] if regime and g.needs_the_shares else []
        explanation += f" Here {DEGENERATE}." * is_degenerate(g, limits)
    used = ("rho", "eta", *(("slopes", "C", "lower_bound", "Z", "curvature") if g.needs_the_shares else ()))
    step = Step(
        key,
        "A statistic",
        explanation,
        variance,
        tuple(shown),
        tuple(map(describe_condition, conditions)),
        tuple(step.name for step in derivation if step.name in used),
        g.needs_the_shares and n.model.family.density is not None,
    )
    found = {
        "limit": g.limit,
        "gradient": {x.name: sp.S(slope) for x, slope in g.gradient.items()},
        "variance": variance,
    }
    return replace(
        derivation,
        steps=(*derivation.steps, step),
        statistics={**derivation.statistics, key: found},
        _linearised={**derivation._linearised, key: g},
    )
