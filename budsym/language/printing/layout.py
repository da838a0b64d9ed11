"""SymPy to terms, with sums and products in the order that a person would write them."""

from string import ascii_lowercase, ascii_uppercase
from typing import Any

import sympy as sp

from budsym.algebra.functions import BY_HEAD
from budsym.algebra.indexed import Element, Total
from budsym.algebra.space import Condition, Range
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Number, Symbol, Term, call
from budsym.support.names import pieces_of

_CONSTANTS = {sp.pi: "pi", sp.oo: "oo", sp.E: "e"}
_SIGNS = {"!=": "≠", ">=": "≥", ">": ">"}
_STEM_ORDER = ("h", "w", "n", "t", "A", "v", "rho", "p", "phat", "theta", "sigma")


def show(value: Any) -> str:
    return to_text(to_term(value))


def to_term(value: Any) -> Term:
    if value.is_Matrix:
        rows = value.tolist()
        return Apply("matrix", tuple(Apply("row", tuple(map(to_term, row))) for row in rows))
    if value in _CONSTANTS:
        return Symbol(_CONSTANTS[value])
    if value.is_Symbol:
        return Symbol(value.name)
    if value.is_Integer and value >= 0:
        return Number(value)
    if value.is_Add:
        return Apply("add", tuple(sorted(map(to_term, value.args), key=_term_order)))
    if value.is_Mul or value.is_Pow or value.is_Number:
        return _product(value)
    if isinstance(value, Element):
        return Apply("element", (to_term(value.args[0]),), value.stem)
    if isinstance(value, Total):
        taken = {symbol.name for symbol in value.free_symbols}
        index = next(sp.Symbol(text) for text in ascii_lowercase[8:] + ascii_uppercase if text not in taken)
        return call(value.label, *map(to_term, (value.at(index), index, *value.args[:2])))
    if hasattr(value, "restated") and (side := value.restated(*value.args)) is not None:
        return to_term(side)  # an equation defines it, and no reader knows its function
    function = BY_HEAD[value.func].name if value.func in BY_HEAD else getattr(value, "label", value.func.__name__)
    return call(function, *map(to_term, value.args))


def summed(*terms: Any) -> Term:
    """The terms in the order given."""
    parts = [term if isinstance(term, Term) else to_term(term) for term in terms if isinstance(term, Term) or term != 0]
    flat = [part for each in parts for part in (each.args if each.kind == "add" else [each])]
    return Apply("add", tuple(flat)) if len(flat) > 1 else flat[0] if flat else to_term(sp.S.Zero)


def _product(value: sp.Expr) -> Term:
    if value is -sp.oo:
        return Apply("neg", (Symbol("oo"),))
    coefficient, rest = value.as_coeff_Mul(rational=True)
    above, below = [], []
    for factor in sp.Mul.make_args(rest) if rest != 1 else ():
        base, exponent = (factor.base, factor.exp) if factor.is_Pow else (factor, sp.S.One)
        if exponent.as_coeff_Mul()[0].is_negative:
            below.append(_power(base, -exponent))
        else:
            above.append(_power(base, exponent))
    top, bottom = _joined(abs(coefficient.p), above), _joined(coefficient.q, below)
    term = top if bottom == Number(1) else Apply("div", (top, bottom))
    return Apply("neg", (term,)) if coefficient < 0 else term


def _power(base: sp.Expr, exponent: sp.Expr) -> Term:
    if exponent == 1:
        return to_term(base)
    if exponent == sp.S.Half:
        return call("sqrt", to_term(base))
    return Apply("pow", (to_term(base), to_term(exponent)))


def _joined(coefficient: int, factors: list[Term]) -> Term:
    factors = ([Number(coefficient)] if coefficient != 1 or not factors else []) + sorted(factors, key=_factor_order)
    return factors[0] if len(factors) == 1 else Apply("mul", tuple(factors))


def _stem_rank(term: Term) -> int:
    stems = [pieces_of(name)[0] for name in term.names()]
    return max((_STEM_ORDER.index(stem) if stem in _STEM_ORDER else len(_STEM_ORDER) for stem in stems), default=-1)


def _size(term: Term) -> int:
    return sum(1 for _ in term.walk())


def _factor_order(term: Term) -> tuple[Any, ...]:
    base = term.args[0] if term.kind == "pow" else term
    # A complement stays beside its symbol, as in ρ(1 − ρ)σ.
    complement = base.kind == "add" and _size(base) == 4 and base.args[0] == Number(1)
    group = (
        0 if base.kind in ("name", "number") or complement or base.names() == {"h"} else 2 if base.kind == "call" else 1
    )
    return group, _stem_rank(base) if group == 0 else 0, _size(base), to_text(base)


def _term_order(term: Term) -> tuple[Any, ...]:
    remainder = term.kind == "call" and term.value == "O"
    return remainder, term.kind == "neg", len(term.names()), _size(term), to_text(term)


def describe_condition(condition: Condition) -> str:
    return condition.words or f"{show(condition.expression)} {_SIGNS[condition.relation]} 0"


def describe_range(span: Range) -> str:
    if span.values:
        return "{" + ", ".join(map(show, span.values)) + "}"
    ends = f"{'[' if span.closed_low else '('}{show(span.low)}, {show(span.high)}{']' if span.closed_high else ')'}"
    return f"integer {ends}" if span.whole else ends
