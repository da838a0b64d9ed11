"""One side of a relation to its trees. Where the formula language refuses a text with two readings, this gives both."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, TypeVar

from budsym.language.reading import laws
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.parser import Parser
from budsym.language.reading.tokens import BREAK, NAMES, Token, Vocabulary
from budsym.language.structure import EXPECTATIONS, bottom_up, is_call
from budsym.language.terms import FormulaError, Node, call, name, number
from budsym.manuscript.argument import names, operators
from budsym.manuscript.argument.usage import Usage

T = TypeVar("T")
MAX_SIDE = 5_000  # characters
_MAX_ATTEMPTS = 2_000
_OPERATORS = "E Var Cov P indicator cases O O_P o o_P gamma".split()
_PLAIN_OPERATORS = "sum product integrate limit diff".split()
_SETS = {"R": "Reals", "N": "Naturals", "Z": "Integers"}
_RESPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"(\\\\)|\\[,;:\s]|\\q?quad(?![A-Za-z])|\\hspace\*?\{[^{}]*\}|~|\s+", lambda found: found[1] or " "),
    (r"\\([_'*])", r"\1"),  # as Markdown makes some people write them
    (r"\\mathrm\s+([A-Za-z])", r"\\mathrm{\1}"),
    # The usual meanings of macros that are defined somewhere else.
    (r"\\(E|Var|Cov|var|cov|Prob)(?![A-Za-z])", r"\\mathrm{\1}"),
    (r"\\operatorname\*?|\\mbox|\\textnormal", r"\\mathrm"),
    (
        r"\\(?:mathbb|Bbb|mathds)\s*(?:\{\s*([RNZ])\s*\}|([RNZ]))",
        lambda found: rf"\mathrm{{{_SETS[found[1] or found[2]]}}}",
    ),
    (r"\\math(?:cal|scr)\s*\{([^{}NUO])\}", r"\\mathrm{cal\1}"),
    (r"(_\s*\{\s*\\?\w+\s*)\\in(?![A-Za-z])", r"\1="),
    (r"\\star(?![A-Za-z])", "*"),
    (r"\\right\s*\.\s*(?:\\\\|&|\s)*([-+]?)\s*\\left\s*\.", r"\1"),
    (r"(\d)\s*\\%", r"\1 \\cdot 0.01"),
)
_ANGLES = re.compile(r"(?:\\left\s*)?\\langle((?:(?!\\langle)[^|])*?)(?:\\right\s*)?\\rangle(?:\s*_(?:\{[^{}]*\}|\w))?")
_OF_MATRICES = re.compile(
    r"\\(?:mathbf|boldsymbol|bm|pmb|vec)(?![A-Za-z])(?!\s*\{?\s*[1EP]\b)|\\begin\{[a-zA-Z]?(?:small)?matrix\}"
    r"|\^\s*\{?\s*(?:\\mathrm\{T\}|\\top|\\intercal)|[)\]]\s*\^\{?T\b"
)


@dataclass(frozen=True)
class Reading:
    tree: Node
    guesses: tuple[str, ...] = ()


class Factor(NamedTuple):
    joint: str  # nothing, * or /
    tree: Node
    after: tuple[list[Token], Token, int]


@lru_cache(maxsize=4096)
def readings(text: str, usage: Usage, is_plain: bool = False, as_law: bool = False) -> tuple[Reading, ...]:
    """The likeliest first. Raises FormulaError if there is none."""
    if len(text) > MAX_SIDE:
        raise FormulaError(f"a side is longer than the limit of {MAX_SIDE:,} characters")
    if matrix := _OF_MATRICES.search(text):
        raise FormulaError(f"{matrix[0].strip('^{ ')} marks a vector or a matrix, and budsym reads only numbers here")
    written = text
    while "mean" in usage.topics and _ANGLES.search(text):
        text = _ANGLES.sub(r"\\mathrm{E}[\1]", text)
    for pattern, new in () if is_plain else _RESPELLINGS:
        text = re.sub(pattern, new, text)
    text = ("x ~ " if is_plain else r"x \sim ") * as_law + text
    text = text if is_plain else rf"\displaystyle {text}"
    functions = frozenset([*names.KNOWN_FUNCTIONS, *_OPERATORS, *_PLAIN_OPERATORS * is_plain])
    vocabulary = Vocabulary(stems=names.KNOWN_FUNCTIONS | usage.words, functions=functions)
    tokens = _without_rows(tokenize(text, vocabulary))
    found: dict[Node, Reading] = {}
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


def _without_rows(tokens: list[Token]) -> list[Token]:
    """Outside cases, a line break is only layout. A sign that is repeated across one counts once."""
    kept: list[Token] = []
    depth, broken = 0, False
    for token in tokens:
        depth += {"begin": 1, "end": -1}.get(token.text, 0) if token.kind == "command" else 0
        if token.kind == "gap" or (token.is_sign(BREAK, "&") and not depth):
            broken |= token.is_sign(BREAK)
            continue
        if not (broken and kept and token.is_sign("+", "-", "*") and kept[-1].text == token.text):
            kept.append(token)
        broken = False
    return kept


def _normal(tree: Node) -> Node:
    """The formula language's own parts give a name with its subscripts as text."""
    if tree.kind in ("transpose", "matrix", "index"):
        raise FormulaError("this seems to be a vector or a matrix, and budsym reads only numbers here", tree.at)
    if tree.kind == "pow" and tree.args[0] == name("e"):
        return call("exp", _normal(tree.args[1]))
    if tree.kind not in ("name", "letter"):
        return tree.map(_normal)
    stem, *subscripts = tree.value.split("_")
    parts = tuple(number(part) if part.isdigit() else name(part) for part in subscripts)
    return Node("indexed", parts, stem) if parts else name(stem)


def _discrete(node: Node) -> Node:
    return replace(node, value="DiscreteUniform") if node.kind == "law" and node.value in ("U", "Unif") else node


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

    def term(self) -> Node:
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

    def _require_product(self, previous: Node) -> None:
        token, inside = self.peek(), (self.peek(2), self.peek(5))
        is_mixed = token.text == "frac" and all(part.kind == "number" for part in inside) and self.peek(6).text == "}"
        if previous.kind == "number" and (token.kind == "number" or is_mixed):
            raise FormulaError("two numbers side by side may be one number, or a product", token.at)
        is_mark = previous == name("Delta") or (
            previous == name("d") and ("d" not in self.usage.bare or self.last.font)
        )
        if is_mark and token.kind in NAMES:
            raise FormulaError(f"{previous.value} before a letter may be an operator or a factor", token.at)

    def product(self, factors: list[Factor]) -> Node:
        above: list[Node] = []
        divided = False
        for joint, tree, _ in factors:
            if joint == "/":
                above, divided = [Node("div", (_product(above), tree))], True
            elif divided and not joint and self._stays_below(above[0].args[1], tree):
                above = [Node("div", (above[0].args[0], Node("mul", (above[0].args[1], tree))))]
            else:
                above, divided = [*above, tree], False
        return _product(above)

    def _stays_below(self, divisor: Node, factor: Node) -> bool:
        """As the σ of 1/2σ does, and not the exponential of 1/2 exp(x)."""
        is_usual = divisor.kind in ("number", "name", "mul") and not (
            is_call(factor, "exp", "log") or factor.kind == "add"
        )
        return bool(self.choose("the reach of a slash", 2)) != is_usual

    def atom(self) -> Node:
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

    def _command(self, token: Token) -> Node:
        if token.text in ("sum", "prod"):
            return operators.series(self)
        if token.text == "lim":
            return operators.limit(self)
        if token.text == "int":
            return operators.integral(self)
        if token.text == "frac" and operators.is_plain_fraction(self):
            self.take()
            return Node("div", (self.argument(), self.argument()))
        if token.text == "binom":
            return self.attempt(super().atom) or names.by_text(self, self.take().text, [], groups=2)
        if token.text not in EXPECTATIONS:
            return super().atom()
        if found := self.attempt(super().atom):
            return found
        self.put_back(replace(self.take(), kind="letter", font="upright"))
        return names.named(self)

    def _exponent(self, base: Node) -> Node:
        """TeX raises one token."""
        return self.argument() if self.latex and self.peek().kind in NAMES else super()._exponent(base)


def _product(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Node("mul", tuple(factors))
