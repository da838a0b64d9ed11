"""Rows of a display to separate statements: which line breaks end one, and which only continue it."""

from itertools import pairwise

from budsym.language.errors import FormulaError
from budsym.language.reading.tokens import BREAK, CLOSERS, OPENERS, RELATIONS, Token

_OPERATORS = (*RELATIONS, "+", "-", "*", "/")


def split_statements(tokens: list[Token]) -> list[list[Token]]:
    """Each statement's tokens, closed by an end token, without breaks, & or final punctuation."""
    *body, end = tokens
    statements: list[list[Token]] = [[]]
    depth = in_matrix = 0
    body = _unwrapped(body)
    for index, token in enumerate(body):
        current = statements[-1]
        if token.kind == "command":
            in_matrix += {"begin": 1, "end": -1}.get(token.text, 0)
        if token.kind != "sign" or in_matrix:
            current.append(token)
        elif token.text == BREAK:
            if current and _ends_statement(current, body[index + 1 :], depth):
                statements.append([])
        elif token.text != "&":
            depth += (token.text in OPENERS) - (token.text in CLOSERS)
            current.append(token)
    for statement in statements:
        while statement and statement[-1].text in (".", ",", ";"):
            statement.pop()
    return [[*statement, end] for statement in statements if statement]


def _unwrapped(tokens: list[Token]) -> list[Token]:
    """Without the braces of `{\\small ...}` around everything."""
    while tokens and tokens[-1].text == BREAK:
        tokens = tokens[:-1]
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.text == "{") - (token.text == "}")
        if depth == 0:
            return tokens[1:-1] if index and index == len(tokens) - 1 else tokens
    return tokens


def _ends_statement(before: list[Token], rest: list[Token], depth: int) -> bool:
    start = next((index for index, token in enumerate(rest) if token.text not in ("&", BREAK)), None)
    if start is None or rest[0].text == BREAK:
        return False
    last, first = before[-1], rest[start]
    if last.text == first.text and last.text in ("+", "*", *RELATIONS):
        before.pop()  # the sign is repeated on the new line
        return False
    if last.text == first.text == "-":
        raise FormulaError("a minus on both sides of a line break may be one sign or two; keep one", first.at)
    if depth or last.text in _OPERATORS or first.text in (*RELATIONS, ".", ",", ";"):
        return False
    if last.text in (".", ",", ";"):
        return True
    row = rest[start:]
    row = row[: next((index for index, token in enumerate(row) if token.text == BREAK), len(row))]
    texts = [token.text for token in row]
    aligned = any(a == "&" and b in RELATIONS for a, b in pairwise(texts))
    # In a gather, a row such as -y = -y is as likely a new equation as the rest of a chain.
    negated = first.text == "-" and start == 0 and all(any(t.text in RELATIONS for t in part) for part in (before, row))
    if first.text in _OPERATORS and not aligned and not negated:
        return False
    if first.text not in _OPERATORS and start == 0 and any(text in RELATIONS for text in texts):
        return True
    raise FormulaError(
        "this line may continue the one above or start a new statement; end the one above with an operator or a comma",
        first.at,
    )
