"""The Greek letters, accents and special symbols that have both a plain name and a LaTeX form."""

import unicodedata

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_LETTERS = f"{_LOWER} upsilon phi chi psi omega {_UPPER}".split()
GREEK = frozenset([*_LETTERS, "varepsilon", "varphi", "vartheta", "varrho", "ell"])
GREEK_CHARACTERS = {
    unicodedata.lookup(
        f"GREEK {'CAPITAL' if letter[0].isupper() else 'SMALL'} LETTER {letter.upper().replace('LAMB', 'LAM')}"
    ): letter
    for letter in _LETTERS
}
ACCENTS = ("tilde", "hat", "bar")
CONSTANT_NAMES = ("pi", "e", "oo")

# The paper's notation for derived quantities. A scope that has them reads these forms back.
NOTATION = {
    "Gamma": r"\tilde{\Gamma}",
    "Sigma": r"\tilde{\Sigma}",
    "grad_f": r"\nabla f",
    "drift": r"\tilde{g}",
    "increment": r"\tilde{G}",
    "var_allocation": r"\operatorname{avar}(\hat{p}_{t,1})",
    "var_randomization": r"\operatorname{avar}(p_{t,1})",
    "cov_allocation": r"\operatorname{acov}(\hat{p}_{t})",
    "cov_randomization": r"\operatorname{acov}(p_{t})",
    "sample_size": r"\hat{t}",
    "oo": r"\infty",
}
