"""Declaring random variables: by their laws, or by their standing in an expectation with none."""

import re
from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from budsym.algebra.space import POSITIVE, REAL, Condition, Range, Space
from budsym.algebra.whole import is_whole
from budsym.decide.context import Context
from budsym.decide.declarations import Declaration, with_symbol
from budsym.decide.operators.expectations import EXPECTATIONS, distribution_of
from budsym.decide.outcome import said
from budsym.decide.proof import find_gap
from budsym.decide.restrictions import admitting, admitting_only, restricted
from budsym.errors import InputError, Undecided
from budsym.formula.printing.layout import describe_range, show
from budsym.formula.tree import FormulaError, Node
from budsym.probability.conventions import standard
from budsym.probability.distribution import Distribution, within
from budsym.probability.laws import LAWS
from budsym.probability.population import Population, RandomVariable

CAPITAL = re.compile(r"[A-Z](_[0-9]+)?")
_ALWAYS_RANDOM = "UWXYZ"
_MODELS_OWN = re.compile(r"theta_[0-9]+")


def declare(context: Context, name: str, span: Range) -> Context:
    if name in context.scope.absent or (_MODELS_OWN.fullmatch(name) and name not in context.scope.values):
        raise InputError(context.scope.absent.get(name, f"{name} needs a model, or a range of its own"))
    return with_symbol(context, name, Declaration(name, span, ""))


def subject_of(premise: Node) -> tuple[str, list[str]]:
    """The variable that a law is given for, and those after its bar."""
    left = premise.args[0]
    subject, *given = (left.args[0], *left.args[1].args) if left.kind == "conditional" else (left,)
    if premise.value != "~" or any(part.kind != "name" for part in (subject, *given)):
        raise FormulaError("a law is given for one name, and only names follow its bar, as in Y | p", left.at)
    return subject.value, [part.value for part in given]


def with_law(context: Context, premise: Node) -> Context:
    """A parameter that has not been declared gets the range that the law needs; one that has is narrowed to it."""
    (subject, given), law = subject_of(premise), context.rewrite(premise.args[1])
    if subject in context.population.names or subject in context.abbreviations or subject in law.names():
        raise FormulaError(f"{subject} already has a law or a definition, or stands in its own law", premise.at)
    context = _with_parameters(context, law, given)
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
    priorless = frozenset(given) - context.population.names
    return _with_variables(
        replace(context, space=space),
        [RandomVariable(subject, *standard(law), is_sequence, parents, bool(is_sequence and indexed), priorless)],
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


def _with_parameters(context: Context, law: Node, given: list[str]) -> Context:
    ranges = {symbol.name: span for symbol, span in LAWS[law.value].ranges.items()} if law.value in LAWS else {}
    for parameter, tree in standard(law)[1].items():
        span = ranges.get(parameter, REAL)
        exact = tree.kind == "name" and not span.free_symbols
        guess = (
            span.interior()
            if exact
            else replace(POSITIVE if span.low == 0 and _is_product(tree) else REAL, whole=span.whole)
        )
        squared = {node.args[0].value for node in tree.walk() if node.kind == "pow" and node.args[1].value == "2"}
        for node in tree.walk():
            if node.kind == "name" and node.value in context.undeclared and node.value not in context.scope.values:
                is_signed = node.value in squared and node.value[0] in _ALWAYS_RANDOM  # the X of N(0, X^2) is no sd
                context = declare(context, node.value, REAL if is_signed else guess)
    for name in given:
        context = context if name in context.scope.values else declare(context, name, REAL)
    return context


def _is_product(tree: Node) -> bool:
    """As s^2/m is, whose letters people mean to be positive; the u of exp(u) is not."""
    if tree.kind == "pow":
        return tree.args[1].kind == "number" and _is_product(tree.args[0])
    return tree.kind in ("name", "number") or (tree.kind in ("mul", "div") and all(map(_is_product, tree.args)))


def narrowed_to(context: Context, space: Space, premise: Node) -> Context:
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


def _presupposing(context: Context, needs: list[Condition], law: Node) -> Context:
    space, random = context.space, {context.scope.values[name] for name in context.population.names}
    lawless = {context.scope.values[name] for name in context.population.lawless}
    for need in needs:
        reached = space.reach([need.expression])
        if (not reached or reached & (random - lawless)) and find_gap(need.expression, need.relation, space):
            raise FormulaError(f"this law needs {said(need)}, which is false or could not be proved", law.at)
        space = restricted(space, need.expression, need.relation)
    return narrowed_to(context, space, law)


def with_lawless(context: Context, trees: Iterable[Node]) -> Context:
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
    if not (random or population.variables):
        raise FormulaError("nothing here is random; give a law, or call a random variable X, Y or Z", operators[0].at)
    with_laws = {each.name.split("_")[0]: each.name for each in population.variables if each.law}
    for name in random:
        if namesake := with_laws.get(name.split("_")[0]):
            raise FormulaError(f"{namesake} has a law and {name} has none; give it one, or rename it", operators[0].at)
    context = _with_variables(context, map(RandomVariable, random))
    in_laws = {name for tree in laws for name in tree.names() if name[0] in _ALWAYS_RANDOM}
    constants = [name for name in own if name in (in_laws | inside if random else in_laws) - context.population.names]
    notes = [f"{', '.join(constants)} {'are constants' if constants[1:] else 'is a constant'}"] if constants else []
    return replace(context, premises=(*context.premises, *notes))


def _without(tree: Node, parts: list[Node]) -> Node:
    return Node("number", value="0") if tree in parts else tree.map(lambda child: _without(child, parts))
