"""Every sign and command that is read, with the one token that it stands for. Claims and manuscripts share these."""

from budsym.algebra.functions import CATALOGUE
from budsym.language.alphabet import ACCENTS


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    """Turn a table from a meaning to its spellings, parted by spaces, into one from a spelling to its meaning."""
    return {spelling: meaning for meaning, listed in spellings.items() for spelling in listed.split()}


UNDECIDED = "other"  # stands for any relation that budsym does not decide
RELATION_SIGNS = _by_spelling(
    {
        "=": r"= == \equiv ≡",
        ":=": r":= \coloneqq \coloneq \triangleq \doteq \defeq ≔ ≜",
        "=:": r"=: \eqqcolon",
        "<": r"< \lt &lt;",
        ">": r"> \gt &gt;",
        "<=": r"<= \le \leq \leqslant \leqq ≤ ⩽",
        ">=": r">= \ge \geq \geqslant \geqq ≥ ⩾",
        "!=": r"\ne \neq ≠",
        "~=": r"\approx \simeq \cong \approxeq ≈",
        "~": r"\sim \thicksim ∼",
        "∝": r"\propto \varpropto ∝",
        "->": r"-> \to \rightarrow \longrightarrow → ⟶",
        "∈": r"\in ∈",
        "↓": r"\downarrow \searrow ↓ ↘",
        "↑": r"\uparrow \nearrow ↑ ↗",
        UNDECIDED: r"\notin \subset \subseteq \supset \supseteq \ll \gg \lesssim \gtrsim \asymp \perp \mapsto \prec "
        r"\preceq \succ \succeq \leftarrow \gets \rightsquigarrow \nless \ngtr \nleq \ngeq "
        r"\lneq \gneq \lneqq \gneqq \lvertneqq \gvertneqq \nleqslant \ngeqslant \nleqq \ngeqq \lessgtr \gtrless "
        r"\lesseqgtr \gtreqless \lessapprox \gtrapprox \lnsim \gnsim \lll \ggg \lessdot \gtrdot \eqslantless "
        r"\eqslantgtr \nsim \ncong \nequiv \napprox \backsim \eqsim \subsetneq \supsetneq \nsubseteq \nsupseteq "
        r"\sqsubseteq \sqsupseteq \preccurlyeq \succcurlyeq \precsim \succsim \nprec \nsucc \npreceq \nsucceq \ni "
        r"\nrightarrow \longleftarrow \longmapsto \leadsto \hookrightarrow "
        r"∉ ⊂ ⊆ ⊃ ⊇ ≪ ≫ ≲ ≳ ≍ ↦ ≺ ⪯ ≻ ⪰ ← ⇝ ≮ ≯ ≰ ≱ ⪇ ⪈ ≶ ≷",
    }
)

# The signs that are no relations.
SIGNS = _by_spelling(
    {
        **{sign: sign for sign in "+^(){},;.!&#"},
        "-": "- − – ‐ ‑ ﹣",
        "*": r"* \cdot \times \ast \star · ⋅ × ∗ ∙ • \*",  # Markdown makes some people write \*, \_ and \'
        "/": r"/ \div ÷ ∕",
        "_": r"_ \_",
        "'": r"' \prime ′ ’ \'",
        "[": r"[ \lbrack",
        "]": r"] \rbrack",
        "\\{": r"\{ \lbrace",
        "\\}": r"\} \rbrace",
        "|": r"| \vert",
        "(|": r"\lvert",
        "|)": r"\rvert",
        "⌊": r"⌊ \lfloor",
        "⌋": r"⌋ \rfloor",
        "⌈": r"⌈ \lceil",
        "⌉": r"⌉ \rceil",
        "∩": r"∩ ∧ \cap \wedge \land",
    }
)

# Commands, without their backslash, that stand for a name.
COMMAND_WORDS = {
    **{command: function.name for function in CATALOGUE for command in function.commands},
    "det": "det",
    "infty": "oo",
}
# Commands that take arguments, each of which the parser reads in its own way.
STRUCTURES = _by_spelling(
    {
        **{word: word for word in ("sqrt", "sum", "prod", "lim", "int", "partial", "top", "choose", *ACCENTS)},
        "frac": "frac dfrac tfrac cfrac",
        "binom": "binom dbinom tbinom",
        "tilde": "tilde widetilde",
        "hat": "hat widehat",
        "bar": "bar overline",
        "P": "Pr",
    }
)
# Macros that authors define so often, and always alike, that they are read without their definition.
USUAL_MACROS = ("E", "Var", "Cov", "var", "cov", "Prob")

COMBINING = {"\u0303": "tilde", "\u0302": "hat", "\u0304": "bar"}
# Other characters, with the kind and the text of their token.
CHARACTERS = {
    "∞": ("letter", "oo"),
    "∆": ("letter", "Delta"),
    "ℓ": ("letter", "ell"),
    "√": ("command", "root"),
    "∂": ("command", "partial"),
    "∑": ("command", "sum"),
    "∏": ("command", "prod"),
    "∫": ("command", "int"),
    "𝟙": ("command", "indicator"),
    "𝕍": ("command", "Var"),
}

FONTS = _by_spelling(
    {
        "upright": "mathrm textrm text textnormal mbox mathsf",
        "script": "mathcal mathscr",
        "operator": "operatorname",
        "": "mathit textit",
    }
)
BLACKBOARD_FONTS = ("mathbb", "mathbbm", "mathds", "Bbb")
BOLD_FONTS = ("mathbf", "textbf", "boldsymbol", "bm")
BOLD_OPERATORS = {"E": "E", "P": "P", "V": "Var", "Var": "Var", "Cov": "Cov", "1": "indicator", "I": "indicator"}
NUMBER_SETS = {"R": "Reals", "N": "Naturals", "Z": "Integers"}  # in a blackboard font

# The environments that only set out the rows of a display.
DISPLAYS = (
    "equation subequations align aligned alignat alignedat split gather gathered multline multlined eqnarray "
    "displaymath math small"
).split()

# The functions that need no brackets in LaTeX, as in \sin x.
PREFIX_FUNCTIONS = ("det", *(function.name for function in CATALOGUE if function.commands and function.arguments == 1))
