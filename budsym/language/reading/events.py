"""Events, what is given after a bar, and the operators on them: E, Var, Cov, P, indicators and cases."""

from typing import NamedTuple

from budsym.language import letters
from budsym.language.errors import FormulaError
from budsym.language.operators import EXPECTATION_WORDS, EXPECTATIONS, MOMENTS
from budsym.language.reading.bars import conditioning_bar, require_plain_pairs
from budsym.language.reading.grammar import Grammar
from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.tokens import BRACKETS, BREAK, COMPARISONS, GIVEN, OPENERS, Token
from budsym.language.terms import Apply, Number, Relation, Span, Symbol, Term
from budsym.support.names import split_name

_INFINITY = Symbol("oo")


class _Interval(NamedTuple):
    """Two ends, and the signs (< or <=) that stand between each and a point inside."""

    low: Term
    high: Term
    sign_below: str
    sign_above: str


# Telling an operator from a name


def operator_ahead(parser: Grammar) -> Term | None:
    """The call that starts at the next token, if that is a name or a 1 which can only be an operator."""
    token = parser.peek()
    word, length = parser.word()
    if word in ("1", "I") and word not in parser.vocabulary.names and is_indicator(parser):
        return operator(parser, parser.take(), "indicator")
    if not (_may_name_operator(parser, word, length) and _has_argument(parser, word, length)):
        return None
    parser.skip(length)
    return operator(parser, token, EXPECTATION_WORDS[word])


def _may_name_operator(parser: Grammar, word: str, length: int) -> bool:
    """Whether the next word, of `length` tokens, is an operator's, and neither a declared name nor a product."""
    vocabulary = parser.vocabulary
    function = EXPECTATION_WORDS.get(word, "")
    if function not in vocabulary.functions or (word != function and word in vocabulary.names):
        return False
    ends_longer_word = word.islower() and parser.last.kind == "word" and parser.last.at + 1 == parser.peek().at
    is_product = length > 1 and vocabulary.operands.issuperset(word)
    return not ends_longer_word and not is_product


def _has_argument(parser: Grammar, word: str, length: int) -> bool:
    """Whether what follows the next word is an operator's argument."""
    after = parser.peek(length)
    is_evident = bool(parser.peek().font) or (len(word) > 1 and word[0].isupper())  # from its font or its spelling
    if after.is_sign(*BRACKETS):
        return len(word) > 1 or not _is_factor_or_matrix(parser, is_evident)
    if not after.is_sign("_"):
        starts_argument = after.is_sign("|", "(|") or (after.kind not in ("sign", "end") and after.text != "end")
        return is_evident and starts_argument
    if not parser.peek(parser.past_group(length + 1)).is_sign(*BRACKETS):
        return False
    declared = map(split_name, parser.vocabulary.names)
    may_be_name = word in parser.vocabulary.matrices or any(name.stem == word and name.subscripts for name in declared)
    is_numbered = "number" in (parser.peek(length + 1).kind, parser.peek(length + 2).kind)
    return not may_be_name or (is_evident and not is_numbered)


def _is_factor_or_matrix(parser: Grammar, is_evident: bool) -> bool:
    """Whether the next letter and its bracket are as in P(1 - P) under an integral in P, or as in E[2,2]."""
    letter = parser.peek().text
    inside = parser.level(2)
    if any(token.is_sign("|", "∈", *COMPARISONS) for token in inside.values()):
        return False
    if parser.peek(1).is_sign("["):
        is_numbered = not is_evident and all(token.kind == "number" for token in inside.values())
        if is_numbered or any(token.is_sign(",") for token in inside.values()):
            return True
    return not is_evident and any(
        token.text == letter and not parser.peek(offset + 1).is_sign(*BRACKETS) for offset, token in inside.items()
    )


def is_indicator(parser: Grammar) -> bool:
    """Whether the next token, a 1 or an I, has an event for its argument.

    1 (x > 0) may be a number and its condition, so a 1 needs a subscript or curly brackets.
    """
    opener = parser.peek(1)
    if opener.is_sign("_"):
        start = 4 if parser.peek(3).is_sign(*BRACKETS) else 3
        return parser.peek(2).is_sign("{") and (_holds_event(parser, 3) or _holds_event(parser, start))
    if parser.peek().text == letters.INDICATOR:
        return opener.is_sign(*BRACKETS) and _holds_event(parser, 2)
    return opener.is_sign("\\{") and not opener.spaced and _holds_event(parser, 2)


def _holds_event(parser: Grammar, start: int) -> bool:
    return any(token.is_sign(*COMPARISONS, "∩", "∈") for token in parser.level(start).values())


# Operators


def operator(parser: Grammar, token: Token, function: str) -> Term:
    """The call of E, Var, Cov, P, an indicator or cases, whose name has been taken from the token on."""
    if function in EXPECTATIONS and function not in parser.vocabulary.functions:
        raise FormulaError(f"{function} may be an operator, but here it is a declared name or unknown", token.at)
    if function == "indicator" and parser.accept_run("_", "{"):
        return parser.build_call(token, function, _event_in_subscript(parser))
    if parser.at("_"):
        parser.policy.settle(Ambiguity.SUBSCRIPT_ON_OPERATOR, parser.peek().at, function=function)
    if not parser.at(*BRACKETS):
        return _without_brackets(parser, token, function)
    opener = parser.take()
    with parser.within(OPENERS[opener.text]):
        arguments = _arguments(parser, token, function)
    if function in MOMENTS and len(arguments) == 1:
        _check_end_of_moment(parser, function, arguments[0], opener)
    return parser.build_call(token, function, *arguments)


def _event_in_subscript(parser: Grammar) -> Term:
    """The event of 1_{x > 0}, or of 1_{(a, b]}(x)."""
    with parser.within("}"):
        if not parser.at("(", "[") or _holds_event(parser, 0) or _holds_event(parser, 1):
            return event(parser)
        interval = _interval(parser)
    parser.expect("(")
    return _between(parser.enclosed(")"), interval)


def _arguments(parser: Grammar, token: Token, function: str) -> list[Term]:
    """What an operator's bracket holds. The last is what is given, if there is a bar."""
    if function in EXPECTATIONS:
        if (bar := conditioning_bar(parser.level())) is None:
            require_plain_pairs(parser.level())
        else:
            parser.respell(bar, GIVEN)
    if function in MOMENTS:
        arguments = [parser.sum()]
        while parser.accept(","):
            arguments.append(parser.sum())
        if len(arguments) != MOMENTS[function]:
            raise FormulaError(f"write it as {function}({', '.join('XYZW'[: MOMENTS[function]])})", token.at)
    else:
        arguments = _listed_cases(parser) if function == "cases" else [event(parser)]
    if parser.accept(GIVEN):
        arguments.append(given(parser))
    return arguments


def _check_end_of_moment(parser: Grammar, function: str, argument: Term, opener: Token) -> None:
    """Textbooks write E(X - μ)² for the mean of a square, and E(X - μ)(Y - ν) for the mean of a product."""
    if parser.at("^") and argument.kind in ("add", "neg", "mul", "div"):
        parser.policy.settle(Ambiguity.POWER_AFTER_MOMENT, parser.peek().at, function=function)
    may_be_factor = argument.kind == "add" and (opener.text == "(" or parser.at(*BRACKETS))
    if may_be_factor and _factor_follows(parser):
        parser.policy.settle(Ambiguity.REACH_OF_MOMENT, parser.peek().at, function=function)


def _factor_follows(parser: Grammar) -> bool:
    """Whether a factor comes next that is not another operator, which would end the argument of the one before."""
    word, _ = parser.word()
    is_operator = EXPECTATION_WORDS.get(word) in parser.vocabulary.functions and word not in parser.vocabulary.free
    return parser.starts_factor() and not is_operator


def _without_brackets(parser: Grammar, token: Token, function: str) -> Term:
    """E X or Var X."""
    if MOMENTS.get(function) != 1 or not parser.starts_factor():
        raise FormulaError(f"{function} is an operator; give its argument in brackets", token.at)
    argument = parser.power()
    if _factor_follows(parser) or parser.at("*", "/"):
        parser.policy.settle(Ambiguity.REACH_OF_MOMENT, parser.peek().at, function=function)
    return parser.build_call(token, function, argument)


# Events


def event(parser: Grammar, joints: tuple[str, ...] = (",", "∩")) -> Term:
    """A comparison, or all of several with one of the joints between them."""
    first = parser.peek()
    parts = _comparisons(parser)
    while parser.at(*joints) and not (parser.peek(1).is_sign(BREAK) or parser.peek(1).text == "end"):
        parser.take()
        parts += _comparisons(parser)
    return parser.build(first, "all", parts, at=parts[0].at) if parts[1:] else parts[0]


def _at_bracketed_event(parser: Grammar) -> bool:
    return parser.at(*BRACKETS) and _holds_event(parser, 1)


def _comparisons(parser: Grammar) -> list[Term]:
    """One comparison, or those that a bracket holds."""
    if _at_bracketed_event(parser):
        parser.descend()
        with parser.within(OPENERS[parser.take().text]):
            inner = event(parser)
        parser.depth -= 1
        return list(inner.args) if inner.kind == "all" else [inner]
    term = _comparison_or_sum(parser)
    if not isinstance(term, Relation):
        raise FormulaError("expected an event, which is a comparison such as X > 0", term.at)
    return [term]


def _comparison_or_sum(parser: Grammar) -> Term:
    """X ∈ (a, b] is read as the comparison a < X <= b."""
    first = parser.peek()
    term = parser.chain(COMPARISONS)
    if isinstance(term, Relation) or not parser.accept("∈"):
        return term
    return _between(term, _interval(parser)).replace(span=parser.span_from(first))


def _interval(parser: Grammar) -> _Interval:
    opener = parser.peek()
    ends = parser.items(OPENERS[opener.text]) if parser.accept("(", "[") else []
    if len(ends) != 2:
        raise FormulaError("the only set that budsym reads here is an interval, such as (a, b]", opener.at)
    closer = parser.last.font  # as it was typed; the lexer has made its text match the opener
    return _Interval(ends[0], ends[1], "<" if opener.text == "(" else "<=", "<=" if closer == "]" else "<")


def _between(point: Term, interval: _Interval) -> Term:
    """The comparison which says that the point is in the interval. An infinite end is left out."""
    low, high, below, above = interval
    if high == _INFINITY:
        return Relation((low, point), below, point.at)
    if low == Apply("neg", (_INFINITY,)):
        return Relation((point, high), above, point.at)
    return Relation((low, point, high), f"{below} {above}", point.at)


# What is given


def given(parser: Grammar) -> Term:
    """What follows a conditioning bar: variables and events."""
    first = parser.peek()
    items: list[Term] = []
    while not items or parser.accept(",", "∩"):
        items += _comparisons(parser) if _at_bracketed_event(parser) else [_comparison_or_sum(parser)]
    while any(item.kind == "dots" for item in items):
        items = _with_first_run(items)
    return parser.build(first, "given", items, at=items[0].at)


def _with_first_run(items: list[Term]) -> list[Term]:
    """The items, with the first x_1, x_2, ..., x_n among them as one `run`."""
    dots = next(place for place, item in enumerate(items) if item.kind == "dots")
    if not 0 < dots < len(items) - 1:
        raise Ambiguity.DOTS.error(items[dots].at)
    start = dots - 1
    while start and comes_next(items[start - 1], items[start]):
        start -= 1
    if start and sequence_of(items[start - 1]) == sequence_of(items[start]):  # as in x_1, x_3, ..., x_n
        raise Ambiguity.DOTS.error(items[dots].at)
    first, last = items[start], items[dots + 1]
    span = Span(first.span.start, last.span.end) if first.span and last.span else None
    return [*items[:start], Apply("run", (first, last), at=items[dots].at, span=span), *items[dots + 2 :]]


def sequence_of(term: Term) -> str:
    """The x of x_1 and of x_{n-1}; nothing for any other term."""
    return term.value if term.kind == "indexed" else ""


def comes_next(before: Term, after: Term) -> bool:
    """Whether the terms are as x_1 and x_2 are."""
    if not sequence_of(before) or len(before.args) != 1 or not before.args[0].value.isdigit():
        return False
    return after == before.replace(args=[Number(int(before.args[0].value[:9]) + 1)])


# Cases


def _listed_cases(parser: Grammar) -> list[Term]:
    """The arguments of cases(value, event, ..., value otherwise)."""
    arguments = [parser.sum()]
    while parser.accept(","):
        arguments.append(event(parser, ("∩",)) if len(arguments) % 2 else parser.sum())
    if len(arguments) < 2:
        raise parser.unexpected("expected cases(value, event, ..., value otherwise)")
    return arguments


def typeset_cases(parser: Grammar, token: Token) -> Term:
    """An environment of cases, whose opening is the token, which has been taken."""
    arguments: list[Term] = []
    with parser.within(""):
        while not parser.at_command("end"):
            if len(arguments) % 2:
                raise FormulaError("only the last of the cases can be 'otherwise'", parser.peek().at)
            arguments += _row_of_cases(parser)
    parser.take()
    if len(arguments) < 2:
        raise FormulaError("cases need a value and its condition", token.at)
    return parser.build_call(token, "cases", *arguments)


def _row_of_cases(parser: Grammar) -> list[Term]:
    """A value and its event, or the value alone if the row says otherwise."""
    row = [parser.sum()]
    parser.accept(",", ";")
    parser.expect("&")
    if not parser.accept("otherwise"):
        row.append(event(parser))
    parser.accept(",", ";", ".")
    if not parser.accept(BREAK) and parser.peek().text != "end":
        raise parser.unexpected("expected \\\\ or the end of the cases")
    return row
