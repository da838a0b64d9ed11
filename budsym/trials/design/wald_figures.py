"""The Wald test's power and sample size in numbers, for any shares and any alternative."""

from functools import cache

import numpy as np
import sympy as sp

from budsym.codegen.stable import lower_quantiles, numeric_tree
from budsym.language.arrays import compute
from budsym.language.terms import Term
from budsym.trials.derive import wald
from budsym.trials.model.scenario import SIDES, Floats


@cache
def _trees() -> tuple[Term, Term]:
    difference, variance, n, alpha, power = sp.symbols("difference variance n alpha power", positive=True)
    formulas = wald.power(difference, variance, n, alpha), wald.sample_size(difference, variance, alpha, 1 - power)
    first, second = (numeric_tree(lower_quantiles(formula)) for formula in formulas)
    return first, second


def effects(theta: Floats, alternative: str) -> Floats:
    """By treatment, the difference from the control in the direction that is tested."""
    return np.max([side * (theta[..., 1:] - theta[..., :1]) for side in SIDES[alternative]], axis=0)


def power_and_size(
    theta: Floats, eta: Floats, n: Floats, alpha: Floats, power: Floats, alternative: str
) -> tuple[Floats, Floats]:
    """The last axis runs over the arms in `theta` and `eta`, which is V/ρ, and over the treatments in the results.

    A two-sided test's far tail adds to the power. The sample size leaves it out, as the textbook formula does.
    """
    (of_power, of_size), tails, effect = _trees(), len(SIDES[alternative]), effects(theta, alternative)
    known = {"variance": eta[..., 1:] + eta[..., :1], "n": n[..., None], "power": power[..., None]}
    known["alpha"] = alpha[..., None] / tails
    with np.errstate(all="ignore"):
        by_tail = [compute(of_power, known | {"difference": sign * effect}) for sign in (1, -1)[:tails]]
        size = np.maximum(np.ceil(compute(of_size, known | {"difference": effect})), 1)
    return np.sum(by_tail, axis=0), np.where((effect > 0) & (power > alpha)[..., None], size, np.nan)
