"""A document and the files that it includes, as a list of formulas, each with the words around it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from budsym.language.reading.macros import Macros
from budsym.language.reading.traced import Traced, blanked, group_end, traced
from budsym.manuscript.source.formats import Visible, read_visible
from budsym.manuscript.source.text import Source
from budsym.support.errors import InputError
from budsym.support.files import DOCUMENT_SUFFIXES, STRAY_BYTE, as_windows, stray_error, warn_of_strays

MAX_FILES = 500
MAX_INCLUDE_DEPTH = 10
MAX_CHARACTERS = 10_000_000
_MAX_WORDS = 400  # characters of prose kept on each side of a formula
_DISPLAYS = "equation align alignat flalign gather multline eqnarray IEEEeqnarray displaymath dmath math".split()
_RESULTS = "theorem|thm|lemma|lem|proposition|prop|corollary|cor|example|exercise|problem|claim|question"
_EVENT = re.compile(
    rf"""(?P<opener>\$\$? | \\\\?[\[(](?![-\d.\s]+(?:pt|mm|cm|em|ex|in)\])
      | \\begin\s*\{{(?:{"|".join(_DISPLAYS)})\*?\}} | \\ensuremath\s*\{{)
    | (?P<heading>\\(?:part|chapter|(?:sub)*section)(?![A-Za-z]))
    | (?P<result>\\begin\s*\{{(?:{_RESULTS})\*?\}} | \*\*(?i:{_RESULTS})\b)
    | (?P<stop>(?<!\b[a-z]\.[a-z])(?<!\b[Ee]q)(?<!\bcf)(?<!\bal)(?<!\bresp)[.?!](?=\s)
      | \\item\b | \\(?:begin|end)\{{proof)
    | \\[^A-Za-z]""",
    re.VERBOSE,
)
_INCLUDE = re.compile(
    r"""\\(?P<command>input|include|subfile|usepackage|RequirePackage)(?![A-Za-z])\s*(?:\[[^\]]*\]\s*)?
    (?:\{(?P<name>[^{}\#]*)\}|(?P<bare>[\w./-]+)) | \{\{<\s*include\s+(?P<quarto>\S+)\s*>\}\}""",
    re.VERBOSE,
)
_BETWEEN_ROWS = re.compile(r"\\(?:short)?intertext\s*(?=\{)")
_ENDS_SENTENCE = re.compile(r"(?<!\\right)(?<!\.)\.(?:\s|\\[,;!\\]|\\(?:end|label|tag)\{[^{}]*\}|\\nonumber)*$")


@dataclass
class Formula:
    source: Source
    math: Traced
    is_display: bool
    section: int
    block: int  # counts theorems and the like; 0 before a section's first
    sentence: int
    before: str = ""  # the prose back to the last formula or full stop
    after: str = ""
    directive: str = ""  # for a comment addressed to budsym: given, symbol or ignore

    @property
    def place(self) -> str:
        return self.source.place(self.math.starts[0]) if self.section >= 0 else self.source.file


@dataclass
class Manuscript:
    formulas: list[Formula] = field(default_factory=list)
    macros: Macros = field(default_factory=Macros)
    prose: dict[int, list[str]] = field(default_factory=dict)  # by section
    skipped: list[tuple[Source, int, str]] = field(default_factory=list)  # what could not be read, and why
    files: list[Path] = field(default_factory=list)


def read_manuscript(path: Path, macros: Mapping[str, str]) -> Manuscript:
    reader = _Reader(path.parent)
    reader.manuscript.macros = Macros(macros)
    reader.read(path, ())
    return reader.manuscript


def documents_in(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*") if path.suffix.lower() in DOCUMENT_SUFFIXES and path.is_file())
    return sorted(path for path in found if not any(part[0] == "." for part in path.relative_to(folder).parts))


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder, self.manuscript = folder, Manuscript()
        self._section = self._block = self._sentence = self._characters = 0
        self._words = ""
        self._last: Formula | None = None

    def read(self, path: Path, parents: tuple[Path, ...]) -> None:
        visible = read_visible(path)
        self.manuscript.files.append(path.resolve())
        self._characters += len(visible.text)
        if len(self.manuscript.files) > MAX_FILES or self._characters > MAX_CHARACTERS:
            raise InputError(f"{path}: past the limit of {MAX_FILES} files or {MAX_CHARACTERS:,} characters in all")
        text, done = traced(visible.text), 0
        marks = sorted([*((at, "") for at in visible.headings), *visible.directives], reverse=True)
        for include in (*_INCLUDE.finditer(visible.text), None):
            part = self.manuscript.macros.expanded(text[done : include.start() if include else len(visible.text)])
            if path.suffix != ".sty":
                self._scan(visible, part, marks)
            if include:
                self._include(visible.source, include, (*parents, path.resolve()))
                done = include.end()
        self._take(marks, len(visible.text), visible.source)
        warn_of_strays(path, visible.raw)

    def _add(self, formula: Formula) -> None:
        if stray := STRAY_BYTE.search(formula.math.text):
            raise stray_error(formula.source.place(formula.math.starts[stray.start()]), stray[0])
        self.manuscript.formulas.append(formula)

    def _include(self, source: Source, include: re.Match[str], parents: tuple[Path, ...]) -> None:
        written = (include["name"] or include["bare"] or include["quarto"] or "").strip().strip('"')
        written = as_windows(written)
        if "ackage" in (include["command"] or ""):
            styles = (self._inside(f"{name.strip()}.sty", parents[-1]) for name in written.split(","))
            for style in filter(None, styles):
                if style.resolve() not in self.manuscript.files:
                    self.read(style, parents)
            return
        path = self._inside(f"{written}.tex", parents[-1]) or self._inside(written, parents[-1])
        if path and path.resolve() not in parents and len(parents) <= MAX_INCLUDE_DEPTH:
            return self.read(path, parents)
        why = (
            f"includes itself, or is nested over {MAX_INCLUDE_DEPTH} deep"
            if path
            else "is not in the document's folder"
        )
        self.manuscript.skipped.append((source, include.start(), f"the file {written} {why}"))

    def _inside(self, name: str, parent: Path) -> Path | None:
        try:
            root = self._folder.resolve()
            found = ((folder / name).resolve() for folder in (root, parent.parent))
            return next(
                (self._folder / p.relative_to(root) for p in found if p.is_relative_to(root) and p.is_file()), None
            )
        except (OSError, ValueError, RuntimeError):
            return None

    def _scan(self, visible: Visible, part: Traced, marks: list[tuple[int, str]]) -> None:
        done = 0
        for event, inside in self._events(visible, part):
            self._prose(part.text[done : event.start()])
            done = inside[2] if inside else event.end()
            self._take(marks, part.starts[event.start()], visible.source)
            if inside:
                self._mathematics(visible, part[inside[0] : inside[1]], event[0], marks)
            elif event["heading"] or event["result"] or event["stop"]:
                self._stop(heading=bool(event["heading"]), result=bool(event["result"]))
        self._prose(part.text[done:])

    def _mathematics(self, visible: Visible, math: Traced, opener: str, marks: list[tuple[int, str]]) -> None:
        """Prose between the rows of a display splits it."""
        done = 0
        for words in _BETWEEN_ROWS.finditer(math.text):
            if words.start() >= done and (end := group_end(math.text, words.end())):
                self._formula(visible, math[done : words.start()], opener)
                self._scan(visible, math[words.end() + 1 : end - 1], marks)
                done = end
        self._formula(visible, math[done : len(math.text)], opener)

    def _events(self, visible: Visible, part: Traced) -> Iterator[tuple[re.Match[str], tuple[int, int, int] | None]]:
        at, unclosed = 0, set[str]()
        while event := _EVENT.search(part.text, at):
            opener, inside = event["opener"], None
            if opener and opener not in unclosed and not (visible.is_latex and opener.startswith("\\\\")):
                inside = _extent(part.text, event, visible.is_latex)
                if not inside and opener != "$":
                    unclosed.add(opener)  # so that the search for its end is made once
                if not inside and (visible.is_latex or opener == "$$" or "begin" in opener):
                    reason = f"{opener} is not closed"
                    self.manuscript.skipped.append((visible.source, part.starts[event.start()], reason))
            yield event, inside
            at = inside[2] if inside else event.end()

    def _take(self, marks: list[tuple[int, str]], until: int, source: Source) -> None:
        """The headings and directives up to that offset."""
        while marks and marks[-1][0] <= until:
            at, text = marks.pop()
            word, rest = re.split(r"\s+|$", text, maxsplit=1)
            if not text:
                self._stop(heading=True)
            elif word.lower() not in ("ignore", "given", "symbol"):
                raise InputError(f"{source.place(at)}: after budsym: comes ignore, given or symbol, not {word[:30]!r}")
            else:
                math = Traced(rest + " ", [at] * (len(rest) + 1), [at + 1] * (len(rest) + 1))
                self._add(
                    Formula(source, math, False, self._section, self._block, self._sentence, directive=word.lower())
                )

    def _stop(self, heading: bool = False, result: bool = False) -> None:
        self._sentence, self._words, self._last = self._sentence + 1, "", None
        self._section, self._block = self._section + heading, 0 if heading else self._block + result

    def _prose(self, text: str) -> None:
        text = re.sub(r"\\(?:label|cite[a-z]*|(?:eq)?ref|begin|end)\{[^{}]*\}|\\[A-Za-z]+|[][{}*_~]", " ", text)
        text = as_windows(text)
        self.manuscript.prose.setdefault(self._section, []).append(text)
        self._words = " ".join(f"{self._words} {text}".lower().split())[-_MAX_WORDS:]
        if self._last and len(self._last.after) < _MAX_WORDS:
            self._last.after = " ".join(f"{self._last.after} {text}".lower().split())[:_MAX_WORDS]

    def _formula(self, visible: Visible, math: Traced, opener: str) -> None:
        if not visible.is_latex:
            marks = re.finditer(r"(?<![\\\d])%.*" + r"|(?<=\n)[ \t]*>" * _is_quoted(visible, math), math.text)
            math = math.rewritten(blanked(math.text, (mark.span() for mark in marks)))
        is_display = opener not in ("$", "\\(", "\\\\(") and "ensuremath" not in opener
        self._last = Formula(visible.source, math, is_display, self._section, self._block, self._sentence, self._words)
        self._add(self._last)
        self._words = ""
        if _ENDS_SENTENCE.search(math.text[-200:]):
            self._stop()


def _is_quoted(visible: Visible, math: Traced) -> bool:
    start = math.starts[0] if math.text else 0
    return visible.text[max(start - _MAX_WORDS, 0) : start].rpartition("\n")[2].lstrip().startswith(">")


def _extent(text: str, opener: re.Match[str], is_latex: bool) -> tuple[int, int, int] | None:
    """Where the mathematics starts and ends, and where its closer ends."""
    start = opener.end()
    if opener[0] == "$":
        # A dollar that closes has no digit after it, which tells mathematics from prices.
        body = r"(?:\\(?:text|mbox)\{[^{}]*\}|\\.|[^$\\\n]|\n(?![ \t]*\n)){1,50000}+"
        found = re.compile(body + (r"\$" if is_latex else r"\$(?!\d)"), re.DOTALL).match(text, start)
        is_price = not is_latex and found and text[start].isdigit() and found[0][-2].isspace()
        return (start, found.end() - 1, found.end()) if found and not is_price else None
    if "ensuremath" in opener[0]:
        end = group_end(text, start - 1)
        return (start, end - 1, end) if end else None
    if "begin" in opener[0]:
        closer = re.escape(re.sub(r"\s", "", opener[0]).replace("begin", "end")).replace("end", r"end\s*", 1)
    else:
        closer = r"(?<!\\)" + re.escape(opener[0].replace("[", "]").replace("(", ")")) if opener[0] != "$$" else r"\$\$"
    found = re.compile(closer).search(text, start)
    return (start, found.start(), found.end()) if found else None
