"""What starts with a LaTeX command: fractions, roots, binomial coefficients and matrices, and the way to the rest."""

from collections.abc import Callable
from dataclasses import replace

from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATIONS
from budsym.language.reading import calculus, calls, events
from budsym.language.reading.grammar import Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.series import series
from budsym.language.reading.tokens import BREAK, OPENERS, Token
from budsym.language.terms import Apply, Number, Term


def structure(parser: Grammar) -> Term:
    """What starts at the next token, which is a command."""
    token = parser.peek()
    if token.text in EXPECTATIONS:
        return _expectation(parser, token)
    if token.text not in _RULES:
        raise FormulaError(f"\\{token.text} cannot stand here", token.at)
    return _RULES[token.text](parser, parser.take())


def _expectation(parser: Grammar, token: Token) -> Term:
    """\\mathbb{E} and its kin. If the policy forgives one that cannot be read, it is a name like any other."""
    if found := parser.attempt(lambda _: events.operator(parser, parser.take(), token.text)):
        return found
    parser.rewrite(1, [replace(token, kind="letter", font="upright")])
    return calls.name_or_call(parser)


def _fraction(parser: Grammar, token: Token) -> Term:
    if parser.in_integral:
        calculus.move_differentials_out(parser)
    if calculus.is_derivative(parser, token):
        return calculus.derivative(parser, token)
    return parser.build(token, "div", [parser.argument(), parser.argument()])


def _root(parser: Grammar, token: Token) -> Term:
    """\\sqrt{x}, \\sqrt(x) or \\sqrt[n]{x}."""
    if parser.accept("["):
        exponent = Apply("div", (Number(1), parser.enclosed("]")), at=token.at)
        return parser.build(token, "pow", [parser.argument(), exponent])
    return parser.build_call(token, "sqrt", parser.enclosed(")") if parser.accept("(") else parser.argument())


def _radical_sign(parser: Grammar, token: Token) -> Term:
    """√x, which has no bar to show where it ends."""
    is_bracketed = parser.at(*OPENERS)
    radicand = parser.atom()
    if not is_bracketed and (parser.starts_factor() or parser.at("^")):
        parser.policy.settle(Ambiguity.REACH_OF_ROOT, token.at)
    return parser.build_call(token, "sqrt", radicand)


def _binomial(parser: Grammar, token: Token) -> Term:
    found = parser.attempt(lambda _: parser.build_call(token, "binomial", parser.argument(), parser.argument()))
    return found or calls.unread_call(parser, token, token.text, [], groups=2)


def _environment(parser: Grammar, token: Token) -> Term:
    return events.typeset_cases(parser, token) if token.font == "cases" else _matrix(parser, token)


def _matrix(parser: Grammar, token: Token) -> Term:
    rows = []
    while not parser.at_command("end"):
        first = parser.peek()
        entries = [parser.sum()]
        while parser.accept("&"):
            entries.append(parser.sum())
        rows.append(parser.build(first, "row", entries, at=entries[0].at))
        if not parser.accept(BREAK) and not parser.at_command("end"):
            raise parser.unexpected("expected &, \\\\ or the end of the matrix")
    parser.take()
    return parser.build(token, "matrix", rows)


# The rule for each command. It is given the command's token, which has been taken.
_RULES: dict[str, Callable[[Grammar, Token], Term]] = {
    "frac": _fraction,
    "sqrt": _root,
    "root": _radical_sign,
    "binom": _binomial,
    "sum": series,
    "prod": series,
    "lim": calculus.limit,
    "int": calculus.integral,
    "begin": _environment,
    "indicator": lambda parser, token: events.operator(parser, token, "indicator"),
    "dots": lambda parser, token: parser.build(token, "dots"),
}
