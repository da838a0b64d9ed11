"""What a document has said of its names, and where each such fact is in force."""

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import Literal

from budsym.language.reading.readings import Reading
from budsym.language.terms import Term

_NEAREST = 40  # facts about one name that are looked at on each side of a place, which keeps the cost linear
_SOON = 4  # sentences, within which a definition explains what came before it

Reach = Literal["statement", "sentence", "lasting"]
# A note is something said of the name that budsym cannot use, and so a reason not to refute.
Kind = Literal["definition", "bound", "whole", "real", "range", "condition", "equation", "law", "independent", "note"]


@dataclass(frozen=True)
class Place:
    order: int  # of the chain
    statement: int  # a chain and the conditions written beside it
    sentence: int
    block: int
    section: int  # -1 for a notation file
    label: str


@dataclass(frozen=True, eq=False)
class Fact:
    kind: Kind
    subject: Term
    place: Place
    reach: Reach = "lasting"
    relation: str = ""  # of a bound; a range's text, a law's convention, or the gist of a note
    values: tuple[Reading, ...] = ()
    is_guess: bool = False
    is_special: bool = False  # a value, which no other section or theorem inherits
    is_repeated: bool = False  # it restates what had a definition, and so says nothing of earlier places

    @property
    def tree(self) -> Term:
        return self.values[0].tree

    def holds_at(self, place: Place) -> bool:
        own = self.place
        if self.reach != "lasting":
            return own.statement == place.statement if self.reach == "statement" else own.sentence == place.sentence
        if (
            self.is_special
            and (own.section, own.block or place.block) != (place.section, place.block)
            and own.section >= 0
        ):
            return False
        if own.order > place.order:  # as after a "where"
            is_near = own.sentence == place.sentence or (
                self.kind == "definition" and own.section == place.section and own.sentence <= place.sentence + _SOON
            )
            return is_near and not self.is_repeated
        in_scope = own.block == 0 or (own.block, own.section) == (place.block, place.section)
        return in_scope or self.kind == "definition"


@dataclass
class Facts:
    _by_name: dict[str, list[Fact]] = field(default_factory=dict)
    _near: dict[tuple[str, Place], list[Fact]] = field(default_factory=dict)

    def add(self, *facts: Fact) -> None:
        self._near.clear()
        for fact in facts:
            self._by_name.setdefault(key_of(fact.subject), []).append(fact)

    def near(self, subject: Term, place: Place) -> list[Fact]:
        """About anything with the subject's stem: the sentence's own facts, then the past, then the future."""
        if (found := self._near.get(key := (key_of(subject), place))) is None:
            found = self._near[key] = self._find_near(*key)
        return found

    def _find_near(self, stem: str, place: Place) -> list[Fact]:
        facts = self._by_name.get(stem, [])
        middle = bisect_left(facts, place.order, key=lambda fact: fact.place.order)
        past, future = facts[max(middle - _NEAREST, 0) : middle][::-1], facts[middle : middle + _NEAREST]
        past += [fact for fact in facts[: min(_NEAREST, max(middle - _NEAREST, 0))] if fact.place.section < 0]
        beside = [fact for fact in future if fact.place.statement == place.statement]
        same = [fact for fact in (*past, *future) if fact.place.sentence == place.sentence]
        return list(dict.fromkeys([*beside, *same, *past, *future]))

    def at(self, subject: Term, place: Place, *kinds: Kind) -> list[Fact]:
        """Those in force, apart from what the chain at that place says itself."""
        found = (fact for fact in self.near(subject, place) if fact.kind in kinds and fact.holds_at(place))
        return [fact for fact in found if fact.place.order != place.order or fact.is_guess]


def key_of(subject: Term) -> str:
    return (
        subject.value.partition("(")[0]
        if subject.kind == "applied"
        else subject.value or "".join(map(key_of, subject.args[:1]))
    )
