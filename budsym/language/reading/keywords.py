"""Words and signs of LaTeX whose meaning depends on what is around them: the words of cases, and ~ before a law."""

import re
from itertools import accumulate

from budsym.language.reading.tokens import Vocabulary

CASES = re.compile(
    r"""\\begin\s*\{d?cases\}
    | \\left\s*(?:\\\{|\\lbrace)\s*\\begin\s*\{array\}\s*\{[clr\s]+\}(?=(?:(?!\\end).)*\\end\s*\{array\}\s*\\right\s*\.)
    """,
    re.VERBOSE | re.DOTALL,
)
_END_OF_CASES = re.compile(r"\\end\s*\{d?cases\}|\\end\s*\{array\}\s*\\right\s*\.")
_TEXT = r"\\(?:text(?:rm|it)?|mathrm|mbox)\s*\{[\s~]*"
IF = re.compile(rf"{_TEXT}(?:if|for|when)(?:[\s~]|\\ )*(?:\$([^$]*)\$[\s.,;]*)?\}}")
OTHERWISE = re.compile(rf"{_TEXT}(?:otherwise|else(?:where)?|o\.w)[\s.,]*\}}|otherwise")
IID = r"(?:i\.?\s*i\.?\s*d|ind(?:ep)?)\.?"
ALL_ALIKE = re.compile(rf"(?:~|∼|\\sim(?![A-Za-z]))\s*(?:{IID}(?=\s)|{_TEXT}{IID}\s*\}})")
_TIED_LAW = re.compile(
    r"""~\s*(?:\\[a-z]+\s*\{\s*|\\mathcal\s+|\\)?
    (?:([A-Z][A-Za-z-]*)\s*\}?\s*(?:\\left\s*)?\((.{0,300}?)\) | (?:chi|χ|t(?=_))[\^_²][^=<>]{0,60})
    [\s.$]*(?:$|;|\\[\\\]])""",
    re.VERBOSE,
)


def is_in_cases(text: str, at: int) -> bool:
    return sum(match.start() < at for match in CASES.finditer(text)) > len(_END_OF_CASES.findall(text, 0, at))


def ties_law(text: str, at: int, vocabulary: Vocabulary) -> bool:
    """Whether a law follows this ~ to the end of the statement, and could not be a factor."""
    match = _TIED_LAW.match(text, at)
    if not match or not text[:at].strip():
        return False
    name, before = match[1] or "", re.split(r";|\\\\", text[:at])[-1]
    if re.search(r"[=<>]|\\[lg]eq?(?![A-Za-z])", re.split(r"\||\\mid", before)[0]) or re.search(r"\\sim\s*$", before):
        return False
    if not name:
        return not any(known.startswith(("t_", "chi")) for known in vocabulary.names)
    if min(accumulate((letter == "(") - (letter == ")") for letter in f" {match[2]}")) < 0:
        return False  # the bracket closes before the statement ends
    factor = name in vocabulary.stems or (len(name) < 3 and vocabulary.operands.issuperset(name))
    return not factor or "," in match[2]
