"""The value of a definite integral, with every side condition proved on the whole domain.

The interval is cut at each pole and kink. On a piece, the value is a standard integral's, or comes from an
antiderivative that SymPy suggests and that is proved to be smooth and to differentiate back.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp

from budsym.algebra.cases import EndsNeeded
from budsym.algebra.derivative import derivative, smoothness
from budsym.algebra.field import known_sign
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.indexed import Indexed
from budsym.algebra.limits import one_sided_limit
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import POSITIVE, REAL, Condition, Range, Space
from budsym.decide.lowering.operators.signs import order_of, proved_sign
from budsym.decide.lowering.operators.standard_integrals import standard_integral
from budsym.decide.proving.proof import find_gap
from budsym.language.printing.layout import show
from budsym.support.errors import Undecided

_MAX_CUTS = 8


def integral(
    body: sp.Expr, needs: Sequence[Condition], x: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space
) -> sp.Expr:
    """The integral of the body over x, which is infinite if it diverges in one direction.

    `needs` are the conditions under which the body has a value.
    """
    body = _with_values(body, space)
    if not (low.is_infinite or high.is_infinite or needs or smoothness(body, x)):
        with suppress(Undecided):  # smooth on the whole line, so the order of the ends does not matter
            primitive = _antiderivative(body, x, space.narrowed(x, REAL))
            return primitive.xreplace({x: high}) - primitive.xreplace({x: low})
    direction = order_of(high, low, space)
    if direction == 0:
        if any(known_sign(need.expression.xreplace({x: low}), space) == -1 for need in needs if need.relation != "!="):
            raise Undecided("the integrand is not real at the point to which the interval shrinks")
        return sp.S.Zero
    value = direction * _in_pieces(body, needs, x, Range(*(low, high)[::direction]), space, _MAX_CUTS)
    if value is sp.nan:
        raise Undecided("the integral diverges in both directions")
    return value


def _with_values(body: sp.Expr, space: Space) -> sp.Expr:
    """The body with the values that the case gives to symbols, or SymPy would suggest a general formula."""
    body = space.unfold(body, lambda symbol: symbol not in space.ranges)
    if body.has(sp.nan, sp.zoo):
        raise Undecided("the integrand has no value")
    return body


def _in_pieces(
    body: sp.Expr, needs: Sequence[Condition], x: sp.Symbol, span: Range, space: Space, cuts: int
) -> sp.Expr:
    """The integral over the span, which is cut, up to `cuts` deep, wherever a sign that it needs changes."""
    space = space.narrowed(x, span)
    try:
        smooth = _without_kinks(body, x, space)
        for condition in (*needs, *smoothness(smooth, x)):
            _demand(condition, space)
        return _on_smooth_piece(smooth, x, span, space)
    except SignNeeded as needed:
        if not needed.expression.has(x):
            raise
        for root in _roots(needed.expression, x, span) if cuts else ():
            if order_of(root, span.low, space) > 0 and order_of(span.high, root, space) > 0:
                parts = Range(span.low, root), Range(root, span.high)
                return _total([_in_pieces(body, needs, x, part, space, cuts - 1) for part in parts])
        raise Undecided(
            f"the integrand or its antiderivative may have a pole or a kink where {show(needed.expression)} = 0"
        ) from None


def _total(values: list[sp.Expr]) -> sp.Expr:
    """The sum of the values, in which infinite ones swallow the rest. SymPy would leave ∞ − 1/a as it is."""
    return sp.Add(*([value for value in values if value in (sp.oo, -sp.oo, sp.nan)] or values))


def _without_kinks(part: sp.Expr, x: sp.Symbol, space: Space) -> sp.Expr:
    """The part with each abs, sign, min and max replaced by the one branch that holds on the space."""
    if not part.args or not part.has(x):
        return part
    if part.func in (sp.Min, sp.Max) and (equals := BY_HEAD[part.func].equals):
        return _without_kinks(equals(*part.args), x, space)
    arguments = [_without_kinks(argument, x, space) for argument in part.args]
    if part.func in (sp.Abs, sp.sign):
        return proved_sign(arguments[0], space) * (arguments[0] if part.func is sp.Abs else sp.S.One)
    return part.func(*arguments)


def _demand(condition: Condition, space: Space) -> None:
    """Raise Undecided unless the condition is proved."""
    if not condition.allows(proved_sign(condition.expression, space)):
        raise Undecided(f"the integral needs {show(condition.expression)} {condition.relation} 0, which fails")


def _roots(factor: sp.Expr, x: sp.Symbol, span: Range) -> Iterator[sp.Expr]:
    """Likely zeros of the factor in the span. They need no proof, since an interval may be cut anywhere."""
    found = []
    with suppress(Exception):  # SymPy's solvers fail in many ways
        if factor.free_symbols == {x} and not span.free_symbols:
            roots = sp.solveset(factor, x, sp.Interval.open(span.low, span.high))
            found = list(roots) if roots.is_FiniteSet else []
        else:
            found = sp.solve(factor, x, check=False)
    yield from filter(_is_elementary, found)


def _is_elementary(expression: sp.Expr) -> bool:
    """Whether the expression is finite and real, and uses only functions of the catalogue."""
    kinds = (part.is_Add or part.is_Mul or part.is_Pow or part.func in BY_HEAD for part in _compounds(expression))
    return all(kinds) and not expression.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo)


def _compounds(expression: sp.Expr) -> Iterator[sp.Expr]:
    return (part for part in sp.preorder_traversal(expression) if part.args)


def _on_smooth_piece(body: sp.Expr, x: sp.Symbol, span: Range, space: Space) -> sp.Expr:
    """The integral of a body with no pole or kink inside the span: a standard one, or by an antiderivative."""
    try:
        return standard_integral(body, x, span, space)
    except (SignNeeded, EndsNeeded):
        raise
    except Undecided:
        primitive = _antiderivative(body, x, space)
    return _total([_at_end(primitive, x, span.high, -1, space), -_at_end(primitive, x, span.low, 1, space)])


def _at_end(primitive: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int, space: Space) -> sp.Expr:
    """An antiderivative's value at an end of the interval, or its limit there if it may not be smooth."""
    if not end.is_infinite:
        conditions = [condition.at({x: end}) for condition in smoothness(primitive, x)]
        with suppress(Undecided):
            if all((sign := proved_sign(each.expression, space)) and each.allows(sign) for each in conditions):
                return primitive.xreplace({x: end})
    return one_sided_limit(primitive, x, end, side, space)


def _antiderivative(body: sp.Expr, x: sp.Symbol, space: Space) -> sp.Expr:
    """The first of SymPy's suggestions that is proved to be smooth and to have the body as its derivative."""
    obstacle = Undecided("no antiderivative was found that could be checked, and it is no standard integral")
    for suggested in _suggestions(body, x, space):
        try:
            primitive = _with_real_logarithms(suggested, space)
            for condition in smoothness(primitive):
                _demand(condition, space)
            if not find_gap(derivative(primitive, x) - body, "=", space):
                return primitive
        except (SignNeeded, EndsNeeded) as needed:
            obstacle = needed
        except Undecided:
            continue
    raise obstacle


def _suggestions(body: sp.Expr, x: sp.Symbol, space: Space) -> list[sp.Expr]:
    """SymPy's antiderivatives of the body, unchecked. SymPy is told the sign of each symbol that has one."""
    if body.has(Indexed):  # no suggestion with a sum over a sequence in it could be checked
        return []
    signs = {symbol: known_sign(symbol, space) or 0 for symbol in body.free_symbols}
    plain = {symbol: (POSITIVE if sign else REAL).variable(symbol.name) for symbol, sign in signs.items()}
    turned = {symbol: -1 if sign < 0 else 1 for symbol, sign in signs.items()}
    found = []
    with suppress(Exception):  # SymPy's integrator fails in many ways; each means that it has no suggestion
        integrand = body.xreplace({symbol: turned[symbol] * plain[symbol] for symbol in plain}).rewrite(sp.erf)
        result = turned.get(x, 1) * sp.integrate(integrand, plain.get(x, x))
        result = result.replace(sp.floor, lambda _: sp.S.Zero)  # its steps fall where the interval is cut
        result = sp.piecewise_fold(result.rewrite([sp.asinh, sp.acosh, sp.atanh], sp.log))
        found = [branch.expr for branch in result.args] if result.is_Piecewise else [result]
    found = [branch for branch in found if not branch.has(sp.Integral)]
    back = {new: turned[symbol] * symbol for symbol, new in plain.items()}
    return [
        each for branch in found if _is_elementary(each := branch.xreplace(back).as_independent(sp.I, as_Add=True)[0])
    ]


def _with_real_logarithms(primitive: sp.Expr, space: Space) -> sp.Expr:
    """The antiderivative with log(−u) for each log(u) whose u is negative."""
    return primitive.replace(sp.log, lambda argument: sp.log(proved_sign(argument, space) * argument))
