"""What a manuscript says of its symbols, and where each such fact is in force."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from budsym.language.reading.readings import Reading
from budsym.language.terms import Extent, Term
from budsym.probability.conventions import Convention

_NEAREST = 40  # facts about one name that are looked at on each side of a place, which keeps the cost linear
_SOON = 4  # sentences, within which a definition explains what came before it

Reach = Literal["statement", "sentence", "lasting"]


@dataclass(frozen=True)
class Place:
    """Where a chain stands. Each number counts from the start of the manuscript."""

    order: int  # of the chain
    statement: int  # a chain and the conditions written beside it
    sentence: int
    block: int  # a theorem, an example or the like; 0 before a section's first
    section: int  # -1 for a notation file
    label: str  # as in "line 12"

    @property
    def is_in_notation(self) -> bool:
        return self.section < 0


@dataclass(frozen=True)
class Standing:
    """Where something is said, how far it holds, and whether it is budsym's guess and not the author's word."""

    place: Place
    reach: Reach = "lasting"
    is_guess: bool = False

    def reaching(self, reach: Reach) -> "Standing":
        return replace(self, reach=reach)

    def guessed(self) -> "Standing":
        return replace(self, is_guess=True)


@dataclass(frozen=True, eq=False)
class Fact:
    """Something that the text says of `subject`: a symbol, or what a definition defines."""

    subject: Term
    standing: Standing

    @property
    def place(self) -> Place:
        return self.standing.place

    @property
    def is_guess(self) -> bool:
        return self.standing.is_guess

    @property
    def is_local(self) -> bool:
        """Whether it holds only in its own statement or sentence."""
        return self.standing.reach != "lasting"

    def is_from_another_section(self, place: Place) -> bool:
        return not self.place.is_in_notation and self.place.section != place.section

    def holds_at(self, place: Place) -> bool:
        if self.standing.reach == "statement":
            return self.place.statement == place.statement
        if self.standing.reach == "sentence":
            return self.place.sentence == place.sentence
        return self._lasts_to(place)

    def _lasts_to(self, place: Place) -> bool:
        """A lasting fact holds in its sentence and after it. One that is in a theorem ends with that theorem."""
        own = self.place
        if own.order > place.order:
            return own.sentence == place.sentence
        return own.block == 0 or (own.block, own.section) == (place.block, place.section)


@dataclass(frozen=True, eq=False)
class StatedDefinition(Fact):
    """The formula for which the subject stands. One with no readings only ends the definition before it."""

    readings: tuple[Reading, ...] = ()
    is_value: bool = False  # as n = 10 is, which no other section or theorem inherits
    is_restatement: bool = False  # of what had a definition, so that it says nothing of earlier places
    is_zero_elsewhere: bool = False  # outside the conditions on its arguments

    @property
    def body(self) -> Term | None:
        """The likeliest reading."""
        return self.readings[0].term if self.readings else None

    def _lasts_to(self, place: Place) -> bool:
        """A definition outlasts its theorem, and explains the few sentences before it, as a "where" does."""
        own = self.place
        is_same_block = own.section == place.section and own.block in (0, place.block)
        if self.is_value and not (is_same_block or own.is_in_notation):
            return False
        if own.order <= place.order:
            return True
        is_soon = own.section == place.section and own.sentence <= place.sentence + _SOON
        return (own.sentence == place.sentence or is_soon) and not self.is_restatement


@dataclass(frozen=True, eq=False)
class Bound(Fact):
    """One end of the subject's range, as in x >= 0."""

    sign: str
    end: Term

    @property
    def is_lower(self) -> bool:
        return self.sign in (">", ">=")

    @property
    def is_closed(self) -> bool:
        return self.sign in ("<=", ">=")


@dataclass(frozen=True, eq=False)
class NumberKind(Fact):
    """That the subject is a whole number, or any real one."""

    is_whole: bool


@dataclass(frozen=True, eq=False)
class DeclaredRange(Fact):
    """The range that the user gave in a comment or a notation file. It overrides what the text says."""

    extent: Extent


@dataclass(frozen=True, eq=False)
class SupposedCondition(Fact):
    """An inequality that is supposed, and has the subject in it."""

    relation: Term


@dataclass(frozen=True, eq=False)
class SupposedEquation(Fact):
    """An equation that is supposed or is being solved, and has the subject in it."""

    relation: Term


@dataclass(frozen=True, eq=False)
class UnusableLaw(Fact):
    """A law that budsym does not know, or that the words change. It still ends the law before it."""


@dataclass(frozen=True, eq=False)
class StatedLaw(Fact):
    """The subject's law, given its `parents`, and the convention that the words name for it."""

    law: Term
    parents: tuple[Term, ...]
    convention: Convention | None


@dataclass(frozen=True, eq=False)
class Independence(Fact):
    """That the subject is independent of the other variables of which the sentence says so."""


@dataclass(frozen=True, eq=False)
class Note(Fact):
    """Something about the subject that budsym cannot use, and so a reason not to refute."""


@dataclass(frozen=True, eq=False)
class Reintroduction(Note):
    """Words such as "let a be arbitrary", which end what was said of the subject before."""


@dataclass(frozen=True, eq=False)
class Dependence(Note):
    """That the subject is a function of something, though it is written with no argument."""


F = TypeVar("F", bound=Fact)


class Facts:
    """All the facts of a manuscript, filed under the letter that each is about."""

    def __init__(self) -> None:
        self._by_letter: dict[str, list[Fact]] = {}
        self._near: dict[tuple[str, Place], list[Fact]] = {}

    def add(self, *facts: Fact) -> None:
        """File some facts. They must come in the order of the text."""
        self._near.clear()
        for fact in facts:
            self._by_letter.setdefault(_letter_of(fact.subject), []).append(fact)

    def near(self, subject: Term, place: Place) -> list[Fact]:
        """The facts about anything with the subject's letter: the sentence's own, then the past, then the future."""
        key = _letter_of(subject), place
        if key not in self._near:
            self._near[key] = self._find_near(*key)
        return self._near[key]

    def at(self, subject: Term, place: Place, kinds: type[F] | tuple[type[F], ...]) -> list[F]:
        """Those of the near facts that are in force, apart from what the chain at that place says itself."""
        found = (fact for fact in self.near(subject, place) if isinstance(fact, kinds) and fact.holds_at(place))
        return [fact for fact in found if fact.place.order != place.order or fact.is_guess]

    def about(self, subject: Term, place: Place, kinds: type[F] | tuple[type[F], ...]) -> list[F]:
        """Those of the facts in force that are about this very subject."""
        return [fact for fact in self.at(subject, place, kinds) if fact.subject == subject]

    def _find_near(self, letter: str, place: Place) -> list[Fact]:
        facts = self._by_letter.get(letter, [])
        here = bisect_left(facts, place.order, key=lambda fact: fact.place.order)
        start = max(here - _NEAREST, 0)
        notation = [fact for fact in facts[: min(_NEAREST, start)] if fact.place.is_in_notation]
        past = facts[start:here][::-1] + notation
        future = facts[here : here + _NEAREST]
        in_statement = [fact for fact in future if fact.place.statement == place.statement]
        in_sentence = [fact for fact in (*past, *future) if fact.place.sentence == place.sentence]
        return list(dict.fromkeys([*in_statement, *in_sentence, *past, *future]))


def _letter_of(subject: Term) -> str:
    """The x of x_i and of x^2, the f of f(x), and the E of E(X)."""
    if subject.kind == "applied":
        return subject.value.partition("(")[0]
    return subject.value or "".join(map(_letter_of, subject.args[:1]))
