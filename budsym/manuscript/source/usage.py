"""How a section uses its letters, which settles what a lone formula leaves open."""

import re
from collections.abc import Iterable

from budsym.language.reading.usage import Usage
from budsym.manuscript.source.formulas import Formula

_SCRIPT = r"(?:\s*_\s*(?:\\[a-z]+\s*)?(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\?\w))?"
_OPENER = r"\s*(?:\\left|\\[bB]igg?l?)?\s*[(\[]"
_LETTER = re.compile(
    rf"""\\(?:mathrm|text|operatorname|label|begin|end|mathcal|mathbb|eqref)\*?\{{[^{{}}]*\}}
    | (?:\\(?P<greek>[A-Za-z]+)|(?P<latin>[A-Za-z])){_SCRIPT}'*
      (?=(?P<bracket>{_OPENER}(?P<lone>\s*(?:\\[a-zA-Z]+|\w){_SCRIPT}\s*(?:\\right)?\s*[)\]]|[^()\[\]]*[,;|])?)?)""",
    re.VERBOSE,
)
_WORD = re.compile(
    r"(?:^|[&,]|\\\\)\s*([A-Z][A-Za-z]{2,})\s*(?:\([^()]*\)\s*)?&?\s*=|(?<![\\A-Za-z])([A-Z][a-z]{2,})\("
)
_TRANSPOSED = re.compile(
    r"(?:\\([A-Za-z]+)|([A-Za-z]))(?:_\w|_\{\w*\})?\s*\^\s*\{?\s*(?:\\mathrm\{T\}|T\b|\\top|\\intercal)"
)
_OF_MATRICES = re.compile(r"\b(?:matri(?:x|ces)|vectors?|operators?|quaternions?|permutations?|sets|events)\b")
_DESCRIPTION = re.compile(r"^(?:is|are|be|denotes?)(?: [\w-]+){1,3}")
_IS_CONSTANT = re.compile("euler|base|circle|constant|irrational")
_DIFFERENTIAL = re.compile(r"(?:\\mathrm\{d\}|(?<![A-Za-z\\])d)\s*\\?([A-Za-z]+)")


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


def usage_of(formulas: Iterable[Formula], prose: str) -> Usage:
    bare, applied, words, matrices, variables, texts = set(), set(), set(), set(), set(), []
    freed: set[str] = set()
    for formula in formulas:
        text = formula.math.text
        texts.append(text)
        letters = [found for found in _LETTER.finditer(text) if found["greek"] or found["latin"]]
        is_mention = len(letters) == 1 and len(text) < 16
        described = " ".join([*formula.before.split()[-1:], *_DESCRIPTION.findall(formula.after)])
        for found in letters:
            letter = found["greek"] or found["latin"]
            applied |= {letter} if found["lone"] else set()
            bare |= set() if found["bracket"] or is_mention else {letter}
            if is_mention and _OF_MATRICES.search(described):
                matrices.add(letter)
        if (
            text.strip() in ("e", "\\pi")
            and _DESCRIPTION.match(formula.after)
            and not _IS_CONSTANT.search(formula.after)
        ):
            freed.add(text.strip(" \\"))
        words |= {first or second for first, second in _WORD.findall(text)}
        matrices |= {greek or latin for greek, latin in _TRANSPOSED.findall(text)}
        variables |= set(_DIFFERENTIAL.findall(text)) if "\\int" in text else set()
    everything = " $ ".join(texts)
    topics = {topic for topic, pattern in TOPICS.items() if re.search(pattern, f"{prose} {everything}", re.IGNORECASE)}
    freed |= (
        {"pi"}
        if re.search(r"\(1\s*-\s*\\pi\s*\)|\\pi\s*\\(?:in|sim)\b|\\(?:hat|partial)\s*\{?\\pi\b", everything)
        else set()
    )
    topics -= {"mean"} if len(set(re.findall(r"\\rangle\s*_(\{[^{}]*\}|\S)", everything))) > 1 else set()
    sets = map(frozenset[str], (bare, applied, words, matrices, variables, topics))
    return Usage(frozenset(freed), *sets)
