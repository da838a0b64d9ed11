"""What the user says of a document from outside it: a model, and a claims file with no claims."""

from dataclasses import dataclass, replace
from pathlib import Path

from budsym.claims.files import Entry, Setting, read_preamble
from budsym.language.elaborating.premises import Written
from budsym.language.reading.traced import traced
from budsym.manuscript.source.formulas import Formula
from budsym.manuscript.source.text import Source
from budsym.trials.model.model import ModelSource, as_model


@dataclass(frozen=True)
class Notation:
    setting: Setting
    has_model: bool
    given: tuple[Written, ...] = ()

    @property
    def macros(self) -> dict[str, str]:
        return dict(self.setting.macros)

    @property
    def formulas(self) -> list[Formula]:
        """As if each stood in a comment at the head of the document."""
        spans = [
            (each, each.value if isinstance(each.value, str) else f"({', '.join(each.value)})")
            for each in self.setting.symbols
        ]
        entries: list[tuple[Entry | Written, str, str]] = [
            *((each, "symbol", f"{each.name} = {span}") for each, span in spans),
            *((each, "given", f"{each.name} = {each.value}") for each in self.setting.abbreviations),
            *((each, "given", each.origin.text) for each in self.given),
        ]
        return [
            Formula(Source(each.place, text, [0], [0]), traced(text), False, -1, 0, -1, directive=directive)
            for each, directive, text in entries
        ]


def read_notation(path: Path | None, model: ModelSource | None) -> Notation:
    if path is None:
        return Notation(Setting(as_model("qvf" if model is None else model)), model is not None)
    setting, given, has_model = read_preamble(path)
    setting = setting if model is None else replace(setting, model=as_model(model))
    return Notation(setting, has_model or model is not None, given)
