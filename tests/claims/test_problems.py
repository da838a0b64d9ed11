import pickle
from dataclasses import replace

import pytest
import sympy as sp
from deciding import SYMBOLS, check, claim_of

from budsym import Family, Model, verify_claims
from budsym.claims import problems
from budsym.claims.answers import answer
from budsym.claims.cache import Cache
from budsym.claims.problems import problem_of
from budsym.claims.runner import Runner
from budsym.decide.lowering.problems import lowered
from budsym.language.elaborating.from_sympy import as_formula
from budsym.language.problem import Declaration, Problem
from budsym.language.terms import Apply, Extent, Number, Sort, Symbol, call, relation
from budsym.support.workers import Worker


@pytest.fixture
def no_derivation(monkeypatch):
    monkeypatch.setattr(problems, "model_preamble", lambda setting: pytest.fail("a model was derived"))


@pytest.mark.parametrize("name", ["x", "h", "theta_1", "rho_1", "t"])
def test_a_statement_in_the_users_own_names_needs_no_model(no_derivation, name):
    result = check(f"({name} + 1)^2 = {name}^2 + 2*{name} + 1", symbols={name: "real"})
    assert (result.verdict, result.model) == ("proved", "")


def test_a_parameter_of_the_family_is_never_taken_for_a_constant_or_a_function():
    model = Model(Family.from_variance("f", "e*theta + sign*theta^2", {"e": "positive", "sign": "positive"}))
    assert check("e > 2", model).verdict == "refuted"
    assert check("sign(1 + 1) = 1", model).verdict == "refuted"


def test_each_claim_of_a_file_has_the_model_only_if_it_needs_it(write):
    declarations = "symbols = { x = 'real' }\nabbreviations = { e = 'rho_1', s = 'x^2' }\n"
    statements = "".join(
        f"[[claim]]\nstatement = '{text}'\n" for text in ("s >= 0", "e < 1", "limit(abs(h)/h, h, 0) = 1")
    )
    found = [(result.verdict, result.model) for result in verify_claims(write(declarations + statements))]
    assert found == [("proved", ""), ("proved", "qvf; 2 arms"), ("proved", "qvf; 2 arms")]


def test_a_problem_is_plain_data_that_another_process_decides_alike():
    problem = problem_of(claim_of("avar(phat_t_1) = x*var_allocation", symbols={"x": "{1}"}))
    assert pickle.loads(pickle.dumps(problem)) == problem
    worker = Worker()  # which has never read the claim
    try:
        assert Runner(worker, Cache()).decide(problem, 60).verdict == "proved"
    finally:
        worker.stop()


def test_text_latex_and_sympy_give_one_goal():
    x = sp.Symbol("x")
    term = as_formula(sp.Eq(sp.sqrt(x) / 2, sp.Derivative(x**3, x)))
    claims = [
        claim_of(text, symbols=SYMBOLS)
        for text in ("sqrt(x)/2 = diff(x^3, x)", r"\frac{\sqrt x}{2} = \frac{d}{dx} x^3")
    ]
    claims.append(replace(claims[0], statement="never read", term=term))
    assert len({problem_of(claim).goal for claim in claims}) == 1


def test_each_symbol_of_a_lowered_goal_has_its_sort():
    given = ["Y ~ Poisson(p)", "m = 2*p"]
    (goal,) = lowered(problem_of(claim_of("E(Y + X) = m + p", symbols={"p": "(0, 1]"}, given=given))).goal
    sorts = {term.value: term.sort for term in goal.walk() if isinstance(term, Symbol)}
    assert sorts == {
        "Y": Sort(is_random=True, depends_on=frozenset("p")),
        "X": Sort(is_random=True),
        "m": Sort(is_defined=True, depends_on=frozenset("p")),
        "p": Sort(extent=Extent(Number(0), Number(1), closed_high=True)),
    }


@pytest.mark.parametrize(("low", "verdict"), [(Number(0), "proved"), (Apply("neg", (Number(1),)), "refuted")])
def test_a_problem_that_was_never_text_may_have_any_names(low, verdict):
    density = Symbol("f_X(x)")
    declaration = Declaration(density.value, Sort(extent=Extent(low, Number(1))))
    found = answer(Problem((relation(call("abs", density), density),), (declaration,)))
    assert found.verdict == verdict
    assert found.counterexample is None or list(found.counterexample.point) == ["f_X(x)"]


def test_a_problem_with_an_undeclared_name_is_unread():
    found = answer(Problem((relation(Symbol("x"), Symbol("x")),)))
    assert found.verdict == "unread" and "unknown name x" in found.reason
