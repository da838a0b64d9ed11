"""Verdicts on documents of our own, in which the truth of each link is plain."""

import json

import pytest
from generated_code import require_program

from budsym import InputError, verify_document, write_report

NOTES = r"""Let $y_i \sim \mathrm{Pois}(\lambda)$ be independent. Then
\begin{align}
L(\lambda) &= \prod_{i=1}^n \lambda^{y_i} e^{-\lambda} \cdot e^{-b \lambda} \\
&= \lambda^{n \bar y} e^{-n \lambda} e^{-b \lambda} \\
&= \lambda^{n \bar y} e^{-(b + n \lambda)},
\end{align}
where $\bar y = \frac{1}{n} \sum_{i=1}^n y_i$.
"""


@pytest.fixture
def verdicts(write):
    def of(text, *arguments, **options):
        found = verify_document(write(text, "notes.tex"), *arguments, time_limit=30, **options)
        return " ".join(result.verdict for result in found)

    return of


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # A link is refuted only if nothing was guessed.
        (r"For all real $x$, $$(x+1)^2 = x^2+2x+1 = x^2+1.$$", "proved refuted"),
        (r"$$(x+1)^2 = x^2+2x+1 = x^2+1.$$", "proved suspect"),
        (r"For all $n > 0$, $$2 \cos(\pi n)^2 = 1 + \cos(2 \pi n) = 3.$$", "defined proved suspect"),
        (r"Let $x$ be real. Let $x$ be a root of $p$. $$x \cdot x = x^2 = x^3.$$", "proved suspect"),
        (r"Let $X \sim \mathrm{Poisson}(\mu)$. Then $$E(X^2) = \mu^2.$$", "defined refuted"),
        (r"Let $X \sim \mathrm{Poisson}(\mu)$. Then $$f_X(x) = e^{\mu} \mu^x / x!.$$", "defined suspect"),
        (r"$2 + 2 = 5$", "refuted"),
        # What was never meant as an identity.
        (r"Let $x$ be real. We solve $x^2 - 3x + 2 = 0$.", "defined"),
        (r"If $a + b = 1$, then $(a + b)^2 = a + b$.", "defined proved"),
        (r"For all real $x$, the identity $(x+1)^2 = x^2+1$ is false.", "undecided"),
        (r"$\sin x \approx x$, $1/3 = 0.33$ and $2/3 = 0.66$.", "undecided proved undecided"),
        (r"For independent $X$ and $Y$, $$E(XY) = E(X) E(Y).$$", "undecided"),
        # What would be proved if it were misread.
        (r"For matrices, $$(AB)^{-1} = A^{-1} B^{-1}.$$", "unread"),
        (r"$$\sqrt{x^2} + 1 = x + 1$$", "undecided"),
        (r"Let $y = x^2$. $$\int_0^1 y \, dx + 1 = y + 1$$", "defined suspect"),
        (r"$$\int_0^1 f(x) \, dx + 1 = f(x) + 1$$", "unread"),
        (r"$$1 + \mathrm{Var}(X + \epsilon) = 1 + \mathrm{Var}(X)$$", "unread"),
        (r"$X \sim N(0, 1)$, $Y \sim N(0, 1)$. $$\mathrm{Var}(X+Y) = 2$$", "defined defined undecided"),
        (r"Take $p$. If $p = 1/2$, stop. In general $$2 p^2 = 2 p p = p.$$", "defined proved undecided"),
        (r"$X \sim \mathrm{Exp}(b)$. $$E(X) = 1/b$$ $$E(X^2) = 2 b^2$$", "defined proved suspect"),
        (r"Let $X \sim \mathrm{Exp}(b)$ have rate $b$. Then $E(X) = b$.", "defined refuted"),
        (r"$X \sim N(0, 1)$ and $Y \sim N(0, 1)$ are independent. So $E(XY) = 0$.", "defined defined proved"),
        (r"In independent trials, $X \sim N(0, 1)$, $Y \sim N(0, 1)$. $E(XY) = 0$.", "defined defined undecided"),
        (r"Let $f(x) = x$ for $x < 1$, and zero otherwise. $\int_0^2 f(x) dx = 2$.", "defined defined refuted"),
        (r"Let $X \sim U(0, 1)$. Then $F_X(x) = x$ for all real $x$.", "defined suspect"),
        (r"Let $a = 2$. \section{B} $$a^2 + 1 = 2a + 1$$", "defined undecided"),
        (r"Let $u$ depend on $x$. Then $\frac{d}{dx}(ux) = u$.", "unread"),
        (r"For all $x$, $$\tanh^{-1}(2x) = 2\tanh^{-1}(x).$$", "defined"),
        (r"$$2f_{X|Y}(x) + f_{X|Y}(x) = 3f_{X,Y}(x)$$", "unread"),
        # What would be refuted if it were misread.
        (r"Let $X \sim \mathrm{Poisson}(\mu)$. We are told that $E(X) = 5$.", "defined defined"),
        (r"Let $X \sim \mathrm{Poisson}(\mu)$, truncated at zero. Then $E(X) = \mu + 1$.", "defined defined"),
        (r"Half of $10 = 5$. We get $0,5 + 0,25 = 0,75$.", "suspect unread"),
        (r"For all real $x$, $$(x+1)^2 = x^2$$ $$+2x+1.$$", "unread"),
        (r"The weights have $$\sum_{i=1}^n p_i = 1.$$", "defined"),
        (r"For all $x > 0$, $$(x+1)^2 \gneq x^2 + 1.$$", "defined unread"),
        (r"$52! = 8.07 \times 10^{67}$", "proved"),
        (r"Let $X \sim \mathrm{Poisson}(\mu)$. Then $$\mathbbm{E}[X] = {\mathbb E}[X^2] - \mu^2.$$", "defined proved"),
        # Following the argument.
        (r"$$\sum_{i=1}^n (x_i - \bar x) x_i = \sum_{i=1}^n x_i^2 - n \bar x^2$$", "proved"),
        (r"$y = b x + \epsilon$. $$1 + \frac{d}{db} (y - b x)^2 = 1 - 2x (y - b x)$$", "defined proved"),
        (r"$$y = 2x + 1,$$ so $$x = (y + 1)/2.$$", "defined suspect"),
        (r"$$H = 2a + \log b.$$ Since $$H = U = 2a - \log b.$$", "suspect defined undecided"),
        (r"Let $u = x + 1$. \section{B} Let $u = x - 1$. $$u^2 + 2x = x^2 + 1$$", "defined defined proved"),
        (r"Let $f(x) = x^3$. Then $f'(2) = 12$ and $f(a) + 1 = a^3 + 1$.", "defined proved proved"),
        (r"$$2(a + b) = \heartsuit = 2a + 2b$$ $$= 2a - 2b$$", "unread proved suspect"),
        (r"$$\sum_{i=1}^n 2 g(i) = 2 \sum_{j=1}^n g(j) = \sum_{j=1}^n 3 g(j)$$", "proved suspect"),
        # The author's own comments.
        ("$1 = 2$ % budsym: ignore\n% budsym: ignore\n\\[ 1 = 3 \\] $1 = 4$", "assumed assumed refuted"),
        ("% budsym: symbol x = negative\n% budsym: given q = 1 - x\n$$|x| + 1 = q$$", "proved"),
    ],
)
def test_verdicts(verdicts, text, expected):
    assert verdicts(text) == expected


def test_a_slip_is_placed_quoted_and_mended(command, write):
    status, out, _ = command("verify", write(NOTES, "notes.tex").name, "--time-limit", 30)
    assert status == 3
    assert out.startswith(
        r"notes.tex:5: suspect: \lambda^{n \bar y} e^{-n \lambda} e^{-b \lambda} = \lambda^{n \bar y}"
    )
    assert r"e^{-(b + n) \lambda}` for `" in out
    assert "ybar =" not in out  # the point obeys its definition
    assert "5 links: 1 proved, 1 suspect, 3 defined. Checked 2 of the 2 that are not definitions (100%)." in out
    mended = NOTES.replace(r"n \lambda)", r"n) \lambda")
    status, out, _ = command("verify", write(mended, "notes.tex").name, "--json", "--time-limit", 30)
    claims = json.loads(out)["claims"]
    assert (status, [(claim["file"], claim["line"]) for claim in claims][2]) == (0, ("notes.tex", 4))
    assert "ybar as in line 7" in claims[2]["assumptions"]


def test_a_notation_file_turns_a_guess_into_a_statement(verdicts, write):
    text = r"$$\sq{a+1} = (a+1)(a+1) = a^2 + c$$"
    notation = write("symbols = { a = 'positive' }\nabbreviations = { c = '2*a - 1' }\nmacros = { sq = '(#1)^2' }")
    assert verdicts(text, notation=notation) == "proved refuted"
    with pytest.raises(InputError, match="not a range"):
        verdicts(text, notation=write("symbols = { a = 'big' }"))
    with pytest.raises(InputError, match=r"notes\.tex:2: the premise cannot be read"):
        verdicts("\n% budsym: given a > )")


def test_the_models_names_exist_only_with_a_model(verdicts):
    text = r"$$\rho_0 + \rho_1 = 1$$ $$\tilde\Gamma_{1,3} = h \rho_1 (v_1 + 2 v_2 \theta_0)$$"
    assert verdicts(text) == "defined defined"
    assert verdicts(text, "qvf") == "proved suspect"


def test_a_folder_goes_on_past_a_bad_file_and_reads_a_part_once(write, tmp_path):
    write(r"\newcommand{\two}{2}\input{part}", "main.tex")
    write(r"$1 + 1 = \two$", "part.tex")
    write("{", "broken.ipynb")
    assert [result.verdict for result in verify_document(tmp_path)] == ["unread", "proved"]


def test_the_report_quotes_the_author_and_runs_none_of_their_tex(write, tmp_path):
    require_program("pdflatex")
    path = write(NOTES + r"$1 + 1 \vspace{\write18{x}} + 1 = 4$", "notes_1.tex")
    source, pdf = write_report(tmp_path / "out", claims=path, pdf=True)
    text = source.read_text()
    assert r"\fitted{{} = \lambda^{n \bar y} e^{-(b + n) \lambda}}" in text
    assert r"\textbackslash{}write" in text.replace(r"\hspace{0pt plus 1pt}", "")
    assert r"\write" not in text
    assert pdf.stat().st_size > 10_000


def test_two_values_of_a_call_that_was_not_read_are_not_one_number(write):
    text = r"Define $$\mathrm{H}(p) = \mathrm{KL}[p||u].$$ Then $$2\mathrm{H}(a) = \mathrm{H}(a) + \mathrm{H}(b).$$"
    same = text.replace("(b)", "(a)")
    found = [verify_document(write(each, "notes.tex"), time_limit=60).claims[-1].verdict for each in (same, text)]
    assert found == ["proved", "suspect"]
