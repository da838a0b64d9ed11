"""The check of the paper and of a claims file."""

import re

import pytest
from deciding import ROOT
from typeset import compiled_pages, compiled_text

from budsym import InputError, verify_claims, write_report
from budsym.claims.files import Setting, paper_path, read_claims
from budsym.claims.preamble import model_preamble
from budsym.decide.lowering.problems import declared
from budsym.report.documents import Style, claims_report

CLAIMS = {claim.id: claim for claim in read_claims(paper_path()).claims}
REPORTS = ROOT / "generated/reports"


def test_the_erratum_takes_two_pages_and_stands_alone():
    pages = compiled_pages(REPORTS / "paper_check.tex")
    erratum = " ".join(pages[:2])
    in_order = "distinct errors.*Error 1.*Corollary 2.*Error 2: Section 4, power.*sample size.*Error 4.*A gap.*slips"
    assert re.search(in_order, erratum)
    assert pages[2].startswith("Misprints") and "The derivation" in pages[2] and len(pages) <= 10
    assert not [key for key in CLAIMS if "-" in key and key in erratum]
    assert not re.search("claim|avar|on the left|Appendix", erratum)
    assert all(key in "".join(pages[3:]).replace(" ", "") for key in CLAIMS)


def test_the_erratum_quotes_the_claims_and_no_symbol_of_ours():
    """Each formula that is headed Printed is read back, in the paper's notation, as the claim's right side."""
    erratum = (REPORTS / "paper_check.md").read_text().split("## Misprints")[0]
    entries = re.findall(r"\*\*(?:Error \d|Consequence): .*?Printed:\}\\quad & (.*?) (?:\\\\\n|\\qquad)", erratum, re.S)
    order = "sigma-matrix corollary-2 binary-variance binary-number exponential-variance power sample-size gamma-13"
    for key, latex in zip([*order.split(), "gradient-1"], entries, strict=True):
        context = declared(model_preamble(Setting(CLAIMS[key].setting.model)).problem)
        side = latex.split(" = ")[-1].replace("[4pt]", "")
        (quoted,) = context.scope.read(f"0 = {side}")
        (claimed,) = context.scope.read(CLAIMS[key].statement)
        assert context.builder().build(quoted.args[1]) == context.builder().build(claimed.args[1]), key
    assert not re.search(r"\b[DQT]\b|[DT]_|part", "".join(re.findall("```math(.*?)```", erratum, re.S)))


OWN = r"""
title = "Notes"
family = "poisson"
written_as = { theta_a = '\mu_a', var_allocation = '' }
abbreviations = { q = 'rho_1*(1 - rho_1)', unused = '2*h' }

[[claim]]
id = "first-claim"
source = "Lemma 2"
statement = 'Sigma[2,2] = theta_1'
written_as = { "Sigma[2,2]" = 's^2' }
example = { theta_0 = 1, theta_1 = 1, h = 1 }

[[claim]]
id = "second-claim"
source = "Lemma 3"
statement = 'var_allocation = q'
caused_by = "first-claim"

[[claim]]
given = ['X ~ Poisson(mu)']
statement = 'E(X) = mu'
"""


def test_a_users_claims_get_the_same_layout_in_their_own_notation(tmp_path, write):
    (path,) = write_report(tmp_path, claims=write(OWN), format="markdown")
    erratum, appendix = " ".join(path.read_text().split()).split("## Appendix")
    first, second = erratum.split("**Consequence: Lemma 3.**")
    assert r"\text{Stated:}\quad & {s^2} = \mu_1 \qquad \text{Derived:}" in first
    assert r"$`\mu_a`$ is the mean outcome" in first and "is the mean outcome" not in second
    assert "the stated formula gives $`1`$, and the derived one $`2`$" in first  # θ/ρ, with equal arms
    assert r"\text{Stated:}\quad & q " in second and r"q = \rho_1 (1 - \rho_1)" in second
    assert not re.search(r"-claim|\\theta|avar|unused", erratum)
    assert re.search(r"Given .*Poisson.* the claim is .*E\}\[X\] = \\mu", appendix)


def test_a_matrix_is_shown_whole_only_if_it_is_proved(write, monkeypatch):
    claims = write("family = 'poisson'\n[[claim]]\nstatement = 'J = [[1 + 2*h, 7, 0], [5, 1, 0], [0, 0, 1]]'")
    verification, stated = verify_claims(claims), read_claims(claims).claims
    for is_proved in (True, False):
        monkeypatch.setattr("budsym.report.erratum._is_proved", lambda *_, answer=is_proved: answer)
        derived = claims_report(verification, stated, Style("markdown"), False).split("Derived:")[1]
        assert (r"1 + 2 h & 0 & 0 \\ 0 & 1 & 0" in derived, "J_{2,1} = 0" in derived) == (is_proved, not is_proved)


@pytest.mark.parametrize("latex", [r"'\input{x}'", "'{'", "'a & b'", "3"])
def test_written_as_takes_only_plain_mathematics(tmp_path, write, latex):
    claims = write(f"written_as = {{ x = {latex} }}\n[[claim]]\nstatement = '1 = 1'")
    with pytest.raises(InputError, match=r"line \d.*written_as"):
        write_report(tmp_path, claims=claims)


def test_with_no_finding_there_is_no_erratum(tmp_path, write):
    (source,) = write_report(tmp_path, claims=write("[[claim]]\nstatement = '1 = 2'\nbasis = 'paraphrase'"))
    text = compiled_text(source)
    assert "erratum" not in text and "no error in the text as printed" in text and "no finding about the text" in text
