"""The search for an interpretation in which a link holds, and the record of those in which it does not."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from budsym.claims.answers import Answer
from budsym.claims.runner import Runner
from budsym.language.structure import has_mean, size_of
from budsym.manuscript.argument.links import Link
from budsym.manuscript.interpreting.interpretation import Borrowed, Depth, Interpretation
from budsym.manuscript.interpreting.questions import Question
from budsym.manuscript.interpreting.restatement import Restatement
from budsym.manuscript.interpreting.unknowns import UnknownTerm
from budsym.support.errors import Undecided

_SHARE_OF_ONE_PROBLEM = 0.6  # of a link's time limit
_SHARE_OF_A_HOPELESS_ONE = 0.15
_LONG_INEQUALITY = 100  # parts


@dataclass(frozen=True)
class Attempt:
    """An interpretation that was tried, and what came of it."""

    way: Interpretation
    answer: Answer
    unknowns: tuple[str, ...]  # the terms with no definition that only one side has


@dataclass(frozen=True)
class AnsweredAttempt(Attempt):
    """An attempt that got as far as the checker."""

    restatement: Restatement


@dataclass
class ProofSearch:
    """Tries interpretations of one link, and no problem twice."""

    runner: Runner
    time_limit: float
    attempts: list[Attempt] = field(default_factory=list)
    _seen: set[object] = field(default_factory=set)

    def proof(self, question: Question, ways: Iterable[Interpretation], share: float = 1) -> AnsweredAttempt | None:
        """The first of the interpretations that is proved within that share of the time limit.

        An answer from the cache is charged the time that it took to find, so that the search goes as it did then.
        """
        seconds_left = share * self.time_limit
        for way in ways:
            if seconds_left < 0:
                self.attempts.append(Attempt(way, self._too_late(Answer("undecided")), self.attempts[-1].unknowns))
                break
            if not (restatement := self._new_restatement(question, way)):
                continue
            attempt = self._decided(way, restatement)
            self.attempts.append(attempt)
            seconds_left -= attempt.answer.seconds
            if attempt.answer.verdict == "proved":
                return attempt
            if attempt.answer.is_out_of_time and not way.is_termwise:
                break  # the interpretations after it are no easier
        return None

    def with_verdict(self, verdict: str) -> list[AnsweredAttempt]:
        """The attempts to which the checker gave this verdict, in order."""
        return [each for each in self._answered() if each.answer.verdict == verdict]

    def best_failure(self) -> AnsweredAttempt | None:
        """The refutation of the link as it stands that leaves least unexplained, in its likeliest reading."""
        failures = [
            each
            for each in self.with_verdict("refuted")
            if each.way.borrowed is Borrowed.NOTHING and not each.way.skipped_definitions
        ]
        likeliest = (each for each in failures if each.way.readings == failures[0].way.readings)
        return min(likeliest, key=_doubts, default=None)

    def always_failed(self) -> bool:
        """Whether the whole sides were refuted in every interpretation that has a meaning."""
        return all(each.answer.verdict in ("refuted", "unread") for each in self.attempts if not each.way.is_termwise)

    def written_out(self, failure: AnsweredAttempt) -> AnsweredAttempt:
        """The same failure with the most definitions written out, so that its counterexample obeys them."""
        alike = [each for each in self.attempts if _differ_only_in_detail(each.way, failure.way)]
        depth = max(each.way.depth for each in alike)
        refuted = [each for each in self.with_verdict("refuted") if each in alike and each.way.depth == depth]
        if refuted:
            return failure if failure in refuted else refuted[0]
        problem = failure.restatement.problem
        problem = replace(problem, guesses=(*problem.guesses, "its defined names may take any value"))
        return replace(failure, restatement=replace(failure.restatement, problem=problem))

    def _answered(self) -> Iterator[AnsweredAttempt]:
        return (each for each in self.attempts if isinstance(each, AnsweredAttempt))

    def _new_restatement(self, question: Question, way: Interpretation) -> Restatement | None:
        """The interpretation's problem, if it is worth deciding. If it can have none, that is recorded."""
        if way.assumes_positive and self._fails_where_positive(replace(way, assumes_positive=False)):
            return None
        try:
            key = question.relation, tuple(question.expanded(way).sides), way.after_expansion()
            restatement = None if key in self._seen else question.restated(way)
            self._seen.add(key)
        except UnknownTerm as term:
            self.attempts.append(Attempt(way, Answer("unread"), unknowns=(str(term),)))
            return None
        except Undecided as reason:
            self.attempts.append(Attempt(way, Answer("undecided", str(reason)), unknowns=()))
            return None
        if restatement and any(each.restatement.problem == restatement.problem for each in self._answered()):
            return None
        return restatement

    def _fails_where_positive(self, way: Interpretation) -> bool:
        """Whether it was refuted where every symbol is positive, so that to assume them positive cannot rescue it."""
        return any(each.way == way and each.answer.fails_where_positive for each in self.attempts)

    def _decided(self, way: Interpretation, restatement: Restatement) -> AnsweredAttempt:
        """Put the problem to the checker, for its share of the link's time."""
        share = _SHARE_OF_A_HOPELESS_ONE if _is_easy_or_hopeless(restatement) else _SHARE_OF_ONE_PROBLEM
        answer = self.runner.decide(restatement.problem, share * self.time_limit)
        if answer.is_out_of_time:
            answer = self._too_late(answer)
        return AnsweredAttempt(way, answer, restatement.one_sided_unknowns, restatement)

    def _too_late(self, answer: Answer) -> Answer:
        """The answer with a reason that names the user's limit, and not one problem's share of it."""
        return replace(answer, reason=f"out of time: the limit is {self.time_limit:g} s")


def unusual_interpretations(link: Link, has_failed: bool) -> Iterator[Interpretation]:
    """Those that are tried only if the usual ones give no proof. `has_failed` says whether one was refuted."""
    for assumes_positive in (False, True):
        way = Interpretation(depth=Depth.ONE_SIDED, assumes_positive=assumes_positive)
        # What a law's notation left undecided, the manuscript's own formula may not.
        if not has_failed and (link.may_define or _has_mean_or_function(link)):
            yield replace(way, by_laws=False, is_termwise=True)
            yield replace(way, by_laws=False)
        if link.may_define:
            yield from (replace(way, by_laws=has_failed, skipped_definitions=count) for count in (1, 2))
    if has_failed:
        for borrowed in (Borrowed.EQUATION, Borrowed.OUT_OF_SCOPE):
            yield Interpretation(depth=Depth.NEEDED, assumes_positive=True, borrowed=borrowed)
            yield Interpretation(depth=Depth.ALL, assumes_positive=True, borrowed=borrowed)


def _has_mean_or_function(link: Link) -> bool:
    sides = [side.term for side in (link.left, link.right) if side.term]
    return has_mean(*sides) or any(part.kind == "applied" for side in sides for part in side.walk())


def _is_easy_or_hopeless(restatement: Restatement) -> bool:
    """Whether it follows by simple algebra or not at all, as a link with an unknown function in it does."""
    (goal,) = restatement.problem.goal
    is_long_inequality = goal.value != "=" and size_of(goal) > _LONG_INEQUALITY
    return bool(restatement.unknown_functions) or restatement.uses_model or is_long_inequality


def _doubts(failure: AnsweredAttempt) -> tuple[bool, int, bool, int]:
    """The reasons to doubt a counterexample, the gravest first."""
    restatement = failure.restatement
    return (
        failure.way.is_termwise,
        len(failure.unknowns),
        bool(restatement.provisos),
        len(restatement.one_sided_symbols),
    )


def _differ_only_in_detail(way: Interpretation, other: Interpretation) -> bool:
    """Whether they differ at most in how much they write out, and in assuming positive symbols."""
    return replace(way, depth=other.depth, assumes_positive=other.assumes_positive) == other
