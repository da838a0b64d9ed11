"""With the veto off, the prover agrees with the audit on seeded statements of every kind."""

from functools import cache
from itertools import count, islice

import pytest
from differential import compare
from statements import KINDS, case

PER_KIND = 12
seeded = cache(case)


@pytest.mark.parametrize("kind", [*KINDS, "LaTeX"])
def test_no_verdict_is_wrong(kind):
    cases = islice((each for each in map(seeded, count()) if each.kind == kind), PER_KIND)
    comparisons = [(str(each), compare(each)) for each in cases]
    assert {text: found.disagreement for text, found in comparisons if found.disagreement} == {}
    # Agreement means little unless both have an opinion.
    assert sum(found.verdict in ("proved", "refuted") and not found.unclear for _, found in comparisons) >= PER_KIND / 3
