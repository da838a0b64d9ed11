"""Terms to LaTeX in the paper's notation, which the parser reads back the same way."""

import re

from budsym.algebra.functions import CATALOGUE
from budsym.language import letters
from budsym.language.alphabet import ACCENTS, GREEK, NOTATION
from budsym.language.printing.text import ATOM, PRODUCT, Spelt, TextPrinter, binding, is_moment, limit_side, to_text
from budsym.language.terms import Term
from budsym.support.names import has_subscript, is_subscripted, split_name, stem_of

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~=": r"\approx", "->": r"\longrightarrow"}
_RELATIONS |= {"~": r"\sim", "∝": r"\propto", "|": r"\mid"}
_OPERATORS = {"det": "det"} | {function.name: function.commands[0] for function in CATALOGUE if function.commands}
_FORMS = {function.name: function.latex for function in CATALOGUE if function.latex}
_CALLS = {"O": r"\mathcal{O}", "O_P": r"\mathcal{O}_{P}", "N": r"\mathcal{N}", "Phi_inv": r"\Phi^{-1}"}
_CALLS |= {"gamma": r"\Gamma", "Gamma": r"\Gamma", "Beta": r"\mathrm{B}", "P": r"\Pr"}
_SERIES = {"sum": r"\sum", "product": r"\prod"}
_TALL = ("integrate", "limit", "binomial", "cases", "bracket", *_SERIES)


def latex_name(name: str) -> str:
    """A name in LaTeX. One that is more than letters, digits and subscripts is set upright as it stands."""
    if name in NOTATION:
        return NOTATION[name]
    stem, subscripts = split_name(name)
    if subscripts and is_subscripted(name, "sample_size"):
        return rf"\hat{{t}}_{{{subscripts[-1]}}}"
    parts = ["t+1" if part == "next" else part if part.isdigit() else _letter(part) for part in subscripts]
    return _letter(stem) + (f"_{{{','.join(parts)}}}" if parts else "")


def _letter(stem: str) -> str:
    for accent in ACCENTS:
        base = stem.removesuffix(accent)
        if base != stem and (len(base) == 1 or base in GREEK):
            return f"\\{accent}{{{_letter(base)}}}"
    return f"\\{stem}" if stem in GREEK else stem if len(stem) == 1 else _upright(stem)


def is_tall(term: Term) -> bool:
    if term.kind == "pow":
        return is_tall(term.args[0]) or term.args[0].kind == "add"
    stacked = term.kind in ("div", "matrix", "over_arms") or (term.kind == "call" and term.value in _TALL)
    return stacked or any(map(is_tall, term.args))


def is_series(term: Term) -> bool:
    return term.kind == "call" and term.value in _SERIES and len(term.args) == 4


def _law_name(name: str) -> str:
    return r"\mathcal{N}" if name == "N" else _upright(name, "operatorname")


def _upright(name: str, command: str = "mathrm") -> str:
    return f"\\{command}{{{name}}}".replace("_", r"\_")


def _around(text: str, tall: bool) -> str:
    return rf"\left({text}\right)" if tall else f"({text})"


def _listed(term: Term, arguments: list[str]) -> str:
    if term.args[-1].kind == "given":
        return f"{', '.join(arguments[:-1])} {arguments[-1]}"
    return ", ".join(arguments)


def _would_apply(before: Term, factor: Term, text: str) -> bool:
    """Whether, side by side, the two could pass for a function and its argument, or for a differential."""
    while before.kind in ("mul", "pow", "transpose"):
        before = before.args[-1 if before.kind == "mul" else 0]
    while factor.kind == "mul":
        factor = factor.args[0]
    if before.value in ("d", "E") or factor.value == "d" or is_moment(before) or text.startswith(r"\left["):
        return True
    if not text.startswith(("(", r"\left(")):
        spreads = before.kind == "call" and before.value in ("log", "ln", "sin", "cos", "tan")
        return spreads and before.args[0].kind == "add" and factor.kind == "name"
    if before.kind not in ("name", "element"):
        return before.value in ("log", "ln")
    return factor.kind not in ("add", "pow") and before.value in letters.FUNCTIONS


class LatexPrinter(TextPrinter):
    def bracketed(self, term: Term) -> str:
        return _around(self(term), is_tall(term))

    def number(self, term: Term) -> str:
        digits, _, exponent = term.value.lower().partition("e")
        return rf"({digits} \times 10^{{{int(exponent)}}})" if exponent else digits

    def name(self, term: Term) -> str:
        return self(term.value.term) if isinstance(term.value, Spelt) else latex_name(term.value)

    def operand(self, term: Term, at_least: int) -> str:
        return self.bracketed(term) if is_series(term) else super().operand(term, at_least)

    def dots(self, term: Term) -> str:
        return r"\dots"

    def element(self, term: Term) -> str:
        index = self(term.args[0])
        # In braces, a comma or two letters side by side would make two subscripts, and a bracket an order statistic.
        doubtful = re.search(r"^(\\left)?\(|[A-Za-z}] [\\\w]|,", index)
        stem = f"{{{latex_name(term.value)}}}" if split_name(term.value).subscripts else _letter(term.value)
        return stem + (f"_[{index}]" if doubtful else f"_{{{index}}}")

    def all(self, term: Term) -> str:
        return r",\, ".join(map(self, term.args))

    def law(self, term: Term) -> str:
        return _law_name(term.value) + _around(self.listed(term.args), is_tall(term))

    def keyword(self, term: Term) -> str:
        return f"{_upright(term.value)} = {self(term.args[0])}"

    def density(self, term: Term) -> str:
        point, law = term.args
        return _law_name(law.value) + _around(f"{self(point)}; {self.listed(law.args)}", is_tall(term))

    def factors(self, term: Term) -> list[str]:
        """The factors of a product, each but the first led by what separates it from the one before."""
        texts: list[str] = []
        for index, factor in enumerate(term.args):
            text = self.operand(factor, PRODUCT)
            mixed = texts and texts[-1][-1].isdigit() and text.startswith(r"\frac")
            if texts and (text[0] in "0123456789." or mixed or _would_apply(term.args[index - 1], factor, text)):
                text = rf"\cdot {text}"
            elif texts and (text.startswith(r"\mathrm") or re.search(r"\\mathrm\{\w+\}$", texts[-1])):
                text = rf"\, {text}"
            texts.append(text)
        return texts

    def mul(self, term: Term) -> str:
        return " ".join(self.factors(term))

    def div(self, term: Term) -> str:
        return rf"\frac{{{self(term.args[0])}}}{{{self(term.args[1])}}}"

    def pow(self, term: Term) -> str:
        base, exponent = term.args
        simple = exponent.kind == "div" and exponent.args[1].kind == "number" and not is_tall(exponent.args[0])
        raised = f"{self.operand(exponent.args[0], PRODUCT)}/{self(exponent.args[1])}" if simple else self(exponent)
        wrapped = base.kind == "transpose" or base.value in ("limit", "integrate", "diff", "sqrt", "factorial")
        wrapped |= is_moment(base) or (base.kind == "call" and base.value in ("bracket", "cases"))
        wrapped |= base.kind == "call" and base.value in ("log", "ln") and base.args[0].kind != "name"
        return f"{self.bracketed(base) if wrapped else self.operand(base, ATOM)}^{{{raised}}}"

    def call(self, term: Term) -> str:
        function, arguments = term.value, [self(argument) for argument in term.args]
        if special := self._special(term, arguments):
            return special
        # As a subscript, a small level may be read as the upper tail's.
        if function in _FORMS and not (function == "z" and term.args[0].kind in ("number", "div")):
            return _FORMS[function].format(*arguments)
        if function == "limit" and (len(arguments) == 3 or limit_side(term)):
            return self.limit(term)
        if function == "integrate" and len(arguments) in (2, 4):
            ends = f"_{{{arguments[2]}}}^{{{arguments[3]}}}" if arguments[2:] else ""
            return rf"\int{ends} {self.operand(term.args[0], PRODUCT)} \, d {arguments[1]}"
        ordered = len(arguments) == 2 or (len(arguments) == 3 and arguments[2].isdigit())
        if function == "diff" and ordered:
            return self.derivative(term)
        stem = function.rstrip("'")
        if function in _OPERATORS:
            head = f"\\{_OPERATORS[function]}"
        elif len(stem_of(stem)) == 1 or stem in GREEK or function in _CALLS:
            head = _CALLS.get(function) or latex_name(stem) + function[len(stem) :]
        else:
            head = rf"\operatorname{{{stem}}}" + function[len(stem) :]
        tall = any(map(is_tall, term.args))
        return head + (r"\!" if tall else "") + _around(_listed(term, arguments), tall)

    def _special(self, part: Term, arguments: list[str]) -> str:
        """The calls that have a notation of their own, beyond the catalogue's."""
        function, count = part.value, len(arguments)
        left, right = (r"\left", r"\right") if any(map(is_tall, part.args)) else ("", "")
        if function == "E":
            return rf"\operatorname{{E}}{left}[{_listed(part, arguments)}{right}]"
        if function == "indicator" and count == 1:
            return rf"\mathbf{{1}}{left}\{{{arguments[0]}{right}\}}"
        if function == "binomial" and count == 2:
            return rf"\binom{{{arguments[0]}}}{{{arguments[1]}}}"
        if function == "bracket" and count == 4:
            return r"\left[{}\right]_{{{} = {}}}^{{{}}}".format(*arguments)
        if function == "cases" and count > 1:
            conditions = [*(rf"\text{{if }} {event}" for event in arguments[1::2]), r"\text{otherwise}"]
            rows = r" \\ ".join(f"{value} & {when}" for value, when in zip(arguments[::2], conditions, strict=False))
            return rf"\begin{{cases}} {rows} \end{{cases}}"
        if is_series(part):
            body = part.args[0]
            loose = binding(body) < PRODUCT or (function == "product" and body.kind == "mul")
            term = _around(arguments[0], is_tall(body)) if loose else arguments[0]
            return f"{_SERIES[function]}_{{{arguments[1]} = {arguments[2]}}}^{{{arguments[3]}}} {term}"
        return ""

    def limit(self, term: Term) -> str:
        return rf"\left({self.bare_limit(term)}\right)"

    def bare_limit(self, term: Term) -> str:
        body, variable, point = term.args[:3]
        target = f"{self.approached(point)}^{{{side}}}" if (side := limit_side(term)) else self(point)
        return rf"\lim_{{{self(variable)} \to {target}}} {self.operand(body, PRODUCT)}"

    def derivative(self, term: Term) -> str:
        if term.args[0].value in letters.FUNCTIONS and not has_subscript(term.args[0].value):
            # ∂f/∂x would suggest that a free f varies with x.
            return rf"\operatorname{{diff}}({', '.join(map(self, term.args))})"
        return self.leibniz(term, f" {self.operand(term.args[0], PRODUCT)}")

    def leibniz(self, term: Term, above: str = "") -> str:
        order = f"^{{{self(term.args[2])}}}" if term.args[2:] else ""
        return rf"\frac{{\partial{order}{above}}}{{\partial {self(term.args[1])}{order}}}"

    def index(self, term: Term) -> str:
        matrix, *indices = term.args
        # Subscripts on the model's C and E are arms, which count from 0.
        if matrix.value in ("C", "E") or not all(index.kind == "number" for index in indices):
            return f"{self.operand(matrix, ATOM)}[{','.join(map(self, indices))}]"
        head = self(matrix)
        plain = matrix.kind == "name" and (not head.endswith("}") or "_" not in head)
        return f"{head if plain else self.bracketed(matrix)}_{{{','.join(map(to_text, indices))}}}"

    def transpose(self, term: Term) -> str:
        operand = term.args[0]
        return (self.bracketed(operand) if operand.kind == "transpose" else self.operand(operand, ATOM)) + "'"

    def matrix(self, term: Term) -> str:
        rows = r" \\ ".join(" & ".join(map(self, row.args)) for row in term.args)
        return rf"\begin{{bmatrix}} {rows} \end{{bmatrix}}"

    def relation(self, sign: str) -> str:
        return _RELATIONS.get(sign, sign)


to_latex = LatexPrinter()
