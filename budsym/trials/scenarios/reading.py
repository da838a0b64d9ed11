"""Scenarios from a CSV file as it was saved, or from rows in Python."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

from budsym.support.errors import InputError, located
from budsym.support.files import as_windows, read_with_strays, warn_of_strays
from budsym.trials.scenarios.columns import COUNTS, Columns
from budsym.trials.scenarios.numbers import decimal_marks, saved_number

MAX_SCENARIOS = 10_000
_DELIMITERS, _ROWS_ABOVE_A_HEADER = ",;\t|", 100
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_ONE_TABLE = "keep one table in the file, with a column for each value"

ScenarioSource = str | os.PathLike[str] | Iterable[Mapping[str, Any]]
Records = list[tuple[str, list[Any]]]  # each row's place and cells


@dataclass(frozen=True)
class Scenario:
    """`given` has the cells that are not empty, by column. `labels` has the user's own columns."""

    place: str = field(compare=False)
    given: dict[str, Any]
    labels: dict[str, Any]
    unreadable: str | None = None  # names the cell


def read_scenarios(source: ScenarioSource, columns: Columns) -> list[Scenario]:
    if isinstance(source, str | os.PathLike):
        name, (delimiter, records) = os.fspath(source), _of_a_file(Path(source), columns)
    else:
        name, delimiter, records = "scenarios", ",", _of_rows(source)
    (place, headings), *body = records
    with located(place):
        names = columns.read(headings)
    body = [(place, cells) for place, cells in body if _holds_a_scenario(cells, headings, names)]
    for place, cells in body:
        if sum(bool(name and columns.name(str(cell))) for name, cell in zip(names, cells, strict=False)) > 1:
            raise InputError(f"{place}: this header differs from the first; {_ONE_TABLE}")
    if not 0 < len(body) <= MAX_SCENARIOS:
        raise InputError(f"{name}: there must be from 1 to {MAX_SCENARIOS:,} scenarios, not {len(body):,}")
    marks = decimal_marks(str(cell) for _, cells in body for name, cell in zip(names, cells, strict=False) if name)
    marks = marks or ({"."} if delimiter == "," else set())
    sheet = _Sheet(headings, names, delimiter, marks.pop() if len(marks) == 1 else None)
    return [sheet.scenario(place, cells) for place, cells in body]


def _of_a_file(path: Path, columns: Columns) -> tuple[str, Records]:
    """The header is the first row that names the most columns, with whichever delimiter."""
    if path.suffix.lower() in _WORKBOOKS:
        raise InputError(f"{path}: budsym does not read workbooks; save the sheet as CSV")
    text = read_with_strays(path)  # Excel saves in a code page, on which no digit depends
    warn_of_strays(path, text)
    lines = io.StringIO(as_windows(text)).readlines()

    def known(line: str, delimiter: str) -> int:
        return sum(bool(columns.name(cell.strip())) for cell in line[:10_000].split(delimiter))

    top = [index for index, line in enumerate(lines) if line.strip(_DELIMITERS + ' "\n')][:_ROWS_ABOVE_A_HEADER]
    counts = {(index, delimiter): known(lines[index], delimiter) for index in top for delimiter in _DELIMITERS}
    if not any(counts.values()):
        raise InputError(f"{path}: no row names the columns; put a header such as theta_0,theta_1,h,n above them")
    start, delimiter = max(counts, key=counts.__getitem__)
    for index in top[: top.index(start)]:
        has_number = any(re.fullmatch(r'[\s"]*[\d.,]+[\s"%]*', cell) for cell in lines[index].split(delimiter))
        if counts[index, delimiter] + has_number > 1:
            raise InputError(
                f"{path}, line {index + 1}: this is above the header, so it would be ignored; {_ONE_TABLE}"
            )
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    records: Records = []
    line = start + 1
    try:
        for cells in reader:
            records.append((f"{path}, line {line}", [cell.strip() for cell in cells]))
            if reader.line_num + start > line:  # a quote that is never closed would swallow the rows after it
                list(csv.reader(lines[line - 1 : reader.line_num + start], reader.dialect, strict=True))
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: a quotation mark is not closed, or this is no CSV ({error})") from None
    return delimiter, records


def _of_rows(source: Any) -> Records:
    """From dictionaries or a data frame, in which None and NaN are empty cells."""
    rows = source.to_dict("records") if hasattr(source, "columns") else source
    rows = list(islice(rows, MAX_SCENARIOS + 1)) if isinstance(rows, Iterable) else [rows]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("scenarios: give the path of a CSV file, a data frame, or a list of dictionaries")
    keys = list(dict.fromkeys(key for row in rows for key in row))

    def cell(value: Any) -> Any:
        return "" if value is None or (isinstance(value, float) and value != value) else value

    body = [(f"scenario {index}", [cell(row.get(key)) for key in keys]) for index, row in enumerate(rows)]
    return [("scenarios", list(map(str, keys))), *body]


def _holds_a_scenario(cells: Sequence[Any], headings: Sequence[str], names: Sequence[str | None]) -> bool:
    """And is not empty, a comment, or the header again."""
    filled = [str(cell) for cell in cells if str(cell)]
    # The space tells a comment from a spreadsheet's #N/A.
    is_comment = "".join(map(str, cells[:1])).startswith(("# ", "```")) and (bool(names[0]) or len(filled) == 1)
    return bool(filled) and not is_comment and filled != [heading for heading in headings if heading]


@dataclass(frozen=True)
class _Sheet:
    headings: list[str]
    names: list[str | None]
    delimiter: str
    decimal_mark: str | None

    def scenario(self, place: str, cells: list[Any]) -> Scenario:
        width = max(index for index, heading in enumerate(self.headings, 1) if heading)
        given, labels, problems = {}, {}, []
        for index, (heading, name, cell) in enumerate(zip_longest(self.headings[:width], self.names, cells)):
            cell = "" if cell is None else cell
            if name and str(cell):
                try:
                    given[name] = self._value(name, cell)
                except InputError as error:
                    given[name] = cell
                    problems.append(f"{place}, column {heading}: {error}")
            elif not name and index < width:
                label = heading or f"column {index + 1}"
                labels[f"{label} ({index + 1})" if label in labels else label] = cell
        # A decimal comma that is not in quotes moves the cells after it along, even an empty last one.
        if any(cells[width:]) or (self.delimiter == "," and len(cells) > len(self.headings)):
            advice = "; if a number has a decimal comma, write a point" * (self.delimiter == ",")
            return Scenario(place, {}, labels, f"{place}: {len(cells)} cells under {width} headings{advice}")
        return Scenario(place, given, labels, problems[0] if problems else None)

    def _value(self, name: str, cell: Any) -> Any:
        is_number = name != "alternative" and isinstance(cell, str)
        return saved_number(cell, self.decimal_mark, name in COUNTS) if is_number else cell
