"""The limit shares of any rule by bisection, and why the theory fails where it does.

The shares ρ solve ρ = f(ρ, θ). That no others do is read from a grid, which could miss two very close solutions.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from budsym.trials.derive.scenarios import Scenarios, multinomial, tree_of
from budsym.trials.derive.slopes import slopes_of
from budsym.trials.model.arm_arrays import OWN, value_of
from budsym.trials.model.scenario import Floats
from budsym.trials.model.scores import MEAN, SHARE, TARGET

NO_LIMIT, NOT_SMOOTH, UNSTABLE, REGULAR = range(4)
JUMPS, KINKED = "the rule jumps at its limit", "the rule has a kink at its limit, and so no derivative there"
LOST = "at some shares the scores are all zero, or too large to compare"
_JUMPS_AT_THE_MEANS = "the rule jumps at the true means, so its limit may be random"
_LOG_ODDS = np.sinh(np.linspace(-4, 4, 401))[:, None]
SMALLEST_SHARE, _LARGEST_LEVEL = 1e-11, 800.0
_HALVINGS, _ROUNDING, _NUDGE, _JUMP = 64, 1e-12, 1e-9, 1e-4
_AROUND_ZERO = 1e-5  # stands in for the size of a mean that is zero


@dataclass
class Equilibrium:
    """By scenario. `rho` has the arms first, and `feedback` is ∂f/∂x for the treatments' shares."""

    status: Any
    cause: list[str]
    rho: Floats
    feedback: Floats
    eigenvalues: Floats  # of the shares' block of the Jacobian, rising

    def fail(self, where: Any, status: int, cause: Any) -> None:
        """`cause` is a text, or gives the text for a scenario. The first cause found stands."""
        for index in np.flatnonzero(where & (self.status == REGULAR)):
            self.status[index], self.cause[index] = status, cause if isinstance(cause, str) else cause(index)


def _share(log_odds: Any) -> Floats:
    return 1 / (1 + np.exp(-log_odds))


def find_equilibrium(scenarios: Scenarios) -> Equilibrium:
    arms, count = scenarios.arms, scenarios.count
    empty = np.full((count, arms - 1, arms - 1), np.nan)
    found = Equilibrium(np.full(count, REGULAR), [""] * count, np.empty(0), empty, empty[:, 0].copy())
    with np.errstate(all="ignore"):
        grid = _share(np.array([-_LOG_ODDS if arms == 2 else _LOG_ODDS, *[_LOG_ODDS] * (arms - 1)]))
        scores = scenarios.scores(grid)
        _require_probabilities(scenarios, grid, scores, found)
        rho = found.rho = (_two_arms if arms == 2 else _many_arms)(scenarios, np.log(scores / grid), found)
        found.fail(~(rho.min(axis=0) > SMALLEST_SHARE), NO_LIMIT, lambda i: _at_the_edge(int(rho[:, i].argmin())))
        _require_smooth(scenarios, found)
        slopes = feedback(scenarios, rho)
    found.fail(~np.isfinite(slopes).all(axis=(1, 2)), NOT_SMOOTH, "the score has no finite derivative at the limit")
    smooth = found.status == REGULAR
    found.feedback[smooth] = slopes[smooth]
    roots = found.eigenvalues
    roots[smooth] = np.sort(1 - np.linalg.eigvals(slopes[smooth]).real)
    found.fail(roots[:, 0] <= 0.5 + _NUDGE, UNSTABLE, lambda i: _too_small(roots[i, 0]))
    rho[:, found.status == NO_LIMIT] = np.nan
    return found


def _too_small(eigenvalue: float) -> str:
    shown = f"{round(eigenvalue, 9) + 0:.4g}"
    return f"the Jacobian has the eigenvalue {shown}, not above 1/2, so the shares have no limit law at rate sqrt(n)"


def _at_the_edge(arm: int) -> str:
    return f"the limit is not interior: the rule drives the share of arm {arm} to 0, or below {SMALLEST_SHARE:g}"


def feedback(scenarios: Scenarios, rho: Floats) -> Floats:
    whole = multinomial(rho) @ scenarios.matrix(slopes_of(scenarios.rule).score[SHARE], rho)
    return whole[:, 1:, 1:] - whole[:, 1:, :1]  # the control's share is one less the others


def _require_probabilities(scenarios: Scenarios, grid: Floats, scores: Floats, found: Equilibrium) -> None:
    if scenarios.rule.target:
        weights = scenarios.by_arm(value_of(scenarios.rule.target, scenarios.values))[:, 0]
        wrong = ~((weights >= 0) & (weights < np.inf)) | (weights.max(axis=0) == 0)
        cause = "the target of arm {} is negative or has no value at these means"
        found.fail(wrong.any(axis=0), NO_LIMIT, lambda i: cause.format(wrong[:, i].argmax()))

    def place(wrong: Any, what: str) -> str:
        arm, point = min(np.argwhere(wrong), key=lambda spot: abs(_LOG_ODDS[spot[1], 0]))
        return f"the score of arm {arm} {what} when its share is {grid[arm, point, 0]:.3g}"

    for wrong, what in ((scores < 0, "is negative"), (np.isnan(scores), "has no value")):
        found.fail(wrong.any(axis=(0, 1)), NO_LIMIT, lambda i, wrong=wrong, what=what: place(wrong[..., i], what))
    middle = scenarios.scores(np.full((scenarios.arms, 1, 1), 1 / scenarios.arms))
    together = scores if scenarios.arms == 2 else middle
    lost = (together.max(axis=0) == 0) | (np.isinf(together).sum(axis=0) > 1)
    found.fail(lost.any(axis=0), NO_LIMIT, LOST)


def _two_arms(scenarios: Scenarios, logs: Floats, found: Equilibrium) -> Floats:
    """Arm 1's share rises where its score over its share is the larger."""
    push = logs[1] - logs[0]
    signs = np.where(abs(push) > _ROUNDING, np.sign(push), 0)
    random = "the limit is not unique: a whole range of shares is left as it is, so the limit is random"
    found.fail((signs == 0).sum(axis=0) > 2, NO_LIMIT, random)
    rising = np.vstack([np.ones(scenarios.count, bool), signs > 0, np.zeros(scenarios.count, bool)])
    attracts = rising[:-1] & ~rising[1:]
    places = np.append(_share(_LOG_ODDS[:, 0]), 1).round(2)

    def several(index: int) -> str:
        listed = " or ".join(f"{share:g}" for share in places[attracts[:, index]][:4])
        return f"the limit is not unique: the share of arm 1 may settle near {listed}"

    found.fail(attracts.sum(axis=0) > 1, NO_LIMIT, several)
    low, high = np.repeat(_LOG_ODDS[[0, -1]], scenarios.count, axis=1)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        shares = _share(np.array([-middle, middle]))
        control, treatment = scenarios.scores(shares[:, None])[:, 0] / shares
        low, high = np.where(treatment >= control, middle, low), np.where(treatment <= control, middle, high)
    return shares


def _many_arms(scenarios: Scenarios, logs: Floats, found: Equilibrium) -> Floats:
    """At the limit, score over share is at one level for all arms. If it falls with the share, only one level fits."""
    falls = ~(np.diff(logs, axis=1) > _ROUNDING).any(axis=1) & ~(abs(logs[:, 0] - logs[:, -1]) < _NUDGE)
    cause = "the limit may not be unique or interior: the score of arm {} grows as fast as its share, or faster"
    found.fail(~falls.all(axis=0), NO_LIMIT, lambda i: cause.format(falls[:, i].argmin()))
    least, most = (np.full(scenarios.theta.shape, end) for end in _LOG_ODDS[[0, -1], 0])
    below, above = np.full((2, scenarios.count), [[-_LARGEST_LEVEL], [_LARGEST_LEVEL]])
    for rounds_left in reversed(range(_HALVINGS)):
        level, low, high = (below + above) / 2, least, most
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            shares = _share(middle)
            up = np.log(scenarios.scores(shares[:, None])[:, 0] / shares) > level
            low, high = np.where(up, middle, low), np.where(up, high, middle)
            settled = (_share(low).sum(axis=0) > 1) | (_share(high).sum(axis=0) < 1)
            if ((settled & (rounds_left > 0)) | ((high - low).max(axis=0) < 4e-15)).all():
                break
        too_many = _share((low + high) / 2).sum(axis=0) > 1
        below, most = np.where(too_many, level, below), np.where(too_many, high, most)
        above, least = np.where(too_many, above, level), np.where(too_many, least, low)
    total = shares.sum(axis=0)
    found.fail(abs(total - 1) > _NUDGE, NO_LIMIT, "no shares were found that equal the probabilities they give")
    return shares / total


def _require_smooth(scenarios: Scenarios, found: Equilibrium) -> None:
    """A small move in the shares, and then in the estimates, must cross no kink."""
    conditions = [tree_of(each.expression) for each in slopes_of(scenarios.rule).smooth]
    if not conditions:
        return
    centre, arms = scenarios.values | {SHARE + OWN: found.rho[:, None]}, np.arange(scenarios.arms)[:, None, None]
    steps = _NUDGE * (-1.0) ** arms * (1 + np.sqrt(arms) / np.pi)  # unequal, or a sum of two means would not move

    def moved(stem: str) -> list[dict[str, Any]]:
        value = centre[stem + OWN]
        scale = np.where(value == 0, _AROUND_ZERO, value)
        return [scenarios.with_target(centre | {stem + OWN: value + scale * step}) for step in (steps, -steps)]

    def differ(values: list[Floats], floor: float = 0) -> Any:
        return (np.ptp(values, axis=0) > _JUMP * (np.sum(values, axis=0) + floor)).any(axis=(0, 1))

    if TARGET + OWN in centre:  # first, since a rule that jumps at its target would hide this
        found.fail(differ([side[TARGET + OWN] for side in (*moved(MEAN), centre)], 1), NO_LIMIT, _JUMPS_AT_THE_MEANS)
    for stem in (SHARE, MEAN):
        sides = moved(stem)
        jumps = differ([scenarios.scores(side[SHARE + OWN], side) for side in sides + [centre] * (stem == MEAN)])
        for term in conditions:
            signs = [np.sign(scenarios.by_arm(value_of(term, side))) for side in (*sides, centre)]
            crossed = ((signs[0] != signs[1]) | (signs[2] == 0) & (stem == MEAN)).any(axis=(0, 1))
            if stem == MEAN:
                found.fail(crossed & jumps, NO_LIMIT, _JUMPS_AT_THE_MEANS)
            found.fail(crossed & jumps, NOT_SMOOTH, JUMPS)
            found.fail(crossed, NOT_SMOOTH, KINKED)
