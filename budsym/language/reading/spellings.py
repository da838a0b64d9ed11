"""The signs and commands that are read, each with the one token that it stands for."""

from budsym.algebra.functions import CATALOGUE
from budsym.language.alphabet import ACCENTS

SIGNS = {
    **{sign: sign for sign in [*"+-*/^_()[]{}|,;.=<>'!&#", "<=", ">=", "!=", "~=", "->"]},
    **{"**": "^", "==": "=", ":=": "=", "≔": "=", "≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "≠": "!="},
    **dict.fromkeys("−–‐‑﹣", "-"),
    **dict.fromkeys("·⋅×∗∙•", "*"),
    **dict.fromkeys("′’", "'"),
    **{"÷": "/", "∕": "/", "≈": "~=", "→": "->", "⟶": "->", "↘": "↓", "↗": "↑"},
    **{sign: sign for sign in "⌊⌋⌈⌉↓↑~∝∩"},
    **{"∈": "∈", "∼": "~", "∧": "∩", "∣": "|"},
}
COMMAND_SIGNS = {
    **{"cdot": "*", "times": "*", "ast": "*", "div": "/", "prime": "'", "approx": "~=", "coloneqq": "="},
    **{"{": "\\{", "}": "\\}", "lbrace": "\\{", "rbrace": "\\}", "lbrack": "[", "rbrack": "]", "\\": "\\\\"},
    **{"lvert": "(|", "rvert": "|)", "vert": "|", "mid": "|", "lt": "<", "gt": ">", "equiv": "="},
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("to", "rightarrow", "longrightarrow"), "->"),
    **{"lfloor": "⌊", "rfloor": "⌋", "lceil": "⌈", "rceil": "⌉"},
    **{"downarrow": "↓", "searrow": "↓", "uparrow": "↑", "nearrow": "↑"},
    **{"in": "∈", "sim": "~", "thicksim": "~", "propto": "∝", "varpropto": "∝", "cap": "∩", "wedge": "∩", "land": "∩"},
}
COMMAND_WORDS = {
    **{command: function.name for function in CATALOGUE for command in function.commands},
    **{"det": "det", "infty": "oo"},
}
STRUCTURES = {
    **{word: word for word in ("frac", "sqrt", "sum", "lim", "int", "partial", "top", *ACCENTS)},
    **{"dfrac": "frac", "tfrac": "frac", "cfrac": "frac", "widetilde": "tilde", "widehat": "hat"},
    **{"overline": "bar", "prod": "prod", "Pr": "P", "choose": "choose"},
    **dict.fromkeys(("binom", "dbinom", "tbinom"), "binom"),
}
COMBINING = {"\u0303": "tilde", "\u0302": "hat", "\u0304": "bar"}
CHARACTERS = {"√": ("command", "root"), "∞": ("letter", "oo"), "∆": ("letter", "Delta"), "ℓ": ("letter", "ell")}
CHARACTERS |= {
    character: ("command", command)
    for character, command in zip("∂∑∏∫𝟙𝕍", ("partial", "sum", "prod", "int", "indicator", "Var"), strict=True)
}
MOMENTS = ("E", "Var", "Cov")
OPERATOR_WORDS = {"E": "E", "Var": "Var", "var": "Var", "Cov": "Cov", "cov": "Cov", "P": "P", "Pr": "P", "Prob": "P"}
BOLD_OPERATORS = {"E": "E", "P": "P", "V": "Var", "Var": "Var", "Cov": "Cov", "1": "indicator", "I": "indicator"}
FONTS = {"mathrm": "upright", "textrm": "upright", "text": "upright", "mathsf": "upright", "mathcal": "script"}
FONTS |= {"operatorname": "operator", "mathit": "", "textit": ""}
# The functions that need no brackets in LaTeX, as in \sin x.
PREFIX_FUNCTIONS = ("det", *(function.name for function in CATALOGUE if function.commands and function.arguments == 1))
