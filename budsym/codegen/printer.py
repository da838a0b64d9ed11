"""What the backends' printers share."""

import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from budsym.algebra.functions import BY_NAME
from budsym.codegen.program import GeneratedFunction, Program
from budsym.language.printing.text import ATOM, TextPrinter
from budsym.language.terms import Term, call
from budsym.support.errors import InputError


class CodePrinter(TextPrinter):
    """A backend's folder holds its subclass and its templates."""

    language: ClassVar[str]
    files: ClassVar[tuple[str, ...]]  # suffixes; each has a template module<suffix>.jinja
    key: ClassVar[str]  # the field of a function's record that holds its form in this language
    functions: ClassVar[Mapping[str, str]]  # format strings for the calls that only generated code makes
    reserved: ClassVar[re.Pattern[str]]  # an argument of such a name gains an underscore
    taken: ClassVar[re.Pattern[str]]  # a public function cannot have such a name
    infinity: ClassVar[str]
    times, over = " * ", " / "

    def __init__(self, program: Program) -> None:
        self.program = program

    def filters(self) -> dict[str, Callable[..., Any]]:
        """For the templates."""
        return {"code": self, "identifier": self.identifier}

    def public(self, function: GeneratedFunction) -> str:
        return f"{self.program.name}_{function.name}"

    def identifier(self, text: str) -> str:
        return f"{text}_" if self.reserved.fullmatch(text) else text

    def name(self, term: Term) -> str:
        return self.infinity if term.value == "oo" else self.identifier(term.value)

    def number(self, term: Term) -> str:
        """Always a double, so that nothing truncates or wraps."""
        value = float(term.value)
        return self.infinity if value == float("inf") else repr(value).replace("e+", "e")

    def call(self, term: Term) -> str:
        if term.value in BY_NAME:
            return BY_NAME[term.value].code(self.key, list(map(self, term.args)))
        if term.value not in self.functions:
            raise InputError(f"these formulas need the function {term.value}, which {self.language} lacks")
        return self.functions[term.value].format(*map(self, term.args))

    def pow(self, term: Term) -> str:
        return self.call(call("pow", *term.args))

    def raised(self, term: Term) -> tuple[str, str]:
        """Base and exponent for an infix power, a whole exponent without its decimal point."""
        base, exponent = term.args
        whole = exponent.kind == "number" and exponent.value.isdigit() and len(exponent.value) < 4
        return self.operand(base, ATOM), exponent.value if whole else self.operand(exponent, ATOM)

    def relation(self, sign: str) -> str:
        return "==" if sign == "=" else sign

    def all(self, term: Term) -> str:
        return " & ".join(map(self.bracketed, term.args))

    def any(self, term: Term) -> str:
        return " | ".join(map(self.bracketed, term.args))
