"""Sums and products over whole numbers, with every side condition proved on the whole domain.

The value is a standard series', or comes from an antidifference that SymPy suggests and that is then checked.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp
from sympy.concrete.gosper import gosper_term

from budsym.algebra.cases import EndsNeeded
from budsym.algebra.functions import BY_HEAD
from budsym.algebra.limits import one_sided_limit, sign_near
from budsym.algebra.signs import SignNeeded
from budsym.algebra.space import Condition, Range, Space, divisor
from budsym.algebra.special import Binomial
from budsym.algebra.whole import is_whole
from budsym.decide.lowering.operators.standard_sums import MAX_SHIFT, demand, holds, linear, standard_sum
from budsym.decide.proving.proof import find_gap
from budsym.language.printing.layout import show
from budsym.support.errors import Undecided


def index_range(low: sp.Expr, high: sp.Expr) -> Range:
    """The whole numbers from low to high."""
    return Range(low, high, not low.is_infinite, not high.is_infinite, whole=True)


def with_values(value: sp.Expr, space: Space) -> sp.Expr:
    """The expression with the values that the case at hand gives to its symbols."""
    value = space.unfold(value, lambda symbol: symbol not in space.ranges)
    if value.has(sp.nan, sp.zoo):
        raise Undecided("a term has no value")
    return value


def checked_count(needs: Sequence[Condition], k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> sp.Expr:
    """The number of terms, once each of them is proved to have a value."""
    if not (is_whole(low, space) and (high is sp.oo or is_whole(high, space))):
        raise Undecided("the limits of a sum or product must be whole numbers, or oo above")
    count = sp.oo if high is sp.oo else sp.expand(with_values(high - low + 1, space))
    if count is not sp.oo and not holds(count, ">=", space):
        raise Undecided(f"the upper limit, {show(high)}, is more than 1 below the lower one")
    inside = space.narrowed(k, index_range(low, high))
    for need in needs if count != 0 else ():
        if find_gap(need.expression, need.relation, inside):
            if count is not sp.oo and not holds(count, ">", space):
                return sp.S.Zero
            for end in (low,) if high is sp.oo else (low, high):  # a case of its own may help
                holds(need.expression.xreplace({k: end}), need.relation, space)
            raise Undecided(f"each term needs {show(need.expression)} {need.relation} 0, which could not be proved")
    return count


def written_out(body: sp.Expr, k: sp.Symbol, low: sp.Expr, count: sp.Expr) -> list[sp.Expr] | None:
    """The `count` terms from k = low, or None if their number is not a small constant."""
    return [body.xreplace({k: low + j}) for j in range(count)] if count.is_Integer and count <= MAX_SHIFT else None


def _few_terms(
    body: sp.Expr, needs: Sequence[Condition], k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space
) -> list[sp.Expr] | None:
    """The terms, or None if there are too many to write out. Either way, each is proved to have a value."""
    count = checked_count(needs, k, low, high, space)
    return [] if count == 0 else written_out(with_values(body, space), k, with_values(low, space), count)


def summation(
    body: sp.Expr,
    needs: Sequence[Condition],
    k: sp.Symbol,
    low: sp.Expr,
    high: sp.Expr,
    space: Space,
    absolute: bool = True,
) -> sp.Expr:
    """The sum of the body over k, which is infinite if it diverges in one direction.

    `needs` are the conditions under which the body has a value. Unless `absolute`, the sum may converge only in the
    order written.
    """
    if (terms := _few_terms(body, needs, k, low, high, space)) is not None:
        return with_values(sp.Add(*terms), space)
    body, low, high = (with_values(part, space) for part in (body, low, high))
    space = space.narrowed(k, index_range(low, high))
    try:
        return with_values(standard_sum(body, k, low, high, space, absolute), space)
    except (SignNeeded, EndsNeeded):
        raise
    except Undecided as obstacle:
        for method in (_divergent, _telescoped):
            with suppress(Undecided):
                return method(body, k, low, high, space)
        raise obstacle from None


def _divergent(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> sp.Expr:
    """±∞, for a series that diverges by comparison with the harmonic series. Any other raises Undecided."""
    if high is sp.oo:
        size = one_sided_limit(k * body, k, sp.oo, -1, space)
        if size in (sp.oo, -sp.oo) or holds(size, "!=", space):
            return sp.oo * sign_near(body, k, sp.oo, -1, space)
    raise Undecided("it is not known to diverge")


def _telescoped(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> sp.Expr:
    """The sum as F(high + 1) − F(low), for an F that is proved to have F(k + 1) − F(k) equal to the body."""
    wider = space.narrowed(k, index_range(low, high + 1))
    for primitive in _antidifferences(body, k, low, high, space):
        if not _is_elementary(primitive):
            continue
        checks = [(need.expression, need.relation, wider) for need in domain_of(primitive)]
        checks.append((primitive.xreplace({k: k + 1}) - primitive - body, "=", space))
        if any(find_gap(*check) for check in checks):
            continue
        if high is not sp.oo:
            return primitive.xreplace({k: high + 1}) - primitive.xreplace({k: low})
        # This raises Undecided unless the terms come to keep one sign. Then the sum converges absolutely, if at all.
        sign_near(body, k, sp.oo, -1, space)
        end = one_sided_limit(primitive, k, sp.oo, -1, space)
        return end if end in (sp.oo, -sp.oo) else end - primitive.xreplace({k: low})
    raise Undecided("no antidifference was found that could be checked")


def _is_elementary(value: sp.Expr) -> bool:
    """Whether the value is finite and real, and uses only functions of the catalogue."""
    parts = (part for part in sp.preorder_traversal(value) if part.args)
    known = all(part.is_Add or part.is_Mul or part.is_Pow or part.func in BY_HEAD for part in parts)
    return known and not value.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo)


def domain_of(value: sp.Expr) -> Iterator[Condition]:
    """The conditions under which an expression has a real value, the inner parts' first."""
    for part in sp.postorder_traversal(value):
        if part.func in BY_HEAD:
            yield from BY_HEAD[part.func].domain(*part.args)
        elif part.is_Pow and not part.exp.is_Integer:
            yield Condition(part.base, ">=" if part.exp.is_positive else ">")
        elif part.is_Pow and part.exp < 0:
            yield divisor(part.base)


def _antidifferences(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> Iterator[sp.Expr]:
    """Guesses at an F with F(k + 1) − F(k) as the body. None of them is checked here."""
    if body.is_Add:
        yield from (-term for term in body.args[:4])
    if body.func is sp.log:
        with suppress(Undecided):
            end = sp.Dummy(positive=True)
            inside = space.narrowed(end, index_range(low, high + 1))
            yield sp.log(_finite_product(body.args[0], k, low, end - 1, inside).xreplace({end: k}))
    if len(body.free_symbols - {k}) > 1:  # Gosper's algorithm would take too long
        return
    found = []
    with suppress(Exception):  # SymPy fails in many ways; each means that it has no suggestion
        j = sp.Dummy(integer=True, positive=True)
        term = body.xreplace({k: j}).replace(Binomial, Binomial.by_gammas)
        ratio = gosper_term(term, j)
        found = [ratio.xreplace({j: k}) * body, sp.gammasimp(ratio * term).xreplace({j: k})]
    yield from found


def product(
    body: sp.Expr, needs: Sequence[Condition], k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space
) -> sp.Expr:
    """The product of the body over k. An infinite one is the limit of the finite ones."""
    if (factors := _few_terms(body, needs, k, low, high, space)) is not None:
        return with_values(sp.Mul(*factors), space)
    body, low, high = (with_values(part, space) for part in (body, low, high))
    if high is not sp.oo:
        return _finite_product(body, k, low, high, space)
    end = sp.Dummy("n", real=True)
    inside = space.narrowed(end, Range(low, whole=True))
    return one_sided_limit(_finite_product(body, k, low, end, inside), end, sp.oo, -1, inside)


def _finite_product(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, space: Space) -> sp.Expr:
    """A finite product in closed form, if each factor is a constant's power or a power of a linear function."""
    value, count, inside = sp.S.One, high - low + 1, space.narrowed(k, index_range(low, high))
    for factor in sp.Mul.make_args(sp.factor(body) if body.is_rational_function(k) else body):
        base, exponent = factor.as_base_exp()
        if not factor.has(k):
            value *= factor**count
        elif not base.has(k):
            if not is_whole(exponent, inside) or find_gap(exponent, ">=", inside, quick=True):
                demand(base, "!=" if is_whole(exponent, inside) else ">", space)
            value *= base ** summation(exponent, (), k, low, high, space)
        elif base.is_Add and not base.is_polynomial(k) and base.is_rational_function(k) and exponent.is_Integer:
            value *= _finite_product(base, k, low, high, space) ** exponent
        elif exponent.has(k) or not base.is_polynomial(k) or sp.degree(base, k) != 1:
            raise Undecided("it is no standard product")
        else:  # Π (x + j) is a ratio of gamma functions, counted from whichever end is the smaller
            slope, offset = linear(base, k)
            demand(slope, "!=", space)
            rising = holds(slope, ">", space)
            x = low + offset / slope if rising else -high - offset / slope
            demand(x, ">", space)
            value *= ((slope if rising else -slope) ** count * sp.gamma(x + count) / sp.gamma(x)) ** exponent
    return value
