"""One convention for each law throughout a section: a slip must not be proved by reading a rate as a scale."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from budsym.language.problem import LawConvention
from budsym.manuscript.argument.links import Link
from budsym.manuscript.judging.link_verdicts import Judge
from budsym.manuscript.judging.results import FLAGGED, LinkResult

_WITNESSES = 4  # links that are tried under the rarer convention


def reconciled(section: dict[Link, LinkResult], judge: Judge) -> Iterator[tuple[Link, LinkResult]]:
    """New results for the links that were proved under a convention that fails another link of their section.

    Of two such conventions the commoner prevails.
    """
    proved = {link: result.conventions for link, result in section.items() if result.verdict == "proved"}
    counts = Counter(convention for conventions in proved.values() for convention in conventions)
    ranked = [convention for convention, _ in counts.most_common()]

    def following(convention: LawConvention) -> list[Link]:
        return [link for link, conventions in proved.items() if convention in conventions]

    for at, rarer in enumerate(ranked):
        if not (usual := next(filter(rarer.conflicts_with, ranked[:at]), None)):
            continue
        failing = (
            link for link in following(usual)[:_WITNESSES] if judge.verdict_under(link, rarer).verdict != "proved"
        )
        if witness := next(failing, None):
            guess = f"the convention {usual}, which line {witness.line} needs"
            yield from ((link, _on_guess(judge.verdict_under(link, usual), guess)) for link in following(rarer))


def _on_guess(result: LinkResult, guess: str) -> LinkResult:
    """The result, with a flag weakened to a suspicion that rests on this guess."""
    if result.verdict not in FLAGGED:
        return result
    return replace(result, verdict="suspect", reason=None, guesses=(guess, *result.guesses))
