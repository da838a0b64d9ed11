"""The design rule, as formulas in placeholder symbols."""

from dataclasses import dataclass

import sympy as sp

from budsym.trials.model.symbols import H, Y

# Brackets keep these apart from any name that a user can declare.
COUNT = sp.Symbol("(m)", positive=True)  # n_0 plus the arm's patients so far
MEAN = sp.Symbol("(ytilde)", real=True)  # the posterior mean of θ
MEAN_VARIANCE = sp.Symbol("(EV)", positive=True)  # the posterior mean of V(θ)
GAIN = sp.Symbol("(Delta)", positive=True)  # the expected fall in the weighted posterior variance


@dataclass(frozen=True)
class Rule:
    """The BUD. Everything that `derive` reports follows from these and the variance function."""

    # The claims updated-mean and posterior-variance-from-v, in derivations/paper.toml, prove these two from the laws.
    updated_mean: sp.Expr = (COUNT * MEAN + Y) / (COUNT + 1)
    posterior_variance: sp.Expr = MEAN_VARIANCE / COUNT
    score: sp.Expr = GAIN**H  # randomization probabilities are proportional to it
