"""C99 with libm."""

import re
from typing import ClassVar

from budsym.codegen.printer import CodePrinter
from budsym.formula.tree import Node, number

_KEYWORDS = (
    "auto break case char const continue default do double else enum extern float for goto if inline int long "
    "register restrict return short signed sizeof static struct switch typedef union unsigned void volatile "
    "while asm typeof bool true false nullptr constexpr alignas alignof static_assert thread_local "
    "class new delete this template namespace operator private protected public virtual friend try catch throw "
    "using and or not xor linux unix i386 errno math_errhandling"
)
_OURS = "count out i inside square positive_power normal_cdf normal_quantile"
_LIBM = "pow fabs fmin fmax tgamma lgamma erfc floor ceil log1p"
_MACROS_AND_TYPES = (r"[A-Z][A-Z0-9]+(_.*)?", r"M_.*", r".*_t", r"compute_.*")


class Printer(CodePrinter):
    language, key, files, infinity = "C", "c", (".c", ".h"), "HUGE_VAL"
    reserved = re.compile("|".join([*_KEYWORDS.split(), *_OURS.split(), *_LIBM.split(), *_MACROS_AND_TYPES]))
    functions: ClassVar[dict[str, str]] = {
        "square": "square({})",
        "pow": "pow({}, {})",
        "positive_power": "positive_power({}, {})",
        "when": "({} ? {} : NAN)",
    }

    def pow(self, node: Node) -> str:
        squared = node.args[1] == number(2)
        return self.call(Node("call", node.args[:1], "square")) if squared else super().pow(node)
