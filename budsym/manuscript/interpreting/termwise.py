"""An equation between sums, integrals or means over the same range, reduced to one between their terms.

Each such operator becomes its term times an unknown weight. If the sides then agree for every weight, they agree
wherever the operators have values. The converse fails, so this can only prove.
"""

from dataclasses import dataclass, field

from budsym.language.structure import (
    EXPECTATIONS,
    PLACE,
    depends_on,
    is_call,
    substituted,
    symbols_in,
    unknown_whole,
    variable_of,
)
from budsym.language.terms import Apply, Symbol, Term, term_of

WEIGHT = "weight"
MEAN_WEIGHT = Apply("indexed", (Symbol("mean"),), WEIGHT)  # it is 1, since a constant is its own mean


@dataclass
class Termwise:
    trees: list[Term]
    random: frozenset[Term]  # the symbols that may not leave a mean
    ranges: dict[Term, Term] = field(default_factory=dict)  # each freed variable, and an operator that bound it

    def reduced(self) -> list[Term]:
        """Nothing, unless both sides have the same operators."""
        results, kinds = [], []
        for tree in self.trees:
            results.append(self._linear(tree))
            kinds.append({node for node in results[-1].walk() if node.value in (WEIGHT, PLACE)})
        return results if kinds[0] and kinds[0] == kinds[1] else []

    def _linear(self, tree: Term) -> Term:
        if tree.kind in ("add", "neg"):
            return tree.map(self._linear)
        carriers = [at for at, part in enumerate(tree.args) if _has_operator(part)]
        if (tree.kind == "mul" and carriers) or (tree.kind == "div" and carriers[:1] == [0]):
            at = carriers[-1] if tree.kind == "mul" else 0
            parts = (self._linear(part) if place == at else _closed(part) for place, part in enumerate(tree.args))
            return term_of(tree.kind, tuple(parts))
        if is_call(tree, "E") and len(tree.args) == 1 and not any(self._stands_outside(each) for each in self.random):
            return Apply("mul", (MEAN_WEIGHT, _closed(tree.args[0])))
        if is_call(tree, "sum", "integrate") and len(tree.args) == 4:
            return self._term(tree)
        return _closed(tree)

    def _term(self, tree: Term) -> Term:
        body, variable, *ends = tree.args
        same = next(
            (each for each, old in self.ranges.items() if (old.value, old.args[2:]) == (tree.value, tree.args[2:])),
            None,
        )
        free = same or variable
        if (
            free in self.ranges.keys() - {same}
            or any(depends_on(each, free) for each in self.trees)
            or free.kind != "name"
        ):
            free = same or Symbol(f"{variable.value}{'prime' * (len(self.ranges) + 1)}")
        if any(_has_operator(end) for end in ends) or depends_on(tree, free):
            return _closed(tree)
        self.ranges[free] = tree
        return Apply(
            "mul",
            (Apply("indexed", (Symbol(f"{free.value}Of"),), WEIGHT), _closed(substituted(body, {variable: free}))),
        )

    def _stands_outside(self, symbol: Term) -> bool:
        return any(symbol in symbols_in(_without_means(tree)) for tree in self.trees)


def _has_operator(tree: Term) -> bool:
    return any(is_call(node, "sum", "integrate", "E") for node in tree.walk())


def _without_means(tree: Term) -> Term:
    return Symbol("e") if is_call(tree, *EXPECTATIONS) else tree.map(_without_means)


def _closed(tree: Term) -> Term:
    """With each operator in it as one unknown number."""
    if is_call(tree, *EXPECTATIONS) or (variable_of(tree) and not is_call(tree, "diff", "subs", "bracket")):
        return unknown_whole(tree)
    return tree if tree.kind in ("indexed", "applied") else tree.map(_closed)
