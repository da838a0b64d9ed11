"""Blanking what only decorates a formula. Spaces take its place, so every offset still holds."""

import re
from collections.abc import Iterator

from budsym.language.reading.spellings import DISPLAYS
from budsym.language.reading.traced import blanked, group_end, group_ends

# Each command that wraps a formula, with what becomes of each of its arguments.
_DROP, _KEEP = "drop", "keep"
_WRAPPERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys("label tag color phantom hphantom vphantom vspace footnote".split(), (_DROP,)),
    **dict.fromkeys("boxed ensuremath smash lefteqn mathrel mathbin cancel bcancel".split(), (_KEEP,)),
    **dict.fromkeys("shoveleft shoveright underbrace overbrace".split(), (_KEEP,)),
    "textcolor": (_DROP, _KEEP),
}
_WRAPPER = re.compile(rf"\\({'|'.join(_WRAPPERS)})\*?(?![A-Za-z])")
_BEFORE_GROUP = re.compile(r"\s*(?=\{)")
_NOTE_ON_BRACE = re.compile(r"\s*[_^]\s*(?:(?=\{)|\\text\s*(?=\{)|\\[A-Za-z]+|\w)")

_MARKS = re.compile(
    r"""\\(?:nonumber|notag|(?:no)?limits|(?:display|text|script)style|small|normalsize|footnotesize|scriptsize|[lL]arge
      |qed(?:here)?|allowbreak|displaybreak|protect|relax|xspace|hline|mathstrut)(?![A-Za-z])
    | \\(?:black)?square(?![A-Za-z])(?=(?:[\s.$]|\\[\\\])]|\\end\s*\{[^{}]*\})*$)  # the end of a proof
    | (?<=\\\\)\*?\[[-\d.\s]+(?:pt|mm|cm|in|em|ex|mu|pc|bp)\]  # the space after a row
    """,
    re.VERBOSE,
)
_EMPTY_GROUP = re.compile(r"(?:[_^]\s*)?(?<!\\)\{\s*\}(?![_^])|_\s*\{\s*\}")
_MATH_IN_TEXT = re.compile(r"(\\(?:text(?:rm|it)?|mbox)\s*\{[^{}$]*)\$([^$]*)\$([\s.,;)]*\})")
_TAKES_ARGUMENTS = re.compile(r"\\(?:(?P<two>[dtc]?frac|[dt]?binom)|sqrt|(?:wide)?(?:hat|tilde)|bar|overline)\s*(?=\{)")

_DISPLAY_MARKS = re.compile(rf"\\(?:begin|end)\s*\{{(?:{'|'.join(DISPLAYS)})\*?\}}(?:\[[tbc]\])?(?:\{{\d\}})?|\\!")
_SYSTEM = re.compile(
    r"""^\s*(?:\\left\s*(?:\\\{|\\lbrace|\.)\s*)?
    (?:\\begin\s*\{(?:array\}\s*\{[^{}]*|cases)\} | \{[rclxRCL.]{3,}\} | \{\d\})?""",
    re.VERBOSE,
)
_END_OF_SYSTEM = re.compile(r"(?:\\end\s*\{(?:array|cases)\}\s*)?(?:\\right\s*(?:\.|\\\}))?[\s.,]*$")
_TAB_BETWEEN_CELLS = re.compile(r"[^=\s\\]\s*&(?!\s*=)")
_LONGEST_END = 100  # characters


def without_decoration(text: str) -> str:
    """The text without labels, colours, boxes, sizes and the like. The lexer does this to every formula."""
    text = blanked(text, _wrappers(text))
    text = blanked(text, (mark.span() for mark in _MARKS.finditer(text)))
    text = blanked(text, _empty_groups(text))
    return _MATH_IN_TEXT.sub(_math_after_text, text)


def without_system_brace(text: str) -> str:
    """A claim without the brace and the array around it, if it is plainly a system of equations, and no cases."""
    frame = _system_frame(text) if "\\begin" in text else []
    if not frame or "\\begin" not in text[: frame[0][1]] or _TAB_BETWEEN_CELLS.search(text):
        return text
    return blanked(text, frame)


def without_layout(text: str) -> str:
    """A whole display without its decoration, and without the environments, brace or group that frame its rows."""
    text = without_decoration(text)
    text = blanked(text, (mark.span() for mark in _DISPLAY_MARKS.finditer(text)))
    text = blanked(text, _system_frame(text))
    return blanked(text, _outer_braces(text))


def _wrappers(text: str) -> Iterator[tuple[int, int]]:
    r"""The spans of commands such as \boxed, with their braces, but without the formula that they wrap."""
    wrappers = list(_WRAPPER.finditer(text))
    ends = group_ends(text) if wrappers else {}
    for wrapper in wrappers:
        at = wrapper.end()
        yield wrapper.span()
        for fate in _WRAPPERS[wrapper[1]]:
            space = _BEFORE_GROUP.match(text, at)
            if not space or not (end := ends.get(space.end())):
                break
            if fate == _DROP:
                yield at, end
            else:
                yield at, space.end() + 1
                yield end - 1, end
            at = end
        if wrapper[1].endswith("brace") and (note := _NOTE_ON_BRACE.match(text, at)):
            yield at, ends.get(note.end(), note.end())


def _empty_groups(text: str) -> list[tuple[int, int]]:
    """The spans of each {} and ^{}. An empty argument stays, or what follows it would take its place."""
    spans = [group.span() for group in _EMPTY_GROUP.finditer(text)]
    if not spans:
        return spans
    ends = group_ends(text)
    arguments = set()
    for command in _TAKES_ARGUMENTS.finditer(text):
        arguments.add(command.end())
        first_end = ends.get(command.end())
        if command["two"] and first_end and (space := _BEFORE_GROUP.match(text, first_end)):
            arguments.add(space.end())
    return [(start, end) for start, end in spans if start not in arguments]


def _math_after_text(found: re.Match[str]) -> str:
    r"""\text{if $x$} as \text{if }x, with x in the same place."""
    words, math, rest = found.groups()
    return f"{words}}}{math} {' ' * len(rest)}"


def _system_frame(text: str) -> list[tuple[int, int]]:
    """The spans of the brace and the array around a system of equations, if the whole text is one."""
    end = len(text.rstrip())
    opening = next(_SYSTEM.finditer(text))
    closing = next(_END_OF_SYSTEM.finditer(text, max(end - _LONGEST_END, 0), end))
    if not opening[0].strip() or "=" not in text or text.count("\\begin") > 1:
        return []
    pairs = (("\\begin", "\\end"), ("\\left", "\\right"))
    is_closed = all((opener in opening[0]) == (closer in closing[0]) for opener, closer in pairs)
    return [opening.span(), closing.span()] if is_closed else []


def _outer_braces(text: str) -> list[tuple[int, int]]:
    """The spans of the two braces around the whole text, if it has them and they are no binomial's."""
    start, end = len(text) - len(text.lstrip()), len(text.rstrip())
    if group_end(text, start) != end or "\\choose" in text:
        return []
    return [(start, start + 1), (end - 1, end)]
