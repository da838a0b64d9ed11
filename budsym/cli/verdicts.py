"""Verdicts on claims, as the terminal shows them."""

from budsym.claims.results import Result, Verification, definitions_for
from budsym.cli.console import heading, labelled, prose, say
from budsym.language.printing.text import to_text

_EASY_TO_COMPARE = 100  # characters; in a longer formula the change is pointed out
_WIDTH = 15


def print_findings(verification: Verification, paper: bool) -> None:
    """What needs attention, the gravest first. What is fine is only counted."""
    prose(verification.title)
    shown = set()
    if verification.headline:
        say(f"\n{verification.headline}")
        for number, identifier in enumerate(verification.distinct_errors, 1):
            say()
            _beside(verification[identifier], f"{number}. ", verification)
            for result in verification.consequences_of(identifier):
                if result.id not in shown:
                    _beside(result, "   carried into ", verification)
                shown.add(result.id)
        shown |= {*verification.distinct_errors, *verification.slips}
    for verdict in ("refuted", "undecided", "supported", "proved", "assumed"):
        for result in verification:
            is_fine = result.verdict in ("proved", "assumed") or result.id in shown
            if result.verdict == verdict and (not is_fine or result.as_expected is False):
                say()
                _entry(result, paper)
    _gaps(verification)
    if verification.slips or verification.checked:
        say()
    if verification.slips:
        prose(f"Harmless slips: {', '.join(verification.slips)}.")
    if verification.checked:
        prose(verification.checked)


def _beside(result: Result, lead: str, verification: Verification) -> None:
    """What was written, beside what is derived."""
    say(f"{lead}{result.source} [{result.id}]" if result.source else f"{lead}{result.id}")
    stated = result.broken or result.read_as or ""
    terms = [*map(to_text, verification.abbreviations_in([result])), *_shorthand_in_correction(result)]
    needs_example = not result.correction or (result.importance == "design" and not result.change)
    lines = [
        *(("given", premise) for premise in result.given),
        (result.basis or "stated", stated),
        ("derived", result.correction),
        ("change", len(stated) > _EASY_TO_COMPARE and result.change),
        ("where", "; ".join(terms)),
        ("fails", needs_example and result.counterexample),
    ]
    labelled([(f"   {label}", text) for label, text in lines], (), 11)


def _shorthand_in_correction(result: Result) -> list[str]:
    return list(map(to_text, definitions_for(result.trees.get("correction", ()), result.trees.get("where", ()))))


def print_counts(verification: Verification, verbose: bool) -> None:
    if verbose and verification.headline:
        prose(verification.headline)
    say(verification.tally + ("" if verbose else " -v lists them all."))


def print_everything(verification: Verification, paper: bool) -> None:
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


def _lead(verification: Verification) -> None:
    prose(verification.title)
    if verification.headline:
        say(f"\n{verification.headline}")
        for error in (verification[identifier] for identifier in verification.distinct_errors):
            prose(f"{error.source} [{error.id}]" if error.source else error.id, "  - ")
            if carried := verification.consequences_of(error.id):
                prose("; ".join(result.source or result.id for result in carried), "    carried into: ")
    _gaps(verification)
    say()
    if verification.checked:
        prose(verification.checked)
    say(verification.tally)
    if verification.basis_tally:
        say(verification.basis_tally)


def _gaps(verification: Verification) -> None:
    for gap in (remark for remark in verification.remarks if remark.kind == "gap"):
        say()
        prose(f"A gap in the argument, not counted as an error: {gap.source or gap.id}")
        prose(gap.note, "  ")


def _typos(verification: Verification) -> None:
    typos = [remark for remark in verification.remarks if remark.kind == "typo"]
    if typos:
        heading("Remarks on misprints: no verdict, and not counted as refuted")
    for typo in typos:
        say(f"remark: {typo.id}" + (f" ({typo.source})" if typo.source else ""))
        prose(typo.note, "  ")


def _entry(result: Result, paper: bool, brief: bool = False) -> None:
    source = f" ({result.source})" if result.source else ""
    surprise = f", NOT AS EXPECTED ({result.expect})" if result.as_expected is False else ""
    basis = f", {result.basis_in_words}" if result.basis else ""
    say(f"{result.verdict}{surprise}: {result.id}{source}{basis}")
    if not brief:
        print_details(result, result.basis or "read as", assumptions=not paper)
    elif result.basis == "repaired" and result.note:  # or the misprint would seem to be proved
        prose(result.note, "  ")


def print_details(result: Result, stated: str = "read as", assumptions: bool = True) -> None:
    fixed = ", ".join(f"{name} = {value}" for name, value in result.at.items())
    shown_model = result.read_as and result.model and (assumptions or not result.model.startswith("qvf"))
    formulas = [
        *(("given", premise) for premise in result.given),
        (stated, result.read_as),
        ("model", "; ".join(filter(None, (result.model, fixed))))
        if shown_model
        else ("at", not result.model and fixed),
        (f"broken step {result.broken_step}", result.broken),
        ("change", result.change),
        ("correction", result.correction),
        ("counterexample", result.counterexample),
        ("left - right", not result.change and result.difference),
        ("left / right", not result.change and result.ratio),
        ("where", "; ".join(_shorthand_in_correction(result)) if result.change else result.where),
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
    labelled(formulas, sentences, _WIDTH)
