"""Seeded statements about sums, sequences and random variables: true ones, and ones with a slip or too wide a range."""

import re

from statements import Case, _Writer, table

# As in statements.py; and a row's premises follow it, each after " where ".
SUMS = table("""
    sum(k, k, 1, n) = n*(n + 1)/2
    sum(k^2, k, 1, n) = n*(n + 1)*(2*n + 1)/6
    sum(2*k - 1, k, K, n) = n^2 - (K - 1)^2
    sum(y^k, k, 0, n) = (1 - y^(n + 1))/(1 - y)
    sum(y^k, k, K, oo) = y^K/(1 - y)
    sum(k*y^k, k, 0, oo) = y/(1 - y)^2
    sum(exp(-y*k), k, 0, oo) = 1/(1 - exp(-y))
    sum(y^k/factorial(k), k, 0, oo) = exp(y)
    sum(k*y^k/factorial(k), k, 0, oo) = y*exp(y)
    sum(y^k/k, k, 1, oo) = -log(1 - y)
    sum(1/(k*(k + 1)), k, 1, n) = n/(n + 1)
    sum(1/((k + y)*(k + y + 1)), k, 0, oo) = 1/y
    sum(1/((k + y)*(k + y + 1)), k, 0, n) = 1/y - 1/(n + y + 1)
    sum(1/k^2, k, 1, oo) = pi^2/6
    sum(1/k^y, k, 1, oo) @ 1
    sum(binomial(n, k)*y^k, k, 0, n) = (1 + y)^n
    sum(k*binomial(n, k)*y^k*(1 - y)^(n - k), k, 0, n) = n*y
    sum((-1)^k*binomial(n, k), k, 0, n) = 0
    sum(binomial(k + K, k)*y^k, k, 0, oo) = 1/(1 - y)^(K + 1)
    sum(sum(j, j, 1, k), k, 1, n) = n*(n + 1)*(n + 2)/6
    sum(F(k + 1) - F(k), k, 1, n) = F(n + 1) - F(1)
    sum(abs(k - y), k, 1, n) = n*(n + 1)/2 - n*y
    sum(y, k, K, n) = (n - K + 1)*y
    sum(1/k, k, 1, n) @ 1
    product(k, k, 1, n) = factorial(n)
    product(y, k, 1, n) = y^n
    product(1 + 1/k, k, 1, n) = n + 1
    product(y + k, k, 0, n - 1) = gamma(y + n)/gamma(y)
    log(product(y*k, k, 1, n)) = n*log(y) + log(factorial(n))
""")
SEQUENCES = table("""
    sum(y*x_i + C, i, 1, n) = y*sum(x_i, i, 1, n) + n*C
    sum((x_i - y)^2, i, 1, n) = sum(x_i^2, i, 1, n) - 2*y*sum(x_i, i, 1, n) + n*y^2
    sum(x_i - xbar, i, 1, n) = 0 where xbar = sum(x_i, i, 1, n)/n
    sum((x_i - xbar)^2, i, 1, n) = sum(x_i^2, i, 1, n) - n*xbar^2 where xbar = sum(x_i, i, 1, n)/n
    sum(x_i, i, 1, n + 1) = sum(x_i, i, 1, n) + x_{n+1}
    sum(x_i, i, 1, n) = x_1 + sum(x_i, i, 2, n)
    sum(x_{i+1} - x_i, i, 1, n) = x_{n+1} - x_1
    sum(x_i, i, 1, n)^2 = sum(sum(x_i*x_j, j, 1, n), i, 1, n)
    sum(x_i, i, 1, n)^2 @ sum(x_i^2, i, 1, n)
    sum(x_i^K, i, 1, n) @ 0
    sum(x_i, i, 1, n) @ x_1
    sum(abs(x_i), i, 1, n) = abs(sum(x_i, i, 1, n))
    sum(x_i/x_i, i, 1, n) = n
    sum(F(x_i), i, 1, n) = sum(F(x_j), j, 1, n)
    log(product(x_i, i, 1, n)) = sum(log(x_i), i, 1, n)
    product(y*exp(-y*x_i), i, 1, n) = y^n*exp(-y*sum(x_i, i, 1, n))
    product(y^x_i, i, 1, n) = y^sum(x_i, i, 1, n)
    sqrt(product(x_i^2, i, 1, n)) = product(x_i, i, 1, n)
    product(x_i, i, 1, n) @ 0
    diff(sum((x_i - y)^2, i, 1, n), y) = -2*sum(x_i, i, 1, n) + 2*n*y
""")
# A law, and facts about it. In them a and b are positive, u is in (0, 1), and y has any range.
LAWS = table("""
    Bernoulli(u) | E(X^K) = u | Var(X) = u*(1 - u) | E(exp(y*X)) = 1 - u + u*exp(y) | P(X @ y) = u
    Binomial(n, u) | Var(X) = n*u*(1 - u) | P(X = 0) = (1 - u)^n | P(X = K) = binomial(n, K)*u^K*(1 - u)^(n - K)
    Binomial(n, u) | E(1/(X + 1)) = (1 - (1 - u)^(n + 1))/((n + 1)*u) | E(y^X) = (1 - u + u*y)^n
    Poisson(a) | E(X*(X - 1)) = a^2 | E(exp(y*X)) = exp(a*(exp(y) - 1)) | P(X @ 1) = 1 - exp(-a) | E(1/X) @ 0
    Poisson(a) | E(X given X > 0) = a/(1 - exp(-a)) | P(X = y) = exp(-a)*a^y/factorial(y) | E((X - a)^3) = a
    Geometric(u) | Var(X) = (1 - u)/u^2 | E(y^X) = u/(1 - (1 - u)*y) | P(X @ n) = (1 - u)^n
    NegativeBinomial(a, u) | E(X) = a*(1 - u)/u | Var(X) = a*(1 - u)/u^2
    DiscreteUniform(1, n) | Var(X) = (n^2 - 1)/12 | P(X @ K) = K/n
    Normal(y, a^2) | E((X - y)^4) = 3*a^4 | E(exp(X)) = exp(y + a^2/2) | P(X @ C) = Phi((C - y)/a) | E(1/X) = 1/y
    Normal(0, 1) | E(abs(X)) = sqrt(2/pi) | E(exp(y*X^2)) = 1/sqrt(1 - 2*y) | y*X + 1 ~ Normal(1, y^2)
    Normal(0, 1) | P(abs(X) < y) = 2*Phi(y) - 1 | P(X^2 < y^2) = 2*Phi(y) - 1 | X^2 ~ ChiSquare(1)
    Exponential(rate = a) | P(X > y) = exp(-a*y) | E(exp(y*X)) = a/(a - y) | E(X given X > y) = y + 1/a
    Exponential(rate = a) | E(min(X, y)) = (1 - exp(-a*y))/a | y*X ~ Exponential(rate = a/y)
    Gamma(shape = a, rate = b) | Var(X) = a/b^2 | E(1/X) = b/(a - 1) | E(log(X)) = digamma(a) - log(b)
    Gamma(shape = a, rate = b) | E(X^y) = gamma(a + y)/(gamma(a)*b^y) | E(exp(y*X)) = (1 - y/b)^(-a)
    InverseGamma(shape = a + K, scale = b) | E(X) = b/(a + K - 1) | Var(X) = b^2/((a + K - 1)^2*(a + K - 2))
    ChiSquare(n) | Var(X) = 2*n | E(1/X) = 1/(n - 2)
    Beta(a, b) | Var(X) = a*b/((a + b)^2*(a + b + 1)) | E(X/(1 - X)) = a/(b - 1) | 1 - X ~ Beta(b, a)
    Uniform(0, a) | Var(X) = a^2/12 | P(X < y) = y/a | E(X^y) = a^y/(y + 1) | E(abs(X - y)) = a/2 - y
    LogNormal(y, a^2) | E(X^K) = exp(K*y + K^2*a^2/2) | E(log(X)) = y
    StudentT(a + K) | E(X) = 0 | Var(X) = (a + K)/(a + K - 2) | E(X^3) = 0
    Cauchy(y, a) | E(X) = y | P(X @ y) = 1/2 | E(X - X) = 0 | E(X) - E(X) = 0
    Laplace(y, a) | Var(X) = 2*a^2 | E(abs(X - y)) = a | E(exp(X)) = exp(y)/(1 - a^2)
""")
# Premises, and facts that follow.
JOINT_LAWS = table("""
    X ~ Beta(a, b); Y given X ~ Binomial(n, X) | E(Y) = n*a/(a + b) | X given Y ~ Beta(a + Y, b + n - Y)
    X ~ Beta(a, b); Y given X ~ Bernoulli(X) | Var(X given Y) @ Var(X) | E(X given Y = 1) = (a + 1)/(a + b + 1)
    X ~ Gamma(shape = a, rate = b); Y given X ~ Poisson(X) | Var(Y) = a/b + a/b^2 | E(X given Y) = (a + Y)/(b + 1)
    X ~ Gamma(shape = a, rate = b); Y given X ~ Exponential(rate = X) | X given Y ~ Gamma(shape = a + 1, rate = b + Y)
    X ~ Gamma(shape = a, rate = b); Y given X ~ Exponential(rate = X) | E(Y) = b/(a - 1) | E(X*Y) = 1
    X ~ Normal(y, a^2); Y given X ~ Normal(X, 1) | Cov(X, Y) = a^2 | Var(X given Y) = a^2/(a^2 + 1)
    X ~ Poisson(a); Y given X ~ Binomial(X, u) | Var(Y) = a*u | E(X given Y) = Y + a*(1 - u) | Y ~ Poisson(a*u)
    X ~ Uniform(0, 1); Y given X ~ Uniform(0, X) | E(Y) = 1/4 | E(X given Y) = (Y - 1)/log(Y) | E(X given Y) = 1/2
    X ~ Poisson(a); Y ~ Poisson(b) | X + Y ~ Poisson(a + b) | Var(X - Y) = a + b | E(X given X + Y = 1) = a/(a + b)
    X ~ Exponential(rate = a); Y ~ Exponential(rate = b) | P(X < Y) = a/(a + b) | E(X*Y given Y) = Y/a | E(X/Y) = b/a
    x_i ~ Normal(y, a^2) | Var(sum(x_i, i, 1, n)/n) = a^2/n | Cov(x_1, sum(x_i, i, 1, n)) = a^2 | E(x_1*x_n) = y^2
    x_i ~ Poisson(a); xbar = sum(x_i, i, 1, n)/n | E(sum((x_i - xbar)^2, i, 1, n)) = (n - 1)*a | E(xbar^2) = a^2 + a/n
    x_i ~ Bernoulli(u) | E(product(x_i, i, 1, n)) = u^n | Var(sum(i*x_i, i, 1, n)) = n*u*(1 - u)
    X ~ Beta(a, b); x_i given X ~ Bernoulli(X) | E(x_1*x_2) = (a/(a + b))^2 | E(sum(x_i, i, 1, n)) = n*a/(a + b)
    Y ~ NEF(theta_1) | Var(Y) = V(theta_1) | E((Y - theta_1)^3) = V(theta_1)*V'(theta_1)
""")
NO_LAW = table("""
    E(y*X + C*Y) = y*E(X) + C*E(Y)
    Var(X) = E(X^2) - E(X)^2
    Var(y*X + C) = y^2*Var(X)
    Var(X + Y) = Var(X) + Var(Y) + 2*Cov(X, Y)
    Cov(X, Y) = E(X*Y) - E(X)*E(Y)
    E(X*Y) = E(X)*E(Y)
    E(E(X | Y)) = E(X)
    E(E(X | Y) | Z) = E(X | Z)
    E(E(X | Y, Z) | Z) = E(X | Z)
    E(X*E(X | Y)) = E(E(X | Y)^2)
    E(X*F(Y) | Y) = F(Y)*E(X | Y)
    Var(X) = E(Var(X | Y)) + Var(E(X | Y))
    E(F(X)) = F(E(X))
    E(X^2) @ E(X)^2
    Var(X) @ 0
    P(X > y) + P(X <= y) = 1
""")
RANGES = ["real", "positive", "(0, 1)", "(0, 1)", "(-1, 1)", "[0, 1]", "negative", "(1, oo)", "(0, 1/4)"]
COUNTS = ["positive integer"] * 3 + ["integer [0, oo)", "integer [2, oo)"]
SLIPS = [("+", "-"), (" - ", " + "), ("2", "3"), ("1", "2"), ("n", "(n + 1)"), ("a", "b"), ("y", "(-y)")]


def written(writer, kind, fact, premises=(), model="qvf"):
    shielded = re.sub(r"\b[XP]\b", r"\g<0>__", " where ".join([fact, *premises]))  # here they mean themselves
    text, *given = writer.fill(shielded).replace("__", "").split(" where ")
    left, sign, right = text.partition(" ~ ") if "~" in text else re.fullmatch(r"(.*)( [=<>]=? )(.*)", text).groups()
    if writer.random.random() < 0.3:
        old, new = writer.pick(SLIPS)
        right = re.sub(
            rf"(?<![\w{{]){re.escape(old)}(?![\w}}])" if old.isalnum() else re.escape(old), new, right, count=1
        )
    text = left + sign + right
    text = text if "~" in sign else writer.nudged(text, ["1e-6"])
    ranges = {"n": writer.pick(COUNTS), "a": "positive", "b": "positive", "u": "(0, 1)", "y": writer.pick(RANGES)}
    ranges |= {"x_i": writer.pick(RANGES)} if kind == "sequences" else {}
    words = set(re.findall(r"\w+", " ".join([text, *given]))) | {"x_i"}
    symbols = {name: span for name, span in ranges.items() if name in words}
    text, *given = (each.replace(" given ", " | ") for each in (text, *given))
    return Case(kind, text, symbols, model, given=tuple(given))


def with_laws(writer, kind, rows, start=""):
    premises, *facts = writer.pick(rows).split(" | ")
    model = writer.pick(["qvf", "bernoulli", "poisson", "exponential"]) if "NEF" in premises else "qvf"
    return written(writer, kind, writer.pick(facts), (start + premises).split("; "), model)


KINDS = {
    "sums": lambda writer, kind: written(writer, kind, writer.pick(SUMS)),
    "sequences": lambda writer, kind: written(writer, kind, writer.pick(SEQUENCES)),
    "one law": lambda writer, kind: with_laws(writer, kind, LAWS, "X ~ "),
    "joint laws": lambda writer, kind: with_laws(writer, kind, JOINT_LAWS),
    "no law": lambda writer, kind: written(writer, kind, writer.pick(NO_LAW)),
}


def case(seed):
    writer = _Writer(seed)
    kind = [*KINDS, "one law"][seed % (len(KINDS) + 1)]
    return KINDS[kind](writer, kind)
