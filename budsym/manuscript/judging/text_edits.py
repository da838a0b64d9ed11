"""An edit of a term, written into the author's own text. Spans tell where each part of the term stands there."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import takewhile

from budsym.decide.repairing.paths import negated
from budsym.language.printing.latex import LatexPrinter
from budsym.language.reading.scanner import GROUP, any_of, scan
from budsym.language.reading.spellings import SIGNS
from budsym.language.structure import shown
from budsym.language.terms import Number, Span, Symbol, Term
from budsym.manuscript.argument.links import Side
from budsym.manuscript.source.text import one_line

_SHORTEST_COPY = 5  # pieces
_ALIKE = 0.75  # the share of their pieces that a formula and its copy have in common
_LONGEST_OPENER = 40  # characters
_OPENER = re.compile(r"(?:\\(?:left|[bB]igg?l?)\s*)?(?:[(\[]|\\\{)\s*$")
_CLOSER = re.compile(r"\s*(?:\\(?:right|[bB]igg?r?)\s*)?(?:[)\]]|\\\})")
_MINUS = any_of(spelling for spelling, sign in SIGNS.items() if sign == "-")
_LAYOUT = r"(?:[\s&{]|\\\\|\\[,;!]|\\q?quad)*"
_SIGN = rf"(?:\+|{_MINUS})"
_LAST_SIGN = re.compile(rf"{_SIGN}(?:{_LAYOUT}{_SIGN})?(?={_LAYOUT}$)")  # authors may repeat it after a line break
_SCRIPT = rf"\s*(?:{GROUP}|\\[A-Za-z]+(?![A-Za-z])|[^\s{{\\])\s*"
# TeX stops at x^*^2, and prints x^-2 with the 2 on the line. budsym reads both as they were meant.
_BAD_SUPERSCRIPT = re.compile(rf"\^{_SCRIPT}(?:_{_SCRIPT})?\^|\^\s*(?:{_MINUS}\s*[\w\\]|[0-9]{{2}})")


@dataclass(frozen=True)
class TextEdit:
    """Put `new` between two offsets of a text."""

    start: int
    end: int
    new: str

    def applied_to(self, text: str) -> str:
        return text[: self.start] + self.new + text[self.end :]

    def in_context(self, text: str) -> tuple[str, str]:
        """The old and the new text, with the words on either side."""
        word_start = text.rfind(" ", 0, max(self.start - 6, 0)) + 1
        start = max(word_start, text.rfind("\n", 0, self.start) + 1, self.start - 40)
        rest = re.match(r".{0,4}\S{0,36}", text[self.end :])
        end = self.end + (rest.end() if rest else 0)
        return one_line(text[start:end]), one_line(text[start : self.start] + self.new + text[self.end : end])


class Editor(LatexPrinter):
    """Writes edits into one side. It prints a part that the author wrote, on this side or another, as it stands."""

    def __init__(self, side: Side, sides_and_terms: Iterable[tuple[Side, Term]]) -> None:
        self._side = side
        # By identity, since two equal parts may be spelt differently.
        self._written = {id(part): (each, part) for each, term in sides_and_terms for part in term.walk() if part.span}

    def __call__(self, term: Term) -> str:
        if id(term) not in self._written:
            return super().__call__(term)
        side, _ = self._written[id(term)]
        return side.written[slice(*_span_in(side, term))]

    def bracketed(self, term: Term) -> str:
        if id(term) in self._written:
            side, _ = self._written[id(term)]
            if span := _with_brackets(side.written, _span_in(side, term)):
                return side.written[slice(*span)]
        return super().bracketed(term)

    def indexed(self, term: Term) -> str:
        return f"{self(Symbol(term.value))}_{{{','.join(map(self, term.args))}}}"

    def applied(self, term: Term) -> str:
        return shown(term)

    def edits(self, old: Term, new: Term) -> Iterator[TextEdit]:
        """Ways to write `new` in place of the side's part `old`, the least intrusive first.

        They may differ in meaning, since brackets may or may not be needed. The caller reads each back.
        """
        old, new = _differing_part(old, new)
        if old.span is None:
            return
        text, span = self._side.written, _span_in(self._side, old)
        outer = _with_brackets(text, span)
        yield from self._small_edits(old, new, span, outer or span)
        printed = self(new)
        if outer:
            yield _trimmed(text, outer, printed)
        for replacement in (printed, f"{printed} ", f"{{{printed}}}", f"({printed})"):
            yield _trimmed(text, span, replacement)

    def _small_edits(self, old: Term, new: Term, span: Span, outer: Span) -> Iterator[TextEdit]:
        """A sign changed, a square added or an argument struck out, with the rest of the text left as it is."""
        text = self._side.written
        if new == negated(old):
            yield from _sign_changes(text, old, span, outer)
        elif new.kind == "pow" and new.args == (old, Number(2)):
            yield from (TextEdit(end, end, "^2") for end in dict.fromkeys((outer.end, span.end)))
            yield TextEdit(*span, f"({text[slice(*span)]})^2")
        elif old.kind == "mul" and (struck := [each for each in old.args if each not in new.walk() and each.span]):
            yield TextEdit(*_span_in(self._side, struck[0]), "")


def _sign_changes(text: str, term: Term, span: Span, outer: Span) -> Iterator[TextEdit]:
    """Ways to change the sign of a term that stands at `span`, or with its brackets at `outer`."""
    is_negative = term.kind == "neg"
    signs = _LAST_SIGN.search(text, 0, span.start + 1 if is_negative else outer.start)
    if signs:
        for sign in ("", "+") if is_negative else ("-",):
            yield TextEdit(*signs.span(), re.sub(_SIGN, sign, signs[0]))
    if not is_negative:
        yield TextEdit(outer.start, outer.start, "-")


def bad_superscripts(latex: str) -> int:
    """How many superscripts TeX would refuse, or would print as something else."""
    return len(_BAD_SUPERSCRIPT.findall(latex))


def is_alike(text: str, other: str) -> bool:
    """Whether one long formula may be a copy of the other."""
    first, second = _pieces(text), _pieces(other)
    return len(first) >= _SHORTEST_COPY and SequenceMatcher(None, first, second, autojunk=False).ratio() > _ALIKE


def _pieces(text: str) -> list[str]:
    """The scanner's pieces without the spaces, and with each letter by itself."""
    pieces = (piece for piece in scan(text) if not piece.text.isspace())
    return [each for piece in pieces for each in (piece.text if piece.shape == "word" else [piece.text])]


def _differing_part(old: Term, new: Term) -> tuple[Term, Term]:
    """The smallest parts that hold all the difference between two terms."""
    if (old.kind, old.value, len(old.args)) != (new.kind, new.value, len(new.args)):
        return old, new
    differing = [pair for pair in zip(old.args, new.args, strict=True) if pair[0] != pair[1]]
    return _differing_part(*differing[0]) if len(differing) == 1 and differing[0][0].span else (old, new)


def _span_in(side: Side, term: Term) -> Span:
    """Where the term stands in the side as it is written. What a macro wrote has the place of the macro's use."""
    assert side.math is not None and term.span is not None
    start, end = side.math[slice(*term.span)].span
    return Span(start - side.math.span[0], end - side.math.span[0])


def _with_brackets(text: str, span: Span) -> Span | None:
    """The span with the brackets that stand around it, if any do."""
    opener = _OPENER.search(text, max(span.start - _LONGEST_OPENER, 0), span.start)
    closer = _CLOSER.match(text, span.end)
    return Span(opener.start(), closer.end()) if opener and closer else None


def _trimmed(text: str, span: Span, new: str) -> TextEdit:
    """The edit that puts `new` in the span, without the characters at either end that stay the same."""
    old = text[slice(*span)]
    start = _common_length(old, new)
    end = _common_length(old[start:][::-1], new[start:][::-1])
    return TextEdit(span.start + start, span.end - end, new[start : len(new) - end])


def _common_length(first: str, second: str) -> int:
    """How many characters the texts have in common at their start."""
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], zip(first, second, strict=False)))
