"""What `design` and `simulate` print alike."""

import sys
from argparse import Namespace
from collections.abc import Iterable

from budsym.cli.console import print_json, prose, say, table
from budsym.trials.scenarios.output import TabularResult, TextTable, one_line
from budsym.trials.scenarios.table import ScenarioTable, remarks, text_table

_BAD_INPUT = 2


def show_tables(tables: Iterable[TextTable], before: str = "") -> None:
    for each in tables:
        say(f"\n{before}{each.title}")
        table(each.header, each.rows)


def _aside(lines: Iterable[str]) -> None:
    for line in lines:
        print(f"budsym: {one_line(line)}", file=sys.stderr)


def print_csv(result: TabularResult, asides: Iterable[str] = ()) -> None:
    print(result.to_csv(), end="")
    _aside(asides)


def show_scenarios(result: ScenarioTable, arguments: Namespace) -> int:
    """A scenario with no answer is a result. It is bad input if a cell cannot be read, or no row has an answer."""
    if arguments.json:
        print_json(result.to_dict())
    elif arguments.csv:
        print_csv(result)
    else:
        say(f"Model: {result.model}")
        show_tables([text_table(result)])
        say()
        for remark in remarks(result):
            prose(remark)
    copied = ", ".join(result.scenarios[0].labels)
    _aside([f"columns that are copied and not used: {copied}"] if copied else [])
    failed = [(each, error) for each, error in zip(result.scenarios, result.errors, strict=True) if error]
    is_bad = len(failed) == len(result.errors) or any(each.unreadable for each, _ in failed)
    if is_bad or arguments.json or arguments.csv:
        _aside(error if error.startswith(each.place) else f"{each.place}: {error}" for each, error in failed)
    return _BAD_INPUT * is_bad
