"""LaTeX for the eye, where `formula.latex` is for reading back."""

from budsym.formula.printing.latex import LatexPrinter, is_series, is_tall
from budsym.formula.printing.text import ATOM, PRODUCT
from budsym.formula.tree import Node, number

_OWN_SYMBOLS = {"eigenvalues": r"\lambda", "stationary_point": "W^{*}"}
_OPEN_ENDED = ("limit", "integrate")


def unstacked(node: Node) -> Node:
    """With tall factors beside a fraction and not on top of it, where they would be set small."""
    node = node.map(unstacked)
    if node.kind != "div" or node.args[0].kind != "mul":
        return node
    top, bottom = node.args
    tall = [index for index, factor in enumerate(top.args) if _has_fraction(factor)]
    if not tall:
        return node
    before, after = top.args[: tall[0]], top.args[tall[-1] + 1 :]
    raised = after or before or (number(1),)
    fraction = Node("div", (Node("mul", raised) if raised[1:] else raised[0], bottom))
    return Node("mul", (*top.args[: tall[-1] + 1], fraction) if after else (fraction, *top.args[tall[0] :]))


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
        if function == "factorial":
            return f"{self.operand(body, ATOM)}!"
        if function == "subs":
            pairs = zip(rest[::2], rest[1::2], strict=False)
            where = r",\, ".join(f"{self(symbol)} = {self(value)}" for symbol, value in pairs)
            return rf"\left. {self.operand(body, PRODUCT)} \right|_{{{where}}}"
        return super().call(node)

    def factors(self, node: Node) -> list[str]:
        """A sum or a product that comes last needs no brackets."""
        texts, last = super().factors(node), node.args[-1]
        return [*texts[:-1], self(last)] if is_series(last) else texts

    def signed_terms(self, node: Node) -> list[str]:
        texts, last = super().signed_terms(node), node.args[-1]
        sign, term = ("-", last.args[0]) if last.kind == "neg" else ("+", last)
        return [*texts[:-1], f"{sign} {self(term)}"] if is_series(term) else texts

    def limit(self, node: Node) -> str:
        return self.bare_limit(node)

    def derivative(self, node: Node) -> str:
        body = node.args[0]
        if is_tall(body):
            return f"{self.leibniz(node)} {self.bracketed(body)}"
        return self.leibniz(node, f" {self.operand(body, PRODUCT)}")


to_display = _DisplayPrinter()
