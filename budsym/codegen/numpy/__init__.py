"""Python, on NumPy and scipy.special."""

import builtins
import keyword
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, ClassVar

from budsym.codegen.domain import as_between
from budsym.codegen.numpy.in_place import in_place
from budsym.codegen.printer import CodePrinter
from budsym.codegen.program import GeneratedFunction
from budsym.language.printing.text import ATOM
from budsym.language.terms import Number, Term

_LINE_LENGTH = 120
_GLOBALS = "np special Any Callable ArrayLike NDArray Result Block Outputs"
_NEEDED_BY_SHORTCUTS = {"math", "type", "float", "ArithmeticError", "ValueError"}


class NumpyPrinter(CodePrinter):
    language, key, files, infinity = "NumPy", "numpy", (".py",), "np.inf"
    reserved = re.compile("|".join([*keyword.kwlist, "np", "special", "formula", "inside", "Block", "Outputs"]))
    taken = re.compile("|".join([*keyword.kwlist, *filter(str.isidentifier, vars(builtins)), *_GLOBALS.split()]))
    functions: ClassVar[dict[str, str]] = {
        "positive_power": "_positive_power({}, {})",
        "when": "np.where({}, {}, np.nan)",
    }

    def filters(self) -> dict[str, Callable[..., Any]]:
        plain = _PlainPrinter(self.program)
        return {
            **super().filters(),
            "plain": plain,
            "plain_value": plain.whole_value,
            "factor": partial(plain.operand, at_least=ATOM),
            "has_shortcut": self._has_shortcut,
            "in_place": in_place,
            "is_plain": "type({}) in _PLAIN".format,
            "if_all": _if_all,
        }

    def public(self, function: GeneratedFunction) -> str:
        return function.name

    def _has_shortcut(self, function: GeneratedFunction) -> bool:
        """Whether Python's own arithmetic can give the result, which for one point is several times as fast."""
        local = {*function.arguments, *dict(function.assignments), "formula"}
        hiding = local.union(each.name for each in self.program.functions) & _NEEDED_BY_SHORTCUTS
        is_plain = not function.shape and function.calls <= _PlainPrinter.functions.keys()
        return is_plain and not hiding and function.name not in local

    def pow(self, term: Term) -> str:
        return (" ** " if any(part.args for part in term.args) else "**").join(self.raised(term))


def _if_all(conditions: Iterable[str], indent: int) -> str:
    """The head of an `if`, broken into lines as ruff and Black would break it."""
    margin, parts = " " * indent, [*conditions] or ["True"]
    line = " and ".join(parts)
    if len(margin + line) + len("if :") <= _LINE_LENGTH:
        return f"{margin}if {line}:"
    joint = " and " if len(margin + line) + 4 <= _LINE_LENGTH else f"\n{margin}    and "
    return f"{margin}if (\n{margin}    {joint.join(parts)}\n{margin}):"


class _PlainPrinter(NumpyPrinter):
    """For Python's floats. Where NumPy would give an infinity or a NaN, these do the same or raise."""

    infinity = "math.inf"
    functions: ClassVar[dict[str, str]] = {
        **{name: f"math.{name}({{}})" for name in ("sqrt", "exp", "log", "floor")},
        "abs": "math.fabs({})",
        "Phi": "float(special.ndtr({}))",
        "z": "float(special.ndtri({}))",
        "positive_power": "math.pow({}, {})",
        "when": "({1} if {0} else math.nan)",
    }

    def call(self, term: Term) -> str:
        return self.functions[term.value].format(*map(self, term.args))

    def whole_value(self, term: Term) -> str:
        """A square that stands alone needs no brackets."""
        text = self(term)
        return text[1:-1] if term.kind == "pow" and text.startswith("(") else text

    def pow(self, term: Term) -> str:
        base, exponent = term.args
        if base.kind == "name" and exponent == Number(2):
            return f"({self(base)} * {self(base)})"
        return f"math.pow({self(base)}, {self(exponent)})"

    def all(self, term: Term) -> str:
        if bounds := as_between(term):
            value, low, high, above, below = bounds
            return f"{self(low)} {above.replace('>', '<')} {self(value)} {below} {self(high)}"
        return " and ".join(map(self, term.args))

    def any(self, term: Term) -> str:
        return f"({' or '.join(map(self, term.args))})"


PRINTER = NumpyPrinter  # what the driver takes from each language
