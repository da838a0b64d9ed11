"""Claims, and the files that hold them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from budsym.language import letters
from budsym.language.elaborating.premises import Written
from budsym.language.terms import Term
from budsym.support.errors import InputError, located, suggestion
from budsym.support.files import shipped
from budsym.support.tables import Table, read_table
from budsym.trials.model.catalogue import load_family
from budsym.trials.model.model import Model
from budsym.trials.model.rule_files import BUD, built_in_name, load_rule
from budsym.trials.theory.subject import TrialSubject

VERDICTS = ("proved", "refuted", "supported", "undecided", "assumed")
IMPORTANCE = ("design", "proof", "slip")
BASES = {"printed": "as printed", "repaired": "repaired", "paraphrase": "paraphrased"}  # with their words in a sentence
REMARK_KINDS = ("typo", "gap")
_MODEL_KEYS = ("family", "params", "arms", "weights", "rule", "target")
_FILE_KEYS = (
    "title",
    "checked",
    *_MODEL_KEYS,
    "symbols",
    "abbreviations",
    "macros",
    "given",
    "written_as",
    "claim",
    "remark",
)
_TEXT_KEYS = ("id", "source", "statement", "expect", "assumed", "note", "basis", "importance")
_CLAIM_KEYS = (*_TEXT_KEYS, "caused_by", "given", "at", "example", "written_as", *_MODEL_KEYS)
_REMARK_KEYS = ("id", "source", "kind", "note")

Pairs = tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Entry:
    """One line of a table of symbols, abbreviations or macros, as the user wrote it."""

    name: str
    value: Any
    place: str


@dataclass(frozen=True)
class Setting:
    """The model and the user's own names."""

    model: Model
    symbols: tuple[Entry, ...] = ()
    abbreviations: tuple[Entry, ...] = ()
    macros: Pairs = ()
    own_model: bool = False  # the claim's rather than the file's, so some declarations may not apply

    @property
    def subject(self) -> TrialSubject:
        """The model, as the subject of a problem that uses its names."""
        names = (entry.name.strip() for entry in (*self.symbols, *self.abbreviations))
        return TrialSubject(self.model, has_own_b=letters.CUMULANT_FUNCTION in names)


@dataclass(frozen=True)
class Claim:
    """One [[claim]] of a file, or a single statement, before it is read. The fields are the file's keys."""

    id: str
    statement: str
    setting: Setting
    place: str
    source: str = ""
    expect: str = ""
    assumed: str = ""
    note: str = ""
    importance: str = ""
    caused_by: tuple[str, ...] = ()
    at: Pairs = ()
    example: Pairs = ()
    basis: str = ""
    given: tuple[Written, ...] = ()  # the file's premises, and then its own
    written_as: Pairs = ()  # the text's LaTeX for some names, for reports: the file's, and then its own
    term: Term | None = None  # of a statement that was given in SymPy; `statement` then only shows it

    @property
    def written(self) -> Written:
        return Written(self.term or self.statement, self.place)


@dataclass(frozen=True)
class Remark:
    """What a reader noticed in the text, with no verdict: a "typo", or a "gap" in an argument."""

    id: str
    source: str
    kind: str
    note: str


@dataclass(frozen=True)
class ClaimsFile:
    """The contents of a claims file. `checked` says which version of the text its claims were taken from."""

    title: str
    checked: str
    setting: Setting
    claims: tuple[Claim, ...]
    remarks: tuple[Remark, ...] = ()


def paper_path() -> Path:
    """The claims file of the paper, which comes with budsym."""
    return shipped("paper.toml")


def frozen(values: Mapping[str, Any]) -> Pairs:
    """A table as hashable pairs of a name and its text, or its tuple of texts."""
    return tuple(
        (str(name), tuple(map(str, value)) if isinstance(value, list | tuple) else str(value))
        for name, value in values.items()
    )


def _setting(table: Table) -> Setting:
    table.allow(_FILE_KEYS)
    _model_of.cache_clear()  # a family file may have changed since the last read
    return Setting(
        _model(table, {}),
        _entries(table, "symbols"),
        _entries(table, "abbreviations"),
        tuple((_macro_name(macro), str(macro.value)) for macro in _entries(table, "macros")),
    )


def read_preamble(path: Path) -> tuple[Setting, tuple[Written, ...], bool]:
    """The setting and the premises of a claims file, and whether it names a model."""
    table = read_table(path)
    return _setting(table), _given(table), any(key in table.values for key in _MODEL_KEYS)


def read_claims(path: Path) -> ClaimsFile:
    """Read a claims file, and check its keys and ids. Its formulas are not read yet."""
    table = read_table(path)
    setting = _setting(table)
    claims: dict[str, Claim] = {}
    for number, section in enumerate(table.sections("claim"), 1):
        identifier = section.text("id") or f"claim-{number}"
        section = replace(section, label=f"claim {identifier!r}")
        if identifier in claims:
            raise section.error("id", "another claim has this id")
        claim = _claim(identifier, section, setting, table.values)
        claims[identifier] = replace(
            claim, given=_given(table) + _given(section), written_as=_written_as(table) + _written_as(section)
        )
    if not claims:
        raise InputError(f"{path}: it has no claims; start each with a line [[claim]]")
    for claim in claims.values():
        for cause in claim.caused_by:
            if cause not in claims:
                raise InputError(f"{claim.place}: caused_by names no claim {cause!r}{suggestion(cause, claims)}")
    title = table.text("title") or path.name
    return ClaimsFile(title, table.text("checked"), setting, tuple(claims.values()), _remarks(table, claims))


def _remarks(table: Table, claims: Mapping[str, Claim]) -> tuple[Remark, ...]:
    remarks: dict[str, Remark] = {}
    for number, section in enumerate(table.sections("remark"), 1):
        identifier = section.text("id") or f"remark-{number}"
        section = replace(section, label=f"remark {identifier!r}")
        section.allow(_REMARK_KEYS)
        if identifier in claims or identifier in remarks:
            raise section.error("id", "a claim or another remark has this id")
        if not section.text("note"):
            raise section.error("note", "it needs a note")
        kind = _choice(section, "kind", REMARK_KINDS) or "typo"
        remarks[identifier] = Remark(identifier, section.text("source"), kind, section.text("note"))
    return tuple(remarks.values())


def _entries(table: Table, key: str) -> tuple[Entry, ...]:
    return tuple(
        Entry(name, value, f"{table.place(name)}, {key}") for name, value in frozen(table.typed(key, dict, {}))
    )


def premises(given: object, place: str) -> tuple[Written, ...]:
    """The premises in one formula, or in a list of them."""
    texts = [given] if isinstance(given, str | Term) else given
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str | Term) for text in texts):
        raise InputError(f"{place}: premises are a list of texts, as in ['X ~ Poisson(mu)', 'mu > 1']")
    return tuple(Written(text, place) for text in texts)


def _given(table: Table) -> tuple[Written, ...]:
    return premises(table.values.get("given", []), f"{table.place('given')}, given")


def _written_as(table: Table) -> Pairs:
    written = table.typed("written_as", dict, {})
    if not all(isinstance(latex, str) for latex in written.values()):
        raise table.error("written_as", r"written_as gives each name its LaTeX, as in theta_a = '\mu_a'")
    return frozen(written)


def _macro_name(macro: Entry) -> str:
    name = macro.name.strip().removeprefix("\\")
    if not re.fullmatch("[A-Za-z]+", name):
        raise InputError(f"{macro.place}: a macro's name is made of letters, and {macro.name!r} is not")
    return name


def _model(table: Table, inherited: Mapping[str, Any]) -> Model:
    """The model of a file, or of a claim, which inherits the file's keys.

    A claim that names its own family or rule does not inherit the file's parameters for that one.
    """
    dropped = {"target"} if "rule" in table.values else set()
    dropped |= {"weights"} if "arms" in table.values else set()
    values = {key: inherited[key] for key in _MODEL_KEYS if key in inherited and key not in dropped} | table.values
    merged = replace(table, values=values)
    family, params = merged.text("family", "qvf"), frozen(merged.typed("params", dict, {}))
    weights = frozen({"": values["weights"]})[0][1] if "weights" in values else None
    arms = merged.typed("arms", int, None)
    rule, target = merged.text("rule", BUD), merged.text("target") or None
    with located(table.place(next((key for key in _MODEL_KEYS if key in table.values), ""))):
        if params and "params" not in table.values and table.values.keys() & {"family", "rule"}:
            files_rule = load_rule(str(inherited.get("rule", BUD)), inherited.get("target"), table.path.parent)
            owners = {symbol.name.lower(): "rule" for symbol, _ in files_rule.parameters}
            params = tuple(pair for pair in params if owners.get(pair[0].lower(), "family") not in table.values)
        return _model_of(table.path.parent, family, params, arms, weights, rule, target)


@lru_cache(maxsize=256)
def _model_of(
    folder: Path, family: str, params: Pairs, arms: int | None, weights: Any, rule: str, target: str | None
) -> Model:
    source = built_in_name(rule) or load_rule(rule, target, folder)
    return Model(load_family(family, folder), dict(params), arms, weights, source, target)


def _choice(section: Table, key: str, choices: tuple[str, ...]) -> str:
    """The key's value in lower case, which must be one of the choices, or empty."""
    value = section.text(key).lower()
    if value and value not in choices:
        raise section.error(key, f"{key} is one of {', '.join(choices)}, not {value!r}{suggestion(value, choices)}")
    return value


def _claim(identifier: str, section: Table, setting: Setting, file_values: Mapping[str, Any]) -> Claim:
    section.allow(_CLAIM_KEYS)
    if not section.text("statement"):
        raise section.error("statement", "it needs a statement")
    if any(key in section.values for key in _MODEL_KEYS):
        setting = replace(setting, model=_model(section, file_values), own_model=True)
    causes = section.values.get("caused_by", [])
    return Claim(
        id=identifier,
        setting=setting,
        place=section.place("statement"),
        expect=_choice(section, "expect", VERDICTS),
        basis=_choice(section, "basis", tuple(BASES)),
        importance=_choice(section, "importance", IMPORTANCE),
        caused_by=tuple(str(cause).strip() for cause in (causes if isinstance(causes, list) else [causes])),
        at=frozen(section.typed("at", dict, {})),
        example=frozen(section.typed("example", dict, {})),
        statement=section.text("statement"),
        source=section.text("source"),
        assumed=section.text("assumed"),
        note=section.text("note"),
    )
