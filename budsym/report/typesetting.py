"""Equations as numbered displays, and sentences with their symbols set as mathematics."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from budsym.formula.alphabet import GREEK_CHARACTERS
from budsym.formula.printing.latex import latex_name
from budsym.formula.tree import Node, entry, relation
from budsym.report.breaking import Breaker, Line, width
from budsym.report.escaping import latex_text, markdown_text
from budsym.report.notation import to_display, unstacked

_GAP_BETWEEN_EQUATIONS = 2.5
_SHORT = 0.55  # of the line; equations no wider than this may share one
_LONGEST_NUMBER = 24
_MINUS = re.compile(r"(?<![\w-])-(?=[0-9])")
_GREEK = "".join(GREEK_CHARACTERS)
# A name with a subscript, a power, or a letter that is no English word and no label such as (i).
_SYMBOL = re.compile(
    rf"""(?<![\w'’\[\u0300-\u036f])(?:
        (?P<stem>[A-Za-z]+|[{_GREEK}])(?P<tilde>\u0303?)(?P<scripts>(?:_[A-Za-z0-9]+)+|_\{{[\w,+]+\}})
        | (?P<power>\d\^\{{\w+\}})
        | sqrt\((?P<root>[a-z])\)
        | (?P<letter>(?<!type\ )(?<!\()[B-Zb-z] | (?<=arm\ )a | a(?=\ =))(?![A-Za-z0-9_\u00c0-\u036f])
    )""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Row:
    text: str  # with & at the alignment point
    number: int | None = None


@dataclass(frozen=True)
class Display:
    """Groups of aligned rows, and then those that define the names which long formulas were given."""

    groups: tuple[tuple[Row, ...], ...]
    where: tuple[tuple[Row, ...], ...]

    @property
    def numbers(self) -> list[int]:
        return [row.number for group in self.groups for row in group if row.number]


class Typesetter:
    """One for each document, since it numbers the equations and the named parts."""

    def __init__(self, markdown: bool, line_width: float, names: set[str]) -> None:
        self._markdown, self._width = markdown, line_width
        self._breaker = Breaker(line_width, names)
        self._count = 0

    def text(self, text: object) -> str:
        return markdown_text(text) if self._markdown else latex_text(text)

    def _math(self, latex: str) -> str:
        if not self._markdown:
            return latex
        # GitHub refuses \operatorname, and may take < for a tag.
        return latex.replace(r"\operatorname", r"\mathrm").replace("<", r"\lt").replace(">", r"\gt")

    def _inline(self, latex: str) -> str:
        return f"$`{self._math(latex)}`$" if self._markdown else f"${latex}$"

    def symbol(self, name: str, value: str = "") -> str:
        """A declared name, or with a value the equation between them."""
        latex = to_display(Node("name", value=name))
        if _is_short_number(value):
            return self._inline(f"{{{latex} = {_number(value)}}}")  # braces keep it on one line
        return self._inline(latex) + (f" = {self.text(value)}" if value else "")

    def value(self, value: str) -> str:
        """A short number as mathematics, and anything else as text, which can be broken."""
        return self._inline(_number(value)) if _is_short_number(value) else self.text(value)

    def span(self, described: str) -> str:
        """A range as budsym describes it."""
        return self.text(re.sub(r"\boo\b", "∞", described).replace("-", "−"))

    def prose(self, sentence: str) -> str:
        """For budsym's own sentences only; users' words go through `text`."""
        sentence, done = _MINUS.sub("−", unicodedata.normalize("NFC", sentence)), 0
        pieces: list[str] = []
        for match in _SYMBOL.finditer(sentence):
            if match["stem"]:
                stem = GREEK_CHARACTERS.get(match["stem"], match["stem"]) + "tilde" * bool(match["tilde"])
                braced = "{" in match["scripts"]
                latex = latex_name(stem) + match["scripts"] if braced else latex_name(stem + match["scripts"])
            elif self._markdown and match["letter"]:
                continue
            else:
                latex = rf"\sqrt{{{match['root']}}}" if match["root"] else match[0]
            pieces += self.text(sentence[done : match.start()]), self._inline(latex)
            done = match.end()
        text = "".join([*pieces, self.text(sentence[done:])])
        return text if self._markdown else re.sub(r" (=|\\textgreater\{\}) ", r"~\1~", text)

    def display(self, equations: Sequence[Node], numbered: bool = False) -> Display:
        groups, named = self._groups([part for each in equations for part in self._by_entry(unstacked(each))], numbered)
        where: list[tuple[Row, ...]] = []
        while named:
            more, named = self._groups(named, numbered=False)
            where += more
        return Display(tuple(groups), tuple(where))

    def _by_entry(self, equation: Node) -> list[Node]:
        """A matrix that no naming of its entries would fit is given entry by entry."""
        left, right = equation.args[0], equation.args[-1]
        if not (len(equation.args) == 2 and left.kind == "name" and right.kind == "matrix"):
            return [equation]
        if 3 * len(right.args[0].args) < self._width or width(equation) < self._width:
            return [equation]
        cells = [(i, j, cell) for i, row in enumerate(right.args, 1) for j, cell in enumerate(row.args, 1)]
        return [relation(entry(left.value, *[i, j][len(right.args) == 1 :]), cell) for i, j, cell in cells]

    def _groups(self, equations: list[Node], numbered: bool) -> tuple[list[tuple[Row, ...]], list[Node]]:
        groups: list[tuple[Row, ...]] = []
        named: list[Node] = []
        if equations and not numbered and max(map(width, equations)) <= _SHORT * self._width:
            return [self._side_by_side(equations)], named
        for is_short, run in groupby(equations, self._breaker.has_short_left):
            neighbours, rows = list(run), []
            left_width = self._breaker.left_width(neighbours)
            for equation in neighbours:
                self._count += numbered
                number = self._count if numbered else None
                if not is_short and width(equation) <= self._width - left_width:
                    rows.append(Row(f"& {self._math(to_display(equation))}", number))
                    continue
                lines, definitions = self._breaker.broken(equation, left_width)
                named += definitions
                rows += [self._row(line, left_width, number if line is lines[-1] else None) for line in lines]
            groups.append(tuple(rows))
        return groups, named

    def _side_by_side(self, equations: list[Node]) -> tuple[Row, ...]:
        rows: list[list[Node]] = [[]]
        for equation in equations:
            if sum(width(each) + _GAP_BETWEEN_EQUATIONS for each in rows[-1]) + width(equation) > self._width:
                rows.append([])
            rows[-1].append(equation)
        return tuple(Row("& " + self._math(r", \qquad ".join(map(to_display, row)))) for row in rows)

    def _row(self, line: Line, left_width: float, number: int | None) -> Row:
        if line.first:
            body = to_display(Node("add", line.terms) if line.terms[1:] else line.terms[0])
        else:
            body = r"\quad " + " ".join(to_display.signed_terms(Node("add", (line.terms[0], *line.terms)))[1:])
        too_wide = width(Node("add", line.terms)) + left_width > self._width
        if too_wide and not self._markdown:
            body = rf"\resizebox{{{(self._width - left_width - 2):.1f}em}}{{!}}{{$\displaystyle {body}$}}"
        left = f"{to_display(line.left)} " if line.left else ""
        return Row(self._math(f"{left}&{to_display.relation(line.sign)} {body}"), number)


def _is_short_number(value: str) -> bool:
    return len(value) <= _LONGEST_NUMBER and bool(re.fullmatch(r"-?(oo|[0-9./]+(e[-+]?[0-9]+)?)", value))


def _number(value: str) -> str:
    return re.sub(r"e\+?(-?)0*([0-9]+)$", r" \\times 10^{\1\2}", value).replace("oo", r"\infty")
