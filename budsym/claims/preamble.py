"""A claims file's symbols and abbreviations, read into the first part of a problem.

Each declaration is read in the scope that those before it make, so it is lowered as soon as it is read.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from budsym.claims.files import Entry, Setting
from budsym.decide.lowering.problems import declared
from budsym.language import letters
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.elaborating.premises import Written, without_name
from budsym.language.elaborating.ranges import read_extent
from budsym.language.elaborating.scope import Scope, read_name
from budsym.language.errors import FormulaError
from budsym.language.problem import Declaration, Definition, Origin, Problem
from budsym.language.terms import Bind, Term
from budsym.support.errors import InputError, located
from budsym.support.names import split_name


@dataclass(frozen=True)
class Preamble:
    """A problem with no goal yet, and what is needed only to read more text into it."""

    problem: Problem
    macros: dict[str, str]
    unavailable: dict[str, str] = field(default_factory=dict)  # the names that cannot be used, each with the reason

    @cached_property
    def scope(self) -> Scope:
        """The scope in which the next text is read."""
        return self.for_reading(declared(self.problem).scope)

    def for_reading(self, scope: Scope) -> Scope:
        """The scope with the file's macros, and without the names that cannot be used."""
        for name, reason in self.unavailable.items():
            scope = scope if name in scope.declared else without_name(scope, name, reason)
        return replace(scope, macros=self.macros)

    def needs_model(self, term: Term) -> bool:
        """Whether the term takes a limit in an undeclared symbol whose range the model would give."""
        if self.problem.subject is not None:
            return False
        limits = (part for part in term.walk() if isinstance(part, Bind) and part.value == "limit")
        undeclared = {limit.variable.value for limit in limits} - self.scope.values.keys()
        return any(name in self.unavailable or _is_spelt_as_the_models(name) for name in undeclared)


@lru_cache(maxsize=32)
def plain_preamble(setting: Setting) -> Preamble:
    """The declarations without the model. Its parameters, and the declarations that need it, cannot be used."""
    model = setting.model
    parameters = [*(name for name, _ in model.values), *(symbol.name for symbol, _ in model.symbols)]
    start = Preamble(Problem(), dict(setting.macros), dict.fromkeys(parameters, "it is the model's"))
    return _with_entries(start, setting, excuse="needs the model")


@lru_cache(maxsize=32)
def model_preamble(setting: Setting) -> Preamble:
    """The declarations over the model's names."""
    start = Preamble(Problem(subject=setting.subject), dict(setting.macros))
    return _with_entries(start, setting, excuse="cannot be used with this claim's model" if setting.own_model else "")


def full_preamble(setting: Setting) -> Preamble:
    """A preamble in which every declaration has been read, with the model only if one of them needs it."""
    plain = plain_preamble(setting)
    names = {read_name(entry.name) for entry in (*setting.symbols, *setting.abbreviations)}
    return model_preamble(setting) if names & plain.unavailable.keys() else plain


def _with_entries(preamble: Preamble, setting: Setting, excuse: str) -> Preamble:
    """Read each declaration in turn. With an `excuse`, one that cannot be read is an error only where it is used."""
    seen: set[str] = set()
    for entries, add in ((setting.symbols, _with_symbol), (setting.abbreviations, _with_abbreviation)):
        for entry in entries:
            place = f"{entry.place}, {entry.name}"
            with located(place):
                name = read_name(entry.name)
                if name in seen or name in letters.RESERVED:
                    raise InputError(f"the name {name} is already taken")
            seen.add(name)
            try:
                # An excused error is shown where the name is used, and so needs no place of its own.
                problem = add(preamble, name, replace(entry, place="" if excuse else place))
                declared(problem)  # which refuses an empty range, or a formula that has no value
            except InputError as error:
                if not excuse:
                    raise
                preamble = replace(preamble, unavailable=preamble.unavailable | {name: f"{name} {excuse}: {error}"})
            else:
                unavailable = {other: reason for other, reason in preamble.unavailable.items() if other != name}
                preamble = replace(preamble, problem=problem, unavailable=unavailable)
    return preamble


def _with_symbol(preamble: Preamble, name: str, entry: Entry) -> Problem:
    with located(entry.place):
        extent = read_extent(entry.value, replace(preamble.scope, functions=ELEMENTARY))
    declaration = Declaration(name, replace(letters.default_sort(name), extent=extent), Origin(entry.place))
    return replace(preamble.problem, declarations=(*preamble.problem.declarations, declaration))


def _with_abbreviation(preamble: Preamble, name: str, entry: Entry) -> Problem:
    """The problem with an abbreviation. One whose name ends in _a is an abbreviation for each arm."""
    written, parts = Written(str(entry.value), entry.place), split_name(name)
    bodies = written.read(preamble.scope)
    names = list(map(parts.with_last, range(preamble.scope.arms))) if parts.last == letters.ARM_INDEX else [name]
    with written.origin.blamed():
        if len(bodies) != len(names):
            raise FormulaError("an abbreviation is one expression; its name ends in _a if, and only if, it uses arm a")
        if preamble.needs_model(bodies[0]):
            raise InputError("it takes a limit in one of the model's symbols")
    added = (Definition(each, body, origin=written.origin) for each, body in zip(names, bodies, strict=True))
    return replace(preamble.problem, abbreviations=(*preamble.problem.abbreviations, *added))


def _is_spelt_as_the_models(name: str) -> bool:
    """Whether it is h or t or the like, or has an arm's number, as theta_1 has, or is the next patient's."""
    last = split_name(name).last
    return name in letters.MODEL_VARIABLES or last.isdigit() or last == "next"
