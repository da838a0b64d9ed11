"""Blank space: which is only layout, and which parts one statement from the next, or from its number."""

import re
from collections.abc import Callable
from functools import lru_cache

from budsym.language.errors import FormulaError
from budsym.language.reading.scanner import LENGTH, ONE_SPACE
from budsym.language.reading.spellings import PREFIX_FUNCTIONS
from budsym.language.reading.tokens import (
    BREAK,
    CLOSERS,
    NAMES,
    OPENERS,
    RELATIONS,
    Token,
    bracket_step,
    environment_step,
)

_SPACE = re.compile(ONE_SPACE)
# Widths are in eighteenths of a quad.
_QUAD, _WIDE, _NARROW, _BETWEEN_WORDS, _TYPED = 18, 9, 5, 6, 3
_UNITS = {"mu": 1, "pt": 1.8, "ex": 8, "mm": 5, "cm": 51, "in": 130, "em": 18}
_WIDTHS = {r"\,": 3, r"\thinspace": 3, r"\:": 4, r"\;": 5, r"\!": -3, "~": 6, "\u2003": 18, "\u2001": 18}

_LABEL = re.compile(r"\((?:(?:[0-9]+|[A-Z]\.?[0-9]+)(?:\.[0-9]+)*[a-f]?'?|[ivx]{2,4}|\*+)\)")
_LONGEST_LABEL = 20  # tokens
_STARTS_NOTHING = (*RELATIONS, *CLOSERS, "+", "*", "/", "^", "_", ",", ";", "∩", "∈", BREAK, ".", "&", "!", "'")


def blank(text: str, at: int, latex: bool, is_relation: Callable[[int], bool]) -> tuple[int, str] | None:
    """Where the run of spaces at this offset ends, and its size: wide, line, narrow, or nothing to speak of.

    `is_relation` tells whether LaTeX's ~ at an offset is meant as 'is distributed as'.
    """
    if text.startswith("~=~", at) or (latex and text.startswith("~=", at)):
        if text[at - 1 : at].isspace() and not text.startswith("~=~", at):
            raise FormulaError(r"in LaTeX ~= may be a space and =, or ≈; write = or \approx", at)
        return at + 1, ""
    end = at
    width = 0.0
    while (space := _SPACE.match(text, end)) and not text.startswith("~=", end):
        if space[0] == "~" and (is_relation(end) if latex else text[end - 2 : end] != "~="):
            break
        end = space.end()
        width += _width(space[0], latex)
    if end == at:
        return None
    if "\n" in text[at:end] and (not latex or (width < _NARROW and not _is_display(text))):
        return end, "line"
    if width >= _WIDE:
        return end, "wide"
    return end, "narrow" if width >= _NARROW else ""


@lru_cache(maxsize=1)
def _is_display(text: str) -> bool:
    """Whether the text is a display as TeX has it, whose lines are only those of the source, and never rows."""
    return bool(re.search(r"\\begin|\\[\\\[(]|[$&]", text))


def _width(space: str, latex: bool) -> float:
    """The width of one space. TeX ignores typed spaces; in plain text three of them, or a tab, are wide."""
    if space in _WIDTHS:
        return _WIDTHS[space]
    if len(space) == 1:
        return 0 if latex else {"\t": _WIDE, " ": _TYPED}.get(space, 0)
    if length := re.search(LENGTH, space):
        return float(length[1]) * _UNITS[length[2]]
    return _BETWEEN_WORDS if len(space) == 2 else _QUAD


def without_gaps(tokens: list[Token], latex: bool) -> list[Token]:
    """The tokens with a comma for each gap between two statements. Other gaps, and equation numbers, are dropped."""
    return _GapReader(tokens, latex).read()


class _GapReader:
    """Goes through the tokens once, and settles each gap by what stands before and after it."""

    def __init__(self, tokens: list[Token], latex: bool) -> None:
        self._tokens = tokens
        self._latex = latex
        self._row_ends = _row_ends(tokens, at_lines=not latex)
        self._line_ends = _row_ends(tokens, at_lines=True)
        self._kept: list[Token] = []
        self._brackets = 0  # that are open
        self._environments = 0
        self._has_relation = False  # in the statement so far

    def read(self) -> list[Token]:
        index = 0
        while index < len(self._tokens):
            if self._is_gap(self._tokens[index]):
                index = self._settle_gap(index)
            else:
                self._keep(index)
                index += 1
        return self._kept

    def _is_gap(self, token: Token) -> bool:
        return token.kind == "gap" or (token.is_sign("&") and not self._environments)

    def _is_outermost(self) -> bool:
        return not self._brackets and not self._environments

    def _is_whole_statement(self) -> bool:
        """Whether a statement may end here."""
        return self._has_relation and self._is_outermost() and _ends_operand(self._kept)

    def _keep(self, index: int) -> None:
        token = self._tokens[index]
        if token.spaced and token.text == "(" and self._is_whole_statement():
            _require_no_label(self._tokens[index : self._row_ends[index]])
        self._environments += environment_step(token)
        self._brackets += bracket_step(token)
        if token.is_sign(*RELATIONS):
            self._has_relation = True
        elif token.is_sign(",", ";") and not self._brackets:
            self._has_relation = False
        self._kept.append(token)

    def _settle_gap(self, index: int) -> int:
        """Keep what the run of gaps at this index stands for, and give the index at which to go on."""
        tokens, kept = self._tokens, self._kept
        after = next(later for later in range(index, len(tokens)) if not self._is_gap(tokens[later]))
        gap = tokens[index:after]
        size = _size_of(gap)
        row = tokens[after : (self._line_ends if size == "line" else self._row_ends)[after]]
        if size == "wide" and self._is_outermost() and kept:
            if _is_label(row) and (self._is_whole_statement() or kept[-1].is_sign(".", ",", ";")):
                return after + len(row)
            if self._latex and kept[-1].text == ";":  # as firm as a new row, and no firmer
                kept.append(Token("sign", BREAK, gap[0].at, end=gap[-1].end))
                return after
        if self._separates(row, size):
            kept.append(Token("sign", ",", gap[0].at, spaced=True, end=gap[-1].end))
            self._has_relation = False
        else:
            kept += [token for token in gap if token.text == "&"]
        return after

    def _separates(self, row: list[Token], size: str) -> bool:
        """Whether a gap of this size, with this row after it, parts two statements. Raises FormulaError in doubt."""
        if not row or not _ends_operand(self._kept) or self._goes_on(row, size):
            return False
        first = row[0]
        is_whole = self._is_whole_statement()
        is_between_statements = is_whole and row[-1].is_sign(*RELATIONS)
        if first.is_sign("-"):
            is_doubtful = is_between_statements and (size == "wide" if self._latex else not row[1].spaced)
        elif size == "wide" or (size == "line" and not self._latex):
            if is_between_statements:
                return True
            is_doubtful = self._latex or (is_whole and size == "line" and not first.is_sign(*OPENERS))
        else:
            is_doubtful = is_between_statements and (size == "line" or first.kind in (*NAMES, "number"))
        if is_doubtful:
            raise FormulaError(
                "after this space the formula may go on, or something new may start; "
                r"put an operator such as \cdot in its place, or ; between statements",
                first.at,
            )
        return False

    def _goes_on(self, row: list[Token], size: str) -> bool:
        r"""Whether the row can only continue the formula, as an operator, a \frac's second part or dx does."""
        first = row[0]
        if first.is_sign(*_STARTS_NOTHING) or environment_step(first) < 0:
            return True
        if self._latex and first.is_sign("{") and self._kept[-1].is_sign("}") and size != "wide":
            return True
        is_differential = first.text == "d" and len(row) > 1 and row[1].kind in NAMES
        return is_differential and any(token.text == "int" for token in self._kept)


def _size_of(gap: list[Token]) -> str:
    """The size of the widest of some gaps. An & is wide."""
    sizes = {"wide" if token.text == "&" else token.text for token in gap}
    return next(size for size in ("wide", "line", "narrow") if size in sizes)


def _row_ends(tokens: list[Token], at_lines: bool) -> list[int]:
    """For each token, the index at which its row ends, or that just past the row's next relation."""
    ends = []
    end = len(tokens)
    for index in reversed(range(len(tokens))):
        token = tokens[index]
        is_new_line = at_lines and token.kind == "gap" and token.text == "line"
        if token.kind == "end" or token.is_sign(BREAK, ";") or is_new_line:
            end = index
        elif token.is_sign(*RELATIONS):
            end = index + 1
        ends.append(end)
    return ends[::-1]


def _is_label(row: list[Token]) -> bool:
    """Whether the row is an equation's number, such as (3.1) or (ii)."""
    written = "".join(token.text for token in row[:_LONGEST_LABEL] if token.kind != "gap")
    return bool(_LABEL.fullmatch(written.rstrip(".,")))


def _require_no_label(row: list[Token]) -> None:
    if _is_label(row) and not any(token.kind in NAMES for token in row):
        raise FormulaError(r"this may be a factor or the equation's number; put * or \quad before it", row[0].at)


def _ends_operand(tokens: list[Token]) -> bool:
    r"""Whether the tokens end in a whole operand, and not in an operator, \sin or \sum_i."""
    if not tokens:
        return False
    last = tokens[-1]
    if last.kind == "command":
        return last.text == "end"
    if last.kind == "sign" and last.text not in (*CLOSERS, "|", "!", "'"):
        return False
    head = _before_scripts(tokens)
    return head.text not in (PREFIX_FUNCTIONS if head.kind in NAMES else ("int", "sum", "prod", "lim"))


def _before_scripts(tokens: list[Token]) -> Token:
    """What the last subscript and superscript stand on; failing those, the last token."""
    end = len(tokens) - 1
    while (start := _start_of_group(tokens, end)) >= 2 and tokens[start - 1].is_sign("^", "_"):
        end = start - 2
    return tokens[end]


def _start_of_group(tokens: list[Token], end: int) -> int:
    """The index of the brace that the token at `end` closes, or `end` itself if that is no brace."""
    depth = 0
    for index in range(end, 0, -1):
        depth += tokens[index].is_sign("}") - tokens[index].is_sign("{")
        if depth == 0:
            return index
    return 0
