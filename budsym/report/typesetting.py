"""Equations as numbered displays, and sentences with their symbols set as mathematics."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby

from budsym.language.alphabet import GREEK_CHARACTERS
from budsym.language.printing.latex import latex_name
from budsym.language.terms import Apply, Symbol, Term, entry, relation
from budsym.report.breaking import Breaker, Line, width
from budsym.report.escaping import latex_text, markdown_text
from budsym.report.notation import to_display, unstacked

_GAP_BETWEEN_EQUATIONS = 2.5
_SHORT = 0.55  # of the line; equations no wider than this may share one
_LONGEST_NUMBER = 24
_MINUS = re.compile(r"(?<![\w-])-(?=[0-9])")
_NEEDLESS_BRACES = re.compile(r"([_^])\{([A-Za-z0-9])\}(?=([A-Za-z0-9])?)")
_LABEL, _HALF = 4, 16  # ems, for a word such as Printed and for the first of two formulas side by side
_MOST_SHRUNK = 1.2
_GREEK = "".join(GREEK_CHARACTERS)
# A name with a subscript, a power, or a letter that is no English word and no label such as (i).
_SYMBOL = re.compile(
    rf"""(?<![\w'’\[\u0300-\u036f])(?:
        (?P<stem>[A-Za-z]+|[{_GREEK}])(?P<tilde>\u0303?)(?P<scripts>(?:_[A-Za-z0-9]+)+|_\{{[\w,+]+\}})
        | (?P<power>\d\^\{{\w+\}})
        | sqrt\((?P<root>[a-z])\)
        | (?P<letter>(?<!type\ )[B-Z] | (?<!\()[b-z] | (?<=arm\ )a | a(?=\ =))(?![A-Za-z0-9_\u00c0-\u036f])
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
        self._markdown = markdown
        self._breaker = Breaker(line_width, names)
        self._count = 0

    @property
    def width(self) -> float:
        return self._breaker.width

    @contextmanager
    def wider(self, factor: float) -> Iterator[None]:
        self._breaker.width *= factor
        yield
        self._breaker.width /= factor

    def text(self, text: object) -> str:
        return markdown_text(text) if self._markdown else latex_text(text)

    def _math(self, latex: str) -> str:
        if not self._markdown:
            return latex
        # GitHub refuses \operatorname, may take < for a tag, and renders only so many braces on a page.
        latex = _NEEDLESS_BRACES.sub(lambda match: f"{match[1]}{match[2]}{' ' * bool(match[3])}", latex)
        return latex.replace(r"\operatorname", r"\mathrm").replace("<", r"\lt").replace(">", r"\gt")

    def _inline(self, latex: str) -> str:
        return f"$`{self._math(latex)}`$" if self._markdown else f"${latex}$"

    def inline(self, term: Term) -> str:
        return self._inline(to_display(term))

    def symbol(self, name: str, value: str = "") -> str:
        """A declared name, or with a value the equation between them."""
        return self.valued(Symbol(name), value)

    def valued(self, term: Term, value: str) -> str:
        latex = to_display(term)
        if _is_short_number(value):
            equation = f"{latex} = {_number(value)}"
            return self._inline(equation if self._markdown else f"{{{equation}}}")  # braces keep it on one line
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

    def display(self, equations: Sequence[Term], numbered: bool = False) -> Display:
        groups, named = self._groups([part for each in equations for part in self._by_entry(unstacked(each))], numbered)
        where: list[tuple[Row, ...]] = []
        while named:
            more, named = self._groups(named, numbered=False)
            where += more
        return Display(tuple(groups), tuple(where))

    def packed(self, equations: Sequence[Term], numbered: bool = False) -> Display:
        """Flush left, with short equations side by side, and one number for them all."""
        lines, named = self._lines(equations)
        rows = [Row(self._math(f"& {line}")) for line in lines]
        if numbered and rows:
            self._count += 1
            rows[-1] = Row(rows[-1].text, self._count)
        return Display((tuple(rows),) if rows else (), self._where(named))

    def compared(self, labelled: dict[str, Sequence[Term]]) -> Display:
        """Formulas after their labels: two side by side if they are short, and else one below the other."""
        labels = [rf"\text{{{label}:}}\quad" for label in labelled]
        groups = [list(map(unstacked, group)) for group in labelled.values()]
        sizes = [sum(map(width, group)) for group in groups]
        if [len(group) for group in groups] == [1, 1] and max(sizes[0] + 1, _HALF) + sizes[1] + _LABEL <= self.width:
            first, second = (to_display(group[0]) for group in groups)
            boxed = sizes[0] < _HALF and not self._markdown  # so that the second formulas line up down the page
            first = rf"\makebox[{_HALF}em][l]{{$\displaystyle {first}$}}" if boxed else rf"{first} \qquad"
            return Display(((Row(self._math(f"{labels[0]} & {first} {labels[1]} {{{second}}}")),),), ())
        rows, named = [], []
        for label, group, size in zip(labels, groups, sizes, strict=True):
            # A quotation is better a little small than in pieces.
            whole = len(group) == 1 and self.width - _LABEL < size <= _MOST_SHRUNK * self.width
            lines, more = ([self._shrunk(to_display(group[0]), self.width - 2)], []) if whole else self._lines(group)
            rows += [Row(self._math(f"{label * (not index)} & {line}")) for index, line in enumerate(lines)]
            named += more
        return Display((tuple(rows),), self._where(named))

    def _where(self, named: list[Term]) -> tuple[tuple[Row, ...], ...]:
        rows = []
        while named:
            lines, named = self._lines(named)
            rows += [Row(self._math(f"& {line}")) for line in lines]
        return (tuple(rows),) if rows else ()

    def _lines(self, equations: Sequence[Term]) -> tuple[list[str], list[Term]]:
        """The lines, and the definitions of the parts that had to be named."""
        lines: list[str] = []
        named: list[Term] = []
        used = self.width
        for equation in (part for each in equations for part in self._by_entry(unstacked(each))):
            size = width(equation)
            if used + _GAP_BETWEEN_EQUATIONS + size <= self.width:
                lines[-1] += rf", \qquad {to_display(equation)}"
                used += _GAP_BETWEEN_EQUATIONS + size
                continue
            used = size
            if size <= self.width:
                lines.append(to_display(equation))
                continue
            restriction = to_display.restriction(equation)
            broken, definitions = self._breaker.broken(equation.args[0] if restriction else equation)
            named += definitions
            for line in broken:
                start = to_display(line.left) if line.left else r"\quad" * (line is not broken[0])
                body = self._body(line, width(line.left) if line.left else 0)
                lines.append(f"{start} {to_display.relation(line.sign)} {body}".strip())
            if restriction and width(Apply("restricted", (*broken[-1].terms, *equation.args[1:]))) > self.width - 2:
                lines.append("")
            lines[-1] += restriction
        return lines, named

    def _by_entry(self, equation: Term) -> list[Term]:
        """A matrix that no naming of its entries would fit is given entry by entry."""
        if equation.kind != "chain" or [side.kind for side in equation.args] != ["name", "matrix"]:
            return [equation]
        left, right = equation.args
        if 3 * len(right.args[0].args) < self.width or width(equation) < self.width:
            return [equation]
        cells = [(i, j, cell) for i, row in enumerate(right.args, 1) for j, cell in enumerate(row.args, 1)]
        return [relation(entry(left.value, *[i, j][len(right.args) == 1 :]), cell) for i, j, cell in cells]

    def _groups(self, equations: list[Term], numbered: bool) -> tuple[list[tuple[Row, ...]], list[Term]]:
        groups: list[tuple[Row, ...]] = []
        named: list[Term] = []
        if equations and not numbered and max(map(width, equations)) <= _SHORT * self.width:
            return [self._side_by_side(equations)], named
        for is_short, run in groupby(equations, self._breaker.has_short_left):
            neighbours, rows = list(run), []
            left_width = self._breaker.left_width(neighbours)
            for equation in neighbours:
                self._count += numbered
                number = self._count if numbered else None
                if not is_short and width(equation) <= self.width - left_width:
                    rows.append(Row(f"& {self._math(to_display(equation))}", number))
                    continue
                lines, definitions = self._breaker.broken(equation, left_width)
                named += definitions
                rows += [self._row(line, left_width, number if line is lines[-1] else None) for line in lines]
            groups.append(tuple(rows))
        return groups, named

    def _side_by_side(self, equations: list[Term]) -> tuple[Row, ...]:
        rows: list[list[Term]] = [[]]
        for equation in equations:
            if sum(width(each) + _GAP_BETWEEN_EQUATIONS for each in rows[-1]) + width(equation) > self.width:
                rows.append([])
            rows[-1].append(equation)
        return tuple(Row("& " + self._math(r", \qquad ".join(map(to_display, row)))) for row in rows)

    def _row(self, line: Line, left_width: float, number: int | None) -> Row:
        left = f"{to_display(line.left)} " if line.left else ""
        return Row(self._math(f"{left}&{to_display.relation(line.sign)} {self._body(line, left_width)}"), number)

    def _body(self, line: Line, left_width: float) -> str:
        if line.first:
            body = to_display(Apply("add", line.terms) if line.terms[1:] else line.terms[0])
        else:
            body = r"\quad " + " ".join(to_display.signed_terms(Apply("add", (line.terms[0], *line.terms)))[1:])
        too_wide = width(Apply("add", line.terms)) + left_width > self.width
        return self._shrunk(body, self.width - left_width - 2) if too_wide else body

    def _shrunk(self, latex: str, room: float) -> str:
        box = rf"\ifdim\width>{room:.1f}em {room:.1f}em\else\width\fi"
        return latex if self._markdown else rf"\resizebox{{{box}}}{{!}}{{$\displaystyle {latex}$}}"


def _is_short_number(value: str) -> bool:
    return len(value) <= _LONGEST_NUMBER and bool(re.fullmatch(r"-?(oo|[0-9./]+(e[-+]?[0-9]+)?)", value))


def _number(value: str) -> str:
    return re.sub(r"e\+?(-?)0*([0-9]+)$", r" \\times 10^{\1\2}", value).replace("oo", r"\infty")
