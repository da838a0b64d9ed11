"""The tokens of one side of a manuscript's relation.

The lexer reads it as it reads a claim. But a side has been cut from its formula already, so no space or row break in
it can part two statements.
"""

import re
from dataclasses import replace

from budsym.language.reading.keywords import ALL_ALIKE
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.policy import Ambiguity, Policy
from budsym.language.reading.scanner import ONE_SPACE
from budsym.language.reading.tokens import BREAK, Token, Vocabulary, environment_step
from budsym.language.reading.traced import blanked

_SPACE = re.compile(rf"(?P<row_break>\\\\)|(?! ){ONE_SPACE}")
_MARK_OF_MATRIX = re.compile(
    r"""\\(?:mathbf|boldsymbol|bm|pmb|vec)(?![A-Za-z])(?!\s*\{?\s*[1EP]\b) | \\begin\{[a-zA-Z]?(?:small)?matrix\}
    | \^\s*\{?\s*(?:\\mathrm\{T\}|\\top|\\intercal) | [)\]]\s*\^\{?T\b""",
    re.VERBOSE,
)


def side_tokens(text: str, vocabulary: Vocabulary, policy: Policy, is_plain: bool, as_law: bool) -> list[Token]:
    """The side's tokens, with offsets into `text`. The policy notes the lexer's guesses, such as that % is per cent.

    The side is LaTeX unless `is_plain`. If `as_law`, it follows ~, and the tokens start with an `x ~` of no length.
    """
    if mark := _MARK_OF_MATRIX.search(text):
        policy.settle(Ambiguity.MATRIX_MARK, mark.start(), mark=mark[0].strip("^{ "))
    if not is_plain:
        text = blanked(text, (space.span() for space in _SPACE.finditer(text) if not space["row_break"]))
    if as_law and (alike := ALL_ALIKE.match(text)):
        text = blanked(text, [alike.span()])
    tokens = _without_rows(tokenize(text, vocabulary, policy, latex=None if is_plain else True))
    if as_law:
        tokens = [Token("word", "x", 0), Token("sign", "~", 0, True), replace(tokens[0], spaced=True), *tokens[1:]]
    return tokens


def _without_rows(tokens: list[Token]) -> list[Token]:
    """Drop the gaps, and outside cases each row break and &. A sign that is repeated across a break counts once."""
    kept: list[Token] = []
    depth = 0
    follows_break = False
    for token in tokens:
        depth += environment_step(token)
        if token.kind == "gap" or (token.is_sign(BREAK, "&") and not depth):
            follows_break = follows_break or token.is_sign(BREAK)
            continue
        is_repeated = follows_break and kept and token.is_sign("+", "-", "*") and kept[-1].text == token.text
        if not is_repeated:
            kept.append(token)
        follows_break = False
    return kept
