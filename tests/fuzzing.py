"""Random text made of the pieces that formulas are made of, and random trees for the printers."""

import random
from dataclasses import replace

import sympy as sp
from deciding import claim_of, context_for

from budsym.algebra.functions import BY_NAME
from budsym.claims import stages
from budsym.claims.preamble import model_preamble
from budsym.decide.lowering.comparisons import comparisons_of
from budsym.language.elaborating.scope import Scope
from budsym.language.printing.latex import to_latex
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Number, Relation, Symbol, call, entry, relation, term_of
from budsym.support.errors import InputError, Undecided

PIECES = r"""
    h x rho_1 \rho_1 \sigma^2_0 theta_a Gamma \Gamma J \tilde{\Gamma}_{1,3} \hat{p}_{t,1} b'(\psi_1) ρ ỹ σ₁² t oo e
    0 1 2 0.5 1e3 10 + - * / ^ ** _ ( ) [ ] { } | , ; . = < >= ~= -> ' ! & \\ $ % \{ \} ² √ ∇f − z v V N a K
    \frac \sqrt \left( \right) \left| \right| \sum_{i=0}^{1} \lim_{t\to\infty} \int_0^1 dx \partial \hat \tilde \log
    sqrt( exp( log( abs( diff( subs( limit( det( O( min( Phi( z_ \begin{bmatrix} \end{bmatrix} \begin{align} \cdot
    \mathrm{h} \text{ \, # \ " @ é \top \Phi^{-1} 1/t ,h,0) [1,1] [1]
    \quad \; ~ != 2e+1 3e-2 ^+ \downarrow \log_2 \lfloor \rfloor \frac{d^2}{dh^2} (3) ^{(2)} \overset{(1)}{=} ... E
    E( E[ \mathbb{E} Var( Cov( P( \Pr \mid \middle| \left. \right|_0^1 \big|_{x=1} \sim \propto and \cap \in x_i x_{i+1}
    sum( product( \prod_{i=1}^m \dots \binom \choose \mathbb{1} 1_{ indicator( cases( \begin{cases} \end{cases} \int
    \text{if} \text{otherwise} o( bracket( Gam(x; \chi^2 t_ rate= f' \mathrm{B}
""".split()
SEEDS = [
    r"\Gamma = h^2 \rho_1^2 \left( \frac { 4 } { \rho_1 } + \sqrt { x } \right) .",
    "diff( h ^ 2 , h ) = 2 * h <= abs( x ) + O( 1/t )",
    r"J = \begin{bmatrix} 1 & 0 \\ 0 & h \end{bmatrix}",
    "sqrt( t ) * ( phat_t_1 - rho_1 ) -> N( 0 , Gamma [1,1] / 2 )",
    "subs( limit( x / t , t , oo ) , h , 2 ) = det( J ) * grad_f ' * Sigma ^ 2 * grad_f",
]
WIDE_SEEDS = [
    r"\mathbb{E} \left[ X ^ 2 \mid x_1 , \dots , x_m \right] = Var( X | Y = y ) + P( a < | X | , Y \in ( 0 , 1 ] )",
    r"p | Y , X \sim \mathrm{Beta} ( a + Y , rate = b ) ; X ~ \chi ^ 2 _ { m - 1 }",
    r"\sum _{ i = 1 } ^ m x_{ i + 1 } \prod_{j=1}^i y_j = x_1 + x_2 + \dots + x_m",
    r"y = \begin{cases} y & \text{if} y > 0 \\ \mathbb{1} \{ a > 0 \} & \text{otherwise} \end{cases}",
    r"Gam( y ; a , b ) \propto \left[ y ^ 2 \right] _ 0 ^ 1 + { m \choose 2 } \int f' ( y ) d y",
]


def random_text(seed, seeds=SEEDS):
    choose = random.Random(seed)
    if seed % 3 == 0:
        return "".join(choose.choice(PIECES) + choose.choice(["", " "]) for _ in range(choose.randint(1, 9)))
    words = choose.choice(seeds).split()
    for _ in range(choose.randint(1, 2)):
        place = choose.randrange(len(words))
        words[place : place + choose.randint(0, 2)] = choose.choices(PIECES, k=choose.randint(0, 2))
    return " ".join(words)


def is_read(text):
    """False if it is refused cleanly. What is read must be read the same way from its printed form."""
    claim = claim_of(text, symbols={"x": "real"})
    try:
        context = context_for(claim)
        trees = stages.read(claim).result.trees["read_as"]
        for tree in trees:
            for left, sign, right in zip(tree.args, tree.value.split(), tree.args[1:], strict=False):
                comparisons_of(context.rewrite(left), sign, context.rewrite(right), context)
    except (InputError, Undecided):
        return False
    for tree in trees:
        assert to_text(context.scope.read(to_text(tree))[0]) == to_text(tree), text
        assert_reads_back(tree, context.scope)
    return True


def wide_scope(model):
    """With every operator that can be read, a user's function f, and the sequences x_i and y_i."""
    scope = model_preamble(claim_of("").setting).scope if model else Scope({})
    operators = "sum product E Var Cov P indicator cases o o_P integrate bracket subs diff N binomial Beta f f' f''"
    scope = replace(scope, functions={**dict.fromkeys(operators.split()), **scope.functions})
    return scope.with_values({text: sp.Symbol(text) for text in "X Y a b m p y mu x_i y_i xbar".split()})


def assert_reads_back(tree, scope):
    for printer in (to_text, to_latex):
        assert [meaning(again) for again in scope.read(printer(tree))] == [meaning(tree)], printer(tree)


def meaning(node):
    """The tree without what only spelling decides: grouping in products, aliases and the form of a number."""
    node = node.map(meaning)
    if node.kind == "number" and "e" in node.value.lower():
        digits, _, power = node.value.lower().partition("e")
        size = Number(abs(int(power)))
        return Apply(
            "mul", (Number(digits), Apply("pow", (Number(10), Apply("neg", (size,)) if int(power) < 0 else size)))
        )
    if node.kind == "mul":
        return Apply("mul", tuple(part for arg in node.args for part in (arg.args if arg.kind == "mul" else [arg])))
    if node.kind == "call" and node.value in BY_NAME:
        return call(BY_NAME[node.value].name, *node.args)
    return node


SYMBOLS = dict.fromkeys(["x", "f", "d", "T", "ab", "x_1", "xbar", "gamma", "lambda"], "real")
_NAMES = [*SYMBOLS, "e", "e", "pi", "h", "rho_1", "E", "var_allocation"]
_NUMBERS = ["0", "1", "2", "2", "10", "100", "0.5", "0.025", "2e1", "3e-02"]
_FUNCTIONS = ["sqrt", "exp", "log", "ln", "abs", "floor", "ceil", "sin", "factorial", "Gamma", "z", "Phi", "V"]


def random_tree(choose, depth):
    if not depth or choose.random() < 0.15:
        return Symbol(choose.choice(_NAMES)) if choose.random() < 0.6 else Number(choose.choice(_NUMBERS))
    a, b, c = (random_tree(choose, depth - 1) for _ in range(3))
    variable, one = Symbol(choose.choice(["x", "h", "x_1"])), Number(1)
    operators = [
        call("max", a, b, c),
        call("diff", a, variable, *choose.choice([[], [Number(2)]])),
        call("limit", a, variable, b, *choose.choice([[], [one], [Apply("neg", (one,))]])),
        call("integrate", a, variable, b, c),
        call("subs", a, variable, b),
    ]
    return choose.choice(
        [
            *(term_of(kind, (a, b)) for kind in ("add", "mul", "mul", "div", "pow")),
            Apply("mul", (a, b, c)),
            Apply("neg", (a,)),
            Apply("add", (a, Apply("neg", (b,)))),
            call(choose.choice(_FUNCTIONS), a),
            call(choose.choice(_FUNCTIONS), a),
            choose.choice(operators),
        ]
    )


def random_wide_tree(choose, depth):
    """For `wide_scope` with the model: the notation of probability, mixed with the rest."""
    if not depth or choose.random() < 0.1:
        leaves = [*map(Symbol, ["X", "a", "m", "x_i", "e"]), entry("E", 1, 2), *map(Number, _NUMBERS)]
        return choose.choice([*leaves, Apply("neg", (Symbol("a"),)), call("diff", Symbol("X"), Symbol("y"))])
    a, b, c = (random_wide_tree(choose, depth - 1) for _ in range(3))
    event = Relation((a, b), choose.choice(["=", "<", ">=", "!="]))
    event = choose.choice([event, Apply("all", (event, Relation((b, c, a), "< <=")))])
    first, last = (Apply("element", (index,), "x") for index in (Number(1), Symbol("m")))
    given = Apply("given", tuple(choose.sample([Symbol("Y"), Apply("run", (first, last)), relation(b, c)], 2)))
    bar = choose.choice([[], [given]])
    law = Apply("law", (b, Apply("keyword", (c,), "v_0")), choose.choice(["N", "gamma", "student_t"]))
    return choose.choice(
        [
            *(term_of(kind, (a, b)) for kind in ("add", "mul", "mul", "mul", "div", "pow")),
            Apply("element", (term_of(choose.choice(["add", "mul"]), (a, Apply("pow", (b, c)))),), "y"),
            call(choose.choice(["E", "Var"]), a, *bar),
            call("Cov", a, b, *bar),
            call("P", event, *bar),
            call("indicator", event),
            call("cases", c, event, *choose.choice([[], [a]])),
            call(choose.choice(["sum", "product"]), a, Symbol("k"), b, Apply("add", (Symbol("m"), c))),
            call(choose.choice(["binomial", "Beta"]), a, b),
            call(choose.choice(["o", "o_P", "f", "f''", "abs", "factorial", "log"]), a),
            call("bracket", a, Symbol("y"), b, c),
            call("integrate", a, Symbol("y")),
            Apply("density", (a, law)),
        ]
    )


def random_statement(seed):
    choose = random.Random(seed)
    signs = choose.choices(["=", "=", "!=", "<", ">=", "~="], k=choose.randint(1, 2))
    return Relation(tuple(random_tree(choose, 3) for _ in range(len(signs) + 1)), " ".join(signs))
