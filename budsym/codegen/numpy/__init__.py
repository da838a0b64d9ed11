"""Python, on NumPy and scipy.special."""

import keyword
import re
from typing import ClassVar

from budsym.codegen.printer import ELEMENTARY, CodePrinter
from budsym.formula.tree import Node


class Printer(CodePrinter):
    language, files, infinity = "NumPy", (".py",), "np.inf"
    reserved = re.compile("|".join([*keyword.kwlist, "np", "special", "formula", "inside", "Block", "Outputs"]))
    functions: ClassVar[dict[str, str]] = {
        **{name: f"np.{name}({{}})" for name in (*ELEMENTARY, "abs", "sign")},
        **{name: f"special.{name}({{}})" for name in ("erf", "gamma", "factorial")},
        "atan": "np.arctan({})",
        "polygamma": "special.polygamma({}, {})",
        "Phi": "special.ndtr({})",
        "z": "special.ndtri({})",
        "positive_power": "np.power({}, {})",
        "when": "np.where({}, {}, np.nan)",
    }

    def pow(self, node: Node) -> str:
        return (" ** " if any(part.args for part in node.args) else "**").join(self.raised(node))
