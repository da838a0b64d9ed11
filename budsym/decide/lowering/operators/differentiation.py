"""A derivative, with the conditions under which it exists and its formula is right."""

from itertools import product

import sympy as sp

from budsym.algebra.derivative import derivative
from budsym.algebra.field import known_sign
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.limits import one_sided_limit
from budsym.algebra.space import REAL, Condition, Space
from budsym.decide.proving.proof import find_gap
from budsym.support.errors import Undecided

_CONTINUOUS_KINKS = (sp.Abs, sp.Min, sp.Max)
_MAX_KINKS = 2


def differentiate(body: sp.Expr, x: sp.Symbol, order: int, space: Space) -> tuple[sp.Expr, list[Condition]]:
    """The derivative in x, and the conditions on x that keep it away from jumps, kinks and branch points."""
    joins = {sign for sign in body.atoms(sp.sign) if sign.has(x) and _is_join(sign, body, x, order, space)}
    conditions = []
    for part in sp.postorder_traversal(body):
        if part.is_Pow and not part.exp.is_Integer and part.has(x):
            flat_at_zero = part.exp.is_Rational and part.exp > order
            conditions.append(Condition(part.base, ">=" if flat_at_zero else ">"))
        elif part.func in BY_HEAD and part.func not in _CONTINUOUS_KINKS and part.has(x) and part not in joins:
            conditions += BY_HEAD[part.func].smooth(*part.args)
    if not body.has(*_CONTINUOUS_KINKS):
        return derivative(body, x, order), conditions
    for _ in range(order):
        body = derivative(body, x)
        jumps = (
            sign for sign in body.atoms(sp.sign) - joins if sign.has(x) and not _is_removable(sign, body, x, space)
        )
        conditions += [Condition(sign.args[0], "!=") for sign in jumps]
    return body, conditions


def _is_removable(sign: sp.Expr, slope: sp.Expr, x: sp.Symbol, space: Space) -> bool:
    """Whether the slope is the same on both sides of a kink, as that of x·|x| is."""
    # Another kink may have the same root, so a sign is left open unless it is constant around this one.
    kink, sides = sign.args[0], {each: sp.Dummy(real=True) for each in slope.atoms(sp.sign) if each.has(x)}
    if not (kink.is_polynomial(x) and kink.diff(x).is_Rational and kink.diff(x) != 0):
        return False
    root = -kink.xreplace({x: sp.S.Zero}) / kink.diff(x)
    for other in sides.keys() - {sign}:
        there = other.args[0].xreplace({x: root})
        value = _is_continuous(other.args[0], x) and known_sign(there, space, folded=False)
        if value and not find_gap(value * there, ">", space, quick=True):  # at closed ends too
            sides[other] = sp.Integer(value)
    return known_sign(slope.xreplace(sides).diff(sides[sign]).xreplace({x: root}), space, folded=False) == 0


def _is_continuous(part: sp.Expr, x: sp.Symbol) -> bool:
    """Whether the part is plainly continuous: a polynomial in x and in absolute values of polynomials."""
    kinks = {kink: sp.Dummy() for kink in part.atoms(sp.Abs) if kink.args[0].is_polynomial(x)}
    return bool(part.xreplace(kinks).is_polynomial(x, *kinks.values()))


def _is_join(sign: sp.Expr, body: sp.Expr, x: sp.Symbol, order: int, space: Space) -> bool:
    """Whether the pieces meet smoothly wherever the sign changes: the body and its derivatives are continuous there.

    The formula for a derivative then holds at the joint too, by the mean value theorem.
    """
    kinks = [kink for kink in sign.args[0].atoms(sp.Abs) if kink.has(x)]
    line, formulas = space.narrowed(x, REAL), [derivative(body, x, count) for count in range(order + 1)]
    for sides in product((1, -1), repeat=min(len(kinks), _MAX_KINKS)):
        gap = sign.args[0].xreplace({kink: side * kink.args[0] for kink, side in zip(kinks, sides, strict=False)})
        if not (gap.is_polynomial(x) and gap.diff(x).is_Rational and gap.diff(x) != 0):
            return False
        root = -gap.xreplace({x: sp.S.Zero}) / gap.diff(x)
        for formula, side in product(formulas, (1, -1)):
            try:
                jump = one_sided_limit(formula, x, root, side, line) - formula.xreplace({x: root})
            except Undecided:
                return False
            if jump.has(sp.oo, -sp.oo, sp.nan, sp.zoo) or known_sign(jump, line, folded=False) != 0:
                return False
    return True
