"""Add a family, derive its design, check a formula, and see that trials agree.

Run it with the Python in which budsym is installed: python derivations/add_a_family.py
"""

import budsym

# Counts whose variance exceeds their mean by an amount that k controls.
family = budsym.Family.from_variance("counts", "theta + theta^2/k", {"k": "positive"})
description = budsym.describe_family(family)
print(f"Morris type: {description['morris_type']}; cumulant: {description['cumulant']}")

# k is still a symbol here, so the verdict holds for every k.
print(*budsym.derive_model(family)["var_allocation"].text)
result = budsym.check_statement("Gamma[1,2] = h*(1 - rho_1)*(1 + theta_1/k)", family)
print(f"{result.verdict}; the right formula is {result.correction}")

model, theta = budsym.Model(family, {"k": 2}), [1, 1.5]
limit = budsym.design_trial(model, theta, h=2)
n = int(limit.sample_size[0])
trials = budsym.simulate_trials(model, theta, h=2, n=n)
print(f"{n} patients for a power of 0.8; simulated, {trials.power[0]:.3f} ± {trials.standard_error['power'][0]:.3f}")
