"""Sums, sequences, events, laws and the like: what each spelling is read as, and which are refused."""

import pytest
from fuzzing import assert_reads_back, wide_scope

from budsym.language.errors import FormulaError
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Number, Symbol, call

SCOPES = {"plain": wide_scope(model=False), "model": wide_scope(model=True)}


def cases(table):
    return [tuple(part.strip() for part in row.split("⟹")) for row in table.strip().split("\n")]


READ = r"""
sum(k^2, k, 1, m) = product(k, k, 1, 3) ⟹ sum(k^2, k, 1, m) = 1*2*3
\sum_{i=1}^m x_i = \sum\limits^{m}_{j=1} x_{j+1} ⟹ sum(x_i, i, 1, m) = sum(x_[j + 1], j, 1, m)
\sum_{k \ge 0} p^k = \sum_{1 \le k \le m} x_{2k} ⟹ sum(p^k, k, 0, oo) = sum(x_[2*k], k, 1, m)
\sum_{i=1}^{2} x_i y_i = x_m + x_i ⟹ x_1*y_1 + x_2*y_2 = x_m + x_i
\sum_{i=1}^m (x_i - \bar{x})^2 = \bar x ⟹ sum((x_i - xbar)^2, i, 1, m) = xbar
\prod_{i=1}^m a e^{-a x_i} = 1 ⟹ product(a*e^(-a*x_i), i, 1, m) = 1
\prod_{i=1}^m x_i \prod_{i=1}^m y_i = 1 ⟹ product(x_i, i, 1, m)*product(y_i, i, 1, m) = 1
\prod_{i=1}^m (x_i a) = \prod_{i=1}^m \frac{x_i}{a} ⟹ product(x_i*a, i, 1, m) = product(x_i/a, i, 1, m)
E(X) = E[X] = \mathbb{E}\left[X\right] = \mathrm{E}\{X\} ⟹ E(X) = E(X) = E(X) = E(X)
\mathbb E X = {\rm E}(X) ⟹ E(X) = E(X)
\operatorname{Var}(X) = \text{Var}[X] = \mathbb{V}(X) ⟹ Var(X) = Var(X) = Var(X)
var(X) = m\mathrm{Cov}(X,Y) ⟹ Var(X) = m*Cov(X, Y)
\mu = mVar(X) + aE[X|Y] + Cov(X, Y) ⟹ mu = m*Var(X) + a*E(X | Y) + Cov(X, Y)
E[X^2] - E[X]^2 = \mathbb{E}X^2 - \mathbb{E}X \mathbb{E}Y ⟹ E(X^2) - (E(X))^2 = E(X^2) - E(X)*E(Y)
E(E(X|Y)) = \mathbb{E}\left[X \middle| Y = y, p\right] ⟹ E(E(X | Y)) = E(X | Y = y, p)
E\left(\left. X \right| Y\right) = E\left(X \left| Y \right.\right) = E(X \,\big|\, Y) ⟹ E(X | Y) = E(X | Y) = E(X | Y)
E(|X|) = E(|X| | Y) = E(X | |Y| > 1) = E(X|Y|) ⟹ E(abs(X)) = E(abs(X) | Y) = E(X | abs(Y) > 1) = E(X*abs(Y))
E(p \mid x_1, x_2, \dots, x_m) = Cov(X, Y | p) ⟹ E(p | x_1, ..., x_m) = Cov(X, Y | p)
P(a < X <= b) = P(X > 0, Y > 0 | p) = P(X > 0 and Y = 1) ⟹ P(a < X <= b) = P(X > 0 and Y > 0 | p) = P(X > 0 and Y = 1)
\Pr\{X = 1\} = \mathbb{P}(\{X > 0\} \cap \{Y \ne 0\}) ⟹ P(X = 1) = P(X > 0 and Y != 0)
P(|X - mu| > a | Y = y) = Pr((X + 1)/2 > 0) ⟹ P(abs(X - mu) > a | Y = y) = P((X + 1)/2 > 0)
X ~ Gamma(shape = a, rate = b) ⟹ X ~ Gamma(shape = a, rate = b)
X \sim Gamma(shape = a, \text{rate} = b) ⟹ X ~ Gamma(shape = a, rate = b)
p | Y ~ Beta(a + Y, b + m - Y) ⟹ p | Y ~ Beta(a + Y, b + m - Y)
p \mid Y = y, X \sim \mathcal{U}[0, 1] ⟹ p | Y = y, X ~ U(0, 1)
x_i \overset{\text{i.i.d.}}{\sim} \mathcal{N}(\mu, a^2) ⟹ x_i ~ N(mu, a^2)
X ~ N(\mu, a^2) ⟹ X ~ N(mu, a^2)
X ~ \mathrm{Exp}(\mu) ⟹ X ~ Exp(mu)
X + Y ∼ Inv-Gamma(a, b) ⟹ X + Y ~ InvGamma(a, b)
X \sim \text{Inv-Gamma}(a, b) ⟹ X ~ InvGamma(a, b)
X^2 \sim \chi^2_{m-1}; X \sim \chi_1^2; X \sim \chi^2(m) ⟹ X^2 ~ chi2(m - 1); X ~ chi2(1); X ~ chi2(m)
X \sim t_\mu; |X| \sim t(3) ⟹ X ~ t(mu); abs(X) ~ t(3)
X ~ chi_square(df = m); X ~ nef(v_0 = 1); X ~ t_10 ⟹ X ~ chi_square(df = m); X ~ nef(v_0 = 1); X ~ t(10)
Gam(y; a, b) \propto \mathcal{N}(y \mid \mu, a^2) Beta(p|a,b) ⟹ Gam(y; a, b) ∝ N(y; mu, a^2)*Beta(p; a, b)
student_t(y; df = m) ∝ beta(p; a = a, b = 1) ⟹ student_t(y; df = m) ∝ beta(p; a = a, b = 1)
\mathbb{1}\{y > 0\} = \mathbf{1}(y>0) ⟹ indicator(y > 0) = indicator(y > 0)
y 1_{\{y > 0\}} = I(y>0) ⟹ y*indicator(y > 0) = indicator(y > 0)
|y| = \begin{cases} y, & \text{if } y > 0, \\ -y & \text{otherwise.} \end{cases} ⟹ abs(y) = cases(y, y > 0, -y)
\left\{\begin{array}{ll} 1 & \mbox{if $y > 0$}, a > 0 \end{array}\right. ⟹ cases(1, y > 0 and a > 0)
y = o(1/m) + o_p(1) ⟹ y = o(1/m) + o_P(1)
\int y^2 \, dy = \int^1_0 P(1-P) dP ⟹ integrate(y^2, y) = integrate(P*(1 - P), P, 0, 1)
\left[a u^2\right]_{u=0}^{b} = \frac{u^2}{2}\big|_a^b - 1 ⟹ bracket(a*u^2, u, 0, b) = bracket(u^2/2, u, a, b) - 1
\left. y + y^2 \right|_{0}^{1} = -e^{-y}\Bigr|_0^\infty ⟹ bracket(y + y^2, y, 0, 1) = -bracket(e^(-y), y, 0, oo)
\frac{d}{dy} y^2 \big|_{y=a} = [y]_0^1 ⟹ subs(diff(y^2, y), y, a) = bracket(y, y, 0, 1)
\binom{m}{2} = {m \choose 2} = \mathrm{B}(a,b) ⟹ binomial(m, 2) = binomial(m, 2) = Beta(a, b)
P(X \in (a, b], Y \in [0, \infty)) = \mathbb{1}_{[0,1)}(y) ⟹ P(a < X <= b and 0 <= Y) = indicator(0 <= y < 1)
x_1 + \dots + x_m = x_1 x_2 \cdots x_{m-1} ⟹ sum(x_i, i, 1, m) = product(x_i, i, 1, m - 1)
1 + 3 + ... + (2m - 1) = 1 + p + ... + p^m ⟹ sum(2*i - 1, i, 1, m) = sum(p^i, i, 0, m)
m(m-1) \cdots 1 = a(a+1) \cdots (a+m-1) ⟹ product(i, i, 1, m) = product(a + i - 1, i, 1, m)
1^2 + ... + 3^2 = x_i x_1 + ... + x_i x_m ⟹ 1^2 + 2^2 + 3^2 = sum(x_i*x_j, j, 1, m)
\sum_{i=1}^m x^2_{i+1} / \sum_{i=1}^m y_i ⟹ sum(x_[i + 1]^2, i, 1, m)/sum(y_i, i, 1, m)
(p | Y) ~ Beta(a, b) ⟹ p | Y ~ Beta(a, b)
\mathop{\mathbb{E}}[X] = \mathbb{C}\mathrm{ov}(X, Y) = \operatorname*{Var}(X) ⟹ E(X) = Cov(X, Y) = Var(X)
f(y) = f'(y) + f^{\prime\prime}(y) ⟹ f(y) = f'(y) + f''(y)
"""

REFUSED = r"""
E(X|Y|a|b) = 1 ⟹ 'given' or an absolute value
E(X | Y | a) = 1 ⟹ 'given' or an absolute value
E(X - mu)^2 = 1 ⟹ (E(a))^n or E((a)^n)
\mathbb{E}(X - a)(Y - b) = 1 ⟹ inside the argument of E or after it
\mathbb{E} X Y = 1 ⟹ inside the argument of E or after it
\mathbb{E}_\mu[X] = 1 ⟹ a subscript on E
\mathrm{Var}_{\mu}(X) = 1 ⟹ a subscript on Var
\left\langle X \right\rangle = 1 ⟹ \langle
P(X) = 1 ⟹ expected an event
P(X, Y > 0) = 1 ⟹ expected an event
P(X > 0 \cup Y > 0) = 1 ⟹ union
E(X | X + Y) = 1 ⟹ must be a variable
E(p | x_1, x_3, ..., x_m) = 1 ⟹ dots may stand
E(p | x_1, ..., y_m) = 1 ⟹ along a sequence
\prod_{i=1}^m x_i / m = 1 ⟹ inside the product or after it
\prod_{i=1}^m x_i e^{-a} = 1 ⟹ inside the product or after it
\sum_{i=1}^m x_i - x_{i+1} = 1 ⟹ inside the sum or after it
\sum_i x_i = 1 ⟹ both limits
x_{(1)} = 1 ⟹ order statistic
x_j = 1 ⟹ unknown name j
m! \sim m^m ⟹ 'grows like'
X ~ N(0, 1) + 1 ⟹ is distributed as
X, Y ~ N(0, 1) ⟹ a joint law
E(X) = mu, X ~ N(mu, 1) ⟹ a condition or a claim
P(X \in \{0, 1\}) = 1 ⟹ cannot read \in
1 + ... + m^2 = 1 ⟹ no plain pattern
1 + 2 + ... + 2^m = 1 ⟹ no plain pattern
x_2 + \dots + x_{2m} = 1 ⟹ no plain pattern
1 + 2 + ... + m - 1 = 1 ⟹ no plain pattern
1 + 2 - ... + m = 1 ⟹ no plain pattern
a + ... + a = m a ⟹ no plain pattern
1 + p + p^2 + ... = 1 ⟹ no plain pattern
[a y]_0^1 = 1 ⟹ values of a or y
1 + y \big|_0^1 = 1 ⟹ this term or the whole sum
"""


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize(("written", "plain"), cases(READ))
def test_is_read_and_printed(written, plain, scope):
    trees = SCOPES[scope].read(written)
    assert "; ".join(map(to_text, trees)) == plain
    for tree in trees:
        assert_reads_back(tree, SCOPES[scope])


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize(("written", "message"), cases(REFUSED))
def test_is_refused(written, message, scope):
    with pytest.raises(FormulaError) as caught:
        SCOPES[scope].read(written)
    assert message in str(caught.value)


def test_an_element_needs_a_bound_or_a_known_index():
    scope = SCOPES["plain"]
    assert scope.sequences == {"x", "y"}
    assert scope.read("x_i")[0] == Symbol("x_i")
    assert scope.read("x_1")[0] == Apply("element", (Number(1),), "x")
    assert scope.read("sum(x_i, i, 1, m)")[0].args[0] == Apply("element", (Symbol("i"),), "x")
    assert scope.with_values({"x_1": scope.values["a"]}).read("x_1")[0] == Symbol("x_1")


def test_declared_names_and_the_models_matrix_keep_their_meaning():
    scope = SCOPES["model"]
    assert to_text(scope.read(r"E[2,2] = E_{0,1}(1+h) = \mathbb{E}[1]")[0]) == "E[2,2] = E_0_1*(1 + h) = E(1)"
    assert scope.read("$a~V(b)$")[0].args[1] == call("V", Symbol("b"))
    hidden = scope.with_values(dict.fromkeys(["E", "P"], scope.values["a"]))
    assert to_text(hidden.read("E(1 + a) = P(1 - b)")[0]) == "E*(1 + a) = P*(1 - b)"


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("a > 0, b > 0 and a < b", "a > 0; b > 0; a < b"),
        (r"x_1, \dots, x_n \mid p \sim Bern(p)", "x_i | p ~ Bern(p)"),
        ("X, Y ~ iid N(0, 1), |a| < 1", "X ~ N(0, 1); Y ~ N(0, 1); abs(a) < 1"),
    ],
)
def test_a_premise_is_a_list_of_clauses(written, plain):
    assert "; ".join(map(to_text, SCOPES["plain"].read_premise(written))) == plain


@pytest.mark.parametrize(
    ("written", "names"),
    [
        ("Z | W ~ Gamma(shape = c, rate = a*W)", ["Z", "W", "c"]),
        (r"zbar = \frac{1}{m} \sum_{j=1}^m Z_j", ["zbar", "Z_i"]),
        (r"Z_1, \dots, Z_n \sim \mathrm{Poisson}(\mu)", ["Z_i"]),
        ("Var(Z) = (", []),
    ],
)
def test_unknown_names_are_listed_in_order(written, names):
    assert SCOPES["plain"].unknown_names(written) == names
