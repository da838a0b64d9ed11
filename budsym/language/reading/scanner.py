"""The first pass over a formula: it cuts the text into pieces by their shape alone.

It loses nothing and refuses nothing, and it needs to know no names. The lexer says what each piece means, and a
manuscript's formulas are cut into chains at the same pieces.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from budsym.language.reading.spellings import BLACKBOARD_FONTS, BOLD_FONTS, FONTS, RELATION_SIGNS, UNDECIDED


def any_of(spellings: Iterable[str]) -> str:
    """A pattern for the longest of these spellings. A command does not match the start of a longer one."""
    patterns = []
    for spelling in sorted(spellings, key=len, reverse=True):
        patterns.append(re.escape(spelling) + ("(?![A-Za-z])" if spelling[-1].isalpha() else ""))
    return f"(?:{'|'.join(patterns)})"


ANY_RELATION = rf"(?!(?<=[\^_])->){any_of(RELATION_SIGNS)}"  # x^->0 holds no arrow
LENGTH = r"(-?[0-9]*\.?[0-9]+)\s*(pt|mm|cm|in|em|ex|mu)"
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_WIDE_SPACE = rf"\\(?:q?quad|hfill?|eqno)(?![A-Za-z])|\\hspace\*?\s*{GROUP}"
_THIN_SPACE = r"[\s\u200b\u2060\u2062\ufeff~]|\\[,;:!\s]|\\(?:enspace|enskip|thinspace)(?![A-Za-z])"
ONE_SPACE = rf"(?:{_THIN_SPACE}|{_WIDE_SPACE}|\\(?:hskip|m?kern)\s*{LENGTH})"
_PADDING = rf"(?:{_THIN_SPACE})*"
_FONT = rf"\\(?P<font>{'|'.join(FONTS)})(?![A-Za-z])\*?\s*"
_SMALL_WORDS = r"and|or|for|if|iff|where|with|when|as|since|because|then|so|thus|hence|by|on|s\.t\.|i\.e\.|a\.s\."

# Each shape has a name, a pattern for its first character, and a pattern for the whole. They are tried in this order.
_SHAPES = {
    "word": ("[A-Za-z]", "[A-Za-z]+"),
    "number": ("[0-9.]", r"[0-9]+(?:\.[0-9]+)?|\.[0-9]+"),
    "wide space": (r"[\\~]", rf"{_WIDE_SPACE} | (?:\\[;\ ]\s*|~){{3,}}"),
    "space": (r"[\\\s\u200b\u2060\u2062\ufeff~]", rf"\s+|{ONE_SPACE}"),
    "row break": (r"\\", r"\\\\"),
    "math delimiter": (r"[\\$]", r"\$\$?|\\[\[\]()]"),
    "environment": (r"\\", r"\\(?P<edge>begin|end)\s*\{(?P<name>[^{}]*)\}"),
    # Relations: \overset{def}{=}, \xrightarrow{p}, {=}, \not= and the signs themselves.
    "annotated relation": (
        r"\\",
        rf"""\\(?:overset|stackrel|underset)\s*(?P<remark>{GROUP}|\w)
        \s*(?P<brace>\{{\s*)?(?P<sign>{ANY_RELATION})(?(brace)(?:{_PADDING}\}})?)""",
    ),
    "long arrow": (r"\\", rf"\\xrightarrow\s*(?:\[(?P<below>[^\]]*)\])?(?P<above>{GROUP})"),
    "braced relation": (r"\{", rf"\{{\s*(?P<sign>{ANY_RELATION})\s*\}}"),
    "negated relation": (r"\\", rf"\\not\s*(?P<sign>{ANY_RELATION})"),
    "relation": (any_of(sign[0] for sign in RELATION_SIGNS), rf"(?P<sign>{ANY_RELATION})"),
    # Text and fonts: \text{ for all }, \mathrm{Var}, \mathbb{E} and {\rm d}.
    "prose": (
        r"\\",
        rf"""\\(?:text(?:rm|it|bf|normal)?|mbox|mathrm)\s*
        (?:\{{[\s~(]*(?i:{_SMALL_WORDS})[\s~,:]*\}}
          | (?=\{{[^{{}}]*?[A-Za-z.](?:\s|\\\s)+[^\s}}]|\{{\s+[A-Za-z]+\s*\}}){GROUP}(?!\s*(?:\\left)?\())
        | \\text\s*\{{[\s.,;]*\}}""",
    ),
    "law in words": (r"\\", rf"{_FONT}\{{\s*(?P<name>[A-Z][A-Za-z]+(?:[-\ ][A-Za-z]+)+)\s*\}}(?=\s*(?:\\left)?\()"),
    "number in a font": (r"\\", r"\\(?:text|textrm|mathrm|mbox)\s*\{\s*(?P<digits>[0-9]+(?:\.[0-9]+)?)\s*\}"),
    "name in a font": (r"\\", rf"{_FONT}\{{{_PADDING}(?P<name>(?:[A-Za-z0-9]|\\?_)+){_PADDING}\}}"),
    "letter in a font": (r"\\", r"\\(?P<font>mathrm|mathcal|mathscr)\s+(?P<name>[A-Za-z])"),
    "old font": (r"\{", r"\{\s*\\(?P<font>rm|cal|sf)\s+(?P<name>[A-Za-z]+)\s*\}"),
    "bold name": (
        r"\\",
        rf"\\(?P<font>{any_of((*BLACKBOARD_FONTS, *BOLD_FONTS))})\s*(?P<brace>\{{\s*)?(?P<name>(?(brace)\w+|\w))"
        r"(?(brace)\s*\})",
    ),
    "wrapped operator": (r"\\", r"\\(?:mathop|operatorname\*?)\s*\{\s*(?P<inner>\\[a-z]+\s*\{\w+\})\s*\}"),
    # Brackets and bars
    "null delimiter": (r"\\", r"\\(?P<side>left|right)\s*\."),
    "middle bar": (r"[\\∣]", r"\\mid(?![A-Za-z])|\\middle\s*(?:\||\\vert(?![A-Za-z]))|∣"),
    "sized bar": (r"\\", r"\\(?P<size>left|right|[bB]igg?[lr])\s*(?:\||\\vert(?![A-Za-z]))"),
    "size": (r"\\", r"\\(?:left|right|[bB]igg?[lrm]?)(?![A-Za-z])"),
    "angle bracket": (r"[\\⟨⟩]", r"(?P<opens>\\langle(?![A-Za-z])|⟨)|\\rangle(?![A-Za-z])|⟩"),
    # Marks
    "dots": (r"[\\.…⋯]", r"\.\s*\.\s*\.|[…⋯]|\\(?:[lc]dots|dots[bcm]?)(?![A-Za-z])"),
    "primes": (r"[\^″‴]", r"\^\s*(?:\\prime(?![A-Za-z])|\{(?:\s*\\prime)+\s*\})|[″‴]"),
    "side of a limit": (r"[-−+^_⁺⁻]", r"(?:[\^_]\s*\{\s*[-−+]\s*\}|(?:[\^_]\s*)?[-−+]|[⁺⁻])(?=\s*[})])"),
    "superscript": ("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]", "[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+"),
    "subscript": ("[₀₁₂₃₄₅₆₇₈₉ₐₜ]", "[₀₁₂₃₄₅₆₇₈₉ₐₜ]+"),
    "per cent": (r"\\", r"\\%"),
    # Whatever is left
    "command": (r"\\", r"\\(?:[A-Za-z]+|.|)"),
    "character": ("(?s:.)", "."),
}
RELATION_SHAPES = ("annotated relation", "long arrow", "braced relation", "negated relation", "relation")


class Piece(NamedTuple):
    """A stretch of the text, and the name of its shape. `match` holds its named parts."""

    shape: str
    match: re.Match[str]

    @property
    def text(self) -> str:
        return self.match[0]

    @property
    def at(self) -> int:
        return self.match.start()

    @property
    def end(self) -> int:
        return self.match.end()


def scan(text: str) -> Iterator[Piece]:
    """The pieces of the text, in order. Joined, they give it back."""
    at = 0
    while at < len(text):
        piece = next(pieces_at(text, at))
        yield piece
        at = piece.end


def pieces_at(text: str, at: int) -> Iterator[Piece]:
    """Each piece that may start at this offset, the likeliest first. The last is a single character."""
    for shape, pattern in _shapes_starting_with(text[at]):
        if match := pattern.match(text, at):
            yield Piece(shape, match)


@lru_cache(maxsize=1024)
def _shapes_starting_with(character: str) -> list[tuple[str, re.Pattern[str]]]:
    return [
        (shape, re.compile(whole, re.VERBOSE | re.DOTALL))
        for shape, (first, whole) in _SHAPES.items()
        if re.match(first, character)
    ]


def relation_of(piece: Piece) -> str:
    """The relation that a piece of one of the `RELATION_SHAPES` stands for, whatever is written over it."""
    if piece.shape == "long arrow":
        return "->"
    if piece.shape == "negated relation":
        return "!=" if piece.match["sign"] == "=" else UNDECIDED
    return RELATION_SIGNS[piece.match["sign"]]


def bare_remark(written: str) -> str:
    """What is written over a relation, without its fonts, braces and spaces."""
    return re.sub(r"\\(?:text[a-z]*|mathrm|mbox|rm|tiny|scriptsize)(?![A-Za-z])|\\[,;:\s]|[\s{}~]", "", written)


def marks_definition(remark: str) -> bool:
    r"""Whether a bare remark makes = a definition, as that of \overset{\text{def}}{=} does."""
    return bool(re.fullmatch(r"(?i:def)\.?|\\triangle|\\Delta", remark))
