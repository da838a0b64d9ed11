"""The Markdown cells of a Jupyter notebook as one text, whose lines are those of the JSON file."""

import json
import json.decoder
import json.scanner
from pathlib import Path
from typing import Any

from budsym.manuscript.source.text import Source, source_of
from budsym.support.errors import InputError


class _PlacedString(str):
    """A string of a JSON file, with the offset at which it stands there."""

    at = 0


def notebook_source(path: Path, text: str) -> Source:
    """The source of the notebook whose JSON is this text. A blank line parts each cell from the next."""
    try:
        return _joined(str(path), _markdown_cells(text), source_of("", text))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: it is not a notebook's JSON: {error.msg}") from None
    except (KeyError, TypeError, AttributeError, RecursionError, ValueError):
        raise InputError(f"{path}: it is not a notebook of format 4, with a list of cells") from None


def _markdown_cells(text: str) -> list[list[_PlacedString]]:
    """The strings of each Markdown cell."""
    decoder: Any = json.JSONDecoder()
    decoder.parse_string = _placed_string
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]  # C's has no such hook
    cells: list[Any] = [cell["source"] for cell in decoder.decode(text)["cells"] if cell["cell_type"] == "markdown"]
    return [[cell] if isinstance(cell, _PlacedString) else list(cell) for cell in cells]


def _placed_string(text: str, at: int, strict: bool) -> tuple[str, int]:
    value, end = json.decoder.scanstring(text, at, strict)  # type: ignore[attr-defined]
    placed = _PlacedString(value)
    placed.at = at
    return placed, end


def _joined(name: str, cells: list[list[_PlacedString]], json_file: Source) -> Source:
    parts = [""]
    starts = [0]
    lines = [1]
    for cell in cells:
        for string in cell:
            starts.append(starts[-1] + len(parts[-1]))
            lines.append(json_file.line(string.at))
            parts.append(string.replace("\r", " "))
        if cell:
            parts[-1] += "\n\n"
    return Source(name, "".join(parts), starts, lines)
