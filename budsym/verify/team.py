"""Sharing a file's claims among workers, so that few models are derived twice."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

from budsym.verify.claims import Claim, ClaimsFile, Setting
from budsym.workers import Progress, Worker, available_cores, borrowed_worker, threads

T = TypeVar("T")
_CLAIMS_FOR_TWO_WORKERS = 30


class Team:
    """One worker, or two that start from opposite ends of the claims and meet in the file's own model."""

    def __init__(self, file: ClaimsFile, workers: list[Worker]) -> None:
        self._file, self.workers = file, workers
        self._last_worker: dict[Setting, Worker] = {}

    def map(self, task: Callable[[Worker, Claim], T], progress: Progress | None = None) -> list[T]:
        """The task's result for each claim, in the file's order."""
        claims, pending = self._file.claims, deque(self._by_model())
        results: dict[str, T] = {}

        def drain(worker: Worker, take: Callable[[], Claim]) -> None:
            try:
                for claim in _until_empty(take):
                    self._last_worker[claim.setting] = worker
                    results[claim.id] = task(worker, claim)
                    if progress:
                        progress(len(results), len(claims))
            finally:
                pending.clear()  # an error stops the other worker too

        with threads(len(self.workers)) as executor:
            try:
                list(executor.map(drain, self.workers, (pending.popleft, pending.pop)))
            finally:
                pending.clear()
        return [results[claim.id] for claim in claims]

    def _by_model(self) -> list[Claim]:
        """The models that the first worker has derived come first."""
        first = [key for key, worker in self._last_worker.items() if worker is self.workers[0] and key.own_model]
        groups: dict[Setting, list[Claim]] = {setting: [] for setting in (*first, self._file.setting)}
        for claim in self._file.claims:
            groups.setdefault(claim.setting, []).append(claim)
        return [claim for group in groups.values() for claim in group]


def _until_empty(take: Callable[[], Claim]) -> Iterator[Claim]:
    while True:
        try:
            claim = take()
        except IndexError:
            return
        yield claim


@contextmanager
def team_for(file: ClaimsFile) -> Iterator[Team]:
    count = 2 if len(file.claims) >= _CLAIMS_FOR_TWO_WORKERS and available_cores() > 1 else 1
    with ExitStack() as stack:
        yield Team(file, [stack.enter_context(borrowed_worker()) for _ in range(count)])
