"""What the stages of reading hand to each other."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

MAX_LENGTH = 50_000
NAMES = ("word", "letter")
COMPARISONS = ("=", "<", "<=", ">", ">=", "!=")
RELATIONS = (*COMPARISONS, "~=", "->", "~", "∝")
OPENERS = {"(": ")", "[": "]", "{": "}", "\\{": "\\}", "(|": "|)", "⌊": "⌋", "⌈": "⌉"}
CLOSERS = frozenset(OPENERS.values())
BRACKETS = ("(", "[", "\\{")  # those that may hold a function's argument
BREAK = "\\\\"
GIVEN = "given"  # a bar that is known to start a condition; as a font, one that was typeset so
LEFT_BLANK = "\\left."


@dataclass(frozen=True, slots=True)
class Token:
    kind: str  # number, word, letter (typeset), command, sign, side (of a limit), gap or end
    text: str
    at: int
    spaced: bool = False  # something blank comes before it
    font: str = ""  # upright, script or operator
    end: int = 0  # the offset just past it in the text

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
    return bool(re.search(r"\\|\$|[_^]\s*\{", text))
