"""The table of cues: the English phrases near a formula that say how it is meant.

To add a phrase, add it to its cue. To add a kind of cue, add an entry, and ask `prose.says(cue)` where it matters.
The prose is in lower case. A cue that is missed should cost a verdict its strength, and never its truth.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from budsym.probability.conventions import Convention

# The fields and properties of `Prose`.
Stretch = Literal["before", "after", "sentence", "clause", "last_words", "own_words"]


@dataclass(frozen=True)
class Cue:
    """A regular expression, and the stretch of prose in which to look for it. `unless` cancels it."""

    stretch: Stretch
    pattern: str
    unless: str = ""

    def is_in(self, text: str) -> bool:
        return bool(re.search(self.pattern, text)) and not (self.unless and re.search(self.unless, text))


def _words(alternatives: str) -> str:
    return rf"\b(?:{alternatives})\b"


_ASSUME = r"let(?:ting)?|assum\w+|suppos\w+|stipulat\w+"  # both suppose a formula and make it last

# What the sentence does with the formula
CONCLUDES = Cue(
    "before",
    _words(
        r"then|thus|hence|therefore|so(?! that)|gives?|yields?|implies|follows|becomes?|reads|is given by|"
        r"(?:we|one) (?:\w+ )?(?:have|has|gets?|obtains?|finds?|sees?|conclude|show)"
    )
    + r"|\\(?:long)?rightarrow|\\implies",
)
INTRODUCES = Cue(  # it starts a clause, and is not the end of a phrase such as "half of $10 = 5$"
    "before",
    r"(?:^|[:,;]|\b(?:have|has|that|then|so|gets?|hence|thus|therefore|since|because|and|but|gives|now|also|obtain|"
    r"find))\s*$",
)
SUPPOSES = Cue(
    "clause",
    _words(
        rf"{_ASSUME}|consider\w*|set(?:ting)?|put(?:ting)?|fix\w*|choos\w+|tak(?:e|ing)|given|"
        r"(?:such|so) that|satisf\w+|impos\w+|requir\w+|constrain\w+|conditions?|subject to|provided|need|want|must|"
        r"if|iff|when(?:ever)?|unless|case|under|whether|null|hypothesis|s\.t"
    ),
)
DEFINES = Cue(
    "clause", _words(r"let(?:ting)?|(?:re)?defin\w+|set(?:ting)?|put(?:ting)?|denot\w+|writ\w+|substitut\w+|now")
)
SOLVES = Cue(
    "sentence", _words(r"solv\w+|solutions?|roots?|equat(?:e|ing)|to zero|rearrang\w+|matching|stationary|critical")
)
CLAIMS_FOR_ALL = Cue(
    "sentence", _words(r"for (?:all|any|every|each)|identity|identically|always|expand\w*|simplif\w+") + r"|\\forall"
)
HEDGES = Cue(  # it may not be put forward as exactly true
    "sentence",
    _words(
        r"not|no|never|false|wrong\w*|incorrect\w*|mistake\w*|error|fallac\w+|naive\w*|tempt\w+|only|some|exists?|"
        r"approximat\w+|roughly|about|large|small|asymptotic\w*|order|neglect\w*|ignor\w+|up to|almost|equation|"
        r"limit|might|would|could|claims?|even|odd|prime|contradict\w+|absurd|impossible|find|determine|which|what"
    )
    + "|n't",
)
DENIES = Cue(  # it is plainly not put forward as exactly true
    "sentence",
    _words(
        r"false|wrong\w*|incorrect\w*|mistake\w*|fallac\w+|contradict\w+|absurd|not (?:true|hold)|approximat\w+|"
        r"neglect\w*|ignoring|roughly|to (?:first|second|leading) order|in binary|floating|integer division|"
        r"degrees\b(?! of)"
    ),
)

# How far what it says holds
NAMES_A_CASE = Cue(  # for this sentence only
    "last_words",
    _words(
        r"if|iff|when(?:ever)?|unless|for|case|at|under|whether|either|or|null|hypothesis|versus|against|otherwise|"
        r"event|as|example|e\.g|until|while"
    )
    + r"|\\forall",
)
SETS_THE_SCENE = Cue(  # from here on, even if the clause names a case too
    "clause", _words(_ASSUME), unless=r"(?<!\S)(?:for|if|when)\s*$"
)
HAS_OTHERWISE = Cue("sentence", _words("otherwise|elsewhere"))
IS_THE_OTHERWISE = Cue("after", r"^(?:, )?(?:otherwise|elsewhere)\b")

# The words and signs that lead to one chain inside a formula; ask `cue.is_in(chain.lead)`
IMPLIES = Cue("before", r"rightarrow|implies|iff|[⇒⇔]")
LABELS = Cue("before", ":")  # as in H_0: mu = 0
RESTRICTS = Cue("before", _words("for|if|when|at"))
QUALIFIES_THE_ROW_ABOVE = Cue("before", r"^(?:for|if|wh|with|\\forall)")

# What stands over a relation sign; ask `cue.is_in(sign.remark)`
SIGN_IS_ONLY_EXPLAINED = Cue(
    "own_words", r"^(?:|\(?\\(?:eq)?ref.*|\(.{1,8}\)|[?*!]|set|by.*|(?i:i\.?i\.?d\.?|ind.*|lemma.*|eq.*|theorem.*))\Z"
)
SIGN_IS_IMPOSED = Cue("own_words", r"^(?:!|set)\Z")
SIGN_SAYS_INDEPENDENT = Cue("own_words", r"(?i)^(?:i\.?i|ind)")

# Laws
SAYS_INDEPENDENT = Cue(
    "sentence",
    r"\bindependent(?:ly)?\b(?! (?:\w+ )?(?:trials|variable\b|tosses))|\bi\.? ?i\.? ?d\b|random sample",
    unless=_words("not|if|whether|unless|conditionally|pairwise|independent(?:ly)? of(?! each| one)") + "|n't",
)
CHANGES_LAW = Cue(
    "own_words", r"\b(?:truncat|censor|condition(?:ed|al) (?:on|to)|shifted|inflated|approximately|asymptotically)"
)
NAMES_A_CONVENTION = {  # by what the convention counts, or else by its last parameter
    "counting failures": Cue("own_words", _words("failures")),
    "counting trials": Cue("own_words", _words("trials")),
    "rate": Cue("own_words", _words("rate")),
    "scale": Cue("own_words", _words("scale")),
    "variance": Cue("own_words", _words("variance")),
    "sd": Cue("own_words", _words("standard deviation")),
    "precision": Cue("own_words", _words("precision")),
}
GIVES_THE_MEAN = Cue("own_words", r"\bwith mean\b")  # which is an exponential law's scale

# What is said of a lone symbol
DESCRIBES = Cue(
    "after", r"^(?:is|are|(?:to )?be|denotes?|has|satisf\w+|solves?|depends?|var(?:y|ies))\b(?! an? random variable)"
)
CALLS_IT_A_FUNCTION = Cue("after", r"^(?:depend|var[yi]|.{0,30}\bfunctions? of)")
INTRODUCES_IT_ANEW = Cue("after", r"^(?:to )?be\b")
_NUMBER = (
    r"(?:strictly )?(?P<sign>positive|non-?negative|negative)? ?(?P<kind>real(?:-valued)?|integer|natural|whole)?s?"
    r"(?: ?(?:numbers?|constants?|parameters?|variables?|scalars?))?"
)
NAMES_A_KIND_OF_NUMBER = (
    Cue("before", rf"(?:^|\b(?:for|all|any|every|each|a|an|the|of|and|two|with|given|fix|let|take) ){_NUMBER}$"),
    Cue(
        "after",
        rf"^(?:is|are|be) (?:an? |any |arbitrary |fixed |two |three |both )*{_NUMBER}(?:$| ?[,;:.]| and| then)",
    ),
)


@dataclass(frozen=True)
class Prose:
    """The words around a formula."""

    before: str = ""  # those that lead to it
    after: str = ""  # up to the next formula
    sentence: str = ""
    implied: frozenset[Cue] = frozenset()  # cues that the formula's layout gives, whatever the words are

    @cached_property
    def clause(self) -> str:
        """The words before it, back to the last that draws a conclusion."""
        return re.split(CONCLUDES.pattern, self.before)[-1]

    @property
    def last_words(self) -> str:
        return " ".join(self.clause.split()[-6:])

    @property
    def own_words(self) -> str:
        """The words on both sides of it, short of any conclusion."""
        return f"{self.clause} {re.split(CONCLUDES.pattern, self.after)[0]}"

    def says(self, cue: Cue) -> bool:
        return cue in self.implied or cue.is_in(getattr(self, cue.stretch))

    def implying(self, *cues: Cue) -> "Prose":
        """The same words, taken to give these cues too."""
        return replace(self, implied=self.implied.union(cues))

    def kind_of_number(self) -> tuple[str, str] | None:
        """The sign and the kind that are named in "for positive integers n" or "let x be real"."""
        for cue in NAMES_A_KIND_OF_NUMBER:
            found = re.search(cue.pattern, getattr(self, cue.stretch))
            if found and (found["sign"] or found["kind"]):
                return (found["sign"] or "").replace("-", ""), (found["kind"] or "real").removesuffix("-valued")
        return None

    def convention_among(self, conventions: Sequence[Convention]) -> Convention | None:
        """The one convention that words such as "with rate λ" or "counts the failures" name."""
        said = [key for key, cue in NAMES_A_CONVENTION.items() if self.says(cue)]
        if conventions[0].law == "exponential" and self.says(GIVES_THE_MEAN) and "scale" not in said:
            said.append("scale")
        named = [each for key in said for each in conventions if _distinguishing(each) == key]
        # "The failures in a run of trials" counts failures.
        return named[0] if named and (len(named) == 1 or named[0].meaning == "counting failures") else None


def _distinguishing(convention: Convention) -> str:
    """What tells it from the law's other conventions."""
    return convention.meaning or convention.written.rpartition(" ")[2]
