"""What a check found."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import asdict, dataclass, field
from textwrap import shorten
from typing import Any

from budsym.claims.files import BASES, VERDICTS, Remark
from budsym.language.printing.latex import to_latex
from budsym.language.printing.text import to_text
from budsym.language.reading.tokens import is_latex
from budsym.language.terms import Term
from budsym.support.display import Displayed, Row, html_table

_HEADINGS = {
    "design": "What matters to a trial designer",
    "proof": "Errors in the proofs",
    "slip": "Harmless slips",
    None: "Refuted",
}
_NOT_AS_PRINTED = "Refuted, but not as printed: no finding about the text"
_COLUMNS = "id source verdict statement read_as model basis importance change correction where reason note".split()
_OPEN = ("refuted", "suspect", "undecided", "supported")


@dataclass(frozen=True, repr=False)
class Counterexample(Displayed):
    """Exact values of the free symbols, and both sides there. `of` says what the values are, if not the sides."""

    point: dict[str, str]
    left: str
    right: str
    of: str = ""

    @property
    def is_tie(self) -> bool:
        """Whether the sides are equal, which is what refutes <, > or ≠."""
        return self.left == self.right and not self.of

    def __str__(self) -> str:
        where = ", ".join(f"{name} = {value}" for name, value in self.point.items())
        if self.of:
            values = f"{self.of} is {self.left} on the left and {self.right} on the right"
        else:
            values = f"both sides are {self.left}" if self.is_tie else f"left is {self.left}, right is {self.right}"
        return f"at {where}: {values}" if where else values

    def rows(self) -> list[Row]:
        return [self.point | {"left": self.left, "right": self.right, "of": self.of}]

    def _gist(self) -> str:
        return str(self)


@dataclass(frozen=True, repr=False)
class Result(Displayed):
    """The verdict on one claim. It is true only if proved. `steps` holds the verdict on each relation of a chain."""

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
    trees: dict[str, tuple[Term, ...]] = field(default_factory=dict, repr=False)
    basis: str | None = None

    def _text(self, key: str) -> str | None:
        return "; ".join(map(to_text, self.trees.get(key, ()))) or None

    @property
    def given(self) -> tuple[str, ...]:
        """How each premise was read."""
        return tuple(map(to_text, self.trees.get("given", ())))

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
    def change(self) -> str | None:
        """The faulty part and what to write for it, in LaTeX if the statement is. None if no small change mends it."""
        if "change" not in self.trees:
            return None
        if not all(term.value in self.statement for term in self.trees["change"][0].walk() if term.kind == "number"):
            return None  # it was read into another form, which its author would not find
        old, new = map(to_latex if is_latex(self.statement) else to_text, self.trees["change"])
        return f"write `{new}` for `{old}`"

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
        """Whether the verdict is the one that the file expects; None if it expects none."""
        return None if self.expect is None else self.expect == self.verdict

    @property
    def basis_in_words(self) -> str:
        return BASES[self.basis] if self.basis else ""

    @property
    def is_finding(self) -> bool:
        """Whether it is refuted in the author's own words. A repair or a paraphrase may fail by the reader's fault."""
        return self.verdict == "refuted" and self.basis in (None, "printed")

    def to_dict(self) -> dict[str, Any]:
        derived = ("given", "read_as", "broken", "correction", "change", "difference", "ratio", "where", "as_expected")
        values = {key: getattr(self, key) for key in (*self.__dataclass_fields__, *derived) if key != "trees"}
        values = {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
        return values | {"counterexample": self.counterexample and dict(vars(self.counterexample))}

    def rows(self) -> list[Row]:
        row = {key: getattr(self, key) for key in _COLUMNS}
        example = self.counterexample and str(self.counterexample)
        return [row | {"counterexample": example, "assumptions": "; ".join(self.assumptions)}]

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def _gist(self) -> str:
        return f"{self.verdict}, {shorten(self.read_as or self.statement, 80, placeholder=' ...')}"

    def _repr_html_(self) -> str:
        row = self.rows()[0] | {"id": None, "verdict": None, "statement": None if self.read_as else self.statement}
        row = {"given": "; ".join(self.given), **row, "hints": "; ".join(self.hints)}
        return html_table(self.verdict, [{"": key, " ": value} for key, value in row.items() if value])


@dataclass(frozen=True, repr=False)
class Verification(Displayed):
    """The results for a file, in its order; `verification["id"]` is one of them. It is true if `exit_status` is 0."""

    title: str
    checked: str
    claims: tuple[Result, ...]
    abbreviations: tuple[Term, ...] = field(default=(), repr=False)
    symbols: dict[str, str] = field(default_factory=dict, repr=False)  # the file's own, with their ranges
    remarks: tuple[Remark, ...] = ()

    def __iter__(self) -> Iterator[Result]:
        return iter(self.claims)

    def __getitem__(self, identifier: str) -> Result:
        return {result.id: result for result in self.claims}[identifier]

    @property
    def counts(self) -> dict[str, int]:
        """The number of claims with each verdict."""
        counts = Counter(result.verdict for result in self.claims)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    @property
    def tally(self) -> str:
        """The counts as a sentence."""
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.counts.items() if count)
        surprises = ", ".join(result.id for result in self.claims if result.as_expected is False)
        total = f"{_counted(self.claims, 'claim')}: {counts}."
        return total + (f" Not as expected: {surprises}." if surprises else "")

    @property
    def basis_tally(self) -> str:
        """The claims by basis and the number of remarks, in words; empty if the file has neither."""
        bases = Counter(result.basis for result in self.claims)
        counts = ", ".join(f"{bases[basis]} {words}" for basis, words in BASES.items() if bases[basis])
        remarks = f"Also {_counted(self.remarks, 'remark')}, with no verdict." if self.remarks else ""
        return f"Of these, {counts}. {remarks}".strip() if counts else remarks

    @property
    def slips(self) -> list[str]:
        """The ids of the harmless findings. A slip from which something graver follows is not one."""
        findings = [result for result in self.claims if result.is_finding]
        harmful = {cause for result in findings if result.importance != "slip" for cause in result.root_causes}
        return [result.id for result in findings if result.importance == "slip" and result.id not in harmful]

    @property
    def consequences(self) -> list[str]:
        """The ids of the findings that matter, but only inherit their error."""
        return [result.id for result in self.claims if result.root_causes and result.importance != "slip"]

    def consequences_of(self, identifier: str) -> list[Result]:
        """The findings that matter and that inherit their error from this one."""
        return [result for result in self.claims if identifier in result.root_causes and result.importance != "slip"]

    @property
    def distinct_errors(self) -> list[str]:
        """The ids of the other findings, those with the most consequences first."""
        apart = {*self.slips, *self.consequences}
        errors = [result.id for result in self.claims if result.is_finding and result.id not in apart]
        return sorted(errors, key=lambda error: -len(self.consequences_of(error)))

    @property
    def headline(self) -> str:
        """The number of errors that matter; empty if the file ranks no claim, and so does not say which do."""
        if not any(result.importance for result in self.claims):
            return ""
        errors = self.distinct_errors
        lesser = (self.consequences, "consequence"), (self.slips, "harmless slip")
        apart = " and ".join(_counted(group, noun) for group, noun in lesser if group)
        lead = f"{_counted(errors, 'distinct error')} that {'matters' if len(errors) == 1 else 'matter'}"
        return f"{lead}, apart from {apart}." if apart else f"{lead}."

    def abbreviations_in(self, results: Iterable[Result]) -> list[Term]:
        """The abbreviations that a reader of these results needs."""
        terms = (term for result in results for key in ("given", "read_as") for term in result.trees.get(key, ()))
        return definitions_for(terms, self.abbreviations)

    @property
    def findings(self) -> dict[str, list[Result]]:
        """Refuted claims under a heading for their importance, the gravest first."""
        groups: dict[str, list[Result]] = {heading: [] for heading in (*_HEADINGS.values(), _NOT_AS_PRINTED)}
        slips = self.slips
        for result in sorted(self.claims, key=lambda result: not result.trees.get("correction")):
            if result.is_finding:
                harmful_slip = result.importance == "slip" and result.id not in slips
                groups[_HEADINGS["proof" if harmful_slip else result.importance]].append(result)
            elif result.verdict == "refuted":
                groups[_NOT_AS_PRINTED].append(result)
        return {heading: results for heading, results in groups.items() if results}

    @property
    def exit_status(self) -> int:
        """0 if all are proved or as expected, 1 if any is refuted or not as expected, and else 3."""
        verdicts = {result.verdict for result in self.claims if result.expect is None}
        if "refuted" in verdicts or any(result.as_expected is False for result in self.claims):
            return 1
        return 3 if verdicts - {"proved"} else 0

    def rows(self) -> list[Row]:
        return [row for result in self.claims for row in result.rows()]

    def __bool__(self) -> bool:
        return self.exit_status == 0

    def _gist(self) -> str:
        return self.tally

    def _repr_html_(self) -> str:
        """What is wrong comes first, and what is fine is only counted."""
        shown = [row for verdict in _OPEN for row in self.rows() if row["verdict"] == verdict]
        columns = ("id", "source", "verdict", "statement", "correction", "where", "counterexample", "reason")
        rows = [{key: row[key] for key in columns} for row in shown]
        return html_table(f"{self.headline} {self.tally}".strip(), rows, ["rows() lists them all."])

    def to_dict(self) -> dict[str, Any]:
        plain = ("title", "checked", "distinct_errors", "consequences", "slips", "counts")
        return {key: getattr(self, key) for key in plain} | {
            "claims": [result.to_dict() for result in self.claims],
            "remarks": [asdict(remark) for remark in self.remarks],
        }


def _counted(things: Sized, noun: str) -> str:
    return f"{len(things)} {noun}{'' if len(things) == 1 else 's'}"


def definitions_for(terms: Iterable[Term], definitions: Sequence[Term]) -> list[Term]:
    """Those of the definitions that the terms use, directly or through other definitions."""
    names = {name for term in terms for name in term.names()}
    for _ in definitions:
        names.update(*[each.names() for each in definitions if each.args[0].value in names])
    return [each for each in definitions if each.args[0].value in names]
