"""What the user says of a manuscript from outside it: a model, and a claims file with no claims."""

from dataclasses import dataclass, replace
from pathlib import Path

from budsym.claims.files import Entry, Setting, read_preamble
from budsym.language.elaborating.premises import Written
from budsym.language.reading.traced import traced
from budsym.manuscript.source.formulas import Formula
from budsym.manuscript.source.text import Source
from budsym.trials.model.model import ModelSource, as_model


@dataclass(frozen=True)
class UserNotation:
    """The user's symbols, abbreviations, macros and premises. The setting's model counts only if `has_model`."""

    setting: Setting
    has_model: bool
    given: tuple[Written, ...] = ()

    @property
    def macros(self) -> dict[str, str]:
        return dict(self.setting.macros)

    @property
    def formulas(self) -> list[Formula]:
        """Its entries, as if each stood in a comment at the head of the manuscript."""
        return [
            *(_comment("symbol", f"{each.name} = {_range_in(each)}", each.place) for each in self.setting.symbols),
            *(_comment("given", f"{each.name} = {each.value}", each.place) for each in self.setting.abbreviations),
            *(_comment("given", each.origin.text, each.place) for each in self.given),
        ]


def read_notation(path: Path | None, model: ModelSource | None) -> UserNotation:
    """The notation in a file, if there is one. A `model` takes the place of the file's."""
    if path is None:
        return UserNotation(Setting(as_model("qvf" if model is None else model)), has_model=model is not None)
    setting, given, has_model = read_preamble(path)
    if model is None:
        return UserNotation(setting, has_model, given)
    return UserNotation(replace(setting, model=as_model(model)), True, given)


def _range_in(symbol: Entry) -> str:
    """A symbol's range as text. A file may give a list of two ends instead."""
    return symbol.value if isinstance(symbol.value, str) else f"({', '.join(symbol.value)})"


def _comment(directive: str, text: str, place: str) -> Formula:
    source = Source(place, text, [0], [0])
    return Formula(source, traced(text), is_display=False, section=-1, block=0, sentence=-1, directive=directive)
