"""Seeded statements from the whole grammar. Many are true, or true but for a range, a point or a tiny change.

Nothing here knows which: the truth comes from the audit.
"""

import random
import re
from dataclasses import dataclass, replace
from fractions import Fraction

from auditing import value
from spelling import latex_of

from budsym.algebra.functions import BY_NAME

RANGES = [
    *("real", "real", "positive", "positive", "negative", "nonnegative"),
    *("(0, 1)", "[0, 1]", "(0, 1]", "[-1, 1]", "(1, oo)", "[1, 2]", "(-2, 0]", "(1/2, 3)", "[0, pi]", "(-pi/2, pi/2)"),
]
WHOLE = ["integer", "positive integer", "integer [0, 6]", "integer [-3, 3]", "integer (0, 2)", "integer (1/2, oo)"]
WHOLE += ["{0, 1}", "{-1, 1}", "{1, 3, 5}", "{0, 2, 4}", "{-2, 1/2, 3}"]
DEPENDENT = [
    "(x, oo)",
    "[x, oo)",
    "(-oo, x]",
    "[x, 4]",
    "(x - 1, x + 1)",
    "[x, x + 2]",
    "(x^2, oo)",
    "(-abs(x) - 1, x]",
]
DEPENDENT += ["(sin(x), oo)", "(0, 1 + x^2)", "[exp(x), oo)"]
FUNCTIONS = sorted(name for name, function in BY_NAME.items() if function.arguments == 1)


def table(text):
    return [line.strip() for line in text.strip().splitlines()]


# In a template, A and B stand for expressions of any sign, P for a positive one, X for a plain one in x alone,
# C for a constant, K for a small whole number, R for an exponent, F for a function, and @ for an inequality sign.
ALGEBRA = table("""
    (A + B)^2 = A^2 + 2*A*B + B^2
    A^3 - B^3 = (A - B)*(A^2 + A*B + B^2)
    sqrt(A*B) = sqrt(A)*sqrt(B)
    sqrt(A^2*P) = A*sqrt(P)
    sqrt(A)^2 = A
    (A^2)^R = abs(A)^(2*R)
    (A^K)^(1/K) = A
    (A^R)^2 = A^(2*R)
    (A*B)^R = A^R*B^R
    P^(A + B) = P^A*P^B
    A^y*A = A^(y + 1)
    log(A*B) = log(A) + log(B)
    log(A^2) = 2*log(A)
    log(P^A) = A*log(P)
    exp(log(A)) = A
    (A - P)/(sqrt(A) + sqrt(P)) = sqrt(A) - sqrt(P)
    det([[A, B], [C, P]]) = A*P - B*C
    [[A, 1], [0, B]]*[1, C]' = [A + C, B*C]'
    [[A, 1], [0, P]]^(-1) = [[1/A, -1/(A*P)], [0, 1/P]]
""")
SPECIAL_FUNCTIONS = table("""
    sin(A)^2 + cos(A)^2 = 1
    sin(A + B) = sin(A)*cos(B) + cos(A)*sin(B)
    sqrt(1 - cos(A)^2) = sin(A)
    tan(A)*cot(A) = 1
    atan(tan(A)) = A
    tan(atan(A)) = A
    atan(A) + atan(1/A) = pi/2
    cosh(A)^2 - sinh(A)^2 = 1
    tanh(A) = (exp(2*A) - 1)/(exp(2*A) + 1)
    erf(A) + erfc(A) = 1
    Phi(A) = (1 + erf(A/sqrt(2)))/2
    Phi(z(A)) = A
    Phi_inv(1 - A) = -z(A)
    gamma(A + 1) = A*gamma(A)
    gamma(A)*gamma(1 - A) = pi/sin(pi*A)
    factorial(A) = gamma(A + 1)
    loggamma(A + 1) = loggamma(A) + ln(A)
    polygamma(0, A + 1) = polygamma(0, A) + 1/A
    polygamma(1, P) = polygamma(1, P + 1) + 1/P^2
    F(-A) = -F(A)
    F(-A) = F(A)
    F(abs(A)) = abs(F(A))
    F(A + B) = F(B + A)
    F(A + 2*pi) = F(A)
""")
INEQUALITIES = table("""
    A^2 + B^2 @ 2*A*B
    A^2 @ 0
    A @ C
    A @ B
    A*P @ 0
    x^2 @ x
    x*(1 - x) @ 1/4
    x + 1/x @ 2
    exp(A) @ 1 + A
    log(A) @ A - 1
    (A + B)/2 @ sqrt(A*B)
    x^R @ x
    P^x @ 1
    F(X) @ 0
    F(X) @ 1
    F(x) @ F(x + 1)
    F(A)^2 + P @ 0
    A != B
    F(X) != 0
""")
BETWEEN_SYMBOLS = table("""
    y @ x
    y @ C
    y - x @ C
    y^2 @ x^2
    x*y @ 0
    y*P @ 0
    F(y) @ F(x)
    abs(y - x) = y - x
    max(x, y) = y
    sqrt((y - x)^2) = y - x
    sqrt(y - x)^2 = y - x
    log(y - x) + log(P) = log((y - x)*P)
    y != x
""")
WHOLE_NUMBERS = table("""
    x^2 @ x
    x @ C
    x^2 = x
    x^3 = x
    x*(x - 1)*(x - 2) @ 0
    2*x != 1
    (-1)^(2*x) = 1
    (-1)^x = cos(pi*x)
    (-1)^x*(-1)^x = 1
    sin(pi*x) = 0
    floor(x) = x
    ceil(x/2) + floor(x/2) = x
    factorial(x + 1) = (x + 1)*factorial(x)
    2^x @ x + 1
    y^x*y = y^(x + 1)
    (y^2)^x = y^(2*x)
    abs(y)^x = abs(y^x)
    0^x = 0
    y^x @ 0
""")
KINKS = table("""
    abs(A) = A
    abs(A*B) = abs(A)*B
    abs(A + B) @ abs(A) + abs(B)
    abs(x - C) = x - C
    max(A, B) = (A + B + abs(A - B))/2
    max(A, B) + min(A, B) = A + B
    max(A, C) = A
    min(A, B)*x = min(A*x, B*x)
    min(A, B, C) @ A
    sign(A)*A = abs(A)
    sign(A)^2 = 1
    floor(A + 1) = floor(A) + 1
    floor(A) @ A
    ceil(A) = floor(A) + 1
    floor(x) = 0
""")
POLES = table("""
    A/A = 1
    1/A + 1/B = (A + B)/(A*B)
    (x^2 - C^2)/(x - C) = x + C
    1/(1/A) = A
    1/A @ 0
    1/A^2 @ 0
    1/(x - C) @ 1/(x - C + 1)
    A/abs(A) = 1
    A^0 = 1
    A^(-K)*A^K = 1
    tan(A)*cos(A) = sin(A)
    1/sqrt(A) = sqrt(1/A)
    A/(x - x) = 1
""")
# Functions of U, and their derivatives.
SLOPES = [
    row.split(" | ")
    for row in table("""
    U^3 | 3*U^2
    U^R | R*U^(R - 1)
    1/U | -1/U^2
    sqrt(U) | 1/(2*sqrt(U))
    log(U) | 1/U
    log(abs(U)) | 1/U
    U*log(U) - U | log(U)
    exp(U) | exp(U)
    -exp(-U)*(U + 1) | U*exp(-U)
    sin(U) | cos(U)
    tan(U) | 1/cos(U)^2
    atan(U) | 1/(1 + U^2)
    atan(1/U) | -1/(1 + U^2)
    log(1 + U^2) | 2*U/(1 + U^2)
    tanh(U) | 1/cosh(U)^2
    erf(U) | 2*exp(-U^2)/sqrt(pi)
    Phi(U) | exp(-U^2/2)/sqrt(2*pi)
    abs(U) | U/abs(U)
    abs(U) | sign(U)
    U*abs(U) | 2*abs(U)
    U^2/2 | sqrt(U^2)
    U^2/2 | sqrt(U)^2
    max(U, 0)^2 | 2*max(U, 0)
    max(U, 0) | (1 + sign(U))/2
    floor(U) | 0*U
    loggamma(U) | polygamma(0, U)
""")
]
STANDARD_INTEGRALS = table("""
    integrate(exp(-y*s), s, 0, oo) = 1/y
    integrate(s^K*exp(-y*s), s, 0, oo) = factorial(K)/y^(K + 1)
    integrate(s^(y - 1)*exp(-s), s, 0, oo) = gamma(y)
    integrate(s^y, s, 0, 1) = 1/(y + 1)
    integrate(s^(-y), s, 1, oo) = 1/(y - 1)
    integrate(s^(y - 1)*(1 - s)^K, s, 0, 1) = gamma(y)*factorial(K)/gamma(y + K + 1)
    integrate(exp(-y*s^2), s, -oo, oo) = sqrt(pi/y)
    integrate(s*exp(-(s - y)^2/2), s, -oo, oo) = y*sqrt(2*pi)
    integrate(1/(s^2 + y^2), s, 0, oo) = pi/(2*y)
    integrate(1/(s - y), s, 0, 1) = log(1 - 1/y)
    integrate(abs(s - y), s, 0, 1) = y^2 - y + 1/2
    integrate(s/(1 + s^2), s, -oo, oo) = 0
""")
SUBSTITUTIONS = table("""
    subs(x^2 + F(x), x, B) = B^2 + F(B)
    subs(x/x, x, C) = 1
    subs(sqrt(x^2), x, B) = B
    subs(abs(x), x, y - 1) = y - 1
    subs(x - 2*y, x, y, y, x) = y - 2*x
    subs(subs(x - 2*y, x, y), y, x) = -x
    subs((x^2 - 1)/(x - 1), x, C) = C + 1
    subs(diff(abs(x - C), x), x, C) = 0
    subs(diff(x^2*y, x), y, x) = 2*x^2
    diff(subs(x*y, y, x), x) = 2*x
    subs(x^y, x, 0) = 0
    subs(log(x^2), x, B) = 2*log(B)
""")
LIMITS_WITH_A_PARAMETER = table("""
    limit(sin(y*x)/x, x, 0) = y
    limit(x^y, x, 0) = 0
    limit(x^y, x, oo) = oo
    limit(y^x, x, 0) = 1
    limit(y^x, x, oo) = 0
    limit(exp(-y*x), x, oo) = 0
    limit((1 + y/x)^x, x, oo) = exp(y)
    limit(x/(x + y), x, 0) = 0
    limit(y*x/(1 + y*x), x, oo) = 1
    limit(y*x, x, oo) = oo
    limit(atan(y*x), x, oo) = pi/2
    limit(Phi(y*x), x, oo) = 1
    limit((x^2 - y^2)/(x - y), x, y) = 2*y
    limit(abs(x - y)/(x - y), x, C) = 1
    limit((F(y + x) - F(y))/x, x, 0) = diff(F(y), y)
    limit(F(x), x, y) = F(y)
    limit(x*tan(pi*y + x), x, 0) = 0
    limit(1/(1 + y*x*sin(x)^2), x, oo) = 0
""")
LIMIT_BODIES = table("""
    F(X)
    F(X)/x
    x*F(1/x)
    F(1/x)
    F(X)/X
    (F(X) - X)/x^K
    F(x)/F(2*x)
    F(x + 1) - F(x)
    X/(x^K + C)
    x^R*log(x)
    X*exp(-x)
    abs(X)/X
    sqrt(x^2 + X) - x
    (1 + X)^(1/x)
    diff(abs(X), x)
    max(X, x^2)/x
""")
# A function of a small U, and the terms of its series.
SERIES = [
    row.split(" | ")
    for row in table("""
    exp(U) | 1 | U | U^2/2
    log(1 + U) | 0 | U | -U^2/2
    (1 + U)^R | 1 | R*U | R*(R - 1)*U^2/2
    1/(1 - U) | 1 | U | U^2
    cos(U) | 1 | 0 | -U^2/2
    abs(U) | 0 | U | 0
    max(U, U^2) | 0 | U | 0
    sqrt(y^2 + U) | y | U/(2*y) | -U^2/(8*y^3)
    1/(y + U) | 1/y | -U/y^2 | U^2/y^3
    Phi(U) | 1/2 | U/sqrt(2*pi) | 0
    F(y + U) | F(y) | U*diff(F(y), y) | 0
    F(U) | 0 | U | 0
    F(1 - U) | F(1) | 0 | 0
""")
]
ORDERS = table("""
    O(1/t^K) = O(1/t^2)
    O(1/t) + y/t^K = O(1/t^2)
    O(1/t) - O(1/t) = O(1/t^K)
    y*O(1/t) = 0
    t*O(1/t^K) = O(1/t)
    (y + O(1/t))^2 = y^2 + O(1/t^K)
    1/(y + O(1/t)) = 1/y + O(1/t)
    1/(1 + O(t/t^K)) = O(1)
    F(y + O(1/t)) = F(y) + O(1/t)
    F(O(1/t^K)) = O(1/t)
    F(O(1)) = O(1)
    y/t = O(1/t)*O(1/t^K)
    y/t = x*O(1/t)
    y = O(1)^2
    (t + y)/(t + x) = 1 + O_P(1/t^K)
    t + y = t*(1 + O(1/t^K))
    t^y = O(t^K)
    F(t) = O(t^K)
    F(t)/t = O(1/t)
    log(t)/t^K = O(1/t)
""")
PIECEWISE = table("""
    cases(A, A @ B, B) = max(A, B)
    cases(A, A @ 0, -A) = abs(A)
    cases(A, A > 0, -A, A < 0) = abs(A)
    exp(cases(log(A), A @ 0, 0)) = cases(A, A > 0, 1)
    A*cases(1/A, x != 0, 0) = indicator(x != 0)
    indicator(A @ C) + indicator(A < C) = 1
    indicator(x > C)*indicator(x > y) = indicator(x @ max(C, y))
    integrate(indicator(s @ y), s, 0, 1) = max(0, min(1, 1 - y))
    integrate(cases(s^K, s @ 0, 0), s, -1, 1) = 1/(K + 1)
    limit(cases(F(x), x @ C, F(C)), x, C) = F(C)
    diff(cases((x - C)^K, x @ C, 0), x) = cases(K*(x - C)^K/(x - C), x > C, 0)
""")
LITTLE_ORDERS = table("""
    y/t^K = o(1/t)
    o(1/t^K) = O(1/t^2)
    O(1/t^K) = o(1/t^2)
    o(1/t)*O(1/t^K) = o(1/t^3)
    F(y + o(1/t)) = F(y) + o(1)
    F(1/t) = 1/t + o(1/t^K)
    (t + y)/(t + x) = 1 + o(1/t^K)
    t^y = o(t^K)
    t + y*log(t) = t*(1 + o(1))
""")
UP_TO_A_CONSTANT = table("""
    integrate(x^R, x) = x^(R + 1)/(R + 1) + c
    integrate(1/(x - C), x) = log(abs(x - C))
    integrate(x*exp(y*x), x) = x*exp(y*x)/y - integrate(exp(y*x), x)/y
    integrate(abs(x), x) = x^2/2 + c
    integrate(F(x), x) = x*F(x) - integrate(x*diff(F(x), x), x)
    bracket(s^y, s, 0, 1) = 1
    bracket(-exp(-y*s), s, 0, oo) = 1
    bracket(F(s), s, C, y) = F(y) - F(C)
    bracket(s^K*log(s), s, 0, y) = y^K*log(y)
    P*F(x) ∝ F(x)
    (C*x)^R ∝ x^R
    abs(X) ∝ X
    exp(-(x - y)^2) ∝ exp(K*x*y - x^2)
    x*indicator(x @ C) ∝ x
""")
MODEL = table("""
    rho_0 + rho_1 = 1
    rho_1 @ 1/2
    rho_1/rho_0 = (sigma_1/sigma_0)^(2*h/(2*h + 1))
    sigma_1^2 = V(theta_1)
    sigma_1 = theta_1
    sigma_1^2 @ C
    D_1 = V'(theta_1)
    D_1 @ 0
    diff(sigma_1^2, theta_1) = D_1
    diff(rho_1, h) = 2*rho_0*rho_1*log(sigma_1/sigma_0)/(2*h + 1)^2
    diff(rho_0, rho_1) = -1
    subs(rho_1, theta_1, theta_0) = 1/2
    limit(rho_1, h, 0) = 1/2
    limit(rho_1, h, oo) = sigma_1/(sigma_0 + sigma_1)
    var_allocation @ rho_0*rho_1/(1 + 4*h)
    var_randomization = Gamma[1,1]/(1 + 4*h)
    Sigma[2,2] = eta_1
    b'''(psi_1) = diff(sigma_1^2, theta_1)*b''(psi_1)
    det(J) = 1 + 2*h
    Y_next^2 @ Y_next
    A_next^K = A_next
    p_t_1/p_t_0 = (Delta_t_1/Delta_t_0)^h
    sigma_t_1^2 = V(ytilde_t_1) + O(1/t^K)
    phat_next_1 = phat_t_1 + (A_next - phat_t_1)/t + O(1/t^K)
""")
MODEL_RANGES = [{}, {}, {}, {"h": "[1, 2]"}, {"theta_1": "[1/10, 1/2]"}]
# Each is small, or is zero on much of a domain.
NUDGES = ["1e-9", "1e-40", "1e-25*x", "(abs(x) - x)", "(max(x, 10^4) - 10^4)", "(abs(x - 1e-9) - x + 1e-9)"]


@dataclass(frozen=True)
class Case:
    kind: str
    text: str
    symbols: dict
    model: str = "qvf"
    latex: str = ""  # if there is one, the prover reads it in place of the text
    given: tuple = ()

    def __str__(self):
        model = f", {self.model}" if self.kind == "model" or self.model != "qvf" else ""
        model += f", given {'; '.join(self.given)}" if self.given else ""
        return f"{self.latex + '   meaning   ' if self.latex else ''}{self.text}   {self.symbols}{model}"


class _Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice

    def real(self):
        simple = ["x", "x", "y", "-x", "x + y", "x - y", "x*y", "x - C", "C*x", "1 - x", "x^2 - 1", "x/y", "F(x)"]
        return self.fill(self.pick(simple))

    def fill(self, template):
        makers = {
            "A": self.real,
            "B": self.real,
            "P": lambda: self.pick(["2", "1/3", "1 + x^2", "exp(y)", "1 + abs(y)", "2 + sin(x)"]),
            "X": lambda: self.pick(["x", "x", "2*x", "-x", "x^2", "x - 1", "1 - x", "x + x^2", "pi*x"]),
            "C": lambda: self.pick(["0", "1", "1", "2", "-1", "1/2", "-3/2", "0.3"]),
            "K": lambda: self.pick("1223"),
            "R": lambda: self.pick(["1/2", "3/2", "-1/2", "1/3", "1/4", "2", "-1", "y"]),
            "F": lambda: self.pick(FUNCTIONS),
        }
        chosen = {}

        def filled(match):
            if match[0] not in chosen:
                chosen[match[0]] = makers[match[0]]()
            text = chosen[match[0]]
            return text if text.isidentifier() or text.isdigit() else f"({text})"

        return re.sub(r"\b[ABPXCKRF]\b", filled, template).replace("@", self.pick([">=", ">=", ">", ">", "<=", "<"]))

    def nudged(self, text, nudges=NUDGES):
        if "[" in text.replace("[1,1]", "") or text.endswith("oo") or self.random.random() < 0.8:
            return text
        return f"{text} {self.pick('+-')} {self.pick(nudges)}"

    def ranges(self, x=RANGES, y=RANGES):
        return {"x": self.pick(x), "y": self.pick(y)}

    def plain(self, templates, **ranges):
        return self.nudged(self.fill(self.pick(templates))), self.ranges(**ranges)

    def derivative(self):
        function, slope = self.pick(SLOPES)
        inner, rate = self.pick([("x", "1"), ("(x - C)", "1"), ("(x*y)", "y"), ("(x^2)", "2*x"), ("sin(x)", "cos(x)")])
        left, right = f"diff({function}, x)".replace("U", inner), f"({slope})*{rate}".replace("U", inner)
        forms = [f"{left} = {right}"] * 3 + [f"{left} @ 0", f"subs({left}, x, C) = subs({right}, x, C)"]
        forms += [f"{left[:-1]}, 2) = diff({right}, x)"]
        return self.nudged(self.fill(self.pick(forms))), self.ranges()

    def integral(self):
        if self.random.random() < 0.3:
            return self.nudged(self.fill(self.pick(STANDARD_INTEGRALS)), ["1e-6"]), {"y": self.pick(RANGES)}
        function, slope = self.pick(SLOPES[:-1])  # the last is slow to evaluate
        low, high = self.random.sample(["0", "1", "2", "-1", "-2", "1/2", "3", "y"], 2)
        variable = self.pick("sx")
        ends = " - ".join(f"({function.replace('U', f'({end})')})" for end in (high, low))
        text = f"integrate({slope.replace('U', variable)}, {variable}, {low}, {high}) = {ends}"
        return self.nudged(self.fill(text), ["1e-6"]), self.ranges()

    def limit(self):
        symbols = self.ranges(x=["real", "real", "real", "positive", "positive", "(0, 1)", "positive integer"])
        if self.random.random() < 0.4:
            return self.nudged(self.fill(self.pick(LIMITS_WITH_A_PARAMETER)), ["1e-9"]), symbols
        point = self.pick(["0", "0", "0", "oo", "oo", "1", "-oo", "0, 1", "0, -1", "1, -1"])
        left = self.fill(f"limit({self.pick(LIMIT_BODIES)}, x, {point})").replace("^y", "^2")
        found = value(left, symbols)
        if isinstance(found, Fraction):
            right = found.limit_denominator(1000)
        else:
            right = self.pick(["0", "1", "oo"]) if found is None else "oo" if found > 0 else "-oo"
        return self.nudged(f"{left} = {right}", ["1e-9"]), symbols

    def order(self):
        symbols = self.ranges() | {"t": self.pick(["positive integer", "positive"])}
        if self.random.random() < 0.5:
            return self.fill(self.pick(ORDERS)), symbols
        function, *terms = self.pick(SERIES)
        count = self.pick([1, 2, 3])
        text = (
            f"{function} = {' + '.join(f'({term})' for term in terms[:count])} + O(1/t^{count + self.pick([0, 0, 1])})"
        )
        return self.fill(
            text.replace("U", self.pick(["(1/t)", "(x/t)", "(1/(t + x))", "(x/t^2)", "(1/sqrt(t))"]))
        ), symbols

    def little_order(self):
        return self.fill(self.pick(LITTLE_ORDERS)), self.ranges() | {"t": self.pick(["positive integer", "positive"])}

    def digits(self):
        left = self.fill(self.pick(["F(C)", "F(C + 1/7)", "F(K)/K", "P^C"]))
        left = re.sub(r"\b[xy]\b", "2", left)
        found = value(left, {}) or 0
        places = self.pick([1, 3, 6])
        return f"{left} ~= {found + self.pick([0, 0, 0.4, -0.6]) * 10**-places:.{places}f}", {}

    def model(self):
        text = self.nudged(self.fill(self.pick(MODEL)), ["1e-30", "1e-9*h"])
        return text, self.pick(MODEL_RANGES), self.pick(["bernoulli", "poisson", "exponential", "qvf"])


# Each kind, how often it is drawn, and how it is written.
KINDS = {
    "algebra": (12, lambda writer: writer.plain(ALGEBRA)),
    "functions": (10, lambda writer: writer.plain(SPECIAL_FUNCTIONS)),
    "inequalities": (12, lambda writer: writer.plain(INEQUALITIES)),
    "dependent ranges": (7, lambda writer: writer.plain(BETWEEN_SYMBOLS, y=DEPENDENT)),
    "whole numbers": (7, lambda writer: writer.plain(WHOLE_NUMBERS, x=WHOLE)),
    "kinks": (7, lambda writer: writer.plain(KINKS)),
    "poles": (6, lambda writer: writer.plain(POLES)),
    "subs": (4, lambda writer: writer.plain(SUBSTITUTIONS)),
    "derivatives": (6, _Writer.derivative),
    "limits": (8, _Writer.limit),
    "integrals": (4, _Writer.integral),
    "orders": (7, _Writer.order),
    "little orders": (3, _Writer.little_order),
    "piecewise": (4, lambda writer: writer.plain(PIECEWISE)),
    "up to a constant": (4, lambda writer: (writer.fill(writer.pick(UP_TO_A_CONSTANT)), writer.ranges())),
    "digits": (2, _Writer.digits),
    "model": (3, _Writer.model),
}
_LATEX_SHARE = 0.08


def case(seed):
    writer = _Writer(seed)
    (kind,) = writer.random.choices(list(KINDS), [weight for weight, _ in KINDS.values()])
    written = Case(kind, *KINDS[kind][1](writer))
    latex = kind != "model" and writer.random.random() < _LATEX_SHARE and latex_of(written, writer.pick)
    return replace(written, kind="LaTeX", latex=latex) if latex else written
