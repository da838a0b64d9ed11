"""A document and the files that it includes, as a list of formulas, each with the words around it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from budsym.language.reading.macros import Macros
from budsym.language.reading.traced import Traced, blanked, group_end, standing_for, traced
from budsym.manuscript.source.delimiters import LANDMARK, Enclosed, enclosed_by, opens_display
from budsym.manuscript.source.formats import Visible, read_visible
from budsym.manuscript.source.text import Source
from budsym.support.errors import InputError
from budsym.support.files import DOCUMENT_SUFFIXES, STRAY_BYTE, as_windows, stray_error, warn_of_strays

MAX_FILES = 500
MAX_INCLUDE_DEPTH = 10
MAX_CHARACTERS = 10_000_000
_MAX_PROSE = 400  # characters kept on each side of a formula
_DIRECTIVES = ("ignore", "given", "symbol")

_INCLUDE = re.compile(
    r"""\\(?P<command>input|include|subfile|usepackage|RequirePackage)(?![A-Za-z])\s*(?:\[[^\]]*\]\s*)?
    (?:\{(?P<name>[^{}\#]*)\}|(?P<bare>[\w./-]+)) | \{\{<\s*include\s+(?P<quarto>\S+)\s*>\}\}""",
    re.VERBOSE,
)
_BETWEEN_ROWS = re.compile(r"\\(?:short)?intertext\s*(?=\{)")
_ENDS_SENTENCE = re.compile(r"(?<!\\right)(?<!\.)\.(?:\s|\\[,;!\\]|\\(?:end|label|tag)\{[^{}]*\}|\\nonumber)*$")
_MARKUP = re.compile(r"\\(?:label|cite[a-z]*|(?:eq)?ref|begin|end)\{[^{}]*\}|\\[A-Za-z]+|[][{}*_~]")
_COMMENT = re.compile(r"(?<![\\\d])%.*")
_COMMENT_OR_QUOTE_MARK = re.compile(rf"{_COMMENT.pattern}|(?<=\n)[ \t]*>")


@dataclass
class Formula:
    """One stretch of mathematics, or a comment addressed to budsym, with its place in the document."""

    source: Source
    math: Traced  # with macros expanded
    is_display: bool
    section: int  # negative for a formula of the notation, which stands in no section
    block: int  # counts theorems and the like; 0 before a section's first
    sentence: int
    before: str = ""  # the prose back to the last formula or full stop
    after: str = ""  # the prose up to the next
    directive: str = ""  # for a comment addressed to budsym: given, symbol or ignore

    @property
    def place(self) -> str:
        return self.source.place(self.math.starts[0]) if self.section >= 0 else self.source.file


@dataclass
class Manuscript:
    """All that was found in a document and in the files that it includes."""

    formulas: list[Formula] = field(default_factory=list)
    macros: Macros = field(default_factory=Macros)
    prose: dict[int, list[str]] = field(default_factory=dict)  # by section
    skipped: list[tuple[Source, int, str]] = field(default_factory=list)  # what could not be read: where, and why
    files: list[Path] = field(default_factory=list)


def read_manuscript(path: Path, macros: Mapping[str, str]) -> Manuscript:
    """Read a document. `macros` holds any that are defined outside it."""
    manuscript = Manuscript(macros=Macros(macros))
    _FileReader(manuscript, path.parent).read(path, ())
    return manuscript


def documents_in(folder: Path) -> list[Path]:
    """The documents in a folder and under it, but not the hidden ones."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in DOCUMENT_SUFFIXES and path.is_file())
    return sorted(path for path in found if not any(part[0] == "." for part in path.relative_to(folder).parts))


class _FileReader:
    """Reads a file, and each file that it includes at the place where it does so."""

    def __init__(self, manuscript: Manuscript, folder: Path) -> None:
        self._manuscript = manuscript
        self._folder = folder
        self._collector = _Collector(manuscript)
        self._characters = 0

    def read(self, path: Path, parents: tuple[Path, ...]) -> None:
        """`parents` are the files that include this one, the outermost first."""
        visible = read_visible(path)
        self._count(path, visible)
        finder = _FormulaFinder(visible, self._collector)
        text = traced(visible.text)
        done = 0
        for include in _INCLUDE.finditer(visible.text):
            self._read_part(path, finder, text[done : include.start()])
            self._include(visible.source, include, (*parents, path.resolve()))
            done = include.end()
        self._read_part(path, finder, text[done:])
        finder.take_marks(len(visible.text))
        warn_of_strays(path, visible.raw)

    def _count(self, path: Path, visible: Visible) -> None:
        self._manuscript.files.append(path.resolve())
        self._characters += len(visible.text)
        if len(self._manuscript.files) > MAX_FILES or self._characters > MAX_CHARACTERS:
            raise InputError(f"{path}: past the limit of {MAX_FILES} files or {MAX_CHARACTERS:,} characters in all")

    def _read_part(self, path: Path, finder: "_FormulaFinder", part: Traced) -> None:
        expanded = self._manuscript.macros.expanded(part)
        if path.suffix != ".sty":  # a package gives only its macros
            finder.search(expanded)

    def _include(self, source: Source, include: re.Match[str], parents: tuple[Path, ...]) -> None:
        name = as_windows((include["name"] or include["bare"] or include["quarto"] or "").strip().strip('"'))
        if include["command"] in ("usepackage", "RequirePackage"):
            self._read_packages(name.split(","), parents)
            return
        path = self._find(f"{name}.tex", parents[-1]) or self._find(name, parents[-1])
        if not path:
            self._collector.skip(source, include.start(), f"the file {name} is not in the document's folder")
        elif path.resolve() in parents or len(parents) > MAX_INCLUDE_DEPTH:
            reason = f"the file {name} includes itself, or is nested over {MAX_INCLUDE_DEPTH} deep"
            self._collector.skip(source, include.start(), reason)
        else:
            self.read(path, parents)

    def _read_packages(self, names: list[str], parents: tuple[Path, ...]) -> None:
        """Read those packages that are the author's own, once each."""
        for name in names:
            path = self._find(f"{name.strip()}.sty", parents[-1])
            if path and path.resolve() not in self._manuscript.files:
                self.read(path, parents)

    def _find(self, name: str, parent: Path) -> Path | None:
        """The file of that name beside the document or beside `parent`. One outside the document's folder is none."""
        try:
            root = self._folder.resolve()
            for folder in (root, parent.parent):
                path = (folder / name).resolve()
                if path.is_relative_to(root) and path.is_file():
                    return self._folder / path.relative_to(root)
        except (OSError, ValueError, RuntimeError):
            pass  # the name is no path, or a loop of links
        return None


class _FormulaFinder:
    """Parts the text of one file into prose and formulas, and hands them to the collector in order."""

    def __init__(self, visible: Visible, collector: "_Collector") -> None:
        self._visible = visible
        self._collector = collector
        # The headings and directives that are still to come, the next one last. A heading has no text.
        self._marks = sorted([*((at, "") for at in visible.headings), *visible.directives], reverse=True)

    def search(self, part: Traced) -> None:
        """Go through a part of the file, whose macros have been expanded."""
        unclosed: set[str] = set()
        done = 0
        while landmark := LANDMARK.search(part.text, done):
            at = part.starts[landmark.start()]
            enclosed = self._enclosed(landmark, at, unclosed)
            self._collector.add_prose(part.text[done : landmark.start()])
            self.take_marks(at)
            if enclosed:
                self._mathematics(part[enclosed.start : enclosed.end], opens_display(landmark[0]))
            elif landmark["heading"]:
                self._collector.start_section()
            elif landmark["result"]:
                self._collector.start_block()
            elif landmark["stop"]:
                self._collector.end_sentence()
            done = enclosed.after if enclosed else landmark.end()
        self._collector.add_prose(part.text[done:])

    def take_marks(self, until: int) -> None:
        """Hand over the Markdown headings and the directives up to that offset."""
        while self._marks and self._marks[-1][0] <= until:
            at, directive = self._marks.pop()
            if directive:
                self._collector.add_directive(self._visible.source, at, directive)
            else:
                self._collector.start_section()

    def _enclosed(self, landmark: re.Match[str], at: int, unclosed: set[str]) -> Enclosed | None:
        """The mathematics that a landmark opens, if any. `unclosed` gathers the openers that nothing closes."""
        opener, is_latex = landmark["opener"], self._visible.is_latex
        if not opener or opener in unclosed or (is_latex and opener.startswith("\\\\")):
            return None
        if enclosed := enclosed_by(landmark, is_latex):
            return enclosed
        if opener != "$":
            unclosed.add(opener)  # so that the search for its end is made once
        if is_latex or opener == "$$" or "begin" in opener:  # in Markdown the others may be plain text
            self._collector.skip(self._visible.source, at, f"{opener} is not closed")
        return None

    def _mathematics(self, math: Traced, is_display: bool) -> None:
        """Hand over a formula, or several if prose stands between its rows."""
        done = 0
        for prose in _BETWEEN_ROWS.finditer(math.text):
            if prose.start() >= done and (end := group_end(math.text, prose.end())):
                self._formula(math[done : prose.start()], is_display)
                self.search(math[prose.end() + 1 : end - 1])
                done = end
        self._formula(math[done:], is_display)

    def _formula(self, math: Traced, is_display: bool) -> None:
        if not self._visible.is_latex:  # Markdown's mathematics still holds TeX's comments, and a quotation's marks
            hidden = _COMMENT_OR_QUOTE_MARK if self._is_in_quotation(math) else _COMMENT
            math = math.rewritten(blanked(math.text, (match.span() for match in hidden.finditer(math.text))))
        self._collector.add_formula(self._visible.source, math, is_display)

    def _is_in_quotation(self, math: Traced) -> bool:
        start = math.starts[0] if math.text else 0
        line = self._visible.text[max(start - _MAX_PROSE, 0) : start].rpartition("\n")[2]
        return line.lstrip().startswith(">")


class _Collector:
    """Adds formulas and prose to a manuscript, and keeps count of its sections, blocks and sentences."""

    def __init__(self, manuscript: Manuscript) -> None:
        self._manuscript = manuscript
        self._section = self._block = self._sentence = 0
        self._prose = ""  # since the last formula or full stop
        self._last: Formula | None = None  # in this sentence

    def end_sentence(self) -> None:
        self._sentence += 1
        self._prose = ""
        self._last = None

    def start_block(self) -> None:
        self.end_sentence()
        self._block += 1

    def start_section(self) -> None:
        self.end_sentence()
        self._section += 1
        self._block = 0

    def add_prose(self, text: str) -> None:
        text = as_windows(_MARKUP.sub(" ", text))
        self._manuscript.prose.setdefault(self._section, []).append(text)
        self._prose = _extended(self._prose, text)[-_MAX_PROSE:]
        if self._last and len(self._last.after) < _MAX_PROSE:
            self._last.after = _extended(self._last.after, text)[:_MAX_PROSE]

    def add_formula(self, source: Source, math: Traced, is_display: bool) -> None:
        self._last = Formula(source, math, is_display, self._section, self._block, self._sentence, self._prose)
        self._add(self._last)
        self._prose = ""
        if _ENDS_SENTENCE.search(math.text[-200:]):
            self.end_sentence()

    def add_directive(self, source: Source, at: int, text: str) -> None:
        """Add what follows `budsym:` in a comment at that offset."""
        word, rest = re.split(r"\s+|$", text, maxsplit=1)
        if word.lower() not in _DIRECTIVES:
            raise InputError(f"{source.place(at)}: after budsym: comes ignore, given or symbol, not {word[:30]!r}")
        math = standing_for(f"{rest} ", (at, at + 1))  # the space gives even an empty one a place
        self._add(Formula(source, math, False, self._section, self._block, self._sentence, directive=word.lower()))

    def skip(self, source: Source, at: int, reason: str) -> None:
        self._manuscript.skipped.append((source, at, reason))

    def _add(self, formula: Formula) -> None:
        if stray := STRAY_BYTE.search(formula.math.text):
            raise stray_error(formula.source.place(formula.math.starts[stray.start()]), stray[0])
        self._manuscript.formulas.append(formula)


def _extended(words: str, text: str) -> str:
    """Some words with more text after them, in lower case and with single spaces."""
    return " ".join(f"{words} {text}".lower().split())
