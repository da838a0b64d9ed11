"""How a section of a manuscript uses its letters, which settles what a lone formula leaves open."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Usage:
    freed: frozenset[str] = frozenset()  # those of π and e that are variables
    bare: frozenset[str] = frozenset()  # letters that stand in a formula with no bracket after them
    applied: frozenset[str] = frozenset()  # letters that are plainly functions somewhere, as in f(x)
    words: frozenset[str] = frozenset()  # runs of letters that are one name, as SSE is
    matrices: frozenset[str] = frozenset()
    variables: frozenset[str] = frozenset()  # of integration
    topics: frozenset[str] = frozenset()  # the topics that the prose mentions
