"""What the check of a document found."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from budsym.claims.files import VERDICTS
from budsym.claims.results import Result, Verification
from budsym.manuscript.argument.links import Link, Side
from budsym.support.display import Row

DOCUMENT_VERDICTS = (*VERDICTS, "suspect", "unread", "defined")
FLAGGED = ("refuted", "suspect")
CHECKED = ("proved", "supported", *FLAGGED)


@dataclass(frozen=True, repr=False)
class LinkResult(Result):
    """The verdict on one relation sign. `statement` is the author's text; `line` is where its right side starts."""

    file: str = ""
    line: int = 0
    end_line: int = 0
    guesses: tuple[str, ...] = ()
    mended: str | None = None  # the author's text with the smallest change that is proved
    change: str | None = None  # that change, in words
    sides: tuple[str, ...] = field(default=(), repr=False)  # left, relation and right, with macros expanded
    mended_sides: tuple[str, ...] = field(default=(), repr=False)

    @property
    def correction(self) -> str | None:
        return self.mended or super().correction

    def to_dict(self) -> dict[str, Any]:
        return {
            key: value for key, value in super().to_dict().items() if key not in ("mended", "sides", "mended_sides")
        }

    def rows(self) -> list[Row]:
        return [{"file": self.file, "line": self.line, **super().rows()[0], "guesses": "; ".join(self.guesses)}]


def quoting(link: Link, left: Side) -> LinkResult:
    """The result before any deciding. `left` is the link's own left side, or one further back in its chain."""
    file, skips = link.right.source.file, left is not link.left
    return LinkResult(
        "",
        f"{file}:{link.line}",
        link.quoted(left.written, link.right.written),
        "undecided",
        note=f"compared with the side in line {left.line}, since what stands between was not read" if skips else None,
        file=file,
        line=link.line,
        end_line=link.end_line,
        sides=(left.text, link.relation, link.right.text),
    )


@dataclass(frozen=True, repr=False)
class DocumentVerification(Verification):
    claims: tuple[LinkResult, ...]

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(result.verdict for result in self.claims)
        return {verdict: counts[verdict] for verdict in DOCUMENT_VERDICTS}

    @property
    def flagged(self) -> list[LinkResult]:
        return [result for result in self.claims if result.verdict in FLAGGED]

    @property
    def share_checked(self) -> float | None:
        """Of the links that are not definitions, those that are proved, supported, suspect or refuted."""
        claims = len(self.claims) - self.counts["defined"]
        return sum(self.counts[verdict] for verdict in CHECKED) / claims if claims else None

    @property
    def tally(self) -> str:
        if not self.claims:
            return "No links were found: no formula has a relation such as = in it."
        order = ("proved", "supported", "refuted", "suspect", "undecided", "unread", "assumed", "defined")
        counts = ", ".join(f"{self.counts[verdict]} {verdict}" for verdict in order if self.counts[verdict])
        checked, claims = sum(self.counts[verdict] for verdict in CHECKED), len(self.claims) - self.counts["defined"]
        others = f"the {claims} that are not definitions" if self.counts["defined"] else claims
        share = f" Checked {checked} of {others} ({100 * checked // claims}%)." if claims else ""
        return f"{len(self.claims)} link{'s' * (len(self.claims) > 1)}: {counts}.{share}"

    @property
    def exit_status(self) -> int:
        verdicts = {result.verdict for result in self.claims}
        return 1 if "refuted" in verdicts else 3 if verdicts - {"proved", "defined", "assumed"} else 0

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"share_checked": self.share_checked}
