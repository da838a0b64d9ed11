"""Events, what is given after a bar, and the operators on them: E, Var, Cov, P, indicators and cases."""

from typing import TYPE_CHECKING

from budsym.language.errors import FormulaError
from budsym.language.reading import ambiguities
from budsym.language.reading.bars import conditioning_bar, require_plain_pairs
from budsym.language.reading.spellings import MOMENTS, OPERATOR_WORDS
from budsym.language.reading.tokens import BRACKETS, BREAK, COMPARISONS, GIVEN, OPENERS, Token
from budsym.language.terms import Apply, Relation, Term, call

if TYPE_CHECKING:
    from budsym.language.reading.parser import Parser


def operator_ahead(parser: "Parser") -> Term | None:
    """The call that starts at the next token, if that is a name or a 1 which can only be an operator."""
    token, vocabulary = parser.peek(), parser.vocabulary
    word, length = parser.word()
    if word in ("1", "I") and word not in vocabulary.names and is_indicator(parser):
        return operator(parser, parser.take(), "indicator")
    function = OPERATOR_WORDS.get(word, "")
    inside_word = word.islower() and parser.last.kind == "word" and parser.last.at + 1 == token.at
    if function not in vocabulary.functions or inside_word or (word != function and word in vocabulary.names):
        return None
    if length > 1 and vocabulary.operands.issuperset(word):
        return None
    evident = bool(token.font) or (len(word) > 1 and word[0].isupper())
    if parser.peek(length).is_sign("_"):
        named = any(name.startswith(f"{word}_") for name in vocabulary.names) or word in vocabulary.matrices
        applied = parser.peek(parser.past_group(length + 1)).is_sign(*BRACKETS)
        numbered = any(token.kind == "number" for token in (parser.peek(length + 1), parser.peek(length + 2)))
        if not applied or (named and (numbered or not evident)):
            return None
    elif parser.peek(length).is_sign(*BRACKETS):
        if len(word) == 1 and _is_factor_or_matrix(parser, evident):
            return None
    elif not evident or not _starts_argument(parser.peek(length)):
        return None
    for _ in range(length):
        parser.take()
    return operator(parser, token, function)


def _starts_argument(token: Token) -> bool:
    return token.is_sign("|", "(|") or (token.kind not in ("sign", "end") and token.text != "end")


def _is_factor_or_matrix(parser: "Parser", evident: bool) -> bool:
    """As in P(1 - P) under an integral in P, and in E[2,2]."""
    letter, level = parser.peek().text, parser.level(2)
    if any(token.is_sign("|", "∈", *COMPARISONS) for token in level.values()):
        return False
    if parser.peek(1).is_sign("["):
        numbers = not evident and all(token.kind == "number" for token in level.values())
        if numbers or any(token.is_sign(",") for token in level.values()):
            return True
    bare = (token.text == letter and not parser.peek(at + 1).is_sign(*BRACKETS) for at, token in level.items())
    return not evident and any(bare)


def is_indicator(parser: "Parser") -> bool:
    """1 (x > 0) may be a number and its condition, so a 1 needs a subscript or curly brackets."""
    opener = parser.peek(1)
    if opener.is_sign("_"):
        start = 3 + parser.peek(3).is_sign(*BRACKETS)
        return parser.peek(2).is_sign("{") and (_holds_event(parser, 3) or _holds_event(parser, start))
    marked = opener.is_sign(*BRACKETS) if parser.peek().text == "I" else opener.is_sign("\\{") and not opener.spaced
    return marked and _holds_event(parser, 2)


def _holds_event(parser: "Parser", start: int) -> bool:
    return any(token.is_sign(*COMPARISONS, "∩", "∈") for token in parser.level(start).values())


def operator(parser: "Parser", token: Token, function: str) -> Term:
    """The call of one of `OPERATOR_WORDS`, or of an indicator or cases, whose name has been taken."""
    if function in OPERATOR_WORDS and function not in parser.vocabulary.functions:
        raise FormulaError(f"{function} may be an operator, but here it is a declared name or unknown", token.at)
    if function == "indicator" and parser.accept_run("_", "{"):
        with parser.within("}"):
            if not parser.at("(", "[") or _holds_event(parser, 0) or _holds_event(parser, 1):
                return call(function, event(parser), at=token.at)
            interval = _interval(parser)
        parser.expect("(")
        return call(function, _between(parser.enclosed(")"), *interval), at=token.at)
    if parser.at("_"):
        raise FormulaError(
            f"a subscript on {function} may name a parameter, a condition or what is averaged over; "
            "leave it out, and put any condition after a bar",
            parser.peek().at,
        )
    if not parser.at(*BRACKETS):
        return _without_brackets(parser, token, function)
    opener = parser.take()
    with parser.within(OPENERS[opener.text]):
        if function in OPERATOR_WORDS and (bar := conditioning_bar(parser.level())) is not None:
            parser.mark(bar, GIVEN)
        elif function in OPERATOR_WORDS:
            require_plain_pairs(parser.level())
        if function in MOMENTS:
            arguments = [parser.sum()]
            while parser.accept(","):
                arguments.append(parser.sum())
            if len(arguments) != 1 + (function == "Cov"):
                raise FormulaError(f"write it as {function}({'X, Y' if function == 'Cov' else 'X'})", token.at)
        else:
            arguments = _listed_cases(parser) if function == "cases" else [event(parser)]
        if parser.accept(GIVEN):
            arguments.append(given(parser))
    node = call(function, *arguments, at=token.at)
    if parser.at("^") and ambiguities.may_take_exponent_in(node):
        raise FormulaError(f"this may be ({function}(a))^n or {function}((a)^n); write one of these", parser.peek().at)
    may_be_factor = arguments[0].kind == "add" and (opener.text == "(" or parser.at(*BRACKETS))
    if may_be_factor and ambiguities.may_take_exponent_in(node) and _factor_follows(parser):
        raise _open_ended(function, parser.peek().at)
    return node


def _factor_follows(parser: "Parser") -> bool:
    """Another operator ends the argument of the one before it."""
    word = parser.word()[0]
    is_operator = OPERATOR_WORDS.get(word) in parser.vocabulary.functions and word not in parser.vocabulary.free
    return parser.starts_factor() and not is_operator


def _open_ended(function: str, at: int) -> FormulaError:
    return FormulaError(f"this may be inside the argument of {function} or after it; add brackets", at)


def _without_brackets(parser: "Parser", token: Token, function: str) -> Term:
    if function not in ("E", "Var") or not parser.starts_factor():
        raise FormulaError(f"{function} is an operator; give its argument in brackets", token.at)
    argument = parser.power()
    if _factor_follows(parser) or parser.at("*", "/"):
        raise _open_ended(function, parser.peek().at)
    return call(function, argument, at=token.at)


def event(parser: "Parser", joints: tuple[str, ...] = (",", "∩")) -> Term:
    parts = _comparisons(parser)
    while parser.at(*joints) and not (parser.peek(1).is_sign(BREAK) or parser.peek(1).text == "end"):
        parser.take()
        parts += _comparisons(parser)
    return Apply("all", tuple(parts), at=parts[0].at) if parts[1:] else parts[0]


def _comparisons(parser: "Parser") -> list[Term]:
    if parser.at(*BRACKETS) and _holds_event(parser, 1):
        parser.descend()
        with parser.within(OPENERS[parser.take().text]):
            inner = event(parser)
        parser.depth -= 1
        return list(inner.args) if inner.kind == "all" else [inner]
    node = _comparison(parser)
    if node.kind != "chain":
        raise FormulaError("expected an event, which is a comparison such as X > 0", node.at)
    return [node]


def _comparison(parser: "Parser") -> Term:
    node = parser.chain(COMPARISONS)
    return _between(node, *_interval(parser)) if node.kind != "chain" and parser.accept("∈") else node


def _interval(parser: "Parser") -> tuple[Term, Term, str]:
    """The ends, and the relations in which a point stands to them."""
    opener = parser.peek()
    ends = parser.items(OPENERS[opener.text]) if parser.accept("(", "[") else []
    if len(ends) != 2:
        raise FormulaError("the only set that budsym reads here is an interval, such as (a, b]", opener.at)
    return ends[0], ends[1], " ".join("<" if bracket in "()" else "<=" for bracket in (opener.text, parser.last.font))


def _between(point: Term, low: Term, high: Term, signs: str) -> Term:
    below, above = signs.split()
    if high.value == "oo":
        return Relation((low, point), below, point.at)
    if low.kind == "neg" and low.args[0].value == "oo":
        return Relation((point, high), above, point.at)
    return Relation((low, point, high), signs, point.at)


def given(parser: "Parser") -> Term:
    """What follows the conditioning bar. x_1, x_2, ..., x_n becomes one run."""
    items: list[Term] = []
    while not items or parser.accept(",", "∩"):
        if parser.at(*BRACKETS) and _holds_event(parser, 1):
            items += _comparisons(parser)
        else:
            items.append(_comparison(parser))
    while dots := [index for index, item in enumerate(items) if item.kind == "dots"]:
        start = end = dots[0]
        if not 0 < start < len(items) - 1:
            raise ambiguities.dots_error(items[start].at)
        start -= 1
        while start and _comes_next(items[start - 1], items[start]):
            start -= 1
        if start and stem_of(items[start - 1]) == stem_of(items[start]):
            raise ambiguities.dots_error(items[end].at)
        items[start : end + 2] = [Apply("run", (items[start], items[end + 1]), at=items[end].at)]
    return Apply("given", tuple(items), at=items[0].at)


def stem_of(node: Term) -> str:
    """The x of x_1 and of x_{n-1}; nothing for any other tree."""
    stem, _, subscript = node.value.partition("_")
    return stem if node.kind == "element" or (node.kind in ("name", "letter") and subscript) else ""


def _comes_next(before: Term, after: Term) -> bool:
    stem, _, subscript = before.value.partition("_")
    return subscript.isdigit() and after.value == f"{stem}_{int(subscript[:9]) + 1}"


def _listed_cases(parser: "Parser") -> list[Term]:
    arguments = [parser.sum()]
    while parser.accept(","):
        arguments.append(event(parser, ("∩",)) if len(arguments) % 2 else parser.sum())
    if len(arguments) < 2:
        raise parser.unexpected("expected cases(value, event, ..., value otherwise)")
    return arguments


def typeset_cases(parser: "Parser", at: int) -> Term:
    arguments: list[Term] = []
    with parser.within(""):
        while parser.peek().kind != "command" or parser.peek().text != "end":
            if len(arguments) % 2:
                raise FormulaError("only the last of the cases can be 'otherwise'", parser.peek().at)
            arguments.append(parser.sum())
            parser.accept(",", ";")
            parser.expect("&")
            if not parser.accept("otherwise"):
                arguments.append(event(parser))
            parser.accept(",", ";", ".")
            if not parser.accept(BREAK) and parser.peek().text != "end":
                raise parser.unexpected("expected \\\\ or the end of the cases")
    parser.take()
    if len(arguments) < 2:
        raise FormulaError("cases need a value and its condition", at)
    return call("cases", *arguments, at=at)
