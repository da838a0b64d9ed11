"""Which symbols in an expectation are random, where no law says so. It is a guess from their letters and places."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from budsym.decide.lowering.context import Context
from budsym.decide.lowering.random_variables import with_variables
from budsym.language import letters
from budsym.language.errors import FormulaError
from budsym.language.structure import is_expectation
from budsym.language.terms import Number, Symbol, Term
from budsym.probability.population import RandomVariable
from budsym.support.names import split_name, stem_of


def with_lawless(context: Context, goal: Iterable[Term]) -> Context:
    """The context with the goal's random variables that have no law, and with a note of what is taken as constant."""
    terms = _with_abbreviations(list(goal), context)
    moments = [part for term in terms for part in term.walk() if is_expectation(part)]
    if not moments:
        return context
    population = context.population
    laws = [term for variable in population.variables for term in variable.arguments.values()]
    inside = _names_behind(moments, context) - population.names
    outside = _names_behind((_without(term, moments) for term in (*terms, *laws)), context)
    outside -= set().union(*map(_names_given, moments))
    parameters = _names_behind(laws, context)

    candidates = [name for name in _users_symbols(context) if name in inside]
    random = _random_by_letter(candidates, outside, has_laws=bool(population.variables))
    suggested = _random_by_place(moments, outside, context) - parameters
    doubtful = [name for name in candidates if name in suggested and name not in random]
    _require_usable([*random, *doubtful], context, moments[0].at)

    variables = [*map(RandomVariable, random), *(RandomVariable(name, may_be_constant=True) for name in doubtful)]
    context = with_variables(context, variables)
    given = set().union(*(each.given_without_law for each in population.variables))
    _require_given_alike(moments, given - context.population.names)
    looks_random = {name for name in parameters if name in letters.LOOKS_RANDOM} | given
    return _noting_constants(context, looks_random | inside if variables else looks_random)


def _with_abbreviations(terms: list[Term], context: Context) -> list[Term]:
    """The terms, and the bodies of the abbreviations that they use."""
    used = _names_behind(terms, context)
    return terms + [abbreviation.term for name, abbreviation in context.abbreviations.items() if name in used]


def _names_behind(terms: Iterable[Term], context: Context) -> set[str]:
    return set().union(*map(context.names_behind, terms))


def _names_given(moment: Term) -> set[str]:
    """The names after the moment's conditioning bar."""
    return moment.args[-1].names() if moment.args[-1].kind == "given" else set()


def _without(term: Term, parts: list[Term]) -> Term:
    return Number(0) if term in parts else term.map(lambda child: _without(child, parts))


def _users_symbols(context: Context) -> list[str]:
    values = context.scope.values
    return [name for name in values if isinstance(values[name], sp.Dummy) and name not in context.abbreviations]


def _random_by_letter(candidates: list[str], outside: set[str], has_laws: bool) -> list[str]:
    """U, W, X, Y and Z, and any other capital that stands only inside moments. Failing those and any law, x, y, z."""
    capitals = [
        name for name in candidates if name in letters.RANDOM or (name in letters.CAPITALS and name not in outside)
    ]
    return capitals if capitals or has_laws else [name for name in candidates if name in letters.RANDOM_AS_LAST_RESORT]


def _random_by_place(moments: list[Term], outside: set[str], context: Context) -> set[str]:
    """The names that stand where no one would put a constant, or that are spelt as an estimate or an error is."""
    arguments = [
        item for moment in moments for part in moment.args for item in (part.args if part.kind == "given" else [part])
    ]
    _refuse_lawless_sequences(arguments, context)
    alone = {each.value for each in arguments if isinstance(each, Symbol)}
    # The epsilon of an event is a bound, and no error.
    in_means = {name for moment in moments if moment.value != "P" for name in moment.names() - outside}
    return {name for name in alone if name not in letters.CONSTANT_EVEN_ALONE} | {
        name for name in in_means if name in letters.ESTIMATES or name in letters.ERRORS
    }


def _refuse_lawless_sequences(arguments: list[Term], context: Context) -> None:
    lawless = context.scope.sequences - {each.stem for each in context.population.variables if each.is_sequence}
    for term in (each for each in arguments if each.kind in ("element", "name")):
        stem = term.value if term.kind == "element" else split_name(term.value).before_last
        if stem in lawless:
            raise FormulaError(f"the terms of {stem} have no law; give them one, as in {stem}_i ~ N(mu, s^2)", term.at)


def _require_usable(random: list[str], context: Context, at: int) -> None:
    """Refuse a moment in which nothing is random, and an X_2 with no law beside an X_1 that has one."""
    variables = context.population.variables
    if not (random or variables):
        raise FormulaError("nothing here is random; give a law, or call a random variable X, Y or Z", at)
    with_laws = {stem_of(each.name): each.name for each in variables if each.law}
    for name in random:
        if sibling := with_laws.get(stem_of(name)):
            raise FormulaError(f"{sibling} has a law and {name} has none; give it one, or rename it", at)


def _require_given_alike(moments: list[Term], parameters: set[str]) -> None:
    """Refuse a parameter that is given in one moment and not in another, since that treats it as random."""
    given = list(map(_names_given, moments))
    if mixed := parameters & set.union(*given) - set.intersection(*given):
        raise FormulaError(
            f"{min(mixed)} is given in one expectation and not in another, so it needs a law", moments[0].at
        )


def _noting_constants(context: Context, names: set[str]) -> Context:
    """The context with a note, for the reader, of those of the names that are not random."""
    constants = [name for name in _users_symbols(context) if name in names - context.population.names]
    if not constants:
        return context
    note = f"{', '.join(constants)} {'are constants' if constants[1:] else 'is a constant'}"
    return replace(context, premises=(*context.premises, note))
