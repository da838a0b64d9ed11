"""Finding how a section uses its letters, which settles what a lone formula leaves open.

These are surveys of every formula, also of those that cannot be read, so they look for patterns in the text.
"""

import re
from collections.abc import Iterable

from budsym.decide.lowering.operators import matrices
from budsym.decide.lowering.operators.table import TABLE
from budsym.language.operators import EXPECTATIONS, ORDER_TERMS
from budsym.language.reading.usage import Usage
from budsym.manuscript.source.formulas import Formula
from budsym.probability.laws import LAWS

_LAW_NAMES = frozenset(name for law in LAWS.values() for name in law.names.lower().split())

# The operators that a manuscript may write as words. Those of matrices are left out, and so are letters and
# expectations, which the grammar knows by their brackets.
_OPERATOR_WORDS = frozenset(name for name in TABLE if len(name) > 1).difference(
    EXPECTATIONS, ORDER_TERMS, (operator.name for operator in matrices.OPERATORS)
)

# Each topic, with the words that show that a section is about it.
TOPICS = {
    "digamma": "digamma",
    "independence": r"independen|\bi\.? ?i\.? ?d\b|random sample",
    "mean": r"expect(?:ation|ed value)",
    "uncorrelated": "uncorrelated|orthogonal",
    "matrices": r"\bmatri(?:x|ces)\b|non-?commut",
    "complex": r"\bcomplex[ -](?:numbers?|plane|valued|conjugate)|imaginary|\\mathbb\{C\}",
    "other arithmetic": r"\bmodul(?:o|ar arithmetic)\b|\\[bp]mod\b|boolean|finite field|quaternion|"
    r"\bof a (?:group|ring)\b",
    "discrete uniform": r"discrete\s+uniform",
}

_SUBSCRIPT = r"(?:\s*_\s*(?:\\[a-z]+\s*)?(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\?\w))?"
_OPENER = r"\s*(?:\\left|\\[bB]igg?l?)?\s*[(\[]"
_ONE_ARGUMENT = rf"\s*(?:\\[a-zA-Z]+|\w){_SUBSCRIPT}\s*(?:\\right)?\s*[)\]]"
_SEVERAL_ARGUMENTS = r"[^()\[\]]*[,;|]"
_LETTER = re.compile(
    rf"""\\(?:mathrm|text|operatorname|label|begin|end|mathcal|mathbb|eqref)\*?\{{[^{{}}]*\}}  # these hold no letter
    | (?:\\(?P<greek>[A-Za-z]+)|(?P<latin>[A-Za-z])){_SUBSCRIPT}'*
      (?=(?P<bracket>{_OPENER}(?P<arguments>{_ONE_ARGUMENT}|{_SEVERAL_ARGUMENTS})?)?)""",
    re.VERBOSE,
)
_WORD = re.compile(
    r"""(?:^|[&,]|\\\\)\s*([A-Z][A-Za-z]{2,})\s*(?:\([^()]*\)\s*)?&?\s*=  # it is defined, as in SSE =
    | (?<![\\A-Za-z])([A-Z][a-z]{2,})\(  # it is applied, as in Bias(""",
    re.VERBOSE,
)
_TRANSPOSED = re.compile(
    r"(?:\\([A-Za-z]+)|([A-Za-z]))(?:_\w|_\{\w*\})?\s*\^\s*\{?\s*(?:\\mathrm\{T\}|T\b|\\top|\\intercal)"
)
_DIFFERENTIAL = re.compile(r"(?:\\mathrm\{d\}|(?<![A-Za-z\\])d)\s*\\?([A-Za-z]+)")
_PI_AS_PARAMETER = re.compile(r"\(1\s*-\s*\\pi\s*\)|\\pi\s*\\(?:in|sim)\b|\\(?:hat|partial)\s*\{?\\pi\b")
_SUBSCRIPT_OF_ANGLES = re.compile(r"\\rangle\s*_(\{[^{}]*\}|\S)")
_LONGEST_MENTION = 15  # characters

_DESCRIPTION = re.compile(r"^(?:is|are|be|denotes?)(?: [\w-]+){1,3}")
_NOT_NUMBERS = re.compile(r"\b(?:matri(?:x|ces)|vectors?|operators?|quaternions?|permutations?|sets|events)\b")
_OF_CONSTANTS = re.compile("euler|base|circle|constant|irrational")


def usage_of(formulas: Iterable[Formula], prose: str) -> Usage:
    """How a section with these formulas and this prose uses its letters."""
    formulas = list(formulas)
    texts = [formula.math.text for formula in formulas]
    mathematics = " $ ".join(texts)
    bare, applied, described_matrices = _letters_by_use(formulas)
    return Usage(
        freed=_freed_constants(formulas, mathematics),
        bare=frozenset(bare),
        applied=frozenset(applied),
        words=_found_in(texts, _WORD),
        matrices=_found_in(texts, _TRANSPOSED) | described_matrices,
        variables=_found_in([text for text in texts if "\\int" in text], _DIFFERENTIAL),
        topics=_topics(prose, mathematics),
        laws=_LAW_NAMES,
        operators=_OPERATOR_WORDS,
    )


def _found_in(texts: list[str], pattern: re.Pattern[str]) -> frozenset[str]:
    """What the pattern's groups match in any of the texts."""
    return frozenset(name for text in texts for match in pattern.finditer(text) for name in match.groups() if name)


def _letters_by_use(formulas: list[Formula]) -> tuple[set[str], set[str], set[str]]:
    """The letters that stand with no bracket after them, those that have arguments, and those called matrices."""
    bare, applied, matrices = set(), set(), set()
    for formula in formulas:
        text = formula.math.text
        uses = [use for use in _LETTER.finditer(text) if use["greek"] or use["latin"]]
        is_mention = len(uses) == 1 and len(text) <= _LONGEST_MENTION  # as in "the function $f$"
        for use in uses:
            letter = use["greek"] or use["latin"]
            if use["arguments"]:
                applied.add(letter)
            if not use["bracket"] and not is_mention:
                bare.add(letter)
            if is_mention and _is_called_matrix(formula):
                matrices.add(letter)
    return bare, applied, matrices


def _is_called_matrix(formula: Formula) -> bool:
    """Whether the word before the formula, or the description after it, makes it a matrix or some other non-number."""
    words = [*formula.before.split()[-1:], *_DESCRIPTION.findall(formula.after)]
    return bool(_NOT_NUMBERS.search(" ".join(words)))


def _freed_constants(formulas: list[Formula], mathematics: str) -> frozenset[str]:
    """Those of e and π that the section uses as variables."""
    freed = {"pi"} if _PI_AS_PARAMETER.search(mathematics) else set()
    for formula in formulas:
        is_described = formula.math.text.strip() in ("e", "\\pi") and _DESCRIPTION.match(formula.after)
        if is_described and not _OF_CONSTANTS.search(formula.after):
            freed.add(formula.math.text.strip(" \\"))
    return frozenset(freed)


def _topics(prose: str, mathematics: str) -> frozenset[str]:
    everything = f"{prose} {mathematics}"
    topics = {topic for topic, words in TOPICS.items() if re.search(words, everything, re.IGNORECASE)}
    if len(set(_SUBSCRIPT_OF_ANGLES.findall(mathematics))) > 1:
        topics.discard("mean")  # its angle brackets are means under several laws, which must not be taken for one
    return frozenset(topics)
