"""A claim's formulas in the notation of the text that it comes from."""

import re
from collections.abc import Mapping, Sequence

from budsym.claims.files import Claim
from budsym.language.printing.text import to_text
from budsym.language.terms import Apply, Term
from budsym.report.escaping import is_plain_mathematics
from budsym.support.errors import InputError
from budsym.support.names import split_name

_ARM = re.compile(r"(?<![A-Za-z\\])a(?![A-Za-z])")


class Wording:
    """From the claim's `written_as`. An empty entry is for a quantity that the text has no symbol for."""

    def __init__(self, claim: Claim) -> None:
        self._latex = {"".join(key.split()): value.strip() for key, value in claim.written_as}
        for key, latex in self._latex.items():
            if not is_plain_mathematics(latex) or re.search(r"&|\\\\", latex):
                raise InputError(f"{claim.place}: written_as for {key} is not plain mathematics in LaTeX: {latex}")

    def _of(self, term: Term) -> str | None:
        if term.kind not in ("name", "index"):
            return None
        key = "".join(to_text(term).split())
        name = split_name(key)
        if key not in self._latex and name.last.isdigit() and name.with_last("a") in self._latex:
            return _ARM.sub(name.last, self._latex[name.with_last("a")])
        return self._latex.get(key)

    def __call__(self, term: Term) -> Term:
        if latex := self._of(term):
            return Apply("typeset", value=f"{{{latex}}}" if "^" in latex else latex)
        return term.map(self)

    def without_unnamed(self, groups: Mapping[str, Sequence[Term]]) -> dict[str, list[Term]]:
        """The right sides alone, if all are of one quantity that has no symbol."""
        terms = [term for group in groups.values() for term in group]
        bare = len({term.args[:-1] for term in terms}) == 1 and len(terms[0].args) == 2
        bare = bare and all(term.value in ("=", "~=") for term in terms) and self._of(terms[0].args[0]) == ""
        return {label: [term.args[1] if bare else term for term in group] for label, group in groups.items()}
