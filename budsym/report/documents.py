"""The source of each kind of report."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from budsym.claims.files import Claim
from budsym.claims.results import Verification
from budsym.report import contents
from budsym.report.erratum import Findings
from budsym.report.glossary import model_in_words
from budsym.report.references import cited_in
from budsym.report.results import statements
from budsym.report.scenario import design_tables
from budsym.report.typesetting import Typesetter
from budsym.report.views import plain
from budsym.support.files import NOTICE
from budsym.support.rendering import render
from budsym.trials.derive.driver import derive_model
from budsym.trials.derive.record import Derivation
from budsym.trials.design.driver import Design
from budsym.trials.model.description import describe_family, describe_rule
from budsym.trials.model.model import Model
from budsym.trials.model.statistics import StatisticsSource
from budsym.trials.witness.evidence import Evidence

SUFFIXES = {"latex": ".tex", "markdown": ".md"}
_TEMPLATES = Path(__file__).with_name("templates")
# In ems. A fragment has to fit the narrower page of a manuscript.
_LINE_WIDTH, _FRAGMENT_WIDTH = 41, 30
# The first fragment in a manuscript has the labels budsym:1, budsym:2 and so on, the second budsym2:1, budsym2:2.
_OWN_LABELS = r"""\xdef\budsymcount{\the\numexpr 1\ifdefined\budsymcount+\budsymcount\fi\relax}%
\xdef\budsym{budsym\ifnum\budsymcount>1 \budsymcount\fi}%"""


@dataclass(frozen=True)
class Style:
    format: str = "latex"
    templates: Path | None = None  # searched before ours

    @property
    def suffix(self) -> str:
        return SUFFIXES[self.format]

    def typesetter(self, names: set[str], width: float = _LINE_WIDTH) -> Typesetter:
        return Typesetter(self.format == "markdown", width, names)

    def render(self, kind: str, typesetter: Typesetter, **values: Any) -> str:
        folders = [self.templates, _TEMPLATES] if self.templates else [_TEMPLATES]
        filters = {name: getattr(typesetter, name) for name in ("text", "prose", "symbol", "value", "span")}
        filters["cited_in"] = cited_in
        notice = f"<!-- {NOTICE} -->" if self.format == "markdown" else f"% {NOTICE}"
        text = render(f"{kind}{self.suffix}.jinja", folders, filters, **plain(values), suffix=self.suffix)
        return notice + re.sub(r"\n{3,}", "\n\n", f"\n{text.rstrip()}\n")


def _derivation(derivation: Derivation, style: Style) -> dict[str, Any]:
    """A user's templates also get every equation, entry by entry and numbered, since they may cite any."""
    model = derivation.model
    values: dict[str, Any] = {
        "derivation": derivation,
        "assumptions": contents.assumptions(derivation),
        "family": describe_family(model),
        "rule": None if model.is_bud else describe_rule(model.scores),
    }
    if style.templates:
        typesetter = style.typesetter(contents.names_in(derivation, None))
        values["definitions"] = typesetter.display(contents.definitions(model), numbered=True)
        values["steps"] = contents.set_steps(derivation, typesetter)
        values["final"] = typesetter.display(contents.final_formulas(derivation), numbered=True)
    return values


def formula_sheet(model: Model, style: Style, design: Design | None = None, statistics: StatisticsSource = None) -> str:
    derivation = derive_model(model, statistics=statistics)
    typesetter = style.typesetter(contents.names_in(derivation, None))
    inputs = contents.definitions(model)
    results, working = contents.set_results_and_working(
        derivation, typesetter, list(statements(derivation, typesetter.width))
    )
    return style.render(
        "sheet",
        typesetter,
        **_derivation(derivation, style),
        subtitle=model_in_words(model),
        arms_are_alike=len(set(model.outcomes)) == 1,
        outcome=typesetter.packed(inputs[:1]),
        inputs=typesetter.packed(inputs),
        results=results,
        working=working,
        design=design,
        tables=design_tables(design) if design else [],
    )


def equations(model: Model, style: Style, statistics: StatisticsSource = None) -> str:
    derivation = derive_model(model, statistics=statistics)
    typesetter = style.typesetter(contents.names_in(derivation, None), _FRAGMENT_WIDTH)
    text = style.render("fragment", typesetter, derivation=derivation, steps=contents.set_steps(derivation, typesetter))
    if style.format != "latex":
        return text
    notice, _, body = text.partition("\n")
    return f"{notice}\n{_OWN_LABELS}\n" + re.sub(r"(\\(?:label|eqref|ref)\{)budsym:", r"\1\\budsym:", body)


def claims_report(
    verification: Verification,
    claims: Sequence[Claim],
    style: Style,
    paper: bool,
    evidence: Sequence[Evidence] = (),
    figures: Sequence[str] = (),
) -> str:
    """The paper's report also holds the derivation, and may hold simulations."""
    typesetter = style.typesetter(contents.names_in(derive_model() if paper else None, verification))
    findings = Findings(verification, claims, typesetter)
    values: dict[str, Any] = {"errors": findings.errors(), "steps": {}, "working": {}}
    values["slips"] = [findings(verification[key]) for key in verification.slips if not verification[key].note]
    if paper:
        corrected = [contents.derived_name(finding.result) for group in values["errors"] for finding in group]
        values |= _derivation(derive_model(), style)
        values["inputs"] = typesetter.packed(contents.definitions(derive_model().model))
        _, values["working"] = contents.set_results_and_working(derive_model(), typesetter, wanted=corrected)
    return style.render(
        "claims",
        typesetter,
        **values,
        paper=paper,
        verification=verification,
        claims=contents.set_claims(verification, claims, typesetter, values["steps"] or values["working"]),
        abbreviations=typesetter.packed(verification.abbreviations),
        evidence=evidence,
        figures=figures,
    )
