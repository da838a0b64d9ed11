"""Trees to plain text that the parser reads back the same way."""

from budsym.language.operators import MOMENTS
from budsym.language.terms import Apply, Number, Term

_BINDING = {"chain": 0, "conditional": 0, "add": 1, "neg": 1, "mul": 2, "div": 2, "pow": 3}
SUM, PRODUCT, POWER, ATOM = 1, 2, 3, 4


def binding(node: Term) -> int:
    """How tightly the node holds together."""
    return _BINDING.get(node.kind, ATOM)


def limit_side(node: Term) -> str:
    """+ for a limit from above, - for one from below, and nothing for any other node."""
    if node.kind != "call" or node.value != "limit" or len(node.args) != 4:
        return ""
    return {Number(1): "+", Apply("neg", (Number(1),)): "-"}.get(node.args[3], "")


def is_moment(node: Term) -> bool:
    """Whether it is a call of E or Var, which may be thought to take in an exponent or a factor after it."""
    return node.kind == "call" and MOMENTS.get(node.value) == 1


class TextPrinter:
    """Infix text. A programming language changes the leaves, the calls and the powers."""

    times, over = "*", "/"

    def __call__(self, node: Term) -> str:
        return getattr(self, node.kind)(node)

    def operand(self, node: Term, at_least: int) -> str:
        return self(node) if binding(node) >= at_least else self.bracketed(node)

    def bracketed(self, node: Term) -> str:
        return f"({self(node)})"

    def number(self, node: Term) -> str:
        return node.value

    def name(self, node: Term) -> str:
        return node.value

    def letter(self, node: Term) -> str:
        return node.value

    def sum(self, node: Term) -> str:
        return self.call(node)

    def dots(self, node: Term) -> str:
        return "..."

    def element(self, node: Term) -> str:
        index = self(node.args[0])  # braces would turn the whole text into LaTeX
        return f"{node.value}_{index}" if index.isalnum() else f"{node.value}_[{index}]"

    def all(self, node: Term) -> str:
        return " and ".join(map(self, node.args))

    def given(self, node: Term) -> str:
        return f"{self.relation('|')} {self.listed(node.args)}"

    def run(self, node: Term) -> str:
        return f"{self(node.args[0])}, {self.dots(node)}, {self(node.args[1])}"

    def conditional(self, node: Term) -> str:
        return self.listed(node.args)

    def law(self, node: Term) -> str:
        return f"{node.value}({self.listed(node.args)})"

    def keyword(self, node: Term) -> str:
        return f"{node.value} = {self(node.args[0])}"

    def density(self, node: Term) -> str:
        point, law = node.args
        return f"{law.value}({self(point)}; {self.listed(law.args)})"

    def listed(self, items: tuple[Term, ...]) -> str:
        return "".join(
            (" " if item.kind == "given" else ", ") * bool(index) + self(item) for index, item in enumerate(items)
        )

    def signed_terms(self, node: Term) -> list[str]:
        """The terms of a sum, each but the first led by its sign."""
        first, *rest = node.args
        later = [
            f"- {self.operand(term.args[0], PRODUCT)}" if term.kind == "neg" else f"+ {self.operand(term, PRODUCT)}"
            for term in rest
        ]
        return [self.bracketed(first) if first.kind == "add" else self(first), *later]

    def add(self, node: Term) -> str:
        return " ".join(self.signed_terms(node))

    def neg(self, node: Term) -> str:
        return f"-{self.operand(node.args[0], PRODUCT)}"

    def mul(self, node: Term) -> str:
        return self.times.join(self.operand(factor, POWER) for factor in node.args)

    def div(self, node: Term) -> str:
        return self.operand(node.args[0], PRODUCT) + self.over + self.operand(node.args[1], POWER)

    def pow(self, node: Term) -> str:
        base, exponent = node.args
        return f"{self.bracketed(base) if is_moment(base) else self.operand(base, ATOM)}^{self.operand(exponent, ATOM)}"

    def call(self, node: Term) -> str:
        if side := limit_side(node):
            body, variable, point, _ = node.args
            return f"limit({self(body)}, {self(variable)}, {self.approached(point)}{side})"
        return f"{node.value}({self.listed(node.args)})"

    def approached(self, point: Term) -> str:
        """The point of a one-sided limit, ready for its sign."""
        return self(point) if point.kind == "neg" and not point.args[0].args else self.operand(point, ATOM)

    def index(self, node: Term) -> str:
        return f"{self.operand(node.args[0], ATOM)}[{','.join(map(self, node.args[1:]))}]"

    def transpose(self, node: Term) -> str:
        return f"{self.operand(node.args[0], ATOM)}'"

    def row(self, node: Term) -> str:
        return f"[{', '.join(map(self, node.args))}]"

    def matrix(self, node: Term) -> str:
        if len(node.args) == 1:
            return self(node.args[0])
        if len(node.args[0].args) == 1:
            return f"[{', '.join(self(row.args[0]) for row in node.args)}]'"
        return self.row(node)

    def relation(self, sign: str) -> str:
        return sign

    def chain(self, node: Term) -> str:
        links = zip(node.value.split(), node.args[1:], strict=True)
        return " ".join([self(node.args[0]), *(f"{self.relation(sign)} {self(side)}" for sign, side in links)])


to_text = TextPrinter()


class Spelt(str):
    """A name that is a formula's text, as avar(phat_t_1) is. It keeps the formula for other printers."""

    tree: Term


def spelt(tree: Term) -> Spelt:
    text = Spelt(to_text(tree))
    text.tree = tree
    return text
