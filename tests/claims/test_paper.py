import re
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy as sp
from deciding import ROOT, decide

from budsym.claims.files import paper_path, read_claims
from budsym.cli import checking
from budsym.trials.model.rule import COUNT, MEAN, MEAN_VARIANCE, Rule
from budsym.trials.model.symbols import Y

FILE = read_claims(paper_path())
CLAIMS = {claim.id: claim for claim in FILE.claims}


@pytest.fixture(scope="module")
def paper(check_paper):
    return check_paper()


def test_the_verdicts(paper, command):
    claims = {claim["id"]: claim for claim in paper.to_dict()["claims"]}
    assert paper.exit_status == 0
    assert len(claims) >= 60
    assert [name for name, claim in claims.items() if not claim["as_expected"]] == []
    for claim in claims.values():
        assert (claim["counterexample"] is not None) == (claim["verdict"] == "refuted")
        assert claim["reason"] or claim["verdict"] != "assumed"
    corollary = claims["corollary-2"]
    assert (corollary["counterexample"]["left"], corollary["counterexample"]["right"]) == ("0.081774", "0.0964677")
    assert corollary["root_causes"] == ["sigma-matrix"]
    for name in ("corollary-2", "gamma-13", "sigma-matrix", "gradient-1", "power", "sample-size"):
        assert command("check", claims[name]["correction"])[0] == 0


def test_only_what_is_printed_is_refuted_and_each_is_counted_once(paper):
    refuted = [result for result in paper if result.verdict == "refuted"]
    assert {result.basis for result in refuted} == {"printed"}
    assert all(result.importance for result in refuted)
    assert paper.distinct_errors == ["sigma-matrix", "power", "gamma-13", "gradient-1"]
    assert sorted(paper.distinct_errors + paper.consequences + paper.slips) == sorted(each.id for each in refuted)
    assert len({result.source for result in refuted}) == len(refuted)


def test_the_terminal_shows_each_error_beside_its_correction_on_one_screen(paper, command, monkeypatch):
    monkeypatch.setattr(checking, "verify_claims", lambda file, **options: paper)
    monkeypatch.setenv("COLUMNS", "80")
    output = command("verify")[1]
    assert len(output.splitlines()) <= 60
    for name in (*paper.distinct_errors, *paper.consequences):
        assert f"printed  {paper[name].read_as}\n     derived  {paper[name].correction}\n" in output
    everything = command("verify", "-v")[1]
    assert all(f": {result.id} (" in everything for result in paper)


def test_the_readme_and_the_report_lead_with_the_computed_number(paper):
    for page in ("README.md", "generated/reports/paper_check.md"):
        assert paper.headline in "\n".join((ROOT / page).read_text(encoding="utf-8").splitlines()[:20])


def test_each_counterexample_is_a_trial_that_can_happen(paper):
    """With the prior mean 1/2, each arm has a whole number of patients, and of events that its outcomes allow."""
    examples = [result.counterexample for result in paper if result.counterexample]
    assert not any(example.is_tie for example in examples)
    states = [{key: Fraction(value) for key, value in each.point.items()} for each in examples]
    states = [state for state in states if "phat_t_1" in state]
    assert states
    for state in states:
        assert (state["v_0"], state["v_1"]) == (0, 1) and state["v_2"] in (0, -1)  # Poisson or Bernoulli
        assert state.get("Y_next", 0) in (0, 1)
        for arm, share in enumerate((1 - state["phat_t_1"], state["phat_t_1"])):
            patients = state["t"] * share
            assert patients.denominator == 1
            if mean := state.get(f"ytilde_t_{arm}"):
                prior = state[f"n_0_{arm}"]
                assert mean * (prior + patients) - prior / 2 in range(int(patients) + 1)


def test_every_claim_has_a_basis_and_says_what_was_changed():
    assert [claim.id for claim in FILE.claims if not claim.basis] == []
    assert [claim.id for claim in FILE.claims if claim.basis != "printed" and not (claim.note or claim.assumed)] == []
    assert {claim.basis for claim in FILE.claims if claim.assumed} == {"paraphrase"}


def test_places_are_those_that_a_reader_sees():
    for entry in (*FILE.claims, *FILE.remarks):
        assert re.search(r"(Section|Lemmas?|Propositions?|Theorem|Corollary) \d", entry.source), entry.id
        words = " ".join((entry.source, entry.note, getattr(entry, "assumed", "")))
        assert not re.search(r"\[\w+\]|supplementary lemma", words), entry.id


def test_the_step_to_almost_sure_convergence_is_a_gap_and_no_error():
    (gap,) = (remark for remark in FILE.remarks if remark.kind == "gap")
    assert "Proposition 3" in gap.source and "almost surely" in gap.note
    assert CLAIMS["proposition-3-convergence"].assumed


@pytest.mark.parametrize(
    ("name", "printed", "wrong"),
    [
        ("proposition-2", "- g/t", "- 7*g/t"),
        ("proposition-2", "- g_a/t", "- 7*g_a/t"),
        ("updated-mean", "/(m_1 + 1)", "/(m_1 + 2)"),
        ("posterior-variance-from-v", "/m_1", "/(m_1 + 1)"),
        ("martingale-difference", "+ g)", "+ 7*g)"),
        ("gain-shift", "- (E(U - s))^2", "- (E(U))^2"),
        ("information-power", "= H_a", "= 2*H_a"),
        ("sample-size-from-power", "- z(1 - beta))^2", "+ z(1 - beta))^2"),
    ],
)
def test_a_paraphrase_fails_if_the_printed_formula_in_it_is_changed(name, printed, wrong):
    claim = CLAIMS[name]
    assert decide(replace(claim, statement=claim.statement.replace(printed, wrong))).verdict == "refuted"


@pytest.mark.parametrize(
    ("name", "left", "formula"),
    [
        ("updated-mean", "E(theta | Y)", Rule.updated_mean),
        ("posterior-variance-from-v", "Var(theta)", Rule.posterior_variance),
    ],
)
def test_the_rules_own_formulas_follow_from_the_laws(name, left, formula):
    spelt = {COUNT: "m_1", MEAN: "ytilde_t_1", MEAN_VARIANCE: "E(V(theta))", Y: "Y"}
    right = str(formula.xreplace({old: sp.Symbol(new) for old, new in spelt.items()}))
    assert decide(replace(CLAIMS[name], statement=f"{left} = {right}")).verdict == "proved"
