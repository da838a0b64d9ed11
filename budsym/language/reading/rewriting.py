"""The lexer's later stages, from tokens to tokens: words are split into letters, and accents attached."""

from dataclasses import replace

from budsym.language import letters
from budsym.language.alphabet import ACCENTS
from budsym.language.errors import FormulaError
from budsym.language.reading.tokens import NAMES, OPENERS, Token, Vocabulary


def split_words(tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """Split each word into its letters, unless it is a declared name: in LaTeX `hp` is h times p."""
    result: list[Token] = []
    for token in tokens:
        word = token.text
        is_subscript = word in vocabulary.subscripts and any(earlier.text in ("_", ",") for earlier in result[-2:])
        if token.kind != "word" or len(word) == 1 or is_subscript:
            result.append(token)
        elif word not in vocabulary.stems:
            result += _letters_of(token)
        elif _may_be_product(word, vocabulary):
            spelt = " ".join(word)
            raise FormulaError(f"{word} is ambiguous: write \\mathrm{{{word}}} or the product {spelt}", token.at)
        else:
            result.append(token)
    return result


def _letters_of(word: Token) -> list[Token]:
    return [
        Token("word", letter, at, word.spaced and at == word.at, end=at + 1)
        for at, letter in enumerate(word.text, word.at)
    ]


def _may_be_product(word: str, vocabulary: Vocabulary) -> bool:
    """Whether each letter is a name too. The last may be a function's, but rho is never r times h times a little-o."""
    last = word[-1]
    is_little_o = last == "o" and last not in vocabulary.operands
    return vocabulary.operands.issuperset(word[:-1]) and last in vocabulary.stems and not is_little_o


def attach_accents(tokens: list[Token]) -> list[Token]:
    r"""Make each of \tilde{y}, \tilde y and ỹ the one letter `ytilde`."""
    pending = tokens[::-1]
    result: list[Token] = []
    while pending:
        token = pending.pop()
        if token.kind == "combining" and result and result[-1].kind in NAMES:
            result[-1] = replace(result[-1], kind="letter", text=result[-1].text + token.text, end=token.end)
        elif token.kind == "command" and token.text in ACCENTS:
            letter, *subscript = _accented(pending, token)
            result.append(replace(token, kind="letter", text=letter.text + token.text, end=letter.end))
            pending += reversed(subscript)
        else:
            result.append(token)
    return result


def _accented(pending: list[Token], accent: Token) -> list[Token]:
    """Take the letter under an accent, with any subscript there. The last token's span takes in a closing brace."""
    argument = _take_argument(pending, accent)
    inside = argument[1:-1] if len(argument) > 1 else argument
    if not inside or inside[0].kind not in NAMES or (inside[1:] and inside[1].text != "_"):
        raise FormulaError("an accent goes on a single letter", accent.at)
    return [*inside[:-1], replace(inside[-1], end=argument[-1].end)]


def _take_argument(pending: list[Token], command: Token) -> list[Token]:
    """Take a group with its braces, or a single letter or sign. `pending` holds the next token last."""
    while pending and pending[-1].kind == "gap":
        pending.pop()
    if pending and pending[-1].is_sign("{"):
        group = []
        depth = 0
        while pending:
            group.append(pending.pop())
            depth += {"{": 1, "}": -1}.get(group[-1].text, 0)
            if depth == 0:
                return group
    elif pending and not pending[-1].is_sign("}") and (pending[-1].kind == "letter" or len(pending[-1].text) == 1):
        return [pending.pop()]
    raise FormulaError(f"\\{command.text} needs its arguments in braces", command.at)


def close_intervals(tokens: list[Token]) -> list[Token]:
    """Make the brackets of ∈ (a, b] and of an indicator's _{[a, b)} match. The closer's font keeps what was written."""
    result = list(tokens)
    openers = []
    for index, token in enumerate(tokens):
        if token.is_sign("(", "["):
            openers.append(index)
        elif token.is_sign(")", "]") and openers:
            start = openers.pop()
            before = [each.text for each in tokens[max(start - 3, 0) : start]]
            if before[-1:] == ["∈"] or before == ["indicator", "_", "{"]:
                result[index] = replace(token, text=OPENERS[tokens[start].text], font=token.text)
    return result


def require_one_font(tokens: list[Token], vocabulary: Vocabulary) -> None:
    """Refuse a letter that comes in two fonts. A name does not record its font, so they would be one symbol."""
    plain = {token.text for token in tokens if token.kind in NAMES and not token.font}
    plain.difference_update(letters.SAME_IN_ANY_FONT, vocabulary.functions.intersection(letters.OPERATORS_IN_ANY_FONT))
    for token in tokens:
        if token.font in ("script", "operator") and token.text in plain and len(token.text) == 1:
            raise FormulaError(
                f"{token.text} comes in two fonts, which may be one symbol or two; use one font, or rename one",
                token.at,
            )
