"""One equation for all arms, in place of one for each.

Equations are merged only if they are the same tree once their own arms are called a and b, so nothing is assumed.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from budsym.language.terms import Apply, Number, Relation, Symbol, Term, relation
from budsym.support.names import is_subscripted, pieces_of
from budsym.trials.model.model import Model

_LETTERS, _RUNNING = "ab", "j"


class Arms:
    def __init__(self, model: Model) -> None:
        self.count = model.arms
        self._labels = [str(arm) for arm in range(model.arms)]
        rows = (*(by_arm for _, by_arm in model.values), model.weights)
        one_each = {str(value) for row in rows if len(set(row)) > 1 for value in row}
        self.parameters = {symbol.name for symbol, _ in model.symbols}
        self._shared = self.parameters - one_each  # the 1 of v_1 is no arm

    def _parts(self, text: str) -> list[tuple[str, bool]]:
        """A name's pieces, and whether each is an arm. The first 0 of n_0_a is a time."""
        first = len(text) if text in self._shared or "(" in text else 2 if is_subscripted(text, "n_0") else 1
        return [(part, place >= first and part in self._labels) for place, part in enumerate(pieces_of(text))]

    def spelling(self, letter: str) -> str:
        """As in a derivation, ours gets a bar if a parameter has the name."""
        return f"{letter}bar" if letter in self.parameters else letter

    def stem(self, text: str) -> str:
        """The name without its arms."""
        return "_".join(part for part, is_arm in self._parts(text) if not is_arm)

    def of(self, tree: Term) -> list[str]:
        """The arms that it names, in order and with repeats."""
        names = (node.value for node in tree.walk() if node.kind == "name")
        return [part for text in names for part, is_arm in self._parts(text) if is_arm]

    def renamed(self, tree: Term, letters: dict[str, str]) -> Term:
        if tree.kind != "name" or not self.of(tree):
            return tree.map(lambda child: self.renamed(child, letters))
        return Symbol("_".join(letters.get(part, part) if is_arm else part for part, is_arm in self._parts(tree.value)))

    def merged(self, equations: Sequence[Term]) -> list[Term]:
        """In the order of their first appearance. One that is not for every arm says which it is for."""
        groups: dict[str, dict[tuple[str, ...], tuple[Term, Term]]] = defaultdict(dict)
        for equation in equations:
            own = tuple(dict.fromkeys(self.of(equation.args[0])))[: len(_LETTERS)]
            general = self._summed(equation, dict(zip(own, _LETTERS, strict=False)))
            groups[_key(general)][own] = equation, general
        found = []
        for group in groups.values():
            conditions = self._conditions(set(group)) if len(group) > 1 else None
            if conditions is None:
                found += [self._summed(equation, {}) for equation, _ in group.values()]
            else:
                general = next(iter(group.values()))[1]
                found.append(Apply("restricted", (general, *conditions)) if conditions else general)
        return found

    def _conditions(self, cases: set[tuple[str, ...]]) -> list[Term] | None:
        """What picks out these arms or pairs of arms; None if nothing short does."""
        letters = list(map(Symbol, _LETTERS[: len(next(iter(cases)))]))
        wanted = {tuple(map(int, case)) for case in cases}
        for starts, sign in product(product((0, 1), repeat=len(letters)), ("!=", "<")):
            every = product(*(range(start, self.count) for start in starts))
            if wanted == {c for c in every if len(c) == 1 or c[0] < c[1] or (sign == "!=" and c[0] > c[1])}:
                treated = [
                    relation(letter, Number(1), ">=") for letter, start in zip(letters, starts, strict=True) if start
                ]
                return treated + [Relation(tuple(letters), sign)] * (len(letters) - 1)
        return None

    def _summed(self, tree: Term, own: dict[str, str]) -> Term:
        """With its own arms as letters, and with a sum sign for terms that run over the arms."""
        if tree.kind == "name":
            return self.renamed(tree, own)
        tree = tree.map(lambda child: self._summed(child, own))
        if tree.kind != "add" or self.count == 2:
            return tree
        terms, others = list(tree.args), [arm for arm in self._labels if arm not in own]
        for term in tree.args:
            if set(self.of(term)) != {others[0]} or any(node.kind == "over_arms" for node in term.walk()):
                continue
            skipped = [*own.values()]
            for arms, left_out in (([*skipped, *others], []), *([(others, skipped)] if len(skipped) == 1 else ())):
                keys = [_key(each) for each in terms]
                wanted = [_key(self.renamed(term, {others[0]: arm})) for arm in arms]
                if len(set(wanted)) == len(arms) and set(wanted) <= set(keys):
                    places = sorted(map(keys.index, wanted))
                    terms[places[0]] = _sum_sign(self.renamed(term, {others[0]: _RUNNING}), left_out)
                    terms = [each for place, each in enumerate(terms) if place not in places[1:]]
                    break
        # A sum sign comes last, where it needs no brackets.
        terms.sort(key=lambda each: "over_arms" in (each.kind, each.kind == "neg" and each.args[0].kind))
        return Apply("add", tuple(terms)) if terms[1:] else terms[0]


def _sum_sign(term: Term, left_out: list[str]) -> Term:
    if term.kind == "neg":
        return Apply("neg", (_sum_sign(term.args[0], left_out),))
    index = relation(Symbol(_RUNNING), Symbol(left_out[0]), "!=") if left_out else Symbol(_RUNNING)
    return Apply("over_arms", (term, index))


def _key(tree: Term) -> str:
    """The same for trees that differ only in the order of terms and factors."""
    parts = list(map(_key, tree.args))
    return f"{tree.kind} {tree.value}({', '.join(sorted(parts) if tree.kind in ('add', 'mul') else parts)})"
