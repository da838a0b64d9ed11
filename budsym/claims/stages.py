"""The stages from a claim to its result. Each is a call in a worker, so that it can be timed."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from budsym.algebra.space import Point
from budsym.claims.contexts import context_for, contexts_for, declared_context, uses_model
from budsym.claims.files import Claim, Setting
from budsym.claims.results import Counterexample, Result
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.namesakes import refuse_trial_letters, silent_arms
from budsym.decide.repairing.explanation import explain
from budsym.decide.statement import DecidedStep, Decision, decide_statement, read_statement
from budsym.language.elaborating.scope import read_name
from budsym.language.errors import placed
from budsym.language.printing.layout import describe_range, show
from budsym.language.printing.text import to_text
from budsym.language.terms import Symbol, Term, relation
from budsym.support.errors import located


def prepare(claim: Claim) -> None:
    """Read the declarations, and derive the model if the claim needs it."""
    context_for(claim)


def declarations(setting: Setting) -> tuple[tuple[Term, ...], dict[str, str]]:
    """The abbreviations, and the range of each declared symbol."""
    context = declared_context(setting)
    names = [read_name(declaration.name) for declaration in setting.symbols]
    ranges = {key: describe_range(context.space.ranges[context.scope.values[key]]) for key in names}
    return tuple(relation(Symbol(key), item.tree) for key, item in context.abbreviations.items()), ranges


def _point(claim: Claim, key: str, context: Context) -> Point:
    with located(key):
        return context.point(claim.at + (claim.example if key == "example" else ()))


def read(claim: Claim) -> Result:
    """The result before any deciding."""
    result = Result(
        claim.id,
        claim.source,
        claim.statement,
        "assumed" if claim.assumed else "undecided",
        model=str(claim.setting.model),
        at=dict(claim.at),
        expect=claim.expect or None,
        reason=claim.assumed or None,
        note=claim.note or None,
        basis=claim.basis or None,
        importance=claim.importance or None,
    )
    if claim.assumed:
        return result
    context = context_for(claim)
    with placed(claim.place, claim.statement):
        trees = read_statement(claim.statement, context)
        for key in ("at", "example"):
            _point(claim, key, context)
    given = tuple(tree for premise in claim.given for tree in _as_written(premise.value, context))
    with placed(claim.place, claim.statement):
        declared = {read_name(declaration.name) for declaration in claim.setting.symbols}
        refuse_trial_letters(context, (*trees, *given), claim.statement, declared)
    return replace(result, model=result.model if uses_model(context) else "", trees={"given": given, "read_as": trees})


def _as_written(premise: str, context: Context) -> tuple[Term, ...]:
    """The only names that the context lacks are the arguments of a function that the premise defines."""
    arguments = {word: sp.Dummy(word) for word in context.scope.unknown_names(premise)}
    return tuple(context.scope.with_values(arguments).read_premise(premise))


@lru_cache(maxsize=1)
def _decided(claim: Claim) -> Decision:
    """Under the first convention that proves it. It is refuted only if it fails under all."""
    decisions = []
    for context in contexts_for(claim):
        with placed(claim.place, claim.statement):
            at = _point(claim, "at", context)
            example = {key: value for key, value in _point(claim, "example", context).items() if key not in at}
            context = context.within(context.space.fixed(at))
            decisions.append(decide_statement(read_statement(claim.statement, context), context, example))
        if decisions[-1].worst.worst.outcome.verdict == "proved":
            break
    return max(decisions, key=lambda decision: decision.worst.worst.rank)


def judge(claim: Claim, result: Result) -> Result:
    decision = _decided(claim)
    silent = silent_arms(decision.context, (each.tree for each in decision.steps), claim.statement)
    return replace(result_of(decision, result), assumptions=decision.assumptions + silent)


def result_of(decision: Decision, result: Result) -> Result:
    step, outcome = decision.worst, decision.worst.worst.outcome
    number = decision.steps.index(step) + 1 if decision.steps[1:] else None
    result = replace(
        result,
        verdict=outcome.verdict,
        reason=(f"step {number}: " if number else "") + outcome.reason if outcome.reason else None,
        assumptions=decision.assumptions,
        steps=tuple(each.worst.outcome.verdict for each in decision.steps),
    )
    if outcome.witness is None:
        return result
    if conventions := decision.context.rewrite.conventions:
        shown = " and ".join(map(str, conventions))
        result = replace(result, reason=f"it fails under each convention for its laws; the values are for {shown}")
    trees = result.trees | ({"broken": (step.tree,)} if number else {})
    return replace(result, counterexample=_counterexample(step, result.at), broken_step=number, trees=trees)


def _counterexample(step: DecidedStep, fixed: dict[str, str]) -> Counterexample:
    link, witness = step.worst.link, step.worst.outcome.witness
    assert link is not None and witness is not None
    point = fixed | {symbol.name: _exact(value) for symbol, value in witness.point.items()}
    entry = link.left.tree.kind == "index" and link.left.tree not in step.tree.args and step.tree.value == "="
    of = witness.of or (f"entry ({', '.join(map(to_text, link.left.tree.args[1:]))})" if entry else "")
    return Counterexample(point, witness.left, witness.right, of)


def add_explanation(claim: Claim, result: Result, search_seconds: float = 3) -> Result:
    """Kept apart from the verdict, which stands even if this runs out of time."""
    trees, hints = explain(_decided(claim), search_seconds)
    return replace(result, hints=hints, trees=result.trees | trees)


def _exact(value: sp.Rational) -> str:
    """As a decimal where a short one is exact."""
    text = f"{float(value):.12g}"
    return text if sp.Rational(text) == value else show(value)
