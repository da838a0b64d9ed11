"""Vectorised base R."""

import re
from typing import ClassVar

from budsym.codegen.printer import CodePrinter
from budsym.language.terms import Term

_RESERVED = "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_.* count inside"


class RPrinter(CodePrinter):
    language, key, files, infinity = "R", "r", (".R",), "Inf"
    reserved = re.compile("|".join(_RESERVED.split()))
    taken = re.compile("rep_len|seq_along")
    functions: ClassVar[dict[str, str]] = {"when": "ifelse({}, {}, NaN)"}

    def number(self, term: Term) -> str:
        text = super().number(term).removesuffix(".0")
        # R may misread the last bit of a long decimal.
        return float(text).hex() if len(text.partition("e")[0]) > 15 else text

    def call(self, term: Term) -> str:
        return self.pow(term) if term.value == "positive_power" else super().call(term)

    def pow(self, term: Term) -> str:
        return "^".join(self.raised(term))


PRINTER = RPrinter  # what the driver takes from each language
