"""Sums, integrals and evaluation brackets, where a reader would fill in what the author left out."""

from typing import TYPE_CHECKING

from budsym.language.errors import FormulaError
from budsym.language.reading import evaluations
from budsym.language.reading.structures import structure
from budsym.language.reading.tokens import NAMES
from budsym.language.structure import SUPPORT, depends_on, symbols_in
from budsym.language.terms import Apply, Number, Symbol, Term, call

if TYPE_CHECKING:
    from budsym.language.reading.readings import GuessingParser

_INFINITY = Symbol("oo")


def series(parser: "GuessingParser") -> Term:
    token = parser.take()
    function = "sum" if token.text == "sum" else "product"
    index, low, high = _range(parser, function)

    def starts_again() -> bool:
        start = parser.at("*", "/")
        same = parser.peek(start).kind == "command" and parser.peek(start).text == token.text
        return same and index.value in (parser.peek(start + 2).text, parser.peek(start + 3).text)

    factors = parser.factors(until=starts_again)
    reaches = [len(factors)]
    if function == "product":  # a constant factor may leave a sum, but not a product
        needed = max((at + 1 for at, factor in enumerate(factors) if depends_on(factor.tree, index)), default=1)
        to_dot = next((at for at in range(needed, len(factors)) if factors[at].joint == "*"), len(factors))
        reaches = list(dict.fromkeys([needed, to_dot, len(factors)]))
    reach = reaches[parser.choose("the reach of a product", len(reaches)) if reaches[1:] else 0]
    parser.restore(factors[reach - 1].after)
    return call(function, parser.product(factors[:reach]), index, low, high)


def _range(parser: "GuessingParser", function: str) -> tuple[Term, Term, Term]:
    high = parser.argument() if parser.accept("^") else None
    if parser.accept_run("_", "{"):
        with parser.within("}"):
            below = parser.chain()
    else:
        below = Symbol(parser.argument().value) if parser.accept("_") else Symbol("i")
    high = high or (parser.argument() if parser.accept("^") else None)
    signs, sides = (below.value, below.args) if below.kind == "chain" else ("", (below,))
    if signs == "<= <=" and not high:
        signs, sides, high = "=", sides[1::-1], sides[2]
    if sides[0].kind == "name":
        if signs in ("=", ">=") and (high or signs == ">="):
            return sides[0], sides[1], high or _INFINITY
        if signs == "=" and (ends := _ends_of(parser, sides[1])):
            return sides[0], *ends
        if not signs and sides[0].value in "ijkl":
            parser.guess(f"a {function} with no limits runs from 1 to {high.value if high else 'n'}")
            return sides[0], Number(1), high or Symbol("n")
    raise FormulaError(f"budsym cannot read the range of this {function}", below.at)


def _ends_of(parser: "GuessingParser", region: Term) -> tuple[Term, Term] | None:
    if region.value == "Reals" and not region.args:
        return Apply("neg", (_INFINITY,)), _INFINITY
    if region.value.startswith("cal") and not region.args:
        variable = Symbol(region.value[3:])
        parser.guess(f"the script {variable.value} is the range of {variable.value}")
        return call(SUPPORT, variable, Number(0)), call(SUPPORT, variable, Number(1))
    return None


def integral(parser: "GuessingParser") -> Term:
    token, ends = parser.take(), None
    if parser.at("_") and not parser.peek(parser.past_group(1)).is_sign("^"):
        parser.take()
        if not (ends := _ends_of(parser, parser.argument())):
            raise FormulaError("budsym cannot read the region of this integral", token.at)
    node = structure(parser, token)
    return node.replace(args=(*node.args, *(ends or ())))


def limit(parser: "GuessingParser") -> Term:
    """Of one term, unless its variable stands in those that follow."""
    start, variable = parser.past_group(2), parser.peek(3).text
    end = max(parser.level(start + 1 if parser.peek(start).is_sign("-") else start, until=("+", "-")), default=0) + 1
    rest = [parser.peek(offset).text for offset in range(end, max(parser.level(end), default=0) + 1)]
    if not rest or rest[1:2] == ["lim"]:
        return structure(parser, parser.take())
    parser.guess("the reach of a limit")
    if variable in rest and "lim" not in rest:
        parser.insert(end + len(rest), ")")
        parser.insert(start, "(")
        return structure(parser, parser.take())
    parser.insert(end, ";")
    node = structure(parser, parser.take())
    parser.expect(";")
    return node


def evaluated(parser: "GuessingParser", body: Term) -> Term:
    """The ends that follow `body`. Their variable, if not named, is one over which the section integrates."""
    symbols = [symbol for symbol in symbols_in(body) if symbol.kind == "name"]
    state, at = parser.state(), parser.peek().at
    node = evaluations.evaluated(parser, Symbol("?"), at)
    if node.args[1].value != "?":
        return node.replace(args=(body, *node.args[1:]))
    likely = [symbol for symbol in symbols if symbol.value in parser.usage.variables] or symbols
    likely = [symbol for symbol in likely if not any(depends_on(end, symbol) for end in node.args[2:])] or likely
    if not 0 < len(likely) <= parser.STYLES:
        parser.restore(state)
        raise FormulaError("it is unclear which variable takes these ends", at)
    variable = likely[parser.choose("the variable of a bracket", len(likely)) if symbols[1:] else 0]
    return call("bracket", body, variable, *node.args[2:])


def is_plain_fraction(parser: "GuessingParser") -> bool:
    """As \\frac{d}{2} is, which starts as a derivative does."""
    below = parser.past_group(1)
    is_derivative = parser.peek(below + 1).text == "d" and parser.peek(below + 2).kind in NAMES
    return parser.peek(2).text == "d" and not is_derivative
