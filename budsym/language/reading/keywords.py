"""Words and signs of LaTeX whose meaning depends on what is around them: the words of cases, and ~ before a law."""

import re

from budsym.language.reading.tokens import Vocabulary
from budsym.support.names import split_name

CASES = re.compile(
    r"""\\begin\s*\{d?cases\}
    | \\left\s*(?:\\\{|\\lbrace)\s*\\begin\s*\{array\}\s*\{[clr\s]+\}(?=(?:(?!\\end).)*\\end\s*\{array\}\s*\\right\s*\.)
    """,
    re.VERBOSE | re.DOTALL,
)
_END_OF_CASES = re.compile(r"\\end\s*\{d?cases\}|\\end\s*\{array\}\s*\\right\s*\.")
_TEXT = r"\\(?:text(?:rm|it|normal)?|mathrm|mbox)\s*\{(?:[\s~]|\\[,;: ])*"
IF = re.compile(rf"{_TEXT}(?:if|for|when)(?:[\s~]|\\[,;: ])*\}}")
OTHERWISE = re.compile(rf"{_TEXT}(?:otherwise|else(?:where)?|o\.w)[\s.,]*\}}|otherwise")
IID = r"(?:i\.?\s*i\.?\s*d|ind(?:ep)?)\.?"
ALL_ALIKE = re.compile(rf"\s*(?:{IID}(?=\s)|{_TEXT}{IID}\s*\}})")  # what may follow ~

_TIED_LAW = re.compile(
    r"""~\s*(?:\\[a-z]+\s*\{\s*|\\mathcal\s+|\\)?
    (?:(?P<name>[A-Z][A-Za-z-]*)\s*\}?\s*(?:\\left\s*)?\((?P<parameters>.{0,300}?)\)
      | (?:chi|χ|t(?=_))[\^_²][^=<>]{0,60})
    [\s.$]*(?:$|;|\\[\\\]])""",
    re.VERBOSE,
)
_COMPARISON = re.compile(r"[=<>]|\\[lg]eq?(?![A-Za-z])")


def is_in_cases(text: str, at: int) -> bool:
    """Whether an environment of cases is open at this offset."""
    opened = sum(match.start() < at for match in CASES.finditer(text))
    return opened > len(_END_OF_CASES.findall(text, 0, at))


def ties_law(text: str, at: int, vocabulary: Vocabulary) -> bool:
    """Whether LaTeX's ~ at this offset means 'is distributed as', and is no space.

    It does if a law follows it to the end of the statement, and that law could not be a factor.
    """
    law = _TIED_LAW.match(text, at)
    if not law or not _may_be_subject(text[:at]):
        return False
    name = law["name"]
    if not name:  # it is chi^2_k or t_k
        return not any(_hides_law(known) for known in vocabulary.names)
    if _closes_early(law["parameters"]):
        return False
    may_be_factor = name in vocabulary.stems or (len(name) < 3 and vocabulary.operands.issuperset(name))
    return not may_be_factor or "," in law["parameters"]


def _may_be_subject(before: str) -> bool:
    """Whether the text ends in something that may have a law: a statement with no relation yet, but for a condition."""
    statement = re.split(r";|\\\\", before)[-1]
    subject = re.split(r"\||\\mid", statement)[0]
    return bool(before.strip()) and not _COMPARISON.search(subject) and not re.search(r"\\sim\s*$", statement)


def _hides_law(name: str) -> bool:
    """Whether a declared name is spelt as Student's law or the chi-squared law is."""
    stem, subscripts = split_name(name)
    return stem.startswith("chi") or (stem == "t" and bool(subscripts))


def _closes_early(parameters: str) -> bool:
    """Whether the bracket around the parameters closes among them, as in N(a) + f(b)."""
    depth = 0
    for character in parameters:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth < 0:
            return True
    return False
