"""The derivation for a rule that is given by its score, as far as the theory goes."""

from dataclasses import replace
from typing import Any

from budsym.trials.derive import limit_steps, score_steps
from budsym.trials.derive.equilibrium import NO_LIMIT, NOT_SMOOTH, REGULAR, UNSTABLE
from budsym.trials.derive.fixed_point import define_limit
from budsym.trials.derive.notation import Notation, State
from budsym.trials.derive.record import Derivation, Step
from budsym.trials.derive.regime import Regime
from budsym.trials.derive.score_limits import ScoreLimits
from budsym.trials.derive.score_notation import ScoreHistory, Scores
from budsym.trials.derive.space import admissible_space
from budsym.trials.model.model import Model

_LEVELS = {
    **dict.fromkeys(("stationary_point", "power", "sample_size"), NOT_SMOOTH),
    **dict.fromkeys(("J", "eigenvalues", "Gamma", "C", "F"), UNSTABLE),
    **dict.fromkeys(("Sigma", "var_allocation", "cov_allocation", "var_randomization", "cov_randomization"), REGULAR),
}


def derive_from_score(model: Model, notes: tuple[str, ...]) -> Derivation:
    n = Notation(model)
    state = State(n)
    regime = Regime(n, admissible_space(n, state))
    scores = Scores(n)
    history = ScoreHistory(scores, state.phat, state.mean)
    regime.levels |= dict.fromkeys((symbol.name for symbol in (*n.rho, *scores.target_symbols)), NOT_SMOOTH)
    known = {symbol.name for symbol in n.definitions}

    def reached(level: int) -> None:
        """What was named since the last call needs this level."""
        regime.levels |= {symbol.name: level for symbol in n.definitions if symbol.name not in {*known, *regime.levels}}

    steps: list[Step] = []
    quantities: dict[str, Any] = {}
    limits = None
    if regime.best > NO_LIMIT:
        smooth, scores.rho_weights = regime.best > NOT_SMOOTH, define_limit(scores, regime)
        regime.drop_extremes(scores.rho_weights or (), n.space)
        regime.conditions[NOT_SMOOTH] = scores.open_conditions(smooth)
        limits = ScoreLimits(scores, jumps=not smooth)
        eta, *tests = limit_steps.wald_steps(limits)
        reached(NOT_SMOOTH)
        if smooth:
            steps += score_steps.jacobian_steps(limits, regime.best == REGULAR)
            quantities |= {n.spelling("C"): limits.C}
            regime.conditions[NOT_SMOOTH] += score_steps.attraction(limits)
        steps = [*score_steps.rho_steps(scores, regime.conditions[NOT_SMOOTH]), eta, *steps]
        if limits.has_gradient:
            steps.append(score_steps.lower_bound_step(limits))
            quantities |= {n.spelling("lower_bound"): steps[-1].formula} | (
                {n.spelling("B"): limits.B} if model.arms > 2 else {}
            )
        regime.levels |= dict.fromkeys(quantities, min(regime.best, UNSTABLE))
        reached(min(regime.best, UNSTABLE))
        if regime.best == REGULAR:
            stable = score_steps.stability_conditions(limits)
            regime.conditions[REGULAR] = [each for each in stable if not scores.is_proved(each)]
            variances = score_steps.variance_steps(limits, regime.conditions[REGULAR])
            steps += (replace(step, conjectured=model.family.density is not None) for step in variances)
            reached(REGULAR)
        steps += tests
    steps = [limit_steps.variance_step(n), *score_steps.rule_steps(scores, history), *steps]
    names = {step.name for step in steps}
    steps = [replace(step, uses=tuple(used for used in step.uses if used in names)) for step in steps]
    quantities |= {step.name: step.formula for step in steps if step.name in ("drift", *_LEVELS) and step.name != "C"}
    regime.levels = _LEVELS | regime.levels
    if regime.obstacle:
        notes = (f"{'No limit' if limits is None else 'No variance'} is given: {regime.obstacle}.", *notes)
    elif regime.exception:
        notes = (*notes, f"The results do not hold everywhere: {regime.exception}. budsym design checks each scenario.")
    return Derivation(model, tuple(steps), notes, admissible_space(n, state), quantities, limits, regime, history)
