"""Generated `var_allocation` against SymPy's lambdify(cse=True), in one process on one thread.

Give families' names to time only those.
"""

import sys
import tempfile
import time
import timeit
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import sympy as sp

import budsym

sys.path.insert(0, str(Path(__file__).parents[1]))
from generated_code import call_c, compile_c, import_file

POINTS, ROUNDS, SCALAR_CALLS = 1_000_000, 15, 3_000
PARAMETERS = {
    "bernoulli": {},
    "normal": {"variance": (1, 3)},
    "poisson": {},
    "binomial": {"size": 5},
    "exponential": {},
    "gamma": {"shape": 2},
    "geometric": {},
    "negative-binomial": {"size": 2},
    "ghs": {"shape": 2},
    "qvf": {},  # its three coefficients are arguments too
}
SCALARS = {"theta_0": 0.2, "theta_1": 0.4, "h": 5.0, "v_0": 0.5, "v_1": 0.3, "v_2": 0.7}


def contenders(family, folder):
    """The arguments' names, then lambdify, our NumPy and our C."""
    model = budsym.Model(family, PARAMETERS[family])
    derivation = budsym.derive_model(model)
    formula = derivation.unfold(derivation["var_allocation"].formula)
    formula = formula.xreplace({symbol: sp.Symbol(symbol.name) for symbol in formula.free_symbols})
    names = ["theta_0", "theta_1", "h", *(symbol.name for symbol, _ in model.symbols)]
    (python,) = budsym.generate_code(model, "numpy", folder)
    source = budsym.generate_code(model, "c", folder)[0]
    in_c = getattr(compile_c(source, ["-O2"]), f"{source.stem}_var_allocation_array")
    return names, [
        sp.lambdify(sp.symbols(names), formula, cse=True),
        import_file(python).var_allocation,
        lambda *columns: call_c(in_c, columns, np.empty(len(columns[0]))),
    ]


def best_seconds(functions, arguments, calls=1):
    """Processor time, turn about, so that a slow spell of the machine falls on all alike."""
    timers = [timeit.Timer(partial(function, *arguments), timer=time.thread_time) for function in functions]
    return np.min([[timer.timeit(calls) for timer in timers] for _ in range(ROUNDS)], axis=0) / calls


def working_megabytes(function, arguments):
    tracemalloc.start()
    result = function(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.nbytes) / 1e6


def row(family, folder):
    names, functions = contenders(family, folder)
    random = np.random.default_rng(0)
    arrays = [random.uniform(*((0.1, 10) if name == "h" else (0.05, 0.95)), POINTS) for name in names]
    scalars = [SCALARS[name] for name in names]
    for function, arguments in ((functions[1], arrays), (functions[2], arrays), (functions[1], scalars)):
        np.testing.assert_allclose(function(*arguments), functions[0](*arguments), rtol=1e-11)
    theirs, numpy, c = best_seconds(functions, arrays) / POINTS * 1e9
    their_call, our_call = best_seconds(functions[:2], scalars, SCALAR_CALLS) * 1e6
    memory = [working_megabytes(function, arrays) for function in functions[:2]]
    return (
        f"| {family} | {theirs:.1f} | {c:.1f} ({theirs / c:.1f}×) | {numpy:.1f} ({theirs / numpy:.1f}×) "
        f"| {their_call:.2f} | {our_call:.2f} ({their_call / our_call:.2f}×) | {memory[0]:.0f}, {memory[1]:.1f} |"
    )


print(f"Arrays of {POINTS:,} points in ns a point, one scalar call in µs, and in brackets the gain over lambdify.\n")
print("| Family | `lambdify` | C, `-O2` | NumPy | `lambdify`, scalar | NumPy, scalar | Working MB: `lambdify`, NumPy |")
print("|---|--:|--:|--:|--:|--:|--:|")
with tempfile.TemporaryDirectory() as temporary:
    for family in sys.argv[1:] or PARAMETERS:
        print(row(family, Path(temporary)), flush=True)
