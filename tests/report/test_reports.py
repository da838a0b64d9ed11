import re
import subprocess

import pytest
from deciding import ROOT
from generated_code import require_program

from budsym import Family, InputError, Model, verify_claims, write_report
from budsym.files import is_generated
from budsym.report import documents, plots
from budsym.report.escaping import markdown_text
from budsym.report.pdf import compile_pdf
from budsym.witness.evidence import Evidence

AWKWARD = r"50% a_b & #1 \input{x} $y$ ~^ <b>|-- Pagès Łukasz Γ̃ θ ≤ 中文"
SHIPPED = sorted((ROOT / "generated/reports").glob("*.tex"))


def compiled_text(source, pictures=None):
    """Compile with no error, undefined reference, missing character or overfull box."""
    require_program("pdflatex")
    require_program("pdftotext")
    pdf, log = compile_pdf(source, pictures or {})
    assert not re.findall(r"Overfull.*|.*undefined.*|Missing character.*|.*multiply.defined.*|.*Rerun.*", log)
    return subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()


@pytest.mark.parametrize("source", SHIPPED, ids=lambda path: path.name)
def test_every_shipped_report_compiles_cleanly(source):
    assert "Derivation".lower() in compiled_text(source).lower()


def test_the_findings_are_on_page_one():
    first_page = " ".join(compiled_text(ROOT / "generated/reports/paper_check.tex").split("\f")[0].split())
    in_order = "distinct errors that matter.*Corollary 2.*Section 4, power.*sample size.*A gap.*manuscript.*Findings"
    assert re.search(in_order, first_page)


def test_a_sheet_with_many_arms_and_a_scenario(tmp_path):
    model = Model("negative-binomial", {"size": 2}, weights="control")
    (source,) = write_report(tmp_path, model, theta=range(1, 7), h=2, n=900)
    text = compiled_text(source)
    assert "A worked scenario" in text and "beyond the paper" in text


def test_premises_come_before_the_statement(write, command):
    claims = write(
        """
        given = ['X ~ Poisson(mu)', 'f(x) = x^2']
        claim = [{ statement = 'E(f(X)) = mu + mu^2' }, { statement = 'E(f(X)) = mu^2' }]
        """
    )
    verification = verify_claims(claims)
    assert [result.verdict for result in verification] == ["proved", "refuted"]
    assert [result.to_dict()["given"] for result in verification] == 2 * [["X ~ Poisson(mu)", "f(x) = x^2"]]
    assert len(re.findall(r"given +X ~ Poisson\(mu\)\n +given .*\n +read as", command("verify", claims)[1])) == 2
    text = documents.claims_report(verification, documents.Style(), paper=False)
    assert len(re.findall(r"Given\n.*\n.*Poisson.*\n.*\n(?:Stated:|the claim is)", text)) == 3


def test_users_text_stays_text(tmp_path, write):
    long_sum = " + ".join(f"{k}*h^{k}*rho_1" for k in range(1, 40))
    product = "*".join(f"(h + {k})" for k in range(40))
    statements = [f"({long_sum})/(1 + {long_sum}) < 1", f"{product} = 1", f"h < {'9' * 300} + h", "Gamma = Gamma*J"]
    entries = [
        f"[[claim]]\nid = '{k}%'\nsource = '{AWKWARD}'\nnote = '{'x' * 300}'\nstatement = '{text}'"
        for k, text in enumerate(statements)
    ]
    entries[1] += "\nimportance = 'design'"
    entries[3] += "\nbasis = 'printed'\ncaused_by = '1%'"
    entries += [f"[[remark]]\nkind = '{kind}'\nsource = '{AWKWARD}'\nnote = '{AWKWARD}'" for kind in ("typo", "gap")]
    claims = write(
        "\n".join([f"title = '{AWKWARD}'", *entries, f"[[claim]]\nstatement = '{AWKWARD}'\nassumed = '[a]'"])
    )
    family = Family.from_variance(AWKWARD, "lambda*theta", {"lambda": "positive"})
    for (source,) in (write_report(tmp_path, claims=claims), write_report(tmp_path, family)):
        text = " ".join(compiled_text(source).split())
        assert r"50% a_b & #1 \input{x} $y$" in text
        assert "Pagès" in text and "θ" in text and "U+4E2D" in text
    (markdown,) = write_report(tmp_path, claims=claims, format="markdown")
    text = markdown.read_text()
    assert text.count(markdown_text(AWKWARD)) == text.count("Łukasz") > 10


def test_markdown_escapes():
    assert markdown_text("a_b *c* <i>\n# [x](y) $z$") == r"a\_b \*c\* \<i\> \# \[x\](y) <span>$</span>z<span>$</span>"
    assert markdown_text("1. first") == r"1\. first"


def test_shipped_markdown_avoids_what_github_refuses():
    for path in (ROOT / "generated/reports").glob("*.md"):
        text = path.read_text()
        assert text.count("```") == 2 * text.count("```math") > 0
        assert not re.search(r"\\(operatorname|label|eqref|resizebox|ensuremath)|-\\rho_\{1\} \+ 1", text)


def test_a_fragment_fits_a_manuscript(tmp_path, write):
    (fragment,) = write_report(tmp_path, "bernoulli", fragment=True)
    preamble = r"\documentclass{article}\usepackage{amsmath}\allowdisplaybreaks"
    manuscript = preamble + rf"\begin{{document}}Text.\input{{{fragment.stem}}}\end{{document}}"
    assert "avar" in compiled_text(write(manuscript, "mine.tex"), {fragment.name: fragment.read_bytes()})


def test_templates_can_be_overridden_but_cannot_run_python(tmp_path, write):
    write("Mine: << derivation['rho'].latex[0] >>", "sheet.md.jinja")
    (path,) = write_report(tmp_path, "poisson", format="markdown", templates=tmp_path)
    assert r"Mine: \rho_{1} =" in path.read_text() and is_generated(path)
    for faulty in ("<< nothing >>", "<% if %>", "<< derivation.__class__.__init__.__globals__ >>", "<< 1/0 >>"):
        write(faulty, "sheet.md.jinja")
        with pytest.raises(InputError, match=r"template sheet\.md\.jinja"):
            write_report(tmp_path, "poisson", format="markdown", templates=tmp_path)


def test_a_pdf_is_ours_to_replace_and_tex_runs_no_commands(tmp_path, write):
    require_program("pdflatex")
    write(r"\documentclass{article}\begin{document}escape=\the\pdfshellescape\end{document}", "sheet.tex.jinja")
    for _ in range(2):
        source, pdf = write_report(tmp_path / "out", "poisson", pdf=True, templates=tmp_path)
    assert "escape=0" in compiled_text(source)
    pdf.write_bytes(b"%PDF mine")
    with pytest.raises(InputError, match="did not generate"):
        write_report(tmp_path / "out", "poisson", pdf=True)


def test_without_tex_the_source_is_still_written(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="install TeX Live"):
        write_report(tmp_path, "poisson", pdf=True)
    assert [path.name for path in tmp_path.iterdir()] == ["poisson_formulas.tex"]


def test_the_papers_figures_and_evidence_go_into_a_report(tmp_path, write, monkeypatch):
    monkeypatch.setattr(plots, "PAPER_TRIALS", 100)
    monkeypatch.setattr(plots, "WEIBULL_TRIALS", 20)
    pictures = plots.paper_figures(tmp_path, ".pdf")
    evidence = [Evidence("Bernoulli, θ = (0.2, 0.4)", "power", "Power, n = 9", 0.25, 0.75, 0.7512, 0.0031, 100)]
    verification = verify_claims(write("[[claim]]\nstatement = 'h = h'"))
    source = documents.claims_report(verification, documents.Style(), False, evidence, list(pictures))
    text = compiled_text(write(source, "report.tex"), pictures)
    for words in (
        "0.0031",
        "printed formula, N(0, 0.0965)",
        "derived, N(0, 0.0818)",
        "type I error, simulated",
        "Weibull",
    ):
        assert words in text
