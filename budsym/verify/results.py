"""What a check found."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from budsym.formula.printing.text import to_text
from budsym.formula.tree import Node
from budsym.verify.claims import IMPORTANCE, VERDICTS


@dataclass(frozen=True)
class Counterexample:
    """Exact values of the free symbols, and both sides there. `of` says what the values are, if not the sides."""

    point: dict[str, str]
    left: str
    right: str
    of: str = ""

    def __str__(self) -> str:
        where = ", ".join(f"{name} = {value}" for name, value in self.point.items())
        values = (
            f"{self.of} is {self.left} on the left and {self.right} on the right"
            if self.of
            else f"left is {self.left}, right is {self.right}"
        )
        return f"at {where}: {values}" if where else values


@dataclass(frozen=True)
class Result:
    """The verdict on one claim. `steps` holds the verdict on each relation of a chain."""

    id: str
    source: str
    statement: str
    verdict: str
    model: str = ""
    at: dict[str, str] = field(default_factory=dict)
    expect: str | None = None
    reason: str | None = None
    counterexample: Counterexample | None = None
    hints: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    steps: tuple[str, ...] = ()
    broken_step: int | None = None
    note: str | None = None
    importance: str | None = None
    root_causes: tuple[str, ...] = ()
    trees: dict[str, tuple[Node, ...]] = field(default_factory=dict, repr=False)

    def _text(self, key: str) -> str | None:
        return "; ".join(map(to_text, self.trees.get(key, ()))) or None

    @property
    def read_as(self) -> str | None:
        """How the statement was read."""
        return self._text("read_as")

    @property
    def broken(self) -> str | None:
        """The first refuted step of a chain."""
        return self._text("broken")

    @property
    def correction(self) -> str | None:
        """A true statement to put in place of the refuted one."""
        return self._text("correction")

    @property
    def difference(self) -> str | None:
        """Left less right, factored."""
        return self._text("difference")

    @property
    def ratio(self) -> str | None:
        """Left over right, where that is simpler than the difference."""
        return self._text("ratio")

    @property
    def where(self) -> str | None:
        """The shorthand in the correction, the difference and the ratio."""
        return self._text("where")

    @property
    def as_expected(self) -> bool | None:
        return None if self.expect is None else self.expect == self.verdict

    def to_dict(self) -> dict[str, Any]:
        derived = ("read_as", "broken", "correction", "difference", "ratio", "where", "as_expected")
        values = {key: getattr(self, key) for key in (*self.__dataclass_fields__, *derived) if key != "trees"}
        values = {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
        return values | {"counterexample": self.counterexample and dict(vars(self.counterexample))}


@dataclass(frozen=True)
class Verification:
    """The results for a file, in its order; `verification["id"]` is one of them."""

    title: str
    checked: str
    claims: tuple[Result, ...]
    abbreviations: tuple[Node, ...] = field(default=(), repr=False)
    symbols: dict[str, str] = field(default_factory=dict, repr=False)  # the file's own, with their ranges

    def __iter__(self) -> Iterator[Result]:
        return iter(self.claims)

    def __getitem__(self, identifier: str) -> Result:
        return {result.id: result for result in self.claims}[identifier]

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(result.verdict for result in self.claims)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    @property
    def tally(self) -> str:
        """The counts as a sentence."""
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        surprises = ", ".join(result.id for result in self.claims if result.as_expected is False)
        total = f"{len(self.claims)} claim{'s' if self.claims[1:] else ''}: {counts}."
        return total + (f" Not as expected: {surprises}." if surprises else "")

    def abbreviations_in(self, results: Iterable[Result]) -> list[Node]:
        names = {name for result in results for tree in result.trees["read_as"] for name in tree.names()}
        for abbreviation in reversed(self.abbreviations):
            names |= abbreviation.names() if abbreviation.args[0].value in names else set()
        return [abbreviation for abbreviation in self.abbreviations if abbreviation.args[0].value in names]

    @property
    def findings(self) -> dict[str, list[Result]]:
        """Refuted claims under a heading for their importance, the gravest first."""
        headings = dict(
            zip(IMPORTANCE, ("What matters to a trial designer", "Errors in the proofs", "Harmless slips"), strict=True)
        )
        groups: dict[str, list[Result]] = {heading: [] for heading in (*headings.values(), "Refuted")}
        for result in sorted(self.claims, key=lambda result: not result.trees.get("correction")):
            if result.verdict == "refuted":
                groups[headings.get(result.importance or "", "Refuted")].append(result)
        return {heading: results for heading, results in groups.items() if results}

    @property
    def exit_status(self) -> int:
        """0 if all are proved or as expected, 1 if any is refuted or not as expected, and else 3."""
        verdicts = {result.verdict for result in self.claims if result.expect is None}
        if "refuted" in verdicts or any(result.as_expected is False for result in self.claims):
            return 1
        return 3 if verdicts - {"proved"} else 0

    def to_dict(self) -> dict[str, Any]:
        claims = [result.to_dict() for result in self.claims]
        return {"title": self.title, "checked": self.checked, "counts": self.counts, "claims": claims}
