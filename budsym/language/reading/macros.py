"""An author's macros, expanded as text. No TeX is run: a definition that is more than a template is left unknown."""

import re
from dataclasses import dataclass, field

from budsym.language.reading.traced import Traced, group_end, joined, standing_for, traced

MAX_DEPTH = 40
MAX_EXPANSION = 50_000  # characters, for one use of a macro
_MAX_GROWTH = 20  # of the whole text
_STRUCTURAL = re.compile(r"(?:sub)*section|chapter|begin|end|input|include|label|item|left|right|(?:eq)?ref")
_NAME = r"\s*(?:\{\s*\\([A-Za-z]+)\s*\}|\\([A-Za-z]+)(?![A-Za-z@]))\s*"
_COUNT = r"(?:\[\s*(\d)\s*\]\s*(?:\[([^\]]*)\]\s*)?)?"
_NEW_COMMAND = re.compile(rf"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand)\*?{_NAME}{_COUNT}")
_DEF = re.compile(r"\\[gex]?def\s*\\([A-Za-z]+)\s*((?:#\d)*)\s*(?=\{)")
_LET = re.compile(r"\\let\s*\\([A-Za-z]+)\s*=?\s*(\\[A-Za-z]+)(?![A-Za-z@])")
_OPERATOR = re.compile(rf"\\DeclareMathOperator\*?{_NAME}")
_PAIRED = re.compile(rf"\\DeclarePairedDelimiter{_NAME}")
_ENVIRONMENT = re.compile(rf"\\(?:re)?newenvironment\s*\{{(\w+)\}}\s*{_COUNT}")
_COMMAND = re.compile(r"\\(?:(?:begin|end)\s*\{\w+\}|[A-Za-z]+|.)", re.DOTALL)
_ONE_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[^\s{}]")
_SIZE = re.compile(r"\*|\[\s*\\[bB]igg?\s*\]")
_BLANK = re.compile(r"\s*")


class TooLarge(Exception):
    """An expansion has passed a limit."""


@dataclass(frozen=True)
class Macro:
    body: str
    count: int = 0
    default: str | None = None  # of an optional first argument
    sized: bool = False  # it may be starred, or given a size


@dataclass
class Macros:
    known: dict[str, Macro] = field(default_factory=dict)
    _room: int = 0
    _spent: int = 0

    def define(self, name: str, body: str, count: int | None = None, default: str | None = None) -> None:
        count = max(map(int, re.findall(r"#([1-9])", body)), default=0) if count is None else count
        if not _STRUCTURAL.fullmatch(name):
            is_template = not re.search(
                r"@|##|\\(?:if[a-z]*(?<!iff)|expandafter|csname|[gex]?def|let)(?![A-Za-z])", body
            )
            self.known[f"\\{name}"] = Macro(body, count, default) if is_template else Macro(f"\\{name}Macro")

    def expanded(self, text: Traced) -> Traced:
        """With the definitions taken out and put to use. A macro that passes a limit is left as it stands."""
        self._spent -= _MAX_GROWTH * len(text.text)
        return self._expanded(text, 0)

    def expanded_text(self, text: str) -> str:
        return Macros(dict(self.known)).expanded(traced(text)).text

    def _expanded(self, text: Traced, depth: int) -> Traced:
        parts, done, at = [], 0, 0
        while match := _COMMAND.search(text.text, at):
            at, found = match.end(), None
            if end := self._definition(text.text, match.start()):
                found = text[:0], end
            elif macro := self.known.get(re.sub(r"\s", "", match[0])):
                try:
                    self._room = self._room if depth else MAX_EXPANSION
                    found = self._use(macro, text, match.start(), at, depth)
                except TooLarge:
                    if depth:
                        raise
            if found:
                parts += [text[done : match.start()], found[0]]
                done = at = found[1]
        return joined([*parts, text[done:]]) if parts else text

    def _use(self, macro: Macro, text: Traced, start: int, at: int, depth: int) -> tuple[Traced, int] | None:
        arguments: list[Traced] = []
        if macro.sized and (size := _SIZE.match(text.text, at)):
            at = size.end()
        if macro.default is not None:
            end = group_end(text.text, opener := _after_blank(text.text, at), "[]")
            arguments.append(text[opener + 1 : end - 1] if end else standing_for(macro.default, text[start:at].span))
            at = end or at
        while len(arguments) < macro.count:
            if not (found := _argument(text.text, at)):
                return None
            arguments.append(text[found[0] : found[1]])
            at = found[2]
        span, pieces = text[start:at].span, re.split(r"#([1-9])", macro.body)
        if any(int(number) > macro.count for number in pieces[1::2]):
            return None
        size_of_body = sum(len(arguments[int(number) - 1].text) for number in pieces[1::2]) + len(macro.body) + 1
        self._room, self._spent = self._room - size_of_body, self._spent + size_of_body
        if depth >= MAX_DEPTH or self._room < 0 or self._spent > 2 * MAX_EXPANSION:
            raise TooLarge
        parts = []
        for index, piece in enumerate(pieces):
            parts.append(arguments[int(piece) - 1] if index % 2 else standing_for(piece, span))
            if re.search(r"\\[A-Za-z]+$", parts[-1].text[-40:]):  # or it would run into the letters after it
                parts.append(standing_for(" ", parts[-1][-1:].span))
        gap = [standing_for(" ", span)] * text.text[max(start - 1, 0) : start].isalpha()
        return joined([*gap, self._expanded(joined(parts), depth + 1)]), at

    def _definition(self, text: str, at: int) -> int | None:
        """Where the definition at `at` ends, if there is one."""
        if match := _LET.match(text, at):
            self.known[f"\\{match[1]}"] = self.known.get(match[2], Macro(match[2]))
            if match[2] == "\\relax":
                del self.known[f"\\{match[1]}"]
            return match.end()
        patterns = (_NEW_COMMAND, _DEF, _OPERATOR, _PAIRED, _ENVIRONMENT)
        match = next(filter(None, (pattern.match(text, at) for pattern in patterns)), None)
        if not match or not (first := _argument(text, match.end())):
            return None
        name, body = match[1] or match[2], text[first[0] : first[1]]
        if match.re is _DEF:
            self.define(name, body, len(match[2]) // 2)
        elif match.re is _OPERATOR:
            self.define(name, body if "\\" in body else f"\\operatorname{{{body}}}")
        elif match.re is _NEW_COMMAND:
            if not (match[0].startswith("\\provide") and f"\\{name}" in self.known):
                self.define(name, body, int(match[3] or 0), match[4])
        elif second := _argument(text, first[2]):
            closing = text[second[0] : second[1]]
            if match.re is _PAIRED:
                self.known[f"\\{name}"] = Macro(f"\\left{body} #1\\right{closing}", 1, sized=True)
            else:
                self.known[f"\\begin{{{name}}}"] = Macro(body, int(match[2] or 0), match[3])
                self.known[f"\\end{{{name}}}"] = Macro(closing)
            return second[2]
        return first[2]


def _after_blank(text: str, at: int) -> int:
    return next(_BLANK.finditer(text, at)).end()


def _argument(text: str, at: int) -> tuple[int, int, int] | None:
    """Where the next argument starts and ends without its braces, and where it ends with them."""
    at = _after_blank(text, at)
    if end := group_end(text, at):
        return at + 1, end - 1, end
    token = _ONE_TOKEN.match(text, at)
    return (at, token.end(), token.end()) if token else None
