"""Declaring random variables: by their laws, or by their standing in an expectation with none."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import sympy as sp

from budsym.algebra.space import POSITIVE, REAL, Condition, Range, Space
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.declarations import Declaration, with_symbol
from budsym.decide.lowering.operators.expectations import EXPECTATIONS, distribution_of
from budsym.decide.lowering.restrictions import admitting, admitting_only, restricted
from budsym.decide.proving.proof import find_gap
from budsym.language.errors import FormulaError
from budsym.language.printing.layout import describe_condition, describe_range, show
from budsym.language.terms import Number, Term, squared_name
from budsym.probability.conventions import standard
from budsym.probability.distribution import Distribution, within
from budsym.probability.laws import LAWS
from budsym.probability.population import Population, RandomVariable
from budsym.support.errors import InputError, Undecided

CAPITAL = re.compile(r"[A-Z](_[0-9]+)?")
_ALWAYS_RANDOM = "UWXYZ"
_CONSTANT = re.compile(r"([a-dkmn]|mu|sigma|alpha|beta)(_\w+)?")  # as in Var(c) = 0 and E(mu) = mu
_ESTIMATE = re.compile(r"(\w+(bar|hat|tilde)|(var)?epsilon)(_[0-9]+)?")
_MODELS_OWN = re.compile(r"theta_[0-9]+")


def declare(context: Context, name: str, span: Range) -> Context:
    if name in context.scope.absent or (_MODELS_OWN.fullmatch(name) and name not in context.scope.values):
        raise InputError(context.scope.absent.get(name, f"{name} needs a model, or a range of its own"))
    return with_symbol(context, name, Declaration(name, span, ""))


def subject_of(premise: Term) -> tuple[str, list[str]]:
    """The variable that a law is given for, and those after its bar."""
    left = premise.args[0]
    subject, *given = (left.args[0], *left.args[1].args) if left.kind == "conditional" else (left,)
    given = [part.args[0] if squared_name(part) else part for part in given]
    if premise.value != "~" or any(part.kind != "name" for part in (subject, *given)):
        raise FormulaError("a law is given for one name, and only names follow its bar, as in Y | p", left.at)
    return subject.value, [part.value for part in given]


def with_law(context: Context, premise: Term, usual: Mapping[str, Range]) -> Context:
    """A parameter that has not been declared gets its `usual` range. Each is then narrowed to what the law needs."""
    (subject, given), law = subject_of(premise), context.rewrite(premise.args[1])
    if subject in context.population.names or subject in context.abbreviations or subject in law.names():
        raise FormulaError(f"{subject} already has a law or a definition, or stands in its own law", premise.at)
    context = _with_parameters(context, law, given, usual)
    lawless = [name for name in given if name not in context.population.names and CAPITAL.fullmatch(name)]
    context = _with_variables(context, map(RandomVariable, lawless))
    builder = context.builder()
    try:
        distribution, parents = distribution_of(builder, law), frozenset(builder.random_in(law))
    except Undecided as reason:
        raise FormulaError(f"the law's parameters have no one formula: {reason}", law.at) from None
    if any(part.kind == "element" and builder.random_in(part) for part in builder.parts_behind(law)):
        raise FormulaError("a law cannot depend on single terms of a random sequence, or on their sum", law.at)
    outcome = context.rewrite.outcome_laws.get(law)
    needs = [*builder.conditions, *distribution.conditions]
    if outcome:
        location = builder.scalar(outcome.location)
        needs += [*within(location, outcome.locations), *_positive_variance(distribution, location)]
    context = _presupposing(_with_whole_parameters(context, distribution), needs, law)
    context = declare(context, subject, _support(outcome.support if outcome else distribution.support, context))
    symbol, space = context.scope.values[subject], context.space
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
    stem, _, index = subject.rpartition("_")
    is_sequence = stem in context.scope.sequences
    indexed = {
        name
        for name in context.names_behind(law)
        if name == index or name.rpartition("_")[0] in context.scope.sequences
    }
    if is_sequence and indexed & {each.name for each in space.reach([symbol]) - {symbol}}:
        raise FormulaError("the terms of a sequence must share one support", law.at)
    given_without_law = frozenset(given) - context.population.names
    return _with_variables(
        replace(context, space=space),
        [
            RandomVariable(
                subject, *standard(law), is_sequence, parents, bool(is_sequence and indexed), given_without_law
            )
        ],
    )


def _with_positive_mass(space: Space, successes: sp.Symbol, distribution: Distribution) -> Space:
    """No counterexample may have a success where p = 0, or a failure where p = 1."""
    p, failures = distribution.arguments["p"], distribution.support.high - successes
    for chance, count in ((p, successes), (1 - p, failures)):
        if find_gap(chance, ">", space):
            space = admitting_only(space, sp.Max(chance, 1 - count), ">")
    return space


def _support(span: Range, context: Context) -> Range:
    low, high = (context.space.unfold(end, lambda symbol: True) for end in (span.low, span.high))
    return replace(span, low=low, high=high)


def _with_variables(context: Context, variables: Iterable[RandomVariable]) -> Context:
    added = list(variables)
    lawless = {each.name for each in added if each.law is None}
    known = [*context.population.variables, *added]
    for index, each in enumerate(known):  # an earlier law may name one that turns out to be random
        named = set().union(*map(context.names_behind, each.arguments.values()))
        known[index] = replace(each, parents=each.parents | (named & lawless))
    if fixed := [name for name in lawless if context.scope.values[name] in context.space.definitions]:
        raise InputError(f"an equation among the premises fixes {fixed[0]}; define it instead, without declaring it")
    return replace(context, population=Population(tuple(sorted(known, key=lambda each: each.law is not None))))


def usual_ranges(laws: Iterable[Term]) -> dict[str, Range]:
    """The range that each name in the laws gets if it is not declared, whatever their order."""
    hints: dict[str, list[tuple[int, Range]]] = {}
    for law in laws:
        ranges = {symbol.name: span for symbol, span in LAWS[law.value].ranges.items()} if law.value in LAWS else {}
        for parameter, tree in standard(law)[1].items():
            for name in tree.names():
                hints.setdefault(name, []).append(_hint(name, tree, ranges.get(parameter, REAL)))
    return {name: min(found, key=lambda hint: (hint[0], str(hint[1])))[1] for name, found in hints.items()}


def _hint(name: str, parameter: Term, span: Range) -> tuple[int, Range]:
    """What one parameter suggests for a name in it. The lowest rank prevails."""
    if parameter.kind == "name" and span != REAL and not span.free_symbols:
        return 0, span.interior()
    squared = any(node.kind == "pow" and node.args[0].value == name for node in parameter.walk())
    if span == REAL or (squared and name[0] in _ALWAYS_RANDOM):  # a location has a sign, as has the X of N(0, X^2)
        return 1, REAL
    if span.low == 0 and _is_product(parameter):
        return 2, replace(POSITIVE, whole=span.whole)
    return 3, replace(REAL, whole=span.whole)


def _with_parameters(context: Context, law: Term, given: list[str], usual: Mapping[str, Range]) -> Context:
    names = [node.value for node in law.walk() if node.kind == "name" and node.value in context.undeclared]
    for name in (*names, *given):
        context = context if name in context.scope.values else declare(context, name, usual.get(name, REAL))
    return context


def _is_product(tree: Term) -> bool:
    """As s^2/m is, whose letters people mean to be positive; the u of exp(u) is not."""
    if tree.kind == "pow":
        return tree.args[1].kind == "number" and _is_product(tree.args[0])
    return tree.kind in ("name", "number") or (tree.kind in ("mul", "div") and all(map(_is_product, tree.args)))


def narrowed_to(context: Context, space: Space, premise: Term) -> Context:
    """Only a range with fixed ends passes from a sequence's general term to all its terms."""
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
    space = context.space
    for name, value, span in distribution.parameters():
        if span.whole and not is_whole(value, space):
            if value not in space.ranges or value in space.definitions or value.name in context.population.names:
                raise InputError(f"the {name} must be in {describe_range(span)}, and {show(value)} may not be whole")
            space = space.narrowed(value, replace(space.ranges[value], whole=True))
    return replace(context, space=space)


def _positive_variance(distribution: Distribution, mean: sp.Expr) -> list[Condition]:
    terms = [value * mean ** int(name[2]) for name, value in distribution.arguments.items() if name.startswith("v_")]
    return [Condition(sp.Add(*terms), ">")] if terms else []


def _presupposing(context: Context, needs: list[Condition], law: Term) -> Context:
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


def with_lawless(context: Context, trees: Iterable[Term]) -> Context:
    """In an expectation U, W, X, Y and Z are random, and so is any other capital that stands nowhere else.

    Only if that leaves no random variable are x, y and z taken for some.
    """
    trees = list(trees)
    used = set().union(*map(context.names_behind, trees))
    trees += [abbreviation.tree for name, abbreviation in context.abbreviations.items() if name in used]
    operators = [node for tree in trees for node in tree.walk() if node.kind == "call" and node.value in EXPECTATIONS]
    if not operators:
        return context
    values, population = context.scope.values, context.population
    own = [name for name in values if isinstance(values[name], sp.Dummy) and name not in context.abbreviations]
    inside = set().union(*map(context.names_behind, operators)) - population.names
    barred = {name for node in operators if node.args[-1].kind == "given" for name in node.args[-1].names()}
    laws = [tree for variable in population.variables for tree in variable.arguments.values()]
    outside = set().union(*(context.names_behind(_without(tree, operators)) for tree in (*trees, *laws))) - barred
    random = [name for name in own if name in inside and CAPITAL.fullmatch(name)]
    random = [name for name in random if name[0] in _ALWAYS_RANDOM or name not in outside]
    if not (random or population.variables):
        random = [name for name in own if name in inside and re.fullmatch("[xyz](_[0-9]+)?", name)]
    parameters = set().union(*map(context.names_behind, laws))
    singled = _singled_out(operators, outside, context) - parameters
    doubtful = [name for name in own if name in inside & singled and name not in random]
    random += doubtful
    if not (random or population.variables):
        raise FormulaError("nothing here is random; give a law, or call a random variable X, Y or Z", operators[0].at)
    with_laws = {each.name.split("_")[0]: each.name for each in population.variables if each.law}
    for name in random:
        if namesake := with_laws.get(name.split("_")[0]):
            raise FormulaError(f"{namesake} has a law and {name} has none; give it one, or rename it", operators[0].at)
    context = _with_variables(context, (RandomVariable(name, may_be_constant=name in doubtful) for name in random))
    given_without_law = set().union(*(each.given_without_law for each in population.variables))
    _require_one_reading(operators, given_without_law - context.population.names)
    in_laws = {name for name in parameters if name[0] in _ALWAYS_RANDOM} | given_without_law
    constants = [name for name in own if name in (in_laws | inside if random else in_laws) - context.population.names]
    notes = [f"{', '.join(constants)} {'are constants' if constants[1:] else 'is a constant'}"] if constants else []
    return replace(context, premises=(*context.premises, *notes))


def _singled_out(operators: list[Term], outside: set[str], context: Context) -> set[str]:
    """The names that stand where no one would put a constant, or that are spelt as an estimate or an error is."""
    places = [
        item for node in operators for part in node.args for item in (part.args if part.kind == "given" else [part])
    ]
    lawful = {each.stem for each in context.population.variables if each.is_sequence}
    for node in places:
        stem = node.value if node.kind == "element" else node.value.rpartition("_")[0] if node.kind == "name" else ""
        if stem in context.scope.sequences - lawful:
            raise FormulaError(f"the terms of {stem} have no law; give them one, as in {stem}_i ~ N(mu, s^2)", node.at)
    alone = {node.value for node in places if node.kind == "name" and not _CONSTANT.fullmatch(node.value)}
    moments = (node for node in operators if node.value != "P")  # the epsilon of an event is a bound
    return alone | {name for node in moments for name in node.names() - outside if _ESTIMATE.fullmatch(name)}


def _require_one_reading(operators: list[Term], given_without_law: set[str]) -> None:
    """To condition on a parameter in one place and not in another is to treat it as random."""
    bars = [node.args[-1].names() if node.args[-1].kind == "given" else set() for node in operators]
    if mixed := given_without_law & set.union(*bars) - set.intersection(*bars):
        raise FormulaError(
            f"{min(mixed)} is given in one expectation and not in another, so it needs a law", operators[0].at
        )


def _without(tree: Term, parts: list[Term]) -> Term:
    return Number("0") if tree in parts else tree.map(lambda child: _without(child, parts))
