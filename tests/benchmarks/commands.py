"""Whole commands in fresh processes: seconds, and the peak memory of the process and its workers together.

First come the ratios to starting Python and importing SymPy, which the word `ratios` selects alone.
"""

import contextlib
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

SCENARIO = "--family bernoulli --theta 0.2 0.4 --h 5"
COMMANDS = [
    "--help",
    "derive",
    "derive --arms 5",
    "derive --arms 12",
    "check 'Gamma[2,3] = 0'",
    "verify",
    "verify 100.toml",
    "verify 1000.toml",
    "verify --simulate",
    f"design {SCENARIO}",
    f"design --family poisson --h 5 --n 5000 --theta {' '.join(map(str, range(1, 51)))}",
    f"simulate {SCENARIO} --n 200 --exact",
    f"simulate {SCENARIO} --n 400 --exact",
    f"simulate {SCENARIO} --n 100 --trials 1000000",
    "simulate --family truncated-weibull --param rate=1 --param cutoff=2 --theta 1 1.5 --h 5 --n 6000",
]
BASELINE = "import sympy"
RATIOS = ["check '(x + 1)^2 = x^2 + 2*x + 1' --symbol x=real", "verify"]


def start(line, folder):
    words = [sys.executable, *(["-c", line] if line == BASELINE else ["-m", "budsym", *shlex.split(line)])]
    return subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def seconds(line, folder):
    begun = time.perf_counter()
    assert start(line, folder).wait() == 0
    return time.perf_counter() - begun


def megabytes(line, folder):
    process, peak = start(line, folder), 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            peak = max(peak, sum(each.memory_info().rss for each in (parent, *parent.children())))
        time.sleep(0.02)
    return peak / 1e6


with tempfile.TemporaryDirectory() as folder:
    for count in (100, 1000):
        statements = (f"{k}*Gamma[1,2] + h = h*({k}*(1 - rho_1)*D_1 + 1)" for k in range(2, count + 2))
        Path(folder, f"{count}.toml").write_text("".join(f"[[claim]]\nstatement = '{text}'\n" for text in statements))
    for line in RATIOS if sys.argv[1:] in ([], ["ratios"]) else ():
        rounds = [
            (statistics.median(seconds(BASELINE, folder) for _ in range(3)), seconds(line, folder)) for _ in "123"
        ]
        baseline, median = map(statistics.median, zip(*rounds, strict=True))
        print(f"{median:6.2f} s, {median / baseline:.1f} times {baseline:.2f} s  budsym {line}", flush=True)
    for line in COMMANDS:
        if all(word in line for word in sys.argv[1:]):
            median = statistics.median(seconds(line, folder) for _ in range(3))
            print(f"{median:6.2f} s {megabytes(line, folder):5.0f} MB  budsym {line[:90]}", flush=True)
