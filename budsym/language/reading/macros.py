"""An author's macros, expanded as text, in a claim or in a manuscript.

No TeX is run: a definition that is more than a template is left unknown.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from budsym.language.errors import FormulaError
from budsym.language.reading.traced import Traced, group_end, joined, standing_for, traced

MAX_DEPTH = 40
MAX_EXPANSION = 50_000  # characters, for one use of a macro
_MAX_GROWTH = 20  # how many times its own length the macros of a text may write, beyond a first allowance

# A document's structure is read from these commands, so their definitions are ignored.
_STRUCTURAL = re.compile(r"(?:sub)*section|chapter|begin|end|input|include|label|item|left|right|(?:eq)?ref")
_PROGRAMMING = re.compile(r"@|##|\\(?:if[a-z]*(?<!iff)|expandafter|csname|[gex]?def|let)(?![A-Za-z])")
_PARAMETER = re.compile(r"#([1-9])")

_NAME = r"\s*(?:\{\s*\\(?P<braced>[A-Za-z]+)\s*\}|\\(?P<bare>[A-Za-z]+)(?![A-Za-z@]))\s*"
_COUNT = r"(?:\[\s*(?P<count>\d)\s*\]\s*(?:\[(?P<default>[^\]]*)\]\s*)?)?"
_NEW_COMMAND = re.compile(rf"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand)\*?{_NAME}{_COUNT}")
_DEF = re.compile(r"\\[gex]?def\s*\\(?P<name>[A-Za-z]+)\s*(?P<parameters>(?:#\d)*)\s*(?=\{)")
_LET = re.compile(r"\\let\s*\\(?P<name>[A-Za-z]+)\s*=?\s*(?P<meaning>\\[A-Za-z]+)(?![A-Za-z@])")
_OPERATOR = re.compile(rf"\\DeclareMathOperator\*?{_NAME}")
_PAIRED = re.compile(rf"\\DeclarePairedDelimiter{_NAME}")
_ENVIRONMENT = re.compile(rf"\\(?:re)?newenvironment\s*\{{(?P<name>\w+)\}}\s*{_COUNT}")

_COMMAND = re.compile(r"\\(?:(?:begin|end)\s*\{\w+\}|[A-Za-z]+|.)", re.DOTALL)
_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+$")
_ONE_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[^\s{}]")
_SIZE = re.compile(r"\*|\[\s*\\[bB]igg?\s*\]")
_BLANK = re.compile(r"\s*")


@dataclass(frozen=True)
class Macro:
    """A template, in which #1, #2 and so on stand for the arguments."""

    body: str
    count: int = 0  # of arguments
    default: str | None = None  # of an optional first argument
    is_sized: bool = False  # it may be starred, or given a size


class Macros:
    """The macros that are known so far, by their name with its backslash."""

    def __init__(self, bodies: Mapping[str, str] | None = None) -> None:
        """`bodies` holds the first definitions, by name without the backslash."""
        self.known: dict[str, Macro] = {}
        self.allowance = 2 * MAX_EXPANSION  # the characters that they may still write
        for name, body in (bodies or {}).items():
            self.define(name, body)

    def define(self, name: str, body: str, count: int | None = None, default: str | None = None) -> None:
        """Add a macro. With no `count`, it takes as many arguments as its body uses."""
        if _STRUCTURAL.fullmatch(name):
            return
        if _PROGRAMMING.search(body):
            self.known[f"\\{name}"] = Macro(f"\\{name}Macro")  # a command that nothing reads
            return
        if count is None:
            count = max(map(int, _PARAMETER.findall(body)), default=0)
        self.known[f"\\{name}"] = Macro(body, count, default)

    def expanded(self, text: Traced, strict: bool = False) -> Traced:
        """The text with its definitions taken out and learnt, and with its macros written out.

        A macro that lacks an argument or passes a limit is left as it stands; if `strict`, it is a FormulaError.
        """
        self.allowance += _MAX_GROWTH * len(text.text)
        return _Expansion(self, strict).expanded(text, 0)

    def expanded_text(self, text: str) -> str:
        """The text with its macros written out. These macros stay as they are."""
        copy = Macros()
        copy.known = dict(self.known)
        return copy.expanded(traced(text)).text


class _TooLarge(Exception):
    """An expansion has passed a limit."""


class _Expansion:
    """The writing out of the macros in one text."""

    def __init__(self, macros: Macros, strict: bool) -> None:
        self._macros = macros
        self._strict = strict
        self._room = MAX_EXPANSION  # the characters that the outermost macro may still write

    def expanded(self, text: Traced, depth: int) -> Traced:
        """`depth` counts the macros whose bodies this text stands in."""
        parts = []
        done = at = 0
        while command := _COMMAND.search(text.text, at):
            at = command.end()
            if found := self._replacement(text, command, depth):
                parts += [text[done : command.start()], found[0]]
                done = at = found[1]
        return joined([*parts, text[done:]]) if parts else text

    def _replacement(self, text: Traced, command: re.Match[str], depth: int) -> tuple[Traced, int] | None:
        """What takes the place of a definition or of a macro's use, and where that place ends."""
        if end := _learn_definition(self._macros, text.text, command.start()):
            return text[:0], end
        macro = self._macros.known.get("".join(command[0].split()))
        if macro is None:
            return None
        if depth:
            return self._use(macro, text, command, depth)
        self._room = MAX_EXPANSION
        try:
            return self._use(macro, text, command, depth)
        except _TooLarge:
            self._fail(text, command, "expands past the limit; does a macro use itself?")
            return None

    def _use(self, macro: Macro, text: Traced, command: re.Match[str], depth: int) -> tuple[Traced, int] | None:
        found = _arguments_of(macro, text, command)
        pieces = _PARAMETER.split(macro.body)  # text and the numbers of arguments, in turn
        numbers = [int(number) for number in pieces[1::2]]
        if found is None or max(numbers, default=0) > macro.count:
            self._fail(text, command, "needs its arguments in braces")
            return None
        arguments, end = found
        self._spend(len(macro.body) + 1 + sum(len(arguments[number - 1].text) for number in numbers), depth)
        span = text[command.start() : end].span
        body = self.expanded(_filled_in(pieces, arguments, span), depth + 1)
        if text.text[max(command.start() - 1, 0) : command.start()].isalpha():  # or the two would make one word
            body = joined([standing_for(" ", span), body])
        return body, end

    def _spend(self, characters: int, depth: int) -> None:
        self._room -= characters
        self._macros.allowance -= characters
        if depth >= MAX_DEPTH or self._room < 0 or self._macros.allowance < 0:
            raise _TooLarge

    def _fail(self, text: Traced, command: re.Match[str], why: str) -> None:
        if self._strict:
            raise FormulaError(f"{command[0]} {why}", text.starts[command.start()]) from None


def _arguments_of(macro: Macro, text: Traced, command: re.Match[str]) -> tuple[list[Traced], int] | None:
    """The arguments that follow a macro's name, and where they end; None if there are too few."""
    arguments = []
    at = command.end()
    if macro.is_sized and (size := _SIZE.match(text.text, at)):
        at = size.end()
    if macro.default is not None:
        opener = _after_blank(text.text, at)
        if end := group_end(text.text, opener, "[]"):
            arguments.append(text[opener + 1 : end - 1])
            at = end
        else:
            arguments.append(standing_for(macro.default, text[command.start() : at].span))
    while len(arguments) < macro.count:
        if not (found := _argument(text.text, at)):
            return None
        inside, at = found
        arguments.append(text[inside])
    return arguments, at


def _filled_in(pieces: list[str], arguments: list[Traced], span: tuple[int, int]) -> Traced:
    """A macro's body with its arguments pasted in. As in TeX, no brackets are added."""
    parts = []
    for index, piece in enumerate(pieces):
        part = arguments[int(piece) - 1] if index % 2 else standing_for(piece, span)
        parts.append(part)
        if _ENDS_IN_COMMAND.search(part.text[-40:]):  # or it would run into the letters after it
            parts.append(standing_for(" ", part[-1:].span))
    return joined(parts)


def _learn_definition(macros: Macros, text: str, at: int) -> int | None:
    """Learn the definition that starts at this offset, if one does, and say where it ends."""
    for pattern, learn in _DEFINITIONS:
        if head := pattern.match(text, at):
            return learn(macros, head)
    return None


def _learn_let(macros: Macros, head: re.Match[str]) -> int | None:
    name, meaning = f"\\{head['name']}", head["meaning"]
    if meaning == "\\relax":
        macros.known.pop(name, None)
    else:
        macros.known[name] = macros.known.get(meaning, Macro(meaning))
    return head.end()


def _learn_def(macros: Macros, head: re.Match[str]) -> int | None:
    bodies, end = _bodies(head, 1)
    if bodies:
        macros.define(head["name"], bodies[0], head["parameters"].count("#"))
    return end


def _learn_command(macros: Macros, head: re.Match[str]) -> int | None:
    bodies, end = _bodies(head, 1)
    name = head["braced"] or head["bare"]
    is_provided_already = head[0].startswith("\\provide") and f"\\{name}" in macros.known
    if bodies and not is_provided_already:
        macros.define(name, bodies[0], int(head["count"] or 0), head["default"])
    return end


def _learn_operator(macros: Macros, head: re.Match[str]) -> int | None:
    bodies, end = _bodies(head, 1)
    if bodies:
        body = bodies[0] if "\\" in bodies[0] else f"\\operatorname{{{bodies[0]}}}"
        macros.define(head["braced"] or head["bare"], body)
    return end


def _learn_delimiters(macros: Macros, head: re.Match[str]) -> int | None:
    bodies, end = _bodies(head, 2)
    if len(bodies) == 2:
        name = head["braced"] or head["bare"]
        macros.known[f"\\{name}"] = Macro(f"\\left{bodies[0]} #1\\right{bodies[1]}", 1, is_sized=True)
    return end


def _learn_environment(macros: Macros, head: re.Match[str]) -> int | None:
    bodies, end = _bodies(head, 2)
    if len(bodies) == 2:
        macros.known[f"\\begin{{{head['name']}}}"] = Macro(bodies[0], int(head["count"] or 0), head["default"])
        macros.known[f"\\end{{{head['name']}}}"] = Macro(bodies[1])
    return end


# How each kind of definition starts, and the function that learns it and says where it ends.
_DEFINITIONS = (
    (_LET, _learn_let),
    (_NEW_COMMAND, _learn_command),
    (_DEF, _learn_def),
    (_OPERATOR, _learn_operator),
    (_PAIRED, _learn_delimiters),
    (_ENVIRONMENT, _learn_environment),
)


def _bodies(head: re.Match[str], most: int) -> tuple[list[str], int | None]:
    """The arguments that follow the start of a definition, and where they end; None for that if there are none."""
    bodies: list[str] = []
    at = head.end()
    while len(bodies) < most and (found := _argument(head.string, at)):
        inside, at = found
        bodies.append(head.string[inside])
    return bodies, at if bodies else None


def _after_blank(text: str, at: int) -> int:
    return next(_BLANK.finditer(text, at)).end()


def _argument(text: str, at: int) -> tuple[slice, int] | None:
    """What the next argument holds, without its braces, and where it ends. It is a group, a command or a character."""
    at = _after_blank(text, at)
    if end := group_end(text, at):
        return slice(at + 1, end - 1), end
    token = _ONE_TOKEN.match(text, at)
    return (slice(at, token.end()), token.end()) if token else None
