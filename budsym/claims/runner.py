"""The runner: it puts questions to worker processes, with a time limit, and remembers their answers in the cache.

Claims files, single statements and manuscripts all use it.
"""

import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, TypeVar

from budsym.claims import answers
from budsym.claims.answers import Answer
from budsym.claims.cache import Cache
from budsym.decide.repairing.explanation import Explanation
from budsym.language.problem import Problem
from budsym.support.errors import InputError, Undecided
from budsym.support.workers import (
    Progress,
    Worker,
    WorkerLost,
    available_cores,
    borrowed_worker,
    borrowed_workers,
    require_wanted,
    side_by_side,
)

S = TypeVar("S")
T = TypeVar("T")
SETUP_LIMIT = 120.0  # seconds, for work that is no one problem's, such as deriving a model
_MAX_TIME_LIMIT = 86_400
_MAX_WORKERS = 4
_TASKS_FOR_A_WORKER = 12
_QUESTIONS_FOR_A_WORKER = 30


def require_time_limit(seconds: float) -> None:
    if not 0 < seconds <= _MAX_TIME_LIMIT:
        raise InputError(f"the time limit must be above 0 and at most {_MAX_TIME_LIMIT} seconds, not {seconds:g}")


def warm_up(subject: Hashable) -> None:
    """Have the next worker to be lent start now and derive the subject, while this process reads a document."""
    with borrowed_worker() as worker:
        worker.begin(answers.prepare, subject)


@dataclass(frozen=True, eq=False)
class Runner:
    """One worker, behind the cache."""

    worker: Worker
    cache: Cache

    def decide(self, problem: Problem, seconds: float) -> Answer:
        """The answer to the problem. It is undecided if time runs out or the worker fails, and never an error."""
        return self.cache.recalled(("decide", problem, seconds), lambda: self._decided(problem, seconds), self.worker)

    def explain(self, problem: Problem, seconds: float) -> Explanation:
        """Why a refuted problem fails. It is empty if that is not found in time; the verdict stands without it."""

        def work_out() -> Explanation:
            with suppress(Undecided, RuntimeError):
                return self.worker.call_gently(answers.explanation, problem, seconds / 3, seconds=seconds)
            return Explanation()

        return self.cache.recalled(("explain", problem, seconds), work_out, self.worker)

    def first_proved(self, problems: Sequence[Problem], seconds: float) -> int | None:
        """Which of the problems is the first that is proved, in a search of about that long."""

        def work_out() -> int | None:
            with suppress(Undecided, RuntimeError):
                self._prepare(problems[0])
                return self.worker.call(answers.first_proved, problems, seconds, seconds=4 * seconds + 1)
            return None

        return self.cache.recalled(("first", problems, seconds), work_out, self.worker) if problems else None

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """`function(*arguments)` in the worker, for reading and other setting up. It is not cached.

        Raises what the function raises, or Undecided after `SETUP_LIMIT`.
        """
        return self.worker.call(function, *arguments, seconds=SETUP_LIMIT)

    def _prepare(self, problem: Problem) -> None:
        self.call(answers.prepare, problem.subject)

    def _decided(self, problem: Problem, seconds: float) -> Answer:
        start = time.monotonic()
        try:
            self._prepare(problem)
            start = time.monotonic()
            found = self.worker.call_gently(answers.answer, problem, seconds=seconds)
        except WorkerLost as reason:
            found = Answer("undecided", str(reason))
        except Undecided:
            found = Answer("undecided", f"out of time: the limit is {seconds:g} s", is_out_of_time=True)
        except RuntimeError as failure:
            found = Answer("undecided", f"the algebra failed on it ({str(failure).strip().splitlines()[-1][:200]})")
        return replace(found, seconds=time.monotonic() - start)


class Team:
    """Runners that share a list of tasks.

    Each takes a run of neighbouring tasks, which are likely to share a model and declarations. Given the same list
    again, it takes the tasks that it had. A runner that is idle takes from the end of the longest run.
    """

    def __init__(self, runners: list[Runner]) -> None:
        self.runners = runners
        self._owners: list[Runner] = []  # of the last list's tasks

    def map(self, work: Callable[[Runner, S], T], tasks: Sequence[S], progress: Progress | None = None) -> list[T]:
        """The result of the work on each task, in order. `progress` is called with the number done and the total."""
        if len(self._owners) != len(tasks):
            self._owners = [self.runners[at * len(self.runners) // len(tasks)] for at in range(len(tasks))]
        runs = {runner: deque(at for at, each in enumerate(self._owners) if each is runner) for runner in self.runners}
        results: dict[int, T] = {}
        lock = Lock()

        def next_task(runner: Runner) -> int | None:
            with lock:
                if runs[runner]:
                    return runs[runner].popleft()
                longest = max(runs.values(), key=len)
                return longest.pop() if longest else None

        def drain(runner: Runner) -> None:
            while any(runs.values()) and not self._is_needed(runner):
                require_wanted()
                time.sleep(0.02)
            while (at := next_task(runner)) is not None:
                require_wanted()
                self._owners[at] = runner
                results[at] = work(runner, tasks[at])
                if progress:
                    progress(len(results), len(tasks))

        side_by_side(drain, self.runners)
        return [results[at] for at in range(len(tasks))]

    def _is_needed(self, runner: Runner) -> bool:
        """Whether to start this runner. After a small edit the cache has most answers, and one worker is enough."""
        return runner.cache.is_new or runner.cache.asked >= self.runners.index(runner) * _QUESTIONS_FOR_A_WORKER


@contextmanager
def team_for(task_count: int, cache: Cache) -> Iterator[Team]:
    """As many runners as that much work is worth, on this machine."""
    count = max(1, min(available_cores(), _MAX_WORKERS, task_count // _TASKS_FOR_A_WORKER))
    with borrowed_workers(count) as workers:
        yield Team([Runner(worker, cache) for worker in workers])
