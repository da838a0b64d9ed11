"""Claims and manuscripts share one grammar, and differ only where the table of ambiguities says so."""

import re
from pathlib import Path

import pytest
import sympy as sp
from deciding import verdict

import budsym
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.elaborating.scope import Scope, read_name
from budsym.language.errors import FormulaError
from budsym.language.reading.parser import parse
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.readings import readings
from budsym.language.reading.tokens import is_latex
from budsym.language.reading.usage import Usage
from budsym.language.structure import shown
from budsym.language.terms import Apply, Bind, Number, Symbol, call

OPERATORS = "sum product integrate limit diff subs bracket E Var Cov P indicator cases O o".split()
NAMES = "a b c h m n p v x y X Y x_i y_i theta_1 sigma_0 xstar xprime xsup_k xordered_1 xbar_n".split()
SCOPE = Scope({}, {**ELEMENTARY, **dict.fromkeys(OPERATORS)}).with_values({name: sp.Symbol(name) for name in NAMES})
USAGE = Usage(bare=frozenset("abchmnpvxyXY"), laws=frozenset(["gam"]))


def in_claim(text):
    return parse(text, SCOPE.vocabulary)[0].term


def in_document(text, usage=USAGE):
    return readings(text, usage, is_plain=not is_latex(text))


def pieces(term, text):
    return [text[slice(*part.span)] for part in term.walk() if part.span]


@pytest.mark.parametrize(
    "text",
    [
        r"\frac{a + b}{2} c - \sqrt[3]{x} + \binom{n}{m} + {n \choose m}",
        r"\sum_{i=1}^n x_i^2 / \sum_{i=1}^n y_{i+1}",
        r"\prod_{1 \le i \le n} x_i y_i + \sum_{k \ge 0} p^k",
        r"\int_0^1 x \sin x \, dx + \int \frac{dx}{x} + \int_{\mathbb{R}} y \, dy",
        r"\frac{\partial^2}{\partial x \partial \theta_1} (x \theta_1) + \frac{d}{dx} x^2",
        r"\lim_{x \downarrow 0} x \ln x - \lim_{x \to \infty} -x",
        r"[x^2]_0^1 + \left. x y \right|_{x=a}",
        r"\sin^2 x + \log_2(8) + \exp\{a\} + \max(a, b) + |x| + n!",
        r"\mathbb{E}[X \mid Y] + \mathrm{Var}(X) + P(0 < X \le 1) + 1_{X > 0}",
        r"\begin{cases} a & x > 0 \\ b & \text{otherwise} \end{cases}",
        r"x^* + x' + x^{(k)} + x_{(1)} + \bar{x}_n + Y_{ij} + \sigma^2_0 + \theta_{1-a}",
        r"f(x) + f_X(x; a) + g(y \mid x, a) + f'(x) + f^{-1}(y)",
        r"N(x \mid m, v) + \mathrm{Gam}(x; a, b)",
        "sum(x_i, i, 1, n) + integrate(x^2, x, 0, 1) + diff(x^3, x, 2) + limit(1/x, x, 0+) + subs(x, x, a)",
        "indicator(x > 0) + cases(a, x > 0, b) + x_[i + 1] + x^-1",
    ],
)
def test_a_formula_is_the_same_term_in_a_claim_and_in_a_document(text):
    (reading,) = in_document(text)
    assert reading.term == in_claim(text)
    assert not reading.guesses


@pytest.mark.parametrize("text", ["pnorm(x, m, v)", "qnorm(p)", "dnorm(x)"])
def test_a_document_reads_the_functions_of_r(text):
    assert in_document(text)[0].term == SCOPE.read(text)[0]


@pytest.mark.parametrize("text", ["sum(x)", "diff(x)", "sum(x, 2, 1, n)", "integrate(f, 0, 1)", "pnorm(x, 0, 1, 1)"])
def test_in_a_document_an_operator_with_other_arguments_is_an_unknown_function(text):
    assert in_document(text)[0].term.kind == "applied"


def wording(template):
    """A pattern for a text of the table, with anything in its places."""
    parts = re.split(r"(?<!\{)\{\w+\}", template)
    return ".*".join(re.escape(part.replace("{{", "{").replace("}}", "}")) for part in parts)


READ_ONLY_IN_DOCUMENTS = {
    "SLASH": ("1/2x", ["1/(2*x)", "(1/2)*x"]),
    "REACH_OF_FUNCTION": (r"\ln x y", ["log(x)*y", "log(x*y)"]),
    "POWER_AFTER_LOGARITHM": (r"\ln(a + b)^n", ["log((a + b)^n)", "log(a + b)^n"]),
    "FACTORIAL_AFTER_FUNCTION": (r"\ln(n)!", ["log(factorial(n))", "factorial(log(n))"]),
    "REACH_OF_PRODUCT": (r"\prod_{i=1}^n x_i c", ["product(x_i, i, 1, n)*c", "product(x_i*c, i, 1, n)"]),
    "REACH_OF_LIMIT": (r"\lim_{x \to 0} a + x", ["limit(a + x, x, 0)"]),
    "MISSING_LIMITS": (r"\sum_i x_i", ["sum(x_i, i, 1, n)"]),
    "VARIABLE_OF_BRACKET": ("[a x]_0^1", ["bracket(a*x, a, 0, 1)", "bracket(a*x, x, 0, 1)"]),
    "PER_CENT": (r"5\%", ["5*0.01"]),
    "NUMBER_AFTER_NAME": ("x 2", ["x*2"]),
    "BRACKET_AFTER_NUMBER": ("a[b]", ["a*b"]),
    "OPERATOR_OR_FACTOR": (r"\mathrm{Y}^2 (a + b)", ["Y^2*(a + b)"]),
    "BRACKET_AFTER_LOGARITHM": (r"\ln(a + b)(a + c)", ["log(a + b)*(a + c)"]),
    "FACTOR_AFTER_FUNCTION": (r"\sin(a + b) x", ["sin(a + b)*x"]),
    "END_OF_ARGUMENT": (r"\ln x / y", ["log(x)/y"]),
    "PLAIN_ARGUMENT": ("exp x", ["exp(x)"]),
    "POWER_OF_FUNCTION": (r"\sin^n x", ["sin(x)^n"]),
    "INDEX_AFTER_SUM": (r"\sum_{i=1}^n x_i + y_i", ["sum(x_i, i, 1, n) + y_i"]),
    "PRODUCT_AFTER_PRODUCT": (
        r"\prod_{i=1}^n x_i y_i \prod_{i=1}^n x_i",
        ["product(x_i*y_i, i, 1, n)*product(x_i, i, 1, n)"],
    ),
    "SUM_AFTER_SLASH": (r"\sum_{i=1}^n x_i/2 \sum_{i=1}^n y_i", ["sum(x_i/2, i, 1, n)*sum(y_i, i, 1, n)"]),
    "SPACE_IN_SUBSCRIPT": ("v_{1 2}", ["v_1_2"]),
    "REACH_OF_BAR": ("a + x|_{x=0}", ["a + subs(x, x, 0)"]),
    "SUBSCRIPTED_IN_BRACKET": (r"[\theta_1 x]_0^1", ["bracket(theta_1*x, x, 0, 1)"]),
    "UNREAD_CALL": ("P(X)", ["P(X)"]),
}


@pytest.mark.parametrize("name", READ_ONLY_IN_DOCUMENTS)
def test_an_ambiguity_is_refused_in_a_claim_and_guessed_in_a_document(name):
    text, expected = READ_ONLY_IN_DOCUMENTS[name]
    ruling = Ambiguity[name].value
    with pytest.raises(FormulaError, match=wording(ruling.refusal)):
        in_claim(text)
    found = in_document(text)
    assert [shown(reading.term) for reading in found] == expected
    assert re.fullmatch(wording(ruling.guess), "; ".join(found[0].guesses))


def test_a_section_that_uses_a_letter_both_ways_has_both_readings():
    usage = Usage(bare=frozenset("h"), applied=frozenset("h"))
    found = in_document("h(x + 1)", usage)
    assert [reading.term.kind for reading in found] == ["applied", "mul"]
    assert found[0].guesses == ("whether h is a function or a factor",)
    assert in_claim("h(x + 1)") == found[1].term  # its declaration says that it is a number


@pytest.mark.parametrize(
    ("text", "guess"),
    [
        (r"\log x", "log is the natural logarithm"),
        ("B(a, b)", "B is the beta function"),
        (r"\sin(x)^2", "reach of sin"),
    ],
)
def test_a_document_notes_what_a_claim_takes_for_granted(text, guess):
    first = in_document(text)[0]
    assert first.term == in_claim(text)
    assert guess in first.guesses[0]


@pytest.mark.parametrize("text", ["[[a, b], [c, x]]", "(a + b)'", r"\begin{pmatrix} a & b \end{pmatrix}"])
def test_a_matrix_is_read_in_a_claim_and_left_alone_in_a_document(text):
    assert in_claim(text).kind in ("matrix", "transpose")
    with pytest.raises(FormulaError, match="vector or a matrix"):
        in_document(text)


@pytest.mark.parametrize(
    "text", ["2 3", r"2\frac{1}{2}", r"2{\frac12}", "x^{2}^{3}", "n!!", "{a + b}^{2}", "√x y", r"\frac{d}{dx} x y"]
)
def test_what_has_no_likely_reading_is_refused_by_both(text):
    for read in (in_claim, in_document):
        with pytest.raises(FormulaError):
            read(text)


def test_the_table_has_no_idle_entry():
    code = "".join(path.read_text(encoding="utf-8") for path in Path(budsym.__file__).parent.glob("language/**/*.py"))
    assert set(re.findall(r"Ambiguity\.([A-Z_]+)", code)) == set(Ambiguity.__members__)


@pytest.mark.parametrize("text", ["f(x)", "f_X(x; a)", r"\phi(x + 1)", "foo(x, y)"])
def test_a_claim_refuses_an_unknown_function(text):
    assert in_claim(text).kind == "applied"
    with pytest.raises(FormulaError, match=r"unknown name|no function that budsym knows"):
        SCOPE.read(text)


def test_a_bound_variable_is_no_function():
    assert in_claim(r"\int_0^1 g(x + 1) dg").body.kind == "mul"
    assert in_claim(r"\sum_{k=1}^n k^{-1}(x + 1)").body.kind == "mul"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("x^*", "xstar"),
        ("x^{(k)}", "xsup_k"),
        ("x_{obs}", "x_obs"),
        (r"x_{\max}", "x_max"),
        (r"x^{\mathrm{obs}}", "xobs"),
        ("Y_{ij}", "Y_ij"),
        ("Y_{i,j}", "Y_i_j"),
        ("Y_{i1}", "Y_i1"),
        (r"\bar{x}_n", "xbar_n"),
        (r"\theta_1^*", "thetastar_1"),
    ],
)
def test_a_name_with_marks_and_subscripts_can_be_declared_and_used(text, name):
    assert read_name(text) == name
    symbols = {text: "positive", "x": "real"}
    assert verdict(f"({text} + x)^2 = ({text})^2 + 2 x {text} + x^2", symbols=symbols) == "proved"
    assert verdict(f"{text} = x", symbols=symbols) == "refuted"


def test_a_mark_does_not_take_the_place_of_a_declared_exponent():
    scope = Scope({}).with_values({name: sp.Symbol(name) for name in ("x", "k", "rate", "xrate")})
    assert scope.read(r"x^{\mathrm{rate}}")[0].kind == scope.read("x^rate")[0].kind == "pow"
    with pytest.raises(FormulaError, match="may be a power"):
        scope.read("x^{(k)}")


def test_indices_are_terms_until_they_are_resolved():
    assert in_claim("Y_{i,j+1}") == Apply("indexed", (Symbol("i"), Apply("add", (Symbol("j"), Number(1)))), "Y")
    assert SCOPE.read(r"\sum_{k=2}^{2} \theta_{k-1}") == [Symbol("theta_1")]
    assert SCOPE.read("x_{2n}") == [Apply("element", (Apply("mul", (Number(2), Symbol("n"))),), "x")]


@pytest.mark.parametrize("text", [r"\sum_{i=1}^n Y_{ij}", "sum(Y_ij, j, 1, n)"])
def test_a_name_with_two_indices_is_not_taken_for_a_constant_under_a_sum(text):
    with pytest.raises(FormulaError, match="cannot vary with an index"):
        SCOPE.with_values({"Y_ij": sp.Symbol("Y_ij")}).read(text)


def test_resolved_symbols_have_sorts():
    (series,) = SCOPE.read(r"\sum_{k=1}^n k \theta_1 \int_0^1 u du")
    sorts = {part.value: part.sort for part in series.walk() if isinstance(part, Symbol)}
    assert sorts["theta_1"] == SCOPE.sorts["theta_1"]
    assert sorts["u"].kind == "number"
    assert (sorts["k"].extent.low, sorts["k"].extent.high, sorts["k"].extent.whole) == (Number(1), Symbol("n"), True)


def test_a_term_that_was_never_text_is_resolved():
    scope = SCOPE.with_values({"f_X(x)": sp.Symbol("f")})
    integral = Bind("integrate", (Symbol("f_X(x)"), Symbol("f_X(x)"), Number(0), Number(1)))
    assert scope.resolve(integral) == [integral]
    assert scope.resolve(Symbol("x_2")) == [Apply("element", (Number(2),), "x")]
    with pytest.raises(FormulaError, match="unknown name q"):
        scope.resolve(call("exp", Symbol("q")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(a + b) c - 2", ["(a + b) c - 2", "(a + b) c", "a + b", "a", "b", "c", "- 2", "2"]),
        (r"\left(a\right)^{2}/(b)", [r"\left(a\right)^{2}/(b)", r"\left(a\right)^{2}", "a", "2", "b"]),
        (r"\frac12 \sin(\hat{\theta}_{1})", [r"\frac12 \sin(\hat{\theta}_{1})", r"\frac12", "1", "2"]),
        (r"\sum_{i=1}^n x_{i+1}", [r"\sum_{i=1}^n x_{i+1}", "x_{i+1}", "i+1", "i", "1", "i", "1", "n"]),
        (r"\int_0^1 \frac{x dx}{a}", [r"\int_0^1 \frac{x dx}{a}", r"\frac{x dx}{a}", "x", "a", "x", "0", "1"]),
        (r"\mathrm{E}[X | Y] f(x)", [r"\mathrm{E}[X | Y] f(x)", r"\mathrm{E}[X | Y]", "X", "Y", "Y", "f(x)", "x"]),
        (r"\sin^2 x", [r"\sin^2 x", "x", "2"]),  # the sine alone is no one piece of the text
    ],
)
def test_each_term_has_its_span(text, expected):
    assert pieces(in_claim(text), text)[: len(expected)] == expected
    assert pieces(in_document(text)[0].term, text)[: len(expected)] == expected


def test_spans_survive_normalising_and_resolving():
    text = r"e^{x_{obs}} + 1/2 a"
    assert pieces(in_document(text)[0].term, text) == [text, "e^{x_{obs}}", "x_{obs}", "1/2 a", "1", "2 a", "2", "a"]
    text = r"\theta_{1} x_{n} + \sum_{k=1}^n k"
    assert pieces(SCOPE.read(text)[0], text)[2:6] == [r"\theta_{1}", "x_{n}", "n", r"\sum_{k=1}^n k"]


def test_nested_guesses_do_not_take_exponential_time():
    for text in ("f([" * 25 + "x" + "])" * 25, "E(" * 40 + "x = 1" + ")" * 40):
        try:
            in_document(text)
        except FormulaError as error:
            assert "too many ways" in str(error) or "nested" in str(error)


@pytest.mark.parametrize(("text", "variable"), [("[x_{n+1}]_0^1", "n"), (r"[\sum_{i=1}^m x_i]_0^1", "m")])
def test_the_variable_of_a_bracket_is_free_and_no_element(text, variable):
    assert in_claim(text).variable == in_document(text)[0].term.variable == Symbol(variable)
