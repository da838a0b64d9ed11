"""Typeset derivatives, limits and integrals. Each rule is given the command's token, which has been taken."""

from budsym.language import letters
from budsym.language.errors import FormulaError
from budsym.language.reading import names
from budsym.language.reading.grammar import Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.series import ends_of_set
from budsym.language.reading.tokens import NAMES, Token
from budsym.language.structure import is_call
from budsym.language.terms import Apply, Number, Symbol, Term, call

_SIDES_OF_ARROWS = {"->": "", "↓": "+", "↑": "-"}
_MAX_ORDER_DIGITS = 2


# Derivatives


def is_derivative(parser: Grammar, token: Token) -> bool:
    """Whether the arguments of a \\frac are those of a derivative. \\frac{d}{2} starts as one does."""
    mark = parser.peek(1)
    if not parser.at("{") or mark.text not in ("partial", "d"):
        return False
    if mark.text == "partial":
        return True
    below = parser.past_group(0) + 1
    if parser.peek(below).text != "d":
        return False
    is_declared = "d" in parser.vocabulary.stems
    if mark.font == "upright" or (parser.peek(below + 1).is_sign("{") and not is_declared):
        return True
    if is_declared and parser.is_differential(below):
        parser.policy.settle(Ambiguity.DERIVATIVE_OR_FRACTION, token.at)
    return parser.is_differential(below)


def derivative(parser: Grammar, token: Token) -> Term:
    """\\frac{d^2 f}{dx dy}, or \\frac{d^2}{dx dy} f. Only the outermost of its derivatives has a span."""
    parser.expect("{")
    mark = parser.take().text
    order = _order(parser)
    operand = None if parser.at("}") else parser.term()
    parser.expect("}")
    steps = _differentials(parser, mark)
    if sum(int(count.value) for _, count in steps) != int(order.value):
        raise FormulaError("the orders above and below the line differ", token.at)
    if operand is None:
        operand = _operand_after_fraction(parser, token)
    _check_constant_operand(parser, token, mark, operand, steps[0][0])
    for variable, count in reversed(steps):
        orders = [] if int(count.value) == 1 else [count]
        operand = call("diff", operand, variable, *orders, at=token.at)
    return operand.replace(span=parser.span_from(token))


def _order(parser: Grammar) -> Term:
    order = parser.argument() if parser.accept("^") else Number(1)
    if not (isinstance(order, Number) and order.value.isdigit() and len(order.value) <= _MAX_ORDER_DIGITS):
        raise FormulaError("the order of a derivative is a small whole number", order.at)
    return order


def _differentials(parser: Grammar, mark: str) -> list[tuple[Term, Term]]:
    """Each variable below the line, with its order."""
    parser.expect("{")
    steps: list[tuple[Term, Term]] = []
    while not (steps and parser.accept("}")):
        if parser.take().text != mark:
            raise FormulaError("a derivative needs the same d or \\partial below the line", parser.last.at)
        steps.append((names.variable(parser), _order(parser)))
        parser.descend()
    return steps


def _operand_after_fraction(parser: Grammar, token: Token) -> Term:
    operand = parser.power()
    if parser.starts_factor() or parser.at("*", "/"):
        parser.policy.settle(Ambiguity.REACH_OF_DERIVATIVE, token.at)
    if is_call(operand, "subs", "bracket") and not parser.last.is_sign(")"):
        parser.policy.settle(Ambiguity.DERIVATIVE_AT_POINT, token.at)
    return operand


def _check_constant_operand(parser: Grammar, token: Token, mark: str, operand: Term, variable: Term) -> None:
    """Whoever writes dy/dx for a free symbol y more likely thinks of a function than of zero."""
    name, variable_name = names.name_of(operand), names.name_of(variable)
    may_vary = mark == "d" or (not operand.args and name in letters.FUNCTIONS)
    if may_vary and name in parser.vocabulary.free and name != variable_name:
        parser.policy.settle(Ambiguity.DERIVATIVE_OF_SYMBOL, token.at, name=name, variable=variable_name)


# Limits


def side_of_limit(sign: str) -> Term:
    """The fourth argument of `limit`: 1 from above, and -1 from below."""
    return Number(1) if sign == "+" else Apply("neg", (Number(1),))


def limit(parser: Grammar, token: Token) -> Term:
    """\\lim_{x \\to a} f. It takes one term; or all that follow, if the policy allows and they hold its variable."""
    parser.expect("_")
    parser.expect("{")
    letter = parser.peek().text
    variable = parser.power()
    point, sides = _approach(parser, token)
    parser.expect("}")
    first = parser.peek()
    terms = [parser.signed_term()]
    if parser.at("+", "-") and parser.peek(1).text != "lim":
        parser.policy.settle(Ambiguity.REACH_OF_LIMIT, parser.peek().at)
        rest = {parser.peek(offset).text for offset in range(max(parser.level()) + 1)}
        while letter in rest and "lim" not in rest and parser.at("+", "-"):
            terms.append(parser.signed_term())
    body = parser.build(first, "add", terms) if terms[1:] else terms[0]
    return parser.build_call(token, "limit", body, variable, point, *map(side_of_limit, sides))


def _approach(parser: Grammar, token: Token) -> tuple[Term, set[str]]:
    """The point after a limit's arrow, and the side from which it is approached, if only one."""
    if not parser.accept(*_SIDES_OF_ARROWS):
        raise parser.unexpected("expected an arrow")
    sides = {_SIDES_OF_ARROWS[parser.last.text]} - {""}
    point = parser.sum()
    if parser.peek().kind == "side":
        sides.add(parser.take().text)
    if len(sides) > 1:
        raise FormulaError("the arrow and the sign give opposite sides", token.at)
    size, inwards = (point.args[0], "+") if point.kind == "neg" else (point, "-")
    if size == Symbol("oo") and sides == {inwards}:  # infinity has one side only
        return point, set()
    return point, sides


# Integrals


def integral(parser: Grammar, token: Token) -> Term:
    """\\int_a^b f dx, with both ends, a set, or neither."""
    ends = _ends_of_integral(parser, token)
    outer = parser.in_integral
    parser.in_integral = True
    body = parser.sum()
    parser.in_integral = outer
    if not parser.is_differential(0):
        raise parser.unexpected("expected the integral to end as in du")
    parser.take()
    variable = names.variable(parser)
    is_measure = parser.at("(") and parser.peek(1).kind in NAMES and parser.peek(2).is_sign(")")
    name = names.name_of(variable)
    if is_measure or (len(name) > 1 and name in parser.vocabulary.functions) or parser.at("^"):
        parser.policy.settle(Ambiguity.REACH_OF_DIFFERENTIAL, parser.peek().at)
    return parser.build_call(token, "integrate", body, variable, *ends)


def _ends_of_integral(parser: Grammar, token: Token) -> tuple[Term, ...]:
    scripts: dict[str, Term] = {}
    while parser.at("_", "^") and parser.peek().text not in scripts:
        sign = parser.take().text
        scripts[sign] = parser.argument()
    if len(scripts) != 1:
        return tuple(scripts[sign] for sign in "_^" if sign in scripts)
    if "_" in scripts and (ends := ends_of_set(parser, scripts["_"])):
        return ends
    raise parser.policy.refusal(Ambiguity.UNKNOWN_REGION, token.at)


def move_differentials_out(parser: Grammar) -> None:
    """Rewrite the arguments of a \\frac in an integral: {x dx}{1 + x} becomes {x}{1 + x} dx."""
    if not parser.at("{") or "d" in parser.vocabulary.stems:
        return
    numerator = parser.group()
    denominator = parser.group(len(numerator))
    close = cut = len(numerator) - 1
    while cut > 2 and parser.is_differential(cut - 2):
        cut -= 2
    end = len(numerator) + len(denominator)
    if cut == close or parser.peek(close + 2).text == "d" or denominator[-1].kind == "end":
        return
    start = parser.bookmark()
    parser.skip(end)
    following = parser.peek()
    runs_on = parser.starts_factor() or parser.at("*", "/", "^")
    parser.rewind(start)
    if runs_on:
        parser.policy.settle(Ambiguity.REACH_OF_INTEGRAL, following.at)
    # The 1 of dx/x is an empty piece of the text, just before the dx.
    one = [Token("number", "1", numerator[1].at, end=numerator[1].at)] if cut == 1 else []
    parser.rewrite(end, [*numerator[:cut], *one, numerator[close], *denominator, *numerator[cut:close]])
