"""A problem: all that the checker needs in order to decide one statement, as terms.

A claim, a manuscript's link and a SymPy expression each become a `Problem` once. It is frozen, hashable and
picklable, so it can be sent to a worker and can be the key of a cached answer.
"""

import pickle
from collections.abc import Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from typing import Any

from budsym.language.errors import placed
from budsym.language.terms import Sort, Symbol, Term, call, relation
from budsym.support.errors import located


@dataclass(frozen=True)
class Origin:
    """Where a part of a problem was written, and its text there. Only error messages use it."""

    place: str = ""
    text: str = ""

    def blamed(self) -> AbstractContextManager[None]:
        """A context in which an input error names this place, and points into this text."""
        if self.text:
            return placed(self.place, self.text)
        return located(self.place)


@dataclass(frozen=True)
class _Shared:
    """A part that all the problems of a file have in common. However often a process is sent it, it keeps one copy."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _only_copy, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((type(self), [getattr(self, each.name) for each in fields(self)]))


@lru_cache(maxsize=2048)
def _only_copy(pickled: bytes) -> _Shared:
    kind, values = pickle.loads(pickled)
    return kind(*values)


@dataclass(frozen=True)
class Declaration(_Shared):
    """A symbol and its sort. The name may be any text, such as f_X(x).

    A sequence is declared under the name of its general term, `letters.general_term(stem)`, and its terms are written
    as `element`s of the stem. The ends of the sort's extent may use the symbols that are declared before this one.
    """

    name: str
    sort: Sort
    origin: Origin = Origin()


@dataclass(frozen=True)
class Definition(_Shared):
    """A name that stands for a formula. If it has parameters, it is a function of them."""

    name: str
    body: Term
    parameters: tuple[str, ...] = ()
    origin: Origin = Origin()

    @property
    def term(self) -> Term:
        """The definition as an equation."""
        head = call(self.name, *map(Symbol, self.parameters)) if self.parameters else Symbol(self.name)
        return relation(head, self.body)


@dataclass(frozen=True)
class Premise:
    """A law such as X ~ Poisson(mu), an equation that defines a new name, or a condition such as a > 1."""

    term: Term
    origin: Origin = Origin()


@dataclass(frozen=True)
class LawConvention:
    """One way to take a law's arguments, such as gamma(shape, rate)."""

    law: str
    words: str

    def __str__(self) -> str:
        return self.words

    def conflicts_with(self, other: "LawConvention") -> bool:
        """Whether they are two different conventions for one law."""
        return self.law == other.law and self.words != other.words


@dataclass(frozen=True)
class Problem:
    """A goal, and what may be assumed in deciding it.

    Its terms may still have dots, and sums with literal ends; these are written out when it is decided.
    """

    goal: tuple[Term, ...] = ()  # relations, all of which are claimed
    declarations: tuple[Declaration, ...] = ()  # each has an extent
    abbreviations: tuple[Definition, ...] = ()
    # The symbols with no extent, which get one from the premises: a law's variable, or a parameter of that law.
    undeclared: tuple[Declaration, ...] = ()
    premises: tuple[Premise | Definition, ...] = ()  # a definition here is a function's
    subject: Hashable = None  # what supplies further names, as a trial's model does; see `decide.lowering.theory`
    convention: LawConvention | None = None  # the only one that its law may follow
    fixed: tuple[tuple[str, Term], ...] = ()  # values for some symbols, at which alone the goal is claimed
    example: tuple[tuple[str, Term], ...] = ()  # values to try first as a counterexample
    guesses: tuple[str, ...] = field(default=(), compare=False)  # made in reading it; they change no answer
    origin: Origin = Origin()  # of the goal
