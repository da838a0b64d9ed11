"""Small changes to an author's own text that may mend a link: a sign, a number, an index, an exponent, a bracket."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

from budsym.language.alphabet import GREEK
from budsym.manuscript.source.text import one_line

_TOKEN = re.compile(
    r"""\\(?:mathrm|text|operatorname|label|begin|end|mathcal|mathbb|eqref|hphantom|tag)\*?\{[^{}]*\}
    | (?:\\right\s*)?[)\]] | \\[A-Za-z]+ | \\. | \d+(?:\.\d+)? | \S""",
    re.VERBOSE,
)
_SCRIPT = re.compile(r"(\\[A-Za-z]+|[A-Za-z]\}?)_(\w|\{[^{}]*\})")
_SHORTEST_COPY, _ALIKE = 5, 0.75
_SQUARE = re.compile(r"\^(?:2|\{2\})")


@dataclass(frozen=True)
class Edit:
    start: int
    end: int
    new: str

    def applied_to(self, text: str) -> str:
        return text[: self.start] + self.new + text[self.end :]

    def in_context(self, text: str) -> tuple[str, str]:
        """The old and the new text, with the words on either side."""
        start = max(
            text.rfind(" ", 0, max(self.start - 6, 0)) + 1, text.rfind("\n", 0, self.start) + 1, self.start - 40
        )
        rest = re.match(r".{0,4}\S{0,36}", text[self.end :])
        end = self.end + (rest.end() if rest else 0)
        return one_line(text[start:end]), one_line(text[start : self.start] + self.new + text[self.end : end])


def edits_of(text: str, other: str) -> Iterator[tuple[int, Edit]]:
    """Each with its cost. It is lowest for the commonest slips, in the places where `text` departs from `other`."""
    tokens, others = list(_TOKEN.finditer(text)), _TOKEN.findall(other)
    blocks = SequenceMatcher(None, [token[0] for token in tokens], others, autojunk=False).get_matching_blocks()
    copied = {at for start, _, size in blocks for at in range(start + 1, start + size - 1)}
    letters = list(dict.fromkeys(word for word in (*others, *(token[0] for token in tokens)) if _is_letter(word)))
    subscripts: dict[str, dict[str, None]] = {}
    for stem, subscript in _SCRIPT.findall(f"{text} {other}"):
        subscripts.setdefault(stem, {})[subscript] = None
    for at, token in enumerate(tokens):
        for cost, edit in _edits_at(text, tokens, at, letters):
            yield cost + 4 * (at in copied), edit
        if (found := _SCRIPT.match(text, token.start())) and found[1] in subscripts:
            for subscript in {**subscripts[found[1]], **dict.fromkeys("0n1i2j")}.keys() - {found[2]}:
                cost = 1 if subscript in subscripts[found[1]] else 3
                yield cost + 4 * ({at, at + 2} <= copied), Edit(*found.span(2), subscript)
    start = tokens[0].start() if tokens else 0
    for cost, factor in ((2, "-"), (3, "2 "), (3, r"\frac{1}{2} ")):
        yield cost, Edit(start, start, factor)


def _is_letter(word: str) -> bool:
    return (len(word) == 1 and word.isalpha()) or (word[1:] in GREEK and word != r"\Gamma")


def _edits_at(text: str, tokens: list[re.Match[str]], at: int, letters: list[str]) -> Iterator[tuple[int, Edit]]:
    token, before = tokens[at], tokens[at - 1][0] if at else "{"
    word, (start, end) = token[0], token.span()
    if word in "+-":
        opens = before in ("{", "(", "[")
        yield 0, Edit(start, end, "-" if word == "+" else "" if opens else "+")
    elif word.isdigit() and before != "_":
        for value in (int(word[:9]) + 1, int(word[:9]) - 1, int(word[:9]) * 2, int(word[:9]) // 2):
            if value > 0:  # a zero would mend by wiping out
                yield 1, Edit(start, end, str(value) if value < 10 or before != "^" else f"{{{value}}}")
    elif word == "^" and (square := _SQUARE.match(text, start)):
        yield 1, Edit(*square.span(), "")
    elif word in ("{", "(", "[") and before not in ("_", "\\hat", "\\bar") and tokens[at + 1 :]:
        yield 2 + (word == "{" and before != "^") * 2, Edit(end, end, "-")
    elif _is_letter(word) and before != "_":
        yield from (
            (3, Edit(start, end, f"{letter} " if letter[1:] else letter)) for letter in letters if letter != word
        )
    if (_is_letter(word) and before != "_") or word[-1] in ")]":
        yield from [(2, Edit(end, end, "^2"))] * (text[end : end + 1] not in ("^", "_"))
    if word[-1] in ")]" and at and tokens[at - 1][0] not in "([":
        last = tokens[at - 1]
        gap = len(text[: last.start()].rstrip())
        yield 2, Edit(gap, end, word + text[gap : last.end()])


def is_alike(text: str, other: str) -> bool:
    """Whether one long formula may be a copy of the other."""
    first, second = (_TOKEN.findall(each) for each in (text, other))
    return len(first) >= _SHORTEST_COPY and SequenceMatcher(None, first, second, autojunk=False).ratio() > _ALIKE
