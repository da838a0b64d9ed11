"""A problem's premises added to a context: functions, laws, definitions of names, and conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from budsym.algebra.space import REAL, Range
from budsym.decide.lowering.comparisons import comparisons_of
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.declarations import with_abbreviation
from budsym.decide.lowering.introductions import with_names_on_the_left
from budsym.decide.lowering.operators.table import OPERATORS
from budsym.decide.lowering.random_variables import declare, narrowed_to, subject_of, usual_ranges, with_law
from budsym.decide.lowering.restrictions import restricted
from budsym.decide.lowering.textbook_letters import refuse_variances
from budsym.language import letters
from budsym.language.elaborating.premises import names_used, with_function, with_placeholders, without_function
from budsym.language.elaborating.scope import Scope
from budsym.language.errors import FormulaError
from budsym.language.printing.text import to_text
from budsym.language.problem import Declaration, Definition, Premise
from budsym.language.structure import is_expectation
from budsym.language.terms import Relation, Symbol, Term
from budsym.support.errors import InputError, Undecided

_EXACT_SIGNS = ("=", "!=", "<", "<=", ">", ">=")


def with_premises(
    context: Context, undeclared: Sequence[Declaration], given: Sequence[Premise | Definition]
) -> Context:
    """The context with these premises, which may declare the `undeclared` names."""
    functions = [each for each in given if isinstance(each, Definition)]
    relations = [each for each in given if isinstance(each, Premise)]
    context = replace(
        context,
        scope=_with_function_names(context.scope, functions, relations),
        undeclared={each.name: each.sort for each in undeclared},
    )
    widened = with_placeholders(context.scope, undeclared if given else ())
    for function in functions:
        with function.origin.blamed():
            _define_function(function, replace(context, scope=widened))
        context = replace(context, premises=(*context.premises, function.origin.text.strip()))
    premises = [each for premise in relations for each in _resolved(premise, widened)]
    context = _in_order_of_need(*with_names_on_the_left(context, premises))
    for premise in premises:
        with premise.origin.blamed():
            refuse_variances(context, [context.rewrite(premise.term)])
    return context


def _resolved(premise: Premise, scope: Scope) -> list[Premise]:
    with premise.origin.blamed():
        return [replace(premise, term=term) for term in scope.resolve(premise.term)]


def _with_function_names(scope: Scope, functions: list[Definition], relations: list[Premise]) -> Scope:
    """The scope with the user's functions, and without the normal law's N if that is a random count."""
    if any(each.term.value == "~" and letters.RANDOM_COUNT in each.term.args[0].names() for each in relations):
        scope = without_function(scope, letters.RANDOM_COUNT)
    for function in functions:
        scope = with_function(scope, function.name, len(function.parameters))
    return scope


def _define_function(function: Definition, context: Context) -> None:
    """Tell the context's rewriter how to write out the function's calls.

    Its parameters get names that nothing can capture, unless a defined name in the body may depend on them.
    """
    scope, defined, parameters = context.scope, context.rewrite.functions, function.parameters
    if function.name in defined or len(set(parameters)) < len(parameters):
        raise InputError(f"{function.name} is defined twice, or names an argument twice")
    declared = [each for each in parameters if scope.values.get(each) in context.space.ranges]
    local = [Declaration(each, letters.default_sort(each)) for each in parameters if each not in declared]
    body = with_placeholders(scope, local).resolve(function.body)[0]
    called = {part.value.rstrip("'") for part in body.walk() if part.kind == "call"}
    users_own = {each for each in called if scope.functions.get(each, True) is None and each not in OPERATORS}
    if users_own - defined.keys():
        raise InputError("a function's definition is one expression, in functions defined before it")
    named = body.names() & scope.values.keys()
    has_defined_name = any(each in context.abbreviations or not scope.is_free(each) for each in named)
    shared = declared if has_defined_name else []
    if shared and users_own:
        raise InputError(f"{shared[0]} is also a declared symbol; give the argument another name")
    renamed = {each: f"{each}#{function.name}" for each in parameters if each not in shared}
    body = context.rewrite(body.substitute({old: Symbol(new) for old, new in renamed.items()}))
    defined[function.name] = [renamed.get(each, each) for each in parameters], body


def _in_order_of_need(context: Context, premises: list[Premise]) -> Context:
    """Add the premises: laws first, since they declare names, but each after what introduces a name that it uses."""
    introduced: dict[Premise, str | None] = {}
    laws = []
    for premise in premises:
        with premise.origin.blamed():
            introduced[premise] = _name_introduced(premise.term, context)
            if premise.term.value == "~":
                laws.append(context.rewrite(premise.term.args[1]))
    usual = usual_ranges(laws)
    pending = sorted(introduced, key=lambda premise: (premise.term.value != "~", introduced[premise] is not None))
    while pending:
        to_come = {introduced[premise] for premise in pending}
        awaited = {
            premise: (names_used(context.rewrite(premise.term), context.undeclared) - {introduced[premise]}) & to_come
            for premise in pending
        }
        ready = next((premise for premise in pending if not awaited[premise]), pending[0])
        with ready.origin.blamed():
            if awaited[ready]:
                raise FormulaError(f"the premises depend on each other, through {min(awaited[ready])}", ready.term.at)
            context = _with_premise(context, ready.term, introduced[ready], usual)
        pending.remove(ready)
    return context


def _name_introduced(premise: Term, context: Context) -> str | None:
    """The name that a law or a definition introduces; None for a condition."""
    if not isinstance(premise, Relation):
        raise FormulaError("a premise is a law, a definition or a condition, as in a > 1", premise.at)
    if "~" in premise.signs:
        return subject_of(premise)[0]
    left, right = premise.args[:2]
    if premise.signs != ["="] or not isinstance(left, Symbol) or left.value in right.names():
        return None
    value = context.scope.values.get(left.value)
    is_free = value in context.space.ranges and value not in context.space.definitions
    is_new = value is None or (context.theory.is_common_letter(left.value) and not is_free)
    return left.value if is_new and left.value not in context.abbreviations else None


def _with_premise(context: Context, premise: Term, introduced: str | None, usual: Mapping[str, Range]) -> Context:
    context = replace(context, premises=(*context.premises, to_text(premise)))
    if premise.value == "~":
        return with_law(context, premise, usual)
    for symbol in (part for part in premise.walk() if isinstance(part, Symbol) and part.value != introduced):
        if symbol.value in context.undeclared and symbol.value not in context.scope.values:
            if introduced and symbol.value not in letters.CAPITALS:
                raise FormulaError(f"unknown name {symbol.value}; it has not been declared", symbol.at)
            context = declare(context, symbol.value, REAL)
    if introduced is None:
        condition = context.rewrite(premise)
        return _with_condition(replace(context, conditions=(*context.conditions, condition)), condition)
    if introduced in context.abbreviations:
        raise FormulaError(f"{introduced} is defined twice", premise.at)
    return with_abbreviation(context, introduced, premise.args[1])


def _with_condition(context: Context, condition: Term) -> Context:
    """The context on the points where the condition holds, and where both of its sides have values."""
    assert isinstance(condition, Relation)
    _require_nothing_random(condition, context)
    space = context.space
    for step in condition.steps():
        left, right = step.args
        try:
            comparisons = comparisons_of(left, step.value, right, context) if step.value in _EXACT_SIGNS else []
        except Undecided as reason:
            raise FormulaError(f"this condition has no one formula: {reason}", condition.at) from None
        if not comparisons or any(each.time for each in comparisons):
            raise FormulaError("a condition is an exact equation or inequality", condition.at)
        for comparison in comparisons:
            for need in comparison.caveats.conditions:
                space = restricted(space, need.expression, need.relation)
            space = restricted(space, *comparison.goal)
    return narrowed_to(context, space, condition)


def _require_nothing_random(condition: Term, context: Context) -> None:
    builder = context.builder()
    if any(map(is_expectation, builder.parts_behind(condition))):
        raise FormulaError(
            "a premise can only give a new name to a moment with no bar, as in E(X) = mu or Var(X) = s^2", condition.at
        )
    if with_laws := sorted(builder.random_in(condition) - set(context.population.lawless)):
        raise FormulaError(f"{with_laws[0]} has a law; to condition on an event, write E(... | event)", condition.at)
