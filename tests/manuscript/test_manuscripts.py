"""Finding a document's links, with their places and their author's own text."""

import json
import random
import re
from contextlib import suppress

import pytest

from budsym import InputError
from budsym.language.reading.readings import readings
from budsym.language.reading.usage import Usage
from budsym.language.structure import shown
from budsym.manuscript.argument.following import follow
from budsym.manuscript.interpreting.interpretation import Depth, Interpretation
from budsym.manuscript.interpreting.posing import Background
from budsym.manuscript.interpreting.questions import Question
from budsym.manuscript.interpreting.unknowns import UnknownTerm
from budsym.manuscript.source.formulas import read_manuscript
from budsym.support.errors import Undecided

SAMPLE = r"""\newcommand{\sq}[1]{{#1}^2} Let $X \sim \mathrm{Gam}(a, b)$ and $f(x) = \sq{x}$ for $x \in (0, 1]$.
\begin{align} E[f(X) \mid Y = y] &= \int_0^\infty f(x) f_X(x) \, dx, \quad i = 1, \dots, n \\
&= \left[ \log x^{(1)} \right]_a^b + \prod_{i=1}^n y_i / 2 && \text{by (2)} \\
&\le \lim_{t \to 0} \frac{d}{dt} f'(t) + {n \choose k} \end{align}"""


@pytest.fixture
def links(write):
    def found(text, name="notes.tex"):
        argument = follow(read_manuscript(write(text, name), {}))
        return [(link.line, link.quoted(link.left.written, link.right.written)) for link in argument.links]

    return found


@pytest.mark.parametrize(
    "display",
    [
        "$a+b = c$",
        r"\(a+b = c\)",
        r"\ensuremath{a+b = c}",
        r"\[a+b = c.\]",
        "$$a+b = c$$",
        r"\begin{equation*}a+b = c \label{x=y}\tag{3}\end{equation*}",
        r"\begin{eqnarray}a+b &=& c \nonumber\end{eqnarray}",
        r"\begin{alignat}{2}a+b &= c && \text{by the lemma}\end{alignat}",
        r"\begin{multline}a+b \\ = c \qquad (2)\end{multline}",
        r"\begin{gather}\boxed{a+b = c}\end{gather}",
        r"\[\begin{array}{rcl}a+b &=& c\end{array}\]",
        r"\def\be{\begin{equation}}\newcommand{\ee}{\end{equation}} \be a+b = c \ee",
        r"\newcommand{\eq}[1]{\begin{align}#1\end{align}} \eq{a+b = c}",
        r"\newenvironment{eqn}{\[}{\]} \begin{eqn}a+b = c\end{eqn}",
    ],
)
@pytest.mark.parametrize("name", ["notes.tex", "notes.md"])
def test_every_kind_of_display(links, display, name):
    assert links(f"First.\n\n{display}\n", name) == [(3, "a+b = c")]


def test_prose_between_rows_is_read_and_the_chain_goes_on(links):
    text = "\\begin{align} a &= b \\\\\n\\intertext{and since $u = {v}$,}\n&= c \\end{align}"
    assert links(text) == [(1, "a = b"), (2, "u = {v}"), (3, "b = c")]


def test_rows_chains_and_conditions_are_told_apart(links):
    text = r"""\begin{align}
    f &= a + \sum_{i=1}^n x_i \\
      &\quad + P(X = 1) \\
      &\le b, \quad b > 0 \\
    g &= c
    \end{align} and so \[ = d \]"""
    assert [(line, quoted[-9:]) for line, quoted in links(text)] == [
        (2, " P(X = 1)"),
        (4, r" 1) \le b"),
        (4, "b > 0"),
        (5, "g = c"),
        (6, "c = d"),
    ]


@pytest.mark.parametrize("note", [r"\text{(expand)}", r"\text{by (2)}", "(2)", r"\text{since } x > 0"])
def test_a_note_beside_a_row_is_no_side(links, note):
    found = links(rf"\begin{{align}} a &= b && {note} \\ &= c && {note} \\ &= d \end{{align}}")
    assert [quoted for _, quoted in found if "=" in quoted] == ["a = b", "b = c", "c = d"]


def test_comments_and_code_are_skipped(links):
    latex = "% $1=2$\n\\verb|$1=2$| 5\\% $a=b$\n\\begin{verbatim}$1=2$\\end{verbatim}\\iffalse $1=2$ \\fi"
    assert links(latex + "\n\\end{document}$1=2$") == [(2, "a = b")]
    markdown = (
        "---\ntitle: $1=2$\n---\n`$1=2$` costs $5 = $6\n```{r}\nx$a = y$b\n```\n<!-- $1=2$ -->\n\n    $1=2$\n\n$a=b$"
    )
    assert links(markdown, "notes.Rmd") == links(markdown, "NOTES.QMD") == [(12, "a = b")]


def test_a_notebook_gives_the_lines_of_its_file(links):
    cells = [
        {"cell_type": "code", "source": ["'$1=2$'"], "outputs": [{"source": "$1=2$"}]},
        {"cell_type": "markdown", "source": ["Text\n", "$$\\alpha = b$$"]},
    ]
    text = json.dumps({"cells": cells}, indent=1)
    line = next(number for number, row in enumerate(text.split("\n"), 1) if "alpha" in row)
    assert links(text, "notes.ipynb") == [(line, r"\alpha = b")]
    with pytest.raises(InputError, match="not a notebook"):
        links("[1]", "notes.ipynb")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings_and_line_endings(links, encoding):
    assert links("é\r\n\r\n$α = 1$\r\n".encode(encoding)) == [(3, "α = 1")]


def test_macros_are_expanded_but_quoted_as_written(write):
    text = r"\newcommand{\sq}[2][2]{{#2}^{#1}}\DeclareMathOperator{\V}{Var} $\sq{x} + \sq[3]{y} = \V(X)$"
    (link,) = follow(read_manuscript(write(text, "notes.tex"), {})).links
    assert (link.left.written, shown(link.left.term), shown(link.right.term)) == (
        r"\sq{x} + \sq[3]{y}",
        "x^2 + y^3",
        "Var(X)",
    )


@pytest.mark.parametrize("body", [r"\a\a", r"x+\a", r"\ifnum1=1 x\fi"])
def test_a_macro_past_the_limits_spoils_only_its_own_link(write, body):
    first, second = follow(read_manuscript(write(rf"\def\a{{{body}}} $1 = \a$ $2 = 2$", "notes.tex"), {})).links
    assert first.right.term is None
    assert second.right.term is not None


def test_includes_stay_inside_the_folder(tmp_path):
    (tmp_path / "paper").mkdir()
    (tmp_path / "secret.tex").write_text("$1=2$")
    (tmp_path / "paper/link.tex").symlink_to(tmp_path / "secret.tex")
    (tmp_path / "paper/own.sty").write_text(r"\newcommand{\two}{2}")
    (tmp_path / "paper/part.tex").write_text("\n$\\two=b$ \\input{main}")
    (tmp_path / "paper/main.tex").write_text(r"\usepackage{amsmath,own}\include{part}\input{../secret}\input{link}")
    manuscript = read_manuscript(tmp_path / "paper/main.tex", {})
    (link,) = follow(manuscript).links
    assert (link.right.source.file, link.line, shown(link.left.term)) == (str(tmp_path / "paper/part.tex"), 2, "2")
    assert [reason.split()[2] for *_, reason in manuscript.skipped] == ["main", "../secret", "link"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\prod_{i=1}^n x_i e^{-a} \cdot b", ["product(x_i, i, 1, n)*exp(-a)*b", "product(x_i*exp(-a), i, 1, n)*b"]),
        (r"\sum_{i=1}^n x_i / \sum_{i=1}^n y_i", ["sum(x_i, i, 1, n)/sum(y_i, i, 1, n)"]),
        (r"1/2\sigma", ["1/(2*sigma)", "(1/2)*sigma"]),
        (r"\log a b", ["log(a)*b", "log(a*b)"]),
        (r"\hat p_{\mathrm{MAP}} x^* y^{(1)}_j", ["phatMAP*xstar*ysup_1_j"]),
        (r"p(y \mid \lambda) p(1 - p)", ["p(y | lambda)*p*(1 - p)"]),
        (r"\frac{d}{2} + \frac{d}{dx} x^2", ["d/2 + diff(x^2, x)"]),
    ],
)
def test_a_side_has_each_of_its_readings_the_likeliest_first(text, expected):
    assert [shown(reading.term) for reading in readings(text, Usage())][:2] == expected


@pytest.mark.parametrize("text", [r"\mathbf{x} y", r"A^\top B", r"\Delta x", r"2\frac{1}{2}", "(" * 200, "x+" * 3000])
def test_what_would_be_misread_is_refused(text):
    with pytest.raises(InputError):
        readings(text, Usage())


def test_a_damaged_document_is_followed_or_refused_cleanly(write):
    pieces = re.findall(r"\\[a-z]+|.", SAMPLE, re.DOTALL)
    for seed in range(150):
        choose, text = random.Random(seed), list(pieces)
        for _ in range(3):
            text[choose.randrange(len(text))] = choose.choice([*pieces, ""])
        argument = follow(read_manuscript(write("".join(text), choose.choice(["notes.tex", "notes.md"])), {}))
        for link in argument.links:
            assert 1 <= link.line <= link.end_line <= "".join(text).count("\n") + 1
            if link.left.readings and link.right.readings and link.is_to_be_checked:
                question = Question.about(link, link.left, Background(argument.facts))
                for way in (Interpretation(depth=Depth.ALL, assumes_positive=True), Interpretation(is_termwise=True)):
                    with suppress(UnknownTerm, Undecided):
                        question.restated(way)
