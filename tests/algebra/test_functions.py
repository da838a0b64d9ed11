"""Every function of the catalogue through every consumer, against mpmath."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from deciding import read_as, verdict
from generated_code import call_c, compile_c, import_file, in_each_language, run_r

from budsym.algebra.balls import evaluate
from budsym.algebra.derivative import derivative, smoothness
from budsym.algebra.functions import BY_NAME, CATALOGUE
from budsym.algebra.space import Space
from budsym.codegen.driver import render_program
from budsym.codegen.program import GeneratedFunction, Program
from budsym.language.arrays import compute
from budsym.language.elaborating.expressions import read_expression
from budsym.language.elaborating.scope import Scope
from budsym.language.printing.latex import to_latex
from budsym.language.printing.layout import to_term
from budsym.language.printing.text import to_text
from budsym.language.terms import Number, Symbol, call, relation

X = sp.Symbol("x", real=True)
SCOPE = Scope({"x": X})
POINTS = ["-0.6", "0.3", "0.85", "2.5", "31.25"]
NOT_BY_NAME_IN_MPMATH = {
    **{"abs": abs, "min": min, "max": max, "Phi": mpmath.ncdf, "Beta": mpmath.beta},
    "z": lambda p: mpmath.sqrt(2) * mpmath.erfinv(2 * p - 1),
    "trigamma": lambda x: mpmath.psi(1, x),
    "logit": lambda p: mpmath.log(p / (1 - p)),
    "expit": mpmath.sigmoid,
}
every_function = pytest.mark.parametrize("function", CATALOGUE, ids=lambda function: function.name)


def tree_of(function):
    return call(function.name, *[Number(2)] * (function.arguments - 1), Symbol("x"))


def truth(function, x):
    reference = NOT_BY_NAME_IN_MPMATH.get(function.name) or getattr(mpmath, function.name)
    return reference(*[2] * (function.arguments - 1), mpmath.mpf(x))


def inside(function):
    def holds(x):
        conditions = function.domain(*[sp.Integer(2)] * (function.arguments - 1), sp.Rational(x))
        return all(item.relation == "!=" or item.expression > 0 for item in conditions)

    return list(filter(holds, POINTS))


@every_function
def test_each_spelling_is_read_and_printed_back(function):
    tree = tree_of(function)
    value = read_expression(to_text(tree), SCOPE)
    spellings = [to_text(tree.replace(value=alias)) for alias in function.aliases]
    spellings += ["\\" + to_text(tree.replace(value=command)) for command in function.commands]
    for text in (to_latex(tree), to_text(to_term(value)), to_latex(to_term(value)), *spellings):
        assert read_expression(text, SCOPE) == value, text
    assert read_as(f"{to_text(tree)} = 0") == f"{to_text(tree)} = 0"


@every_function
def test_balls_arrays_and_derivatives_agree_with_mpmath(function):
    tree = tree_of(function)
    value = read_expression(to_text(tree), SCOPE)
    for x in inside(function):
        expected, point = pytest.approx(float(truth(function, x)), rel=1e-12), {X: sp.Rational(x)}
        assert float(evaluate(value, Space(), point)) == expected
        assert compute(tree, {"x": np.array([float(x)])})[0] == expected
        assert all(evaluate(item.expression, Space(), point) != 0 for item in smoothness(value, X))
        slope = float(mpmath.diff(lambda x: truth(function, x), mpmath.mpf(x)))
        assert float(evaluate(derivative(value, X), Space(), point)) == pytest.approx(slope, rel=1e-9, abs=1e-20)


@every_function
def test_the_prover_proves_and_refutes_with_it(function):
    point = function.inner_point
    text, symbols = to_text(tree_of(function)), {"x": f"({point} - 1/2, {point} + 1/2)"}
    assert verdict(f"{text.replace('x)', '(x^2 + x)/(x + 1))')} = {text}", symbols=symbols) == "proved"
    assert verdict(f"{text} = {text} + x/10^30", symbols=symbols) == "refuted"
    if function.equals:
        value = read_expression(text, SCOPE)
        assert (
            abs(float(evaluate(function.equals(*value.args) - value, Space(), {X: point - sp.Rational("0.2")}))) < 1e-40
        )


def generated(language, folder):
    """A function of a name and a point, from one module that calls every function."""
    anywhere = (relation(Symbol("x"), Symbol("x")),)
    functions = (
        GeneratedFunction(f"f_{each.name}", "", ("x",), (), anywhere, (tree_of(each),), ()) for each in CATALOGUE
    )
    files = render_program(Program("every", ("",), tuple(functions)), language)
    for file, text in files.items():
        (folder / file).write_text(text)
    path = folder / next(iter(files))
    if language == "numpy":
        module = import_file(path)
        return lambda title, xs: getattr(module, title)(xs)
    if language == "c":
        library = compile_c(path)
        return lambda title, xs: call_c(getattr(library, f"every_{title}_array"), [xs], np.zeros(len(xs)))
    lines = [f'cat(sprintf("%.17g", every_f_{each.name}(c({", ".join(inside(each))}))), "\\n")' for each in CATALOGUE]
    rows = run_r(f'source("{path.as_posix()}")\n' + "\n".join(lines)).splitlines()
    found = {f"f_{each.name}": list(map(float, row.split())) for each, row in zip(CATALOGUE, rows, strict=True)}
    return lambda title, xs: found[title]


@in_each_language
def test_each_backend_computes_every_function(language, tmp_path):
    run = generated(language, tmp_path)
    for function in CATALOGUE:
        points = inside(function)
        expected = [float(truth(function, x)) for x in points]
        assert list(run(f"f_{function.name}", np.array(points, float))) == pytest.approx(expected, rel=1e-12), function


def test_no_two_functions_share_a_spelling():
    assert len(BY_NAME) == sum(1 + len(function.aliases) for function in CATALOGUE)
