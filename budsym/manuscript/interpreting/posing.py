"""Assembling a `Problem` from a link's sides, what is supposed beside them, and the ranges of their symbols."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from budsym.decide.lowering.rewriting import named_convention
from budsym.language import letters
from budsym.language.problem import Declaration, LawConvention, Premise, Problem
from budsym.language.structure import GENERAL_INDEX
from budsym.language.terms import Sort, Symbol, Term, relation
from budsym.manuscript.argument.facts import Facts, Place, StatedLaw, SupposedEquation
from budsym.manuscript.interpreting.domain import LinkDomain, domain_of
from budsym.manuscript.interpreting.interpretation import Interpretation
from budsym.manuscript.interpreting.naming import Naming
from budsym.manuscript.interpreting.termwise import Terms, is_weight


@dataclass(frozen=True)
class ModelNames:
    """The names that a trial's model gives, and the problem with no goal that has them."""

    names: frozenset[str] = frozenset()
    base: Problem = field(default_factory=Problem)


@dataclass(frozen=True)
class Background:
    """What the links of a manuscript are read against."""

    facts: Facts
    model: ModelNames = field(default_factory=ModelNames)
    convention: LawConvention | None = None  # the only one that its law may follow, unless the text names another


class Suppositions(NamedTuple):
    """What a problem supposes besides its domain."""

    laws: dict[Term, StatedLaw]  # by the variable in the link
    equation: SupposedEquation | None
    terms: list[Term]  # a relation for each of them


class Posed(NamedTuple):
    """A problem, and what was found in assembling it."""

    problem: Problem
    domain: LinkDomain
    weights: frozenset[str]  # the names that a comparison by terms has added


def pose(
    terms: Terms, sign: str, supposed: Suppositions, background: Background, place: Place, way: Interpretation
) -> Posed:
    """The problem whether the sides stand in this relation. It builds on the model only if it has a name of that."""
    naming = Naming([*terms.sides, *supposed.terms])
    goal = naming.converted(relation(terms.sides[0], terms.sides[1], sign))
    premises = [naming.converted(term) for term in supposed.terms]
    random = _declared_by_law(map(naming.converted, supposed.laws))
    domain = domain_of(terms, naming, background.facts, place, way, background.model.names)
    declarations = tuple(
        Declaration(name, Sort("sequence" if naming.free[name].is_sequence else "number", extent))
        for name, extent in domain.extents.items()
        if name not in random
    )
    base = Problem() if background.model.names.isdisjoint(naming.free) else background.model.base
    conventions = (named_convention(law.convention) for law in supposed.laws.values() if law.convention)
    problem = replace(
        base,
        goal=(goal,),
        declarations=base.declarations + declarations,
        undeclared=tuple(Declaration(name, sort) for name, sort in random.items()),
        premises=tuple(map(Premise, dict.fromkeys([*premises, *domain.conditions]))),
        convention=next(conventions, background.convention),
    )
    return Posed(problem, domain, frozenset(name for name, each in naming.free.items() if is_weight(each.term)))


def _declared_by_law(variables: Iterable[Term]) -> dict[str, Sort]:
    """The names that get their ranges from their laws, with their sorts. A single term of a sequence is no name."""
    names = {}
    for variable in variables:
        if isinstance(variable, Symbol):
            names[variable.value] = Sort()
        elif variable.args == (GENERAL_INDEX,):
            names[letters.general_term(variable.value)] = Sort("sequence")
    return names
