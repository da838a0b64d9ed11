"""What only decorates a formula, blanked in place."""

import re
from collections.abc import Iterator

from budsym.language.reading.traced import blanked, group_end

_ROWS = r"split|aligned|alignedat|gathered|multlined|equation|align|alignat|gather|multline|eqnarray|small|subequations"
_MARKS = re.compile(
    rf"""\\(?:begin|end)\s*\{{(?:{_ROWS})\*?\}}(?:\[[tbc]\])?(?:\{{\d\}})?
    | \\(?:nonumber|notag|(?:no)?limits|(?:display|text|script)style|small|normalsize|footnotesize|scriptsize|[lL]arge
      |qed(?:here)?|(?:black)?square|allowbreak|displaybreak|protect|relax|xspace|hline|mathstrut)(?![A-Za-z])
    | \\! | _\s*\{{\s*\}} | \{{\s*\}}(?![_^]) | (?<=\\\\)\*?\[[-\d.\s]+[a-z]{{2}}\]""",
    re.VERBOSE,
)
# Each with the groups that follow it: - goes, and + stays without its braces.
_WRAPPERS = {
    **dict.fromkeys(("label", "tag", "color", "phantom", "hphantom", "vphantom", "vspace", "footnote"), "-"),
    **dict.fromkeys(("boxed", "ensuremath", "smash", "lefteqn", "mathrel", "mathbin", "cancel", "bcancel"), "+"),
    **{"shoveleft": "+", "shoveright": "+", "textcolor": "-+", "underbrace": "+", "overbrace": "+"},
}
_WRAPPER = re.compile(rf"\\({'|'.join(_WRAPPERS)})\*?(?![A-Za-z])")
_SYSTEM = re.compile(
    r"""^\s*(?:\\left\s*(?:\\\{|\\lbrace|\.)\s*)?(?:\\begin\s*\{(?:array\}\s*\{[^{}]*|cases)\}|\{[rclxRCL.]{3,}\}|\{\d\})?"""
)
_END_OF_SYSTEM = re.compile(r"(?:\\end\s*\{(?:array|cases)\}\s*)?(?:\\right\s*(?:\.|\\\}))?[\s.,]*$")
_MATH_IN_TEXT = re.compile(r"(\\(?:text(?:rm|it)?|mbox)\s*\{[^{}$]*)\$([^$]*)\$([\s.,)]*\})")
_NEXT_GROUP = re.compile(r"\s*(?=\{)")
_NOTE_ON_BRACE = re.compile(r"\s*[_^]\s*(?:(?=\{)|\\text\s*(?=\{)|\w)")


def without_layout(text: str) -> str:
    text = blanked(text, _wrappers(text))
    text = blanked(text, (mark.span() for mark in _MARKS.finditer(text)))
    text = _MATH_IN_TEXT.sub(lambda found: f"{found[1]}}}{found[2]} {' ' * len(found[3])}", text)
    opening, tail = next(_SYSTEM.finditer(text)), max(len(text.rstrip()) - 100, 0)
    closing = next(_END_OF_SYSTEM.finditer(text, tail, len(text.rstrip())))
    is_system = "=" in text and text.count("\\begin") <= 1 and ("\\begin" in opening[0]) == ("\\end" in closing[0])
    if opening[0].strip() and is_system and ("\\left" in opening[0]) == ("\\right" in closing[0]):
        text = blanked(text, (opening.span(), closing.span()))
    start = len(text) - len(text.lstrip())
    if group_end(text, start) == len(text.rstrip()) and "\\choose" not in text:
        text = blanked(text, ((start, start + 1), (len(text.rstrip()) - 1, len(text))))
    return text


def _wrappers(text: str) -> Iterator[tuple[int, int]]:
    for wrapper in _WRAPPER.finditer(text):
        at = wrapper.end()
        yield wrapper.span()
        for fate in _WRAPPERS[wrapper[1]]:
            opener = _NEXT_GROUP.match(text, at)
            if not opener or not (end := group_end(text, opener.end())):
                break
            yield from [(at, end)] if fate == "-" else [(at, opener.end() + 1), (end - 1, end)]
            at = end
        if wrapper[1].endswith("brace") and (note := _NOTE_ON_BRACE.match(text, at)):
            yield at, group_end(text, note.end()) or note.end()
