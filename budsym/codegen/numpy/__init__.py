"""Python, on NumPy and scipy.special."""

import keyword
import re
from typing import ClassVar

from budsym.codegen.printer import CodePrinter
from budsym.formula.tree import Node


class Printer(CodePrinter):
    language, key, files, infinity = "NumPy", "numpy", (".py",), "np.inf"
    reserved = re.compile("|".join([*keyword.kwlist, "np", "special", "formula", "inside", "Block", "Outputs"]))
    functions: ClassVar[dict[str, str]] = {
        "positive_power": "np.power({}, {})",
        "when": "np.where({}, {}, np.nan)",
    }

    def pow(self, node: Node) -> str:
        return (" ** " if any(part.args for part in node.args) else "**").join(self.raised(node))
