"""Which column of a table of scenarios a heading names."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from budsym.support.errors import InputError
from budsym.trials.model.keywords import option

COUNTS = ("n", "burn_in", "trials", "seed")
KEYWORDS = ("h", "alpha", "power", "alternative", "prior_n", "prior_mean", *COUNTS)
_OF_THE_MODEL = ("family", "rule", "target", "weights")
_OTHER_NAMES = {"targetpower": "power"}


def _bare(heading: str) -> str:
    """So that Theta 0, θ₀ and $\\theta_{0}$ are all theta0."""
    text = unicodedata.normalize("NFKC", heading).lower().replace("θ", "theta").replace("α", "alpha")
    return re.sub(r"""[-\s_.${}\\"'#\u200b\ufeff]""", "", text)


@dataclass(frozen=True)
class Columns:
    """Besides theta_0, theta_1 and so on. A parameter's name may take an arm's subscript too."""

    keywords: Collection[str]
    parameters: Collection[str]

    def name(self, heading: str) -> str | None:
        """None for a column of the user's own."""
        names, bare = (*self.keywords, *self.parameters), _OTHER_NAMES.get(_bare(heading), _bare(heading))
        if heading.strip() in names:
            return heading.strip()
        found = [name for name in names if _bare(name) == bare] or [
            f"{stem}_{int(arm[1])}"
            for stem in ("theta", *self.parameters)
            if (arm := re.fullmatch(rf"{re.escape(_bare(stem))}(\d{{1,3}})", bare))
        ]
        return found[0] if found else None

    def read(self, headings: Sequence[str]) -> list[str | None]:
        """A heading that looks meant for us is refused, since its column would change nothing."""
        names = list(map(self.name, headings))
        absent = {_bare(name): name for name in ("theta_0", "theta_1", *self.keywords, *self.parameters)}
        absent = {bare: name for bare, name in absent.items() if name not in names}
        for heading, name in zip(headings, names, strict=True):
            bare = re.sub(r"[(\[%].*", "", _bare(heading[:60]))
            if name and names.count(name) > 1:
                raise InputError(f"there are two columns for {name}")
            if name in self.keywords and name in self.parameters:
                raise InputError(f"{name} is both an option and a parameter; rename the parameter")
            if not name and bare in _OF_THE_MODEL:
                raise InputError(f"the column {heading!r} cannot be used: {option(bare)} is the same for all rows")
            if not name and (near := get_close_matches(bare, absent, n=1, cutoff=0.8)):
                advice = f"name it {absent[near[0]]}, or something quite different if it is your own"
                raise InputError(f"the column {heading[:60]!r} is not known; {advice}")
        return names
