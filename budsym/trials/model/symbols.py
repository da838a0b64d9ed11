"""The variables of a family, and the names that users may not take."""

import re

import sympy as sp

from budsym.language.elaborating.scope import CONSTANTS, read_name
from budsym.support.errors import InputError

THETA = sp.Symbol("theta", real=True)
PSI = sp.Symbol("psi", real=True)
Y = sp.Symbol("y", real=True)
H = sp.Symbol("h", positive=True)
PRIOR_N = sp.Symbol("n_0", positive=True)
PRIOR_MEAN = sp.Symbol("ytilde_0", real=True)

# A parameter hides any other function of its name, so that a new function never breaks a family file.
_RESERVED_FUNCTIONS = "sqrt exp log ln abs min max sin cos tan atan sinh cosh tanh erf factorial polygamma Phi Phi_inv"
_RESERVED = re.compile(
    r"h|y|psi|J|Gamma|Sigma|grad_f|drift|increment|eigenvalues|stationary_point|O|diff|det|diag|subs|limit|integrate|power|sample_size"
    r"|(theta|rho)(_\d+)?|sigma_\d+|(var|cov)_(allocation|randomization)|(ytilde|phat)(_.*)?"
)


def parameter_name(text: str) -> str:
    """The name, checked to be free for a parameter."""
    name = read_name(text)
    builtin = name in _RESERVED_FUNCTIONS.split()
    if _RESERVED.fullmatch(name) or builtin or (name in CONSTANTS and name != "e"):
        raise InputError(f"{name} already has a meaning in budsym; give the parameter another name")
    return name
