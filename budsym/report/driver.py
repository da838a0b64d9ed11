"""Choosing a report, and writing its files."""

import os
from pathlib import Path

from numpy.typing import ArrayLike

from budsym.claims.driver import verify_claims
from budsym.claims.files import paper_path, read_claims
from budsym.manuscript.driver import verify_document
from budsym.report import documents
from budsym.report.findings import document_report
from budsym.report.pdf import compile_pdf
from budsym.report.plots import paper_figures
from budsym.report.wording import Wording
from budsym.support.errors import InputError
from budsym.support.files import is_document, require_writable, slug, write_files
from budsym.support.workers import Progress
from budsym.trials.design.driver import design_trial
from budsym.trials.model import scenario
from budsym.trials.model.keywords import option, spelt
from budsym.trials.model.model import Model, ModelSource, as_model
from budsym.trials.model.statistics import StatisticsSource
from budsym.trials.witness.evidence import witness_paper

PAPER_REPORT = "paper_check"
PathLike = str | os.PathLike[str]


def write_report(
    directory: PathLike,
    model: ModelSource | None = None,
    *,
    claims: PathLike | None = None,
    format: str = "latex",
    pdf: bool = False,
    fragment: bool = False,
    simulate: bool = False,
    templates: PathLike | None = None,
    theta: ArrayLike | None = None,
    h: float | None = None,
    n: int | None = None,
    alpha: float = 0.05,
    power: float | None = None,
    alternative: str = "greater",
    statistics: StatisticsSource = None,
    notation: PathLike | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write a model's formula sheet, the check of a claims file, or with neither the check of the paper.

    `claims` may be a document or a folder too, which is checked with any `model` and `notation`.
    `theta`, `h` and the arguments after them add a worked scenario to a sheet. `fragment` gives a model's
    equations alone. `simulate` adds simulations and figures to the paper's report. Returns the files written.
    """
    folder = Path(directory)
    style = documents.Style(format.strip().lower(), None if templates is None else Path(templates))
    worked = any(value is not None for value in (theta, h, n, power)) or alternative != "greater"
    needs_h = not isinstance(model, Model) or model.uses_h
    document = claims if claims and is_document(claims) else None
    give_a_model, both = spelt("give --family", "give a model"), f"both {option('theta')} and {option('h')}"
    for refused, reason in (
        (style.format not in documents.SUFFIXES, f"the format is latex or markdown, not {format!r}"),
        (style.templates and not style.templates.is_dir(), f"templates: {templates} is not a folder"),
        (claims and (fragment or (model and not document)), "a report is on a claims file or on a model, not both"),
        (notation and not document, f"{option('notation')} is for a document"),
        (document and (worked or statistics), "a scenario or a statistic goes in a formula sheet, not with a document"),
        (pdf and (fragment or style.format != "latex"), f"{option('pdf')} needs a whole LaTeX report"),
        (simulate and (model or claims or fragment), f"{option('simulate')} is for the paper's report"),
        (worked and (fragment or not model), f"a worked scenario goes in a formula sheet; {give_a_model}"),
        (
            worked and (theta is None or (h is None and needs_h)),
            f"a worked scenario needs {both if needs_h else option('theta')}",
        ),
        (statistics and not (model or fragment), f"a statistic goes in a formula sheet; {give_a_model}"),
    ):
        if refused:
            raise InputError(reason)
    pictures: dict[str, bytes] = {}
    if document:
        source = _free_path(folder, f"{slug(Path(document).resolve().stem)}_check", style, pdf)
        text = document_report(verify_document(document, model, notation=notation, progress=progress), style)
    elif model or fragment:
        chosen = as_model(model or "qvf") if theta is None else scenario.means(model or "qvf", theta)[0]
        source = _free_path(folder, f"{slug(chosen.name)}_{'equations' if fragment else 'formulas'}", style, pdf)
        design = (
            None
            if theta is None
            else design_trial(
                chosen, theta, h, n=n, alpha=alpha, power=power, alternative=alternative, statistics=statistics
            )
        )
        if design and design.rho.ndim > 1:
            raise InputError("a formula sheet takes one scenario")
        text = (
            documents.equations(chosen, style, statistics)
            if fragment
            else documents.formula_sheet(chosen, style, design, statistics)
        )
    else:
        source = _free_path(folder, f"{slug(Path(claims).stem)}_check" if claims else PAPER_REPORT, style, pdf)
        stated = read_claims(Path(claims) if claims else paper_path()).claims
        for claim in stated:
            Wording(claim)  # so that a fault in written_as shows before the work
        if simulate:
            pictures = paper_figures(folder, ".pdf" if style.format == "latex" else ".png", progress)
        evidence = witness_paper(progress=progress) if simulate else ()
        verification = verify_claims(claims, progress=progress)
        text = documents.claims_report(verification, stated, style, not claims, evidence, list(pictures))
    written = write_files(folder, {source.name: text, **pictures})
    if pdf:
        written += write_files(folder, {f"{source.stem}.pdf": compile_pdf(source, pictures, style.templates)[0]})
    return written


def _free_path(folder: Path, stem: str, style: documents.Style, pdf: bool) -> Path:
    """Checked before the work, rather than after it."""
    for suffix in (style.suffix, ".pdf") if pdf else (style.suffix,):
        require_writable(folder / f"{stem}{suffix}")
    return folder / f"{stem}{style.suffix}"
