"""Names of the model that a statement about random variables probably uses in their textbook sense."""

from collections.abc import Iterable, Set

from budsym.decide.lowering.context import Context
from budsym.decide.lowering.operators.table import OPERATORS
from budsym.language import letters
from budsym.language.elaborating.namespace import ELEMENTARY
from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATIONS
from budsym.language.terms import Term
from budsym.support.errors import InputError


def refuse_variances(context: Context, terms: Iterable[Term]) -> None:
    """Refuse V(X) of a random X, since in many books it is the variance.

    It is the model's variance function for sure only where X is the mean of an exponential family.
    """
    variables = context.population.variables
    means = {each.name for each in variables if each.law == "conjugate"}
    means = means.union(*(each.parents for each in variables if each.law == "nef"))
    has_family = any(each.law in ("nef", "conjugate") for each in variables)

    def visit(piece: Term, suspects: Set[str]) -> None:
        if (
            piece.kind == "call"
            and piece.value == letters.VARIANCE_FUNCTION
            and (found := context.names_behind(piece) & suspects)
        ):
            raise FormulaError(
                f"V is the model's variance function, and {min(found)} looks random; for its variance write Var",
                piece.at,
            )
        for part in () if has_family and piece.value in EXPECTATIONS else piece.args:
            visit(part, suspects)

    for term in terms:
        # Of a variance function that is not known, and by itself, there is little to claim.
        is_idle = context.scope.is_free("v_2") and models_names_in(context, [term]) <= {letters.VARIANCE_FUNCTION}
        capitals = {name for name in context.scope.declared if is_idle and name in letters.RANDOM}
        visit(term, (context.population.names | capitals) - means)


def refuse_trial_letters(context: Context, terms: Iterable[Term], declared: Set[str], counts_arms: bool) -> None:
    """Refuse a statement about random variables that has nothing of the model's but a letter such as t or K.

    There t is unlikely to count patients, or K arms. `counts_arms` says that a K was read as their number.
    """
    variables = context.population.variables
    if not variables or any(each.law in ("nef", "conjugate", "density") for each in variables):
        return
    used = models_names_in(context, terms) - declared - {"n"}
    if counts_arms:
        used.add(letters.ARM_COUNT)
    if used and all(name == letters.ARM_COUNT or context.theory.is_common_letter(name) for name in used):
        raise InputError(f"{min(used)} would have its meaning and range in the trial; declare it, with your own range")


def models_names_in(context: Context, terms: Iterable[Term]) -> set[str]:
    """The names and functions in the terms that are the model's, and neither the user's nor plain mathematics."""
    scope, found = context.scope, set()
    for term in terms:
        found |= context.names_behind(term) & scope.values.keys() - scope.declared
        found |= {part.value for part in term.walk() if part.kind == "call" and scope.functions.get(part.value)}
    return found - ELEMENTARY.keys() - OPERATORS.keys()
