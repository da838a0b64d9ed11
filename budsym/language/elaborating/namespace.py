"""The names that a formula may use, and what the lexer and the parser need to know of them."""

import re
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from budsym.algebra.functions import BY_NAME
from budsym.language.letters import default_sort, sequence_stem
from budsym.language.reading.r_functions import R_FUNCTIONS
from budsym.language.reading.tokens import Vocabulary
from budsym.language.terms import Sort
from budsym.support.names import split_name, stem_of

ELEMENTARY: dict[str, Callable[..., sp.Expr]] = {name: function.symbolic for name, function in BY_NAME.items()}


@dataclass(frozen=True)
class Namespace:
    """Names with their values and sorts, and functions. A `Scope` adds the means to read formulas in them."""

    values: Mapping[str, Any]
    functions: Mapping[str, Callable[..., Any] | None] = field(default_factory=lambda: ELEMENTARY)
    aliases: Mapping[str, str] = field(default_factory=dict)  # other spellings of names, some of them whole calls
    absent: Mapping[str, str] = field(default_factory=dict)  # why a name that a user may expect is not here
    macros: Mapping[str, str] = field(default_factory=dict)
    phrases: tuple[tuple[re.Pattern[str], str], ...] = ()  # set phrases, and the names that they stand for
    arms: int = 0  # of the trial's model, if there is one
    derived: frozenset[sp.Symbol] = frozenset()  # the symbols that stand for formulas in others
    sorts: Mapping[str, Sort] = field(default_factory=dict)  # of the names that a user gave

    @property
    def declared(self) -> Set[str]:
        """The names that a user gave."""
        return self.sorts.keys()

    def lookup(self, spelling: str) -> str | None:
        """The name that has this spelling or alias, if there is one."""
        return spelling if spelling in self.values else self.aliases.get(spelling)

    def is_free(self, name: str) -> bool:
        """Whether the name is a symbol that depends on no other."""
        value = self.values.get(name)
        return isinstance(value, sp.Symbol) and value not in self.derived

    def is_matrix(self, spelling: str) -> bool:
        return bool(self.values.get(self.aliases.get(spelling, spelling), sp.S.One).is_Matrix)

    @cached_property
    def sequences(self) -> frozenset[str]:
        """The stems of the declared sequences."""
        return frozenset(self._general_terms)

    def declarations_of(self, stem: str) -> list[str]:
        """The names under which a sequence is declared, such as x_i and x_j."""
        return self._general_terms.get(stem, [])

    @cached_property
    def _general_terms(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in sorted(self.values):
            if self.sorts.get(name, default_sort(name)).kind == "sequence" and self.is_free(name):
                found.setdefault(sequence_stem(name), []).append(name)
        return found

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The spellings of these names and functions, sorted into the sets that reading needs."""
        names = frozenset([*self.values, *self.absent, *(alias for alias in self.aliases if "(" not in alias)])
        functions = self._callable_spellings(names)
        spellings = [split_name(name.rstrip("'")) for name in (*names, *functions)]
        return Vocabulary(
            stems=frozenset([*(spelling.stem for spelling in spellings), "oo", "pi", "Gamma"]),
            names=names,
            operands=frozenset(map(stem_of, names)),
            sequences=self.sequences,
            subscripts=frozenset(subscript for spelling in spellings for subscript in spelling.subscripts),
            functions=functions,
            matrices=frozenset(filter(self.is_matrix, names)),
            free=frozenset(filter(self.is_free, self.values)),
            macros=self.macros,
            phrases=self.phrases,
        )

    def _callable_spellings(self, names: Set[str]) -> frozenset[str]:
        """The spellings that start a call. A name hides the function that is spelt the same."""
        aliased = {alias.partition("(")[0] for alias in self.aliases if "(" in alias}
        functions = {*self.functions, *aliased, *R_FUNCTIONS}.difference(self.values, self.absent, ["Gamma"])
        if any(stem == "z" and subscripts for stem, subscripts in map(split_name, names)):
            functions.discard("z")  # z_1 is then a name, and no quantile
        if "E" in self.functions and "E" not in self.declared and self.values.get("E", sp.S.One).is_Matrix:
            functions.add("E")  # the model's E has entries, and never an argument
        return frozenset(functions)
