"""Signs that a limit or an integral cannot do without."""

import sympy as sp

from budsym.algebra.cases import require_open
from budsym.algebra.field import Field
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import Space
from budsym.decide.proving.proof import find_gap


def proved_sign(expression: sp.Expr, space: Space) -> int:
    """The one sign that the expression has on the whole space.

    If it has none that can be proved, this raises the exception on which `by_cases` splits the space.
    """
    if expression.is_Rational or expression in (sp.oo, -sp.oo):
        return int(sp.sign(expression))
    require_open(space, [expression])
    field = Field(space, [expression])
    try:
        return field.run(lambda: field.sign(field.convert(expression)))
    except SignNeeded:
        for sign in (1, -1):
            if not find_gap(sign * expression, ">", space):
                return sign
        raise


def order_of(first: sp.Expr, second: sp.Expr, space: Space) -> int:
    """The proved sign of first − second. Either may be infinite."""
    if first == second:
        return 0
    if first in (sp.oo, -sp.oo) or second in (sp.oo, -sp.oo):
        return 1 if first is sp.oo or second is -sp.oo else -1
    return proved_sign(first - second, space)
