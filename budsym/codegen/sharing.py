"""From named formulas to straight-line code that computes nothing twice and nothing unused."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from budsym.language.terms import Symbol, Term, term_of

_MAX_WIDTH = 76  # of a formula, so that a line has room for its name
_NEVER_NAMED = ("chain", "all", "any")


class Sharing:
    """Give it every term that is wanted, then `rewrite` each; `assignments` collects what they need.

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
            term = pending.pop()
            self._uses[term] += 1
            if self._uses[term] > 1:
                continue
            pending += term.args
            if term.kind == "name" and term.value in definitions:
                pending.append(definitions[term.value])
                self._own_names.setdefault(definitions[term.value], term.value)

    def rewrite(self, term: Term) -> Term:
        if term.kind == "name" and term.value in self._definitions:
            return self.rewrite(self._definitions[term.value])
        if _is_leaf(term):
            return term.map(self.rewrite)  # a minus may stand before a name that is not yet assigned
        if term not in self._done:
            body = self._fitted(term_of(term.kind, tuple(map(self.rewrite, term.args)), term.value))
            named = term in self._own_names or (self._uses[term] > 1 and term.kind not in _NEVER_NAMED)
            self._done[term] = self._assign(body, self._own_names.get(term)) if named else body
        return self._done[term]

    def _assign(self, body: Term, own_name: str | None = None) -> Term:
        self._temporaries += own_name is None
        self.assignments.append((own_name or f"temp_{self._temporaries}", body))
        return Symbol(self.assignments[-1][0])

    def _fitted(self, term: Term) -> Term:
        """With its widest parts named until it fits a line."""
        parts = list(term.args)
        widths = [_width(part) for part in parts]
        while term.kind not in _NEVER_NAMED and sum(widths) + 3 * len(parts) > _MAX_WIDTH:
            compound = [index for index, part in enumerate(parts) if not _is_leaf(part)]
            if not compound:
                break
            index = max(compound, key=widths.__getitem__)
            parts[index] = self._assign(parts[index])
            widths[index] = _width(parts[index])
        return term_of(term.kind, tuple(parts), term.value)


def _is_leaf(term: Term) -> bool:
    return not term.args or (term.kind == "neg" and not term.args[0].args)


@lru_cache(maxsize=1024)
def _width(term: Term) -> int:
    if not term.args:
        return len(term.value) + 2 * (term.kind == "number")
    call = 8 * (term.kind == "call") + 3 * (term.kind == "pow")
    return call + sum(map(_width, term.args)) + 3 * len(term.args) - 1
