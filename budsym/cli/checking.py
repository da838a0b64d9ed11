"""`budsym verify` and `budsym check`."""

from argparse import Namespace
from typing import Any

import budsym
from budsym.claims.driver import TIME_LIMIT, check_statement, verify_claims
from budsym.claims.results import Verification
from budsym.cli.console import heading, print_json, progress_display, prose, say, table
from budsym.cli.options import by_name, model_of, names_a_model
from budsym.cli.verdicts import print_counts, print_details, print_everything, print_findings
from budsym.support.errors import InputError
from budsym.support.files import is_document


def _time_limit(arguments: Namespace) -> float:
    return TIME_LIMIT if arguments.time_limit is None else arguments.time_limit


def check(arguments: Namespace) -> int:
    result = check_statement(
        arguments.statement,
        model_of(arguments),
        symbols=by_name(arguments.symbol, "--symbol"),
        given=arguments.given,
        at=by_name(arguments.at, "--at"),
        time_limit=_time_limit(arguments),
    )
    verification = Verification("", "", (result,))
    if arguments.json:
        print_json(verification.to_dict())
    else:
        say(result.verdict)
        print_details(result)
    return verification.exit_status


def verify(arguments: Namespace) -> int:
    if arguments.files and (arguments.simulate or arguments.plot):
        raise InputError("--simulate and --plot are for the paper's claims; for others use budsym simulate")
    if any(map(is_document, arguments.files)):
        from budsym.cli.linting import lint  # which `check` need not wait for

        return lint(arguments)
    if arguments.files[1:] or arguments.notation or names_a_model(arguments):
        raise InputError("several files, --notation and a model are for documents; a claims file names its own model")
    file = arguments.files[0] if arguments.files else None
    output: dict[str, Any] = {}
    if arguments.plot:
        with progress_display("Drawing figures") as progress:
            output["figures"] = list(map(str, budsym.plot_paper(arguments.plot, progress=progress)))
    with progress_display("Checking claims") as progress:
        verification = verify_claims(file, time_limit=_time_limit(arguments), progress=progress)
    evidence: tuple[budsym.Evidence, ...] = ()
    if arguments.simulate:
        with progress_display("Simulating scenarios") as progress:
            evidence = budsym.witness_paper(progress=progress)
        output["simulation"] = [row.to_dict() for row in evidence]
    if arguments.json:
        print_json(verification.to_dict() | output)
    else:
        (print_everything if arguments.verbose else print_findings)(verification, paper=file is None)
        _evidence(evidence)
        for path in output.get("figures", ()):
            say(f"Wrote {path}")
        say()
        print_counts(verification, arguments.verbose)
    return verification.exit_status


def _evidence(evidence: "tuple[budsym.Evidence, ...]") -> None:
    if evidence:
        heading("Simulated trials (± one standard error)")
        prose("The printed formulas' values are computed here, not quoted from the manuscript.")
    for scenario in dict.fromkeys(row.scenario for row in evidence):
        say(f"\n{scenario}")
        rows = [(row.quantity, *row.cells) for row in evidence if row.scenario == scenario]
        table(("", "printed formula", "derived", "simulated"), rows)
