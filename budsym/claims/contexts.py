"""The context of a claim: the user's declarations, over a model's names only if the claim needs them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from budsym.claims.files import Claim, Setting
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.declarations import with_abbreviation, with_symbol, without
from budsym.decide.lowering.premises import first_reading, other_readings
from budsym.language.elaborating.scope import read_name
from budsym.language.terms import Term
from budsym.support.errors import InputError, located
from budsym.trials.derive.driver import derive_model
from budsym.trials.theory.model_names import derivation_scope
from budsym.trials.theory.trial_theory import TrialTheory

_RESERVED = ("Gamma", "Sigma", "oo")
# Undeclared, a limit's variable with such a name keeps to the range that the model gives it.
_MODEL_VARIABLE = re.compile(r"h|t|n|alpha|beta|\w+_([0-9]+|next)")


def context_for(claim: Claim) -> Context:
    """With its premises, each law following its commonest convention."""
    return _base_and_first(claim)[1]


def contexts_for(claim: Claim) -> Iterator[Context]:
    base, first = _base_and_first(claim)
    return premised(base, claim, first)


def premised(base: Context, claim: Claim, first: Context | None = None) -> Iterator[Context]:
    """One for each convention of the claim's laws, narrowed to where the model's theory applies."""
    yield (first := first or _first(base, claim))
    for other in other_readings(base, claim.given, claim.statement, claim.place, first):
        yield _narrowed(other, claim)


def _first(base: Context, claim: Claim) -> Context:
    return _narrowed(first_reading(base, claim.given, claim.statement, claim.place), claim)


def _narrowed(context: Context, claim: Claim) -> Context:
    if not isinstance(context.theory, TrialTheory):
        return context
    try:
        trees, at = context.scope.read(claim.statement), context.point(claim.at)
    except InputError:
        return context  # the stage that reads the claim says where the error is
    with located(claim.place):
        return context.theory.narrowed(context, trees, at)


@lru_cache(maxsize=512)  # every claim of a file is read before any is decided
def _base_and_first(claim: Claim) -> tuple[Context, Context]:
    plain = _plain_context(claim.setting)
    try:
        first = _first(plain, claim)
        first.point(claim.at + claim.example)
        if not any(_needs_model(tree, first) for tree in first.scope.read(claim.statement)):
            return plain, first
    except InputError:
        pass  # the model may have the missing name
    base = model_context(claim.setting)
    return base, _first(base, claim)


def declared_context(setting: Setting) -> Context:
    """A context in which every declaration has been read."""
    plain = _plain_context(setting)
    names = (read_name(declaration.name) for declaration in (*setting.symbols, *setting.abbreviations))
    return model_context(setting) if plain.scope.absent.keys() & set(names) else plain


def uses_model(context: Context) -> bool:
    return isinstance(context.theory, TrialTheory)


@lru_cache(maxsize=32)
def model_context(setting: Setting) -> Context:
    derivation = derive_model(setting.model)
    has_own_b = any(declaration.name.strip() == "b" for declaration in (*setting.symbols, *setting.abbreviations))
    scope = replace(derivation_scope(derivation, has_own_b), macros=dict(setting.macros))
    context = Context(scope, derivation._space, TrialTheory(derivation, scope.values, scope.delta_method))
    return _with_declarations(context, setting, "cannot be used with this claim's model" if setting.own_model else "")


@lru_cache(maxsize=32)
def _plain_context(setting: Setting) -> Context:
    """Here the family's parameters, and declarations that need the model, are names that cannot be used."""
    model, context = setting.model, Context()
    context = replace(context, scope=replace(context.scope, macros=dict(setting.macros)))
    for name in (*(name for name, _ in model.values), *(symbol.name for symbol, _ in model.symbols)):
        context = without(context, name, "it is the model's")
    return _with_declarations(context, setting, "needs the model")


def _with_declarations(context: Context, setting: Setting, excuse: str) -> Context:
    """With an `excuse`, a declaration that cannot be read is an error only where it is used."""
    declared: set[str] = set()
    for declarations, declare in ((setting.symbols, with_symbol), (setting.abbreviations, with_abbreviation)):
        for declaration in declarations:
            with located(f"{declaration.place}, {declaration.name}"):
                name = read_name(declaration.name)
                if name in declared or name in _RESERVED:
                    raise InputError(f"the name {name} is already taken")
                declared.add(name)
                try:
                    context = declare(context, name, declaration)
                    defined = None if uses_model(context) else context.abbreviations.get(name)
                    if defined and _needs_model(defined.tree, context):
                        raise InputError("it takes a limit in one of the model's symbols")
                except InputError as error:
                    if not excuse:
                        raise
                    context = without(context, name, f"{name} {excuse}: {error}")
    return context


def _needs_model(tree: Term, plain: Context) -> bool:
    variables = {node.args[1].value for node in tree.walk() if node.value == "limit" and node.args[1:]}
    undeclared = variables - plain.scope.values.keys()
    return any(name in plain.scope.absent or _MODEL_VARIABLE.fullmatch(name) for name in undeclared)
