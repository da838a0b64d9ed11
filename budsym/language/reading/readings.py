"""One side of a relation to its trees. Where the formula language refuses a text with two readings, this gives both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, TypeVar

from budsym.language.errors import FormulaError
from budsym.language.reading import guessed_names as names
from budsym.language.reading import guessed_operators as operators
from budsym.language.reading import laws
from budsym.language.reading.parser import Parser
from budsym.language.reading.side_tokens import side_tokens
from budsym.language.reading.tokens import NAMES, Token, Vocabulary
from budsym.language.reading.usage import Usage
from budsym.language.structure import EXPECTATIONS, bottom_up, is_call
from budsym.language.terms import Apply, Number, Symbol, Term, call

T = TypeVar("T")
MAX_SIDE = 5_000  # characters
_MAX_ATTEMPTS = 2_000
_OPERATORS = "E Var Cov P indicator cases O O_P o o_P gamma".split()
_PLAIN_OPERATORS = "sum product integrate limit diff".split()


@dataclass(frozen=True)
class Reading:
    tree: Term
    guesses: tuple[str, ...] = ()


class Factor(NamedTuple):
    joint: str  # nothing, * or /
    tree: Term
    after: tuple[list[Token], Token, int]


@lru_cache(maxsize=4096)
def readings(text: str, usage: Usage, is_plain: bool = False, as_law: bool = False) -> tuple[Reading, ...]:
    """The likeliest first. Raises FormulaError if there is none."""
    if len(text) > MAX_SIDE:
        raise FormulaError(f"a side is longer than the limit of {MAX_SIDE:,} characters")
    functions = frozenset([*names.KNOWN_FUNCTIONS, *_OPERATORS, *_PLAIN_OPERATORS * is_plain])
    vocabulary = Vocabulary(stems=names.KNOWN_FUNCTIONS | usage.words, functions=functions)
    written = text
    text, tokens = side_tokens(text, vocabulary, usage, is_plain, as_law)
    found: dict[Term, Reading] = {}
    for style in range(GuessingParser.STYLES):
        parser = GuessingParser(tokens, vocabulary, text, usage, style)
        tree = laws.law_statement(parser) if as_law else parser.sum()
        if tree is None or parser.peek().kind != "end":
            raise parser.unexpected("expected an operator or the end of the formula")
        if "0.01" in text and "0.01" not in written:
            parser.guess("% divides by 100")
        tree = _normal(tree.args[1] if as_law else tree)
        tree = bottom_up(tree, _discrete) if "discrete uniform" in usage.topics else tree
        found.setdefault(tree, Reading(tree, tuple(parser.guesses)))
        if parser.most_options <= style + 1:
            break
    return tuple(found.values())


def _normal(tree: Term) -> Term:
    """The formula language's own parts give a name with its subscripts as text."""
    if tree.kind in ("transpose", "matrix", "index"):
        raise FormulaError("this seems to be a vector or a matrix, and budsym reads only numbers here", tree.at)
    if tree.kind == "pow" and tree.args[0] == Symbol("e"):
        return call("exp", _normal(tree.args[1]))
    if tree.kind not in ("name", "letter"):
        return tree.map(_normal)
    stem, *subscripts = tree.value.split("_")
    parts = tuple(Number(part) if part.isdigit() else Symbol(part) for part in subscripts)
    return Apply("indexed", parts, stem) if parts else Symbol(stem)


def _discrete(node: Term) -> Term:
    return node.replace(value="DiscreteUniform") if node.kind == "law" and node.value in ("U", "Unif") else node


class GuessingParser(Parser):
    """`style` picks among the readings of whatever has several; `guesses` says where it did."""

    STYLES = 3

    def __init__(self, tokens: list[Token], vocabulary: Vocabulary, source: str, usage: Usage, style: int) -> None:
        super().__init__(tokens, vocabulary, source)
        self.usage, self._style = usage, style
        self.guesses: dict[str, None] = {}
        self.most_options, self._attempts = 1, 0

    def guess(self, what: str) -> None:
        self.guesses[what] = None

    def choose(self, what: str, options: int) -> int:
        self.guess(what)
        self.most_options = max(self.most_options, options)
        return min(self._style, options - 1)

    def state(self) -> tuple[list[Token], Token, int]:
        return list(self._ahead), self.last, self.depth

    def restore(self, state: tuple[list[Token], Token, int]) -> None:
        self._ahead, self.last, self.depth = list(state[0]), *state[1:]

    def insert(self, offset: int, sign: str) -> None:
        self._ahead.insert(len(self._ahead) - offset, Token("sign", sign, self.peek(offset).at))

    def attempt(self, read: Callable[[], T | None]) -> T | None:
        """Nothing is taken unless `read` succeeds."""
        self._attempts += 1
        state, inside = self.state(), (self._in_bars, self.in_integral)
        try:
            found = read()
        except FormulaError:
            if self._attempts > _MAX_ATTEMPTS:
                raise
            found = None
        if found is None:
            self.restore(state)
            self._in_bars, self.in_integral = inside
        return found

    def term(self) -> Term:
        self._loose = None
        node = self.product(self.factors())
        return operators.evaluated(self, node) if self._at_evaluation_bar() and self.take() else node

    def factors(self, until: Callable[[], bool] = bool) -> list[Factor]:
        found = [Factor("", self.power(), self.state())]
        while not until() and (self.at("*", "/") or self.starts_factor()):
            joint = self.take().text if self.at("*", "/") else ""
            if not joint:
                self._require_product(found[-1].tree)
            found.append(Factor(joint, self._signed_power(), self.state()))
        return found

    def _require_product(self, previous: Term) -> None:
        token, inside = self.peek(), (self.peek(2), self.peek(5))
        is_mixed = token.text == "frac" and all(part.kind == "number" for part in inside) and self.peek(6).text == "}"
        if previous.kind == "number" and (token.kind == "number" or is_mixed):
            raise FormulaError("two numbers side by side may be one number, or a product", token.at)
        is_mark = previous == Symbol("Delta") or (
            previous == Symbol("d") and ("d" not in self.usage.bare or self.last.font)
        )
        if is_mark and token.kind in NAMES:
            raise FormulaError(f"{previous.value} before a letter may be an operator or a factor", token.at)

    def product(self, factors: list[Factor]) -> Term:
        above: list[Term] = []
        divided = False
        for joint, tree, _ in factors:
            if joint == "/":
                above, divided = [Apply("div", (_product(above), tree))], True
            elif divided and not joint and self._stays_below(above[0].args[1], tree):
                above = [Apply("div", (above[0].args[0], Apply("mul", (above[0].args[1], tree))))]
            else:
                above, divided = [*above, tree], False
        return _product(above)

    def _stays_below(self, divisor: Term, factor: Term) -> bool:
        """As the σ of 1/2σ does, and not the exponential of 1/2 exp(x)."""
        is_usual = divisor.kind in ("number", "name", "mul") and not (
            is_call(factor, "exp", "log") or factor.kind == "add"
        )
        return bool(self.choose("the reach of a slash", 2)) != is_usual

    def atom(self) -> Term:
        token = self.peek()
        if token.kind in NAMES:
            return names.named(self)
        if token.kind == "command":
            return self._command(token)
        if token.is_sign("[") and self._has_ends():
            self.take()
            return operators.evaluated(self, self.enclosed("]"))
        if token.is_sign("{") and any(part.text == "choose" for part in self.level(1).values()):
            return self.attempt(super().atom) or names.by_text(self, "", [])
        return super().atom()

    def _has_ends(self) -> bool:
        after = self.past_group(0)
        return self.peek(after).is_sign("_") or (
            self.peek(after).is_sign("^") and self.peek(self.past_group(after + 1)).is_sign("_")
        )

    def _command(self, token: Token) -> Term:
        if token.text in ("sum", "prod"):
            return operators.series(self)
        if token.text == "lim":
            return operators.limit(self)
        if token.text == "int":
            return operators.integral(self)
        if token.text == "frac" and operators.is_plain_fraction(self):
            self.take()
            return Apply("div", (self.argument(), self.argument()))
        if token.text == "binom":
            return self.attempt(super().atom) or names.by_text(self, self.take().text, [], groups=2)
        if token.text not in EXPECTATIONS:
            return super().atom()
        if found := self.attempt(super().atom):
            return found
        self.put_back(replace(self.take(), kind="letter", font="upright"))
        return names.named(self)

    def _exponent(self, base: Term) -> Term:
        """TeX raises one token."""
        return self.argument() if self.latex and self.peek().kind in NAMES else super()._exponent(base)


def _product(factors: list[Term]) -> Term:
    return factors[0] if len(factors) == 1 else Apply("mul", tuple(factors))
