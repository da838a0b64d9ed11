"""The tokens of one side of a manuscript's relation."""

import re
from collections.abc import Callable

from budsym.language.errors import FormulaError
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.tokens import BREAK, Token, Vocabulary
from budsym.language.reading.usage import Usage

_SETS = {"R": "Reals", "N": "Naturals", "Z": "Integers"}
_RESPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"(\\\\)|\\[,;:\s]|\\q?quad(?![A-Za-z])|\\hspace\*?\{[^{}]*\}|~|\s+", lambda found: found[1] or " "),
    (r"\\([_'*])", r"\1"),  # as Markdown makes some people write them
    (r"\\mathrm\s+([A-Za-z])", r"\\mathrm{\1}"),
    # The usual meanings of macros that are defined somewhere else.
    (r"\\(E|Var|Cov|var|cov|Prob)(?![A-Za-z])", r"\\mathrm{\1}"),
    (r"\\operatorname\*?|\\mbox|\\textnormal", r"\\mathrm"),
    (
        r"\\(?:mathbb|Bbb|mathds)\s*(?:\{\s*([RNZ])\s*\}|([RNZ]))",
        lambda found: rf"\mathrm{{{_SETS[found[1] or found[2]]}}}",
    ),
    (r"\\math(?:cal|scr)\s*\{([^{}NUO])\}", r"\\mathrm{cal\1}"),
    (r"(_\s*\{\s*\\?\w+\s*)\\in(?![A-Za-z])", r"\1="),
    (r"\\star(?![A-Za-z])", "*"),
    (r"\\right\s*\.\s*(?:\\\\|&|\s)*([-+]?)\s*\\left\s*\.", r"\1"),
    (r"(\d)\s*\\%", r"\1 \\cdot 0.01"),
)
_ANGLES = re.compile(r"(?:\\left\s*)?\\langle((?:(?!\\langle)[^|])*?)(?:\\right\s*)?\\rangle(?:\s*_(?:\{[^{}]*\}|\w))?")
_OF_MATRICES = re.compile(
    r"\\(?:mathbf|boldsymbol|bm|pmb|vec)(?![A-Za-z])(?!\s*\{?\s*[1EP]\b)|\\begin\{[a-zA-Z]?(?:small)?matrix\}"
    r"|\^\s*\{?\s*(?:\\mathrm\{T\}|\\top|\\intercal)|[)\]]\s*\^\{?T\b"
)


def side_tokens(
    text: str, vocabulary: Vocabulary, usage: Usage, is_plain: bool, as_law: bool
) -> tuple[str, list[Token]]:
    """The text as it is read, and its tokens."""
    if matrix := _OF_MATRICES.search(text):
        raise FormulaError(f"{matrix[0].strip('^{ ')} marks a vector or a matrix, and budsym reads only numbers here")
    while "mean" in usage.topics and _ANGLES.search(text):
        text = _ANGLES.sub(r"\\mathrm{E}[\1]", text)
    for pattern, new in () if is_plain else _RESPELLINGS:
        text = re.sub(pattern, new, text)
    text = ("x ~ " if is_plain else r"x \sim ") * as_law + text
    text = text if is_plain else rf"\displaystyle {text}"
    return text, _without_rows(tokenize(text, vocabulary))


def _without_rows(tokens: list[Token]) -> list[Token]:
    """Outside cases, a line break is only layout. A sign that is repeated across one counts once."""
    kept: list[Token] = []
    depth, broken = 0, False
    for token in tokens:
        depth += {"begin": 1, "end": -1}.get(token.text, 0) if token.kind == "command" else 0
        if token.kind == "gap" or (token.is_sign(BREAK, "&") and not depth):
            broken |= token.is_sign(BREAK)
            continue
        if not (broken and kept and token.is_sign("+", "-", "*") and kept[-1].text == token.text):
            kept.append(token)
        broken = False
    return kept
