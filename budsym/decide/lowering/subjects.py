"""Premises that introduce a name without starting with it: a law for sigma^2, E(X) = mu and Var(X) = s^2."""

import re

from budsym.algebra.space import POSITIVE, REAL, Range
from budsym.decide.lowering.context import Context
from budsym.decide.lowering.declarations import Declaration, without
from budsym.decide.lowering.operators.expectations import EXPECTATIONS
from budsym.language.elaborating.scope import CONSTANTS
from budsym.language.errors import FormulaError, placed
from budsym.language.terms import Symbol, Term, call, relation, squared_name

Pending = list[tuple[Declaration, Term]]
_DEVIATION = re.compile(r"(sigma|tau|omega|s)(_(?![ijk]$)\w+)?")  # never negative, unlike the X of X^2


def is_moment(tree: Term) -> bool:
    return tree.kind == "call" and tree.value in EXPECTATIONS


def with_subjects(context: Context, pending: Pending) -> tuple[Context, Pending]:
    """Each such premise with its name on the left. A square becomes a name, and its root is defined from it."""
    turned: Pending = []
    roots: Pending = []
    taken = {tree.args[0].value for _, tree in pending if tree.value == "="} | CONSTANTS.keys()
    has_laws = any(tree.value == "~" for _, tree in pending)
    for premise, tree in pending:
        with placed(premise.place, premise.value):
            subject = _introduced(tree)
            root = squared_name(subject)
            if has_laws and subject is not tree and tree.value == "=":  # Cov(X, Y) = r would deny their independence
                raise FormulaError("laws settle every moment, so none can be a premise beside them", tree.at)
            if _DEVIATION.fullmatch(root) and root not in taken and (tree.value == "~" or tree.args[0].value == "Var"):
                context = _freed(context, subject.args[0], POSITIVE)
                context.rewrite.squares.add(root)
                subject = context.rewrite(subject)
                roots.append((premise, relation(Symbol(root), call("sqrt", subject))))
            if tree.value == "=" and subject.kind == "name" and subject.value not in taken:
                context, tree = _freed(context, subject, REAL), tree.replace(args=(subject, tree.args[0]))
            taken |= {root, subject.value}
            turned.append((premise, tree))
    for place, (premise, tree) in enumerate(turned):
        if tree.value == "~":  # the law itself keeps its spelling, to be shown
            with placed(premise.place, premise.value):
                turned[place] = premise, tree.replace(args=(context.rewrite(tree.args[0]), *tree.args[1:]))
    return context, turned + roots


def _introduced(premise: Term) -> Term:
    """What has the law, or is equated with the moment; else the premise itself."""
    if premise.value == "~":
        left = premise.args[0]
        return left.args[0] if left.kind == "conditional" else left
    # E(Y | X) = mu names nothing: it says that the mean does not depend on X.
    names_moment = premise.value == "=" and is_moment(premise.args[0]) and premise.args[0].args[-1].kind != "given"
    return premise.args[1] if names_moment else premise


def _freed(context: Context, subject: Term, idle: Range) -> Context:
    """A declaration gives way if its range says nothing, and nothing depends on it."""
    symbol = context.scope.values.get(subject.value)
    if symbol is None:
        return context
    others = (value for value in context.scope.values.values() if value is not symbol)
    if context.space.ranges.get(symbol) != idle or symbol in context.space.reach(others):
        raise FormulaError(f"this premise says what {subject.value} is, so it needs an undeclared name", subject.at)
    return without(context, subject.value, f"{subject.value} is used before its premise")
