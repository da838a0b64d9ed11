"""A link's result, worded for its author."""

from dataclasses import replace

from budsym.language.structure import with_plain_names
from budsym.manuscript.argument.links import Link, Side
from budsym.manuscript.judging.link_search import AnsweredAttempt
from budsym.manuscript.judging.results import LinkResult


def blank_result(link: Link, left: Side) -> LinkResult:
    """The result before any deciding. `left` is the link's own left side, or the one that stands in for it."""
    file = link.right.source.file
    note = f"compared with the side in line {left.line}, since what stands between was not read"
    return LinkResult(
        "",
        f"{file}:{link.line}",
        link.quoted(left.written, link.right.written),
        "undecided",
        note=None if left is link.left else note,
        file=file,
        line=link.line,
        end_line=link.end_line,
        sides=(left.text, link.relation, link.right.text),
    )


def reported(attempt: AnsweredAttempt, blank: LinkResult) -> LinkResult:
    """The result with the checker's answer, and what that rests on. The weights of terms are left out."""
    restatement, answer, example = attempt.restatement, attempt.answer, attempt.answer.counterexample
    if example:
        point = {name: value for name, value in example.point.items() if name not in restatement.weights}
        subject = example.of or ("a weighted term" if attempt.way.is_termwise else "")
        example = replace(example, point=point, of=subject)
        assumptions = restatement.rests_on
    else:
        ranges = (each for each in answer.assumptions if not each.startswith(tuple(restatement.weights)))
        assumptions = (*ranges, *restatement.rests_on, *restatement.guessed_meanings)
    return replace(
        blank,
        verdict=answer.verdict,
        reason=answer.reason or None,
        assumptions=tuple(dict.fromkeys(assumptions)),
        guesses=restatement.problem.guesses,
        counterexample=example,
        conventions=answer.conventions,
        trees={"read_as": (with_plain_names(restatement.read_as),)},
    )
