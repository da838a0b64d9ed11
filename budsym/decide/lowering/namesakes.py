"""Names of the model that a statement about random variables probably uses in their textbook sense."""

import re
from collections.abc import Iterable, Set
from dataclasses import replace

from budsym.decide.lowering.context import Context
from budsym.decide.lowering.operators.expectations import EXPECTATIONS
from budsym.decide.lowering.operators.table import OPERATORS
from budsym.language.elaborating.scope import ELEMENTARY
from budsym.language.errors import FormulaError
from budsym.language.terms import Term
from budsym.support.errors import InputError

_VARIABLE = re.compile("[UWXYZ](_[0-9]+)?")


def refuse_variances(context: Context, trees: Iterable[Term]) -> None:
    """V(X) is the variance in many books. It is the variance function for sure only where X is an NEF's mean."""
    variables = context.population.variables
    means = {each.name for each in variables if each.law == "conjugate"}
    means = means.union(*(each.parents for each in variables if each.law == "nef"))
    has_family = any(each.law in ("nef", "conjugate") for each in variables)

    def visit(node: Term, suspects: Set[str]) -> None:
        if node.kind == "call" and node.value == "V" and (found := context.names_behind(node) & suspects):
            raise FormulaError(
                f"V is the model's variance function, and {min(found)} looks random; for its variance write Var",
                node.at,
            )
        for part in () if has_family and node.value in EXPECTATIONS else node.args:
            visit(part, suspects)

    for tree in trees:
        # Of a variance function that is not known, and by itself, there is little to claim.
        is_idle = context.scope.is_free("v_2") and _models_own(context, [tree]) <= {"V"}
        capitals = {name for name in context.scope.declared if is_idle and _VARIABLE.fullmatch(name)}
        visit(tree, (context.population.names | capitals) - means)


def refuse_trial_letters(context: Context, trees: Iterable[Term], text: str, declared: Set[str]) -> None:
    """With nothing else of the model in sight, t is unlikely to count patients, or K arms."""
    variables = context.population.variables
    if not variables or any(each.law in ("nef", "conjugate", "density") for each in variables):
        return
    ours = _models_own(context, trees) - declared
    letters = ours - {"n"} | ({"K"} if counts_arms(context, text) else set())
    if letters and all(name == "K" or context.theory.is_common_letter(name) for name in letters):
        raise InputError(
            f"{min(letters)} would have its meaning and range in the trial; declare it, with your own range"
        )


def counts_arms(context: Context, text: str) -> bool:
    """Whether a K in the text is read as the number of arms."""
    scope = context.scope
    return bool(scope.arms) and "K" in text and "K" in replace(scope, arms=0).unknown_names(text)


def silent_arms(context: Context, trees: Iterable[Term], text: str) -> tuple[str, ...]:
    """The assumption on K, where no other name shows that the statement is about the trial."""
    is_silent = counts_arms(context, text) and not _models_own(context, trees)
    return (f"K = {context.scope.arms}, the number of arms",) if is_silent else ()


def _models_own(context: Context, trees: Iterable[Term]) -> set[str]:
    scope, found = context.scope, set()
    for tree in trees:
        found |= context.names_behind(tree) & scope.values.keys() - scope.declared
        found |= {node.value for node in tree.walk() if node.kind == "call" and scope.functions.get(node.value)}
    return found - ELEMENTARY.keys() - OPERATORS.keys()
