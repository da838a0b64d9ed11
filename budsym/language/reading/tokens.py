"""Tokens, which the lexer hands to the parser, and the vocabulary that both read a formula with."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

MAX_LENGTH = 50_000  # characters in a formula
NAMES = ("word", "letter")  # the kinds of token that are names

# The texts of some signs. "(|" and "|)" are bars that are known to open and to close.
COMPARISONS = ("=", "<", "<=", ">", ">=", "!=")
RELATIONS = (*COMPARISONS, "~=", "->", "~", "∝")
OPENERS = {"(": ")", "[": "]", "{": "}", "\\{": "\\}", "(|": "|)", "⌊": "⌋", "⌈": "⌉"}
CLOSERS = frozenset(OPENERS.values())
BRACKETS = ("(", "[", "\\{")  # those that may hold a function's argument
BREAK = "\\\\"  # the end of a row
GIVEN = "given"  # a bar that is known to start a condition; as a font, one that was typeset so
LEFT_BLANK = "\\left."


@dataclass(frozen=True, slots=True)
class Token:
    r"""A number, a name or a sign, with its place in the text that was read.

    Its kind is one of:
    - number
    - word: a name as it was typed, or in LaTeX one letter of a run
    - letter: a typeset name, such as \alpha, \hat{x} or \mathrm{Var}
    - command: one that takes arguments, such as \frac
    - sign
    - side: the + or - of a one-sided limit
    - gap: a space that is wide enough to part two statements
    - end: what follows the last token

    Tokens that one spelling stands for, such as the four of ², share its place.
    """

    kind: str
    text: str
    at: int
    spaced: bool = False  # something blank comes before it
    font: str = ""  # how it was typeset: for a name, upright, script or operator
    end: int = 0  # the offset just past it

    def is_sign(self, *texts: str) -> bool:
        return self.kind == "sign" and self.text in texts


@dataclass(frozen=True)
class Vocabulary:
    """What the lexer and the parser need to know of a scope."""

    stems: frozenset[str] = frozenset()  # names without their subscripts
    names: frozenset[str] = frozenset()
    operands: frozenset[str] = frozenset()  # the stems of names, and not those of functions
    sequences: frozenset[str] = frozenset()
    subscripts: frozenset[str] = frozenset()
    functions: frozenset[str] = frozenset()
    matrices: frozenset[str] = frozenset()
    free: frozenset[str] = frozenset()  # symbols that depend on no other
    macros: Mapping[str, str] = field(default_factory=dict)
    phrases: tuple[tuple[re.Pattern[str], str], ...] = ()  # set phrases, and the names they stand for


def is_latex(text: str) -> bool:
    """Whether the text is LaTeX, in which xy is a product, and not plain text, in which it is one name."""
    return bool(re.search(r"\\|\$|[_^]\s*\{", text))


def bracket_step(token: Token) -> int:
    """1 for a token that opens a bracket, -1 for one that closes a bracket, and 0 for any other."""
    if token.kind != "sign":
        return 0
    if token.text in OPENERS:
        return 1
    return -1 if token.text in CLOSERS else 0


def environment_step(token: Token) -> int:
    """1 for a token that starts a matrix or cases, -1 for one that ends them, and 0 for any other."""
    return {"begin": 1, "end": -1}.get(token.text, 0) if token.kind == "command" else 0
