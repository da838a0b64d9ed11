"""What the check of a manuscript found."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from budsym.claims.files import VERDICTS
from budsym.claims.results import Result, Verification
from budsym.language.problem import LawConvention
from budsym.support.display import Row

DOCUMENT_VERDICTS = (*VERDICTS, "suspect", "unread", "defined")
FLAGGED = ("refuted", "suspect")
CHECKED = ("proved", "supported", *FLAGGED)
_TALLY_ORDER = (*CHECKED, "undecided", "unread", "assumed", "defined")
_NOT_IN_JSON = ("mended", "sides", "mended_sides", "conventions")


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
    conventions: tuple[LawConvention, ...] = field(default=(), repr=False)  # that its laws followed

    @property
    def correction(self) -> str | None:
        return self.mended or super().correction

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_dict().items() if key not in _NOT_IN_JSON}

    def rows(self) -> list[Row]:
        return [{"file": self.file, "line": self.line, **super().rows()[0], "guesses": "; ".join(self.guesses)}]


@dataclass(frozen=True, repr=False)
class DocumentVerification(Verification):
    """The results for the links of one or more manuscripts, in their order."""

    claims: tuple[LinkResult, ...]

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(result.verdict for result in self.claims)
        return {verdict: counts[verdict] for verdict in DOCUMENT_VERDICTS}

    @property
    def flagged(self) -> list[LinkResult]:
        """The links that are refuted or suspect."""
        return [result for result in self.claims if result.verdict in FLAGGED]

    @property
    def share_checked(self) -> float | None:
        """Of the links that are not definitions, the share that is proved, supported, suspect or refuted."""
        return self._checked / self._checkable if self._checkable else None

    @property
    def tally(self) -> str:
        """The counts, and the share that was checked, as sentences."""
        if not self.claims:
            return "No links were found: no formula has a relation such as = in it."
        counts, checked, checkable = self.counts, self._checked, self._checkable
        links = "1 link" if len(self.claims) == 1 else f"{len(self.claims)} links"
        verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in _TALLY_ORDER if counts[verdict])
        if not checkable:
            return f"{links}: {verdicts}."
        whole = f"the {checkable} that are not definitions" if counts["defined"] else checkable
        return f"{links}: {verdicts}. Checked {checked} of {whole} ({100 * checked // checkable}%)."

    @property
    def exit_status(self) -> int:
        """1 if a link is refuted, 0 if all are proved, defined or assumed, and else 3."""
        verdicts = {result.verdict for result in self.claims}
        if "refuted" in verdicts:
            return 1
        return 3 if verdicts - {"proved", "defined", "assumed"} else 0

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"share_checked": self.share_checked}

    @property
    def _checked(self) -> int:
        return sum(result.verdict in CHECKED for result in self.claims)

    @property
    def _checkable(self) -> int:
        return sum(result.verdict != "defined" for result in self.claims)
