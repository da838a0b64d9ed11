"""A rule that is in no catalogue: the time to derive and design it, and the simulator against a plain NumPy loop."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import budsym

RULE = "target = 'sqrt(theta_a)'\nscore = 'target_a*exp(c*(target_a - phat_t_a))'\nparameters = { c = 'positive' }\n"
IMPLICIT = "score = 'sqrt(V(ytilde_t_a))*exp(-c*phat_t_a)'\nparameters = { c = 'positive' }\n"
TRIALS, PATIENTS, C = 10_000, 500, 3.0


def two_coins(theta):
    random = np.random.default_rng(0)
    n0, n1 = np.ones((2, TRIALS))
    s0, s1 = (random.random((2, TRIALS)) < theta[:, None]).astype(float)
    for t in range(2, PATIENTS):
        root0, root1 = np.sqrt((s0 + 1) / (n0 + 2)), np.sqrt((s1 + 1) / (n1 + 2))
        target = root1 / (root0 + root1)
        score1, score0 = target * np.exp(C * (target - n1 / t)), (1 - target) * np.exp(C * (1 - target - n0 / t))
        arm = random.random(TRIALS) * (score0 + score1) < score1
        success = random.random(TRIALS) < np.where(arm, theta[1], theta[0])
        n1 += arm
        n0 += ~arm
        s1 += arm & success
        s0 += ~arm & success
    return n1.mean() / PATIENTS


def many_counts(theta):
    random, rows = np.random.default_rng(0), np.arange(TRIALS)
    patients, totals = np.ones((len(theta), TRIALS)), random.poisson(theta[:, None], (len(theta), TRIALS)).astype(float)
    for t in range(len(theta), PATIENTS):
        roots = np.sqrt((totals + 2 * theta.mean()) / (patients + 2))
        target = roots / roots.sum(axis=0)
        ends = (target * np.exp(C * (target - patients / t))).cumsum(axis=0)
        arm = (ends[:-1] <= random.random(TRIALS) * ends[-1]).sum(axis=0)
        patients[arm, rows] += 1
        totals[arm, rows] += random.poisson(theta[arm])
    return patients[1].mean() / PATIENTS


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def command_seconds(*words):
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = used()
    subprocess.run([sys.executable, "-m", "budsym", *map(str, words)], check=True, capture_output=True)
    return used() - start


with tempfile.TemporaryDirectory() as folder:
    closed, implicit = Path(folder, "closed.toml"), Path(folder, "implicit.toml")
    closed.write_text(RULE)
    implicit.write_text(IMPLICIT)
    print("CPU seconds, start-up included")
    for path in (closed, implicit):
        derive = command_seconds("derive", "--rule", path)
        ten = ("--family", "poisson", "--param", f"c={C}", "--theta", *range(1, 11))
        design = command_seconds("design", "--rule", path, *ten)
        print(f"{path.stem}: derive {derive:.1f}, design with ten arms {design:.1f}")
    print("CPU ns a patient, best of 3: plain loop, simulator")
    for family, theta, plain in (("bernoulli", [0.4, 0.7], two_coins), ("poisson", [1, 2, 3, 4, 5], many_counts)):
        model = budsym.Model(family, {"c": C}, rule=closed)

        def simulator(theta, model=model):
            return budsym.simulate_trials(model, theta, n=PATIENTS, trials=TRIALS, workers=1).mean_allocation[1]

        rounds = np.array([[timed(run, np.array(theta)) for run in (plain, simulator)] for _ in range(3)])
        assert np.ptp(rounds[..., 0]) < 0.003
        loop, ours = rounds[..., 1].min(axis=0) / (TRIALS * PATIENTS) * 1e9
        print(f"{family}, {len(theta)} arms: {loop:.1f}, {ours:.1f} ({ours / loop:.2f}x)")
