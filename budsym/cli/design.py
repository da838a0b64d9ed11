"""`budsym design`."""

from argparse import Namespace

from budsym.cli.console import print_json, prose, say, table
from budsym.cli.options import model_of
from budsym.design.driver import design_trial
from budsym.report.scenario import design_tables


def design(arguments: Namespace) -> None:
    result = design_trial(
        model_of(arguments), arguments.theta, arguments.h, n=arguments.n, alpha=arguments.alpha, power=arguments.power
    )
    if arguments.json:
        print_json(result.to_dict())
        return
    say(f"Model: {result.model}; h = {arguments.h:g}" + ("" if arguments.n is None else f"; n = {arguments.n}"))
    for each in design_tables(result):
        say(f"\n{each.title}")
        table(each.header, each.rows)
    say()
    for note in result.notes:
        prose(note)
    for warning in result.warnings:
        prose(warning, "Warning: ")
