"""A vertical bar may fence an absolute value, start a condition, or evaluate what stands before it."""

from dataclasses import replace
from itertools import pairwise

from budsym.language.errors import FormulaError
from budsym.language.reading.tokens import CLOSERS, GIVEN, LEFT_BLANK, OPENERS, RELATIONS, Token

_INFIX = (*RELATIONS, "*", "/", "^", "_", ",", ";", "∩", "∈")


def pair_sized_bars(tokens: list[Token]) -> list[Token]:
    """A sized bar with no partner is a plain one, and \\left. F \\right|_a^b is [F]_a^b."""
    result, waiting = list(tokens), []
    for index, token in enumerate(tokens):
        if token.is_sign(*OPENERS, LEFT_BLANK):
            waiting.append(index)
        elif token.is_sign("|)"):
            blanks = []
            while waiting and tokens[waiting[-1]].text == LEFT_BLANK:
                blanks.append(waiting.pop())
            scripted = tokens[index + 1 :] and tokens[index + 1].is_sign("_", "^")
            if waiting and tokens[waiting[-1]].text == "(|":
                waiting.pop()
            elif blanks and scripted:
                result[blanks[0]] = replace(tokens[blanks[0]], text="[", font="bar")
                result[index] = replace(token, text="]")
                waiting += blanks[:0:-1]
            else:
                result[index] = replace(token, text="|", font=GIVEN)
        elif token.is_sign(*CLOSERS):
            while waiting and tokens[start := waiting.pop()].text in ("(|", LEFT_BLANK):
                if tokens[start].text == "(|":
                    result[start] = replace(tokens[start], text="|", font=GIVEN)
    return [token for token in result if not token.is_sign(LEFT_BLANK)]


def conditioning_bar(level: dict[int, Token]) -> int | None:
    """The offset of the bar that is left over when the others are paired. `level` is from `Cursor.level`."""
    offsets, tokens = list(level), list(level.values())
    bars = [
        index
        for index, (token, after) in enumerate(pairwise([*tokens, *tokens[-1:]]))
        if token.is_sign("|") and not after.is_sign("_")
    ]
    if len(bars) % 2 == 0:
        return None
    marked = [bar for bar in bars if tokens[bar].font == GIVEN]
    if len(marked) != 1:
        fenced = [_may_be_fenced(tokens[start + 1 : end]) for start, end in pairwise(bars)]
        marked = [
            bar
            for count, bar in enumerate(bars)
            if count % 2 == 0 and all(fenced[:count:2]) and all(fenced[count + 1 :: 2])
            if _may_end(tokens[:bar]) and _may_start(tokens[bar + 1 :])
        ]
    if len(marked) != 1:
        raise _doubt(tokens[bars[0]].at)
    return offsets[marked[0]]


def require_plain_pairs(level: dict[int, Token]) -> None:
    """Where a condition may stand, and no bar is left over: X | Y | Z is seldom meant as a product."""
    tokens = list(level.values())
    bars = [index for index, token in enumerate(tokens) if token.is_sign("|")]
    for start, end in zip(bars[::2], bars[1::2], strict=False):
        between = _may_end(tokens[:start]) and _may_start(tokens[end + 1 :]) and not tokens[end + 1].is_sign("+", "-")
        if between or GIVEN in (tokens[start].font, tokens[end].font):
            raise _doubt(tokens[start].at)


def _doubt(at: int) -> FormulaError:
    return FormulaError("these bars may mean 'given' or an absolute value; write abs(x) or \\lvert x \\rvert", at)


def _may_start(tokens: list[Token]) -> bool:
    return bool(tokens) and not tokens[0].is_sign(*_INFIX)


def _may_end(tokens: list[Token]) -> bool:
    return bool(tokens) and not tokens[-1].is_sign(*_INFIX, "+", "-")


def _may_be_fenced(tokens: list[Token]) -> bool:
    return _may_start(tokens) and _may_end(tokens) and not any(token.is_sign(*RELATIONS, ",") for token in tokens)
