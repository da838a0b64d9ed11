"""A derivative, with the conditions under which it exists and its formula is right."""

import sympy as sp

from budsym.algebra.derivative import derivative
from budsym.algebra.field import known_sign
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.space import Condition, Space

_CONTINUOUS_KINKS = (sp.Abs, sp.Min, sp.Max)


def differentiate(body: sp.Expr, x: sp.Symbol, order: int, space: Space) -> tuple[sp.Expr, list[Condition]]:
    conditions = []
    for part in sp.postorder_traversal(body):
        if part.is_Pow and not part.exp.is_Integer and part.has(x):
            flat_at_zero = part.exp.is_Rational and part.exp > order
            conditions.append(Condition(part.base, ">=" if flat_at_zero else ">"))
        elif part.func in BY_HEAD and part.func not in _CONTINUOUS_KINKS and part.has(x):
            conditions += BY_HEAD[part.func].smooth(*part.args)
    if not body.has(*_CONTINUOUS_KINKS):
        return derivative(body, x, order), conditions
    for _ in range(order):
        body = derivative(body, x)
        jumps = (sign for sign in body.atoms(sp.sign) if sign.has(x) and not _is_removable(sign, body, x, space))
        conditions += [Condition(sign.args[0], "!=") for sign in jumps]
    return body, conditions


def _is_removable(sign: sp.Expr, slope: sp.Expr, x: sp.Symbol, space: Space) -> bool:
    """Whether the slope is the same on both sides of a kink, as that of x·|x| is."""
    kink, side = sign.args[0], sp.Dummy(real=True)
    if not (kink.is_polynomial(x) and kink.diff(x).is_Rational and kink.diff(x) != 0):
        return False
    root = -kink.xreplace({x: sp.S.Zero}) / kink.diff(x)
    return known_sign(slope.xreplace({sign: side}).diff(side).xreplace({x: root}), space, folded=False) == 0
