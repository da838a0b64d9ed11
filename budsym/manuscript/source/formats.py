"""Each kind of file to its visible text: comments and code are blanked, and headings and directives noted."""

import json
import json.decoder
import json.scanner
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

from budsym.language.reading.traced import blanked
from budsym.manuscript.source.text import Source, source_of
from budsym.support.errors import InputError
from budsym.support.files import DOCUMENT_SUFFIXES, as_windows, read_with_strays

_CODE = r"comment|[vV]erbatim\*?|lstlisting|minted|alltt|Sinput|Soutput|Scode|CodeChunk|tikzpicture|filecontents\*?"
_HIDDEN_IN_LATEX = re.compile(
    rf"""(?P<comment>%[^\n]*)
    | \\begin\s*\{{(?P<code>{_CODE}|algorithmic|thebibliography)\}}.*?(?:\\end\s*\{{(?P=code)\}}|\Z)
    | \\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z\s{{\[])[^\n]*?(?P=fence)
    | \\(?:url|href|lstinline|Sexpr)\{{[^{{}}\n]*\}}
    | \\(?:sout|xout|deleted)\{{(?:[^{{}}]|\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}})*\}}
    | \\iffalse(?![A-Za-z]).*?(?:\\(?:fi|else)(?![A-Za-z])|\Z)
    | \\end\s*\{{document\}}.*
    | ^<<[^\n]*>>=.*?(?:^@|\Z)
    | (?P<kept>\\[^A-Za-z])""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_HIDDEN_IN_MARKDOWN = re.compile(
    r"""(?P<comment><!--.*?(?:-->|\Z))
    | <(?P<code>pre|code|script|style)\b.*?(?:</(?P=code)>|\Z)
    | ~~\$[^$]+\$~~
    | (?<!`)(?P<fence>`{1,3})(?!`)(?:[^`\n]|\n(?!\s*\n)){1,2000}?(?P=fence)(?!`)
    | (?<=\])\((?:[/\#.]|https?:)[^\s()$]*\)
    | (?P<kept>\\[^A-Za-z])""",
    re.VERBOSE | re.DOTALL,
)
_FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(?=[\w-]+:).*?\n(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_DIRECTIVE = re.compile(r"budsym\s*:(.*?)(?:-->|$)", re.IGNORECASE | re.MULTILINE)
_TEX_IN_FENCE = ("math", "{math}", "{=latex}", "{=tex}")


@dataclass(frozen=True)
class Visible:
    source: Source
    text: str  # as long as the source's
    is_latex: bool
    headings: list[int] = field(default_factory=list)
    directives: list[tuple[int, str]] = field(default_factory=list)
    raw: str = field(default="", repr=False)  # the whole file


def read_visible(path: Path) -> Visible:
    """Bytes that are not UTF-8 stay marked in the visible text, so that a formula with one can be refused."""
    text = read_with_strays(path)
    visible = _visible(path, text)
    return replace(visible, source=replace(visible.source, text=as_windows(visible.source.text)), raw=text)


def _visible(path: Path, text: str) -> Visible:
    suffix = path.suffix.lower()
    if "\0" in text:
        raise InputError(f"{path}: it has null characters, so it is not text")
    if suffix == ".ipynb":
        return _markdown(_notebook(path, text))
    source = source_of(str(path), text)
    return (
        _markdown(source)
        if suffix in DOCUMENT_SUFFIXES[1:]
        else _without(_HIDDEN_IN_LATEX, source, text, is_latex=True)
    )


def _without(hidden: re.Pattern[str], source: Source, text: str, is_latex: bool) -> Visible:
    found = [match for match in hidden.finditer(text) if not match["kept"]]
    directives = [
        (match.start() + each.start(), each[1].strip())
        for match in found
        for each in _DIRECTIVE.finditer(match["comment"] or "")
    ]
    return Visible(source, blanked(text, (match.span() for match in found)), is_latex, directives=directives)


def _markdown(source: Source) -> Visible:
    text = blanked(source.text, (match.span() for match in _FRONT_MATTER.finditer(source.text)))
    starts, characters, headings = source_of("", text).starts, list(text), []
    displays, counted = 0, 0
    for block in MarkdownIt().disable(["inline", "html_block", "reference"]).parse(text):
        if block.type not in ("fence", "code_block", "heading_open") or not block.map:
            continue
        start, end = starts[block.map[0]], min(starts[block.map[1]] - 1, len(text))
        displays, counted = displays + text.count("$$", counted, start), start
        if displays % 2:  # Markdown knows nothing of displays, whose lines may look like code or a heading
            continue
        if block.type == "heading_open":
            headings += [start] * ("$$" not in text[start:end] and "\\begin" not in text[start:end])
        elif block.info.strip() in _TEX_IN_FENCE:
            for fence in re.finditer(r"(?:```+|~~~+).*", text[start:end]):
                mark = "$$" * ("math" in block.info)
                characters[start + fence.start() : start + fence.end()] = mark.ljust(len(fence[0]))
        elif block.type == "fence" or not re.match(r"[\s>]*(\$\$|\\\[|\\begin)", text[start:end]):
            characters[start:end], counted = " " * (end - start), end
    text = re.sub(r"(?<!`)\$`([^`\n]+)`\$", r" $\1$ ", "".join(characters))  # GitHub's inline mathematics
    text = re.sub(r"`(?:r|\{\w+\}) [^`\n]+`", lambda code: "#" * len(code[0]), text)  # it prints some value
    visible = _without(_HIDDEN_IN_MARKDOWN, source, text, is_latex=False)
    visible.headings.extend(headings)
    return visible


class _Placed(str):
    at = 0


def _placed_string(text: str, at: int, strict: bool) -> tuple[str, int]:
    value, end = json.decoder.scanstring(text, at, strict)  # type: ignore[attr-defined]
    placed = _Placed(value)
    placed.at = at
    return placed, end


def _notebook(path: Path, text: str) -> Source:
    """The Markdown cells as one text, whose lines are those of the JSON file."""
    decoder: Any = json.JSONDecoder()
    decoder.parse_string = _placed_string
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        cells = [cell["source"] for cell in decoder.decode(text)["cells"] if cell["cell_type"] == "markdown"]
        pieces: list[list[Any]] = [[cell] if isinstance(cell, str) else list(cell) for cell in cells]
        file, parts, starts, lines = source_of("", text), [""], [0], [1]
        for cell in pieces:
            for piece in cell:
                starts.append(starts[-1] + len(parts[-1]))
                lines.append(file.line(piece.at))
                parts.append(piece.replace("\r", " ") + "\n\n" * (piece is cell[-1]))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: it is not a notebook's JSON: {error.msg}") from None
    except (KeyError, TypeError, AttributeError, RecursionError, ValueError):
        raise InputError(f"{path}: it is not a notebook of format 4, with a list of cells") from None
    return Source(str(path), "".join(parts), starts, lines)
