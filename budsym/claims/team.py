"""Sharing a file's claims among workers, so that few models are derived, and few claims read, twice."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from typing import TypeVar

from budsym.claims.files import Claim, ClaimsFile, Setting
from budsym.support.workers import Progress, Worker, available_cores, borrowed_workers, side_by_side

T = TypeVar("T")
_CLAIMS_FOR_A_WORKER = 15
_MAX_WORKERS = 4


class Team:
    """Each worker has a run of claims, and keeps it from one task to the next. An idle one takes from the longest."""

    def __init__(self, file: ClaimsFile, workers: list[Worker]) -> None:
        self._claims, self.workers = file.claims, workers
        groups: dict[Setting, list[Claim]] = {}
        for claim in file.claims:
            groups.setdefault(claim.setting, []).append(claim)
        # The file's own model comes last, where an idle worker takes from, since every worker derives it anyway.
        self._ordered = ordered = [claim for key in sorted(groups, key=file.setting.__eq__) for claim in groups[key]]
        self._owners = {claim.id: workers[at * len(workers) // len(ordered)] for at, claim in enumerate(ordered)}

    def map(self, task: Callable[[Worker, Claim], T], progress: Progress | None = None) -> list[T]:
        """The task's result for each claim, in the file's order."""
        runs = {worker: deque[Claim]() for worker in self.workers}
        for claim in self._ordered:
            runs[self._owners[claim.id]].append(claim)
        results: dict[str, T] = {}
        lock = Lock()

        def take(worker: Worker) -> Claim | None:
            with lock:
                if runs[worker]:
                    return runs[worker].popleft()
                longest = max(runs.values(), key=len)
                return longest.pop() if longest else None

        def drain(worker: Worker) -> None:
            while claim := take(worker):
                self._owners[claim.id] = worker
                results[claim.id] = task(worker, claim)
                if progress:
                    progress(len(results), len(self._claims))

        side_by_side(drain, self.workers)
        return [results[claim.id] for claim in self._claims]


@contextmanager
def team_for(file: ClaimsFile) -> Iterator[Team]:
    count = max(1, min(available_cores(), _MAX_WORKERS, len(file.claims) // _CLAIMS_FOR_A_WORKER))
    with borrowed_workers(count) as workers:
        yield Team(file, workers)
