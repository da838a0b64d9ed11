"""A link as a problem: its declarations, premises and goal are terms, in the names that the author used."""

import pickle

import pytest

from budsym import verify_document
from budsym.language.printing.text import to_text
from budsym.language.terms import Extent, Number, Symbol
from budsym.manuscript.argument.following import follow
from budsym.manuscript.interpreting.interpretation import Interpretation
from budsym.manuscript.interpreting.posing import Background
from budsym.manuscript.interpreting.questions import Question
from budsym.manuscript.source.formulas import read_manuscript
from budsym.support.errors import Undecided


@pytest.fixture
def problem_of(write):
    def of_last_link(text):
        argument = follow(read_manuscript(write(text, "notes.tex"), {}))
        link = argument.links[-1]
        return Question.about(link, link.left, Background(argument.facts)).restated(Interpretation()).problem

    return of_last_link


@pytest.fixture
def last_result(write):
    return lambda text: verify_document(write(text, "notes.tex"), time_limit=30).claims[-1]


def sorts(problem):
    return {each.name: each.sort.kind for each in (*problem.declarations, *problem.undeclared)}


def test_a_symbol_has_the_name_that_a_reader_would_give_it(problem_of):
    problem = problem_of(r"$$\gamma g(a) + x_i = x_i + g(a) \gamma$$")
    assert sorts(problem) == {"gamma": "number", "g(a)": "number", "x_i": "number"}
    assert pickle.loads(pickle.dumps(problem)) == problem


@pytest.mark.parametrize(
    ("term", "name"),
    [("x_j", "x_i"), ("y_{2j}", "y_2_i"), ("y_{j2}", "y[,2]_i"), ("y_{ij}", "y[i,]_i")],
)
def test_a_letter_that_runs_along_an_index_is_a_sequence(problem_of, term, name):
    assert sorts(problem_of(rf"$$1 + \sum_{{j=1}}^n {term} = n$$")) == {name: "sequence", "n": "number"}


def test_an_array_with_two_running_indices_is_refused(problem_of):
    with pytest.raises(Undecided, match="no arrays such as y_i_j"):
        problem_of(r"$$1 + \sum_{i=1}^n \sum_{j=1}^n y_{ij} = n$$")


def test_a_range_follows_the_symbols_in_its_ends(problem_of):
    problem = problem_of(r"Let $b > 0$ and $x \in (0, b]$. $$x + b = b + x$$")
    assert [(each.name, each.sort.extent) for each in problem.declarations] == [
        ("b", Extent(Number(0), Symbol("oo"))),
        ("x", Extent(Number(0), Symbol("b"), closed_high=True)),
    ]
    assert not problem.guesses


def test_a_law_is_a_premise_that_declares_its_variable(problem_of):
    problem = problem_of(r"Let $X \sim \mathrm{Exp}(b)$ have rate $b$. $$1 + E(X) = 1 + 1/b$$")
    assert [to_text(premise.term) for premise in problem.premises] == ["X ~ Exp(b)"]
    assert ([each.name for each in problem.undeclared], str(problem.convention)) == (["X"], "exponential(rate)")


def test_a_counterexample_tells_the_columns_of_an_array_apart(last_result):
    result = last_result(r"For all data, $$\sum_{i=1}^n y_{i1} + \sum_{i=1}^n y_{i2} = 2 \sum_{i=1}^n y_{i1}$$")
    assert result.verdict == "suspect"
    assert {"y[,1]_1", "y[,2]_1"} <= result.counterexample.point.keys()


@pytest.mark.parametrize(("right", "verdict"), [("b_1 - x + 1", "proved"), ("x - b_1 + 1", "refuted")])
def test_a_declared_range_may_end_in_a_symbol_that_comes_later_in_the_link(last_result, right, verdict):
    declarations = "% budsym: symbol b_1 = positive\n% budsym: symbol x = (0, b_1)\n"
    assert last_result(f"{declarations}For all of them, $$|x - b_1| + 1 = {right}$$").verdict == verdict


@pytest.mark.parametrize(("right", "is_proved"), [(r"n \mu", True), (r"\mu", False)])
def test_a_sequences_law_may_be_given_with_any_index(last_result, right, is_proved):
    text = rf"Let $X_j \sim \mathrm{{Poisson}}(\mu)$ be independent. $$1 + E(\sum_{{j=1}}^n X_j) = 1 + {right}$$"
    assert bool(last_result(text)) is is_proved


def test_a_value_at_an_estimate_does_not_define_the_function(last_result):
    text = r"$$g(\hat\theta_{\mathrm{ml}}) = 2 \hat\theta_{\mathrm{ml}}$$ $$1 + g(a) = 1 + 2a$$"
    assert last_result(text).verdict == "unread"
