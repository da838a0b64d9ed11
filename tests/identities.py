"""Seeded statements whose truth is known by construction: true by rewriting, false by a tiny or local change."""

import random

# In these, A and B stand for real expressions, and P and R for positive ones.
REWRITES = [
    ("(A + B)^2", "A^2 + 2*A*B + B^2"),
    ("(A - B)*(A + B)", "A^2 - B^2"),
    ("A^3 - B^3", "(A - B)*(A^2 + A*B + B^2)"),
    ("A/P + B/R", "(A*R + B*P)/(P*R)"),
    ("1/(P*(P + R))", "(1/P - 1/(P + R))/R"),
    ("sqrt(P*R)", "sqrt(P)*sqrt(R)"),
    ("sqrt(P^2*R)", "P*sqrt(R)"),
    ("sqrt(A^2)", "abs(A)"),
    ("abs(A*P)", "abs(A)*P"),
    ("(P - R)/(sqrt(P) + sqrt(R))", "sqrt(P) - sqrt(R)"),
    ("log(P/R)", "log(P) - log(R)"),
    ("log(P^h)", "h*log(P)"),
    ("(P*R)^h", "P^h*R^h"),
    ("(P^(2*h))^(1/(2*h + 1))", "P/P^(1/(2*h + 1))"),
    ("P^h/(P^h + R^h)", "1/(1 + (R/P)^h)"),
    ("exp(h*log(P))", "P^h"),
    ("max(A, B)", "(A + B + abs(A - B))/2"),
]
# Each of these is not zero, at least somewhere on the domain.
CHANGES = [
    "1e-40*P",
    "1e-40",
    "P*(sqrt(x^2) - x)",
    "(abs(u - 1e-9) - u + 1e-9)",
    "(abs(1 - u - 1e-12) - 1 + u + 1e-12)",
    "(max(p, 10^8) - 10^8)",
    "(sqrt((p - 1e-15)^2) - p + 1e-15)",
    "1e-25*(sqrt(P^2 + R^2) - P - R)",
    "((y^2)^(3/2) - y^3)",
]
# Each is one-to-one in X.
CONTEXTS = ["X", "X + A", "X*P", "X/P", "A - X", "(X + A)/P"]


def _positive(choose, depth):
    if depth == 0:
        return choose.choice(["p", "q", "u", "h", "1 - u", "2", "3/7", "1 + x^2"])
    return _filled(choose.choice(["P + R", "P*R", "P/R", "sqrt(P)", "P^2", "P"]), choose, depth - 1)[0]


def _real(choose, depth):
    if depth == 0:
        return choose.choice(["x", "y", "p", "u", "-3", "1/2"])
    return _filled(choose.choice(["A + B", "A - P", "A*B", "A/P", "log(P)", "A"]), choose, depth - 1)[0]


def _filled(templates, choose, depth):
    parts = {
        letter: f"({make(choose, depth)})" for make, letters in ((_real, "AB"), (_positive, "PR")) for letter in letters
    }
    return [text.translate(str.maketrans(parts)) for text in ([templates] if isinstance(templates, str) else templates)]


def statement(seed, true):
    choose = random.Random(seed)
    left, right = _filled(choose.choice(REWRITES), choose, choose.choice([0, 1, 1]))
    if not true:
        right += " + " + _filled(choose.choice(CHANGES), choose, 0)[0]
    (context,) = _filled(choose.choice(CONTEXTS), choose, 1)
    return " = ".join(context.replace("X", f"({side})") for side in (left, right))
