"""The report on a document: each flagged link in the author's own text."""

import re
from dataclasses import dataclass

from budsym.manuscript.judging.results import DocumentVerification, LinkResult
from budsym.report.documents import Style
from budsym.report.escaping import CASES, is_plain_mathematics

_SHORT_SIDE = 30
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~=": r"\approx", "->": r"\to", "~": r"\sim", "∝": r"\propto"}


@dataclass(frozen=True)
class FlaggedLink:
    result: LinkResult
    rows: tuple[str, ...]  # to be typeset; none if the text is not plain mathematics
    mended_rows: tuple[str, ...]


def typeset(sides: tuple[str, ...]) -> tuple[str, ...]:
    """An author's LaTeX reaches TeX only if it holds nothing but mathematics that budsym knows."""
    if not sides:
        return ()
    rows = [sides[0], f"{{}} {_SIGNS.get(sides[1], sides[1])} {sides[2]}"]
    rows = [" ".join((row if CASES.search(row) else re.sub(r"\\\\|&", " ", row)).split()) for row in rows]
    rows = [" ".join(rows)] if len(rows[0]) < _SHORT_SIDE else rows
    return tuple(rows) if all(map(is_plain_mathematics, rows)) else ()


def document_report(verification: DocumentVerification, style: Style) -> str:
    findings = [
        FlaggedLink(result, typeset(result.sides), typeset(result.mended_sides)) for result in verification.flagged
    ]
    unchecked = [result for result in verification.claims if result.verdict in ("supported", "undecided", "unread")]
    typesetter = style.typesetter(set())
    return style.render("document", typesetter, verification=verification, findings=findings, unchecked=unchecked)
