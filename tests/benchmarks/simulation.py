"""The simulator against a plain NumPy loop over the same two-arm Bernoulli trials."""

import time

import numpy as np

import budsym

THETA, H = np.array([0.2, 0.4]), 5.0


def plain_loop(trials, n, h):
    random = np.random.default_rng(0)
    a0, b0, a1, b1 = np.full((4, trials), 2.0)
    for _ in range(n):
        m0, m1 = a0 + b0, a1 + b1
        gain0, gain1 = a0 * b0 / (m0 * (m0 + 1)) ** 2, a1 * b1 / (m1 * (m1 + 1)) ** 2
        arm = random.random(trials) < 1 / (1 + (gain0 / gain1) ** h)
        success = random.random(trials) < np.where(arm, THETA[1], THETA[0])
        a1 += arm & success
        b1 += arm & ~success
        a0 += ~arm & success
        b0 += ~arm & ~success
    return (a1 + b1 - 4).mean() / n


def simulator(workers):
    def run(trials, n, h):
        result = budsym.simulate_trials("bernoulli", THETA, h, n, trials=trials, prior_n=4, workers=workers)
        return result.mean_allocation[1]

    return run


def nanoseconds(function, trials, n, h):
    start = time.perf_counter()
    share = function(trials, n, h)
    assert abs(share - 0.545) < 0.003
    return (time.perf_counter() - start) / (trials * n) * 1e9


simulator(1)(2, 1, H)
print(f"two cores, first call, starting the workers: {nanoseconds(simulator(2), 10_000, 1_000, H):.1f} ns")
print("ns a patient, best of 3: plain loop, one core, two cores")
for trials, n, h in ((10_000, 1_000, H), (10_000, 10_000, H), (100_000, 1_000, H), (10_000, 1_000, 4.5)):
    rounds = [[nanoseconds(run, trials, n, h) for run in (plain_loop, simulator(1), simulator(2))] for _ in range(3)]
    plain, one, two = np.min(rounds, axis=0)
    print(f"{trials:,} x {n:,}, h = {h}: {plain:.1f}, {one:.1f} ({plain / one:.1f}x), {two:.1f} ({plain / two:.1f}x)")
