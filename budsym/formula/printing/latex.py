"""Trees to LaTeX in the paper's notation, which the parser reads back the same way."""

import re

from budsym.algebra.functions import CATALOGUE
from budsym.formula.alphabet import ACCENTS, GREEK, NOTATION
from budsym.formula.printing.text import ATOM, PRODUCT, TextPrinter, to_text
from budsym.formula.tree import Node

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~=": r"\approx", "->": r"\longrightarrow"}
_OPERATORS = {"det": "det"} | {function.name: function.commands[0] for function in CATALOGUE if function.commands}
_FORMS = {function.name: function.latex for function in CATALOGUE if function.latex}
_CALLS = {"O": r"\mathcal{O}", "O_P": r"\mathcal{O}_{P}", "N": r"\mathcal{N}", "Phi_inv": r"\Phi^{-1}"}


def latex_name(name: str) -> str:
    if name in NOTATION:
        return NOTATION[name]
    stem, *subscripts = name.split("_")
    if name.startswith("sample_size_"):
        return rf"\hat{{t}}_{{{subscripts[-1]}}}"
    parts = ["t+1" if part == "next" else part if part.isdigit() else _letter(part) for part in subscripts]
    return _letter(stem) + (f"_{{{','.join(parts)}}}" if parts else "")


def _letter(stem: str) -> str:
    for accent in ACCENTS:
        base = stem.removesuffix(accent)
        if base != stem and (len(base) == 1 or base in GREEK):
            return f"\\{accent}{{{_letter(base)}}}"
    return f"\\{stem}" if stem in GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"


def is_tall(node: Node) -> bool:
    if node.kind == "pow":
        return is_tall(node.args[0]) or node.args[0].kind == "add"
    return node.kind in ("div", "matrix") or node.value in ("integrate", "limit") or any(map(is_tall, node.args))


def _around(text: str, tall: bool) -> str:
    return rf"\left({text}\right)" if tall else f"({text})"


class LatexPrinter(TextPrinter):
    def bracketed(self, node: Node) -> str:
        return _around(self(node), is_tall(node))

    def number(self, node: Node) -> str:
        digits, _, exponent = node.value.lower().partition("e")
        return rf"({digits} \times 10^{{{int(exponent)}}})" if exponent else digits

    def name(self, node: Node) -> str:
        return latex_name(node.value)

    def factors(self, node: Node) -> list[str]:
        """The factors of a product, each but the first led by what separates it from the one before."""
        texts: list[str] = []
        for factor in node.args:
            text = self.operand(factor, PRODUCT)
            if texts and (text[0] in "0123456789." or (texts[-1][-1].isdigit() and text.startswith(r"\frac"))):
                text = rf"\cdot {text}"
            elif texts and (text.startswith(r"\mathrm") or re.search(r"\\mathrm\{\w+\}$", texts[-1])):
                text = rf"\, {text}"
            texts.append(text)
        return texts

    def mul(self, node: Node) -> str:
        return " ".join(self.factors(node))

    def div(self, node: Node) -> str:
        return rf"\frac{{{self(node.args[0])}}}{{{self(node.args[1])}}}"

    def pow(self, node: Node) -> str:
        base, exponent = node.args
        simple = exponent.kind == "div" and exponent.args[1].kind == "number" and not is_tall(exponent.args[0])
        raised = f"{self.operand(exponent.args[0], PRODUCT)}/{self(exponent.args[1])}" if simple else self(exponent)
        wrapped = base.kind == "transpose" or base.value in ("limit", "integrate", "diff", "sqrt", "factorial")
        return f"{self.bracketed(base) if wrapped else self.operand(base, ATOM)}^{{{raised}}}"

    def call(self, node: Node) -> str:
        function, arguments = node.value, [self(argument) for argument in node.args]
        if function in _FORMS:
            return _FORMS[function].format(*arguments)
        if function == "limit" and len(arguments) == 3:
            body = self.operand(node.args[0], PRODUCT)
            return rf"\left(\lim_{{{arguments[1]} \to {arguments[2]}}} {body}\right)"
        if function == "integrate" and len(arguments) == 4:
            body = self.operand(node.args[0], PRODUCT)
            return rf"\int_{{{arguments[2]}}}^{{{arguments[3]}}} {body} \, d {arguments[1]}"
        if function == "diff" and len(arguments) == 2:
            return rf"\frac{{\partial {self.operand(node.args[0], PRODUCT)}}}{{\partial {arguments[1]}}}"
        stem = function.rstrip("'")
        if function in _OPERATORS:
            head = f"\\{_OPERATORS[function]}"
        elif len(stem.split("_")[0]) == 1 or stem in GREEK or function in _CALLS:
            head = _CALLS.get(function) or latex_name(stem) + function[len(stem) :]
        else:
            head = rf"\operatorname{{{function}}}"
        tall = any(map(is_tall, node.args))
        return head + (r"\!" if tall else "") + _around(", ".join(arguments), tall)

    def index(self, node: Node) -> str:
        matrix, *indices = node.args
        if not all(index.kind == "number" for index in indices):
            return f"{self.operand(matrix, ATOM)}[{','.join(map(self, indices))}]"
        head = self(matrix)
        plain = matrix.kind == "name" and (not head.endswith("}") or "_" not in head)
        return f"{head if plain else self.bracketed(matrix)}_{{{','.join(map(to_text, indices))}}}"

    def transpose(self, node: Node) -> str:
        operand = node.args[0]
        return (self.bracketed(operand) if operand.kind == "transpose" else self.operand(operand, ATOM)) + "'"

    def matrix(self, node: Node) -> str:
        rows = r" \\ ".join(" & ".join(map(self, row.args)) for row in node.args)
        return rf"\begin{{bmatrix}} {rows} \end{{bmatrix}}"

    def relation(self, sign: str) -> str:
        return _RELATIONS.get(sign, sign)


to_latex = LatexPrinter()
