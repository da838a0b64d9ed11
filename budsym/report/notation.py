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


def unstacked(term: Term) -> Term:
    """With tall factors beside a fraction and not on top of it, where they would be set small."""
    term = term.map(unstacked)
    if term.kind != "div" or term.args[0].kind != "mul":
        return term
    top, bottom = term.args
    tall = [index for index, factor in enumerate(top.args) if _has_fraction(factor)]
    if not tall:
        return term
    before, after = top.args[: tall[0]], top.args[tall[-1] + 1 :]
    raised = after or before or (Number(1),)
    fraction = Apply("div", (Apply("mul", raised) if raised[1:] else raised[0], bottom))
    return Apply("mul", (*top.args[: tall[-1] + 1], fraction) if after else (fraction, *top.args[tall[0] :]))


def spliced(term: Term, values: dict[str, Term]) -> Term:
    """With these terms for their names, and no brackets round a product that lands in another."""
    if term.kind == "name":
        return values.get(term.value, term)
    parts = [spliced(part, values) for part in term.args]
    if term.kind == "mul":
        parts = [factor for part in parts for factor in (part.args if part.kind == "mul" else [part])]
    return term_of(term.kind, tuple(parts), term.value)


def _has_fraction(term: Term) -> bool:
    return term.kind == "div" or any(map(_has_fraction, term.args[:1] if term.kind == "pow" else term.args))


def _reread(text: str) -> Term:
    called = frozenset(re.findall(r"([A-Za-z]\w*'*)\(", text))
    names = frozenset(re.findall(r"[A-Za-z]\w*", text)) - called
    stems = frozenset(stem_of(word.rstrip("'")) for word in names | called)
    vocabulary = Vocabulary(stems=stems, names=names, operands=stems - called, functions=called)
    return _with_plain_names(parse(text, vocabulary)[0].term)


def _with_plain_names(term: Term) -> Term:
    """The term with each subscripted name as one symbol, which is how the printers take it."""
    return Symbol(name_of(term)) if name_of(term) else term.map(_with_plain_names)


def _runs_on(term: Term) -> bool:
    return is_series(term) or term.kind == "over_arms"


class _DisplayPrinter(LatexPrinter):
    """It adds three kinds of node: typeset (LaTeX as it is), over_arms (a sum) and restricted (to some arms)."""

    def typeset(self, term: Term) -> str:
        return term.value

    def over_arms(self, part: Term) -> str:
        term, index = part.args
        return rf"\sum\nolimits_{{{self(index)}}} {self.operand(term, PRODUCT)}"

    def restricted(self, term: Term) -> str:
        return self(term.args[0]) + self.restriction(term)

    def restriction(self, term: Term) -> str:
        return rf" \quad ({self.all(Apply('all', term.args[1:]))})" if term.kind == "restricted" else ""

    def transpose(self, term: Term) -> str:
        text = super().transpose(term)
        return f"({text[:-1]})'" if "^" in term.args[0].value else text

    def name(self, term: Term) -> str:
        if found := _IN_A_BLOCK.fullmatch(term.value):
            whole, block, arms = found.groups()
            below = ",".join(pieces_of(arms)[1:])
            return self(Symbol(whole)) + (f"^{{{block}}}" if block else "") + (f"_{{{below}}}" if below else "")
        if term.value.endswith(OTHER):
            return super().name(Symbol(term.value.removesuffix(OTHER) + "_a")).removesuffix("a}") + "1-a}"
        if "(" in term.value:  # a statistic's variance or limit, which is named by its text
            return self(_reread(term.value))
        return _OWN_SYMBOLS.get(term.value) or super().name(term)

    def operand(self, term: Term, at_least: int) -> str:
        open_ended = term.kind == "over_arms" or (term.kind == "call" and term.value in _OPEN_ENDED)
        return self.bracketed(term) if open_ended else super().operand(term, at_least)

    def call(self, term: Term) -> str:
        function, (body, *rest) = term.value, term.args
        if function == "factorial":
            return f"{self.operand(body, ATOM)}!"
        if function == "subs":
            pairs = zip(rest[::2], rest[1::2], strict=False)
            where = r",\, ".join(f"{self(symbol)} = {self(value)}" for symbol, value in pairs)
            return rf"\left. {self.operand(body, PRODUCT)} \right|_{{{where}}}"
        return super().call(term)

    def factors(self, term: Term) -> list[str]:
        """A sum or a product that comes last needs no brackets."""
        texts, last = super().factors(term), term.args[-1]
        return [*texts[:-1], self(last)] if _runs_on(last) else texts

    def signed_terms(self, part: Term) -> list[str]:
        texts, last = super().signed_terms(part), part.args[-1]
        sign, term = ("-", last.args[0]) if last.kind == "neg" else ("+", last)
        return [*texts[:-1], f"{sign} {self(term)}"] if _runs_on(term) else texts

    def neg(self, term: Term) -> str:
        return f"-{self(term.args[0])}" if _runs_on(term.args[0]) else super().neg(term)

    def matrix(self, term: Term) -> str:
        text = super().matrix(term)
        return text.replace(r" \\ ", r" \\[4pt] ") if _has_fraction(term) else text

    def limit(self, term: Term) -> str:
        return self.bare_limit(term)

    def derivative(self, term: Term) -> str:
        body = term.args[0]
        if is_tall(body):
            return f"{self.leibniz(term)} {self.bracketed(body)}"
        return self.leibniz(term, f" {self.operand(body, PRODUCT)}")


to_display = _DisplayPrinter()
