"""What the backends' printers share."""

import re
from collections.abc import Mapping
from typing import ClassVar

from budsym.errors import InputError
from budsym.formula.text import ATOM, TextPrinter
from budsym.formula.tree import Node

ELEMENTARY = ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor")


class CodePrinter(TextPrinter):
    """A backend's folder holds its subclass and its templates."""

    language: ClassVar[str]
    files: ClassVar[tuple[str, ...]]  # suffixes; each has a template module<suffix>.jinja
    functions: ClassVar[Mapping[str, str]]  # format strings, by neutral name
    reserved: ClassVar[re.Pattern[str]]
    infinity: ClassVar[str]
    times, over = " * ", " / "

    def identifier(self, text: str) -> str:
        return f"{text}_" if self.reserved.fullmatch(text) else text

    def name(self, node: Node) -> str:
        return self.infinity if node.value == "oo" else self.identifier(node.value)

    def number(self, node: Node) -> str:
        """Always a double, so that nothing truncates or wraps."""
        value = float(node.value)
        return self.infinity if value == float("inf") else repr(value).replace("e+", "e")

    def call(self, node: Node) -> str:
        if node.value not in self.functions:
            raise InputError(f"these formulas need the function {node.value}, which {self.language} lacks")
        return self.functions[node.value].format(*map(self, node.args))

    def pow(self, node: Node) -> str:
        return self.call(Node("call", node.args, "pow"))

    def raised(self, node: Node) -> tuple[str, str]:
        """Base and exponent for an infix power, a whole exponent without its decimal point."""
        base, exponent = node.args
        whole = exponent.kind == "number" and exponent.value.isdigit() and len(exponent.value) < 4
        return self.operand(base, ATOM), exponent.value if whole else self.operand(exponent, ATOM)

    def relation(self, sign: str) -> str:
        return "==" if sign == "=" else sign

    def all(self, node: Node) -> str:
        return " & ".join(map(self.bracketed, node.args))

    def any(self, node: Node) -> str:
        return " | ".join(map(self.bracketed, node.args))
