"""Text that stays text in LaTeX and in Markdown."""

import re
import unicodedata

from budsym.formula.alphabet import GREEK_CHARACTERS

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
    escaped = _MARKDOWN_SIGNS.sub(lambda match: f"\\{match[0]}", _flat(text))
    escaped = re.sub(r"^(\d*)([-+=.)])(?=[-= ]|$)", r"\1\\\2", escaped)  # it would start a list or underline
    return escaped.replace("$", "<span>$</span>")  # GitHub finds mathematics even after a backslash
