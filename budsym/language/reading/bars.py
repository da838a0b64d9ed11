"""Which job each vertical bar does: it may fence an absolute value, start a condition, or evaluate a formula."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from budsym.language.reading.policy import Ambiguity
from budsym.language.reading.tokens import CLOSERS, GIVEN, LEFT_BLANK, OPENERS, RELATIONS, Token

_INFIX = (*RELATIONS, "*", "/", "^", "_", ",", ";", "∩", "∈")  # the signs that need something on each side


def pair_sized_bars(tokens: list[Token]) -> list[Token]:
    """The tokens with each \\left| and \\right| that has no partner made a plain bar, which may start a condition.

    \\left. F \\right|_a^b becomes [F]_a^b, with the font "bar" on its opener.
    """
    result = list(tokens)
    unclosed: list[int] = []  # the places of the openers so far
    for place, token in enumerate(tokens):
        if token.is_sign(*OPENERS, LEFT_BLANK):
            unclosed.append(place)
        elif token.is_sign("|)"):
            _close_bar(result, unclosed, place)
        elif token.is_sign(*CLOSERS):
            _close_bracket(result, unclosed)
    return [token for token in result if not token.is_sign(LEFT_BLANK)]


def _close_bar(tokens: list[Token], unclosed: list[int], place: int) -> None:
    """Match the \\right| at this place with a \\left|, or with a \\left. if scripts follow it."""
    blanks: list[int] = []
    while unclosed and tokens[unclosed[-1]].text == LEFT_BLANK:
        blanks.insert(0, unclosed.pop())
    has_script = place + 1 < len(tokens) and tokens[place + 1].is_sign("_", "^")
    if unclosed and tokens[unclosed[-1]].text == "(|":
        unclosed.pop()
    elif blanks and has_script:
        opener = blanks.pop()
        tokens[opener] = replace(tokens[opener], text="[", font="bar")
        tokens[place] = replace(tokens[place], text="]")
        unclosed += blanks
    else:
        tokens[place] = _plain_bar(tokens[place])


def _close_bracket(tokens: list[Token], unclosed: list[int]) -> None:
    """Match an ordinary closer with its opener. A \\left| that is still open inside them has no partner."""
    while unclosed:
        opener = unclosed.pop()
        if tokens[opener].text == "(|":
            tokens[opener] = _plain_bar(tokens[opener])
        elif tokens[opener].text != LEFT_BLANK:
            return


def _plain_bar(token: Token) -> Token:
    return replace(token, text="|", font=GIVEN)


def conditioning_bar(level: dict[int, Token]) -> int | None:
    """The offset of the bar that is left over when the others are paired, if any. `level` is from `Cursor.level`."""
    tokens = list(level.values())
    bars = [
        place
        for place, (token, after) in enumerate(pairwise([*tokens, *tokens[-1:]]))
        if token.is_sign("|") and not after.is_sign("_")
    ]
    if len(bars) % 2 == 0:
        return None
    candidates = [bar for bar in bars if tokens[bar].font == GIVEN]  # as \mid is
    if len(candidates) != 1:
        candidates = _may_be_left_over(tokens, bars)
    if len(candidates) != 1:
        raise Ambiguity.CONDITIONING_BARS.error(tokens[bars[0]].at)
    return list(level)[candidates[0]]


def _may_be_left_over(tokens: Sequence[Token], bars: Sequence[int]) -> list[int]:
    """The bars that have a whole formula on each side, in which the other bars pair up as absolute values."""
    may_pair_with_next = [_may_be_fenced(tokens[start + 1 : end]) for start, end in pairwise(bars)]
    found = []
    for count in range(0, len(bars), 2):
        bar = bars[count]
        others_pair_up = all(may_pair_with_next[:count:2]) and all(may_pair_with_next[count + 1 :: 2])
        if others_pair_up and _may_end_formula(tokens[:bar]) and _may_start_formula(tokens[bar + 1 :]):
            found.append(bar)
    return found


def require_plain_pairs(level: dict[int, Token]) -> None:
    """Refuse a pair of bars that may be two conditions: in an expectation, X | Y | Z is seldom meant as a product."""
    tokens = list(level.values())
    bars = [place for place, token in enumerate(tokens) if token.is_sign("|")]
    for start, end in zip(bars[::2], bars[1::2], strict=False):
        after = tokens[end + 1 :]
        factor_follows = _may_start_formula(after) and not after[0].is_sign("+", "-")
        if (_may_end_formula(tokens[:start]) and factor_follows) or GIVEN in (tokens[start].font, tokens[end].font):
            raise Ambiguity.CONDITIONING_BARS.error(tokens[start].at)


def _may_start_formula(tokens: Sequence[Token]) -> bool:
    return bool(tokens) and not tokens[0].is_sign(*_INFIX)


def _may_end_formula(tokens: Sequence[Token]) -> bool:
    return bool(tokens) and not tokens[-1].is_sign(*_INFIX, "+", "-")


def _may_be_fenced(tokens: Sequence[Token]) -> bool:
    """Whether the tokens could be what an absolute value holds."""
    is_one_formula = not any(token.is_sign(*RELATIONS, ",") for token in tokens)
    return is_one_formula and _may_start_formula(tokens) and _may_end_formula(tokens)
