"""Blank space: which is only layout, and which parts one statement from the next, or from its number."""

import re
from collections.abc import Callable
from functools import lru_cache

from budsym.language.errors import FormulaError
from budsym.language.reading.spellings import PREFIX_FUNCTIONS
from budsym.language.reading.tokens import BREAK, CLOSERS, NAMES, OPENERS, RELATIONS, Token

_LENGTH = r"(-?[0-9]*\.?[0-9]+)\s*(pt|mm|cm|in|em|ex|mu)"
_SPACE = re.compile(
    rf"""[\s\u200b\u2060\u2062\ufeff] | ~(?!=) | \\[,;:!\s]
    | \\(?:q?quad|hfill?|enspace|enskip|thinspace|eqno)(?![A-Za-z])
    | \\hspace\*?\s*\{{[^{{}}]*\}} | \\(?:hskip|m?kern)\s*{_LENGTH}""",
    re.VERBOSE,
)
# Widths are in eighteenths of a quad.
_UNITS = {"mu": 1, "pt": 1.8, "ex": 8, "mm": 5, "cm": 51, "in": 130, "em": 18}
_WIDTHS = {r"\,": 3, r"\thinspace": 3, r"\:": 4, r"\;": 5, r"\!": -3, "~": 6, "\u2003": 18, "\u2001": 18}
_NARROW, _WIDE = 5, 9
_LABEL = re.compile(r"\((?:(?:[0-9]+|[A-Z]\.?[0-9]+)(?:\.[0-9]+)*[a-f]?'?|[ivx]{2,4}|\*+)\)")
_LONGEST_LABEL = 20  # tokens
_INFIX = (*RELATIONS, "+", "*", "/", "^", "_", ",", ";", "∩", "∈", BREAK)


def blank(text: str, at: int, latex: bool, is_relation: Callable[[int], bool]) -> tuple[int, str] | None:
    """Where the blank at `at` ends, and its size: wide, line, narrow, or nothing to speak of.

    `is_relation` tells whether LaTeX's ~ at an offset is meant as 'is distributed as'.
    """
    if text.startswith("~=", at) and (latex or text.startswith("~=~", at)):
        if text[at - 1 : at].isspace() and not text.startswith("~=~", at):
            raise FormulaError(r"in LaTeX ~= may be a space and =, or ≈; write = or \approx", at)
        return at + 1, ""
    end, width = at, 0.0
    while match := _SPACE.match(text, end):
        if match[0] == "~" and (is_relation(end) if latex else text[end - 2 : end] != "~="):
            break
        end, width = match.end(), width + _width(match[0], latex)
    if end == at:
        return None
    if "\n" in text[at:end] and (not latex or (width < _NARROW and not _is_display(text))):
        return end, "line"
    return end, "wide" if width >= _WIDE else "narrow" if width >= _NARROW else ""


@lru_cache(maxsize=1)
def _is_display(text: str) -> bool:
    """Then its lines are TeX's source, and never rows."""
    return bool(re.search(r"\\begin|\\[\\\[(]|[$&]", text))


def _width(space: str, latex: bool) -> float:
    if length := re.search(_LENGTH, space):
        return float(length[1]) * _UNITS[length[2]]
    if space in _WIDTHS:
        return _WIDTHS[space]
    if len(space) == 1:  # TeX ignores typed spaces; in plain text three of them, or a tab, are wide
        return 0 if latex else _WIDE if space == "\t" else 3 * (space == " ")
    return 6 if len(space) == 2 else 18


def without_gaps(tokens: list[Token], latex: bool) -> list[Token]:
    """A gap between two statements becomes a comma. Other gaps, and equation numbers, are dropped."""
    kept: list[Token] = []
    depth = in_matrix = 0
    related, skip_to = False, 0
    row_ends, line_ends = _row_ends(tokens, not latex), _row_ends(tokens, True)
    for index, token in enumerate(tokens):
        if index < skip_to:
            continue
        if token.kind == "command":
            in_matrix += {"begin": 1, "end": -1}.get(token.text, 0)
        if _is_gap(token, in_matrix):
            start = next(at for at in range(index, len(tokens)) if not _is_gap(tokens[at], in_matrix))
            gap, inside = tokens[index:start], bool(depth or in_matrix)
            sizes = {"wide" if part.text == "&" else part.text for part in gap}
            size = next(size for size in ("wide", "line", "narrow") if size in sizes)
            row = tokens[start : (line_ends if size == "line" else row_ends)[start]]
            skip_to = start
            if size == "wide" and not inside and _is_label(row) and _may_end(kept, related):
                skip_to += len(row)
            elif size == "wide" and latex and not inside and kept and kept[-1].text == ";":
                kept.append(Token("sign", BREAK, token.at, end=token.end))  # as firm as a new row, and no firmer
            elif _separates(kept, row, size, related and not inside, latex):
                kept.append(Token("sign", ",", token.at, spaced=True, end=token.end))
                related = False
            else:
                kept += [part for part in gap if part.text == "&"]
            continue
        if related and token.spaced and token.text == "(" and not depth and not in_matrix and _ends_operand(kept):
            _require_no_label(tokens[index : row_ends[index]])
        if token.kind == "sign":
            depth += (token.text in OPENERS) - (token.text in CLOSERS)
            related = token.text in RELATIONS or (related and (bool(depth) or token.text not in ",;"))
        kept.append(token)
    return kept


def _is_gap(token: Token, in_matrix: int) -> bool:
    return token.kind == "gap" or (token.is_sign("&") and not in_matrix)


def _row_ends(tokens: list[Token], at_lines: bool) -> list[int]:
    """For each token, where its row ends, or the place just past the row's next relation."""
    ends, end = [], len(tokens)
    for index, token in reversed(list(enumerate(tokens))):
        if (
            token.kind == "end"
            or token.is_sign(BREAK, ";")
            or (at_lines and token.kind == "gap" and token.text == "line")
        ):
            end = index
        elif token.is_sign(*RELATIONS):
            end = index + 1
        ends.append(end)
    return ends[::-1]


def _is_label(row: list[Token]) -> bool:
    return bool(
        _LABEL.fullmatch("".join(token.text for token in row[:_LONGEST_LABEL] if token.kind != "gap").rstrip(".,"))
    )


def _require_no_label(row: list[Token]) -> None:
    if _is_label(row) and not any(token.kind in NAMES for token in row):
        raise FormulaError(r"this may be a factor or the equation's number; put * or \quad before it", row[0].at)


def _ends_operand(kept: list[Token]) -> bool:
    if not kept or kept[-1].kind == "command":
        return bool(kept) and kept[-1].text == "end"
    if kept[-1].kind == "sign" and kept[-1].text not in (*CLOSERS, "|", "!", "'"):
        return False
    head = _before_scripts(kept)
    return head.text not in (PREFIX_FUNCTIONS if head.kind in NAMES else ("int", "sum", "prod", "lim"))


def _before_scripts(kept: list[Token]) -> Token:
    """What the last subscript and superscript stand on; failing those, the last token."""
    end = len(kept) - 1
    while True:
        start, depth = end, 0
        while start and (depth := depth + kept[start].is_sign("}") - kept[start].is_sign("{")):
            start -= 1
        if start < 2 or not kept[start - 1].is_sign("^", "_"):
            return kept[end]
        end = start - 2


def _may_end(kept: list[Token], related: bool) -> bool:
    return (related and _ends_operand(kept)) or (bool(kept) and kept[-1].is_sign(".", ",", ";"))


def _separates(kept: list[Token], row: list[Token], size: str, may_end: bool, latex: bool) -> bool:
    """`may_end` says that a whole statement stands before the gap."""
    if not row or not _ends_operand(kept) or row[0].is_sign(*_INFIX, *CLOSERS, ".", "&", "!", "'"):
        return False
    if latex and row[0].is_sign("{") and kept[-1].is_sign("}") and size != "wide":  # the two parts of a \frac
        return False
    first = row[0]
    if first.kind == "command" and first.text == "end":
        return False
    if first.text == "d" and row[1:] and row[1].kind in NAMES and any(token.text == "int" for token in kept):
        return False
    another = may_end and row[-1].is_sign(*RELATIONS)
    if first.is_sign("-"):
        doubtful = another and (size == "wide" if latex else not row[1].spaced)
    elif size == "wide" or (size == "line" and not latex):
        if another:
            return True
        doubtful = latex or (may_end and size == "line" and not first.is_sign(*OPENERS))
    else:
        doubtful = another and (size == "line" or first.kind in (*NAMES, "number"))
    if doubtful:
        raise FormulaError(
            "after this space the formula may go on, or something new may start; "
            r"put an operator such as \cdot in its place, or ; between statements",
            first.at,
        )
    return False
