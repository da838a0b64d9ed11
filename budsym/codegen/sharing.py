"""From named formulas to straight-line code that computes nothing twice and nothing unused."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from budsym.language.terms import Symbol, Term, term_of

_MAX_WIDTH = 76  # of a formula, so that a line has room for its name
_NEVER_NAMED = ("chain", "all", "any")


class Sharing:
    """Give it every tree that is wanted, then `rewrite` each; `assignments` collects what they need.

    Temporaries are numbered in order of first use, so the result depends on no hash order.
    """

    def __init__(self, definitions: Mapping[str, Term], wanted: Sequence[Term]) -> None:
        self._definitions = definitions
        self._uses: Counter[Term] = Counter()
        self._own_names: dict[Term, str] = {}
        self._done: dict[Term, Term] = {}
        self._temporaries = 0
        self.assignments: list[tuple[str, Term]] = []
        pending = list(wanted)
        while pending:
            node = pending.pop()
            self._uses[node] += 1
            if self._uses[node] > 1:
                continue
            pending += node.args
            if node.kind == "name" and node.value in definitions:
                pending.append(definitions[node.value])
                self._own_names.setdefault(definitions[node.value], node.value)

    def rewrite(self, node: Term) -> Term:
        if node.kind == "name" and node.value in self._definitions:
            return self.rewrite(self._definitions[node.value])
        if _is_leaf(node):
            return node.map(self.rewrite)  # a minus may stand before a name that is not yet assigned
        if node not in self._done:
            body = self._fitted(term_of(node.kind, tuple(map(self.rewrite, node.args)), node.value))
            named = node in self._own_names or (self._uses[node] > 1 and node.kind not in _NEVER_NAMED)
            self._done[node] = self._assign(body, self._own_names.get(node)) if named else body
        return self._done[node]

    def _assign(self, body: Term, own_name: str | None = None) -> Term:
        self._temporaries += own_name is None
        self.assignments.append((own_name or f"temp_{self._temporaries}", body))
        return Symbol(self.assignments[-1][0])

    def _fitted(self, node: Term) -> Term:
        """With its widest parts named until it fits a line."""
        parts = list(node.args)
        widths = [_width(part) for part in parts]
        while node.kind not in _NEVER_NAMED and sum(widths) + 3 * len(parts) > _MAX_WIDTH:
            compound = [index for index, part in enumerate(parts) if not _is_leaf(part)]
            if not compound:
                break
            index = max(compound, key=widths.__getitem__)
            parts[index] = self._assign(parts[index])
            widths[index] = _width(parts[index])
        return term_of(node.kind, tuple(parts), node.value)


def _is_leaf(node: Term) -> bool:
    return not node.args or (node.kind == "neg" and not node.args[0].args)


@lru_cache(maxsize=1024)
def _width(node: Term) -> int:
    if not node.args:
        return len(node.value) + 2 * (node.kind == "number")
    call = 8 * (node.kind == "call") + 3 * (node.kind == "pow")
    return call + sum(map(_width, node.args)) + 3 * len(node.args) - 1
