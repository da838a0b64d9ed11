"""`budsym verify` and `budsym check`."""

from argparse import Namespace
from typing import Any

import budsym
from budsym.cli.console import heading, print_json, progress_display, prose, say, table
from budsym.cli.options import by_name, model_of
from budsym.errors import InputError
from budsym.formula.printing.text import to_text
from budsym.verify.driver import TIME_LIMIT, check_statement, verify_claims
from budsym.verify.results import Result, Verification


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
        _details(result)
    return verification.exit_status


def verify(arguments: Namespace) -> int:
    if arguments.file and (arguments.simulate or arguments.plot):
        raise InputError("--simulate and --plot are for the paper's claims; for others use budsym simulate")
    output: dict[str, Any] = {}
    if arguments.plot:
        with progress_display("Drawing figures") as progress:
            output["figures"] = list(map(str, budsym.plot_paper(arguments.plot, progress=progress)))
    with progress_display("Checking claims") as progress:
        verification = verify_claims(arguments.file, time_limit=_time_limit(arguments), progress=progress)
    evidence: tuple[budsym.Evidence, ...] = ()
    if arguments.simulate:
        with progress_display("Simulating scenarios") as progress:
            evidence = budsym.witness_paper(progress=progress)
        output["simulation"] = [row.to_dict() for row in evidence]
    if arguments.json:
        print_json(verification.to_dict() | output)
    else:
        _overview(verification, paper=arguments.file is None)
        _evidence(evidence)
        for path in output.get("figures", ()):
            say(f"Wrote {path}")
        say()
        if verification.headline:
            prose(verification.headline)
        say(verification.tally)
    return verification.exit_status


def _lead(verification: Verification) -> None:
    prose(verification.title)
    gaps = [remark for remark in verification.remarks if remark.kind == "gap"]
    if verification.headline:
        say(f"\n{verification.headline}")
        for error in (verification[identifier] for identifier in verification.distinct_errors):
            prose(f"{error.source} [{error.id}]" if error.source else error.id, "  - ")
            if carried := verification.consequences_of(error.id):
                prose("; ".join(result.source or result.id for result in carried), "    carried into: ")
    for gap in gaps:
        say()
        prose(f"A gap in the argument, not counted as an error: {gap.source or gap.id}")
        prose(gap.note, "  ")
    if verification.headline or gaps:
        say()
    if verification.checked:
        prose(verification.checked)
    say(verification.tally)
    if verification.basis_tally:
        say(verification.basis_tally)


def _typos(verification: Verification) -> None:
    typos = [remark for remark in verification.remarks if remark.kind == "typo"]
    if typos:
        heading("Remarks on misprints: no verdict, and not counted as refuted")
    for typo in typos:
        say(f"remark: {typo.id}" + (f" ({typo.source})" if typo.source else ""))
        prose(typo.note, "  ")


def _overview(verification: Verification, paper: bool) -> None:
    _lead(verification)
    for title, results in verification.findings.items():
        heading(title)
        for result in results:
            _entry(result, paper)
            say()
    if used := verification.abbreviations_in(result for result in verification if result.verdict == "refuted"):
        heading("Abbreviations used above")
        for abbreviation in used:
            say(f"  {to_text(abbreviation)}")
    _typos(verification)
    for verdict, title in (
        ("undecided", "Undecided"),
        ("supported", "Supported, but not proved"),
        ("assumed", "Assumed: algebra cannot check these"),
        ("proved", "Proved"),
    ):
        results = [result for result in verification if result.verdict == verdict]
        if results:
            heading(title)
        for result in results:
            _entry(result, paper, brief=paper and verdict == "proved")


def _entry(result: Result, paper: bool, brief: bool = False) -> None:
    source = f" ({result.source})" if result.source else ""
    surprise = f", NOT AS EXPECTED ({result.expect})" if result.as_expected is False else ""
    basis = f", {result.basis_in_words}" if result.basis else ""
    say(f"{result.verdict}{surprise}: {result.id}{source}{basis}")
    if not brief:
        _details(result, result.basis or "read as", assumptions=not paper)
    elif result.basis == "repaired" and result.note:  # or the misprint would seem to be proved
        prose(result.note, "  ")


def _details(result: Result, stated: str = "read as", assumptions: bool = True) -> None:
    fixed = ", ".join(f"{name} = {value}" for name, value in result.at.items())
    shown_model = result.read_as and result.model and (assumptions or not result.model.startswith("qvf"))
    formulas = [
        *(("given", premise) for premise in result.given),
        (stated, result.read_as),
        ("model", "; ".join(filter(None, (result.model, fixed))))
        if shown_model
        else ("at", not result.model and fixed),
        (f"broken step {result.broken_step}", result.broken),
        ("correction", result.correction),
        ("counterexample", result.counterexample),
        ("left - right", result.difference),
        ("left / right", result.ratio),
        ("where", result.where),
        *(("hint", hint) for hint in result.hints),
    ]
    unstated = [assumption for assumption in result.assumptions if assumption not in result.given]
    sentences = [
        ("statement", not result.read_as and result.statement),
        ("reason", result.reason),
        ("root cause", ", ".join(result.root_causes)),
        ("note", result.note),
        ("assuming", assumptions and result.verdict != "refuted" and "; ".join(unstated)),
    ]
    for label, formula in formulas:
        if formula:
            say(f"  {label:15} {formula}")
    for label, sentence in sentences:
        if sentence:
            prose(sentence, f"  {label:15} ")


def _evidence(evidence: "tuple[budsym.Evidence, ...]") -> None:
    if evidence:
        heading("Simulated trials (± one standard error)")
        prose("The printed formulas' values are computed here, not quoted from the manuscript.")
    for scenario in dict.fromkeys(row.scenario for row in evidence):
        say(f"\n{scenario}")
        rows = [(row.quantity, *row.cells) for row in evidence if row.scenario == scenario]
        table(("", "printed formula", "derived", "simulated"), rows)
