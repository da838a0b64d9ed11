"""The search for a way in which a link holds, and for the smallest change that makes it hold."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from time import monotonic

from budsym.claims.cache import Cache
from budsym.claims.files import Setting
from budsym.claims.results import Result
from budsym.language.reading.layout import without_layout
from budsym.language.reading.macros import Macros
from budsym.manuscript.argument.links import Side
from budsym.manuscript.interpreting.attempts import Question, Unknown
from budsym.manuscript.interpreting.expansion import Interpretation
from budsym.manuscript.interpreting.problems import Problem
from budsym.manuscript.judging import problem_stages
from budsym.manuscript.judging.edits import Edit, edits_of
from budsym.support.errors import InputError, Undecided
from budsym.support.workers import Worker

SETUP_LIMIT = 120.0
_MAX_EDITS = 120
_LONG = 200  # characters
_SHARE_OF_ONE_WAY = 0.6
_NO_PROBLEM = Problem("", (), ())


@dataclass(frozen=True)
class Tried:
    way: Interpretation
    problem: Problem
    result: Result


def _blank(verdict: str, reason: str) -> Result:
    return Result("", "", "", verdict, reason=reason)


@dataclass
class Search:
    """For one link."""

    worker: Worker
    answers: Cache
    setting: Setting
    time_limit: float
    convention: str = ""
    mends_left: bool = True
    tried: list[Tried] = field(default_factory=list)
    _seen: set[object] = field(default_factory=set)

    def proof(self, question: Question, ways: Iterable[Interpretation], share: float = 1) -> Tried | None:
        """Tries the ways in turn, for that share of the time limit."""
        left = share * self.time_limit
        for way in ways:
            if left < 0:
                self.tried.append(Tried(way, self.tried[-1].problem, self._late()))
                break
            if problem := self._new_problem(question, way):
                result, seconds = self._timed(problem, question.link.relation)
                self.tried.append(Tried(way, problem, result))
                left -= seconds
                if self.tried[-1].result == self._late() and not way.is_termwise:
                    break  # the ways after it are no easier
                if self.tried[-1].result.verdict == "proved":
                    return self.tried[-1]
        return None

    def _new_problem(self, question: Question, way: Interpretation) -> Problem | None:
        wider = replace(way, assumes_positive=False)
        if way.assumes_positive and any(
            each.way == wider and _fails_where_positive(each.result) for each in self.tried
        ):
            return None
        try:
            same = (
                question.link.relation,
                tuple(question.expanded(way)[1]),
                replace(way, readings=(0, 0), definitions=0, older=0),
            )
            problem = None if same in self._seen else question.problem(way)
            problem = problem and self._following(problem)
            self._seen.add(same)
        except Unknown as term:
            self.tried.append(Tried(way, replace(_NO_PROBLEM, unknown=(str(term),)), _blank("unread", "")))
        except Undecided as reason:
            self.tried.append(Tried(way, _NO_PROBLEM, _blank("undecided", str(reason))))
        else:
            return problem if all(problem != each.problem for each in self.tried) else None
        return None

    def _following(self, problem: Problem) -> Problem:
        return replace(problem, convention=problem.convention or self.convention)

    def _prepare(self, uses_model: bool) -> None:
        """A worker's start is not the link's time."""
        self.worker.call(problem_stages.prepare, self.setting if uses_model else None, seconds=SETUP_LIMIT)

    def _late(self) -> Result:
        return _blank("undecided", f"out of time: the limit is {self.time_limit:g} s")

    def _timed(self, problem: Problem, relation: str) -> tuple[Result, float]:
        """A result from the cache is charged the time that it took, so that the search goes as it did then."""
        # With an unknown function in it, a link follows by simple algebra or not at all; and so does a long inequality.
        is_hard = problem.heads or problem.uses_model or (relation != "=" and len(problem.statement) > _LONG)
        seconds = self.time_limit * _SHARE_OF_ONE_WAY / (4 if is_hard else 1)

        def work_out() -> tuple[Result, float]:
            self._prepare(problem.uses_model)
            start = monotonic()
            return self._decided(problem, seconds), monotonic() - start

        return self.answers.recalled(("decide", problem, seconds), work_out, self.worker)

    def _decided(self, problem: Problem, seconds: float) -> Result:
        try:
            return self.worker.call_gently(problem_stages.decide, problem, self.setting, seconds=seconds)
        except Undecided:
            return self._late()
        except RuntimeError as failure:
            return _blank("undecided", f"the algebra failed on it ({str(failure).strip().splitlines()[-1][:200]})")

    def failure(self) -> Tried | None:
        """Under the likeliest reading, the counterexample that leaves least unexplained."""
        failures = [each for each in self.tried if each.result.verdict == "refuted"]
        failures = [each for each in failures if not each.way.extra and not each.way.older]
        failures = [each for each in failures if each.way.readings == failures[0].way.readings]

        def doubt(each: Tried) -> tuple[bool, int, bool, int]:
            return (
                each.way.is_termwise,
                len(each.problem.unknown),
                bool(each.problem.proviso),
                len(each.problem.one_sided_symbols),
            )

        return min(failures, key=doubt, default=None)

    def always_failed(self) -> bool:
        return all(each.result.verdict in ("refuted", "unread") for each in self.tried if not each.way.is_termwise)

    def fullest(self, failure: Tried) -> Tried:
        """The same failure with all definitions written out, so that its point obeys them."""
        alike = [
            each
            for each in self.tried
            if replace(each.way, definitions=0, assumes_positive=False)
            == replace(failure.way, definitions=0, assumes_positive=False)
        ]
        fullest = [each for each in alike if each.way.definitions == max(other.way.definitions for other in alike)]
        if refuted := [each for each in fullest if each.result.verdict == "refuted"]:
            return failure if failure in refuted else refuted[0]
        guesses = (*failure.problem.guesses, "its defined names may take any value")
        return replace(failure, problem=replace(failure.problem, guesses=guesses))

    def repair(self, question: Question, left: Side, failure: Tried, macros: Macros) -> tuple[Side, Edit] | None:
        way = replace(failure.way, assumes_positive=question.link.relation == "=")
        with suppress(Undecided, Unknown):  # terms are quicker to compare than their totals
            is_termwise = question.link.relation == "=" and question.problem(replace(way, is_termwise=True))
            way = replace(way, is_termwise=bool(is_termwise))
        candidates: dict[Problem, tuple[Side, Edit]] = {}
        for side, edit, changed in _changed(question, left, macros, self.mends_left):
            with suppress(InputError, Undecided, Unknown):
                problem = changed.problem(way)
                problem = (
                    changed.problem(replace(way, assumes_positive=False)) if problem and problem.proviso else problem
                )
                if problem and not problem.proviso and problem.heads == failure.problem.heads:
                    candidates.setdefault(self._following(problem), (side, edit))
            if len(candidates) >= _MAX_EDITS:
                break
        problems, uses_model = list(candidates), failure.problem.uses_model
        index = self.answers.recalled(("mend", problems), lambda: self._first_proved(problems, uses_model), self.worker)
        return None if index is None else list(candidates.values())[index]

    def _first_proved(self, problems: list[Problem], uses_model: bool) -> int | None:
        with suppress(Undecided, RuntimeError):
            self._prepare(uses_model)
            arguments = problems, self.setting, self.time_limit / 2
            return self.worker.call(problem_stages.first_proved, *arguments, seconds=2 * self.time_limit + 1)
        return None


def _fails_where_positive(result: Result) -> bool:
    """Then narrower ranges would not help."""
    example = result.counterexample
    return example is not None and all(value[0] != "-" and value != "0" for value in example.point.values())


def _changed(question: Question, left: Side, macros: Macros, both: bool) -> Iterator[tuple[Side, Edit, Question]]:
    link = question.link
    sides, others = (link.right, left), (link.origin if link.origin and left is link.left else left, link.right)
    edits = [
        (cost, at, edit)
        for at, side in enumerate(sides[: 1 + both])
        for cost, edit in edits_of(side.written, others[at].written)
    ]
    for _, at, edit in sorted(edits, key=lambda each: (*each[:2], each[2].start, each[2].new))[: 2 * _MAX_EDITS]:
        try:
            text = without_layout(macros.expanded_text(edit.applied_to(sides[at].written)))
        except (InputError, RecursionError):
            continue
        if not (new := sides[at].read(text, sides[at].usage, False, False)[0]):
            continue
        changed = replace(question, left=new) if at else replace(question, right=new)
        if link.is_step or changed.left[0].tree != changed.right[0].tree:  # x = x mends any equation
            yield sides[at], edit, changed
