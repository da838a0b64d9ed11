"""One convention for each law throughout a section: a slip must not be proved by reading a rate as a scale."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from budsym.manuscript.argument.links import Link
from budsym.manuscript.judging.problem_stages import differs
from budsym.manuscript.judging.results import FLAGGED, LinkResult

_PREFIX = "the convention "
_WITNESSES = 4


def _conventions(result: LinkResult) -> list[str]:
    found = (each.removeprefix(_PREFIX) for each in result.assumptions if each.startswith(_PREFIX))
    return list(found) if result.verdict == "proved" else []


def reconciled(
    section: dict[Link, LinkResult], judge: Callable[[Link, str], LinkResult]
) -> Iterator[tuple[Link, LinkResult]]:
    """New results for the links that need a convention under which another link fails. The commoner one prevails."""
    counts = Counter(convention for result in section.values() for convention in _conventions(result))
    ranked = [convention for convention, _ in counts.most_common()]
    for at, rarer in enumerate(ranked):
        usual = next((each for each in ranked[:at] if differs(each, rarer)), None)
        others = [link for link, result in section.items() if usual in _conventions(result)]
        needs = (link for link in others[:_WITNESSES] if judge(link, rarer).verdict != "proved")
        if usual is None or (witness := next(needs, None)) is None:
            continue
        guess = f"{_PREFIX}{usual}, which line {witness.line} needs"
        for link in [link for link, result in section.items() if rarer in _conventions(result)]:
            found = judge(link, usual)
            if found.verdict in FLAGGED:
                found = replace(found, verdict="suspect", reason=None, guesses=(guess, *found.guesses))
            yield link, found
