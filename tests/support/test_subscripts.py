"""Names are taken apart in one place, and any text may be a name."""

import pytest

from budsym.audit.sequences import general_terms
from budsym.language.printing.latex import to_latex
from budsym.language.terms import Apply, Symbol
from budsym.probability.population import RandomVariable
from budsym.support.names import has_subscript, is_subscripted, last_subscript, pieces_of


@pytest.mark.parametrize("name", ["x_1", "x_i_j", "x_[i+1]", "x_{1-a}"])
def test_a_subscript_may_be_any_text(name):
    assert has_subscript(name)
    assert is_subscripted(name, "y", "x")


@pytest.mark.parametrize("name", ["x", "x1", "xbar_1", "y_x_1", "x(y_1)"])
def test_another_name_is_not_x_with_a_subscript(name):
    assert not is_subscripted(name, "x")


def test_the_pieces_of_a_name():
    assert pieces_of("Sigma^py_1_2") == ["Sigma^py", "1", "2"]
    assert (last_subscript("p_t_{1-a}"), last_subscript("p")) == ("{1-a}", "")


@pytest.mark.parametrize("stem", ["x", "Y_1", "f_X(x)"])
def test_a_sequence_may_have_any_stem(stem):
    assert general_terms(stem)[f"{stem}_j"] == "j"
    assert RandomVariable(f"{stem}_i", is_sequence=True).stem == stem


def test_latex_does_not_take_any_text_for_subscripts():
    assert to_latex(Symbol("f_X(x)")) == r"\mathrm{f\_X(x)}"
    assert to_latex(Symbol("phat_t_1")) == r"\hat{p}_{t,1}"
    assert to_latex(Apply("element", (Symbol("i"),), "Y_1")) == "{Y_{1}}_{i}"
