"""Run generated code in each language, behind one interface: call(function, *arguments) gives an array."""

import ctypes
import importlib.util
import os
import shutil
import subprocess

import numpy as np
import pytest

import budsym
from budsym.codegen.driver import LANGUAGES

STRICT_FLAGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
in_each_language = pytest.mark.parametrize("language", LANGUAGES)


def require_program(name):
    """Skip without it, except in CI, where every test must run."""
    if shutil.which(name) is None:
        (pytest.fail if os.environ.get("BUDSYM_CI") else pytest.skip)(f"{name} is not installed")


def import_file(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def compile_c(path, flags=("-O2",)):
    require_program("gcc")
    library = path.with_name(f"{path.stem}{''.join(flags)}.so")
    subprocess.run(["gcc", *STRICT_FLAGS, *flags, "-shared", "-fPIC", path, "-o", library, "-lm"], check=True)
    return ctypes.CDLL(str(library))


def run_r(script):
    require_program("Rscript")
    done = subprocess.run(
        ["Rscript", "--vanilla", "--default-packages=stats", "-"], input=script, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def call_c(function, columns, out):
    function.restype = None
    function(ctypes.c_size_t(len(out)), *(ctypes.c_void_p(array.ctypes.data) for array in (*columns, out)))
    return out


class Module:
    """Results have one row for each point, and a matrix's entries along the row. -O0 is quick to compile."""

    def __init__(self, model, language, folder, flags=("-O0",)):
        self.language, self.folder = language, folder
        (python,) = budsym.generate_code(model, "numpy", folder)
        self.python, self.prefix = import_file(python), python.stem
        self.path = python if language == "numpy" else budsym.generate_code(model, language, folder)[0]
        self.library = compile_c(self.path, flags) if language == "c" else None

    def __call__(self, function, *arguments):
        return self.several({function: ()}, *arguments)[function]

    def several(self, functions, *arguments):
        """By function, where `functions` gives each one's further arguments. R is slow to start, and starts once."""
        calls = {
            function: [np.array(column, float, ndmin=1) for column in np.broadcast_arrays(*arguments, *extra)]
            for function, extra in functions.items()
        }
        found = {
            name: getattr(self.python, name)(*columns).reshape(len(columns[0]), -1) for name, columns in calls.items()
        }
        if self.language == "r":
            run_r(f'source("{self.path.as_posix()}")' + "".join(map(self._r_lines, calls, calls.values())))
            return {name: np.fromfile(self.folder / f"{name}.out").reshape(found[name].shape) for name in calls}
        if self.language == "c":
            entries = {name: getattr(self.library, f"{self.prefix}_{name}_array") for name in calls}
            return {name: call_c(entries[name], calls[name], np.zeros(found[name].shape)) for name in calls}
        return found

    def _r_lines(self, function, columns):
        inputs, outputs = self.folder / f"{function}.in", self.folder / f"{function}.out"
        np.concatenate(columns).tofile(inputs)
        count, width = len(columns[0]), len(columns)
        return f"""
            x <- matrix(readBin("{inputs.as_posix()}", "double", {count * width}), {count})
            y <- do.call({self.prefix}_{function}, lapply(seq_len({width}), function(i) x[, i]))
            writeBin(as.vector(aperm(as.array(y))), "{outputs.as_posix()}")
        """
