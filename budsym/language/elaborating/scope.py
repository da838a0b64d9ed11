"""Reading a claim's text in a set of names: it is parsed, and then each name is tied to its declaration."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp

from budsym.language.elaborating.namespace import Namespace
from budsym.language.elaborating.resolver import Resolver
from budsym.language.errors import FormulaError
from budsym.language.letters import default_sort
from budsym.language.reading.conditions import Clause, condition_error, conditions_among
from budsym.language.reading.lexer import tokenize
from budsym.language.reading.names import name_as_typed
from budsym.language.reading.parser import parse
from budsym.language.reading.tokens import NAMES, Vocabulary
from budsym.language.terms import Sort, Term
from budsym.support.errors import InputError

CONSTANTS = {"pi": sp.pi, "e": sp.E, "oo": sp.oo}
_LONGEST_NAME = 40
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_([0-9]+|[A-Za-z][A-Za-z0-9]*))*")
_NEW_WORD = re.compile(r"[\s$]*([A-Za-z]{2,})(?:_\w+)?\s*(?::?=|[~∼|]|\\sim|\\mid)")  # that a premise introduces


@dataclass(frozen=True)
class Scope(Namespace):
    """The names that a formula may use, and the means to read formulas in them."""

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
        return [clause.term for clause in clauses]

    def read_premise(self, text: str) -> list[Term]:
        """As `read`, but every clause is welcome, and `X, Y ~ law` gives each variable that law."""
        return [clause.term for clause in self._resolved(_one_subject_each(self._parse(text)), text)]

    def resolve(self, term: Term) -> list[Term]:
        """A term that was never text, tied to these names. As from `read`, there is one for each arm if it uses `a`."""
        return [clause.term for clause in self._resolved([Clause(term, "row")], "")]

    def unknown_names(self, formula: str | Term) -> list[str]:
        """The names that the formula needs and the scope lacks, in order, as far as it can be read."""
        missing: list[str] = []
        with suppress(FormulaError):
            text, terms = (formula, self._parse_with_new_word(formula)) if isinstance(formula, str) else ("", [formula])
            for term in terms:
                Resolver(self, text, 0, missing).resolve(term, {})
        return list(dict.fromkeys(missing))

    def _parse_with_new_word(self, text: str) -> list[Term]:
        """The text's statements. A word that it starts by defining is one name, or LaTeX would split xbar up."""
        vocabulary = self.vocabulary
        word = _NEW_WORD.match(text)
        if word and not vocabulary.operands.issuperset(word[1]):
            vocabulary = replace(vocabulary, stems=vocabulary.stems | {word[1]})
        return [term for term, _ in _one_subject_each(parse(text, vocabulary))]

    @cached_property
    def _parse(self) -> Callable[[str], list[Clause]]:
        """The parser for these names, which remembers its results, since a claim's text is read several times."""
        return lru_cache(maxsize=256)(partial(parse, vocabulary=self.vocabulary))

    def _resolved(self, parsed: list[Clause], text: str) -> list[Clause]:
        """The clauses with their names resolved, and with a copy for each arm of any that uses the arm index."""
        clauses = []
        for term, joint in parsed:
            for arm in range(max(self.arms, 1)):
                resolver = Resolver(self, text, arm)
                clauses.append(Clause(resolver.resolve(term, {}), ";" if arm else joint))
                if not resolver.used_arm:
                    break
        return clauses


def _one_subject_each(clauses: list[Clause]) -> list[Clause]:
    """The clauses, with `X, Y ~ law` as one for X and one for Y."""

    def copies(term: Term) -> list[Term]:
        if term.kind in ("chain", "conditional"):
            return [term.replace(args=(subject, *term.args[1:])) for subject in copies(term.args[0])]
        return list(term.args) if term.kind == "several" else [term]

    return [Clause(copy, joint) for term, joint in clauses for copy in copies(term)]


def read_name(text: str) -> str:
    """The plain spelling of a name that a user declares, in plain text, Unicode or LaTeX."""
    try:
        name = _only_name(text.strip())
    except FormulaError:
        name = ""
    if len(name) > _LONGEST_NAME or not _NAME.fullmatch(name):
        raise InputError(f"{text[:50]!r} is not a name; write letters, then any subscripts, as in x or mu_1")
    return name


def _only_name(text: str) -> str:
    """The name that is the whole text, with no bracket or punctuation around it; nothing for any other text."""
    words = frozenset(re.findall(r"[A-Za-z]{2,}", text))
    vocabulary = Vocabulary(stems=words, subscripts=words)
    first, *others = parse(text, vocabulary)
    is_bare = tokenize(text, vocabulary)[0].kind in NAMES and not text.endswith((".", ",", ";"))
    return name_as_typed(first.term, text) if is_bare and not others else ""
