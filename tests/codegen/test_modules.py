import ctypes
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from deciding import ROOT
from generated_code import Module, compile_c, in_each_language, run_r

from budsym import Family, InputError, Model, generate_code

NAN, INF = float("nan"), float("inf")


@in_each_language
@pytest.mark.parametrize(
    ("family", "inside", "outside"),
    [
        (
            "bernoulli",
            (0.2, 0.4, 5),
            [(0, 0.4, 5), (0.2, 1, 5), (-1, 2, 5), (0.2, 0.4, -1), (NAN, 0.4, 0), (0.2, 0.4, INF)],
        ),
        ("exponential", (5, 7, 5), [(-5, 7, 5), (-5, -7, 5), (INF, 7, 0), (1e-200, 1, 5)]),
        ("geometric", (5, 7, 5), [(-5, 7, 5), (-0.5, 7, 5)]),
        ("normal", (0, 1, 5, 1, 3), [(0, 1, 5, -1, -3), (NAN, 1, 5, 1, 3), (0, INF, 5, 1, 3), (0, 1, 5, 0, 3)]),
        ("binomial", (1, 2, 5, 3), [(1, 2, 5, 2.5), (1, 4, 5, 3), (-1, -2, 5, -3)]),
        ("qvf", (1, 2, 5, 0, 1, -1 / 3), [(1, 2, 5, 0, 1, -0.4), (-1, 2, 5, 0, 0, 1), (1, 2, 5, -1, 0, -1)]),
    ],
)
def test_outside_the_domain_every_output_is_nan(family, inside, outside, language, tmp_path):
    module, columns = Module(Model(family), language, tmp_path), np.array([inside, *outside]).T
    for values in module.several(
        {"rho_1": (), "var_allocation": (), "jacobian": (), "power": (50, 0.05)}, *columns
    ).values():
        assert np.isfinite(values[0]).all()
        assert np.isnan(values[1:]).all()


@in_each_language
def test_a_test_that_makes_no_sense_gives_nan(language, tmp_path):
    module = Module(Model("bernoulli"), language, tmp_path)
    assert np.isnan(module("power", 0.2, 0.4, 5, [-1, 0, 9, 9], [0.05, 0.05, 0, 1])).all()
    assert np.isnan(module("sample_size", 0.2, [0.2, 0.1, 0.4, 0.4], 5, 0.05, [0.8, 0.8, 0.01, 1])).all()


def test_python_broadcasts_like_a_ufunc(tmp_path):
    module = Module(Model("poisson"), "numpy", tmp_path).python
    one = module.var_allocation(1, 2, 5)
    assert isinstance(one, float)
    assert module.jacobian(1, 2, 5).shape == (3, 3)
    assert module.jacobian(np.ones((4, 1)), [1, 2], 5).shape == (4, 2, 3, 3)
    assert module.grad_f([], 2, 5).shape == (0, 3)
    assert np.isnan(module.gamma_matrix(-1, 2, 5)).all()
    for means in ([2], np.array([2], np.int8), np.array([2], np.float32), np.array([2], object), np.array(2)):
        assert module.var_allocation(1, means, 5) == pytest.approx(one, rel=1e-14)
    assert module.power(1, 2, 5, np.array([10**18]), 0.05) == module.power(1, 2, 5, 10**30, 0.05) == 1
    grid = np.arange(1, 30_001).reshape(100, 300).T[::2]
    np.testing.assert_allclose(module.rho_1(1, grid, 1), 1 / (1 + grid ** (-1 / 3)), rtol=1e-14)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("family", ["bernoulli", "binomial", "normal"])
def test_one_point_gives_what_an_array_does(family, tmp_path):
    model = Model(family)
    module = Module(model, "python", tmp_path).python
    values = [0.2, 0.4, np.float64(0.7), 3, np.int64(5), 0, -0.5, 1, 1e-200, 1e200, INF, NAN]
    random = np.random.default_rng(0)
    for function, extra in (("rho_1", ()), ("var_allocation", ()), ("power", (90, 0.05)), ("sample_size", (0.05, 0.8))):
        usual = (0.2, 0.4, 5, *[3] * len(model.symbols), *extra)
        points = [
            [random.choice(np.array(values, object)) if random.random() < 0.25 else x for x in usual]
            for _ in range(200)
        ]
        found = [getattr(module, function)(*point) for point in points]
        assert {type(each) for each in found} == {np.float64} and 50 < np.isfinite(found).sum() < 200
        np.testing.assert_allclose(found, getattr(module, function)(*np.array(points, float).T), rtol=1e-13)


def test_working_memory_does_not_grow_with_the_input(tmp_path):
    module, means = Module(Model("poisson"), "numpy", tmp_path).python, np.arange(1, 2_000_000)
    tracemalloc.start()
    result = module.var_allocation(means, 2, 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < 3e6


def test_c_has_scalar_entry_points(tmp_path):
    source, header = generate_code("bernoulli", "C", tmp_path)
    assert (source.name, header.name) == ("bernoulli.c", "bernoulli.h")
    function = compile_c(source, ["-O0"]).bernoulli_var_allocation
    function.argtypes, function.restype = [ctypes.c_double] * 3, ctypes.c_double
    assert function(0.2, 0.4, 5) == pytest.approx(0.0817740389, rel=1e-9)


def test_r_recycles_and_shapes_its_results(tmp_path):
    (path,) = generate_code("bernoulli", "r", tmp_path)
    printed = run_r(f"""
        source("{path.as_posix()}")
        cat(length(bernoulli_sample_size(0.2, 0.4, 1:4, 0.05, c(0.8, 0.9))), dim(bernoulli_jacobian(0.2, 0.4, 1:2)),
            dim(bernoulli_gamma_matrix(0.2, 0.4, 1L)), length(bernoulli_rho_1(numeric(0), 0.4, 1)),
            is.nan(bernoulli_rho_1(NA, 0.4, 1)), inherits(try(bernoulli_rho_1(1:2, 1:3, 1), TRUE), "try-error"))
    """)
    assert printed == "4 2 3 3 3 3 0 TRUE TRUE"


@in_each_language
def test_awkward_names_stay_harmless(language, tmp_path):
    names = "lambda beta gamma S N E I Q n alpha e np int TRUE NAN count out inside V_0 formula".split()
    names += "to_bits nan_unless J_1_1 sigma type".split()
    family = Family.from_variance(
        '9 */ """ \\ 50% é\n#include ??/', f"({' + '.join(names)})*theta", dict.fromkeys(names, "positive")
    )
    module = Module(Model(family), language, tmp_path)
    plain = Module(Model(Family.from_variance("math", "50*theta")), language, tmp_path)
    for function, extra in (("var_allocation", ()), ("power", (90, 0.05)), ("sample_size", (0.05, 0.8))):
        np.testing.assert_allclose(module(function, 1, 4, 5, *[2] * 25, *extra), plain(function, 1, 4, 5, *extra))
    assert module.python.jacobian(1, 4, 5, *[2] * 25)[0, 0] == 11
    assert module.python.rho_1(1, 1, 5, *[2] * 25) == 0.5
    assert plain.prefix == "math_family"


@in_each_language
def test_a_density_with_a_closed_form_gives_code(language, tmp_path):
    module = Module(Model(ROOT / "derivations/families/power-law.toml"), language, tmp_path)
    values = module("rho_1", [1, 1], [2, 6], 1)[:, 0]
    assert values[0] == pytest.approx(1 / (1 + 4 ** (-1 / 3)))  # the information is 1/θ²
    assert np.isnan(values[1])
    assert "conjectured" in module.python.var_allocation.__doc__


def test_a_density_without_one_is_refused(tmp_path):
    with pytest.raises(InputError, match="no closed form"):
        generate_code("truncated-weibull", "numpy", tmp_path)
    assert not list(tmp_path.iterdir())


def test_output_does_not_depend_on_the_hash_seed(tmp_path):
    outputs = []
    for seed in "12":
        words = ["codegen", "--family", "gamma", "--weights", "w", "1", "2", "--lang", "c", "-o", tmp_path / seed]
        subprocess.run([sys.executable, "-m", "budsym", *words], env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
        outputs.append((tmp_path / seed / "gamma.c").read_bytes())
    assert outputs[0] == outputs[1]


def test_a_file_of_the_users_is_never_overwritten(tmp_path):
    (tmp_path / "bernoulli.h").write_text("mine")
    with pytest.raises(InputError, match="did not generate"):
        generate_code("bernoulli", "c", tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("bernoulli.h", "mine")]
