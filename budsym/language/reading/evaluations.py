"""A formula at a point, as in F|_{x=a}, or between two ends, as in [F]_a^b."""

from collections.abc import Iterator
from typing import NamedTuple

from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.errors import FormulaError
from budsym.language.reading.ambiguities import is_lone
from budsym.language.reading.grammar import Grammar
from budsym.language.reading.names import is_name, is_unindexed, name_of
from budsym.language.reading.policy import MAX_READINGS, Ambiguity
from budsym.language.reading.tokens import Token
from budsym.language.structure import depends_on, parts, shown
from budsym.language.terms import Symbol, Term, term_of


class _Point(NamedTuple):
    """What a script says: x = a, or only a."""

    variable: Term | None
    value: Term


def has_ends(parser: Grammar, opener: Token, inside: Term) -> bool:
    """Whether the scripts after a square bracket evaluate what it holds. [J]_{1,1}^2 is the square of an entry."""
    if opener.font == "bar":  # it was typed as \left. ... \right|
        return True
    if not parser.has_subscript(0):
        return False
    if parser.spells("_{") and any(token.is_sign("=") for token in parser.level(2).values()):
        return True
    matrices = parser.vocabulary.matrices
    return not any(part.kind == "matrix" or part.value == "diag" or name_of(part) in matrices for part in inside.walk())


def evaluated(parser: Grammar, body: Term, first: Token, at: int) -> Term:
    """The body, which has been read since the token `first`, at the point or the ends that come next."""
    scripts: dict[str, list[_Point]] = {}
    while parser.at("_", "^") and parser.peek().text not in scripts:
        sign = parser.take().text
        scripts[sign] = _points(parser)
    below, above = scripts.get("_", []), scripts.get("^", [])
    if not above and all(point.variable for point in below):
        pairs = [part for point in below for part in point if part]
        return parser.build(first, "call", [body, *pairs], "subs", at)
    if len(below) != 1 or len(above) != 1:
        raise FormulaError("write a point as |_{x=a}, and two ends as |_{x=a}^{b}", at)
    ends = below[0].value, above[0].value
    named = list(dict.fromkeys(point.variable for point in (*below, *above) if point.variable))
    if len(named) > 1:
        raise parser.policy.refusal(Ambiguity.UNNAMED_VARIABLE, at, names=_listed(named))
    variable = named[0] if named else _likely_variable(parser, body, ends, at)
    return parser.build(first, "call", [body, variable, *ends], "bracket", at)


def _points(parser: Grammar) -> list[_Point]:
    """What one script holds."""
    if not parser.accept("{"):
        return [_Point(None, parser.argument())]
    points: list[_Point] = []
    with parser.within("}"):
        while not points or parser.accept(","):
            first = parser.sum()
            points.append(_Point(first, parser.sum()) if is_name(first) and parser.accept("=") else _Point(None, first))
    return points


def _likely_variable(parser: Grammar, body: Term, ends: tuple[Term, Term], at: int) -> Term:
    """The variable of ends that name none: the body's only symbol, or else one over which the section integrates."""
    constants = set(CONSTANT_NAMES) - parser.vocabulary.names
    symbols = [symbol for symbol in dict.fromkeys(_possible_variables(body)) if name_of(symbol) not in constants]
    plain = list(filter(is_unindexed, symbols))
    if len(symbols) == 1:
        chosen = symbols[0]
    elif len(plain) == 1:
        parser.policy.settle(Ambiguity.SUBSCRIPTED_IN_BRACKET, at, names=_listed(symbols))
        chosen = plain[0]
    else:
        likely = [symbol for symbol in plain if symbol.value in parser.usage.variables] or plain
        likely = [symbol for symbol in likely if not any(depends_on(end, symbol) for end in ends)] or likely
        if not 0 < len(likely) <= MAX_READINGS:
            raise parser.policy.refusal(Ambiguity.UNNAMED_VARIABLE, at, names=_listed(symbols))
        chosen = likely[parser.policy.choose(Ambiguity.VARIABLE_OF_BRACKET, at, len(likely), names=_listed(symbols))]
    return _unplaced(chosen, at)


def _possible_variables(body: Term) -> Iterator[Term]:
    """The free names in a term. Of x_{i+1} only the i can be a variable, and under a sum over i, x_i cannot."""
    for part, bound in parts(body):
        if not is_name(part) or part in bound:
            continue
        if not all(map(is_lone, part.args)):
            yield from (index for index in part.walk() if isinstance(index, Symbol) and index not in bound)
        elif bound.isdisjoint(part.args):
            yield part


def _unplaced(name: Term, at: int) -> Term:
    """A copy with no span, for a name that is implied and not written."""
    return term_of(name.kind, tuple(_unplaced(part, at) for part in name.args), name.value, at)


def _listed(symbols: list[Term]) -> str:
    return " or ".join(sorted(map(shown, symbols))) or "any name"
