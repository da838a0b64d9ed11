"""The derivation, as a list of its stages."""

from functools import lru_cache
from typing import Any

from budsym.derive import limit_steps
from budsym.derive.limits import Limits
from budsym.derive.notation import History, Notation
from budsym.derive.record import Derivation
from budsym.derive.recursion_steps import Recursion
from budsym.derive.space import admissible_space
from budsym.errors import InputError
from budsym.model.model import Model, ModelSource, as_model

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
    "allocation and of the randomization probabilities are conjectured. Unless the density is an exponential "
    "family they can be several times too small, so check them by simulation."
)


def scope_notes(model: Model) -> tuple[str, ...]:
    """Where a model's results go beyond the paper."""
    applies = (model.arms > 2, len(set(model.weights)) > 1, model.family.density is not None)
    return tuple(
        note for note, holds in zip((_BEYOND_TWO_ARMS, _WEIGHTED, _CONJECTURED), applies, strict=True) if holds
    )


def require_symbolic_size(model: Model) -> None:
    if model.arms > MAX_SYMBOLIC_ARMS:
        raise InputError(
            f"arms: formulas are written out for at most {MAX_SYMBOLIC_ARMS} arms; design gives numbers for more"
        )


def derive_model(model: ModelSource = "qvf") -> Derivation:
    """Derive the design's recursion and limit laws from its definition."""
    return _derive(as_model(model))


@lru_cache(maxsize=32)
def _derive(model: Model) -> Derivation:
    require_symbolic_size(model)
    notation = Notation(model)
    limits = Limits(notation)
    history = None if model.family.density else History(notation)
    recursion = history and Recursion(history, limits)
    steps = [
        limit_steps.variance_step(limits),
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
    return Derivation(model, tuple(steps), scope_notes(model), admissible_space(notation, history), quantities)
