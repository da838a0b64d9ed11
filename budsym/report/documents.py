"""The source of each kind of report."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from budsym.derive.driver import derive_model
from budsym.design.driver import Design
from budsym.files import NOTICE
from budsym.model.description import describe_family
from budsym.model.model import Model
from budsym.rendering import render
from budsym.report import contents
from budsym.report.scenario import design_tables
from budsym.report.typesetting import Typesetter
from budsym.verify.results import Verification
from budsym.witness.evidence import Evidence

SUFFIXES = {"latex": ".tex", "markdown": ".md"}
_TEMPLATES = Path(__file__).with_name("templates")
# In ems. A fragment has to fit the narrower page of a manuscript.
_LINE_WIDTH, _FRAGMENT_WIDTH = 41, 30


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
        notice = f"<!-- {NOTICE} -->" if self.format == "markdown" else f"% {NOTICE}"
        text = render(f"{kind}{self.suffix}.jinja", folders, filters, **values)
        return notice + re.sub(r"\n{3,}", "\n\n", f"\n{text.rstrip()}\n")


def _derivation(model: Model, typesetter: Typesetter) -> dict[str, Any]:
    derivation = derive_model(model)
    return {
        "derivation": derivation,
        "family": describe_family(model),
        "definitions": typesetter.display(contents.definitions(model), numbered=True),
        "steps": contents.set_steps(derivation, typesetter),
    }


def formula_sheet(model: Model, style: Style, design: Design | None = None) -> str:
    derivation = derive_model(model)
    typesetter = style.typesetter(contents.names_in(derivation, None))
    values = _derivation(model, typesetter)
    final = typesetter.display(contents.final_formulas(derivation), numbered=True)
    tables = design_tables(design) if design else []
    return style.render("sheet", typesetter, **values, final=final, design=design, tables=tables)


def equations(model: Model, style: Style) -> str:
    derivation = derive_model(model)
    typesetter = style.typesetter(contents.names_in(derivation, None), _FRAGMENT_WIDTH)
    return style.render("fragment", typesetter, derivation=derivation, steps=contents.set_steps(derivation, typesetter))


def claims_report(
    verification: Verification,
    style: Style,
    paper: bool,
    evidence: Sequence[Evidence] = (),
    figures: Sequence[str] = (),
) -> str:
    """The paper's report also holds the derivation, and may hold simulations."""
    typesetter = style.typesetter(contents.names_in(derive_model() if paper else None, verification))
    values = _derivation(Model(), typesetter) if paper else {"steps": {}}
    return style.render(
        "claims",
        typesetter,
        **values,
        paper=paper,
        verification=verification,
        claims=contents.set_claims(verification, typesetter, values["steps"]),
        abbreviations=typesetter.display(verification.abbreviations),
        evidence=evidence,
        figures=figures,
    )
