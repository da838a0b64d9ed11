"""A summand as a combination of simpler ones."""

from collections.abc import Callable
from functools import reduce

import sympy as sp

from budsym.support.errors import Undecided

Terms = dict[sp.Expr, sp.Expr]  # each varying part with its constant coefficient
_MAX_TERMS, _MAX_POWER = 300, 12


def terms_of(
    body: sp.Expr, varies: Callable[[sp.Expr], bool], rewrite: Callable[[sp.Expr], sp.Expr] = lambda part: part
) -> Terms:
    """Products and whole powers are multiplied out. Any other part is first given to `rewrite`."""
    if not varies(body):
        return {sp.S.One: body}
    if body.is_Add:
        return _collected([pair for part in body.args for pair in terms_of(part, varies, rewrite).items()])
    if body.is_Mul:
        return reduce(_times, (terms_of(part, varies, rewrite) for part in body.args))
    if body.is_Pow and body.exp.is_Integer and 1 < body.exp <= _MAX_POWER:
        return reduce(_times, [terms_of(body.base, varies, rewrite)] * int(body.exp))
    return {body: sp.S.One} if (changed := rewrite(body)) == body else terms_of(changed, varies, rewrite)


def _times(first: Terms, second: Terms) -> Terms:
    return _collected([(x * y, a * b) for x, a in first.items() for y, b in second.items()])


def _collected(pairs: list[tuple[sp.Expr, sp.Expr]]) -> Terms:
    terms: Terms = {}
    for part, coefficient in pairs:
        terms[part] = terms.get(part, sp.S.Zero) + coefficient
    if len(terms) > _MAX_TERMS:
        raise Undecided("the summand has too many terms")
    return {part: coefficient for part, coefficient in terms.items() if coefficient != 0}
