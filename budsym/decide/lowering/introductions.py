"""Premises that introduce a name without starting with it: a law for sigma^2, E(X) = mu and Var(X) = s^2."""

from dataclasses import replace

from budsym.algebra.space import POSITIVE, REAL, Range
from budsym.decide.lowering.context import Context
from budsym.language import letters
from budsym.language.elaborating.premises import without_name
from budsym.language.elaborating.scope import CONSTANTS
from budsym.language.errors import FormulaError
from budsym.language.problem import Premise
from budsym.language.structure import is_expectation
from budsym.language.terms import Symbol, Term, call, relation, squared_name


def with_names_on_the_left(context: Context, premises: list[Premise]) -> tuple[Context, list[Premise]]:
    """Turn each such premise round. A square becomes a name of its own, and a new premise defines its root."""
    turned: list[Premise] = []
    roots: list[Premise] = []
    taken = {each.term.args[0].value for each in premises if each.term.value == "="} | CONSTANTS.keys()
    has_laws = any(each.term.value == "~" for each in premises)
    for premise in premises:
        with premise.origin.blamed():
            term = premise.term
            subject = _subject(term)
            root = squared_name(subject)
            if has_laws and subject is not term and term.value == "=":  # Cov(X, Y) = r would deny their independence
                raise FormulaError("laws settle every moment, so none can be a premise beside them", term.at)
            if _is_deviation(root) and root not in taken and (term.value == "~" or term.args[0].value == "Var"):
                context = _undeclared(context, subject.args[0], POSITIVE)
                context.rewrite.squares.add(root)
                subject = context.rewrite(subject)
                roots.append(replace(premise, term=relation(Symbol(root), call("sqrt", subject))))
            if term.value == "=" and isinstance(subject, Symbol) and subject.value not in taken:
                context = _undeclared(context, subject, REAL)
                term = term.replace(args=(subject, term.args[0]))
            taken |= {root, subject.value}
            turned.append(replace(premise, term=term))
    return context, [*(_with_squares_named(each, context) for each in turned), *roots]


def _is_deviation(name: str) -> bool:
    return name in letters.DEVIATIONS and letters.default_sort(name).kind != "sequence"


def _subject(premise: Term) -> Term:
    """What has the law, or is equated with the moment; else the premise itself."""
    if premise.value == "~":
        left = premise.args[0]
        return left.args[0] if left.kind == "conditional" else left
    # E(Y | X) = mu names nothing: it says that the mean does not depend on X.
    names_moment = premise.value == "=" and is_expectation(premise.args[0]) and premise.args[0].args[-1].kind != "given"
    return premise.args[1] if names_moment else premise


def _with_squares_named(premise: Premise, context: Context) -> Premise:
    """A law's premise with sigma^2 as one name on its left. The law itself keeps its spelling, to be shown."""
    term = premise.term
    if term.value != "~":
        return premise
    with premise.origin.blamed():
        return replace(premise, term=term.replace(args=(context.rewrite(term.args[0]), *term.args[1:])))


def _undeclared(context: Context, subject: Term, widest: Range) -> Context:
    """The context without the name's declaration, which gives way only if it has the widest range and is not used."""
    symbol = context.scope.values.get(subject.value)
    if symbol is None:
        return context
    others = (value for value in context.scope.values.values() if value is not symbol)
    if context.space.ranges.get(symbol) != widest or symbol in context.space.reach(others):
        raise FormulaError(f"this premise says what {subject.value} is, so it needs an undeclared name", subject.at)
    reason = f"{subject.value} is used before its premise"
    return replace(context, scope=without_name(context.scope, subject.value, reason))
