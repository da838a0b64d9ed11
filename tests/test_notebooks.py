"""Results as a notebook's user meets them."""

import pickle
from xml.etree import ElementTree

import pytest
import sympy as sp

import budsym
from budsym import InputError, Model, check_statement, derive_model

CLAIMS = """
[[claim]]
id = "<b>$true$</b>"
statement = '1 + 1 = 2'
[[claim]]
id = "<i>$false$</i>"
statement = '1 + 1 < 2'
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    (folder / "claims.toml").write_text(CLAIMS)
    (folder / "notes.md").write_text("For all real $x$, $$(x + 1)^2 = x^2 + x + 1.$$")
    refuted = check_statement("x^2 = x", symbols={"x": "real"})
    derivation = derive_model(Model("poisson", rule="smle", target="neyman"), statistics={"f": "V(ytilde_t_1)"})
    return {
        "result": refuted,
        "counterexample": refuted.counterexample,
        "claims": budsym.verify_claims(folder / "claims.toml"),
        "document": budsym.verify_document(folder / "notes.md"),
        "bud": derive_model("bernoulli"),
        "derivation": derivation,
        "step": derivation["J"],
    }


def test_every_result_shows_pickles_compares_and_gives_rows(results):
    for key, result in results.items():
        assert len(repr(result)) < 120, key
        assert pickle.loads(pickle.dumps(result)) == result, key
        assert all(result != other for other in results.values() if other is not result), key
        rows = result.rows()
        assert len({tuple(row) for row in rows}) == 1, key
        assert all(isinstance(cell, str | int | float | None) for row in rows for cell in row.values()), key
        html = result._repr_html_()
        assert ElementTree.fromstring(html).find("table") if html else result._repr_latex_().startswith("$"), key


def test_users_text_stays_text_in_a_table(results):
    table = ElementTree.fromstring(results["claims"]._repr_html_())
    assert "<i>$false$</i>" in "".join(table.itertext())
    assert not any(text.count("$") > 1 for text in table.itertext())


def test_only_what_is_proved_is_true(results):
    assert [bool(result) for result in results["claims"]] == [True, False]
    assert not results["claims"]
    assert not results["document"]


def test_a_subscripted_sympy_symbol_runs_with_the_index_of_a_sum():
    x, i, m, s = sp.symbols("x_i i m s")
    symbols = {x: "real", m: "positive integer"}

    def verdict(statement, **options):
        return check_statement(statement, symbols=symbols, **options).verdict

    assert verdict(sp.Eq(sp.Sum(x, (i, 1, 2)) ** 2, 2 * sp.Sum(x**2, (i, 1, 2)))) == "refuted"
    assert verdict(sp.Eq(sp.Sum(2 * x, (i, 1, m)), 2 * sp.Sum(x, (i, 1, m)))) == "proved"
    spread = sp.Eq(s, sp.Sum(x**2, (i, 1, m)) - sp.Sum(x, (i, 1, m)) ** 2 / m)
    assert verdict("s = 0", given=[spread]) == "refuted"


def test_sympy_expressions_are_input():
    x, k, m = sp.symbols("x k m")
    symbols = {x: "real", m: "integer [1, oo)"}
    assert check_statement(sp.Eq(sp.Sum(k * x, (k, 1, m)), 0.5 * x * m * (m + 1)), symbols=symbols)
    assert check_statement(sp.Derivative(x**3, x) >= 3, symbols=symbols, given=[x > 1])
    assert check_statement(sp.Eq((x + 1) ** 2, x**2 + 1), symbols=symbols).verdict == "refuted"
    step = derive_model("poisson")["var_allocation"]
    assert check_statement(sp.Eq(sp.Symbol("var_allocation"), step.formula), "poisson")
    for statement, message in [
        (x == x + 1, "already False"),
        (sp.Symbol("e") > 2, "rename"),
        (sp.Eq(x, sp.I), "ImaginaryUnit"),
        (sp.pi * x**2 <= x**2, "both SymPy's constant and a name"),
        (sp.Eq(sp.Function("h")(1 - x), sp.Symbol("h") * (1 - x)), "no definition"),
        (sp.Eq(sp.Dummy("x"), sp.Dummy("x")), "the same name"),
        (sp.Eq(sp.Matrix([x, m]), sp.Matrix([[x, m]]), evaluate=False), "differ in shape"),
    ]:
        with pytest.raises(InputError, match=message):
            check_statement(statement, symbols=symbols | {"pi": "(0, 1)"})


def test_numbers_go_into_a_formula_by_name():
    derivation, point = derive_model("bernoulli"), {"h": 5, "theta_0": 0.2, "theta_1": 0.4, "n": 100, "alpha": 0.05}
    design = budsym.design_trial("bernoulli", [0.2, 0.4], 5, n=100)
    assert float(derivation.unfold("var_allocation", point)) == pytest.approx(design.cov_allocation[1, 1])
    assert float(derivation.unfold("power", point)) == pytest.approx(design.power[0])
    assert {symbol.name for symbol in derivation.unfold("var_allocation", {"h": 5}).free_symbols} == {
        "theta_0",
        "theta_1",
    }
    for wrong, message in [({"theta_0": 2}, "outside"), ({"rho_1": 0.5}, "not a free symbol"), ({"h": "x"}, "at, h")]:
        with pytest.raises(InputError, match=message):
            derivation.unfold("var_allocation", wrong)
    assert derivation.unfold(sp.Symbol("sigma_1") ** 2, point) == sp.Rational(6, 25)
    with pytest.raises(InputError, match="twice"):
        derivation.unfold("power", {"t": 10, "n": 20})
    with pytest.raises(InputError, match="not possible together"):
        derive_model("qvf").unfold("eta", {"theta_0": 2, "v_0": 0, "v_1": 1, "v_2": -1})
