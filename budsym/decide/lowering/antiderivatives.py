"""An equation with indefinite integrals holds up to a constant, so it is the equation between its derivatives."""

import sympy as sp

from budsym.algebra.space import Condition
from budsym.algebra.special import Floor
from budsym.decide.lowering.context import Context
from budsym.language.errors import FormulaError
from budsym.language.terms import Number, Term, call, indefinite_integrals


def differentiated(step: Term, context: Context) -> tuple[Term, list[Condition]]:
    """The equation between the derivatives of the step's sides, and the conditions under which it says the same.

    These keep clear of the integrands' jumps, where their values say nothing of the integrals.
    """
    integrals = indefinite_integrals(step)
    variable, space = integrals[0].args[1], context.declared or context.space
    if step.value != "=":
        raise FormulaError("an indefinite integral is known only up to a constant, so it needs =", integrals[0].at)
    if other := next((each.args[1] for each in integrals if each.args[1] != variable), None):
        raise FormulaError("the indefinite integrals of an equation must all have the same variable", other.at)
    x = context.scope.values.get(variable.value) if variable.kind == "name" else None
    span = None if x is None or x in space.definitions else space.ranges.get(x)
    if span is None or span.whole or span.values:
        message = "the variable of an indefinite integral must be a declared symbol that ranges over an interval"
        raise FormulaError(message, variable.at)

    def slope(term: Term) -> Term:
        if not indefinite_integrals(term):
            return call("diff", term, variable)
        if term.kind in ("add", "neg"):
            return term.map(slope)
        if term in integrals and not indefinite_integrals(term.args[0]):
            return term.args[0]
        moving = [part for part in term.args if indefinite_integrals(part) or x in context.symbols_behind(part)]
        if len(moving) == 1 and (term.kind == "mul" or (term.kind == "div" and moving[0] is term.args[0])):
            return term.map(lambda part: slope(part) if part is moving[0] else part)
        raise FormulaError(
            "an indefinite integral, or its constant, can only be added, or multiplied by what is free of "
            f"{variable.value}; elsewhere, give the integral its ends",
            term.at,
        )

    derived, jumps = step.map(slope), []
    for body in (context.builder().build(each.args[0]) for each in integrals if each.args[0] != Number(0)):
        for part in space.unfold(body, lambda symbol: x in space.reach([symbol])).atoms(sp.sign, Floor):
            gap = part.args[0] if part.func is sp.sign else sp.sin(sp.pi * part.args[0])
            jumps += [Condition(gap, "!=")] if gap.has(x) else []
    return derived, jumps
