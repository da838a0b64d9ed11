"""A parser's place in its tokens."""

from budsym.formula.reading.tokens import Token
from budsym.formula.tree import FormulaError

MAX_NESTING = 60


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
        found = "the end of the formula" if token.kind == "end" else repr(token.text)
        return FormulaError(f"{wanted}, but found {found}", token.at)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise FormulaError(f"the formula is nested deeper than the limit of {MAX_NESTING}", self.peek().at)
