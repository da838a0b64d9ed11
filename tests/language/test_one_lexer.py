"""Claims and manuscripts share one scanner, one lexer and one macro expander."""

import random

import pytest

from budsym.language.errors import FormulaError
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.parser import parse
from budsym.language.reading.policy import Guessing
from budsym.language.reading.readings import readings
from budsym.language.reading.scanner import scan
from budsym.language.reading.side_tokens import side_tokens
from budsym.language.reading.spellings import RELATION_SIGNS, SIGNS, UNDECIDED
from budsym.language.reading.tokens import Vocabulary
from budsym.language.reading.traced import traced
from budsym.language.reading.usage import Usage
from budsym.language.terms import Relation, Symbol
from budsym.manuscript.source.chains import chains_in
from budsym.manuscript.source.formulas import read_manuscript

FUNCTIONS = frozenset(["E", "Var", "Cov", "P", "exp", "sqrt"])
LETTERS = frozenset("abcdxXY")
ABOUT_MEANS = Usage(topics=frozenset(["mean"]))


def vocabulary(**macros):
    return Vocabulary(stems=LETTERS | FUNCTIONS, names=LETTERS, operands=LETTERS, functions=FUNCTIONS, macros=macros)


def with_symbols(term):
    """A claim's typeset letters become symbols only when its names are looked up."""
    return Symbol(term.value) if term.kind == "letter" else term.map(with_symbols)


def as_claim(text, **macros):
    return [with_symbols(term) for term, _ in parse(text, vocabulary(**macros))]


@pytest.fixture
def as_document(write):
    def read(text, **macros):
        (formula,) = read_manuscript(write(f"\\[ {text} \\]", "notes.tex"), macros).formulas
        return [relation_of(chain) for chain in chains_in(formula.math)]

    def relation_of(chain):
        sides = tuple(with_symbols(readings(side.text, Usage(bare=LETTERS))[0].term) for side in chain.sides)
        return Relation(sides, " ".join(sign.relation.strip(":") for sign in chain.signs))

    return read


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (r"\boxed{a + b} = c", "a + b = c"),
        (r"\boxed{a + b = c}", "a + b = c"),
        (r"\underbrace{a + b}_{\text{a sum}} = \overbrace{c}^{1}", "a + b = c"),
        (r"\underbrace{a}_\textrm{one} + b = c", "a + b = c"),
        (r"\textcolor{red}{a} + {\color{blue} b} = c", "a + b = c"),
        (r"a \phantom{- 1} + b \vphantom{\frac{1}{2}} = c \label{eq:{1}} \tag{2} \nonumber", "a + b = c"),
        (r"\large a + \scriptstyle b = \smash{c} \qedhere", "a + b = c"),
        ("a = 2 \\label{two} % a comment\n", "a = 2"),
        (r"a + b = c \square", "a + b = c"),
        (r"a {}+ b \le{} c", "a + b <= c"),
        (r"a^{} b = c", "a*b = c"),
        (r"\E[X] = \Var(Y) + \Cov(X, Y)", "E(X) = Var(Y) + Cov(X, Y)"),
        (r"\operatorname*{Var}(X) = \mbox{Var}(Y) + \textnormal{E}(X)", "Var(X) = Var(Y) + E(X)"),
        (r"\mathrm E(X) = \mathbb E(Y) + \mathbb{V}ar(X)", "E(X) = E(Y) + Var(X)"),
        (r"\int_0^1 x \mathrm{\,d}x = \int_0^1 x \, \mathrm dx", r"\int_0^1 x dx = \int_0^1 x dx"),
        (r"a \star b = a \* b", "a*b = a*b"),
        (r"a − b = a × b ÷ c", r"a - b = a \cdot b / c"),
        (r"\left( a \right. \\ \left. + b \right) = c", "a + b = c"),
        (r"a \stackrel{def}{=} b", "a = b"),
        (r"a \overset{\text{DEF}}{=} b", "a = b"),
        (r"a \overset{(1)}{\leq} b", "a <= b"),
        (r"a \mathrel{=} b {<} c", "a = b < c"),
        (r"a \not= b", "a != b"),
        (r"a \not = b", "a != b"),
        (r"a \xrightarrow{t \to \infty} b", "a -> b"),
        (r"\begin{aligned}[t] a &= b \\[2pt] &= c \end{aligned}", "a = b = c"),
        (r"\begin{alignat}{2} a &= b \end{alignat}", "a = b"),
        (r"\begin{cases} a = b \\ c = x \end{cases}", "a = b; c = x"),
        (r"\left\{ \begin{array}{rl} a &= b, \\ c &= x \end{array} \right.", "a = b; c = x"),
    ],
)
def test_a_spelling_is_read_alike_in_a_claim_and_in_a_document(as_document, written, plain):
    assert as_claim(written) == as_document(written) == as_claim(plain)


DECIDED = {
    spelling: relation.strip(":")
    for spelling, relation in RELATION_SIGNS.items()
    if relation not in (UNDECIDED, "~", "∈", "↓", "↑") and spelling != r"\doteq"
}


@pytest.mark.parametrize("spelling", DECIDED)
def test_a_relation_is_read_alike_in_a_claim_and_in_a_document(as_document, spelling):
    expected = [Relation((Symbol("a"), Symbol("b")), DECIDED[spelling])]
    assert as_claim(f"a {spelling} b") == as_document(f"a {spelling} b") == expected


@pytest.mark.parametrize(
    "spelling", [r"\not\leq", *(spelling for spelling, relation in RELATION_SIGNS.items() if relation == UNDECIDED)]
)
def test_an_undecided_relation_cuts_a_chain_and_is_refused_in_a_claim(spelling):
    (chain,) = chains_in(traced(f"a {spelling} b"))
    assert [sign.relation for sign in chain.signs] == [UNDECIDED]
    with pytest.raises(FormulaError, match="it decides the relations") as refusal:
        as_claim(f"a {spelling} b")
    assert refusal.value.at == 2


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (r"a = 5\%", "per cent"),
        (r"\langle X \rangle = a", "inner product"),
        (r"a \doteq b", "a definition or an approximation"),
        (r"X \xrightarrow{d} a", "may be a remark"),
        (r"X \overset{d}{=} Y", "may be a remark"),
        (r"\mathcal{X} = X", "two fonts"),
        (r"a \square b = c", "cannot read"),
        (r"\frac{}{2} a = b", "expected"),
        (r"\frac{1}{} a = b", "expected"),
        (r"\sqrt{} a = b", "expected"),
        (r"x \in \mathbb{R}", "conditions go"),
    ],
)
def test_a_claim_refuses_what_is_in_doubt(written, message):
    with pytest.raises(FormulaError, match=message):
        as_claim(written)


def side(text, usage=ABOUT_MEANS, as_law=False, policy=None):
    return side_tokens(text, vocabulary(), policy or Guessing(usage), False, as_law)[:-1]


def test_a_manuscript_takes_the_reading_of_authors():
    policy = Guessing(ABOUT_MEANS)
    tokens = side(r"\langle \mathcal X \rangle_p + 5\%", policy=policy)
    assert [token.text for token in tokens] == "E [ calX ] + 5 * 0.01".split()
    assert policy.guesses == ["% divides by 100"]


@pytest.mark.parametrize(
    ("written", "usage"),
    [(r"\langle X \rangle", Usage()), (r"\langle a | b \rangle", ABOUT_MEANS), (r"[a \rangle", ABOUT_MEANS)],
)
def test_other_angle_brackets_are_no_mean(written, usage):
    with pytest.raises(FormulaError, match="inner product"):
        side(written, usage)


def test_a_sign_that_is_repeated_in_a_split_bracket_counts_once():
    assert [token.text for token in side(r"\left( a - \right. \\ & \left. - b \right)")] == list("(a-b)")


@pytest.mark.parametrize(
    "pieces",
    [
        [r"\E", r"\left[", r"\mathrm x", r"\star", r"\hat{a}", r"\right]"],
        [r"\operatorname*{Var}", r"\bigl(", "2.50", r"\mathcal{X}", r"\bigr)"],
        [r"\int", "_", "{", "x", r"\in", r"\mathbb{R}", "}", "x", r"\mathrm{d}", "x"],
    ],
)
@pytest.mark.parametrize("space", [" ", " \n   ", r" \; ", r" \quad "])
def test_a_token_has_its_place_in_the_text_that_was_passed(pieces, space):
    text = space + space.join(pieces)
    assert [text[token.at : token.end] for token in side(text)] == pieces


def test_a_law_keeps_its_offsets():
    text = r"\text{iid} \mathcal{N}(a)"
    assert [text[token.at : token.end] for token in side(text, as_law=True)] == ["", "", r"\mathcal{N}", "(", "a", ")"]


def test_the_scanner_loses_nothing_and_the_lexer_raises_only_its_own_error():
    parts = [*RELATION_SIGNS, *SIGNS, *"\\ \n~$%:?§ab12²₁⟨⟩\0", r"\left", r"\right.", r"\text{", r"\overset", r"\not"]
    parts += [r"\begin{cases}", r"\end{array}", r"\boxed{", r"\mathbb", r"\hat", r"\%", r"\half", *"{}{}"]
    generator = random.Random(1)
    for _ in range(2_000):
        text = "".join(generator.choices(parts, k=generator.randint(1, 6)))
        assert "".join(piece.text for piece in scan(text)) == text
        chains_in(traced(text))
        try:
            places = [(token.at, token.end) for token in tokenize(text, vocabulary(half=r"\frac{#1}{2}"))]
        except FormulaError as error:
            places = [(error.at, error.at)]
        assert all(0 <= start <= end <= len(text) for start, end in places), text


MACROS = {"half": r"\frac{#1}{2}", "twice": r"\half{4 #1}", "eq": "=", "both": "#1 + #2"}


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (r"\half{a + b} = \half c", "(a + b)/2 = c/2"),
        (r"\twice{a} \eq b", "(4*a)/2 = b"),
        (r"2 \both{a}{b} = \both ab", "2*a + b = a + b"),
    ],
)
def test_macros_are_expanded_alike(as_document, written, plain):
    assert as_claim(written, **MACROS) == as_document(written, **MACROS) == as_claim(plain)


@pytest.mark.parametrize(
    ("written", "body", "message", "points_at"),
    [
        (r"a + \m{b} + \heartsuit", "#1 + #1", r"^budsym cannot read \\heartsuit", r"\heartsuit"),
        (r"a + \m{b \heartsuit}", "#1 + #1", r"^budsym cannot read \\heartsuit", r"\heartsuit}"),
        (r"a + \m{b} + c", r"#1 \heartsuit", r"^in the macro \\m: budsym cannot read \\heartsuit", r"\m{b} + c"),
        (r"a + \m{b} + / c", "#1 + #1", "expected", "/ c"),
        (r"a + \m", "#1", "needs its arguments", r"\m"),
        (r"a + \m", r"\m", "does a macro use itself", r"\m"),
        (r"a + \m{b}", r"\m{#1 #1}", "does a macro use itself", r"\m{b}"),
    ],
)
def test_an_error_points_into_the_users_text(written, body, message, points_at):
    with pytest.raises(FormulaError, match=message) as refusal:
        as_claim(written, m=body)
    assert written[refusal.value.at :] == points_at


def test_macros_cannot_pass_the_limit_on_length():
    with pytest.raises(FormulaError, match="longer than the limit"):
        as_claim(r"\m \m", m="a + " * 10_000)
