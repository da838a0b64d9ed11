"""LaTeX for the eye, where `formula.latex` is for reading back."""

import re

from budsym.language.printing.latex import LatexPrinter, is_series, is_tall
from budsym.language.printing.text import ATOM, PRODUCT
from budsym.language.reading.names import name_of
from budsym.language.reading.parser import parse
from budsym.language.reading.tokens import Vocabulary
from budsym.language.terms import Apply, Number, Symbol, Term, term_of
from budsym.support.names import pieces_of, stem_of
from budsym.trials.model.arm_arrays import OTHER

_OWN_SYMBOLS = {"eigenvalues": r"\lambda", "stationary_point": "W^{*}"}
_OPEN_ENDED = ("limit", "integrate")
_IN_A_BLOCK = re.compile(r"(\w+)\^([py]*)((?:_\w+)?)")  # Sigma^py_1_2: a matrix, a block of it, and an entry


def unstacked(node: Term) -> Term:
    """With tall factors beside a fraction and not on top of it, where they would be set small."""
    node = node.map(unstacked)
    if node.kind != "div" or node.args[0].kind != "mul":
        return node
    top, bottom = node.args
    tall = [index for index, factor in enumerate(top.args) if _has_fraction(factor)]
    if not tall:
        return node
    before, after = top.args[: tall[0]], top.args[tall[-1] + 1 :]
    raised = after or before or (Number(1),)
    fraction = Apply("div", (Apply("mul", raised) if raised[1:] else raised[0], bottom))
    return Apply("mul", (*top.args[: tall[-1] + 1], fraction) if after else (fraction, *top.args[tall[0] :]))


def spliced(node: Term, values: dict[str, Term]) -> Term:
    """With these trees for their names, and no brackets round a product that lands in another."""
    if node.kind == "name":
        return values.get(node.value, node)
    parts = [spliced(part, values) for part in node.args]
    if node.kind == "mul":
        parts = [factor for part in parts for factor in (part.args if part.kind == "mul" else [part])]
    return term_of(node.kind, tuple(parts), node.value)


def _has_fraction(node: Term) -> bool:
    return node.kind == "div" or any(map(_has_fraction, node.args[:1] if node.kind == "pow" else node.args))


def _reread(text: str) -> Term:
    called = frozenset(re.findall(r"([A-Za-z]\w*'*)\(", text))
    names = frozenset(re.findall(r"[A-Za-z]\w*", text)) - called
    stems = frozenset(stem_of(word.rstrip("'")) for word in names | called)
    vocabulary = Vocabulary(stems=stems, names=names, operands=stems - called, functions=called)
    return _with_plain_names(parse(text, vocabulary)[0].tree)


def _with_plain_names(term: Term) -> Term:
    """The term with each subscripted name as one symbol, which is how the printers take it."""
    return Symbol(name_of(term)) if name_of(term) else term.map(_with_plain_names)


def _runs_on(node: Term) -> bool:
    return is_series(node) or node.kind == "over_arms"


class _DisplayPrinter(LatexPrinter):
    """It adds three kinds of node: typeset (LaTeX as it is), over_arms (a sum) and restricted (to some arms)."""

    def typeset(self, node: Term) -> str:
        return node.value

    def over_arms(self, node: Term) -> str:
        term, index = node.args
        return rf"\sum\nolimits_{{{self(index)}}} {self.operand(term, PRODUCT)}"

    def restricted(self, node: Term) -> str:
        return self(node.args[0]) + self.restriction(node)

    def restriction(self, node: Term) -> str:
        return rf" \quad ({self.all(Apply('all', node.args[1:]))})" if node.kind == "restricted" else ""

    def transpose(self, node: Term) -> str:
        text = super().transpose(node)
        return f"({text[:-1]})'" if "^" in node.args[0].value else text

    def name(self, node: Term) -> str:
        if found := _IN_A_BLOCK.fullmatch(node.value):
            whole, block, arms = found.groups()
            below = ",".join(pieces_of(arms)[1:])
            return self(Symbol(whole)) + (f"^{{{block}}}" if block else "") + (f"_{{{below}}}" if below else "")
        if node.value.endswith(OTHER):
            return super().name(Symbol(node.value.removesuffix(OTHER) + "_a")).removesuffix("a}") + "1-a}"
        if "(" in node.value:  # a statistic's variance or limit, which is named by its text
            return self(_reread(node.value))
        return _OWN_SYMBOLS.get(node.value) or super().name(node)

    def operand(self, node: Term, at_least: int) -> str:
        open_ended = node.kind == "over_arms" or (node.kind == "call" and node.value in _OPEN_ENDED)
        return self.bracketed(node) if open_ended else super().operand(node, at_least)

    def call(self, node: Term) -> str:
        function, (body, *rest) = node.value, node.args
        if function == "factorial":
            return f"{self.operand(body, ATOM)}!"
        if function == "subs":
            pairs = zip(rest[::2], rest[1::2], strict=False)
            where = r",\, ".join(f"{self(symbol)} = {self(value)}" for symbol, value in pairs)
            return rf"\left. {self.operand(body, PRODUCT)} \right|_{{{where}}}"
        return super().call(node)

    def factors(self, node: Term) -> list[str]:
        """A sum or a product that comes last needs no brackets."""
        texts, last = super().factors(node), node.args[-1]
        return [*texts[:-1], self(last)] if _runs_on(last) else texts

    def signed_terms(self, node: Term) -> list[str]:
        texts, last = super().signed_terms(node), node.args[-1]
        sign, term = ("-", last.args[0]) if last.kind == "neg" else ("+", last)
        return [*texts[:-1], f"{sign} {self(term)}"] if _runs_on(term) else texts

    def neg(self, node: Term) -> str:
        return f"-{self(node.args[0])}" if _runs_on(node.args[0]) else super().neg(node)

    def matrix(self, node: Term) -> str:
        text = super().matrix(node)
        return text.replace(r" \\ ", r" \\[4pt] ") if _has_fraction(node) else text

    def limit(self, node: Term) -> str:
        return self.bare_limit(node)

    def derivative(self, node: Term) -> str:
        body = node.args[0]
        if is_tall(body):
            return f"{self.leibniz(node)} {self.bracketed(body)}"
        return self.leibniz(node, f" {self.operand(body, PRODUCT)}")


to_display = _DisplayPrinter()
