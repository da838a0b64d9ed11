"""A place in a list of tokens, with ways to look ahead, to go back, and to give a term its span."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from budsym.language.errors import FormulaError
from budsym.language.reading.conditions import condition_error
from budsym.language.reading.tokens import CLOSERS, OPENERS, Token
from budsym.language.terms import Kind, Span, Term, term_of

MAX_NESTING = 60
_LONGEST_WORD = 40
_SPARE_REWINDS = 2_000  # beyond one for each token


class Bookmark(NamedTuple):
    """A state of a cursor, to which it can be rewound."""

    place: int
    last: Token
    depth: int
    rewrites: int


class _Rewrite(NamedTuple):
    """What is needed to undo a change to the tokens."""

    start: int
    stop: int
    old: list[Token]


class Cursor:
    """Tokens that are taken one by one. An `offset` counts from the next one; the end token is never passed."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = list(tokens)
        self._place = 0
        self._rewrites: list[_Rewrite] = []
        self._rewinds_left = len(tokens) + _SPARE_REWINDS
        self.last = tokens[0]  # the token that was taken last
        self.depth = 0

    # Looking ahead

    def peek(self, offset: int = 0) -> Token:
        try:
            return self._tokens[self._place + offset]
        except IndexError:
            return self._tokens[-1]

    def at(self, *signs: str) -> bool:
        """Whether the next token is one of these signs."""
        token = self._tokens[self._place]
        return token.kind == "sign" and token.text in signs

    def at_command(self, *commands: str) -> bool:
        token = self._tokens[self._place]
        return token.kind == "command" and token.text in commands

    def spells(self, texts: Iterable[str], offset: int = 0) -> bool:
        """Whether the tokens from the offset on have these texts."""
        return all(self.peek(place).text == text for place, text in enumerate(texts, offset))

    def past_group(self, offset: int) -> int:
        """The offset after the token at `offset`, or after the bracket that it opens."""
        opener, depth = self.peek(offset).text, 1
        while opener in OPENERS and depth and self.peek(offset := offset + 1).kind != "end":
            depth += {opener: 1, OPENERS[opener]: -1}.get(self.peek(offset).text, 0)
        return offset + 1

    def group(self, offset: int = 0) -> list[Token]:
        """The token at the offset, with all that it encloses if it opens a bracket."""
        return [self.peek(place) for place in range(offset, self.past_group(offset))]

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

    # Moving on

    def take(self) -> Token:
        self.last = self._tokens[self._place]
        if self._place < len(self._tokens) - 1:
            self._place += 1
        return self.last

    def skip(self, count: int) -> None:
        for _ in range(count):
            self.take()

    def accept(self, *signs: str) -> bool:
        """Take the next token if it is one of these signs."""
        found = self.at(*signs)
        if found:
            self.take()
        return found

    def accept_run(self, *texts: str) -> bool:
        """Take the next tokens if they are exactly these."""
        found = self.spells(texts)
        if found:
            self.skip(len(texts))
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.unexpected(f"expected {'|' if '|' in sign else sign}")

    def unexpected(self, wanted: str) -> FormulaError:
        """The error for a next token that is not what was wanted."""
        token = self.peek()
        if token.is_sign("∈"):  # outside an event
            return condition_error(token.at, "\\in")
        found = "the end of the formula" if token.kind == "end" else repr(token.text)
        return FormulaError(f"{wanted}, but found {found}", token.at)

    def descend(self) -> None:
        """Count one more level of nesting, so that no later stage overflows Python's stack."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise FormulaError(f"the formula is nested deeper than the limit of {MAX_NESTING}", self.peek().at)

    # Changing the tokens, and going back

    def rewrite(self, count: int, tokens: Sequence[Token], offset: int = 0) -> None:
        """Put other tokens in place of `count` of those ahead."""
        start = self._place + offset
        self._rewrites.append(_Rewrite(start, start + len(tokens), self._tokens[start : start + count]))
        self._tokens[start : start + count] = tokens

    def respell(self, offset: int, text: str) -> None:
        """Give another text to a sign ahead, whose meaning has been settled."""
        self.rewrite(1, [replace(self.peek(offset), text=text)], offset)

    def bookmark(self) -> Bookmark:
        return Bookmark(self._place, self.last, self.depth, len(self._rewrites))

    def rewind(self, bookmark: Bookmark) -> None:
        """Go back to an earlier state. The number of times is limited, since nested rewinds take exponential time."""
        if bookmark.place != self._place:
            self._rewinds_left -= 1
        if self._rewinds_left < 0:
            raise FormulaError("the formula can be read in too many ways", self.peek().at)
        while len(self._rewrites) > bookmark.rewrites:
            start, stop, old = self._rewrites.pop()
            self._tokens[start:stop] = old
        self._place, self.last, self.depth, _ = bookmark

    # Making terms

    def span_from(self, first: Token, parts: Iterable[Term] = ()) -> Span:
        """From a token to the last one taken, or to the end of a part that stands later still."""
        end = self.last.end
        for part in parts:
            if part.span and part.span.end > end:  # as the denominator does in the integral of dx/x
                end = part.span.end
        return Span(first.at, end)

    def build(self, first: Token, kind: Kind, args: Sequence[Term] = (), value: str = "", at: int = -1) -> Term:
        """The term that has been read since the token `first`. Messages point to that token, unless `at` is given."""
        return term_of(kind, tuple(args), value, first.at if at < 0 else at, self.span_from(first, args))

    def build_call(self, first: Token, function: str, *arguments: Term) -> Term:
        return self.build(first, "call", arguments, function)
