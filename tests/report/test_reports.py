import re
from dataclasses import replace

import pytest
from deciding import ROOT
from generated_code import require_program
from typeset import compiled_text

from budsym import Family, InputError, Model, verify_claims, write_report
from budsym.claims.files import read_claims
from budsym.report import documents, plots
from budsym.report.escaping import markdown_text
from budsym.support.files import is_generated
from budsym.trials.witness.evidence import Evidence, EvidenceTable

AWKWARD = r"50% a_b & #1 \input{x} $y$ ~^ <b>|-- Pagès Łukasz Γ̃ θ ≤ 中文"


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
    assert len(re.findall(r"given +X ~ Poisson\(mu\)\n +given .*\n +read as", command("verify", claims, "-v")[1])) == 2
    text = documents.claims_report(verification, read_claims(claims).claims, documents.Style(), paper=False)
    assert len(re.findall(r"Given\n.*\n.*Poisson.*\n.*\n(?:.*\n.*Stated:|the claim is)", text)) == 2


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
    assert text.count(markdown_text(AWKWARD)) == text.count("Łukasz") > 8


def test_markdown_escapes():
    assert markdown_text("a_b *c* <i>\n# [x](y) $z$") == r"a\_b \*c\* \<i\> \# \[x\](y) <span>$</span>z<span>$</span>"
    assert markdown_text("1. first") == r"1\. first"
    assert markdown_text("(at https://x.org/a_b?c=1&d=_e_). a_b") == r"(at <https://x.org/a_b?c=1&d=_e_>). a\_b"
    assert (
        markdown_text("www.x.org/a_b, <http://y|z>") == r"[www.x.org/a\_b](<http://www.x.org/a_b>), \<<http://y>\|z\>"
    )


def test_shipped_markdown_avoids_what_github_refuses():
    for path in (ROOT / "generated/reports").glob("*.md"):
        text = path.read_text()
        assert text.count("```") == 2 * text.count("```math") > 0
        assert not re.search(r"\\(operatorname|label|eqref|resizebox|makebox|ensuremath)|-\\rho_1 \+ 1", text)
        formulas = re.findall(r"```math.*?```|\$`.*?`\$", text, re.DOTALL)
        assert len(formulas) + "".join(formulas).count("{") < 1000  # half of what it is said to render on a page


def test_fragments_fit_a_manuscript_and_keep_their_labels_apart(tmp_path, write):
    models = "bernoulli", Model("poisson", arms=4), Model("normal", {"variance": 1}, arms=11, rule="equal")
    paths = [write_report(tmp_path, model, fragment=True)[0] for model in models]
    inputs = "".join(rf"Text.\input{{{path.stem}}}" for path in paths)
    body = rf"\begin{{document}}{inputs}See \eqref{{budsym:2}} and \eqref{{budsym2:1}}.\end{{document}}"
    manuscript = write(r"\documentclass{article}\usepackage{amsmath,graphicx}" + body, "mine.tex")
    text = compiled_text(manuscript, {path.name: path.read_bytes() for path in paths})
    assert f"See (2) and ({paths[0].read_text().count(r'label{') + 1})." in text


def test_templates_can_be_overridden_but_cannot_run_python(tmp_path, write):
    write("Mine: << derivation['rho'].latex[0] >>", "sheet.md.jinja")
    (path,) = write_report(tmp_path, "poisson", format="markdown", templates=tmp_path)
    assert r"Mine: \rho_{1} =" in path.read_text() and is_generated(path)
    for faulty in ("<< nothing >>", "<% if %>", "<< derivation.__class__.__init__.__globals__ >>", "<< 1/0 >>"):
        write(faulty, "sheet.md.jinja")
        with pytest.raises(InputError, match=r"template sheet\.md\.jinja"):
            write_report(tmp_path, "poisson", format="markdown", templates=tmp_path)


@pytest.mark.parametrize(
    "call",
    [
        "derivation['rho'].formula.subs('h', '1')",
        "derivation['Q'].formula.subs('h', '1')",
        "derivation.unfold('1')",
        "derivation.model.family.variance.subs('theta', '1')",
        "derivation.model.family.at({})",
        "(derivation | list)[0].formula[0][0].subs('h', '1')",
        "derivation.select(['Q'])[0].formula.subs('h', '1')",
        "design.rho.tofile('written')",
        "derivation._space",
    ],
)
def test_a_template_gets_only_data(tmp_path, write, call):
    write(f"<< {call} >>", "sheet.md.jinja")
    with pytest.raises(InputError, match=r"has no (attribute|quantity)"):
        write_report(tmp_path, "poisson", format="markdown", templates=tmp_path, theta=[1, 2], h=1)


def test_the_documented_variables_serve_a_users_template(tmp_path, write):
    lines = (
        "<% import 'macros.md.jinja' as put %>",
        "<< derivation.model >>|<< derivation.model.arms >>|<< family.variance >>|<< derivation['J'].formula[0, 0] >>|",
        "<< design.rho[1] >>|<< design.cov_allocation[1, 1] > 0 >>|<< tables[0].rows | length > 0 >>|",
        "<< put.cite(definitions) >><< put.cite(steps.Gamma.display) >><< put.show(final) >>",
        "<% include 'definitions.jinja' %><% include 'steps.jinja' %>",
    )
    write("\n".join(lines), "sheet.md.jinja")
    (path,) = write_report(tmp_path, "poisson", format="markdown", templates=tmp_path, theta=[1, 1], h=1)
    text = path.read_text()
    assert "poisson; 2 arms|2|theta|2*h + 1|\n0.5|True|True|\n(1)–(5)" in text and r"\tilde{\Gamma}_{1,2} &=" in text


def test_a_templates_own_package_is_found(tmp_path, write):
    require_program("pdflatex")
    write(r"\documentclass{article}\usepackage{house}\begin{document}\motto\end{document}", "sheet.tex.jinja")
    with pytest.raises(InputError, match=r"house\.sty.*put a file of your own in"):
        write_report(tmp_path / "out", "poisson", pdf=True, templates=tmp_path)
    write(r"\newcommand{\motto}{Ours}", "house.sty")
    assert write_report(tmp_path / "out", "poisson", pdf=True, templates=tmp_path)[1].stat().st_size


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
    shorter = [replace(each, setup=replace(each.setup, n=300)) for each in plots.paper_scenarios()]
    monkeypatch.setattr(plots, "paper_scenarios", lambda: shorter)
    pictures = plots.paper_figures(tmp_path, ".pdf")
    evidence = EvidenceTable([Evidence("Bernoulli", "power", "Power, n = 9", 0.25, 0.75, 0.7512, 0.0031, 100)])
    claims = write("[[claim]]\nstatement = '1 = 1'")
    stated = read_claims(claims).claims
    source = documents.claims_report(verify_claims(claims), stated, documents.Style(), False, evidence, list(pictures))
    text = compiled_text(write(source, "report.tex"), pictures)
    for words in (
        "Power, t = 9",
        "0.0031",
        "printed formula, N(0, 0.0965)",
        "derived, N(0, 0.0818)",
        "type I error, simulated",
        "Weibull",
    ):
        assert words in text
