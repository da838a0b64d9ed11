"""Generated C under other flags, compilers and names: the right values, or no compilation."""

import ctypes
import platform
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from accuracy import CASES, sample, worst_error
from generated_code import call_c, require_program

from budsym import Family, InputError, Model, generate_code
from budsym.codegen.driver import build_program, render_program

CASE = "ends that are no doubles"
COMPILERS = ["gcc -std=c99", *(each for each in ("clang -std=c99", "g++ -xc++") if shutil.which(each.split()[0]))]
UNSAFE = [
    "-O2 -funsafe-math-optimizations -flto",
    "-Ofast -fno-finite-math-only",
    "-O2 -fassociative-math -freciprocal-math -fno-signed-zeros -fno-trapping-math",
]


@cache
def variance_only():
    program = build_program(CASES[CASE][0](), "f")
    kept = tuple(function for function in program.functions if function.name == "var_allocation")
    return render_program(replace(program, functions=kept), "c"), *sample(CASE, 20)


def run_compiler(command, source):
    require_program(command.split()[0])
    return subprocess.run([*command.split(), source], capture_output=True, text=True, cwd=source.parent)


@pytest.fixture
def source(tmp_path):
    for name, text in variance_only()[0].items():
        (tmp_path / name).write_text(text)
    return tmp_path / "f.c"


@pytest.mark.parametrize(
    "command",
    [f"{compiler} {flags}" for compiler in COMPILERS for flags in UNSAFE]
    + ["gcc -std=c99 -O2 -mfpmath=387", "gcc -O3 -march=native -ffp-contract=fast"] * (platform.machine() == "x86_64"),
)
def test_unsafe_flags_change_nothing(command, source):
    assert run_compiler(f"{command} -Wall -Werror -fPIC -c", source).stderr == ""
    # Linked without those flags, which would make this whole process flush small numbers to zero.
    subprocess.run(
        [command.split()[0], "-O2", "-flto", "-shared", "f.o", "-o", "f.so", "-lm"], cwd=source.parent, check=True
    )
    function, (_, arguments, exact) = (
        ctypes.CDLL(str(source.with_suffix(".so"))).f_var_allocation_array,
        variance_only(),
    )
    outside = np.array([(np.nan, 0.4, 5), (0.2, 0.4, np.nan), (0.2, 0.4, np.inf), (0, 0.4, 1), (0.2, 0.4, -1)]).T
    columns = [np.concatenate(pair) for pair in zip(outside, arguments, strict=True)]
    expected = np.append([np.nan] * 5, exact["var_allocation"])
    assert worst_error(call_c(function, columns, np.zeros(len(expected))), expected) < 1e-14


@pytest.mark.parametrize("compiler", [each for each in ("gcc", "clang") if each == "gcc" or shutil.which(each)])
def test_every_width_of_loop_gives_the_same_bits(compiler, source):
    """In the compiler's default dialect, which fuses multiplications with additions where it may."""
    _, arguments, exact = variance_only()
    columns, results = [np.ascontiguousarray(column) for column in arguments], set()
    for widest in ("", "avx2", "avx512f"):
        narrowed = f'-D__builtin_cpu_supports(x)=(sizeof(x)<=sizeof"{widest}"&&__builtin_cpu_supports(x))'
        assert run_compiler(f"{compiler} -O2 {narrowed} -shared -fPIC -o f{widest}.so", source).returncode == 0
        function = ctypes.CDLL(str(source.with_name(f"f{widest}.so"))).f_var_allocation_array
        values = call_c(function, columns, np.zeros(len(columns[0])))
        assert worst_error(values, np.ravel(exact["var_allocation"])) < 1e-14
        results.add(values.tobytes())
    assert len(results) == 1


@pytest.mark.parametrize("flags", ["-ffast-math", "-Ofast", "-ffinite-math-only", "-fsingle-precision-constant"])
def test_flags_that_cannot_be_undone_are_refused(flags, source):
    done = run_compiler(f"gcc {flags} -fsyntax-only", source)
    assert done.returncode and "would break" in done.stderr.replace("_", " ")


@pytest.mark.parametrize(
    ("name", "statistic"), [("positive", "x"), ("normal", "quantile"), ("avx2", "x"), ("to", "bits")]
)
def test_names_clash_with_no_helper_or_keyword(name, statistic, tmp_path):
    names = "mutable typename export co_await xor_eq copysign from_bits avx512f_rho_1 budsym_to_bits".split()
    family = Family.from_variance("f", f"({' + '.join(names)})*theta", dict.fromkeys(names, "positive"))
    source, header = generate_code(family, "c", tmp_path, name=name, statistics={statistic: "ytilde_t_1"})
    assert f"double {name}_power(" in header.read_text() and f"double {name}_{statistic}(" in header.read_text()
    for compiler in COMPILERS:
        assert run_compiler(f"{compiler} -Wall -Werror -fsyntax-only", source).stderr == ""


@pytest.mark.parametrize(
    ("language", "name", "statistic"), [("c", "static", "cast"), ("r", "rep", "len"), ("numpy", "f", "np")]
)
def test_a_function_that_the_language_has_is_refused(language, name, statistic, tmp_path):
    with pytest.raises(InputError, match="needs this name"):
        generate_code(Model("poisson"), language, tmp_path, name=name, statistics={statistic: "ytilde_t_1"})
