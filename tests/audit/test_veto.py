"""The audit withdraws the verdicts of a prover that has been broken on purpose."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
import sympy as sp
from deciding import SYMBOLS, both_answers, claim_of, context_for, decide, decision_on

from budsym.audit import opinion
from budsym.claims.files import Entry, paper_path, read_claims
from budsym.decide import second_opinion, statement
from budsym.decide.refuting.counterexamples import Witness
from budsym.decide.relations.outcome import Outcome
from budsym.language.elaborating.expressions import Builder
from budsym.language.terms import Apply


def outcome_of(text, audited=True, symbols=SYMBOLS):
    return decision_on(claim_of(text, symbols=symbols), audited).worst.worst.outcome


def assert_withdrawn(text, verdict, symbols=SYMBOLS):
    assert outcome_of(text, False, symbols).verdict == verdict
    outcome = outcome_of(text, True, symbols)
    assert outcome.verdict == "undecided"
    assert outcome.reason.endswith("this is a fault in budsym")
    return outcome.reason


def believing(monkeypatch, verdict):
    """A prover with one answer to everything, which does not even work out the sides."""

    def comparisons_of(left, sign, right, context):
        time = context.scope.values["t"] if any(node.value == "O" for node in right.walk()) else None
        return [SimpleNamespace(left=SimpleNamespace(term=left), right=SimpleNamespace(term=right), time=time)]

    monkeypatch.setattr(statement, "comparisons_of", comparisons_of)
    monkeypatch.setattr(statement, "_outcome", lambda link, context, case, example: verdict(case))


def refuting(monkeypatch, left="1", right="2", **point):
    def verdict(space):
        values = {symbol: sp.S(point[symbol.name]) for symbol in space.ranges if symbol.name in point}
        return Outcome("refuted", witness=Witness(values, left, right))

    believing(monkeypatch, verdict)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(x^2) = x",
        "x^2 > 0",
        "[x, y] = [x, x]",
        "rho_1 < 1/2",
        "limit(abs(x)/x, x, 0, -1) = 1",
        "integrate(1/x^2, x, -1, 1) = -2",
        "diff(abs(x), x) = 1",
        "1/t = O(1/t^2)",
    ],
)
def test_a_prover_that_proves_everything(monkeypatch, text):
    believing(monkeypatch, lambda space: Outcome("proved"))
    assert_withdrawn(text, "proved")


def test_the_reason_gives_the_point_and_the_values(monkeypatch):
    believing(monkeypatch, lambda space: Outcome("proved"))
    assert "at x = 1 (left is 1, right is 1)" in assert_withdrawn("x < 1", "proved", {"x": "[0, 1]"})


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("sin(x)^2 + cos(x)^2 = 1", {"x": 2}),
        ("p > 0", {"p": -1}),
        ("x/x = 1", {"x": 0}),
        ("integrate(exp(-p*x), x, 0, oo) = 1/p", {"p": 3}),
        ("(t + p)/t = 1 + O(1/t)", {}),
    ],
)
def test_a_prover_with_false_counterexamples(monkeypatch, text, point):
    refuting(monkeypatch, **point)
    assert_withdrawn(text, "refuted")


def test_a_difference_too_small_for_the_audit_still_refutes(monkeypatch):
    refuting(monkeypatch, "0." + "9" * 43 + "8", "1")
    assert outcome_of("integrate(exp(-x^2), x, 0, 10)*2/sqrt(pi) = 1").verdict == "refuted"


@pytest.mark.parametrize(("text", "verdict"), [("-(x + 1) = x + 1", "proved"), ("-x + x = 0", "refuted")])
def test_a_prover_that_drops_signs_as_it_builds(monkeypatch, text, verdict):
    monkeypatch.setattr(Builder, "_neg", lambda self, node: self.build(node.args[0]))
    assert_withdrawn(text, verdict)


def test_a_prover_that_compares_only_the_first_entry(monkeypatch):
    comparisons_of = statement.comparisons_of
    monkeypatch.setattr(statement, "comparisons_of", lambda *step: comparisons_of(*step)[:1])
    assert_withdrawn("[x, y] = [x, 2*y]", "proved")


@pytest.mark.parametrize("change", [lambda text: text.replace("(", "").replace(")", ""), lambda text: text + " +"])
def test_a_printer_that_changes_the_meaning(monkeypatch, change):
    to_text = second_opinion.to_text
    monkeypatch.setattr(second_opinion, "to_text", lambda tree: change(to_text(tree)))
    result = decide(claim_of("2*(x + y) = 2*x + 2*y", symbols=SYMBOLS))
    assert result.verdict == "undecided"
    assert "read as" in result.reason and second_opinion.FAULT in result.reason


def test_a_tree_that_only_groups_differently_is_no_misprint():
    context = context_for(claim_of("x = x", symbols=SYMBOLS))
    (tree,) = context.scope.read("x*y = x*y")
    wrapped = tree.replace(args=(Apply("add", (tree.args[0],)), tree.args[1]))
    assert context.scope.read(second_opinion.to_text(wrapped)) != [wrapped]
    assert second_opinion.misprint(wrapped, context) is None


def test_names_that_hide_the_model_s_own():
    assert outcome_of("var_allocation*Q > 0; eta_1*pi > 0", symbols={"Q": "positive", "pi": "(0, 1)"}).verdict in (
        "proved",
        "supported",
    )
    claim = claim_of("before = eta_1; eta_0 = 5", symbols={})
    abbreviations = (Entry("before", "eta_1 + eta_0 - sigma_0^2/rho_0", ""), Entry("eta_0", "5", ""))
    claim = replace(claim, setting=replace(claim.setting, abbreviations=abbreviations))
    assert decision_on(claim).worst.worst.outcome.verdict == "proved"


def test_the_audit_confirms_nearly_all_of_the_papers_claims():
    claims = [claim for claim in read_claims(paper_path()).claims[::3] if not claim.assumed]
    answers = [answer for claim in claims for answer in both_answers(claim)]
    confirmed = answers.count(("proved", "holds")) + answers.count(("refuted", "fails"))
    assert confirmed > 0.95 * len(answers) > 30
    assert any(claim.given for claim in claims)


def test_a_posterior_too_slow_in_one_family_is_audited_in_another(monkeypatch):
    (claim,) = (claim for claim in read_claims(paper_path()).claims if claim.id == "gain-as-variance")
    monkeypatch.setattr(opinion, "_WORK_AT_A_POINT", 30_000)
    assert both_answers(claim) == [("proved", "holds")]
    believing(monkeypatch, lambda space: Outcome("proved"))
    assert both_answers(replace(claim, statement="Delta_t_1 = E(Var(theta | Y))")) == [("proved", "fails")]
