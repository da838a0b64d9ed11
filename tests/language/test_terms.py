import pickle

import pytest

from budsym.language import letters
from budsym.language.terms import Apply, Bind, Number, Relation, Sort, Span, Symbol, call, relation
from budsym.support.names import split_name

X, K = Symbol("x"), Symbol("k")
SUM = call("sum", Apply("pow", (X, K)), K, Number(0), Symbol("n"))


def test_a_term_keeps_its_class_when_it_is_rebuilt():
    equation = relation(SUM, call("exp", X)).substitute({"x": Number(2)})
    assert [type(term) for term in (equation, *equation.args)] == [Relation, Bind, Apply]
    total = equation.args[0]
    assert (total.body.args[0], total.variable, total.ends) == (Number(2), K, (Number(0), Symbol("n")))


def test_a_derivative_leaves_its_variable_free_and_a_definite_integral_does_not():
    found = [call("diff", X, X), call("integrate", X, X), call("integrate", X, X, Number(0), Number(1)), SUM]
    assert [term.leaves_variable_free for term in found] == [True, True, False, False]


def test_place_and_sort_survive_pickling_but_play_no_part_in_equality():
    placed = Symbol("x", 3, Span(3, 4), Sort(is_random=True))
    copy = pickle.loads(pickle.dumps(Apply("neg", (placed,)))).args[0]
    assert (copy.at, copy.span, copy.sort) == (3, (3, 4), placed.sort)
    assert len({copy, X}) == 1
    assert Number("0.5") != Number("0.50")


def test_a_term_cannot_be_changed():
    with pytest.raises(AttributeError):
        X.value = "y"


def test_only_a_plain_name_has_subscripts():
    assert split_name("phat_t_1") == ("phat", ("t", "1"))
    assert split_name("phat_t_1").with_last(0) == "phat_t_0"
    assert split_name("f_X(x)") == ("f_X(x)", ())


def test_a_default_about_a_letter_says_which_subscripts_it_allows():
    assert [name in letters.RANDOM for name in ("X", "X_1", "X_i", "XY")] == [True, True, False, False]
    assert [name in letters.ESTIMATES for name in ("thetahat", "xbar_1", "theta")] == [True, True, False]
