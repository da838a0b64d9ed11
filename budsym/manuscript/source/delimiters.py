"""The landmarks of a document's text: where mathematics opens and closes, and where sentences and sections end."""

import re
from typing import NamedTuple

from budsym.language.reading.traced import group_end

_DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath|math"
_RESULTS = "theorem|thm|lemma|lem|proposition|prop|corollary|cor|example|exercise|problem|claim|question"
# An escape such as \$ is matched with no group, so that it is passed over.
LANDMARK = re.compile(
    rf"""(?P<opener>\$\$? | \\\\?[\[(](?![-\d.\s]+(?:pt|mm|cm|em|ex|in)\])
      | \\begin\s*\{{(?:{_DISPLAYS})\*?\}} | \\ensuremath\s*\{{)
    | (?P<heading>\\(?:part|chapter|(?:sub)*section)(?![A-Za-z]))
    | (?P<result>\\begin\s*\{{(?:{_RESULTS})\*?\}} | \*\*(?i:{_RESULTS})\b)
    | (?P<stop>(?<!\b[a-z]\.[a-z])(?<!\b[Ee]q)(?<!\bcf)(?<!\bal)(?<!\bresp)[.?!](?=\s)
      | \\item\b | \\(?:begin|end)\{{proof)
    | \\[^A-Za-z]""",
    re.VERBOSE,
)
_INLINE = r"(?:\\(?:text|mbox)\{[^{}]*\}|\\.|[^$\\\n]|\n(?![ \t]*\n)){1,50000}+\$"  # it stays in its paragraph
_INLINE_IN_LATEX = re.compile(_INLINE, re.DOTALL)
_INLINE_IN_MARKDOWN = re.compile(rf"{_INLINE}(?!\d)", re.DOTALL)  # a dollar before a digit is a price's


class Enclosed(NamedTuple):
    """The offsets of some mathematics, and the offset past its closing delimiter."""

    start: int
    end: int
    after: int


def enclosed_by(opener: re.Match[str], is_latex: bool) -> Enclosed | None:
    """The mathematics that follows an opening delimiter; None if nothing closes it."""
    text, start = opener.string, opener.end()
    if opener[0] == "$":
        return _inline(text, start, is_latex)
    if "ensuremath" in opener[0]:
        after = group_end(text, start - 1)
        return Enclosed(start, after - 1, after) if after else None
    closer = re.compile(_closer_of(opener[0])).search(text, start)
    return Enclosed(start, closer.start(), closer.end()) if closer else None


def opens_display(opener: str) -> bool:
    return opener not in ("$", "\\(", "\\\\(") and "ensuremath" not in opener


def _inline(text: str, start: int, is_latex: bool) -> Enclosed | None:
    found = (_INLINE_IN_LATEX if is_latex else _INLINE_IN_MARKDOWN).match(text, start)
    if not found:
        return None
    is_price = not is_latex and text[start].isdigit() and found[0][-2].isspace()  # as in "$5 and $x$"
    return None if is_price else Enclosed(start, found.end() - 1, found.end())


def _closer_of(opener: str) -> str:
    """A pattern for the delimiter that closes this one."""
    if opener == "$$":
        return r"\$\$"
    if "begin" in opener:
        return r"\\end\s*" + re.escape(opener[opener.index("{") :])
    return r"(?<!\\)" + re.escape(opener.replace("[", "]").replace("(", ")"))
