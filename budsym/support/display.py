"""How a result shows itself in a notebook, and when two results are the same."""

import dataclasses
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

Row = dict[str, Any]
_MOST_ROWS = 200


class Displayed:
    """A result with a one-line repr and a table. A dataclass must pass `repr=False, eq=False` to keep these."""

    def rows(self) -> list[Row]:
        """The result as a list of flat dictionaries with the same keys, which `pandas.DataFrame` takes."""
        raise NotImplementedError

    def _gist(self) -> str:
        """The answer in a few words."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return html_table(self._gist(), self.rows())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._gist()}>"

    def __eq__(self, other: object) -> bool:
        return _same(self, other) if type(other) is type(self) else NotImplemented


class Typeset(Displayed):
    """A result that a notebook shows as mathematics, from its `_repr_latex_`."""

    def _repr_html_(self) -> None:  # type: ignore[override]
        """Jupyter would prefer a table."""


def _same(first: Any, second: Any) -> bool:
    """Equality field by field, where arrays count as one value and a missing number equals a missing number."""
    if hasattr(first, "tolist") and hasattr(second, "tolist"):
        return _same(first.tolist(), second.tolist())
    if dataclasses.is_dataclass(first) and type(first) is type(second):
        names = [field.name for field in dataclasses.fields(first) if field.compare]
        return all(_same(getattr(first, name), getattr(second, name)) for name in names)
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(_same(first[key], second[key]) for key in first)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if hasattr(first, "__array__") != hasattr(second, "__array__") and (first is None or second is None):
        return False
    return bool(first == second or (first != first and second != second))


def html_text(text: str) -> str:
    """Text that stays text: a notebook would typeset what stands between two dollar signs in one element."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def html_table(caption: str, rows: Sequence[Row], notes: Sequence[str] = ()) -> str:
    """Columns with nothing in them are left out."""
    keys = [key for key in (rows[0] if rows else ()) if any(row[key] not in (None, "") for row in rows)]
    header = "".join(f"<th>{html_text(key)}</th>" for key in keys)
    body = "".join(f"<tr>{''.join(_cell(row[key]) for key in keys)}</tr>" for row in rows[:_MOST_ROWS])
    left_out = [f"{len(rows) - _MOST_ROWS} more rows are in rows()."] if rows[_MOST_ROWS:] else []
    table = f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>" if rows else ""
    below = "".join(f"<p>{html_text(note)}</p>" for note in (*left_out, *notes))
    return f"<div><p><strong>{html_text(caption)}</strong></p>{table}{below}</div>"


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return f"<td>{value:.4g}</td>" if isinstance(value, float) else f"<td>{value}</td>"
    return f'<td style="text-align: left">{html_text("" if value is None else str(value))}</td>'
