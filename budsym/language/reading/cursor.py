"""A parser's place in its tokens."""

from dataclasses import replace

from budsym.language.errors import FormulaError
from budsym.language.reading.conditions import condition_error
from budsym.language.reading.tokens import CLOSERS, OPENERS, Token

MAX_NESTING = 60
_LONGEST_WORD = 40


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self._ahead = tokens[::-1]
        self.last = tokens[0]
        self.depth = 0

    def peek(self, offset: int = 0) -> Token:
        return self._ahead[max(len(self._ahead) - 1 - offset, 0)]

    def at(self, *texts: str) -> bool:
        return self.peek().is_sign(*texts)

    def take(self) -> Token:
        self.last = self._ahead.pop() if len(self._ahead) > 1 else self._ahead[0]
        return self.last

    def put_back(self, token: Token) -> None:
        self._ahead.append(token)

    def mark(self, offset: int, text: str) -> None:
        """Respell a sign ahead, whose meaning has been settled."""
        self._ahead[-1 - offset] = replace(self.peek(offset), text=text)

    def past_group(self, offset: int) -> int:
        """The offset after the token at `offset`, or after the bracket that it opens."""
        opener, depth = self.peek(offset).text, 1
        while opener in OPENERS and depth and self.peek(offset := offset + 1).kind != "end":
            depth += {opener: 1, OPENERS[opener]: -1}.get(self.peek(offset).text, 0)
        return offset + 1

    def level(self, offset: int = 0, until: tuple[str, ...] = ()) -> dict[int, Token]:
        """By offset, the tokens from there to the end of their bracket, without what inner brackets hold."""
        found = {}
        while (token := self.peek(offset)).kind != "end" and not token.is_sign(*CLOSERS, *until):
            found[offset] = token
            offset = self.past_group(offset)
            found[offset - 1] = self.peek(offset - 1)
        return found

    def word(self) -> tuple[str, int]:
        """The next word as it was typed, and the number of tokens that LaTeX has split it into."""
        length = 1
        while self.peek().kind == self.peek(length).kind == "word" and length < _LONGEST_WORD:
            if self.peek(length).spaced:
                break
            length += 1
        return "".join(self.peek(offset).text for offset in range(length)), length

    def accept(self, *texts: str) -> bool:
        """Take the next token if it is one of these signs."""
        return self.at(*texts) and bool(self.take())

    def accept_run(self, *texts: str) -> bool:
        """Take the next tokens if they are exactly these."""
        found = all(self.peek(offset).text == text for offset, text in enumerate(texts))
        for _ in texts if found else ():
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"expected {text.strip('(')[:1] if '|' in text else text}")

    def unexpected(self, wanted: str) -> FormulaError:
        token = self.peek()
        if token.is_sign("∈"):  # outside an event
            return condition_error(token.at, "\\in")
        found = "the end of the formula" if token.kind == "end" else repr(token.text)
        return FormulaError(f"{wanted}, but found {found}", token.at)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise FormulaError(f"the formula is nested deeper than the limit of {MAX_NESTING}", self.peek().at)
