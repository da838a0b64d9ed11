"""Terms to plain text that the parser reads back the same way."""

from budsym.language.operators import MOMENTS
from budsym.language.terms import Apply, Number, Relation, Term

SUM, PRODUCT, POWER, ATOM = 1, 2, 3, 4
_BINDING = {"chain": 0, "conditional": 0, "add": SUM, "neg": SUM, "mul": PRODUCT, "div": PRODUCT, "pow": POWER}


def binding(term: Term) -> int:
    """How tightly the term holds together."""
    return _BINDING.get(term.kind, ATOM)


def limit_side(term: Term) -> str:
    """+ for a limit from above, - for one from below, and nothing for any other term."""
    if term.kind != "call" or term.value != "limit" or len(term.args) != 4:
        return ""
    return {Number(1): "+", Apply("neg", (Number(1),)): "-"}.get(term.args[3], "")


def is_moment(term: Term) -> bool:
    """Whether it is a call of E or Var, which may be thought to take in an exponent or a factor after it."""
    return term.kind == "call" and MOMENTS.get(term.value) == 1


class TextPrinter:
    """Infix text. A programming language changes the leaves, the calls and the powers."""

    times, over = "*", "/"

    def __call__(self, term: Term) -> str:
        return getattr(self, term.kind)(term)

    def operand(self, term: Term, at_least: int) -> str:
        return self(term) if binding(term) >= at_least else self.bracketed(term)

    def bracketed(self, term: Term) -> str:
        return f"({self(term)})"

    def number(self, term: Term) -> str:
        return term.value

    def name(self, term: Term) -> str:
        return term.value

    def letter(self, term: Term) -> str:
        return term.value

    def sum(self, term: Term) -> str:
        return self.call(term)

    def dots(self, term: Term) -> str:
        return "..."

    def element(self, term: Term) -> str:
        index = self(term.args[0])  # braces would turn the whole text into LaTeX
        return f"{term.value}_{index}" if index.isalnum() else f"{term.value}_[{index}]"

    def all(self, term: Term) -> str:
        return " and ".join(map(self, term.args))

    def given(self, term: Term) -> str:
        return f"{self.relation('|')} {self.listed(term.args)}"

    def run(self, term: Term) -> str:
        return f"{self(term.args[0])}, {self.dots(term)}, {self(term.args[1])}"

    def conditional(self, term: Term) -> str:
        return self.listed(term.args)

    def law(self, term: Term) -> str:
        return f"{term.value}({self.listed(term.args)})"

    def keyword(self, term: Term) -> str:
        return f"{term.value} = {self(term.args[0])}"

    def density(self, term: Term) -> str:
        point, law = term.args
        return f"{law.value}({self(point)}; {self.listed(law.args)})"

    def listed(self, items: tuple[Term, ...]) -> str:
        """The items with commas between them, but for none before a conditioning bar."""
        later = ((" " if item.kind == "given" else ", ") + self(item) for item in items[1:])
        return "".join([self(items[0]), *later]) if items else ""

    def signed_terms(self, part: Term) -> list[str]:
        """The terms of a sum, each but the first led by its sign."""
        first, *rest = part.args
        later = [
            f"- {self.operand(term.args[0], PRODUCT)}" if term.kind == "neg" else f"+ {self.operand(term, PRODUCT)}"
            for term in rest
        ]
        return [self.bracketed(first) if first.kind == "add" else self(first), *later]

    def add(self, term: Term) -> str:
        return " ".join(self.signed_terms(term))

    def neg(self, term: Term) -> str:
        return f"-{self.operand(term.args[0], PRODUCT)}"

    def mul(self, term: Term) -> str:
        return self.times.join(self.operand(factor, POWER) for factor in term.args)

    def div(self, term: Term) -> str:
        return self.operand(term.args[0], PRODUCT) + self.over + self.operand(term.args[1], POWER)

    def pow(self, term: Term) -> str:
        base, exponent = term.args
        return f"{self.bracketed(base) if is_moment(base) else self.operand(base, ATOM)}^{self.operand(exponent, ATOM)}"

    def call(self, term: Term) -> str:
        if side := limit_side(term):
            body, variable, point, _ = term.args
            return f"limit({self(body)}, {self(variable)}, {self.approached(point)}{side})"
        return f"{term.value}({self.listed(term.args)})"

    def approached(self, point: Term) -> str:
        """The point of a one-sided limit, ready for its sign."""
        return self(point) if point.kind == "neg" and not point.args[0].args else self.operand(point, ATOM)

    def index(self, term: Term) -> str:
        return f"{self.operand(term.args[0], ATOM)}[{','.join(map(self, term.args[1:]))}]"

    def transpose(self, term: Term) -> str:
        return f"{self.operand(term.args[0], ATOM)}'"

    def row(self, term: Term) -> str:
        return f"[{', '.join(map(self, term.args))}]"

    def matrix(self, term: Term) -> str:
        if len(term.args) == 1:
            return self(term.args[0])
        if len(term.args[0].args) == 1:
            return f"[{', '.join(self(row.args[0]) for row in term.args)}]'"
        return self.row(term)

    def relation(self, sign: str) -> str:
        return sign

    def chain(self, term: Relation) -> str:
        links = zip(term.signs, term.args[1:], strict=True)
        return " ".join([self(term.args[0]), *(f"{self.relation(sign)} {self(side)}" for sign, side in links)])


to_text = TextPrinter()


class Spelt(str):
    """A name that is a formula's text, as avar(phat_t_1) is. It keeps the formula for other printers."""

    term: Term


def spelt(term: Term) -> Spelt:
    text = Spelt(to_text(term))
    text.term = term
    return text
