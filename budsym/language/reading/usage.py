"""How a section of a manuscript uses its letters, which settles what a lone formula leaves open."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Usage:
    """What the formulas and the prose of a section show about its letters. A claim has an empty one."""

    freed: frozenset[str] = frozenset()  # those of π and e that are variables
    bare: frozenset[str] = frozenset()  # letters that stand in a formula with no bracket after them
    applied: frozenset[str] = frozenset()  # letters that are plainly functions somewhere, as in f(x)
    words: frozenset[str] = frozenset()  # runs of letters that are one name, as SSE is
    matrices: frozenset[str] = frozenset()  # letters that are transposed, or that the prose calls vectors or matrices
    variables: frozenset[str] = frozenset()  # of integration
    topics: frozenset[str] = frozenset()  # the topics that the prose mentions
    laws: frozenset[str] = frozenset()  # in lower case, the names of the laws that budsym knows
    operators: frozenset[str] = frozenset()  # the names of the checker's operators that are words, as integrate is
