"""Trials in seeded blocks, so that the answer depends on neither the workers nor their number."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing

from budsym.support.workers import Progress, available_cores, borrowed_worker, threads
from budsym.trials.simulate.binary import is_two_coins
from budsym.trials.simulate.grid import GridArm
from budsym.trials.simulate.trials import Block, Plan, run_block

# Changing a block's size changes what a seed gives.
_BLOCK, _GRID_BLOCK = 5_000, 250
_BLOCKS_IN_FLIGHT = 64  # for an executor whose size is not given
_NANOSECONDS_WORTH_A_PROCESS = 4e8

Task = tuple[Plan, int, int, int]


def run_blocks(
    plan: Plan,
    trials: int,
    seed: int,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Generator[Block, None, None]:
    """The blocks in order. Only a few are held at a time."""
    on_grid = isinstance(plan.arms[0], GridArm)
    size = _GRID_BLOCK if on_grid else _BLOCK
    starts = range(0, trials, size)
    tasks = ((plan, seed, index, min(size, trials - start)) for index, start in enumerate(starts))
    if executor:
        blocks = _in_order(executor, run_block, tasks, 2 * workers if workers else _BLOCKS_IN_FLIGHT)
    else:
        quick = is_two_coins(plan.arms) and isinstance(plan.rule, float)
        cost = trials * plan.patients * (3000 if on_grid else 8 if quick else 40)
        workers = workers or (available_cores() if cost > _NANOSECONDS_WORTH_A_PROCESS else 1)
        blocks = _locally(tasks, min(workers, len(starts)))
    with closing(blocks):
        for start, block in zip(starts, blocks, strict=True):
            if progress:
                progress(min(start + size, trials), trials)
            yield block


def _locally(tasks: Iterator[Task], workers: int) -> Generator[Block, None, None]:
    if workers == 1:
        yield from (run_block(*task) for task in tasks)
        return
    with threads(workers) as executor:
        yield from _in_order(executor, _in_a_worker, tasks, 2 * workers)


def _in_a_worker(plan: Plan, seed: int, index: int, count: int) -> Block:
    with borrowed_worker() as worker:
        return worker.call(run_block, plan, seed, index, count)


def _in_order(
    executor: Executor, run: Callable[[Plan, int, int, int], Block], tasks: Iterator[Task], window: int
) -> Generator[Block, None, None]:
    pending: deque[Future[Block]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(run, *task))
            if len(pending) >= window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
