"""TOML files as people save them: keys in any letter case, and errors that give the line."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from budsym.support.errors import InputError, suggestion
from budsym.support.files import STRAY_BYTE, as_windows, read_with_strays, stray_error, warn_of_strays

FORMAT_VERSION = 1
_PROSE = ("title", "checked", "source", "note", "assumed", "description")
_NAMES = ("id", "caused_by", "name")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width letters, digits and signs to ASCII
_TOO_LARGE = 10**4000
_HUGE = "it has a number with too many digits, or whose exponent is too large"
_ARRAY_HEADER = re.compile(r"^[ \t]*\[\[[ \t]*([A-Za-z]+)[ \t]*\]\]", re.MULTILINE)
# Comments and strings, in the order that TOML tells them apart. Only the named group has escapes.
_QUOTED = re.compile(
    r"""\#[^\n]* | '{3}.*?'{3,5} | '[^'\n]*' | (?P<escaped>"{3}(?:[^\\]|\\.)*?"{3,5} | "(?:[^"\\\n]|\\.)*")""",
    re.VERBOSE | re.DOTALL,
)
# LaTeX that TOML takes for a line break, a tab or the like and some letters, which could pass for a formula.
_EATEN = re.compile(
    r"""\\(?:[bf][A-Za-z] | (?<!;\\)ne(?![A-Za-z^]|\.g)
    | (?:nu|neq|nabla|notin|notag|nonumber|n[lg]eq|nearrow|rho|right|rightarrow|r(?:vert|floor|ceil|brace|brack|angle)
        |theta|tau|tilde|times|text(?:rm|it|bf|style)?|tfrac|tanh?|tag)(?![A-Za-z])
    | (?<=[\s}]\\)to(?![A-Za-z]))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_BACKSLASH = "a backslash in double quotes is an escape; put LaTeX in single quotes"


@dataclass(frozen=True)
class Table:
    """Values by lower-case key, and the lines that they came from."""

    values: dict[str, Any]
    path: Path
    lines: list[str]
    first_line: int = 1
    label: str = ""

    def place(self, key: str = "") -> str:
        pattern = re.compile(rf"""\s*\[*\s*["']?\s*{re.escape(key)}\s*["']?\s*[=\]]""", re.IGNORECASE)
        offset = next((index for index, line in enumerate(self.lines) if key and pattern.match(line)), 0)
        return f"{self.path}, line {self.first_line + offset}" + (f", {self.label}" if self.label else "")

    def error(self, key: str, message: str) -> InputError:
        return InputError(f"{self.place(key)}: {message}")

    def allow(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key not in keys:
                hint = suggestion(key, keys) or f"; the keys are {', '.join(keys)}"
                raise self.error(key, f"unknown key {key!r}{hint}")

    def text(self, key: str, default: str = "") -> str:
        value = self.values.get(key, default)
        if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
            raise self.error(key, f"{key} must be text in quotes")
        return str(value).strip()

    def typed(self, key: str, kind: type, default: Any) -> Any:
        value = self.values.get(key, default)
        if value is not default and type(value) is not kind:
            wanted = {dict: "a table of names and values", list: "a list", int: "a whole number"}[kind]
            raise self.error(key, f"{key} must be {wanted}")
        return value

    def sections(self, key: str) -> list["Table"]:
        """The tables written as [[key]]."""
        entries = self.values.get(key, [])
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise self.error(key, f"start each {key} with a line [[{key}]], in double brackets")
        starts = [index for index, line in enumerate(self.lines) if line.startswith(f"[[{key}]]")]
        if len(starts) != len(entries):
            starts = [0] * len(entries)
        ends = [*starts[1:], len(self.lines)]
        return [
            _table(entry, self.path, self.lines[start:end], start + 1)
            for entry, start, end in zip(entries, starts, ends, strict=False)
        ]


def _table(values: dict[str, Any], path: Path, lines: list[str], first_line: int) -> Table:
    table = Table({}, path, lines, first_line)
    for key, value in values.items():
        plain = as_windows(key).translate(_NARROW).strip().lower().replace("-", "_")
        if plain in table.values:
            raise table.error(key, f"the key {plain} is given twice")
        table.values[plain] = value
    return table


def read_table(path: Path) -> Table:
    text = _ARRAY_HEADER.sub(lambda match: f"[[{match[1].lower()}]]", read_with_strays(path))
    lines = as_windows(text).split("\n")
    try:
        table = _cleaned(_table(tomllib.loads(text, parse_float=Decimal), path, lines, 1))
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply") from None
    except (ArithmeticError, ValueError) as error:
        line, cause = _fault(str(error), lines, is_syntax=isinstance(error, tomllib.TOMLDecodeError))
        raise InputError(f"{path}, line {line}: {cause}") from None
    warn_of_strays(path, text)
    if (eaten := _eaten_command(text)) is not None:
        line = text.count("\n", 0, eaten) + 1
        raise InputError(f"{path}, line {line}: {_BACKSLASH}")
    if table.values.pop("format", FORMAT_VERSION) != FORMAT_VERSION:
        raise table.error("format", f"this budsym reads format {FORMAT_VERSION} only")
    return table


def _cleaned(table: Table) -> Table:
    for key, value in table.values.items():
        if isinstance(value, list) and value and all(isinstance(entry, dict) for entry in value):
            table.values[key] = [_cleaned(section).values for section in table.sections(key)]
        else:
            table.values[key] = _clean(value, key, table)
    return table


def _clean(value: Any, key: str, table: Table) -> Any:
    """Only in prose can a wrong guess at a byte do no harm. Only in prose and in names is a letter's width kept."""
    if isinstance(value, dict):
        names = [_clean(name, key, table) for name in value]
        if len(set(names)) < len(names):
            raise table.error(key, f"a name in {key} is given twice, once in full-width letters")
        return dict(zip(names, _clean(list(value.values()), key, table), strict=True))
    if isinstance(value, list):
        return [_clean(item, key, table) for item in value]
    if isinstance(value, int) and abs(value) >= _TOO_LARGE:
        raise table.error(key, _HUGE)
    if not isinstance(value, str):
        return value
    if key in _PROSE:
        return as_windows(value)
    if stray := STRAY_BYTE.search(value):
        raise stray_error(table.place(key), stray[0])
    return value if key in _NAMES or value.lower().endswith(".toml") else value.translate(_NARROW)


def _fault(message: str, lines: list[str], is_syntax: bool) -> tuple[int, str]:
    """The line and the cause of a failure to read TOML."""

    def first(pattern: str) -> int:
        return next((number for number, line in enumerate(lines, 1) if re.search(pattern, line)), 0)

    if not is_syntax:
        return first(r"[eE][-+]?[0-9_]{18}|[0-9_]{4000}") or 1, _HUGE
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    line = int(found[1]) if found else len("\n".join(lines).rstrip().split("\n"))
    # What comes before a fence is not TOML either; and only its label may have been copied.
    if (fence := first(r"(?i)^[\s>]*(```|~~~|toml\s*$)")) and (fence == line or line <= first(r"=|^\s*\[") > fence):
        return fence, "this is a Markdown fence, pasted with the file; keep only what is between it and its partner"
    cause = _cause(lines[line - 1]) or (_BACKSLASH if re.search(r"Unescaped '\\|hex value", message) else "")
    return line, cause or "this is not valid TOML: " + message.split(" (at ")[0].lower()


def _eaten_command(text: str) -> int | None:
    """The offset of the first LaTeX command that TOML has read as an escape."""
    strings = (string for string in _QUOTED.finditer(text) if string["escaped"])
    escapes = (escape.start() for string in strings for escape in _ESCAPE.finditer(text, *string.span()))
    return next((at for at in escapes if _EATEN.match(text, at)), None)


def _cause(line: str) -> str | None:
    if re.search("[\uff01-\uff5e]", line):
        return "it has full-width letters or signs; type ordinary ones"
    if re.search("[‘’“”„]", line):
        return "it has curly quotes, as word processors type them; use straight quotes (' or \")"
    if re.search("[\u00a0\u2000-\u200b\u202f\u3000\ufeff]", line):
        return "it has a no-break or other special space; type an ordinary space"
    if re.search(r'=\s*".*\\', line):
        return _BACKSLASH
    if re.search(r"=\s*'(?!'').*'.*'", line):
        return "a prime (') ends the single quotes early; put the formula between triple quotes (''')"
    return None
