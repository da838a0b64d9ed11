"""The conjectured variance of the share for four densities, beside simulation."""

from pathlib import Path

import sympy as sp

import budsym

FOLDER = Path(__file__).parents[2] / "derivations/families"

for model, theta, h in (
    (budsym.Model(FOLDER / "power-law.toml"), (1, 1.5), 5),
    (budsym.Model("truncated-weibull", {"rate": 1, "cutoff": 2}), (1, 1.5), 5),
    (budsym.Model(FOLDER / "proportional-normal.toml"), (1, 2), 2),
    (budsym.Model(FOLDER / "logistic-location.toml"), (0, 0.5), 5),
):
    curvatures = ", ".join(f"{float(model.outcomes[0].density.curvature(sp.Rational(mean))):.4f}" for mean in theta)
    derived = budsym.design_trial(model, theta, h).cov_allocation[1, 1]
    trials = budsym.simulate_trials(model, theta, h, 2000, trials=4000, workers=1)
    simulated, error = trials.cov_allocation[1, 1], trials.standard_error["cov_allocation"][1, 1]
    print(
        f"{model.name}: curvature {curvatures}; derived {derived:.4f}; simulated {simulated:.4f} ± {error:.4f}",
        flush=True,
    )
