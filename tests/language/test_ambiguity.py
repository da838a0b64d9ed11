"""Notation with a second meaning is read one way where there is no doubt, and refused where there is."""

import pytest
from deciding import claim_of, context_for, read_as, verdict

from budsym import InputError
from budsym.language.printing.latex import to_latex
from budsym.language.terms import Apply, Number, Symbol, call
from budsym.report.notation import to_display

SYMBOLS = dict.fromkeys(["x", "y", "X", "a", "b", "f", "m", "p", "q", "L"], "real")


def cases(table):
    return [tuple(part.strip().replace("⏎", "\n") for part in row.split("⟹")) for row in table.strip().split("\n")]


READ = r"""
\Gamma(a+b) = \Gamma (a) \Gamma\left(b\right) ⟹ gamma(a + b) = gamma(a)*gamma(b)
\Gamma\{(a+1)/2\} = \Gamma[a/2] ⟹ gamma((a + 1)/2) = gamma(a/2)
\Gamma^2(a) = \Gamma{\left(a \right)} \Gamma\!\Big(a\Big) ⟹ gamma(a)^2 = gamma(a)*gamma(a)
Γ(a) = Gamma(a) ⟹ gamma(a) = gamma(a)
\log\Gamma(a) = \ln \Gamma(a+1) ⟹ log(gamma(a)) = log(gamma(a + 1))
\Gamma \cdot (1+h) = \Gamma_{1,1}(1+h) = \Gamma[1,1] ⟹ Gamma[1,1]*(1 + h) = Gamma[1,1]*(1 + h) = Gamma[1,1]
\Gamma(h) = \Gamma^2 ⟹ gamma(h) = Gamma[1,1]^2
x(1-x) = 2(x) = h(1+h) ⟹ x*(1 - x) = 2*x = h*(1 + h)
a(b x) = (a b)x = a(-b) ⟹ a*(b*x) = (a*b)*x = a*(-b)
x(x) = h(1/h) = (x)(y) ⟹ x*x = h*(1/h) = x*y
h(x/y)^2 = h \cdot (x) ⟹ h*(x/y)^2 = h*x
x^2(1-y) = x^{a}(1-x)^{b} ⟹ x^2*(1 - y) = x^a*(1 - x)^b
\mathrm{e}^{x} = e^{(x)} = 2^{(m)} = x^{(a-1)} ⟹ e^x = e^x = 2^m = x^(a - 1)
x^(2) = x**(2) ⟹ x^2 = x^2
\int_0^1 (2e^x + 1) dx = 2e-1 ⟹ integrate(2*e^x + 1, x, 0, 1) = 2*e - 1
\frac{2e+1}{2} > 1e-3 ⟹ (2*e + 1)/2 > 1e-3
2e+1 = 2e-1 ⟹ 2e1 = 2e-01
exp(-10) < 5e-5 ⟹ exp(-10) < 5e-05
e^(-7) < 1e-3 < 2E-3 ⟹ e^(-7) < 1e-3 < 2E-3
e^{-10} \approx 4.5 \times 10^{-5} ⟹ e^(-10) ~= 4.5e-05
m!=m \cdot (m-1)! ⟹ factorial(m) = m*factorial(m - 1)
$4!=24$ ⟹ factorial(4) = 24
4! = 24 != 25 ⟹ factorial(4) = 24 != 25
exp(x)!=0 ⟹ exp(x) != 0
x^2!=-1 ⟹ x^2 != -1
x≠y ⟹ x != y
\log m! = \log(m!) = (\log m)! ⟹ log(factorial(m)) = log(factorial(m)) = factorial(log(m))
\log(x)^2 = \sin(x+y)^2 ⟹ log(x)^2 = sin(x + y)^2
x + x = 2x \qquad y + y = 2y ⟹ x + x = 2*x; y + y = 2*y
x + x = 2x, \quad x x = x^2. ⟹ x + x = 2*x; x*x = x^2
x + x = 2x \hspace{1cm} (y+y) = 2y ⟹ x + x = 2*x; y + y = 2*y
x + x = 2x \quad \text{and} \quad y + y = 2y ⟹ x + x = 2*x; y + y = 2*y
x + x = 2x \;\;\; y + y = 2y ⟹ x + x = 2*x; y + y = 2*y
x + x &= 2x & y + y &= 2y ⟹ x + x = 2*x; y + y = 2*y
x + x = 2x⏎y + y = 2y ⟹ x + x = 2*x; y + y = 2*y
x + x = 2x      y + y = 2y ⟹ x + x = 2*x; y + y = 2*y
x + x⏎  = 3x⏎  - x = 2x ⟹ x + x = 3*x - x = 2*x
x = 2x \qquad (3) ⟹ x = 2*x
x = 2x, \qquad (3a) ⟹ x = 2*x
x = 2x. \hfill (A.1) ⟹ x = 2*x
x = 2x \eqno(2.1) ⟹ x = 2*x
x = 2x     (12) ⟹ x = 2*x
x &= 2x && (1) \\ &= y \quad (2) ⟹ x = 2*x = y
x &= 2x \\ &\quad + y \\ &\qquad - 1 = a ⟹ x = 2*x + y - 1 = a
x &= 2 \times \\ &\quad (3) ⟹ x = 2*3
x \quad = \quad y \quad + 1 ⟹ x = y + 1
\max(x, \quad y) = 2\hspace{1pt}x = 2\,x\;y ⟹ max(x, y) = 2*x = 2*x*y
1 = \int_0^1 x \; dx = \int_0^1 x \quad dx ⟹ 1 = integrate(x, x, 0, 1) = integrate(x, x, 0, 1)
1 = \int_0^1 \; x \; dx = \sum_{m=1}^{2} \quad m = 3 ⟹ 1 = integrate(x, x, 0, 1) = 1 + 2 = 3
x = \log \; e^x = \frac⏎{x}⏎{1} = x ⟹ x = log(e^x) = x/1 = x
$$ x = \frac{1}{2}⏎(2x) = x $$ ⟹ x = (1/2)*(2*x) = x
\frac{1}{400} = 2.5e-3 ⟹ 1/400 = 2.5e-03
x^2 >= 0; x > 0 ⟹ x^2 >= 0; x > 0
x^2 \ge 0, \quad y^2 \ge 0 ⟹ x^2 >= 0; y^2 >= 0
\rho_1 > 0, \quad \rho_1 < 1 ⟹ rho_1 > 0; rho_1 < 1
\rho_1 = 1 - \rho_0, \quad \rho_0 = 1 - \rho_1 ⟹ rho_1 = 1 - rho_0; rho_0 = 1 - rho_1
\pi~=~3.14 ⟹ pi = 3.14
\pi~\approx~3.14 ⟹ pi ~= 3.14
pi~=3.14 ⟹ pi ~= 3.14
max(1,100) = max(1,2,3) = max(1, 200, 3) ⟹ max(1, 100) = max(1, 2, 3) = max(1, 200, 3)
\lim_{x \to 0^{+}} x = \lim_{x \to 1^-} x ⟹ limit(x, x, 0+) = limit(x, x, 1-)
\lim_{x \to 0+} x = \lim_{x \to -1^{-}} x ⟹ limit(x, x, 0+) = limit(x, x, -1-)
\lim_{x \downarrow 0} x = \lim_{x \uparrow a} x ⟹ limit(x, x, 0+) = limit(x, x, a-)
\lim_{x \searrow 0} x = \lim_{x \nearrow \pi/2} x ⟹ limit(x, x, 0+) = limit(x, x, (pi/2)-)
\lim_{x \uparrow \infty} x = \lim_{x \to 0_+} x ⟹ limit(x, x, oo) = limit(x, x, 0+)
limit(x, x, 0, -1) = limit(x, x, 0^+) = limit(x, x, 0⁻) ⟹ limit(x, x, 0-) = limit(x, x, 0+) = limit(x, x, 0-)
\log_2 8 = \log_{10}(x) = \log_b x ⟹ log(8)/log(2) = log(x)/log(10) = log(x)/log(b)
1/log_10(100) = log_2(x)^2 ⟹ 1/(log(100)/log(10)) = (log(x)/log(2))^2
\frac{d^2}{dx^2} x^3 = \frac{\mathrm{d}^{2} x^3}{\mathrm{d}x^{2}} ⟹ diff(x^3, x, 2) = diff(x^3, x, 2)
\frac{\partial^2}{\partial x \partial y} (x y) = 1 ⟹ diff(diff(x*y, y), x) = 1
\frac{\partial^2 \rho_1}{\partial \theta_1^2} = \frac{d\rho_1}{dh} ⟹ diff(rho_1, theta_1, 2) = diff(rho_1, h)
x \overset{(1)}{=} y \stackrel{\text{(ii)}}{\le} a \overset{\eqref{eq:a}}= b ⟹ x = y <= a = b
\lceil x \rceil = \left\lfloor \frac{x}{2} \right\rfloor ⌊y⌋ ⟹ ceil(x) = floor(x/2)*floor(y)
\sum_{m=1}^{2} m + \sum_{m=1}^{2} m^2 + 1 = 9 ⟹ (1 + 2) + (1^2 + 2^2) + 1 = 9
\sqrt(5) = \text{12} + \mathrm{0.5} ⟹ sqrt(5) = 12 + 0.5
z_{0.975} = z_{1-\alpha/2} = -z_{\alpha/2} ⟹ z(0.975) = z(1 - alpha/2) = -z(alpha/2)
"""

REFUSED = r"""
h(x) = h x ⟹ may be a function of x, or the product
f(2) = 2f ⟹ may be a function
x[1] = x ⟹ may be a function
\sigma_1^2(\theta_1) = 1 ⟹ may be a function
\pi(x) = \pi x ⟹ may be a function
f^{-1}(x) = x/f ⟹ may be a function
f{\left(x \right)} = f x ⟹ may be a function
f(x)^2 = f x^2 ⟹ may be a function
f(-x) = -f x ⟹ may be a function
h(x^2) = h x^2 ⟹ may be a function
L\left(\frac{x}{2}\right) = 1 ⟹ may be a function
2*h(2x) = 1 ⟹ may be a function
E(X + 1) = E X + E ⟹ may be an operator
\Sigma(x - m)^2 = 1 ⟹ may be a function
\mathrm{H}(X^2) = \mathrm{H}(X) X ⟹ may be an operator
\mathcal{L}(x + 1) = 1 ⟹ may be an operator
\operatorname{f}(x + 1) = 1 ⟹ may be an operator
𝔽(X + 1) = 1 ⟹ may be an operator
\mathcal{X} = X ⟹ two fonts
x^{(2)} = x^2 ⟹ may be a power, or mark a derivative
x^{(m)}_1 = 1 ⟹ may be a power
x^{\left[2\right]} = x^2 ⟹ may be a power
\log^{(2)} x = 1 ⟹ may be a power
(e-1)^2=e^2-2e+1 ⟹ 2*10^(+1) or 2*e + 1
integrate(2*exp(x), x, 0, 1) = 2e-2 ⟹ or 2*e - 2
\frac{1}{200} = 5e-3 ⟹ or 5*e - 3
4!=25 ⟹ factorial or 'not equal'
(m+1)!= m ⟹ factorial or 'not equal'
\rho_1 != 0 ⟹ factorial or 'not equal'
\log(3)! = \log 6 ⟹ log(n!) or (log(n))!
\ln (m-1)! = 1 ⟹ log(n!)
2^m! = 1 ⟹ x^(n!) or (x^n)!
\frac{1}{2^m!} = 1 ⟹ x^(n!) or (x^n)!
\log(1+x)^m = m \log(1+x) ⟹ \log((a+b)^n)
\ln\left(\frac{a}{b}\right)^2 = 1 ⟹ \log((a+b)^n)
\log (1-p)(1-q) = 1 ⟹ may take in this bracket too
EX^2 = \pi ⟹ may be an operator
\{x\} = x - \lfloor x \rfloor ⟹ a fractional part
{a/b}^2 = \pi ⟹ braces don't print
\sum_{m=1}^{2} m + m^2 = 8 ⟹ inside the sum or after it
\sum_{a=0}^{1} \rho_a - \sigma_a = 1 ⟹ inside the sum or after it
\frac{\partial f}{\partial x} = 0 ⟹ a function of x or a constant
e^-2x = \pi ⟹ add brackets
\sqrt{x^2} = x \quad x > 0 ⟹ conditions go in the symbol's range
\sqrt{x^2} = x, \quad x \ge 0. ⟹ conditions go
\sqrt{x^2} = x; \quad x \ge 0. ⟹ conditions go
sqrt(x^2) = x, x > 0 ⟹ conditions go
sqrt(x^2) = x for x > 0 ⟹ conditions go
\sqrt{x^2} = x \text{ for } x > 0 ⟹ conditions go
\sqrt{x^2} = x \quad \mbox{if } x > 0 ⟹ conditions go
\sqrt{x^2} = x \quad (x > 0) ⟹ conditions go
\sqrt{x^2} = x \quad \forall x ⟹ conditions go
\sqrt{x^2} = x, \; x \in (0, 1) ⟹ conditions go
\sqrt{x^2} &= x && 0 < x < 1 ⟹ conditions go
\sqrt{x^2} = x, \\ x > 0 ⟹ conditions go
$\sqrt{x^2} = x$, $x > 0$ ⟹ conditions go
x > 0, \quad \sqrt{x^2} = x ⟹ conditions go
\sqrt{x y} = \sqrt{x}\sqrt{y}, \quad x, y > 0 ⟹ conditions go
x^2 < 1 \qquad |x| < 1 ⟹ conditions go
p q = p - p^2, \quad q = 1 - p ⟹ conditions go
p q = p - p^2 \quad p + q = 1 ⟹ conditions go
\rho_1 = 1/2, \quad \sigma_0 = \sigma_1 ⟹ conditions go
\rho_1 > 1/2 \quad \sigma_1 > \sigma_0 ⟹ conditions go
\rho_1 = 1/2 \quad h = 1 ⟹ conditions go
1/t = O(1/t), \quad t \to \infty ⟹ conditions go
x > 0 \to x^3 > 0 ⟹ 'implies'
\sqrt{x^2} = x \; x > 0 ⟹ something new may start
\sqrt{x^2} = x \ 0 < x ⟹ something new may start
\frac{x}{1} = x⏎\frac{y}{1} = y ⟹ something new may start
x = x \quad -y = -y ⟹ something new may start
x = x⏎-y = -y ⟹ something new may start
x = x \\ -y = -y ⟹ may continue the one above
x = 2 \quad y ⟹ something new may start
[x \quad y] = x y ⟹ something new may start
\frac{x}{1} = 2x + 1 (3) ⟹ the equation's number
1 = 0.999... ⟹ dots may stand
1 = 0.999… ⟹ dots may stand
1 = 0.999\ldots ⟹ dots may stand
\pi ~= 3.14 ⟹ a space and =, or ≈
x ~ y = x*y ⟹ is distributed as
x = 1 +- 2 ⟹ may be ±
\max(1,000, 2) = 1000 ⟹ one number or two
max(1,500, 2) = 1500 ⟹ one number or two
min(0,5, 1) = 0 ⟹ one number or two
max(2,000) = 2 ⟹ one number or two
\frac{1}{2}.3 = 1.5 ⟹ number right after
x \overset{d}{=} -x ⟹ change its meaning
x \stackrel{x=0}{=} 0 ⟹ change its meaning
\frac{dy}{dx} = 0 ⟹ a function of x or a constant
\frac{d^2}{dx} x = 0 ⟹ orders above and below
\int_0^1 x \, df(x) = 1 ⟹ the differential
\int_0^1 x \, dx^2 = 1 ⟹ the differential
\lim_{x \downarrow 0^-} x = 0 ⟹ opposite sides
max(x, 0+) = 1 ⟹ expected )
z_{0.025} \approx 1.96 ⟹ below it, or above it
\Phi(z_{\alpha/2}) = 1 - \alpha/2 ⟹ below it, or above it
"""


@pytest.mark.parametrize(("written", "plain"), cases(READ))
def test_is_read(written, plain):
    assert read_as(written, symbols=SYMBOLS) == plain
    assert read_as(plain, symbols=SYMBOLS) == plain


@pytest.mark.parametrize(("written", "message"), cases(REFUSED))
def test_is_refused(written, message):
    with pytest.raises(InputError) as caught:
        read_as(written, symbols=SYMBOLS)
    assert message in str(caught.value).split("\n")[0]


def test_a_declared_d_makes_a_derivative_doubtful():
    symbols = {"d": "real", "x": "real"}
    assert read_as(r"\frac{\mathrm{d}}{\mathrm{d}x} x = \frac{d}{2}", symbols=symbols) == "diff(x, x) = d/2"
    with pytest.raises(InputError, match="a derivative or a fraction"):
        read_as(r"\frac{d}{dx} x = 1", symbols=symbols)


@pytest.mark.parametrize("symbols", [{}, {"gamma": "real"}])
def test_eulers_gamma_is_decided_whatever_else_is_called_gamma(symbols):
    assert verdict(r"\Gamma(5) = 4!", symbols=symbols) == "proved"
    assert verdict(read_as(r"\Gamma(2) = 2\Gamma(1)", symbols=symbols), symbols=symbols) == "refuted"
    assert to_latex(call("gamma", Symbol("x"))) == r"\Gamma(x)"


def test_the_side_of_a_limit_is_its_fourth_argument():
    claim = claim_of(r"\lim_{x \to 0^+} x = \lim_{x \uparrow 0} x", symbols=SYMBOLS)
    above, below = context_for(claim).scope.read(claim.statement)[0].args
    assert (above.args[3], below.args[3]) == (Number(1), Apply("neg", (Number(1),)))
    assert to_display(below) == r"\lim_{x \to 0^{-}} x"
