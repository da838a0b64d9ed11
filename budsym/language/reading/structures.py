"""LaTeX's structures: fractions, roots, derivatives, sums, limits, integrals and matrices."""

from typing import TYPE_CHECKING

from budsym.language.alphabet import FUNCTION_LETTERS
from budsym.language.errors import FormulaError
from budsym.language.reading import events
from budsym.language.reading.ambiguities import mentions
from budsym.language.reading.names import subscripts
from budsym.language.reading.tokens import NAMES, OPENERS, Token
from budsym.language.terms import Apply, Number, Symbol, Term, call, term_of

if TYPE_CHECKING:
    from budsym.language.reading.parser import Parser

_ARROWS = {"->": "", "↓": "+", "↑": "-"}


def structure(parser: "Parser", token: Token) -> Term:
    command, at = token.text, token.at
    if command == "frac":
        if parser.in_integral:
            _move_differentials_out(parser)
        if _is_derivative(parser, at):
            return _derivative(parser, at)
        return Apply("div", (parser.argument(), parser.argument()), at=at)
    if command == "sqrt" and parser.accept("["):
        degree = parser.enclosed("]")
        return Apply("pow", (parser.argument(), Apply("div", (Number(1), degree), at=at)), at=at)
    if command == "sqrt":
        return call("sqrt", parser.enclosed(")") if parser.accept("(") else parser.argument(), at=at)
    if command == "root":
        bracketed, radicand = parser.at(*OPENERS), parser.atom()
        if not bracketed and (parser.starts_factor() or parser.at("^")):
            raise FormulaError("it is unclear where the root ends; add brackets", at)
        return call("sqrt", radicand, at=at)
    if command in ("sum", "prod"):
        return _series(parser, "sum" if command == "sum" else "product", at)
    if command == "binom":
        return call("binomial", parser.argument(), parser.argument(), at=at)
    if command in ("E", "Var", "Cov", "P", "indicator"):
        return events.operator(parser, token, command)
    if command == "dots":
        return Apply("dots", at=at)
    if command == "lim":
        return _limit(parser, at)
    if command == "int":
        return _integral(parser, at)
    if command == "begin":
        return events.typeset_cases(parser, at) if token.font == "cases" else _matrix(parser, at)
    raise FormulaError(f"\\{command} cannot stand here", at)


def _move_differentials_out(parser: "Parser") -> None:
    """The arguments ahead, if they are as in {x dx}{1 + x}, become {x}{1 + x} dx."""
    cut = close = parser.past_group(0) - 1
    end = parser.past_group(close + 1)
    while cut > 2 and parser.peek(cut - 2).text == "d" and parser.peek(cut - 1).kind in NAMES:
        cut -= 2
    if cut == close or not parser.at("{") or parser.peek(close + 2).text == "d" or "d" in parser.vocabulary.stems:
        return
    tokens = [parser.take() for _ in range(end)]
    if parser.starts_factor() or parser.at("*", "/", "^"):
        raise FormulaError("this may be inside the integral or after it; put the differential last", parser.peek().at)
    one = [Token("number", "1", tokens[0].at)] if cut == 1 else []
    for token in reversed([*tokens[:cut], *one, *tokens[close:], *tokens[cut:close]]):
        parser.put_back(token)


def _is_derivative(parser: "Parser", at: int) -> bool:
    mark = parser.peek(1)
    if not parser.at("{") or mark.text not in ("partial", "d"):
        return False
    if mark.text not in parser.vocabulary.stems or mark.font == "upright":
        return True
    depth, offset = 1, 1
    while depth and parser.peek(offset).kind != "end":
        depth += {"{": 1, "}": -1}.get(parser.peek(offset).text, 0)
        offset += 1
    if parser.peek(offset + 1).text == "d" and parser.peek(offset + 2).kind in NAMES:
        raise FormulaError(r"this may be a derivative or a fraction in d; write \partial, or d \cdot x", at)
    return False


def _order(parser: "Parser") -> int:
    order = parser.argument() if parser.accept("^") else Number(1)
    if order.kind != "number" or not order.value.isdigit() or len(order.value) > 2:
        raise FormulaError("the order of a derivative is a small whole number", order.at)
    return int(order.value)


def _derivative(parser: "Parser", at: int) -> Term:
    parser.expect("{")
    mark = parser.take().text
    order = _order(parser)
    operand = None if parser.at("}") else parser.term()
    parser.expect("}")
    parser.expect("{")
    steps: list[tuple[Term, int]] = []
    while not (steps and parser.accept("}")):
        if parser.take().text != mark:
            raise FormulaError("a derivative needs the same d or \\partial below the line", parser.last.at)
        steps.append((_variable(parser), _order(parser)))
        parser.descend()
    if sum(count for _, count in steps) != order:
        raise FormulaError("the orders above and below the line differ", at)
    if operand is None:
        operand = parser.power()
        if parser.starts_factor() or parser.at("*", "/"):
            raise FormulaError("it is unclear what is differentiated; add brackets", at)
        if operand.kind == "call" and operand.value in ("subs", "bracket") and not parser.last.is_sign(")"):
            raise FormulaError(
                r"the value may be put in before or after differentiating; write \left. \frac{d}{dx} f \right|_{x=a}",
                at,
            )
    free = parser.vocabulary.free
    varies = mark == "d" or operand.value in FUNCTION_LETTERS
    if varies and operand.kind in ("name", "letter") and operand.value in free - {steps[0][0].value}:
        raise FormulaError(
            f"{operand.value} may be a function of {steps[0][0].value} or a constant; "
            "define it as an abbreviation, or write diff(y, x) for a constant",
            at,
        )
    for variable, count in reversed(steps):
        operand = call("diff", operand, variable, *([Number(count)] if count != 1 else []), at=at)
    return operand


def _variable(parser: "Parser") -> Term:
    """A name and its subscripts, with no exponent."""
    if parser.peek().kind not in NAMES:
        return parser.atom()
    token = parser.take()
    text = "_".join([token.text, *(subscripts(parser) if parser.accept("_") else ())])
    return term_of("letter" if token.kind == "letter" else "name", value=text, at=token.at)


def _series(parser: "Parser", function: str, at: int) -> Term:
    end = parser.argument() if parser.accept("^") else None
    below = None
    if parser.accept_run("_", "{"):
        with parser.within("}"):
            below = parser.chain()
    end = end or (parser.argument() if parser.accept("^") else None)
    signs, sides = (below.value, below.args) if below and below.kind == "chain" else ("", ())
    if signs == "=" and end:
        index, start = sides
    elif signs == ">=" and not end:
        (index, start), end = sides, Symbol("oo", at)
    elif signs == "<= <=" and not end:
        start, index, end = sides
    else:
        raise FormulaError(f"a {function} needs its index and both limits, as in _{{i=1}}^{{n}}", at)
    body = parser.term()
    series = Apply("sum", (body, index, start, end), function, at)
    if not parser.is_loose(body):
        return series
    *kept, last = body.args
    starts_again = last.kind == "sum" and last.value == function and last.args[1].value == index.value
    whole = function == "sum" or (len(kept) == 1 and kept[0].kind not in ("mul", "div"))
    if starts_again and whole and end.kind != "number" and mentions(kept[-1], index.value):
        first = Apply("mul", tuple(kept), at=at) if kept[1:] else kept[0]
        return term_of(body.kind, (Apply("sum", (first, index, start, end), function, at), last), at=at)
    if function == "product" and not mentions(last, index.value):  # a constant factor may leave a sum
        raise FormulaError("this factor may be inside the product or after it; add brackets", last.at)
    return series


def side_of_limit(sign: str) -> Term:
    """The fourth argument of `limit`: 1 from above, and -1 from below."""
    return Number(1) if sign == "+" else Apply("neg", (Number(1),))


def _limit(parser: "Parser", at: int) -> Term:
    parser.expect("_")
    parser.expect("{")
    variable = parser.power()
    if not parser.accept(*_ARROWS):
        raise parser.unexpected("expected an arrow")
    sides = {_ARROWS[parser.last.text]} - {""}
    point = parser.sum()
    if parser.peek().kind == "side":
        sides.add(parser.take().text)
    parser.expect("}")
    if len(sides) > 1:
        raise FormulaError("the arrow and the sign give opposite sides", at)
    end, inwards = (point.args[0], "+") if point.kind == "neg" else (point, "-")
    if end.value == "oo" and sides == {inwards}:
        sides = set()  # infinity has one side only
    body = parser.term()
    if parser.at("+", "-") and parser.peek(1).text != "lim":
        raise FormulaError("it is unclear where the limit ends; add brackets", parser.peek().at)
    return call("limit", body, variable, point, *map(side_of_limit, sides), at=at)


def _integral(parser: "Parser", at: int) -> Term:
    ends: dict[str, Term] = {}
    while parser.at("_", "^") and parser.peek().text not in ends:
        sign = parser.take().text
        ends[sign] = parser.argument()
    if len(ends) == 1:
        raise FormulaError("an integral needs both of its ends, or neither", at)
    outer, parser.in_integral = parser.in_integral, True
    body = parser.sum()
    parser.in_integral = outer
    if parser.peek().text != "d" or parser.peek(1).kind not in NAMES:
        raise parser.unexpected("expected the integral to end as in du")
    parser.take()
    variable = _variable(parser)
    measure = parser.at("(") and parser.peek(1).kind in NAMES and parser.peek(2).is_sign(")")
    is_function = len(variable.value) > 1 and variable.value in parser.vocabulary.functions
    if measure or is_function or parser.at("^"):
        raise FormulaError(
            "this may belong to the differential, as in dF(x), or apply to the integral; bracket the integral",
            parser.peek().at,
        )
    return call("integrate", body, variable, *(ends[sign] for sign in "_^" if ends), at=at)


def _matrix(parser: "Parser", at: int) -> Term:
    rows: list[Term] = []
    while parser.peek().kind != "command" or parser.peek().text != "end":
        entries = [parser.sum()]
        while parser.accept("&"):
            entries.append(parser.sum())
        rows.append(Apply("row", tuple(entries), at=entries[0].at))
        if not parser.accept("\\\\") and parser.peek().text != "end":
            raise parser.unexpected("expected &, \\\\ or the end of the matrix")
    parser.take()
    return Apply("matrix", tuple(rows), at=at)
