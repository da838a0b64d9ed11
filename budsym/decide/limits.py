"""Values of limits."""

from contextlib import suppress

import sympy as sp

from budsym.algebra.field import known_sign
from budsym.algebra.series import Expander, TooShallow
from budsym.algebra.space import POSITIVE, REAL, Space
from budsym.decide.caveats import Caveats
from budsym.decide.expansions import expanding
from budsym.errors import Undecided


def limit(body: sp.Expr, variable: sp.Symbol, point: sp.Expr, space: Space) -> tuple[sp.Expr, Caveats]:
    """From both sides, unless the point is an end of the variable's range."""
    span, large = space.ranges.get(variable, REAL), sp.Dummy(variable.name, positive=True)
    if point.is_infinite:
        paths = [large * sp.sign(point)]
    else:
        paths = [point + side / large for side, end in ((1, span.high), (-1, span.low)) if point != end]
    space = space.narrowed(large, POSITIVE)
    (value, caveats), *others = (_limit_at_infinity(body.xreplace({variable: path}), large, space) for path in paths)
    for other, more in others:
        if other != value and known_sign(other - value, space, folded=False) != 0:
            raise Undecided("the limits from the two sides are not the same")
        caveats += more
    return value, caveats


def _limit_at_infinity(body: sp.Expr, large: sp.Symbol, space: Space) -> tuple[sp.Expr, Caveats]:
    def constant_term(expander: Expander) -> sp.Expr:
        series, field = expander.expand(body), expander.field
        if series.error <= 0 and not (series.terms and series.order < 0):
            raise TooShallow
        if series.order < 0:
            expander.divisors.append(series.terms[series.order])
            return sp.oo * field.sign(series.terms[series.order])
        return field.factored(series.terms.get(0, field.zero))

    try:
        return expanding(space, [body], large, constant_term)
    except Undecided as reason:
        value = sp.nan
        with suppress(Exception):  # SymPy fails in many ways; each leaves the limit unknown
            value = sp.limit(body.rewrite(sp.erf), large, sp.oo)
        if value.has(sp.Limit, sp.AccumBounds, sp.nan, sp.zoo, sp.I) or (value.has(sp.oo, -sp.oo) and value.args):
            raise reason from None
    if body.free_symbols == {large}:
        return value, Caveats(assumptions=("the limit is the one that SymPy's Gruntz algorithm finds",))
    return value, Caveats(unproved="the limit is SymPy's, which can be wrong for some values of the other symbols")
