"""LaTeX for the eye, where `formula.latex` is for reading back."""

from budsym.formula.latex import LatexPrinter, is_tall
from budsym.formula.text import PRODUCT
from budsym.formula.tree import Node, number

_OWN_SYMBOLS = {"eigenvalues": r"\lambda", "stationary_point": "W^{*}"}
_OPEN_ENDED = ("limit", "integrate")


def unstacked(node: Node) -> Node:
    """With tall factors beside a fraction and not on top of it, where they would be set small."""
    node = node.map(unstacked)
    if node.kind != "div" or node.args[0].kind != "mul":
        return node
    top, bottom = node.args
    last = max((index + 1 for index, factor in enumerate(top.args) if _has_fraction(factor)), default=0)
    if not last:
        return node
    rest = top.args[last:]
    fraction = Node("div", (Node("mul", rest) if rest[1:] else rest[0] if rest else number(1), bottom))
    return Node("mul", (*top.args[:last], fraction) if rest else (fraction, *top.args))


def _has_fraction(node: Node) -> bool:
    return node.kind == "div" or any(map(_has_fraction, node.args[:1] if node.kind == "pow" else node.args))


class _DisplayPrinter(LatexPrinter):
    def name(self, node: Node) -> str:
        return _OWN_SYMBOLS.get(node.value) or super().name(node)

    def operand(self, node: Node, at_least: int) -> str:
        open_ended = node.kind == "call" and node.value in _OPEN_ENDED
        return self.bracketed(node) if open_ended else super().operand(node, at_least)

    def call(self, node: Node) -> str:
        function, (body, *rest) = node.value, node.args
        if function == "subs":
            pairs = zip(rest[::2], rest[1::2], strict=False)
            where = r",\, ".join(f"{self(symbol)} = {self(value)}" for symbol, value in pairs)
            return rf"\left. {self.operand(body, PRODUCT)} \right|_{{{where}}}"
        if function == "limit" and len(rest) == 2:
            return rf"\lim_{{{self(rest[0])} \to {self(rest[1])}}} {self.operand(body, PRODUCT)}"
        if function == "diff" and len(rest) == 1 and is_tall(body):
            return rf"\frac{{\partial}}{{\partial {self(rest[0])}}} {self.bracketed(body)}"
        return super().call(node)


to_display = _DisplayPrinter()
