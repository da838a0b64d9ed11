"""`budsym codegen`, `budsym report` and `budsym build`."""

from argparse import Namespace

import budsym
from budsym.cli.console import progress_display, say
from budsym.cli.options import model_of, names_a_model, statistics_of


def codegen(arguments: Namespace) -> None:
    model, statistics = model_of(arguments), statistics_of(arguments)
    for path in budsym.generate_code(
        model, arguments.lang, arguments.output, name=arguments.name, statistics=statistics
    ):
        say(str(path))


def report(arguments: Namespace) -> None:
    passed = ("claims", "format", "pdf", "fragment", "simulate", "templates", "theta", "h", "n", "alpha", "power")
    with progress_display("Writing the report") as progress:
        paths = budsym.write_report(
            arguments.output,
            model_of(arguments) if names_a_model(arguments) else None,
            statistics=statistics_of(arguments),
            alternative=arguments.alternative,
            notation=arguments.notation,
            progress=progress,
            **{key: getattr(arguments, key) for key in passed},
        )
    for path in paths:
        say(str(path))


def build(arguments: Namespace) -> int:
    with progress_display("Building") as progress:
        changes = budsym.build_generated(check=arguments.check, progress=progress)
    for path, state in changes.items():
        say(f"{state if arguments.check else 'removed' if state == 'orphaned' else 'wrote'}: {path}")
    if arguments.check and changes:
        say("generated/ is out of date; run budsym build")
        return 1
    say("generated/ is up to date")
    return 0
