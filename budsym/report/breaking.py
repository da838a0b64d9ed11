"""Long formulas broken into lines: at relations, then at terms, and by naming what is still too wide."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from budsym.language.alphabet import GREEK, NOTATION
from budsym.language.printing.text import ATOM, PRODUCT, binding
from budsym.language.terms import Apply, Symbol, Term, relation
from budsym.support.names import pieces_of

# Widths in ems, a little above those of Latin Modern.
_LETTER, _CAPITAL, _DIGIT, _OPERATOR, _RELATION, _BRACKETS, _SCRIPT = 0.56, 0.8, 0.5, 1.25, 1.35, 1.5, 0.82
_INDENT = 1.0
_WIDEST_LEFT = 0.36  # of the line
_SHORTEST_NAMED = 5.0
_OTHERWISE = 4.2
_HEADS = {"sqrt": -0.4, "abs": -0.6, "subs": 0, "integrate": 3, "limit": 3, "indicator": 0.7}
_HEADS |= dict.fromkeys(("sum", "product", "bracket", "binomial"), 0)
# What has no value of its own, so that no name can stand for it.
_NOT_VALUES = ("row", "neg", "chain", "all", "given", "run", "conditional", "law", "keyword", "restricted")


@lru_cache(maxsize=4096)
def width(term: Term) -> float:
    kind, parts = term.kind, [width(part) for part in term.args]
    if kind == "number":
        return _DIGIT * len(term.value) + 3 * ("e" in term.value.lower())
    if kind == "name":
        return _name_width(term.value)
    if kind == "typeset":
        return _LETTER * len(re.sub(r"\\[A-Za-z]+", "x", re.sub(r"[{}^_ ]", "", term.value)))
    if kind == "dots":
        return _OPERATOR
    if kind == "over_arms":
        return parts[0] + _SCRIPT * parts[1] + 1.2
    if kind == "restricted":
        return sum(parts) + 0.5 * len(parts) + 1.2
    if kind == "div":
        return max(parts) + 0.3
    if kind == "matrix":
        columns = zip(*(row.args for row in term.args), strict=False)
        return sum(max(map(_cell_width, column)) + 1 for column in columns) + 0.6
    if kind == "element":
        return _stem_width(term.value) + _SCRIPT * parts[0]
    if kind == "keyword":
        return _name_width(term.value) + _RELATION + parts[0]
    if kind in ("all", "given", "run", "conditional"):
        return sum(parts) + 0.7 * len(parts) + 1.5 * (kind == "run")
    if kind == "call" and term.value == "cases":
        return max(parts[::2]) + max([*parts[1::2], _OTHERWISE]) + 3
    if kind in ("call", "law"):
        head = _HEADS.get(term.value) if kind == "call" else None
        return sum(parts) + 0.6 * len(parts) + 1 + (_name_width(term.value) if head is None else head)
    if kind in ("pow", "index", "transpose"):
        scripts = sum(map(_inline_width, term.args[1:])) + 0.3 * (len(parts) - 1) + 0.3 * (kind == "transpose")
        base = term.args[0]
        if kind == "pow" and base.kind == "name":  # the exponent stands above any subscript
            return max(parts[0], _name_width(pieces_of(base.value)[0]) + _SCRIPT * scripts)
        return _operand_width(base, ATOM) + _SCRIPT * scripts
    between = {"add": _OPERATOR, "chain": _RELATION + ("->" in term.value)}.get(kind, 0.05)
    terms = (part.args[0] if kind == "add" and part.kind == "neg" else part for part in term.args)
    inner = sum(_operand_width(part, 0 if kind == "chain" else PRODUCT) for part in terms)
    return inner + between * (len(parts) - 1) + 0.8 * ("neg" in (kind, term.args[0].kind))


def _cell_width(part: Term) -> float:
    """In a matrix, fractions are set small."""
    terms = (term.args[0] if term.kind == "neg" else term for term in (part.args if part.kind == "add" else [part]))
    return width(part) - (1 - _SCRIPT) * sum(width(term) for term in terms if term.kind == "div")


def _inline_width(term: Term) -> float:
    return sum(map(width, term.args)) + 1 if term.kind == "div" else width(term)


def _operand_width(term: Term, at_least: int) -> float:
    if binding(term) >= at_least:
        return width(term)
    return width(term) + (_BRACKETS if any(part.kind == "div" for part in term.walk()) else 0.85)


def _name_width(text: str) -> float:
    if text in NOTATION:
        return 4.3 if "var" in text or "cov" in text else 1.4 if text == "grad_f" else 1
    if "^" in text:
        return _name_width(text.split("^")[0]) + 1.2
    if text.startswith(("sample_size_", "eigenvalues", "stationary_point")):
        return 1
    stem, *subscripts = pieces_of(text)
    below = sum(3 if part == "next" else len(part) for part in subscripts) + 0.6 * max(len(subscripts) - 1, 0)
    return _stem_width(stem) + 0.45 * below


def _stem_width(stem: str) -> float:
    base = stem.removesuffix("tilde").removesuffix("hat").removesuffix("bar")
    letters = base[0] if base in GREEK or len(base) == 1 else stem
    return sum(1.05 if letter in "MWm" else _CAPITAL if letter.isupper() else _LETTER for letter in letters)


@dataclass(frozen=True)
class Line:
    """`left` stands before the alignment point. `sign` is a relation, or empty if the terms carry on a sum."""

    left: Term | None
    sign: str
    terms: tuple[Term, ...]
    first: bool = True  # the terms start a side


class Breaker:
    """Each result is the equation's lines, and then those of each part that had to be named."""

    def __init__(self, line_width: float, taken: set[str]) -> None:
        self.width = line_width
        stems = {pieces_of(text)[0] for text in taken}
        stem = next((letter for letter in "TUXBLHG" if letter not in stems), "part")
        self._names: Iterator[str] = (f"{stem}_{index}" for index in count(1))

    def has_short_left(self, equation: Term) -> bool:
        return width(equation.args[0]) <= _WIDEST_LEFT * self.width

    def left_width(self, equations: list[Term]) -> float:
        return max((width(each.args[0]) for each in equations if self.has_short_left(each)), default=0)

    def broken(self, equation: Term, left_width: float = 0) -> tuple[list[Line], list[Term]]:
        """The lines, and the definitions of the names brought in. `left_width` is that of its neighbours."""
        named: dict[Term, Term] = {}
        if equation.kind != "chain":
            lines = self._side(equation, "", self.width - _INDENT, named)
            return lines, [relation(symbol, part) for part, symbol in named.items()]
        left, *sides = equation.args
        short = self.has_short_left(equation)
        room = self.width - (max(left_width, width(left)) if short else 0) - _RELATION - _INDENT
        lines = [] if short else self._side(left, "", room, named)
        for sign, side in zip(equation.value.split(), sides, strict=True):
            lines += self._side(side, sign, room, named)
        if short:
            lines[0] = Line(left, lines[0].sign, lines[0].terms)
        return lines, [relation(symbol, part) for part, symbol in named.items()]

    def _side(self, side: Term, sign: str, room: float, named: dict[Term, Term]) -> list[Line]:
        rows: list[list[Term]] = []
        used = room
        for term in side.args if side.kind == "add" else (side,):
            term = self._fitted(term, room - _OPERATOR * (side.kind == "add"), named)
            size = width(term) + _OPERATOR + _BRACKETS * (term.kind == "add")
            if used + size > room + _OPERATOR * (len(rows) == 1):
                rows.append([])
                used = 0
            rows[-1].append(term)
            used += size
        return [Line(None, sign * (not index), tuple(row), not index) for index, row in enumerate(rows)]

    def _fitted(self, term: Term, room: float, named: dict[Term, Term]) -> Term:
        while width(term) > room:
            if term.kind == "mul" and all(width(factor) < 2 * _SHORTEST_NAMED for factor in term.args):
                half = len(term.args) // 2
                term = Apply("mul", (Apply("mul", term.args[:half]), Apply("mul", term.args[half:])))
            part = _best_part(term, width(term) - room)
            if part is None:
                break
            if part not in named:
                named[part] = Symbol(next(self._names))
            term = _replaced(term, part, named[part])
        return term


def _best_part(term: Term, excess: float) -> Term | None:
    """The widest sum inside, since a sum can be broken once it stands alone; failing that, the widest part."""
    parts = [part for part in term.walk() if part is not term and part.args and part.kind not in _NOT_VALUES]
    wide = [part for part in parts if width(part) > _SHORTEST_NAMED]
    sums = [part for part in wide if part.kind == "add" and width(part) > min(excess, 3 * _SHORTEST_NAMED)]
    return max(sums or wide, key=width, default=None)


def _replaced(term: Term, old: Term, new: Term) -> Term:
    return new if term == old else term.map(lambda child: _replaced(child, old, new))
