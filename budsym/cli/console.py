"""Results to stdout and progress to stderr."""

import json
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from budsym.support.workers import Progress

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDEST = 110
_SECONDS_BETWEEN_LOG_LINES = 5


def say(text: str = "") -> None:
    """A line as it is: formulas are never wrapped, so that they can be copied."""
    print(_CONTROL_CHARACTERS.sub(" ", text))


def prose(text: str, first: str = "") -> None:
    """Wrapped, and indented to hang from `first`."""
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    lines = textwrap.wrap(text, max(width - len(first), 30), break_long_words=False, break_on_hyphens=False)
    say(first + ("\n" + " " * len(first)).join(lines))


def labelled(formulas: Iterable[tuple[str, object]], sentences: Iterable[tuple[str, object]], width: int) -> None:
    """Those that are not empty, each after its label."""
    for label, formula in formulas:
        if formula:
            say(f"  {label:{width}} {formula}")
    for label, sentence in sentences:
        if sentence:
            prose(str(sentence), f"  {label:{width}} ")


def heading(text: str) -> None:
    say(f"\n{text}\n{'-' * min(len(text), _WIDEST)}")


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Columns after the first `text_columns` hold numbers. No cell is ever cut short."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=None, pad_edge=False)
    for index, title in enumerate(header):
        grid.add_column(Text(title), justify="left" if index < text_columns else "right")
    for row in rows:
        grid.add_row(*map(Text, row))
    console = Console(width=100_000, color_system=None)
    with console.capture() as captured:
        console.print(grid)
    say("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextmanager
def progress_display(task: str) -> Iterator[Progress]:
    """A bar on a terminal, and an occasional line in a log."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > _SECONDS_BETWEEN_LOG_LINES:
                last = time.monotonic()
                print(f"{task}: {done:,} of {total:,}", file=sys.stderr, flush=True)

        yield log
        return
    from rich import progress
    from rich.console import Console

    columns = (task, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn())
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        row = bar.add_task(task, total=None)
        yield lambda done, total: bar.update(row, completed=done, total=total)
