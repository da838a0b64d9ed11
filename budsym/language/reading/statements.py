"""The rows of a claim to separate statements: which row breaks end one, and which only continue it."""

from itertools import pairwise, takewhile

from budsym.language.errors import FormulaError
from budsym.language.reading.tokens import BREAK, RELATIONS, Token, bracket_step, environment_step

_OPERATORS = (*RELATIONS, "+", "-", "*", "/")
_PUNCTUATION = (".", ",", ";")


def split_statements(tokens: list[Token]) -> list[list[Token]]:
    """Each statement's tokens, closed by an end token, without breaks, & or final punctuation."""
    *body, end = tokens
    body = _unwrapped(body)
    statements: list[list[Token]] = [[]]
    brackets = environments = 0
    for index, token in enumerate(body):
        environments += environment_step(token)
        if environments:
            statements[-1].append(token)
        elif token.is_sign(BREAK):
            _break_row(statements, body[index + 1 :], is_in_bracket=bool(brackets))
        elif not token.is_sign("&"):
            brackets += bracket_step(token)
            statements[-1].append(token)
    for statement in statements:
        while statement and statement[-1].text in _PUNCTUATION:
            statement.pop()
    return [[*statement, end] for statement in statements if statement]


def _unwrapped(tokens: list[Token]) -> list[Token]:
    r"""The tokens without final breaks, and without the braces of `{\small ...}` around everything."""
    while tokens and tokens[-1].text == BREAK:
        tokens = tokens[:-1]
    depth = 0
    for index, token in enumerate(tokens):
        depth += {"{": 1, "}": -1}.get(token.text, 0)
        if depth == 0:
            return tokens[1:-1] if index and index == len(tokens) - 1 else tokens
    return tokens


def _break_row(statements: list[list[Token]], rest: list[Token], is_in_bracket: bool) -> None:
    """At a row break, start a new statement or let the last go on. `rest` is all that follows the break."""
    above = statements[-1]
    start = next((index for index, token in enumerate(rest) if token.text not in ("&", BREAK)), None)
    if not above or start is None or rest[0].text == BREAK:
        return
    last, first = above[-1], rest[start]
    if last.text == first.text and last.text in ("+", "*", *RELATIONS):
        above.pop()  # the sign is repeated on the new row
    elif last.text == first.text == "-":
        raise FormulaError("a minus on both sides of a line break may be one sign or two; keep one", first.at)
    elif not is_in_bracket:
        row = list(takewhile(lambda token: token.text != BREAK, rest[start:]))
        if _starts_statement(above, row, is_indented=start > 0):
            statements.append([])


def _starts_statement(above: list[Token], row: list[Token], is_indented: bool) -> bool:
    """Whether the row is a statement of its own. Raises FormulaError if it may be one, or may go on from above."""
    last, first = above[-1], row[0]
    if last.text in _OPERATORS or first.text in (*RELATIONS, *_PUNCTUATION):
        return False
    if last.text in _PUNCTUATION:
        return True
    may_stand_alone = not is_indented and _has_relation(row)
    if first.text in _OPERATORS:
        is_aligned = any(tab.text == "&" and sign.text in RELATIONS for tab, sign in pairwise(row))
        # In a gather, a row such as -y = -y is as likely a new equation as the rest of a chain.
        is_negated = first.text == "-" and may_stand_alone and _has_relation(above)
        if not is_aligned and not is_negated:
            return False
    elif may_stand_alone:
        return True
    raise FormulaError(
        "this line may continue the one above or start a new statement; end the one above with an operator or a comma",
        first.at,
    )


def _has_relation(tokens: list[Token]) -> bool:
    return any(token.text in RELATIONS for token in tokens)
