"""Text that stays text in LaTeX and in Markdown."""

import re
import unicodedata

from budsym.language.alphabet import GREEK, GREEK_CHARACTERS
from budsym.language.reading.spellings import COMMAND_WORDS, FONTS, RELATION_SIGNS, SIGNS, STRUCTURES

_LONGEST_UNBROKEN = 20
_TEXT = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    **{
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "`": r"\textasciigrave{}",
    },
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}"},
    **{
        "‘": "`{}",
        "’": "'{}",
        "“": "``",
        "”": "''",
        "–": "--{}",
        "—": "---{}",
        "…": r"\dots{}",
        "§": r"\S{}",
    },
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "đ": r"\dj{}"},
    **{
        "æ": r"\ae{}",
        "Æ": r"\AE{}",
        "œ": r"\oe{}",
        "Œ": r"\OE{}",
        "ð": r"\dh{}",
        "þ": r"\th{}",
        "Đ": r"\DJ{}",
    },
    **{"«": r"\guillemotleft{}", "»": r"\guillemotright{}", "£": r"\pounds{}", "€": r"\texteuro{}"},
    **{"°": r"\textdegree{}", "©": r"\textcopyright{}"},
}
_MATH = {
    **{character: f"\\{name}" for character, name in GREEK_CHARACTERS.items()},
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
    **{
        "ο": "o",
        "ς": r"\varsigma",
        "µ": r"\mu",
        "−": "-",
        "′": "{}'",
        "″": "{}''",
        "±": r"\pm",
        "×": r"\times",
    },
    **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "→": r"\to", "∞": r"\infty", "∇": r"\nabla"},
    **{"·": r"\cdot", "√": r"\surd", "∈": r"\in", "∝": r"\propto", "∂": r"\partial", "∑": r"\Sigma"},
    **{character: f"{{}}^{{{digit}}}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{character: f"{{}}_{{{digit}}}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
# For each combining mark, its command in text and in mathematics.
_ACCENTS = {
    **{"\u0300": ("`", "grave"), "\u0301": ("'", "acute"), "\u0302": ("^", "hat"), "\u0303": ("~", "tilde")},
    **{"\u0304": ("=", "bar"), "\u0306": ("u", "breve"), "\u0307": (".", "dot"), "\u0308": ('"', "ddot")},
    **{"\u030a": ("r", "mathring"), "\u030b": ("H", "ddot"), "\u030c": ("v", "check")},
    **{"\u0323": ("d", ""), "\u0327": ("c", ""), "\u0328": ("k", "")},
}
_LETTER = re.compile(f"(.)([{''.join(_ACCENTS)}]{{0,3}})")
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>#|~&]")
_URL = re.compile(r"\b((?:https?://|www\.)(?:[^\s<>|\\`$()\[\]]|\([\w.-]*\))+(?<![.,:;!?'\"”’*]))", re.IGNORECASE)
_LAYOUT = "left right big Big bigg Bigg bigl bigr Bigl Bigr quad qquad ldots cdots dots mathbb".split()
_SIGNS = [sign[1:] for sign in (*SIGNS, *RELATION_SIGNS, r"\\") if sign.startswith("\\")]
_NOT_IN_PLAIN_MATH = {"coloneqq", "coloneq", "eqqcolon", "defeq", "lt", "gt", "mathscr", "mbox", "'", "*", "_"}
_HARMLESS = {*GREEK, *_SIGNS, *COMMAND_WORDS, *STRUCTURES, *FONTS, *_LAYOUT, *",;: "} - _NOT_IN_PLAIN_MATH
CASES = re.compile(r"\\(?:begin|end)\{(?:cases|array)\}")


def _flat(text: object) -> str:
    return "".join(filter(str.isprintable, re.sub(r"\s+", " ", str(text))))


def _latex_letter(base: str, marks: str) -> str:
    if base in _MATH:
        text = _MATH[base]
        for command in filter(None, (_ACCENTS[mark][1] for mark in marks)):
            text = f"\\{command}{{{text}}}"
        return rf"\ensuremath{{{text}}}"
    text = _TEXT.get(base, base if base.isascii() else f"{{[}}U+{ord(base):04X}{{]}}")
    for mark in marks if base.isalpha() and (base.isascii() or base in _TEXT) else "":
        text = f"\\{_ACCENTS[mark][0]}{{{text}}}"
    return text


def latex_text(text: object) -> str:
    """For pdfLaTeX's own fonts. A character that they lack is shown by its code point."""
    decomposed = (c if c in _MATH else unicodedata.normalize("NFD", c) for c in _flat(text))
    pieces, unbroken, previous = [], 0, ""
    for base, marks in _LETTER.findall("".join(decomposed)):
        unbroken = 0 if base == " " else unbroken + 1
        if unbroken > _LONGEST_UNBROKEN or (unbroken > 1 and not (base.isascii() or base in _TEXT or base in _MATH)):
            pieces.append(r"\hspace{0pt plus 1pt}")
        ligature = base == previous and base in "-,'"
        pieces.append("{}" * ligature + _latex_letter(base, marks))
        previous = base
    return "".join(pieces)


def markdown_text(text: object) -> str:
    pieces = _URL.split(_flat(text))
    escaped = "".join(_link(piece) if index % 2 else _markdown_words(piece) for index, piece in enumerate(pieces))
    return re.sub(r"^(\d*)([-+=.)])(?=[-= ]|$)", r"\1\\\2", escaped)  # it would start a list or underline


def _link(address: str) -> str:
    """GitHub makes a link of it anyway, and would take any backslash for a part of the address."""
    return f"[{_markdown_words(address)}](<http://{address}>)" if address[0] in "wW" else f"<{address}>"


def _markdown_words(words: str) -> str:
    escaped = _MARKDOWN_SIGNS.sub(lambda match: f"\\{match[0]}", words)
    return escaped.replace("$", "<span>$</span>")  # GitHub finds mathematics even after a backslash


def is_plain_mathematics(row: str) -> bool:
    """Whether a user's LaTeX holds nothing but mathematics that budsym knows, and so may reach TeX."""
    rest, depth = CASES.sub("", row), 0
    for token in re.findall(r"\\[A-Za-z]+|\\.|.", rest):
        depth += (token == "{") - (token == "}")
        if depth < 0 or (token[1:] not in _HARMLESS if token[0] == "\\" else token in "$#%`" or not token.isascii()):
            return False
    pairs = ((r"\\left(?![a-z])", r"\\right(?![a-z])"), (r"\\begin", r"\\end"))
    return depth == 0 and "^^" not in row and all(len(re.findall(a, row)) == len(re.findall(b, row)) for a, b in pairs)
