"""A LaTeX, Markdown or notebook file to the text that a reader sees: comments and code are blanked."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from markdown_it import MarkdownIt

from budsym.language.reading.traced import blanked
from budsym.manuscript.source.notebooks import notebook_source
from budsym.manuscript.source.text import Source, source_of
from budsym.support.errors import InputError
from budsym.support.files import DOCUMENT_SUFFIXES, as_windows, read_with_strays

_CODE = r"comment|[vV]erbatim\*?|lstlisting|minted|alltt|Sinput|Soutput|Scode|CodeChunk|tikzpicture|filecontents\*?"
# What does not print as prose or mathematics. An escape such as \% is matched as "kept", so that it starts nothing.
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
_FENCE = re.compile(r"(?:```+|~~~+).*")
_INDENTED_DISPLAY = re.compile(r"[\s>]*(\$\$|\\\[|\\begin)")
_GITHUB_MATH = re.compile(r"(?<!`)\$`([^`\n]+)`\$")
_INLINE_VALUE = re.compile(r"`(?:r|\{\w+\}) [^`\n]+`")  # code whose result is printed


@dataclass(frozen=True)
class Visible:
    """A file with spaces in place of all that a reader does not see, so that its offsets are those of its source."""

    source: Source
    text: str
    is_latex: bool
    headings: list[int] = field(default_factory=list)  # the offsets of Markdown's headings
    directives: list[tuple[int, str]] = field(default_factory=list)  # each comment to budsym, with its offset
    raw: str = field(default="", repr=False)  # the whole file


def read_visible(path: Path) -> Visible:
    """Read a file, in the format that its suffix names.

    Bytes that are not UTF-8 stay marked in the visible text, so that a formula with one can be refused.
    """
    text = read_with_strays(path)
    visible = _visible(path, text)
    return replace(visible, source=replace(visible.source, text=as_windows(visible.source.text)), raw=text)


def _visible(path: Path, text: str) -> Visible:
    suffix = path.suffix.lower()
    if "\0" in text:
        raise InputError(f"{path}: it has null characters, so it is not text")
    if suffix == ".ipynb":
        return _markdown(notebook_source(path, text))
    source = source_of(str(path), text)
    if suffix in DOCUMENT_SUFFIXES and suffix != ".tex":
        return _markdown(source)
    return _without_hidden(source, text, is_latex=True)


def _without_hidden(source: Source, text: str, is_latex: bool) -> Visible:
    """Blank the comments and the code, and note the directives in the comments."""
    pattern = _HIDDEN_IN_LATEX if is_latex else _HIDDEN_IN_MARKDOWN
    hidden = [match for match in pattern.finditer(text) if not match["kept"]]
    directives = [
        (match.start() + directive.start(), directive[1].strip())
        for match in hidden
        for directive in _DIRECTIVE.finditer(match["comment"] or "")
    ]
    return Visible(source, blanked(text, (match.span() for match in hidden)), is_latex, directives=directives)


def _markdown(source: Source) -> Visible:
    text = blanked(source.text, (match.span() for match in _FRONT_MATTER.finditer(source.text)))
    text, headings = _without_code_blocks(text)
    text = _GITHUB_MATH.sub(r" $\1$ ", text)
    text = _INLINE_VALUE.sub(lambda code: "#" * len(code[0]), text)  # a formula that holds one stays unread
    return replace(_without_hidden(source, text, is_latex=False), headings=headings)


def _without_code_blocks(text: str) -> tuple[str, list[int]]:
    """Markdown with its blocks of code blanked and its fences of mathematics opened, and its headings' offsets."""
    line_starts = source_of("", text).starts
    characters = list(text)
    headings = []
    dollar_pairs = counted_to = 0
    for block in MarkdownIt().disable(["inline", "html_block", "reference"]).parse(text):
        if block.type not in ("fence", "code_block", "heading_open") or not block.map:
            continue
        start = line_starts[block.map[0]]
        end = min(line_starts[block.map[1]] - 1, len(text))
        dollar_pairs += text.count("$$", counted_to, start)
        counted_to = start
        if dollar_pairs % 2:  # Markdown knows nothing of displays, whose lines may look like code or a heading
            continue
        written = text[start:end]
        if block.type == "heading_open":
            if "$$" not in written and "\\begin" not in written:
                headings.append(start)
        elif block.info.strip() in _TEX_IN_FENCE:
            characters[start:end] = _with_fences_as("$$" if "math" in block.info else "", written)
        elif block.type == "fence" or not _INDENTED_DISPLAY.match(written):
            characters[start:end] = " " * len(written)
            counted_to = end
    return "".join(characters), headings


def _with_fences_as(mark: str, block: str) -> str:
    return _FENCE.sub(lambda fence: mark.ljust(len(fence[0])), block)
