"""Premises added to a context: laws, definitions of names and of functions, and conditions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

import sympy as sp

from budsym.algebra.space import POSITIVE, REAL, Range
from budsym.decide.lowering.comparisons import comparisons_of
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.declarations import Declaration, define, without
from budsym.decide.lowering.law_statements import TILT
from budsym.decide.lowering.namesakes import refuse_variances
from budsym.decide.lowering.operators.table import OPERATORS
from budsym.decide.lowering.random_variables import (
    CAPITAL,
    declare,
    narrowed_to,
    subject_of,
    usual_ranges,
    with_law,
    with_lawless,
)
from budsym.decide.lowering.restrictions import restricted
from budsym.decide.lowering.rewriting import Rewriter
from budsym.decide.lowering.subjects import is_moment, with_subjects
from budsym.language.elaborating.scope import CONSTANTS, read_name
from budsym.language.errors import FormulaError, placed
from budsym.language.printing.text import to_text
from budsym.language.terms import Symbol, Term
from budsym.probability.conventions import Convention
from budsym.support.errors import InputError, Undecided

MAX_PREMISES = 200
_MAX_READINGS = 24
_MAX_PRIMES = 4
_FUNCTION = re.compile(r"\s*\$?\s*([^\s=<>()|~]+)\s*(?:\\left)?\(([^()]*?)(?:\\right)?\)\s*:?=(.+)", re.DOTALL)


def first_reading(context: Context, given: Sequence[Declaration], text: str, place: str) -> Context:
    """The context in which each law follows its commonest convention."""
    if len(given) > MAX_PREMISES:
        raise InputError(f"{given[0].place}: more premises than the limit of {MAX_PREMISES}")
    return _with_premises(context, given, Declaration("", text, place), {})


def other_readings(
    context: Context, given: Sequence[Declaration], text: str, place: str, first: Context
) -> Iterator[Context]:
    """One context for each other convention that the laws may follow."""
    statement, options = Declaration("", text, place), first.rewrite.choices
    if len(list(islice(product(*options.values()), _MAX_READINGS + 1))) > _MAX_READINGS:
        raise InputError(
            "its laws can be read in too many ways; name their parameters, as in Gamma(shape = a, rate = b)"
        )
    for choice in islice(product(*options.values()), 1, None):
        with suppress(InputError):  # the parameters do not fit this convention
            yield _with_premises(context, given, statement, dict(zip(options, choice, strict=True)))


def _with_premises(
    context: Context, given: Sequence[Declaration], statement: Declaration, chosen: Mapping[str, Convention]
) -> Context:
    context = replace(context, rewrite=Rewriter(context.theory, chosen))
    if any(re.match(r"[\s$]*N\s*(~|∼|\||\\sim|\\mid)", premise.value) for premise in given):  # a random count
        kept = {key: value for key, value in context.scope.functions.items() if key != "N"}
        context = replace(context, scope=replace(context.scope, functions=kept))
    functions = {premise: found for premise in given if (found := _function_in(premise.value, context))}
    for function, variables, _ in functions.values():
        context = _with_function_name(context, function, len(variables))
    texts = [premise.value for premise in given if premise not in functions]
    unknown = dict.fromkeys(word for text in (*texts, statement.value) for word in context.scope.unknown_names(text))
    # Once x_i is known, x_1 is its element and no name of its own.
    general = {word: sp.Dummy(word) for word in unknown if re.fullmatch(r"\w+_[ijk]", word)}
    if general:
        scope = context.scope.with_values(general)
        unknown = dict.fromkeys(
            [*general, *(word for text in (*texts, statement.value) for word in scope.unknown_names(text))]
        )
    context = replace(context, undeclared=frozenset(unknown))
    provisional = context.scope.with_values({word: sp.Dummy(word) for word in unknown})
    for premise, definition in functions.items():
        with placed(premise.place, premise.value):
            _define_function(replace(context, scope=provisional), *definition)
        context = replace(context, premises=(*context.premises, premise.value.strip()))
    pending: list[tuple[Declaration, Term]] = []
    for premise in given:
        with placed(premise.place, premise.value):
            pending += (
                [] if premise in functions else [(premise, tree) for tree in provisional.read_premise(premise.value)]
            )
    _refuse_strays(context, pending, statement.value, [body for *_, body in functions.values()])
    context = _in_order(*with_subjects(context, pending))
    with placed(statement.place, statement.value):
        missing = context.scope.unknown_names(statement.value) if given or general else list(unknown)
        context = _with_random_capitals(context, statement.value, missing)
    for premise, tree in pending:
        with placed(premise.place, premise.value):
            refuse_variances(context, [context.rewrite(tree)])
    return context


def _refuse_strays(
    context: Context, pending: list[tuple[Declaration, Term]], statement: str, bodies: list[str]
) -> None:
    """A condition on nothing that is known or used elsewhere is most likely misspelt."""
    conditions = [(premise, tree) for premise, tree in pending if tree.value not in ("~", "=")]
    used = [set(context.scope.unknown_names(text)) for text in (statement, *bodies) if conditions]
    for premise, tree in conditions:
        elsewhere = set().union(*used, *(_names_in(other, context) for _, other in pending if other is not tree))
        names = tree.names() - CONSTANTS.keys()
        if names and names <= context.undeclared - elsewhere:
            with placed(premise.place, premise.value):
                raise FormulaError(f"unknown name {min(names)}; nothing else uses it", tree.at)


def _subject(premise: Term, context: Context) -> str | None:
    """The name that a law or a definition introduces."""
    if premise.kind != "chain":
        raise FormulaError("a premise is a law, a definition or a condition, as in a > 1", premise.at)
    if "~" in premise.value.split():
        return subject_of(premise)[0]
    left = premise.args[0]
    value = context.scope.values.get(left.value)
    is_free = value in context.space.ranges and value not in context.space.definitions
    is_new = value is None or (context.theory.is_common_letter(left.value) and not is_free)
    defines = premise.value == "=" and left.kind == "name" and left.value not in premise.args[1].names()
    return left.value if defines and is_new and left.value not in context.abbreviations else None


def _in_order(context: Context, pending: list[tuple[Declaration, Term]]) -> Context:
    """Laws first, since they declare names, but each after whatever introduces a name that it uses."""
    subjects = {}
    for premise, tree in pending:
        with placed(premise.place, premise.value):
            subjects[premise, tree] = _subject(tree, context)
    pending = sorted(subjects, key=lambda pair: (pair[1].value != "~", subjects[pair] is not None))
    laws = []
    for premise, tree in pending:
        with placed(premise.place, premise.value):
            laws += [context.rewrite(tree.args[1])] if tree.value == "~" else []
    usual = usual_ranges(laws)
    while pending:
        later = {subjects[pair] for pair in pending}
        uses = {pair: _names_in(context.rewrite(pair[1]), context) - {subjects[pair]} for pair in pending}
        premise, tree = ready = next((pair for pair in pending if not uses[pair] & later), pending[0])
        with placed(premise.place, premise.value):
            if circle := uses[ready] & later:
                raise FormulaError(f"the premises depend on each other, through {min(circle)}", tree.at)
            context = _with_premise(context, tree, subjects[ready], usual)
        pending.remove(ready)
    return context


def _names_in(tree: Term, context: Context) -> set[str]:
    stems = {node.value for node in tree.walk() if node.kind == "element"}
    return tree.names() | {word for word in context.undeclared if word.rpartition("_")[0] in stems}


def _with_premise(context: Context, tree: Term, subject: str | None, usual: Mapping[str, Range]) -> Context:
    context = replace(context, premises=(*context.premises, to_text(tree)))
    if tree.value == "~":
        return with_law(context, tree, usual)
    missing = [node for node in tree.walk() if node.kind == "name" and node.value in context.undeclared - {subject}]
    for node in missing:
        if node.value not in context.scope.values:
            if subject and not CAPITAL.fullmatch(node.value):
                raise FormulaError(f"unknown name {node.value}; it has not been declared", node.at)
            context = declare(context, node.value, REAL)
    if subject in context.abbreviations:
        raise FormulaError(f"{subject} is defined twice", tree.at)
    return define(context, subject, tree.args[1]) if subject else _with_condition(context, context.rewrite(tree))


def _with_condition(context: Context, tree: Term) -> Context:
    builder, space = context.builder(), context.space
    if any(map(is_moment, builder.parts_behind(tree))):
        raise FormulaError(
            "a premise can only give a new name to a moment with no bar, as in E(X) = mu or Var(X) = s^2", tree.at
        )
    if with_laws := sorted(builder.random_in(tree) - set(context.population.lawless)):
        raise FormulaError(f"{with_laws[0]} has a law; to condition on an event, write E(... | event)", tree.at)
    for left, sign, right in zip(tree.args, tree.value.split(), tree.args[1:], strict=False):
        try:
            links = comparisons_of(left, sign, right, context) if sign in ("=", "!=", "<", "<=", ">", ">=") else []
        except Undecided as reason:
            raise FormulaError(f"this condition has no one formula: {reason}", tree.at) from None
        if not links or any(link.time for link in links):
            raise FormulaError("a condition is an exact equation or inequality", tree.at)
        for link in links:
            for need in link.caveats.conditions:
                space = restricted(space, need.expression, need.relation)
            space = restricted(space, *link.goal)
    return narrowed_to(context, space, tree)


def _with_random_capitals(context: Context, statement: str, missing: list[str]) -> Context:
    """A capital in an expectation needs no declaration."""
    capitals = [word for word in missing if CAPITAL.fullmatch(word)]
    widened = context
    for word in capitals:
        widened = declare(widened, word, REAL)
    trees = [context.rewrite(tree) for tree in widened.scope.read(statement)]
    widened = with_lawless(widened, trees)
    refuse_variances(widened, trees)
    if any("~" in tree.value.split() for tree in trees):
        tilt = POSITIVE.variable("s")
        space, scope = widened.space.narrowed(tilt, POSITIVE), widened.scope.with_values({TILT: tilt})
        widened = replace(widened, space=space, scope=scope)
    return widened if widened.population.names >= set(capitals) else context


def _function_in(text: str, context: Context) -> tuple[str, list[str], str] | None:
    """The name, the arguments' names and the body of a definition such as f(x) = x^2."""
    if match := _FUNCTION.fullmatch(text):
        with suppress(InputError):
            function, variables = read_name(match[1]), [read_name(part) for part in re.split("[,;]", match[2])]
            # V(theta_1) = 1 is a condition, whatever V is.
            mentioned = all(re.split("[_^]", part.strip())[0] in match[3] for part in re.split("[,;]", match[2]))
            if mentioned and function not in context.scope.functions:
                return function, variables, match[3].rstrip("$ ")
    return None


def _with_function_name(context: Context, function: str, count: int) -> Context:
    scope = without(context, function, "").scope
    names = [function + "'" * order for order in range(1 + _MAX_PRIMES * (count == 1))]
    functions = {key: value for key, value in scope.functions.items() if key.rstrip("'") != function}
    aliases = {alias: known for alias, known in scope.aliases.items() if not re.match(rf"{function}'*\(", alias)}
    scope = replace(scope, functions=functions | dict.fromkeys(names), aliases=aliases, absent=context.scope.absent)
    return replace(context, scope=scope)


def _define_function(context: Context, function: str, variables: list[str], text: str) -> None:
    """Its arguments get names that nothing can capture, unless a defined name in the body may depend on them."""
    scope, defined = context.scope, context.rewrite.functions
    if function in defined or len(set(variables)) < len(variables):
        raise InputError(f"{function} is defined twice, or names an argument twice")
    declared = [each for each in variables if scope.values.get(each) in context.space.ranges]
    try:
        body, *rest = scope.with_values({each: sp.Dummy(each) for each in variables if each not in declared}).read(text)
        called = {node.value.rstrip("'") for node in body.walk() if node.kind == "call"}
        own = {each for each in called if scope.functions.get(each, True) is None and each not in OPERATORS}
        if rest or body.kind == "chain" or own - defined.keys():
            raise FormulaError("a function's definition is one expression, in functions defined before it", body.at)
        indirect = any(
            each in context.abbreviations or not scope.is_free(each) for each in body.names() & scope.values.keys()
        )
        if indirect and declared and own:
            raise FormulaError(f"{declared[0]} is also a declared symbol; give the argument another name", body.at)
    except FormulaError as error:
        raise error.pointing(text) from None
    renamed = {each: f"{each}#{function}" for each in variables if not (indirect and each in declared)}
    body = context.rewrite(body.substitute({old: Symbol(new) for old, new in renamed.items()}))
    defined[function] = [renamed.get(each, each) for each in variables], body
