"""Values of definite integrals."""

from contextlib import suppress

import mpmath
import sympy as sp

from budsym.algebra.balls import evaluate
from budsym.algebra.points import points
from budsym.algebra.quadrature import integrals
from budsym.algebra.space import Range, Space
from budsym.decide.caveats import Caveats
from budsym.errors import Undecided

_CHECK_DIGITS = 21  # enough to confirm a value to 1e-12


def integral(body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> tuple[sp.Expr, Caveats]:
    """SymPy's value, if quadrature agrees with it."""
    x = sp.Dummy(positive=True) if low.is_nonnegative and high.is_extended_nonnegative else sp.Dummy(real=True)
    body, value = body.xreplace({variable: x}).rewrite(sp.erf), sp.nan
    with suppress(Exception):  # as above
        value = sp.integrate(body, (x, low, high))
    if value.has(sp.Integral, sp.Piecewise, sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        raise Undecided("SymPy found no finite value of the integral that holds on the whole domain")
    inputs = [*(body.free_symbols - {x}), low, high]
    for point in points(space, inputs, 3):
        integrand, *ends = (space.unfold(part).xreplace(point) for part in (body, low, high))
        function, total = sp.lambdify(x, [integrand], "mpmath", dummify=True), 0
        with suppress(ZeroDivisionError):
            total = integrals(function, Range(*sorted(ends)), digits=_CHECK_DIGITS)[0] if ends[0] != ends[1] else 0
        if not isinstance(total, mpmath.mpf | int):
            raise Undecided("the integrand is not real")
        expected = float(total) if ends[0] < ends[1] else -float(total)
        if not abs(float(evaluate(value, space, point)) - expected) <= 1e-12 * max(abs(expected), 1e-6):
            raise Undecided("SymPy's value of the integral does not agree with quadrature")
    return value, Caveats(assumptions=("the integral is the one that SymPy finds, which quadrature confirms",))
