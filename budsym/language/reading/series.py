"""Typeset sums and products: their ranges, and how many of the factors after the sign they take in."""

from collections.abc import Sequence
from typing import NamedTuple

from budsym.language import letters
from budsym.language.reading import names
from budsym.language.reading.grammar import Factor, Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.tokens import Token
from budsym.language.structure import SUPPORT, depends_on
from budsym.language.terms import Apply, Number, Relation, Symbol, Term, call


class _Range(NamedTuple):
    variable: Term
    low: Term
    high: Term


def series(parser: Grammar, token: Token) -> Term:
    """The sum or product whose sign is the token, which has been taken."""
    operator = "sum" if token.text == "sum" else "product"
    index, low, high = _range(parser, token, operator)

    def starts_again() -> bool:
        """Whether another over the same index comes next, which cannot be inside this one."""
        start = 1 if parser.at("*", "/") else 0
        is_same = parser.peek(start).kind == "command" and parser.peek(start).text == token.text
        after_index = start + (4 if parser.peek(start + 2).is_sign("{") else 3)
        is_other_index = index.kind == "indexed" or parser.peek(after_index).is_sign("_")
        return is_same and parser.peek(after_index - 1).text == index.value and not is_other_index

    factors: Sequence[Factor] = parser.factors(until=starts_again)
    if operator == "product":  # a constant factor may leave a sum, but not a product
        if len(factors) > 1 and starts_again():
            parser.policy.settle(Ambiguity.PRODUCT_AFTER_PRODUCT, parser.peek(1 if parser.at("*", "/") else 0).at)
        factors = _factors_of_product(parser, factors, index)
    elif factors[-1].joint == "/" and parser.starts_factor():
        parser.policy.settle(Ambiguity.SUM_AFTER_SLASH, parser.peek().at)
    found = parser.build_call(token, operator, parser.term(factors), index, low, high)
    parser.typeset_series.add(found)
    return found


def _factors_of_product(parser: Grammar, factors: Sequence[Factor], index: Term) -> Sequence[Factor]:
    """Those that a product takes in: up to the last that has its index, up to the next dot, or all.

    The parser is rewound to the end of them.
    """
    needed = max((count for count, factor in enumerate(factors, 1) if depends_on(factor.term, index)), default=1)
    if needed == len(factors):
        return factors
    to_dot = next((count for count in range(needed, len(factors)) if factors[count].joint == "*"), len(factors))
    reaches = sorted({needed, to_dot, len(factors)})
    reach = reaches[parser.policy.choose(Ambiguity.REACH_OF_PRODUCT, factors[-1].term.at, len(reaches))]
    parser.rewind(factors[reach - 1].after)
    return factors[:reach]


def _range(parser: Grammar, token: Token, operator: str) -> _Range:
    """What the scripts of the sign say: _{i=1}^n, _{i>=1}, _{1<=i<=n}, a set, or only the index."""
    below, above = _scripts(parser)
    if isinstance(below, Relation):
        if found := _range_in_relation(parser, below, above):
            return found
    elif below is None or (isinstance(below, Symbol) and below.value in letters.INDICES):
        high = above or Symbol(letters.USUAL_COUNT, token.at)
        parser.policy.settle(Ambiguity.MISSING_LIMITS, token.at, operator=operator, end=high.value)
        return _Range(below or Symbol(letters.USUAL_INDEX, token.at), Number(1, token.at), high)
    raise parser.policy.refusal(Ambiguity.UNKNOWN_RANGE, token.at, operator=operator)


def _scripts(parser: Grammar) -> tuple[Term | None, Term | None]:
    """What stands below the sign and above it, in either order."""
    above = parser.argument() if parser.accept("^") else None
    below = None
    if parser.accept_run("_", "{"):
        with parser.within("}"):
            below = parser.chain()
    elif parser.accept("_"):
        below = parser.argument()
    if above is None and parser.accept("^"):
        above = parser.argument()
    return below, above


def _range_in_relation(parser: Grammar, below: Relation, above: Term | None) -> _Range | None:
    if below.signs == ["<=", "<="] and above is None:
        low, index, high = below.args
        return _Range(index, low, high) if names.is_name(index) else None
    if below.signs not in (["="], [">="]) or not names.is_name(below.args[0]):
        return None
    index, low = below.args
    if above is not None:
        return _Range(index, low, above)
    if below.signs == [">="]:
        return _Range(index, low, Symbol("oo", below.at))
    ends = ends_of_set(parser, low)
    return _Range(index, *ends) if ends else None


def ends_of_set(parser: Grammar, region: Term) -> tuple[Term, Term] | None:
    """The ends of the real line, or of the range of a variable that a script letter names; nothing for other sets."""
    if region == Symbol("Reals"):
        infinity = Symbol("oo", region.at)
        return Apply("neg", (infinity,), at=region.at), infinity
    if isinstance(region, Symbol) and region.value.startswith("cal"):
        variable = Symbol(region.value.removeprefix("cal"), region.at)
        parser.policy.settle(Ambiguity.SCRIPT_RANGE, region.at, name=variable.value)
        return call(SUPPORT, variable, Number(0), at=region.at), call(SUPPORT, variable, Number(1), at=region.at)
    return None
