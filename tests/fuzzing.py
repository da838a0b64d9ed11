"""Random text made of the pieces that formulas are made of."""

import random

from deciding import claim_of

from budsym.decide.links import links_of
from budsym.errors import InputError, Undecided
from budsym.formula.printing.latex import to_latex
from budsym.formula.printing.text import to_text
from budsym.verify import stages
from budsym.verify.contexts import context_for

PIECES = r"""
    h x rho_1 \rho_1 \sigma^2_0 theta_a Gamma \Gamma J \tilde{\Gamma}_{1,3} \hat{p}_{t,1} b'(\psi_1) ρ ỹ σ₁² t oo e
    0 1 2 0.5 1e3 10 + - * / ^ ** _ ( ) [ ] { } | , ; . = < >= ~= -> ' ! & \\ $ % \{ \} ² √ ∇f − z v V N a K
    \frac \sqrt \left( \right) \left| \right| \sum_{i=0}^{1} \lim_{t\to\infty} \int_0^1 dx \partial \hat \tilde \log
    sqrt( exp( log( abs( diff( subs( limit( det( O( min( Phi( z_ \begin{bmatrix} \end{bmatrix} \begin{align} \cdot
    \mathrm{h} \text{ \, # \ " @ é \top \Phi^{-1} 1/t ,h,0) [1,1] [1]
""".split()
SEEDS = [
    r"\Gamma = h^2 \rho_1^2 \left( \frac { 4 } { \rho_1 } + \sqrt { x } \right) .",
    "diff( h ^ 2 , h ) = 2 * h <= abs( x ) + O( 1/t )",
    r"J = \begin{bmatrix} 1 & 0 \\ 0 & h \end{bmatrix}",
    "sqrt( t ) * ( phat_t_1 - rho_1 ) -> N( 0 , Gamma [1,1] / 2 )",
    "subs( limit( x / t , t , oo ) , h , 2 ) = det( J ) * grad_f ' * Sigma ^ 2 * grad_f",
]


def random_text(seed):
    choose = random.Random(seed)
    if seed % 3 == 0:
        return "".join(choose.choice(PIECES) + choose.choice(["", " "]) for _ in range(choose.randint(1, 9)))
    words = choose.choice(SEEDS).split()
    for _ in range(choose.randint(1, 2)):
        place = choose.randrange(len(words))
        words[place : place + choose.randint(0, 2)] = choose.choices(PIECES, k=choose.randint(0, 2))
    return " ".join(words)


def is_read(text):
    """False if it is refused cleanly. What is read must be read the same way from its printed form."""
    claim = claim_of(text, symbols={"x": "real"})
    context = context_for(claim)
    try:
        trees = stages.read(claim).trees["read_as"]
        for tree in trees:
            for left, sign, right in zip(tree.args, tree.value.split(), tree.args[1:], strict=False):
                links_of(left, sign, right, context)
    except (InputError, Undecided):
        return False
    for tree in trees:
        assert to_text(context.scope.read(to_text(tree))[0]) == to_text(tree), text
        assert to_latex(tree)
    return True
