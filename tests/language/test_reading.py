import pytest
from deciding import read_as, verdict

from budsym import Family, InputError


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("2**3 = 8", "2^3 = 8"),
        (r"\rho_1(1-\rho_1) = 4h", "rho_1*(1 - rho_1) = 4*h"),
        (r"2 v_2 \theta_1 = h(1+h)", "2*v_2*theta_1 = h*(1 + h)"),
        (r"\sigma^2_0 - \sigma^2_1 = \sigma^{2}_{0}", "sigma_0^2 - sigma_1^2 = sigma_0^2"),
        (r"\left(1-h\right)\left(1+h\right) = \bigl(h\bigr)", "(1 - h)*(1 + h) = h"),
        (r"$\dfrac{h}{2}\,h \times 3 = \tfrac12$.", "(h/2)*h*3 = 1/2"),
        (r"\[ h &= 1 \\ &= 2. \]", "h = 1 = 2"),
        (r"\tilde{\Gamma}_{1,3} = \Gamma", "Gamma[1,3] = Gamma[1,1]"),
        (r"\hat{p}_{t,1} = \widehat p_{t,0}", "phat_t_1 = phat_t_0"),
        (r"b'(\psi_1) = b^\prime(\psi_0)", "theta_1 = theta_0"),
        ("ρ_1·(1−ρ_1)\u00a0= σ_1²", "rho_1*(1 - rho_1) = sigma_1^2"),
        ("σ₁² ≤ √(h) × θ₀⁻¹", "sigma_1^2 <= sqrt(h)*theta_0^(-1)"),
        ("rho1 = theta0", "rho_1 = theta_0"),
        ("-h^2 = (-h)^2", "-h^2 = (-h)^2"),
        ("2^3^2 = h/2/3", "2^(3^2) = h/2/3"),
        (r"\sqrt[3]{h} = |x| + \left|y\right|", "h^(1/3) = abs(x) + abs(y)"),
        (r"e^{-h} = \exp\{-h\}", "e^(-h) = exp(-h)"),
        (r"\sum_{a=0}^{1} \rho_a = 1", "rho_0 + rho_1 = 1"),
        ("h = \\frac{1}{2} % a comment\n + 1", "h = 1/2 + 1"),
        (r"\tilde\Gamma_{13} = \frac{d}{dh} h^2", "Gamma[1,3] = diff(h^2, h)"),
        (r"\sin^2 x + \cos^2(x) = \lim_{h \to 0^+} h", "sin(x)^2 + cos(x)^2 = limit(h, h, 0+)"),
        (r"J^T = \left[\begin{array}{cc} 1 & 0 \\ 0 & h \end{array}\right]", "J' = [[1, 0], [0, h]]"),
        (r"\Phi^{-1}(u) = z_{u}", "Phi_inv(u) = z(u)"),
    ],
)
def test_is_read_as_a_mathematician_would(written, plain):
    assert read_as(written) == plain


@pytest.mark.parametrize(
    ("written", "message", "points_at"),
    [
        ("len([1,2]) = 2", "unknown name len", "len"),
        ("__import__('os') = 1", "expected a number", "__"),
        ("h.real = h", "expected an operator", ".real"),
        ("h = h ) + 1", "expected an operator", ") + 1"),
        (r"h = h \text{ for all } h", r"cannot read \text", r"\text"),
        ("h = h @ 2", "cannot read '@'", "@"),
        ("1/2h = h", "add brackets", "h = h"),
        ("h^2x = h", "add brackets", "x"),
        (r"\log 2h = 1", "add brackets", r"\log"),
        (r"\rho_1^12 = 1", "only the first digit", "12"),
        (r"2\frac{1}{2} = 1", "mixed number", r"\frac"),
        (r"2{h+1} = \rho_1", "braces don't print", "{h"),
        ("thetta_0 = 1", "did you mean theta_0", "thetta"),
        (r"\thetta_0 = 1", r"did you mean \theta", r"\thetta"),
        ("rho_2 = 1", "unknown name rho_2", "rho_2"),
        ("C_2_2 = 1", "unknown name C_2_2", "C_2_2"),
        (r"\sin^{-1} x = 1", "a power or the inverse", r"\sin"),
        ("h = 0,5", "comma inside a number", ",5"),
        ("h = 1 000", "number right after", "000"),
        (r"h = \pm 1", r"cannot read \pm", r"\pm"),
        ("h + 1", "needs a relation", "h"),
        ("Gamma[0,1] = 1", "count from 1", "Gamma"),
        ("Gamma = h", "name an entry", "h"),
        ("1/(h - h) = 1", "divides by zero", "/"),
        ("sqrt(-1) = 1", "not a real number", "sqrt"),
        ("\x0crac{1}{2} = 1", "single quotes", " rac"),
    ],
)
def test_is_refused_with_a_caret_under_the_cause(written, message, points_at):
    with pytest.raises(InputError) as caught:
        verdict(written)
    first, line, caret = str(caught.value).split("\n")
    assert message in first
    assert line[caret.index("^") :].startswith(points_at)


@pytest.mark.parametrize(
    "statement",
    [
        "9^9^9^9 = 1",
        "(1+h)^1000000 = 1",
        "((1+h)^1000)^1000 = 1",
        "exp(10^9*log(2)) = 1",
        "1e999999 = 1",
        "factorial(10^9) = 1",
        "(" * 10_000 + "h" + ")" * 10_000 + " = h",
        "h" + "^h" * 5_000 + " = h",
        "h" + "/h" * 5_000 + " = h",
        "h + " * 20_000 + "h = h",
        r"\sum_{i=1}^{999}\sum_{j=1}^{999}\sum_{k=1}^{999} h = 1",
    ],
    ids=lambda statement: statement[:20],
)
def test_past_a_limit_is_refused_by_name(statement):
    with pytest.raises(InputError, match="limit"):
        verdict(statement)


@pytest.mark.parametrize("name", ["beta", "gamma", "lambda", "S", "N", "E", "I", "Q", "e", "C", "t"])
def test_names_that_sympy_would_capture_are_ordinary_symbols(name):
    symbols = {name: "real"}
    assert verdict(f"({name} + 1)^2 = {name}^2 + 2*{name} + 1", symbols=symbols) == "proved"
    assert verdict(f"{name}^2 = -1", symbols=symbols) == "refuted"
    assert verdict(f"{name} > 0", symbols=symbols) == "refuted"


@pytest.mark.parametrize("name", ["1+1", "a b", "x;y", "_x", "x)", "", "k\nimport os"])
def test_a_declared_name_must_be_a_name(name):
    with pytest.raises(InputError, match="not a name"):
        Family.from_variance("f", "theta", {name: "positive"})


def test_decimals_are_exact():
    assert verdict("200*1.1 = 220") == verdict("0.1 + 0.2 = 0.3") == "proved"
    assert verdict("1/3 = 0.3333333333333333") == "refuted"


def test_rho_is_no_product_with_a_little_o():
    assert read_as(r"rho_1 = \rho_1", symbols={"r": "real"}) == "rho_1 = rho_1"


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (r"\big| 2|x| - 1 \big| \ge 0", "nested or side by side"),
        (r"|1 - 2|x + y| - y| \ge 0", "nested or side by side"),
        (r"\frac{d}{dx} \left. x^2 \right|_{x=1} = 2", "before or after"),
        (r"\left[ e^{-p x} \right]_0^{x} = 1", "name the variable"),
        (r"\Sigma^{-1}_{1,1} = 1", "an entry of a power"),
        (r"\sin (x+1)\pi = 0", "take in this factor"),
        (r"2{\frac{1}{2}} = 1", "mixed number"),
        (r"\rho_1 = 1{000}", "a number right after"),
        (r"\int_1^2 x \, d\log x = 1", "the differential"),
    ],
)
def test_what_may_be_grouped_in_two_ways_is_refused(written, message):
    with pytest.raises(InputError, match=message):
        read_as(written)


def test_bars_side_by_side_are_read():
    assert read_as("|x||y| + 2|x| - |p|q + 3|y| = 0") == "abs(x)*abs(y) + 2*abs(x) - abs(p)*q + 3*abs(y) = 0"
