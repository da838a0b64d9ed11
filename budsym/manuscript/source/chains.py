"""A formula cut into chains of relations, such as a = b ≤ c. Nothing is parsed yet, so one bad side spoils no other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from budsym.language.reading.layout import without_layout
from budsym.language.reading.scanner import (
    ANY_RELATION,
    RELATION_SHAPES,
    Piece,
    bare_remark,
    marks_definition,
    relation_of,
    scan,
)
from budsym.language.reading.spellings import SIGNS, UNDECIDED
from budsym.language.reading.traced import Traced

RELATION = re.compile(ANY_RELATION)

# The part that a piece plays in the cutting. A "tab" is the & of an alignment; a "null" is \left. or \right.
_Role = Literal[
    "relation", "connective", "prose", "comma", "operator", "operand", "row", "tab", "wide", "space", "null"
]
_SPACING = ("row", "tab", "wide", "space")
_INVISIBLE = (*_SPACING, "null")
_ENDS_SIDE = ("relation", "comma", "connective", "prose")
_ROLES_OF_SHAPES: dict[str, _Role] = {
    **dict.fromkeys(RELATION_SHAPES, "relation"),
    "prose": "prose",
    "row break": "row",
    "wide space": "wide",
    "space": "space",
    "null delimiter": "null",
}
_CONNECTIVES = frozenset(
    r"""\Rightarrow \Longrightarrow \Leftarrow \leftrightarrow \Leftrightarrow \Longleftrightarrow \implies \iff
    \therefore \because \forall \exists \land \lor \wedge \vee ⇒ ⇔ ∀ :""".split()
)
_MARKS_OR_OPERATORS = (r"\ast", r"\star", r"\*", "∗")  # these end a side more often than they join two factors
_OPERATORS = {r"\pm", r"\mp"} | {
    spelling for spelling, sign in SIGNS.items() if sign in ("+", "-", "*", "/") and spelling not in _MARKS_OR_OPERATORS
}
_OPENERS = ("(", "[", "{", r"\{", r"\lbrace", r"\langle")
_CLOSERS = (")", "]", "}", r"\}", r"\rbrace", r"\rangle")
_INSIDE_A_SIDE = re.compile(r"(?<=\d),\d{3}(?!\d)|[,;]\s*(?:\+|\\cdot\b|\\times)")  # as in 1,000 and a, + b
_ALIGNED_EQUALS = re.compile(r"\s*&\s*=")
_LONGEST_NAME = 12  # characters
_MOST_BESIDE = 20  # how many chains back a row may go on from


@dataclass(frozen=True)
class Sign:
    """A relation between two sides."""

    relation: str  # =, :=, =:, <, <=, >, >=, !=, ~=, ~, ∝, ->, "in" or "other"
    remark: str  # what stands over it
    written: Traced


@dataclass
class Chain:
    """Sides with a sign between each pair, or a lone expression. A side is None where nothing is written."""

    lead: str  # the words or the mark that bring it in
    sides: list[Traced | None] = field(default_factory=list)
    signs: list[Sign] = field(default_factory=list)
    starts_row: bool = False


class _Item(NamedTuple):
    """A piece of the formula, with its role."""

    role: _Role
    piece: Piece


def chains_in(math: Traced) -> list[Chain]:
    """The chains and the lone expressions of a formula, in the order in which they start."""
    return _Cutter(math.rewritten(without_layout(math.text))).chains()


def _items(text: str) -> Iterator[_Item]:
    """The pieces of the text with their roles. Whatever stands inside brackets is part of an operand."""
    depth = 0
    follows_environment = False
    for piece in scan(text):
        role = _role(piece)
        if role == "row" and depth and _starts_new_step(piece):
            depth = 0  # the author left a bracket open
        if follows_environment and role == "null" and piece.match["side"] == "right":
            role = "operand"  # it closes the \left\{ before an array
            depth = max(depth - 1, 0)
        yield _Item("operand" if depth and role not in ("space", "null") else role, piece)
        depth = max(depth + _change_of_depth(piece), 0)
        if role != "space":
            follows_environment = piece.shape == "environment" and piece.match["edge"] == "end"


def _role(piece: Piece) -> _Role:
    if piece.shape in _ROLES_OF_SHAPES:
        return _ROLES_OF_SHAPES[piece.shape]
    text = piece.text
    if text in _CONNECTIVES:
        return "connective"
    if text in (",", ";") and not _INSIDE_A_SIDE.match(piece.match.string, piece.at):
        return "comma"
    if text == "&":
        return "tab"
    return "operator" if text in _OPERATORS else "operand"


def _change_of_depth(piece: Piece) -> int:
    if piece.shape == "environment":
        return 1 if piece.match["edge"] == "begin" else -1
    if piece.text in _OPENERS:
        return 1
    return -1 if piece.text in _CLOSERS else 0


def _starts_new_step(row_break: Piece) -> bool:
    """Whether &= follows a row break that stands in no inner environment."""
    text, end = row_break.match.string, row_break.end
    if not _ALIGNED_EQUALS.match(text, end, end + 200):
        return False
    return text.count("\\begin", 0, end) == text.count("\\end", 0, end)


class _Cutter:
    """Takes a formula's pieces one by one, and adds each to the side, the chain or the new chain that it belongs to."""

    def __init__(self, math: Traced) -> None:
        self._math = math
        self._items = list(_items(math.text))
        self._chain = Chain("", starts_row=True)  # the one that is being added to
        self._chains = [self._chain]
        self._side: list[_Item] = []  # what has been read of its next side
        self._breaks: list[_Role] = []  # the rows and tabs since anything visible

    def chains(self) -> list[Chain]:
        for index, item in enumerate(self._items):
            self._take(index, item)
            if item.role not in _INVISIBLE:
                self._breaks.clear()
            elif item.role in ("row", "tab"):
                self._breaks.append(item.role)
        self._start_chain("")
        return [chain for chain in self._chains if chain.signs or any(chain.sides)]

    def _take(self, index: int, item: _Item) -> None:
        role = item.role
        if role == "relation":
            is_repeated = self._chain.signs and not self._last_visible()  # at a row's end, and at the next row's start
            if not is_repeated:
                self._add_sign(_sign(item.piece, self._math))
        elif role in ("connective", "comma") and self._is_inside_number(item):
            self._side.append(_Item("operand", item.piece))
        elif role in ("connective", "comma") or (role == "prose" and not self._awaits_operand()):
            self._start_chain(_lead(item.piece))
        elif role in ("row", "wide", "tab") and self._ends_statement(index):
            self._start_chain("" if role == "row" else ",", starts_row=role == "row")
        elif self._side or role not in _SPACING:
            self._side.append(item)
        elif role == "row" and not self._chain.signs:
            self._chain.starts_row = True

    def _last_visible(self) -> _Item | None:
        return next((item for item in reversed(self._side) if item.role not in _INVISIBLE), None)

    def _awaits_operand(self) -> bool:
        """Whether an operator or a relation was the last thing written."""
        last = self._last_visible()
        return last.role == "operator" if last else bool(self._chain.signs)

    def _is_inside_number(self, item: _Item) -> bool:
        """Whether a comma or a colon joins digits, as in 0,5 and 3:1, and is not that of the list i = 0,1."""
        text = self._math.text
        after = text[item.piece.end : item.piece.end + 2]
        if item.role == "connective":
            after = after.lstrip(" ")
        if not (after[:1].isdigit() and text[: item.piece.at].rstrip()[-1:].isdigit()):
            return False
        return item.role == "connective" or not self._is_list_of_values()

    def _is_list_of_values(self) -> bool:
        """Whether the side so far is a whole number that follows a short name, or that follows a comma."""
        first = self._chain.sides[0] if self._chain.sides else None
        follows_name = first is not None and len(first.text) < _LONGEST_NAME and not first.text[0].isdigit()
        is_whole = "".join(item.piece.text for item in self._side).strip().isdigit()
        return is_whole and (follows_name or self._chain.lead == ",")

    def _ends_statement(self, index: int) -> bool:
        """Whether the row break, tab or wide space at this index parts two statements."""
        last = self._last_visible()
        if last is None or last.role == "operator":
            return False
        following = self._next_side(index)
        visible = [item for item in following if item.role not in _INVISIBLE]
        if not visible or visible[0].role in _ENDS_SIDE:
            return False
        role, first = self._items[index].role, visible[0].piece
        is_related = bool(self._chain.signs)
        has_full_stop = last.piece.text == "."
        next_is_related = visible[-1].role == "relation" or visible[-1].piece.text == ":"
        next_is_indented = next(item for item in following if item.role != "space").role == "tab"
        if visible[0].role == "operator" and not has_full_stop:
            # Only a row such as -y = x starts a statement with an operator.
            return role == "row" and first.text == "-" and is_related and next_is_related and not next_is_indented
        if role == "row":
            return has_full_stop or (is_related and next_is_related)
        if not next_is_related and self._math.text.startswith(("d", r"\mathrm{d}"), first.at):
            return False  # an integral's differential
        return is_related and (role == "wide" or next_is_related or next_is_indented)

    def _next_side(self, index: int) -> list[_Item]:
        """What follows the item at this index, to the end of its row, or up to and with the item that ends a side."""
        found = []
        has_content = False
        for later in range(index + 1, len(self._items)):
            item = self._items[later]
            if item.role == "row" and has_content:
                break
            found.append(item)
            if item.role in _ENDS_SIDE:
                break
            has_content = has_content or item.role not in _INVISIBLE
        return found

    def _add_sign(self, sign: Sign) -> None:
        """Add a sign to the chain that it goes on from, which may be an earlier one."""
        chain = self._chain
        is_implied = "\\" in chain.lead or ":" in chain.lead
        is_empty = not self._side and not chain.signs
        is_beside_row = not chain.starts_row and not is_implied
        if "row" in self._breaks and (is_empty or is_beside_row) and (above := self._chain_of_row_above()):
            self._end_side()  # a row that starts with a sign goes on from the row above, whatever stood beside that
            self._chain = above
        elif self._breaks == ["tab", "tab"] and self._side:  # the second of two chains side by side
            self._start_chain(",")
            self._end_side()
        elif is_empty and not is_implied and len(self._chains) > 1 and self._chains[-2].signs:
            self._chain = self._chains[-2]  # it goes on after a remark or a comma
        else:
            self._end_side()
        self._chain.signs.append(sign)

    def _chain_of_row_above(self) -> Chain | None:
        recent = reversed(self._chains[-_MOST_BESIDE:])
        return next((chain for chain in recent if chain.signs and chain.starts_row and chain is not self._chain), None)

    def _end_side(self) -> None:
        """Add the side to its chain, without any spacing or full stop at its end."""
        side = self._side
        while side and (side[-1].role in _SPACING or side[-1].piece.text == "."):
            side.pop()
        self._chain.sides.append(self._math[side[0].piece.at : side[-1].piece.end] if side else None)
        side.clear()

    def _start_chain(self, lead: str, starts_row: bool = False) -> None:
        """End the chain and start another. If the chain was empty, the new one takes over its lead and its row."""
        self._end_side()
        if not self._chain.signs and self._chain.sides == [None]:
            self._chains.pop()
            lead = f"{self._chain.lead} {lead}".strip()
            starts_row = starts_row or self._chain.starts_row
        self._chain = Chain(lead, starts_row=starts_row)
        self._chains.append(self._chain)


def _lead(piece: Piece) -> str:
    """The words or the mark of a piece, in lower case. A piece that prints nothing counts as a comma."""
    words = re.sub(r"\\(?:text[a-z]*|mbox|mathrm)|[{}~]", " ", piece.text)
    return " ".join(words.lower().split()) or ","


def _sign(piece: Piece, math: Traced) -> Sign:
    relation = relation_of(piece)
    relation = {"∈": "in", "↓": UNDECIDED, "↑": UNDECIDED}.get(relation, relation)
    remark = bare_remark(piece.match["remark"]) if piece.shape == "annotated relation" else ""
    if relation == "=" and marks_definition(remark):
        return Sign(":=", "", math[piece.at : piece.end])
    return Sign(relation, remark, math[piece.at : piece.end])
