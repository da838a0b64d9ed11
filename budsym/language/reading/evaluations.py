"""A formula at a point, as in F|_{x=a}, or between two ends, as in [F]_a^b."""

from typing import TYPE_CHECKING

from budsym.language.alphabet import CONSTANT_NAMES
from budsym.language.errors import FormulaError
from budsym.language.reading.ambiguities import free_names
from budsym.language.reading.tokens import Token
from budsym.language.terms import Symbol, Term, call

if TYPE_CHECKING:
    from budsym.language.reading.parser import Parser


def has_ends(parser: "Parser", opener: Token, inside: Term) -> bool:
    """Whether the scripts after a square bracket evaluate it. [J]_{1,1}^2 is the square of an entry."""
    if opener.font == "bar":
        return True
    if parser.at("_") and parser.peek(1).is_sign("{") and any(t.is_sign("=") for t in parser.level(2).values()):
        return True
    scripted = parser.at("_") or (parser.at("^") and parser.peek(parser.past_group(1)).is_sign("_"))
    matrices = {*parser.vocabulary.matrices, "diag"}
    return scripted and not any(part.kind == "matrix" or part.value in matrices for part in inside.walk())


def evaluated(parser: "Parser", body: Term, at: int) -> Term:
    scripts: dict[str, list[tuple[Term | None, Term]]] = {}
    while parser.at("_", "^") and parser.peek().text not in scripts:
        sign = parser.take().text
        scripts[sign] = _points(parser)
    low, high = scripts.get("_", []), scripts.get("^", [])
    named = [part for variable, value in low if variable for part in (variable, value)]
    if not high and len(named) == 2 * len(low):
        return call("subs", body, *named, at=at)
    if len(low) != 1 or len(high) != 1:
        raise FormulaError("write a point as |_{x=a}, and two ends as |_{x=a}^{b}", at)
    ends = low[0][1], high[0][1]
    variables = {variable.value for variable, _ in (*low, *high) if variable}
    if not variables:
        constants = set(CONSTANT_NAMES) - parser.vocabulary.names
        variables = free_names(body) - constants
    if len(variables) != 1:
        choice = " or ".join(sorted(variables)) or "any name"
        raise FormulaError(f"these ends may be values of {choice}; name the variable, as in _{{x=a}}^{{b}}", at)
    return call("bracket", body, Symbol(variables.pop(), at), *ends, at=at)


def _points(parser: "Parser") -> list[tuple[Term | None, Term]]:
    if not parser.accept("{"):
        return [(None, parser.argument())]
    points: list[tuple[Term | None, Term]] = []
    with parser.within("}"):
        while not points or parser.accept(","):
            first = parser.sum()
            named = first.kind in ("name", "letter") and parser.accept("=")
            points.append((first, parser.sum()) if named else (None, first))
    return points
