"""The random variables of a statement."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from budsym.language import letters
from budsym.language.terms import Term


@dataclass(frozen=True)
class RandomVariable:
    """A random variable, or a sequence of independent ones, with its law in standard form if it has one."""

    name: str  # for a sequence, that of its general term, such as x_i
    law: str | None = None
    arguments: Mapping[str, Term] = field(default_factory=dict)
    is_sequence: bool = False
    parents: frozenset[str] = frozenset()  # the random variables in its arguments
    varies_with_index: bool = False  # as y_i ~ N(x_i, 1) does, so that its terms do not share one law
    given_without_law: frozenset[str] = frozenset()  # those after its premise's bar that are not random
    may_be_constant: bool = False  # only the way in which it is used suggests that it is random

    @property
    def stem(self) -> str:
        """The x of a sequence x_i."""
        return letters.sequence_stem(self.name)


@dataclass(frozen=True)
class Population:
    """All the random variables of a statement.

    Parents come first, and variables are independent given their parents.

    With a `table`, the variables that have no law take the values of one of its rows, with its weight.
    """

    variables: tuple[RandomVariable, ...] = ()
    table: tuple[tuple[int, tuple[object, ...]], ...] = ()

    @property
    def names(self) -> set[str]:
        return {variable.name for variable in self.variables}

    @property
    def lawless(self) -> list[str]:
        """The names of the variables that have no law."""
        return [variable.name for variable in self.variables if variable.law is None]

    def __getitem__(self, name: str) -> RandomVariable:
        return next(variable for variable in self.variables if variable.name == name)

    def ancestry(self, names: Iterable[str], stopping_at: Iterable[str] = ()) -> set[str]:
        """These variables and their ancestors, but for those behind `stopping_at`."""
        found, stops = set(names) & self.names, set(stopping_at)
        for variable in reversed(self.variables):
            if variable.name in found - stops:
                found |= variable.parents
        return found
