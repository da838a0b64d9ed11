"""C99 with libm, which is also C++."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar

from budsym.algebra.functions import CATALOGUE
from budsym.codegen.printer import CodePrinter
from budsym.codegen.program import GeneratedFunction
from budsym.language.terms import Number, Term, call

_KEYWORDS = (
    "auto break case char const continue default do double else enum extern float for goto if inline int long "
    "register restrict return short signed sizeof static struct switch typedef union unsigned void volatile "
    "while asm typeof typeof_unqual bool true false nullptr constexpr alignas alignof static_assert thread_local "
    "class new delete this template namespace operator private protected public virtual friend try catch throw "
    "using and or not xor and_eq or_eq not_eq xor_eq bitand bitor compl mutable explicit export typename typeid "
    "decltype noexcept concept requires consteval constinit co_await co_return co_yield contract_assert "
    r"(const|static|dynamic|reinterpret)_cast"
)
_IN_HEADERS = (
    r"(size|ssize|ptrdiff|wchar|char\d+|u?int(\d+|max|ptr|_least\d+|_fast\d+)|float|double|locale|max_align)_t "
    r"math_errhandling (lgamma[fl]?|strtok|strerror)_r explicit_bzero aligned_alloc quick_exit on_exit"
)
_MACROS = r"linux unix sun mips sparc i386 errno complex imaginary noreturn I [A-Z][A-Z0-9]+(_.*)? M_.* .*_t"
_HELPERS = "to_bits from_bits nan_unless square positive_power normal_cdf normal_quantile"
_OURS = r"count out i inside pow (compute|avx2|avx512f|budsym)_.*"
_CALLED = {name for each in CATALOGUE for name in re.findall(r"(\w+)\(", each.c or f"{each.name}(")}
_IN_VECTORS = {"positive_power", "abs", "sign", "floor", "when"}
_MOST_OUTPUTS_IN_VECTORS = 4  # more are slow to compile, and bound by memory


class CPrinter(CodePrinter):
    language, key, files, infinity = "C", "c", (".c", ".h"), "HUGE_VAL"
    reserved = re.compile("|".join(" ".join([_KEYWORDS, _IN_HEADERS, _MACROS, _HELPERS, _OURS, *_CALLED]).split()))
    taken = re.compile("|".join(f"{_KEYWORDS} {_IN_HEADERS}".split()))
    functions: ClassVar[dict[str, str]] = {
        "square": "square({})",
        "pow": "pow({}, {})",
        "positive_power": "positive_power({}, {})",
        "when": "({} ? {} : NAN)",
    }

    def filters(self) -> dict[str, Callable[..., Any]]:
        return super().filters() | {"private": self.private, "vectorises": _vectorises}

    @cached_property
    def _public(self) -> set[str]:
        return {self.public(function) + suffix for function in self.program.functions for suffix in ("", "_array")}

    def private(self, source: str) -> str:
        """A helper gives way to a public function of its name, as in a module called "positive"."""
        return re.sub(r"\w+(?=\(|$)", lambda word: "budsym_" * (word[0] in self._public) + word[0], source)

    def call(self, term: Term) -> str:
        return self.private(super().call(term))

    def number(self, term: Term) -> str:
        """A number that is exactly a double stays so where constants are read as long doubles, as on the x87."""
        value, short = float(term.value), super().number(term)
        return f"{value:#.21g}" if Decimal(term.value) == value != Decimal(repr(value)) else short

    def pow(self, term: Term) -> str:
        squared = term.args[1] == Number(2)
        return self.call(call("square", *term.args[:1])) if squared else super().pow(term)


def _vectorises(function: GeneratedFunction) -> bool:
    return function.calls <= _IN_VECTORS and len(function.outputs) <= _MOST_OUTPUTS_IN_VECTORS


PRINTER = CPrinter  # what the driver takes from each language
