"""A user's own SymPy expression as formula text, so that it is read and checked as any other input is."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from budsym.language.printing.layout import show
from budsym.support.errors import InputError

_RELATIONS = {"==": "="}
_OPERATORS = {sp.Integral: "integrate", sp.Sum: "sum", sp.Product: "product"}


def as_text(value: Any) -> str:
    """Text is returned as it is."""
    if isinstance(value, bool | sp.logic.boolalg.BooleanAtom):
        raise InputError(f"this is already {value}; write the statement as text, or as Eq(a, b, evaluate=False)")
    if isinstance(value, sp.Basic) and len({each.name for each in value.atoms(sp.Dummy)}) < len(value.atoms(sp.Dummy)):
        raise InputError("two different symbols have the same name; rename one")
    if isinstance(value, Relational):
        if value.lhs.is_Matrix and value.rhs.is_Matrix and value.lhs.shape != value.rhs.shape:
            raise InputError("the two matrices differ in shape")
        return f"{as_text(value.lhs)} {_RELATIONS.get(value.rel_op, value.rel_op)} {as_text(value.rhs)}"
    if not isinstance(value, sp.Expr | sp.MatrixBase):
        return str(value)
    if value.is_Matrix:
        value = sp.ImmutableMatrix(value)
    with sp.evaluate(False):
        return show(_plain(value))


def _plain(value: Any) -> Any:
    if value.is_Matrix:
        return value.applyfunc(_plain)
    if value.is_Float:
        return sp.Rational(str(value))
    if value.is_Symbol and (not re.fullmatch(r"\\?[^\W\d_][\w{}\\]*", value.name) or value.name in ("e", "pi", "oo")):
        raise InputError(f"the symbol {value.name!r} would be read as something else; rename it")
    if value.is_Symbol or value.is_Rational or value in (sp.pi, sp.E, sp.oo, -sp.oo):
        return value
    if type(value) in _OPERATORS:
        result = _plain(value.function)
        for limits in value.limits:
            result = sp.Function(_OPERATORS[type(value)])(result, *map(_plain, limits))
        return result
    if isinstance(value, sp.Derivative):
        result = _plain(value.expr)
        for variable, order in value.variable_count:
            result = sp.Function("diff")(result, _plain(variable), *[_plain(order)] * (order != 1))
        return result
    if isinstance(value, AppliedUndef):
        raise InputError(f"the function {value.func} has no definition; write the formula as text")
    if value.is_Add or value.is_Mul or value.is_Pow or (value.is_Function and not value.is_Piecewise):
        return value.func(*map(_plain, value.args))
    raise InputError(f"SymPy's {type(value).__name__} is not read; write the formula as text")


def require_constants_free(values: Collection[Any], declarations: Iterable[Any]) -> None:
    """As text, SymPy's π or e would become a user's symbol of that name."""
    words = set(re.findall(r"[^\W\d_]+", " ".join(text for text in declarations if isinstance(text, str))))
    for constant, names in ((sp.pi, {"pi", "π"}), (sp.E, {"e"})):
        if words & names and any(isinstance(value, sp.Basic) and constant in value.atoms() for value in values):
            raise InputError(f"{min(names)} is both SymPy's constant and a name in your text; write it as text")
