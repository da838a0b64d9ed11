"""Premises from their text to terms, together with the names that they bring in."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from budsym.language import letters
from budsym.language.elaborating.scope import CONSTANTS, Scope, read_name
from budsym.language.errors import FormulaError, pointing_into
from budsym.language.printing.text import Spelt
from budsym.language.problem import Declaration, Definition, Origin, Premise
from budsym.language.structure import shown
from budsym.language.terms import Term
from budsym.support.errors import InputError

MAX_PREMISES = 200
_MAX_PRIMES = 4
_FUNCTION = re.compile(
    r"\s*\$?\s*(?P<name>[^\s=<>()|~]+)\s*(?:\\left)?\((?P<parameters>[^()]*?)(?:\\right)?\)\s*:?=(?P<body>.+)",
    re.DOTALL,
)
_LAW_OF_A_COUNT = re.compile(rf"[\s$]*{letters.RANDOM_COUNT}\s*(~|∼|\||\\sim|\\mid)")


@dataclass(frozen=True)
class Written:
    """A formula as a user gave it: as text, or as the term for a SymPy expression."""

    formula: str | Term
    place: str

    @property
    def origin(self) -> Origin:
        if isinstance(self.formula, str):
            return Origin(self.place, self.formula)
        return Origin(f"{self.place} {shown(self.formula)}")  # there is no text to point into

    def unknown_names(self, scope: Scope) -> list[str]:
        """The names that it needs and the scope lacks, in order."""
        return scope.unknown_names(self.formula)

    def read(self, scope: Scope, as_premise: bool = False) -> list[Term]:
        """Its statements, resolved in the scope."""
        with self.origin.blamed():
            if isinstance(self.formula, Term):
                terms = scope.resolve(self.formula)
            else:
                terms = scope.read_premise(self.formula) if as_premise else scope.read(self.formula)
        return list(map(_with_statistics_as_calls, terms))


def _with_statistics_as_calls(term: Term) -> Term:
    """The term with avar(g) as a call again. As a name, it has a meaning only in the scope that has read it."""
    if isinstance(term.value, Spelt):
        return _with_statistics_as_calls(term.value.term)
    return term.map(_with_statistics_as_calls)


@dataclass(frozen=True)
class _FunctionText:
    """A premise such as f(x) = x^2, with its body not yet read."""

    name: str
    parameters: tuple[str, ...]
    body: str


def read_premises(
    given: Sequence[Written], statement: Written, scope: Scope
) -> tuple[tuple[Declaration, ...], tuple[Premise | Definition, ...]]:
    """The names that the premises and the statement use without declaring them, and the premises as terms."""
    if len(given) > MAX_PREMISES:
        raise InputError(f"{given[0].place}: more premises than the limit of {MAX_PREMISES}")
    if any(_LAW_OF_A_COUNT.match(each.origin.text) for each in given):
        scope = without_function(scope, letters.RANDOM_COUNT)
    functions = {each: found for each in given if (found := _function_in(each.origin.text, scope))}
    for function in functions.values():
        scope = with_function(scope, function.name, len(function.parameters))
    undeclared = _undeclared_in([*(each for each in given if each not in functions), statement], scope)
    widened = with_placeholders(scope, undeclared)
    premises: list[Premise | Definition] = []
    for each in given:
        if each in functions:
            premises.append(_definition(functions[each], each.origin, widened))
        else:
            premises += [Premise(term, each.origin) for term in each.read(widened, as_premise=True)]
    others = [statement, *(Written(function.body, "") for function in functions.values())]
    _refuse_unused_conditions(premises, others, undeclared, scope)
    return undeclared, tuple(premises)


def with_placeholders(scope: Scope, undeclared: Iterable[Declaration]) -> Scope:
    """The scope in which these names can be read, though they have no range yet."""
    for each in undeclared:
        scope = scope.with_values({each.name: sp.Dummy(each.name)}, each.sort)
    return scope


def without_name(scope: Scope, name: str, reason: str) -> Scope:
    """The scope in which to use this name is an error, with that reason."""
    values = {known: value for known, value in scope.values.items() if known != name}
    aliases = {alias: known for alias, known in scope.aliases.items() if name not in (alias, known)}
    return replace(scope, values=values, aliases=aliases, absent={**scope.absent, name: reason})


def without_function(scope: Scope, name: str) -> Scope:
    """The scope without this function and its derivatives."""
    return replace(scope, functions={key: value for key, value in scope.functions.items() if key.rstrip("'") != name})


def with_function(scope: Scope, name: str, parameter_count: int) -> Scope:
    """The scope with a user's function, which hides whatever had its name. One of one variable may take primes."""
    freed = without_function(without_name(scope, name, ""), name)
    orders = range(_MAX_PRIMES + 1) if parameter_count == 1 else [0]
    functions = {**freed.functions, **dict.fromkeys(name + "'" * order for order in orders)}
    aliases = {alias: known for alias, known in freed.aliases.items() if not re.match(rf"{name}'*\(", alias)}
    return replace(freed, functions=functions, aliases=aliases, absent=scope.absent)


def names_used(term: Term, undeclared: Iterable[str]) -> set[str]:
    """The term's names, with the general term of each undeclared sequence whose elements it has."""
    stems = {part.value for part in term.walk() if part.kind == "element"}
    return term.names() | {name for name in undeclared if letters.sequence_stem(name) in stems}


def _undeclared_in(formulas: list[Written], scope: Scope) -> tuple[Declaration, ...]:
    def declarations(scope: Scope) -> list[Declaration]:
        names = dict.fromkeys(name for formula in formulas for name in formula.unknown_names(scope))
        return [Declaration(name, letters.default_sort(name)) for name in names]

    found = declarations(scope)
    # Once x_i is known, x_1 is its element and no name of its own.
    if sequences := [each for each in found if each.sort.kind == "sequence"]:
        found = sequences + declarations(with_placeholders(scope, sequences))
    return tuple(dict.fromkeys(found))


def _function_in(text: str, scope: Scope) -> _FunctionText | None:
    """The parts of a function's definition, if that is what the text is."""
    if not (match := _FUNCTION.fullmatch(text)):
        return None
    parameters = re.split("[,;]", match["parameters"])
    # V(theta_1) = 1 is a condition, whatever V is.
    if not all(re.split("[_^]", parameter.strip())[0] in match["body"] for parameter in parameters):
        return None
    with suppress(InputError):
        if (name := read_name(match["name"])) not in scope.functions:
            return _FunctionText(name, tuple(map(read_name, parameters)), match["body"].rstrip("$ "))
    return None


def _definition(function: _FunctionText, origin: Origin, scope: Scope) -> Definition:
    parameters = [Declaration(name, letters.default_sort(name)) for name in function.parameters]
    with origin.blamed(), pointing_into(function.body):
        body, *rest = with_placeholders(scope, parameters).read(function.body)
        if rest or body.kind == "chain":
            raise FormulaError("a function's definition is one expression, in functions defined before it", body.at)
    return Definition(function.name, _with_statistics_as_calls(body), function.parameters, origin)


def _refuse_unused_conditions(
    premises: list[Premise | Definition], others: list[Written], undeclared: tuple[Declaration, ...], scope: Scope
) -> None:
    """Refuse a condition on names that nothing else knows or uses, since they are most likely misspelt."""
    unknown = {each.name for each in undeclared}
    relations = [each for each in premises if isinstance(each, Premise)]
    for condition in (each for each in relations if each.term.value not in ("~", "=")):
        used = {name for other in others for name in other.unknown_names(scope)}
        used.update(*(names_used(other.term, unknown) for other in relations if other is not condition))
        names = condition.term.names() - CONSTANTS.keys()
        if names and names <= unknown - used:
            with condition.origin.blamed():
                raise FormulaError(f"unknown name {min(names)}; nothing else uses it", condition.term.at)
