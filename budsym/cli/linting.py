"""`budsym verify` of documents, which reports as a linter does."""

from argparse import Namespace

from budsym.cli.console import labelled, print_json, progress_display, say
from budsym.cli.options import model_of, names_a_model
from budsym.manuscript.driver import LINK_TIME_LIMIT, verify_document
from budsym.manuscript.judging.results import FLAGGED, LinkResult


def lint(arguments: Namespace) -> int:
    with progress_display("Checking links") as progress:
        verification = verify_document(
            arguments.files,
            model_of(arguments) if names_a_model(arguments) else None,
            notation=arguments.notation,
            time_limit=LINK_TIME_LIMIT if arguments.time_limit is None else arguments.time_limit,
            progress=progress,
            cache=not arguments.no_cache,
        )
    if arguments.json:
        print_json(verification.to_dict())
        return verification.exit_status
    previous = None
    for result in verification.claims:
        # One wrong side breaks the link before it and the link after.
        repeats, previous = result.change and result.change == previous, result.change
        if repeats and not arguments.verbose:
            say(f"{result.source}: {result.verdict}: the next link too, which the same correction mends\n")
        elif result.verdict in FLAGGED or arguments.verbose or not result.statement:
            _link(result)
    say(verification.tally)
    counts = verification.counts
    if not arguments.verbose and counts["undecided"] + counts["unread"] + counts["supported"]:
        say("-v lists every link, and says why one was not checked.")
    return verification.exit_status


def _link(result: LinkResult) -> None:
    is_flagged = result.verdict in FLAGGED
    say(f"{result.file}:{result.line}: {result.verdict}: {result.statement or result.reason}")
    formulas = [
        ("read as", is_flagged and result.read_as),
        ("fails", result.counterexample),
        ("correction", result.change or result.correction),
    ]
    sentences = [
        ("reason", result.statement and result.reason),
        ("note", result.note),
        ("guessed", result.verdict == "suspect" and "; ".join(result.guesses)),
        ("assuming", "; ".join(result.assumptions)),
    ]
    labelled(formulas, sentences, 11)
    if is_flagged:
        say()
