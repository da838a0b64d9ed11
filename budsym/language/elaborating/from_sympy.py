"""A user's own SymPy expression as a term, so that it is checked as any other input is."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.elaborating.scope import read_name
from budsym.language.printing.layout import to_term
from budsym.language.reading.names import from_spelling
from budsym.language.structure import shown
from budsym.language.terms import Symbol, Term, relation
from budsym.support.errors import InputError

_RELATIONS = {"==": "="}
_OPERATORS = {sp.Integral: "integrate", sp.Sum: "sum", sp.Product: "product"}


def as_formula(value: Any) -> str | Term:
    """The term for a SymPy expression, matrix or relation. Anything else is taken as text."""
    if isinstance(value, bool | sp.logic.boolalg.BooleanAtom):
        raise InputError(f"this is already {value}; write the statement as text, or as Eq(a, b, evaluate=False)")
    if isinstance(value, sp.Basic) and len({each.name for each in value.atoms(sp.Dummy)}) < len(value.atoms(sp.Dummy)):
        raise InputError("two different symbols have the same name; rename one")
    if isinstance(value, Relational):
        if value.lhs.is_Matrix and value.rhs.is_Matrix and value.lhs.shape != value.rhs.shape:
            raise InputError("the two matrices differ in shape")
        return relation(_term(value.lhs), _term(value.rhs), _RELATIONS.get(value.rel_op, value.rel_op))
    return _term(value) if isinstance(value, sp.Expr | sp.MatrixBase) else str(value)


def as_text(formula: str | Term) -> str:
    """The formula as text, for people."""
    return formula if isinstance(formula, str) else shown(formula)


def _term(value: Any) -> Term:
    value = sp.ImmutableMatrix(value) if value.is_Matrix else value
    with sp.evaluate(False):
        return _with_subscripts(to_term(_plain(value)))


def _with_subscripts(term: Term) -> Term:
    """The term with each name as the parser gives it, so that the x_i under a sum over i runs with i."""
    return from_spelling(term.value) if isinstance(term, Symbol) else term.map(_with_subscripts)


def _plain(value: Any) -> Any:
    """The same value in the parts that `to_term` knows: exact numbers, plain names, and operators as calls."""
    if value.is_Matrix:
        return value.applyfunc(_plain)
    if value.is_Float:
        return sp.Rational(str(value))
    if value.is_Symbol:
        return sp.Symbol(_plain_name(value.name))
    if value.is_Rational or value in (sp.pi, sp.E, sp.oo, -sp.oo):
        return value
    if type(value) in _OPERATORS:
        result = _plain(value.function)
        for limits in value.limits:
            result = sp.Function(_OPERATORS[type(value)])(result, *map(_plain, limits))
        return result
    if isinstance(value, sp.Derivative):
        result = _plain(value.expr)
        for variable, order in value.variable_count:
            result = sp.Function("diff")(result, _plain(variable), *[_plain(order)] if order != 1 else [])
        return result
    if isinstance(value, AppliedUndef):
        raise InputError(f"the function {value.func} has no definition; write the formula as text")
    if isinstance(value, sp.log) and len(value.args) == 2:
        return sp.log(_plain(value.args[0])) / sp.log(_plain(value.args[1]))
    if value.is_Add or value.is_Mul or value.is_Pow or (value.is_Function and not value.is_Piecewise):
        return value.func(*map(_plain, value.args))
    raise InputError(f"SymPy's {type(value).__name__} is not read; write the formula as text")


def _plain_name(name: str) -> str:
    with suppress(InputError):
        if (plain := read_name(name)) not in CONSTANT_NAMES:
            return plain
    raise InputError(f"the symbol {name!r} would be read as something else; rename it")


def require_constants_free(values: Collection[Any], declarations: Iterable[Any]) -> None:
    """Refuse SymPy's π or e beside a user's name that is spelt the same, since that name would hide the constant."""
    words = set(re.findall(r"[^\W\d_]+", " ".join(text for text in declarations if isinstance(text, str))))
    for constant, names in ((sp.pi, {"pi", "π"}), (sp.E, {"e"})):
        if words & names and any(isinstance(value, sp.Basic) and constant in value.atoms() for value in values):
            raise InputError(f"{min(names)} is both SymPy's constant and a name in your text; write it as text")
