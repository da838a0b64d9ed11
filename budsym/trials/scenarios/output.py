"""Results as flat rows, as CSV, and as tables for people."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from budsym.support.display import Displayed, Row, html_table, html_text
from budsym.trials.model.scenario import plain

_STARTS_A_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-+=@＝＋－＠])""")  # some spreadsheets split at ; whatever the quotes
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_INPUTS = re.compile(r"theta_\d+|h|n|alpha|alternative|target_power")
# A design and a simulation give the same figure the same key. The braces take a treatment's number.
_SUMMARY = {
    "sample_size_{}": ("sample size", ".15g"),
    "equal_sample_size_{}": ("(equal)", ".15g"),
    "power_{}": ("power", ".4f"),
    "equal_power_{}": ("(equal)", ".4f"),
    "se_power_{}": ("standard error", ".2g"),
    "type_one_error_{}": ("type I error", ".4f"),
    "simulated_power_{}": ("trial's power", ".4f"),
    "simulated_type_one_error_{}": ("trial's type I error", ".4f"),
    "rho_{}": ("limit share", ".4f"),
    "mean_allocation_{}": ("mean share", ".4f"),
    "sd_patients_{}": ("sd of patients", ".2f"),
    "simulated_sd_patients_{}": ("trial's sd", ".2f"),
    "expected_outcome": ("total outcome", "#.4g"),
    "equal_expected_outcome": ("(equal)", "#.4g"),
}
_WITHOUT_N = {"mean_outcome": ("outcome per patient", "#.4g"), "equal_mean_outcome": ("(equal)", "#.4g")}
EQUAL_COLUMNS = "Each (equal) is the figure on its left under equal randomization. A sample size is the trial's total."


@dataclass(frozen=True)
class TextTable:
    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class TabularResult(Displayed):
    """A result with a row for each scenario."""

    def to_csv(self) -> str:
        """`rows()` as CSV. Text that a spreadsheet would take for a formula gets an apostrophe in front."""
        rows, stream = self.rows(), io.StringIO()
        lines = [list(rows[0]) if rows else [], *(row.values() for row in rows)]
        csv.writer(stream, lineterminator="\n").writerows(map(_inert, line) for line in lines)
        return stream.getvalue()


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return _STARTS_A_FORMULA.sub(r"\1'", one_line(cell))


def one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())


def by_arm(stem: str, values: Any, first: int = 0, whole: bool = False) -> Row:
    return {f"{stem}_{arm}": value for arm, value in enumerate(plain(values, whole), first)}


def figure(value: Any, form: str = ".6g") -> str:
    if value is None or not math.isfinite(value):
        return "none"
    is_large = form.endswith("g") and 1e4 <= abs(value) < 1e15
    return f"{value + 0:{'.0f' if is_large else form}}".removesuffix(".")


def as_given(value: Any) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else one_line(str(value))


def listed(values: Any) -> str:
    """One value for each arm, or the one that they share."""
    texts = [f"{value:.10g}" for value in values]
    return ", ".join(texts if len(set(texts)) > 1 else texts[:1])


def short(texts: Iterable[str]) -> str:
    items = list(texts)
    return ", ".join(items if len(items) <= 4 else [*items[:3], "..."])


def summary_table(title: str, rows: Sequence[Row], own: Iterable[str] = ()) -> TextTable:
    """A line for each scenario and treatment: the columns `own`, the inputs that vary, and the main figures."""
    keys = list(rows[0]) if rows else []
    answered = [row for row in rows if not row.get("error")] or rows
    varying = [key for key in keys if _INPUTS.fullmatch(key) and len({str(row[key]) for row in answered}) > 1]
    inputs = [key for key in keys if key in (*own, *varying)]
    arms = range(1, max(sum(bool(re.fullmatch(r"theta_\d+", key)) for key in keys), 2))

    def present(columns: Mapping[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
        return {
            key: shown
            for key, shown in columns.items()
            if any(row.get(key.format(arm)) is not None for row in rows for arm in arms)
        }

    columns = present(_SUMMARY)
    columns |= {} if "expected_outcome" in columns else present(_WITHOUT_N)
    lines = tuple(
        (
            *(as_given(row[key]) for key in inputs),
            *[str(arm)] * (len(arms) > 1),
            *("" if row.get("error") else figure(row.get(key.format(arm)), form) for key, (_, form) in columns.items()),
        )
        for row in rows
        for arm in arms
    )
    header = (*map(one_line, inputs), *["arm"] * (len(arms) > 1), *(heading for heading, _ in columns.values()))
    return TextTable(title, header, lines)


def html_tables(caption: str, tables: Iterable[TextTable], notes: Iterable[str]) -> str:
    def rows(table: TextTable) -> list[Row]:
        # The spaces keep equal headings apart, and HTML does not show them.
        headings = [heading + " " * table.header[:index].count(heading) for index, heading in enumerate(table.header)]
        return [dict(zip(headings, line, strict=True)) for line in table.rows]

    parts = [html_table(table.title, rows(table)) for table in tables]
    return f"<div><p>{html_text(caption)}</p>{''.join(parts)}{''.join(f'<p>{html_text(n)}</p>' for n in notes)}</div>"
