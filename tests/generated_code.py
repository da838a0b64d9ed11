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
FAST_FLAGS = ["-O3", "-march=native"]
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


def compile_c(path, flags=FAST_FLAGS):
    require_program("gcc")
    library = path.with_name(f"{path.stem}{''.join(flags)}.so")
    subprocess.run(["gcc", *STRICT_FLAGS, *flags, "-shared", "-fPIC", path, "-o", library, "-lm"], check=True)
    return ctypes.CDLL(str(library))


def run_r(script):
    require_program("Rscript")
    done = subprocess.run(["Rscript", "--vanilla", "-"], input=script, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def call_c(function, columns, out):
    function.restype = None
    function(ctypes.c_size_t(len(out)), *(ctypes.c_void_p(array.ctypes.data) for array in (*columns, out)))
    return out


class Module:
    """Results have one row for each point, and a matrix's entries along the row."""

    def __init__(self, model, language, folder):
        self.language, self.folder = language, folder
        (python,) = budsym.generate_code(model, "numpy", folder)
        self.python, self.prefix = import_file(python), python.stem
        self.path = budsym.generate_code(model, language, folder)[0]
        self.library = compile_c(self.path) if language == "c" else None

    def __call__(self, function, *arguments):
        columns = [np.array(column, float, ndmin=1) for column in np.broadcast_arrays(*arguments)]
        in_python = getattr(self.python, function)(*columns).reshape(len(columns[0]), -1)
        name = f"{self.prefix}_{function}"
        if self.language == "c":
            return call_c(getattr(self.library, f"{name}_array"), columns, np.zeros(in_python.shape))
        return in_python if self.language == "numpy" else self._in_r(name, columns).reshape(in_python.shape)

    def _in_r(self, name, columns):
        inputs, outputs = self.folder / "inputs.bin", self.folder / "outputs.bin"
        np.concatenate(columns).tofile(inputs)
        count, width = len(columns[0]), len(columns)
        run_r(f"""
            source("{self.path.as_posix()}")
            x <- matrix(readBin("{inputs.as_posix()}", "double", {count * width}), {count})
            y <- do.call({name}, lapply(seq_len({width}), function(i) x[, i]))
            writeBin(as.vector(aperm(as.array(y))), "{outputs.as_posix()}")
        """)
        return np.fromfile(outputs)
