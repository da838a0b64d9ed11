"""Generated code against SymPy's lambdify and SymEngine, all in one process on one thread."""

import ctypes
import sys
import tempfile
import timeit
import tracemalloc
from pathlib import Path

import numpy as np
import symengine
import sympy as sp

import budsym

sys.path.insert(0, str(Path(__file__).parents[1]))
from generated_code import FAST_FLAGS, call_c, compile_c, import_file

PARAMETERS = {
    "bernoulli": {},
    "normal": {"variance": (1, 3)},
    "poisson": {},
    "exponential": {},
    "negative-binomial": {"size": 2},
    "ghs": {"shape": 2},
}


def contenders(family, folder):
    model = budsym.Model(family, PARAMETERS[family])
    derivation = budsym.derive_model(model)
    formula = derivation.unfold(derivation["var_allocation"].formula)
    symbols = sp.symbols("theta_0 theta_1 h")
    formula = formula.xreplace({symbol: sp.Symbol(symbol.name) for symbol in formula.free_symbols})
    llvm = symengine.Lambdify(symbols, [formula], backend="llvm", cse=True)
    (python,) = budsym.generate_code(model, "numpy", folder)
    source = budsym.generate_code(model, "c", folder)[0]

    def in_c(flags):
        function = getattr(compile_c(source, flags), f"{source.stem}_var_allocation_array")
        return lambda *columns: call_c(function, columns, np.empty(len(columns[0])))

    return {
        "lambdify": sp.lambdify(symbols, formula),
        "lambdify, cse": sp.lambdify(symbols, formula, cse=True),
        "SymEngine, LLVM": lambda *columns: llvm(np.stack(columns, axis=-1)).ravel(),
        "budsym NumPy": import_file(python).var_allocation,
        f"budsym C, {' '.join(FAST_FLAGS)}": in_c(FAST_FLAGS),
        "budsym C, -O2": in_c(["-O2"]),
    }


def best_times(functions, arguments, rounds, calls=1):
    """Turn about, so that a slow spell of the machine falls on all alike."""
    times = dict.fromkeys(functions, np.inf)
    for _ in range(rounds):
        for name, function in functions.items():
            seconds = timeit.timeit(lambda function=function: function(*arguments), number=calls)
            times[name] = min(times[name], seconds / calls)
    return times


def on_arrays(family, functions, count):
    random = np.random.default_rng(0)
    arguments = (*random.uniform(0.05, 0.95, (2, count)), random.uniform(0.1, 10, count))
    for function in functions.values():
        np.testing.assert_allclose(function(*arguments), functions["lambdify"](*arguments), rtol=1e-11)
    times = best_times(functions, arguments, rounds=11 if count <= 10**6 else 3)
    print(f"\n{family}, {count:,} points: ns a point, speed against lambdify with cse, working MB")
    for name, seconds in times.items():
        tracemalloc.start()
        result = functions[name](*arguments)
        working = (tracemalloc.get_traced_memory()[1] - result.nbytes) / 1e6
        tracemalloc.stop()
        print(f"  {name:30}{seconds / count * 1e9:7.1f}{times['lambdify, cse'] / seconds:7.1f}x{working:8.1f}")


def on_scalars(functions, folder):
    scalar = compile_c(folder / "bernoulli.c").bernoulli_var_allocation
    scalar.argtypes, scalar.restype = [ctypes.c_double] * 3, ctypes.c_double
    chosen = {name: function for name, function in functions.items() if " C," not in name and "LLVM" not in name}
    print("\none scalar call: microseconds")
    for name, seconds in best_times(chosen | {"budsym C, by ctypes": scalar}, (0.2, 0.4, 5.0), 5, 5000).items():
        print(f"  {name:30}{seconds * 1e6:7.1f}")


with tempfile.TemporaryDirectory() as temporary:
    for family in sys.argv[1:] or PARAMETERS:
        functions = contenders(family, Path(temporary))
        on_arrays(family, functions, 10**6)
        if family == "bernoulli":
            on_arrays(family, functions, 10**7)
            on_scalars(functions, Path(temporary))
