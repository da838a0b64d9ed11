"""The derivation, as a list of its stages."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from budsym.support.errors import InputError
from budsym.trials.derive import limit_steps
from budsym.trials.derive.limits import Limits
from budsym.trials.derive.notation import History, Notation, State
from budsym.trials.derive.record import Derivation
from budsym.trials.derive.recursion_steps import Recursion
from budsym.trials.derive.score_driver import derive_from_score
from budsym.trials.derive.score_limits import ScoreLimits
from budsym.trials.derive.score_notation import Scores
from budsym.trials.derive.space import admissible_space
from budsym.trials.derive.statistic_steps import with_statistics
from budsym.trials.model.model import Model, ModelSource, as_model
from budsym.trials.model.statistics import StatisticsSource, read_statistics

MAX_SYMBOLIC_ARMS = 12
# The steps whose results a claim can name.
_QUANTITIES = (
    *("increment", "drift", "stationary_point", "J", "eigenvalues", "Gamma", "Sigma", "grad_f", "power", "sample_size"),
    *("var_randomization", "cov_randomization", "var_allocation", "cov_allocation"),
)
_BEYOND_TWO_ARMS = (
    "With more than two arms this goes beyond the paper, which proves only the limit allocation. The covariances "
    "assume almost sure convergence, a bounded moment of the step of order above 2, and a remainder whose mean "
    "square is o(1/t): the conditions that the paper checks for two arms."
)
_WEIGHTED = "Unequal weights go beyond the paper; its conditions for convergence are assumed to carry over."
_CONJECTURED = (
    "For a family given by its density the paper proves only the limit allocation. The variances of the "
    "allocation and of the randomization probabilities are conjectured: they are derived with the observed "
    "information in the state, but no theorem covers them, so check them by simulation."
)
_ANY_RULE = (
    "The limits assume that the shares converge almost surely, and the conditions of the central limit theorem "
    "for stochastic approximation. budsym design checks for a scenario that the limit is unique and interior, and "
    "that the rule is smooth and stable there."
)
_ANY_RULE_ON_A_DENSITY = (
    "For a family given by its density the estimate is the posterior mean, which is taken to be efficient. The "
    "variances are conjectured: no theorem covers them, so check them by simulation."
)


def scope_notes(model: Model) -> tuple[str, ...]:
    """Where a model's results go beyond the paper."""
    is_density = model.family.density is not None
    if not model.is_bud:
        return tuple(filter(None, (_ANY_RULE, _ANY_RULE_ON_A_DENSITY * is_density, model.scores.note)))
    applies = (model.arms > 2, len(set(model.weights)) > 1, is_density)
    return tuple(
        note for note, holds in zip((_BEYOND_TWO_ARMS, _WEIGHTED, _CONJECTURED), applies, strict=True) if holds
    )


def require_symbolic_size(model: Model) -> None:
    if model.arms > MAX_SYMBOLIC_ARMS:
        raise InputError(
            f"arms: formulas are written out for at most {MAX_SYMBOLIC_ARMS} arms; design gives numbers for more"
        )


def derive_model(model: ModelSource = "qvf", *, statistics: StatisticsSource = None) -> Derivation:
    """Derive the design's recursion and limit laws from its definition.

    `statistics` maps names to formulas in the shares, the probabilities and the estimates. Where the theory does
    not apply to a rule, the steps stop short and `obstacle` says why.
    """
    model = as_model(model)
    wanted = read_statistics(statistics, model)
    return with_statistics(_derive(model), wanted)


@lru_cache(maxsize=32)
def _derive(model: Model) -> Derivation:
    require_symbolic_size(model)
    derivation = _derive_bud(model) if model.is_bud else derive_from_score(model, scope_notes(model))
    return replace(derivation, _derived_by=derive_model)


def _derive_bud(model: Model) -> Derivation:
    notation = Notation(model)
    limits = Limits(notation)
    history = None if model.family.density else History(notation)
    recursion = history and Recursion(history, limits)
    state, general = history or State(notation), ScoreLimits(Scores(notation), limits.eta)
    if not history:  # the probabilities depend on the whole posterior, which has no names
        notation.shares("p_t", None)
    steps = [
        limit_steps.variance_step(notation),
        *(() if recursion else [limit_steps.curvature_step(notation)]),
        *(recursion.rule_steps() if recursion else ()),
        limit_steps.rho_step(limits),
        *(recursion.steps() if recursion else ()),
        *limit_steps.named_terms_steps(limits, conjectured=not recursion),
        *(limit_steps.covariance_steps(limits) if recursion else ()),
        *limit_steps.variance_steps(limits, "randomization", conjectured=not recursion),
        *limit_steps.variance_steps(limits, "allocation", conjectured=not recursion),
        *([limit_steps.second_route_step(limits)] if recursion and model.arms == 2 else ()),
        *limit_steps.wald_steps(limits),
    ]
    quantities: dict[str, Any] = {step.name: step.formula for step in steps if step.name in _QUANTITIES}
    quantities |= {notation.spelling("C"): limits.C, notation.spelling("E"): limits.E}
    bound = limit_steps.lower_bound_step(limits, general)
    quantities |= dict.fromkeys(map(notation.spelling, (bound.name, "B")), bound.formula)
    if model.arms > 2:
        quantities |= {f"B_{a}_{b}": bound.formula[a, b] for a in notation.labels for b in notation.labels}
    space = admissible_space(notation, state)
    return Derivation(model, tuple(steps), scope_notes(model), space, quantities, general, _on_request=(bound,))
