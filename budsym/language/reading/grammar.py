"""What the modules of grammar rules may ask of the parser: its state, and the rules that they all call back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import contextmanager
from string import digits
from typing import NamedTuple

from budsym.language.errors import FormulaError
from budsym.language.reading.cursor import Bookmark, Cursor
from budsym.language.reading.policy import Ambiguity, Policy
from budsym.language.reading.tokens import NAMES, OPENERS, RELATIONS, Token, Vocabulary
from budsym.language.terms import Term


class FormulaText(NamedTuple):
    """The text that is being read."""

    text: str
    is_latex: bool


class Factor(NamedTuple):
    """One factor of a product, before it is settled how far each slash and each operator reaches."""

    joint: str  # the sign before it: * or /, or nothing
    joint_at: int
    first: Token
    term: Term
    after: Bookmark


class Grammar(Cursor, ABC):
    """A cursor that knows the names in scope and the policy on ambiguities. `Parser` supplies the rules.

    `numbers` are the stems that are known not to name functions.
    """

    def __init__(
        self, tokens: Sequence[Token], source: FormulaText, vocabulary: Vocabulary, policy: Policy, numbers: Set[str]
    ) -> None:
        super().__init__(tokens)
        self.source, self.latex = source
        self.vocabulary = vocabulary
        self.policy = policy
        self.usage = policy.usage
        self._numbers = numbers
        self.in_bars = False  # so that the next plain bar closes an absolute value
        self.in_integral = False  # so that dx ends the term
        self.typeset_series: set[Term] = set()  # the sums and products that have no bracket to show where they end

    def is_number(self, stem: str) -> bool:
        """Whether the name is known to be no function. theta0 is another spelling of theta_0."""
        return stem in self._numbers or stem.rstrip(digits) in self._numbers

    def starts_factor(self) -> bool:
        """Whether a factor comes next, with no sign before it."""
        token = self.peek()
        if token.kind == "sign":
            return token.text in OPENERS or (token.text == "|" and not self.in_bars and not self.at_evaluation_bar())
        if self.in_integral and self.is_differential(0):
            return False
        return token.kind not in ("end", "side") and not self.at_command("end", "partial", "choose")

    def is_differential(self, offset: int) -> bool:
        """Whether the tokens at the offset are as in dx."""
        return self.peek(offset).text == "d" and self.peek(offset + 1).kind in NAMES

    def at_evaluation_bar(self) -> bool:
        """Whether the next token is the bar of F|_{x=a} or F|^b_a."""
        return self.at("|") and not self.in_bars and self.has_subscript(1)

    def has_subscript(self, offset: int) -> bool:
        """Whether a subscript starts at the offset, perhaps after a superscript."""
        if self.peek(offset).is_sign("^"):
            offset = self.past_group(offset + 1)
        return self.peek(offset).is_sign("_")

    @contextmanager
    def within(self, closer: str) -> Iterator[None]:
        """For reading what a bracket holds, after its opener. The closer, if there is one, is then taken."""
        outer = self.in_bars, self.in_integral
        self.in_bars = closer == "|"
        self.in_integral = False
        yield
        if closer:
            self.expect(closer)
        self.in_bars, self.in_integral = outer

    def attempt(self, rule: Callable[["Grammar"], Term | None]) -> Term | None:
        """What the rule reads; or None, with no token taken, if it does not apply or the policy forgives its error."""
        start, outer = self.bookmark(), (self.in_bars, self.in_integral)
        try:
            if (found := rule(self)) is not None:
                return found
        except FormulaError as error:
            self.policy.settle(Ambiguity.UNREAD_CALL, error.at, error=error)
        self.rewind(start)
        self.in_bars, self.in_integral = outer
        return None

    @abstractmethod
    def chain(self, relations: tuple[str, ...] = RELATIONS) -> Term:
        """Sums with relation signs between them, or one sum."""

    @abstractmethod
    def sum(self) -> Term:
        """Terms with + or - between them, or one term."""

    @abstractmethod
    def signed_term(self) -> Term:
        """A term, after any + and - signs."""

    @abstractmethod
    def term(self, factors: Sequence[Factor] = ()) -> Term:
        """A product or a quotient, with any evaluation bar after it. Its factors may have been read already."""

    @abstractmethod
    def factors(self, until: Callable[[], bool] | None = None) -> list[Factor]:
        """The factors of a term, to its end or until the test is true."""

    @abstractmethod
    def power(self) -> Term:
        """An atom with what follows it: an exponent, a prime, a ! or the indices of an entry."""

    @abstractmethod
    def with_postfixes(self, base: Term, first: Token) -> Term:
        """As `power`, for an atom that has been read since the token `first`."""

    @abstractmethod
    def atom(self) -> Term:
        """A number, a name, a call, a LaTeX structure, or what a bracket holds."""

    @abstractmethod
    def argument(self) -> Term:
        """What TeX takes as one argument: a group, one digit or one letter."""

    @abstractmethod
    def superscript(self, base: Term) -> Term:
        """The argument of a ^ that has been taken."""

    @abstractmethod
    def enclosed(self, closer: str) -> Term:
        """The one expression that a bracket holds. Its opener has been taken."""

    @abstractmethod
    def items(self, closer: str, function: str = "") -> list[Term]:
        """The arguments of a function, or the entries of a row. The opener has been taken."""
