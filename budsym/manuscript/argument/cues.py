"""What the English around a formula says of it. A cue that is missed costs a verdict its strength, never its truth."""

import re
from dataclasses import dataclass

_CONCLUDES = re.compile(
    r"\b(?:then|thus|hence|therefore|so(?! that)|gives?|yields?|implies|follows|becomes?|reads|is given by|"
    r"(?:we|one) (?:\w+ )?(?:have|has|gets?|obtains?|finds?|sees?|conclude|show))\b|\\(?:long)?rightarrow|\\implies"
)
_PASSING = re.compile(
    r"\b(?:if|iff|when(?:ever)?|unless|for|case|at|under|whether|either|or|null|hypothesis|versus|against|otherwise|"
    r"event|as|example|e\.g|until|while)\b|\\forall"
)
_SUPPOSES = re.compile(
    r"\b(?:let(?:ting)?|assum\w+|suppos\w+|consider\w*|set(?:ting)?|put(?:ting)?|fix\w*|choos\w+|tak(?:e|ing)|given|"
    r"(?:such|so) that|satisf\w+|impos\w+|requir\w+|constrain\w+|conditions?|subject to|provided|need|want|must|"
    r"if|iff|when(?:ever)?|unless|case|under|whether|null|hypothesis|s\.t)\b"
)
_DEFINES = re.compile(
    r"\b(?:let(?:ting)?|(?:re)?defin\w+|set(?:ting)?|put(?:ting)?|denot\w+|writ\w+|substitut\w+|now)\b"
)
_SOLVES = re.compile(
    r"\b(?:solv\w+|solutions?|roots?|equat(?:e|ing)|to zero|rearrang\w+|matching|stationary|critical)\b"
)
_HEDGES = re.compile(
    r"\b(?:not|no|never|false|wrong\w*|incorrect\w*|mistake\w*|error|fallac\w+|naive\w*|tempt\w+|only|some|exists?|"
    r"approximat\w+|roughly|about|large|small|asymptotic\w*|order|neglect\w*|ignor\w+|up to|almost|equation|"
    r"limit|might|would|could|claims?|even|odd|prime|contradict\w+|absurd|impossible|find|determine|which|what)\b|n't"
)
_DENIES = re.compile(
    r"\b(?:false|wrong\w*|incorrect\w*|mistake\w*|fallac\w+|contradict\w+|absurd|not (?:true|hold)|approximat\w+|"
    r"neglect\w*|ignoring|roughly|"
    r"to (?:first|second|leading) order|in binary|floating|integer division|degrees\b(?! of))\b"
)
_INTRODUCES = re.compile(
    r"(?:^|[:,;]|\b(?:have|has|that|then|so|gets?|"
    r"hence|thus|therefore|since|because|and|but|gives|now|also|obtain|find))$"
)
_INDEPENDENT = re.compile(
    r"\bindependent(?:ly)?\b(?! (?:\w+ )?(?:trials|variable\b|tosses))|"
    r"\bi\.? ?i\.? ?d\b|random sample"
)
_NOT_INDEPENDENT = re.compile(
    r"\b(?:not|if|whether|unless|conditionally|pairwise|independent(?:ly)? of(?! each| one))\b|n't"
)
_CHANGES_LAW = re.compile(
    r"\b(?:truncat|censor|condition(?:ed|al) (?:on|to)|shifted|inflated|approximately|asymptotically)"
)
_CONVENTIONS = {
    "failures": "counting failures",
    "trials": "counting trials",
    "rate": " rate)",
    "scale": " scale)",
    "variance": " variance)",
    "standard deviation": " sd)",
    "precision": " precision)",
}
_UNIVERSAL = re.compile(r"\b(?:for (?:all|any|every|each)|identity|identically|always|expand\w*|simplif\w+)\b|\\forall")
_KIND = (
    r"(?:strictly )?(?P<sign>positive|non-?negative|negative)? ?(?P<kind>real(?:-valued)?|integer|natural|whole)?s?"
    r"(?: ?(?:numbers?|constants?|parameters?|variables?|scalars?))?"
)
_BEFORE = re.compile(rf"(?:^|\b(?:for|all|any|every|each|a|an|the|of|and|two|with|given|fix|let|take) ){_KIND}$")
_AFTER = re.compile(
    rf"(?:is|are|be) (?:an? |any |arbitrary |fixed |two |three |both )*{_KIND}(?:$| ?[,;:.]| and| then)"
)
_DESCRIBES = re.compile(
    r"(?:is|are|(?:to )?be|denotes?|has|satisf\w+|solves?|depends?|var(?:y|ies))\b(?! an? random variable)"
)


@dataclass(frozen=True)
class Cues:
    is_passing: bool = False  # what it says holds for this sentence only
    is_supposed: bool = False
    defines: bool = False
    solves: bool = False
    is_hedged: bool = False
    is_denied: bool = False
    is_universal: bool = False
    is_introduced: bool = True  # and not the end of a phrase, as in "half of $10 = 5$"
    says_independent: bool = False
    has_otherwise: bool = False
    is_otherwise: bool = False
    own_words: str = ""  # those next to it, short of any conclusion

    @property
    def changes_law(self) -> bool:
        return bool(_CHANGES_LAW.search(self.own_words))

    def convention_among(self, conventions: list[str]) -> str:
        """The one that "with rate λ" or "counts the failures" names, if any."""
        words = (
            self.own_words.replace("with mean", "with scale") if conventions[0].startswith("exp") else self.own_words
        )
        marks = [mark for word, mark in _CONVENTIONS.items() if re.search(rf"\b{word}\b", words)]
        named = [each for mark in marks for each in conventions if each.replace("(", "( ").endswith(mark)]
        return named[0] if named and (len(named) == 1 or "failures" in named[0]) else ""


def cues_of(before: str, after: str, sentence: str) -> Cues:
    """`before` is the prose that leads to the formula, `after` that up to the next, and `sentence` all of it."""
    clause = _CONCLUDES.split(before)[-1]
    return Cues(
        is_passing=bool(_PASSING.search(" ".join(clause.split()[-6:])))
        and (clause.split()[-1] in ("for", "if", "when") or not re.search(r"\b(let|assum|suppos)", clause)),
        is_supposed=bool(_SUPPOSES.search(clause)),
        defines=bool(_DEFINES.search(clause)),
        solves=bool(_SOLVES.search(sentence)),
        is_hedged=bool(_HEDGES.search(sentence)),
        is_denied=bool(_DENIES.search(sentence)),
        is_universal=bool(_UNIVERSAL.search(sentence)),
        is_introduced=bool(_INTRODUCES.search(before.strip())),
        says_independent=bool(_INDEPENDENT.search(sentence)) and not _NOT_INDEPENDENT.search(sentence),
        has_otherwise=bool(re.search(r"\b(?:otherwise|elsewhere)\b", sentence)),
        is_otherwise=bool(re.match(r"(?:, )?(?:otherwise|elsewhere)\b", after)),
        own_words=f"{clause} {_CONCLUDES.split(after)[0]}",
    )


def kind_of_number(before: str, after: str) -> tuple[str, str] | None:
    """The sign and the kind, in "for positive integers n" and "let x be real"."""
    for found in (_BEFORE.search(before), _AFTER.match(after)):
        if found and (found["sign"] or found["kind"]):
            return (found["sign"] or "").replace("-", ""), (found["kind"] or "real").removesuffix("-valued")
    return None


def description(after: str) -> str:
    """Empty if the words say nothing of the symbol before them."""
    if not _DESCRIBES.match(after):
        return ""
    if re.match(r"depend|var[yi]|.{0,30}\bfunctions? of", after):
        return "depends"
    return "anew" if re.match(r"(?:to )?be\b", after) else "more"
