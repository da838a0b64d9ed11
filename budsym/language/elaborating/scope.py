"""The names that a formula may use."""

import re
from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp

from budsym.algebra.functions import BY_NAME
from budsym.language.elaborating.r_functions import R_FUNCTIONS
from budsym.language.elaborating.resolver import Resolver
from budsym.language.errors import FormulaError
from budsym.language.letters import default_sort, sequence_stem
from budsym.language.reading.conditions import Clause, condition_error, conditions_among
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.parser import parse
from budsym.language.reading.tokens import Vocabulary
from budsym.language.terms import Sort, Term
from budsym.support.errors import InputError

ELEMENTARY: dict[str, Callable[..., sp.Expr]] = {name: function.symbolic for name, function in BY_NAME.items()}
CONSTANTS = {"pi": sp.pi, "e": sp.E, "oo": sp.oo}


@dataclass(frozen=True)
class Scope:
    """`aliases` maps other spellings, of names and of whole calls, to names; `absent` says why a name is not here."""

    values: Mapping[str, Any]
    functions: Mapping[str, Callable[..., Any] | None] = field(default_factory=lambda: ELEMENTARY)
    aliases: Mapping[str, str] = field(default_factory=dict)
    absent: Mapping[str, str] = field(default_factory=dict)
    macros: Mapping[str, str] = field(default_factory=dict)
    phrases: tuple[tuple[re.Pattern[str], str], ...] = ()
    arms: int = 0
    derived: frozenset[sp.Symbol] = frozenset()  # the symbols that stand for formulas in others
    sorts: Mapping[str, Sort] = field(default_factory=dict)  # of the names that a user gave

    @property
    def declared(self) -> Set[str]:
        """The names that a user gave."""
        return self.sorts.keys()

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
        names = [*self.values, *self.absent, *(alias for alias in self.aliases if "(" not in alias)]
        called = {alias.partition("(")[0] for alias in self.aliases if "(" in alias}
        functions = {*self.functions, *called, *R_FUNCTIONS}.difference(self.values, self.absent, ["Gamma"])
        if any(name.startswith("z_") for name in names):
            functions.discard("z")
        if "E" in self.functions and "E" not in self.declared and self.values.get("E", sp.S.One).is_Matrix:
            functions.add("E")  # the model's E has entries, and never an argument
        spelt = [name.rstrip("'").split("_") for name in (*names, *functions)]
        matrices = {name for name in names if self.values.get(self.aliases.get(name, name), sp.S.One).is_Matrix}
        return Vocabulary(
            stems=frozenset([*(parts[0] for parts in spelt), "oo", "pi", "Gamma"]),
            names=frozenset(names),
            operands=frozenset(name.split("_")[0] for name in names),
            sequences=self.sequences,
            subscripts=frozenset(part for parts in spelt for part in parts[1:]),
            functions=frozenset(functions),
            matrices=frozenset(matrices),
            free=frozenset(name for name in self.values if self.is_free(name)),
            macros=self.macros,
            phrases=self.phrases,
        )

    @cached_property
    def _parse(self) -> Callable[[str], list[Clause]]:
        """Each stage of a claim reads its text again."""
        return lru_cache(maxsize=256)(partial(parse, vocabulary=self.vocabulary))

    def is_free(self, name: str) -> bool:
        value = self.values.get(name)
        return isinstance(value, sp.Symbol) and value not in self.derived

    def with_values(self, values: Mapping[str, Any], sort: Sort | None = None) -> "Scope":
        """The scope with a user's names, which hide ours. With no `sort`, each has that which its spelling suggests."""
        aliases = {alias: name for alias, name in self.aliases.items() if not {alias, name} & values.keys()}
        absent = {name: reason for name, reason in self.absent.items() if name not in values}
        sorts = {**self.sorts, **{name: sort or default_sort(name) for name in values}}
        return replace(self, values={**self.values, **values}, aliases=aliases, absent=absent, sorts=sorts)

    def read(self, text: str) -> list[Term]:
        """The text's statements. One that uses the arm index `a` is given once for each arm."""
        clauses = self._resolved(self._parse(text), text)
        if conditions := conditions_among(clauses, self.vocabulary.free, self.values.keys()):
            raise condition_error(conditions[0].at)
        return [clause.tree for clause in clauses]

    def read_premise(self, text: str) -> list[Term]:
        """As `read`, but every clause is welcome, and `X, Y ~ law` gives each variable that law."""
        return [clause.tree for clause in self._resolved(_one_each(self._parse(text)), text)]

    def resolve(self, term: Term) -> list[Term]:
        """A term that was never text, tied to these names. As from `read`, there is one for each arm if it uses `a`."""
        return [clause.tree for clause in self._resolved([Clause(term, "row")], "")]

    def unknown_names(self, text: str) -> list[str]:
        """The names that the text needs and the scope lacks, in order, as far as the text can be read."""
        missing: list[str] = []
        vocabulary = self.vocabulary
        # LaTeX would split a new name such as xbar into letters.
        first = re.match(r"[\s$]*([A-Za-z]{2,})(?:_\w+)?\s*(?::?=|[~∼|]|\\sim|\\mid)", text)
        if first and not vocabulary.operands.issuperset(first[1]):
            vocabulary = replace(vocabulary, stems=vocabulary.stems | {first[1]})
        with suppress(FormulaError):
            for tree, _ in _one_each(parse(text, vocabulary)):
                Resolver(self, text, 0, missing).resolve(tree, {})
        return list(dict.fromkeys(missing))

    def _resolved(self, parsed: list[Clause], text: str) -> list[Clause]:
        clauses = []
        for tree, joint in parsed:
            for arm in range(max(self.arms, 1)):
                resolver = Resolver(self, text, arm)
                clauses.append(Clause(resolver.resolve(tree, {}), ";" if arm else joint))
                if not resolver.used_arm:
                    break
        return clauses


def _one_each(clauses: list[Clause]) -> list[Clause]:
    def copies(node: Term) -> list[Term]:
        if node.kind in ("chain", "conditional"):
            return [node.replace(args=(subject, *node.args[1:])) for subject in copies(node.args[0])]
        return list(node.args) if node.kind == "several" else [node]

    return [Clause(copy, joint) for tree, joint in clauses for copy in copies(tree)]


def read_name(text: str) -> str:
    """The plain spelling of a name that a user declares, in plain text, Unicode or LaTeX."""
    words = frozenset(re.findall(r"[A-Za-z]{2,}", text))
    try:
        vocabulary = Vocabulary(stems=words, subscripts=words)
        trees = [clause.tree for clause in parse(text, vocabulary)]
        bare = tokenize(text.strip(), vocabulary)[0].kind in ("word", "letter") and text.strip()[-1] not in ".,;"
    except FormulaError:
        trees, bare = [], False
    name = trees[0].value if bare and len(trees) == 1 and trees[0].kind in ("name", "letter") else ""
    if len(name) > 40 or not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_([0-9]+|[A-Za-z][A-Za-z0-9]*))*", name):
        raise InputError(f"{text[:50]!r} is not a name; write letters, then any subscripts, as in x or mu_1")
    return name
