"""Derivatives of real expressions, and where an expression is smooth."""

from functools import lru_cache

import sympy as sp

from budsym.algebra.functions import BY_HEAD
from budsym.algebra.space import Condition, divisor, symbols_in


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
    result = slope_of(smooth, variable) if order == 1 else smooth.diff(variable, order)
    return result.xreplace({symbol: sign for sign, symbol in signs.items()})


@lru_cache(maxsize=10_000)
def slope_of(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """`expression.diff(variable)`, without the checks that SymPy makes at each sum, product and power."""
    if variable not in symbols_in(expression):
        return sp.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sp.Add(*(slope_of(part, variable) for part in parts))
    if expression.is_Mul:
        slopes = ((at, slope_of(part, variable)) for at, part in enumerate(parts))
        return sp.Add(*(sp.Mul(*parts[:at], each, *parts[at + 1 :]) for at, each in slopes if each != 0))
    if expression.is_Pow and expression.exp.is_Rational:
        return expression * (slope_of(expression.base, variable) * expression.exp / expression.base)
    return expression.diff(variable)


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
