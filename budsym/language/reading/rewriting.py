"""Tokens to tokens, as TeX would see them: macros expanded, words split into letters, and accents attached."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from budsym.language.alphabet import ACCENTS
from budsym.language.errors import FormulaError
from budsym.language.reading.tokens import MAX_LENGTH, OPENERS, Token, Vocabulary

_MAX_MACRO_USES = 5_000


def expand_macros(tokens: list[Token], vocabulary: Vocabulary, scan: Callable[[str], Iterable[Token]]) -> list[Token]:
    """Expand as TeX does: arguments and bodies are pasted in with no brackets added."""
    pending, done, uses = tokens[::-1], [], 0
    while pending:
        token = pending.pop()
        if token.kind != "macro":
            done.append(token)
            continue
        uses += 1
        if uses > _MAX_MACRO_USES or len(pending) > MAX_LENGTH:
            raise FormulaError(f"\\{token.text} expands past the limit; does a macro use itself?", token.at)
        source = vocabulary.macros[token.text]
        count = max(map(int, re.findall(r"#([1-9])", source)), default=0)
        arguments = [_macro_argument(pending, token) for _ in range(count)]
        body: list[Token] = []
        for index, piece in enumerate(re.split(r"#([1-9])", source)):
            try:
                scanned = arguments[int(piece) - 1] if index % 2 else list(scan(piece))
            except FormulaError as error:
                raise FormulaError(f"in the macro \\{token.text}: {error}", token.at) from None
            body += [replace(part, at=token.at, end=token.end, spaced=True) for part in scanned]
        pending += body[::-1]
    return done


def _macro_argument(pending: list[Token], macro: Token) -> list[Token]:
    argument, depth = [], 0
    while pending and pending[-1].kind == "gap":
        pending.pop()
    while pending:
        argument.append(pending.pop())
        depth += {"{": 1, "}": -1}.get(argument[-1].text, 0)
        if depth == 0 and (len(argument) > 1 or argument[0].kind == "letter" or len(argument[0].text) == 1):
            return argument[1:-1] if len(argument) > 1 else argument
        if depth <= 0:
            break
    raise FormulaError(f"\\{macro.text} needs its arguments in braces", macro.at)


def split_words(tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """In LaTeX `hp` is h times p, unless it is a declared name."""
    # A last letter may be a function's name, but rho is never r times h times a little-o.
    result: list[Token] = []
    for token in tokens:
        text = token.text
        subscript = any(earlier.text in ("_", ",") for earlier in result[-2:])
        if token.kind != "word" or len(text) == 1 or (subscript and text in vocabulary.subscripts):
            result.append(token)
        elif text not in vocabulary.stems:
            result += [
                Token("word", letter, token.at + offset, token.spaced and not offset, end=token.at + offset + 1)
                for offset, letter in enumerate(text)
            ]
        elif vocabulary.operands.issuperset(text[:-1]) and text[-1] in vocabulary.stems - ({"o"} - vocabulary.operands):
            spelt = " ".join(text)
            raise FormulaError(f"{text} is ambiguous: write \\mathrm{{{text}}} or the product {spelt}", token.at)
        else:
            result.append(token)
    return result


def attach_accents(tokens: list[Token]) -> list[Token]:
    """Make \\tilde{y}, \\tilde y and ỹ the one letter `ytilde`."""
    pending = tokens[::-1]
    result: list[Token] = []
    while pending:
        token = pending.pop()
        if token.kind == "combining" and result and result[-1].kind in ("word", "letter"):
            result[-1] = replace(result[-1], kind="letter", text=result[-1].text + token.text, end=token.end)
        elif token.kind == "command" and token.text in ACCENTS:
            following = pending[-1:-4:-1]
            letter, *rest = _macro_argument(pending, token) or [token]
            if letter.kind not in ("word", "letter") or (rest and rest[0].text != "_"):
                raise FormulaError("an accent goes on a single letter", token.at)
            end = following[-1].end if following[0].is_sign("{") and not rest else letter.end
            result.append(replace(token, kind="letter", text=letter.text + token.text, end=end))
            pending += rest[::-1]
        else:
            result.append(token)
    return result


def close_intervals(tokens: list[Token]) -> list[Token]:
    """Make the brackets of ∈ (a, b] and _{[a, b)} match. The font of the closer keeps what was written."""
    result, waiting = list(tokens), []
    for index, token in enumerate(tokens):
        if token.is_sign("(", "["):
            waiting.append(index)
        elif token.is_sign(")", "]") and waiting:
            start = waiting.pop()
            before = [each.text for each in tokens[max(start - 3, 0) : start]]
            if before[-1:] == ["∈"] or before == ["indicator", "_", "{"]:
                result[index] = replace(token, text=OPENERS[tokens[start].text], font=token.text)
    return result


def require_one_font(tokens: list[Token], vocabulary: Vocabulary) -> None:
    """A name does not record its font, so a script L and a plain L would be taken for one symbol."""
    plain = {token.text for token in tokens if token.kind in ("word", "letter") and not token.font}
    plain -= {"O", "N", *vocabulary.functions.intersection("EPo")}
    for token in tokens:
        if token.font in ("script", "operator") and token.text in plain and len(token.text) == 1:
            raise FormulaError(
                f"{token.text} comes in two fonts, which may be one symbol or two; use one font, or rename one",
                token.at,
            )
