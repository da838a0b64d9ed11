"""A random variable declared by its law, with the ranges that the law gives to it and to its parameters."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import sympy as sp

from budsym.algebra.space import POSITIVE, REAL, Condition, Range, Space
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.declarations import with_symbol
from budsym.decide.lowering.operators.expectations import distribution_of
from budsym.decide.lowering.restrictions import admitting, admitting_only, restricted
from budsym.decide.proving.proof import find_gap
from budsym.language import letters
from budsym.language.elaborating.scope import CONSTANTS, Scope
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import describe_condition, describe_range, show
from budsym.language.terms import Term, squared_name
from budsym.probability.conventions import standard
from budsym.probability.distribution import Distribution, within
from budsym.probability.laws import LAWS
from budsym.probability.population import Population, RandomVariable
from budsym.support.errors import InputError, Undecided
from budsym.support.names import split_name


def declare(context: Context, name: str, span: Range) -> Context:
    """The context with a name that no declaration gave, and that gets its range from its use."""
    scope = context.scope
    if name in scope.absent:
        raise InputError(scope.absent[name])
    if name in letters.MODEL_MEANS and split_name(name).subscripts and name not in scope.values:
        raise InputError(f"{name} needs a model, or a range of its own")
    sort = context.undeclared.get(name) or scope.sorts.get(name) or letters.default_sort(name)
    return with_symbol(context, name, span, sort)


def subject_of(premise: Term) -> tuple[str, list[str]]:
    """The variable that a law is given for, and those after its bar."""
    left = premise.args[0]
    subject, *given = (left.args[0], *left.args[1].args) if left.kind == "conditional" else (left,)
    given = [part.args[0] if squared_name(part) else part for part in given]
    if premise.value != "~" or any(part.kind != "name" for part in (subject, *given)):
        raise FormulaError("a law is given for one name, and only names follow its bar, as in Y | p", left.at)
    return subject.value, [part.value for part in given]


def with_law(context: Context, premise: Term, usual: Mapping[str, Range]) -> Context:
    """The context with the random variable of a premise such as Y | p ~ Binomial(m, p).

    A parameter that has not been declared gets its `usual` range. Each is then narrowed to what the law needs.
    """
    (subject, given), law = subject_of(premise), context.rewrite(premise.args[1])
    if subject in context.population.names or subject in context.abbreviations or subject in law.names():
        raise FormulaError(f"{subject} already has a law or a definition, or stands in its own law", premise.at)
    context = _with_parameters(context, law, given, usual)
    lawless = [name for name in given if name not in context.population.names and name in letters.CAPITALS]
    context = with_variables(context, map(RandomVariable, lawless))
    distribution, parents, needs = _distribution(law, context)
    context = _presupposing(_with_whole_parameters(context, distribution), needs, law)
    context = _with_support(context, subject, law, distribution)
    is_sequence = _is_general_term(subject, context.scope)
    variable = RandomVariable(
        subject,
        *standard(law),
        is_sequence=is_sequence,
        parents=parents,
        varies_with_index=is_sequence and _varies_with_index(subject, law, context),
        given_without_law=frozenset(given) - context.population.names,
    )
    return with_variables(context, [variable])


def _distribution(law: Term, context: Context) -> tuple[Distribution, frozenset[str], list[Condition]]:
    """The law's distribution, the random variables among its parameters, and what it needs of the parameters."""
    builder = context.builder()
    try:
        distribution, parents = distribution_of(builder, law), frozenset(builder.random_in(law))
    except Undecided as reason:
        raise FormulaError(f"the law's parameters have no one formula: {reason}", law.at) from None
    if any(part.kind == "element" and builder.random_in(part) for part in builder.parts_behind(law)):
        raise FormulaError("a law cannot depend on single terms of a random sequence, or on their sum", law.at)
    needs = [*builder.conditions, *distribution.conditions]
    if outcome := context.rewrite.outcome_laws.get(law):
        location = builder.scalar(outcome.location)
        needs += [*within(location, outcome.locations), *_positive_variance(distribution, location)]
    return distribution, parents, needs


def _with_support(context: Context, name: str, law: Term, distribution: Distribution) -> Context:
    """The context with the variable declared, on just the values that its law can give it."""
    outcome = context.rewrite.outcome_laws.get(law)
    context = declare(context, name, _support(outcome.support if outcome else distribution.support, context))
    symbol, space = context.scope.values[name], context.space
    if outcome and (admits := outcome.admits):
        space = admitting(space, [*outcome.companions, symbol], lambda point: admits(point, point[symbol]))
        # The parameters can do without the variable, so they keep their own companions.
        space = replace(space, companions={**context.space.companions, symbol: space.companions[symbol]})
    if distribution.key in ("bernoulli", "binomial"):
        space = _with_positive_mass(space, symbol, distribution)
    if not (space.ranges[symbol].whole or space.ranges[symbol].values):
        space = replace(space, diffuse=space.diffuse | {symbol})
    if distribution.key == "conjugate":
        space = replace(space, positive=(*space.positive, _positive_variance(distribution, symbol)[0].expression))
    return replace(context, space=space)


def _varies_with_index(general_term: str, law: Term, context: Context) -> bool:
    """Whether a sequence's law differs from term to term, as that of y_i ~ N(x_i, 1) does. Its support may not."""
    scope, symbol = context.scope, context.scope.values[general_term]
    index = general_term.removeprefix(f"{letters.sequence_stem(general_term)}_")
    running = {name for name in context.names_behind(law) if name == index or _is_general_term(name, scope)}
    if running & {each.name for each in context.space.reach([symbol]) - {symbol}}:
        raise FormulaError("the terms of a sequence must share one support", law.at)
    return bool(running)


def _is_general_term(name: str, scope: Scope) -> bool:
    return name in scope.declarations_of(letters.sequence_stem(name))


def _with_positive_mass(space: Space, successes: sp.Symbol, distribution: Distribution) -> Space:
    """The space without the points that have a success where p = 0, or a failure where p = 1."""
    p, failures = distribution.arguments["p"], distribution.support.high - successes
    for chance, count in ((p, successes), (1 - p, failures)):
        if find_gap(chance, ">", space):
            space = admitting_only(space, sp.Max(chance, 1 - count), ">")
    return space


def _support(span: Range, context: Context) -> Range:
    """The range with its ends in free symbols."""
    low, high = (context.space.unfold(end, lambda symbol: True) for end in (span.low, span.high))
    return replace(span, low=low, high=high)


def with_variables(context: Context, variables: Iterable[RandomVariable]) -> Context:
    """The context in which these declared symbols are random."""
    if not (added := list(variables)):
        return context
    lawless = {each.name for each in added if each.law is None}
    known = [*context.population.variables, *added]
    for index, each in enumerate(known):  # an earlier law may name one that turns out to be random
        named = set().union(*map(context.names_behind, each.arguments.values()))
        known[index] = replace(each, parents=each.parents | (named & lawless))
    if fixed := [name for name in lawless if context.scope.values[name] in context.space.definitions]:
        raise InputError(f"an equation among the premises fixes {fixed[0]}; define it instead, without declaring it")
    population = Population(tuple(sorted(known, key=lambda each: each.law is not None)))
    sorts = dict(context.scope.sorts)
    for each in (variable for variable in known if variable.name in sorts):
        in_law = set().union(*map(context.names_behind, each.arguments.values()))
        sorts[each.name] = replace(sorts[each.name], is_random=True, depends_on=frozenset(in_law - CONSTANTS.keys()))
    return replace(context, population=population, scope=replace(context.scope, sorts=sorts))


def usual_ranges(laws: Iterable[Term]) -> dict[str, Range]:
    """The range that each name in the laws gets if it is not declared, whatever their order."""
    hints: dict[str, list[tuple[int, Range]]] = {}
    for law in laws:
        ranges = {symbol.name: span for symbol, span in LAWS[law.value].ranges.items()} if law.value in LAWS else {}
        for parameter, term in standard(law)[1].items():
            for name in term.names():
                hints.setdefault(name, []).append(_hint(name, term, ranges.get(parameter, REAL)))
    return {name: min(found, key=lambda hint: (hint[0], str(hint[1])))[1] for name, found in hints.items()}


def _hint(name: str, parameter: Term, span: Range) -> tuple[int, Range]:
    """What one parameter suggests for a name in it. The lowest rank prevails."""
    if parameter.kind == "name" and span != REAL and not span.free_symbols:
        return 0, span.interior()
    squared = any(term.kind == "pow" and term.args[0].value == name for term in parameter.walk())
    if span == REAL or (squared and name in letters.LOOKS_RANDOM):  # a location has a sign, as has the X of N(0, X^2)
        return 1, REAL
    if span.low == 0 and _is_product(parameter):
        return 2, replace(POSITIVE, whole=span.whole)
    return 3, replace(REAL, whole=span.whole)


def _with_parameters(context: Context, law: Term, given: list[str], usual: Mapping[str, Range]) -> Context:
    """The context with each undeclared name of the law, or after its bar, in its usual range."""
    names = [term.value for term in law.walk() if term.kind == "name" and term.value in context.undeclared]
    for name in (*names, *given):
        context = context if name in context.scope.values else declare(context, name, usual.get(name, REAL))
    return context


def _is_product(term: Term) -> bool:
    """Whether it is a product of powers, as s^2/m is, whose letters people mean to be positive; exp(u) is not."""
    if term.kind == "pow":
        return term.args[1].kind == "number" and _is_product(term.args[0])
    return term.kind in ("name", "number") or (term.kind in ("mul", "div") and all(map(_is_product, term.args)))


def narrowed_to(context: Context, space: Space, premise: Term) -> Context:
    """The context on the space that a premise has narrowed.

    Only a range with fixed ends passes from a sequence's general term to all its terms, so any other is refused.
    """
    before, scope = context.space, context.scope
    terms = {scope.values[name] for stem in scope.sequences for name in scope.declarations_of(stem)}
    for term in terms & context.symbols_behind(premise):
        span = space.ranges.get(term)
        if span is None or space.admits is not before.admits or span.free_symbols - before.ranges[term].free_symbols:
            raise FormulaError(
                f"a condition on the terms of a sequence must be a fixed bound, as in {term.name} > 0", premise.at
            )
    return replace(context, space=space)


def _with_whole_parameters(context: Context, distribution: Distribution) -> Context:
    """The context in which each parameter that must be whole, such as a binomial's size, is so."""
    space = context.space
    for name, value, span in distribution.parameters():
        if span.whole and not is_whole(value, space):
            if value not in space.ranges or value in space.definitions or value.name in context.population.names:
                raise InputError(f"the {name} must be in {describe_range(span)}, and {show(value)} may not be whole")
            space = space.narrowed(value, replace(space.ranges[value], whole=True))
    return replace(context, space=space)


def _positive_variance(distribution: Distribution, mean: sp.Expr) -> list[Condition]:
    """The condition V(mean) > 0, for a law that has a variance function's coefficients among its arguments."""
    arguments = ((split_name(name), value) for name, value in distribution.arguments.items())
    terms = [value * mean ** int(name.last) for name, value in arguments if name.stem == "v" and name.subscripts]
    return [Condition(sp.Add(*terms), ">")] if terms else []


def _presupposing(context: Context, needs: list[Condition], law: Term) -> Context:
    """The context narrowed to where the law exists. What it needs of numbers or of random parents must be proved."""
    space, random = context.space, {context.scope.values[name] for name in context.population.names}
    lawless = {context.scope.values[name] for name in context.population.lawless}
    for need in needs:
        reached = space.reach([need.expression])
        if (not reached or reached & (random - lawless)) and find_gap(need.expression, need.relation, space):
            raise FormulaError(
                f"this law needs {describe_condition(need)}, which is false or could not be proved", law.at
            )
        space = restricted(space, need.expression, need.relation)
    return narrowed_to(context, space, law)
