"""The manual's examples, run in the order in which a reader meets them."""

import doctest
import re
import runpy
import shlex
import subprocess

import pytest
from deciding import ROOT
from generated_code import require_program

from budsym import verify_claims
from budsym.cli import checking

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|%|/\*) ([\w/.-]+\.\w+)(?: \*/)?\n")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
PROGRAMS = {"gcc ": "gcc", "Rscript ": "Rscript", "--pdf": "pdflatex"}


def output_of(line, command):
    for word, program in PROGRAMS.items():
        if word in line:
            require_program(program)
    shown = ""
    for part in line.split(" && "):
        program, *words = shlex.split(part)
        if program == "budsym":
            status, out, error = command(*words)
            shown += error if status == 2 else out
        else:
            shown += subprocess.run([program, *words], check=True, capture_output=True, text=True).stdout
    return shown


def mismatches(session, command):
    for example in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        line, _, expected = example.partition("\n")
        found = output_of(line, command)
        if not doctest.OutputChecker().check_output(expected, found, FLAGS):
            yield f"$ {line}\n{found}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, command, tmp_path, monkeypatch, check_paper):
    monkeypatch.setattr(
        checking, "verify_claims", lambda file, **options: verify_claims(file, **options) if file else check_paper()
    )
    text, names, wrong = page.read_text(encoding="utf-8"), {}, []
    monkeypatch.syspath_prepend(tmp_path)
    for language, body in BLOCK.findall(text):
        if file := FILE_NAME.match(body):
            (tmp_path / file[1]).parent.mkdir(exist_ok=True)
            (tmp_path / file[1]).write_text(body, encoding="utf-8")
        elif language == "console":
            wrong += mismatches(body, command)
        elif language == "pycon":
            examples = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(examples, out=wrong.append, clear_globs=False)
            names = examples.globs
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", text)):
        path = page.parent / target if target else page
        if not path.exists() or (anchor and anchor not in anchors(path)):
            wrong.append(f"broken link: {target}#{anchor}")
    assert not wrong, "\n".join(wrong)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_an_example_with_the_wrong_output_is_caught(command):
    assert list(mismatches("$ budsym family poisson\n...\nMorris type binomial\n...\n", command))


def test_ci_runs_the_readmes_test_command():
    (line,) = re.findall(r"^python3 .*pytest.*", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)
    assert line in (ROOT / ".ci/run").read_text().splitlines()


def test_the_walk_through(capsys):
    runpy.run_path(ROOT / "derivations/add_a_family.py")
    out = capsys.readouterr().out
    assert "Morris type: negative-binomial" in out
    assert "refuted; the right formula is Gamma[1,2] = h*(1 - rho_1)*(1 + 2*(theta_1/k))" in out
    assert float(re.search(r"simulated, (\S+)", out)[1]) == pytest.approx(0.8, abs=0.03)
