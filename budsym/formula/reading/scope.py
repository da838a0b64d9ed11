"""The names that a formula may use, and the step that ties a parsed tree to them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp

from budsym.algebra.functions import BY_NAME
from budsym.errors import InputError, suggestion
from budsym.formula.printing.text import to_text
from budsym.formula.reading.conditions import Clause, condition_error, conditions_among
from budsym.formula.reading.lexer import tokenize
from budsym.formula.reading.parser import parse
from budsym.formula.reading.tokens import Vocabulary
from budsym.formula.tree import FormulaError, Node, entry, number

ELEMENTARY: dict[str, Callable[..., sp.Expr]] = {name: function.symbolic for name, function in BY_NAME.items()}
CONSTANTS = {"pi": sp.pi, "e": sp.E, "oo": sp.oo}
BINDERS = ("limit", "integrate")
ARM_INDEX = "a"
_MAX_TERMS_OF_A_SUM = 1_000
_MAX_NODES = 100_000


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

    @cached_property
    def vocabulary(self) -> Vocabulary:
        names = [*self.values, *self.absent, *(alias for alias in self.aliases if "(" not in alias)]
        called = {alias.partition("(")[0] for alias in self.aliases if "(" in alias}
        functions = {*self.functions, *called}.difference(self.values, self.absent, ["Gamma"])
        if any(name.startswith("z_") for name in names):
            functions.discard("z")
        spelt = [name.rstrip("'").split("_") for name in (*names, *functions)]
        matrices = {name for name in names if self.values.get(self.aliases.get(name, name), sp.S.One).is_Matrix}
        return Vocabulary(
            stems=frozenset([*(parts[0] for parts in spelt), "oo", "pi", "Gamma"]),
            subscripts=frozenset(part for parts in spelt for part in parts[1:]),
            functions=frozenset(functions),
            matrices=frozenset(matrices),
            free=frozenset(name for name in self.values if self.is_free(name)),
            macros=self.macros,
            phrases=self.phrases,
        )

    def is_free(self, name: str) -> bool:
        value = self.values.get(name)
        return isinstance(value, sp.Symbol) and value not in self.derived

    def with_values(self, values: Mapping[str, Any]) -> "Scope":
        """Users' names hide ours."""
        aliases = {alias: name for alias, name in self.aliases.items() if not {alias, name} & values.keys()}
        absent = {name: reason for name, reason in self.absent.items() if name not in values}
        return replace(self, values={**self.values, **values}, aliases=aliases, absent=absent)

    def read(self, text: str) -> list[Node]:
        """The text's statements. One that uses the arm index `a` is given once for each arm."""
        clauses = []
        for tree, joint in parse(text, self.vocabulary):
            for arm in range(max(self.arms, 1)):
                resolver = _Resolver(self, text, arm)
                clauses.append(Clause(resolver.resolve(tree, {}), ";" if arm else joint))
                if not resolver.used_arm:
                    break
        if conditions := conditions_among(clauses, self.vocabulary.free, self.values.keys()):
            raise condition_error(conditions[0].at)
        return [clause.tree for clause in clauses]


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


class _Resolver:
    def __init__(self, scope: Scope, text: str, arm: int) -> None:
        self._scope, self._text, self._arm = scope, text, arm
        self.used_arm = False
        self._nodes = 0

    def resolve(self, node: Node, bound: Mapping[str, int | None]) -> Node:
        """`bound` holds the values of summation indices, and None for variables of limits and integrals."""
        self._nodes += 1
        if self._nodes > _MAX_NODES:
            raise FormulaError(f"the formula expands past the limit of {_MAX_NODES:,} parts", node.at)
        if node.kind in ("name", "letter"):
            return replace(self._name(node, bound), at=node.at)
        if node.kind == "sum":
            return self._sum(node, bound)
        if node.kind == "index" and node.args[0].kind == "letter":
            node = replace(node, args=(replace(node.args[0], kind="name"), *node.args[1:]))
        if node.kind == "call":
            if alias := self._aliased_call(node, bound):
                return Node("name", value=alias, at=node.at)
            if node.value not in self._scope.functions:
                forms = [alias for alias in self._scope.aliases if alias.startswith(f"{node.value}(")]
                raise FormulaError(f"{node.value} can only be used as in {forms[0]}", node.at)
            if node.value in BINDERS and len(node.args) > 1:
                variable = node.args[1].value
                if variable not in self._scope.values and variable not in self._scope.aliases:
                    bound = {**bound, variable: None}
        return node.map(lambda child: self.resolve(child, bound))

    def _aliased_call(self, node: Node, bound: Mapping[str, int | None]) -> str | None:
        argument = node.args[0]
        if len(node.args) > 1 or argument.kind not in ("name", "letter", "number"):
            return None
        for spelling in (argument.value, None):
            spelling = spelling or self._indexed(f"_{argument.value}", bound)[1:]
            if alias := self._scope.aliases.get(f"{node.value}({spelling})"):
                return alias
        return None

    def _sum(self, node: Node, bound: Mapping[str, int | None]) -> Node:
        low, high = (self._whole(to_text(end).replace(" ", ""), bound) for end in node.args[:2])
        if not node.value or low is None or high is None or not 0 <= high - low < _MAX_TERMS_OF_A_SUM:
            raise FormulaError(f"a sum needs whole-number limits and 1 to {_MAX_TERMS_OF_A_SUM} terms", node.at)
        terms = [self.resolve(node.args[2], {**bound, node.value: index}) for index in range(low, high + 1)]
        return Node("add", tuple(terms), at=node.at) if terms[1:] else terms[0]

    def _whole(self, text: str, bound: Mapping[str, int | None]) -> int | None:
        """The value of a subscript such as 1, i, 1-a or K-1."""
        if not re.fullmatch(r"-?([0-9]{1,6}|[A-Za-z])([-+]([0-9]{1,6}|[A-Za-z]))*", text):
            return None
        total, arms = 0, self._scope.arms
        known = {**({"K": arms, ARM_INDEX: self._arm} if arms else {}), **bound}
        for sign, term in re.findall(r"([-+]?)(\w+)", text):
            value = int(term) if term.isdigit() else known.get(term)
            if value is None or (term in self._scope.values and term not in bound):
                return None
            self.used_arm |= term == ARM_INDEX and term not in bound
            total += -value if sign == "-" else value
        return total

    def _indexed(self, name: str, bound: Mapping[str, int | None]) -> str:
        stem, *subscripts = name.split("_")
        values = [self._whole(subscript, bound) for subscript in subscripts]
        parts = [text if value is None else str(value) for text, value in zip(subscripts, values, strict=True)]
        return "_".join([stem, *parts])

    def _known(self, name: str) -> str | None:
        return name if name in self._scope.values else self._scope.aliases.get(name)

    def _name(self, node: Node, bound: Mapping[str, int | None]) -> Node:
        scope, text = self._scope, node.value
        if text in bound:
            value = bound[text]
            if value is None:
                return Node("name", value=text)
            return number(value) if value >= 0 else Node("neg", (number(-value),))
        if node.kind == "letter" and text in ("Gamma", "Sigma") and text in scope.values:
            return entry(text, 1, 1)
        shadowed = any(subscript in bound for subscript in text.split("_")[1:])
        name = None if shadowed else self._known(text)
        indexed = name or self._indexed(text, bound)
        name = name or self._known(indexed) or self._known(re.sub(r"^([A-Za-z]+)([0-9]+)$", r"\1_\2", text))
        if name or (text in CONSTANTS and text not in scope.absent):
            return Node("name", value=name or text)
        if text == "K" and scope.arms:
            return number(scope.arms)
        if match := re.fullmatch(r"(.*?)((?:_[0-9]+){1,2})", indexed):
            matrix = self._known(match[1])
            # Where subscripts are arms, as in C_0_1, they must never be taken for entries that count from 1.
            if matrix and scope.values[matrix].is_Matrix and f"{matrix}_0_0" not in scope.values:
                indices, shape = match[2][1:].split("_"), scope.values[matrix].shape
                run_together = len(indices) == 1 and len(indices[0]) == 2 and 1 < min(shape) <= max(shape) < 10
                return entry(matrix, *map(int, list(indices[0]) if run_together else indices))
        raise self._unknown(node, indexed)

    def _unknown(self, node: Node, indexed: str) -> FormulaError:
        if indexed in self._scope.absent:
            return FormulaError(self._scope.absent[indexed], node.at)
        word, at = node.value, node.at
        if node.kind == "name":  # a LaTeX word was split into letters; name all of it
            before = re.search(r"(?<![\\A-Za-z])[A-Za-z]*$", self._text[max(at - 40, 0) : at])
            after = re.match(r"[A-Za-z]\w*", self._text[at:])
            if before and after and len(word.split("_")[0]) == 1 and (before[0] or after[0][1:2].isalpha()):
                word, at = before[0] + after[0], at - len(before[0])
        hint = suggestion(word, [*self._scope.values, *self._scope.functions])
        return FormulaError(f"unknown name {word}{hint or '; it has not been declared'}", at)
