"""A correction is written in the author's own text, and a reader who pastes it back has a link that is proved."""

import pytest

from budsym import verify_document

PREAMBLE = r"\newcommand{\sq}[1]{#1^2} \newcommand{\rate}{\lambda}" + "\n"


def last_link(write, formula):
    return verify_document(write(f"{PREAMBLE}$$S = {formula}$$", "notes.tex"), time_limit=60, cache=False).claims[-1]


@pytest.mark.parametrize(
    ("left", "wrong", "right"),
    [
        ("(a - b)^2", r"a^2 + 2\,a b + b^2", r"a^2 - 2\,a b + b^2"),
        ("(a + b)^2", r"a^2 \\ &\quad - 2ab + b^2", r"a^2 \\ &\quad + 2ab + b^2"),
        ("1/e^{x}", r"e^{x}", r"e^{-x}"),
        (r"x \cdot x^8 \cdot x", "x^9", "x^{10}"),
        ("a^2 + 2ab + b^2", r"\left(a + b\right)", r"\left(a + b\right)^2"),
        (r"\sigma \mu \sigma / \sigma", r"\mu\sigma^{2}", r"\mu\sigma"),
        ("a_0 c + a_n c", "c (a_0 + a_0)", "c (a_n + a_0)"),
        (r"\rate a + \rate b", r"\rate (a + a)", r"\rate (b + a)"),
        ("x a c + x b c", "x (a + b c)", "x (a + b) c"),
        (r"\sq{(a - b)}", r"\sq{a} - 3ab + \sq{b}", r"\sq{a} - 2ab + \sq{b}"),
        ("(x + 1)^2", r"x^2 + 2x \,-\, 1", r"x^2 + 2x \,+\, 1"),
        ("(x + y)^2", "x^2 − 2xy + y^2", "x^2 + 2xy + y^2"),
        ("(x - 1)^2 - 2", r"x^2 - 2x + \\ & + 1", r"x^2 - 2x - \\ & - 1"),
        (r"\sigma/\sigma^3", r"\sigma^2", r"\sigma^{-2}"),
        (r"(\theta^* + 1)^2", r"\theta^* + 2\theta^* + 1", r"(\theta^*)^2 + 2\theta^* + 1"),
        ("(x^{(1)} + 1)^2", "x^{(1)} + 2x^{(1)} + 1", "(x^{(1)})^2 + 2x^{(1)} + 1"),
        (r"\sum_{i=1}^n 2 x_i", r"2 \sum_{j=1}^n x_i", r"2 \sum_{j=1}^n x_j"),
    ],
)
def test_a_misprint_is_undone_where_it_stands(write, left, wrong, right):
    found = last_link(write, f"{left} = {wrong}")
    assert found.verdict in ("refuted", "suspect")
    assert found.correction == f"{left} = {right}"
    assert last_link(write, found.correction).verdict == "proved"


def test_a_larger_mistake_gets_no_correction_in_a_manuscript(write):
    found = last_link(write, "(a + b)^2 = a^2 + b^2")
    assert (found.verdict in ("refuted", "suspect"), found.correction) == (True, None)


@pytest.mark.parametrize("formula", [r"b + \mu_k = b + \mu", r"2 \alpha = \alpha + \hat\alpha"])
def test_another_symbol_altogether_is_no_misprint(write, formula):
    assert last_link(write, formula).verdict == "undecided"


def test_a_sum_is_not_mended_by_taking_its_limit_for_its_index(write):
    assert last_link(write, r"\sum_{i=1}^n f(i) = n f(i)").verdict == "unread"
