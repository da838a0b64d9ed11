"""Derivatives of real expressions, and where an expression is smooth."""

import sympy as sp

from budsym.algebra.functions import BY_HEAD
from budsym.algebra.space import Condition, divisor


def derivative(expression: sp.Expr, variable: sp.Symbol, order: int = 1) -> sp.Expr:
    """Right wherever the conditions of `smoothness` hold. SymPy alone would bring in complex parts and deltas."""
    if expression.is_Matrix:
        return expression.applyfunc(lambda item: derivative(item, variable, order))
    signs: dict[sp.Expr, sp.Symbol] = {}

    def without_kinks(part: sp.Expr) -> sp.Expr:
        if not part.args or not part.has(variable):
            return part
        if part.func in (sp.Min, sp.Max):
            equals = BY_HEAD[part.func].equals
            assert equals is not None
            return without_kinks(equals(*part.args))
        if part.func in (sp.Abs, sp.sign):
            sign = signs.setdefault(sp.sign(part.args[0]), sp.Dummy(real=True))
            return sign * without_kinks(part.args[0]) if part.func is sp.Abs else sign
        return part.func(*map(without_kinks, part.args))

    kinked = expression.has(sp.Abs, sp.sign, sp.Min, sp.Max)
    smooth = without_kinks(expression) if kinked else expression
    return smooth.diff(variable, order).xreplace({symbol: sign for sign, symbol in signs.items()})


def smoothness(expression: sp.Expr, variable: sp.Symbol | None = None) -> list[Condition]:
    """Conditions that keep the variable, or all symbols, away from every pole, kink and edge of a domain."""
    conditions = []
    for part in sp.postorder_traversal(expression):
        if not part.args or (variable is not None and not part.has(variable)):
            continue
        if part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            conditions.append(divisor(part.base) if part.exp.is_Integer else Condition(part.base, ">"))
        elif function := BY_HEAD.get(part.func):
            conditions += [*function.domain(*part.args), *function.smooth(*part.args)]
    return list(dict.fromkeys(conditions))
