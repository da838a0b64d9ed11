"""Calls in a child interpreter, which can be timed and stopped on every platform.

`multiprocessing` would need fork, or a `__main__` guard in every user's script, and its pools cannot stop
one running call.
"""

import atexit
import contextlib
import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any, TypeVar

from budsym.errors import InputError, Undecided

T = TypeVar("T")
Progress = Callable[[int, int], None]  # called with the work done and the total
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[2:]; "
    "from budsym.workers import serve; serve(sys.argv[1])"
)
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_ROOMY_CACHE = {"SYMPY_CACHE_SIZE": "5000"}  # a file's claims share more subexpressions than the default holds


class Worker:
    """One child process, started by the first call and again after one that had to be stopped."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, module: str = __name__) -> subprocess.Popen[bytes]:
        """The child imports `module` before it takes calls."""
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, module, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | _ROOMY_CACHE,
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        return self._process

    def call(self, function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
        """`function(*arguments)` in the child. Raises Undecided if time runs out or the child dies."""
        process = self._process if self._process and self._process.poll() is None else self.start()
        request = pickle.dumps(pickle.dumps((function, arguments)))
        replies: queue.SimpleQueue[tuple[bool, Any]] = queue.SimpleQueue()
        threading.Thread(target=_exchange, args=(process, request, replies), daemon=True).start()
        try:
            succeeded, value = replies.get(timeout=seconds)
        except queue.Empty:
            self.stop()
            raise Undecided(f"out of time: the limit is {seconds:g} s") from None
        except BaseException:
            self.stop()
            raise
        if not succeeded:
            raise value
        return value

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        process.kill()
        process.wait()
        for pipe in (process.stdin, process.stdout):
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()


def _exchange(process: subprocess.Popen[bytes], request: bytes, replies: queue.SimpleQueue[Any]) -> None:
    assert process.stdin is not None and process.stdout is not None
    try:
        process.stdin.write(request)
        process.stdin.flush()
        replies.put(pickle.load(process.stdout))
    except (OSError, ValueError, EOFError, pickle.UnpicklingError):
        process.kill()
        process.wait()
        replies.put((False, Undecided("the worker process stopped, perhaps for lack of memory")))


_idle: list[Worker] = []
_all: list[Worker] = []


@contextlib.contextmanager
def borrowed_worker() -> Iterator[Worker]:
    """A worker for the caller's sole use. It is kept afterwards, so later calls skip the start-up."""
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
        _all.append(worker)
    try:
        yield worker
    finally:
        _idle.append(worker)


def start_early(module: str) -> None:
    """Let the first worker import a slow module while this process does the same."""
    if not _all:
        with borrowed_worker() as worker:
            worker.start(module)


@atexit.register
def _stop_workers() -> None:
    for worker in list(_all):
        worker.stop()


@contextlib.contextmanager
def threads(count: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that wait on workers. Ctrl-C stops the workers at once."""
    executor = ThreadPoolExecutor(count)
    try:
        yield executor
    except KeyboardInterrupt:
        executor.shutdown(wait=False, cancel_futures=True)
        _stop_workers()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


def collect_garbage_rarely() -> None:
    """For a process of our own. SymPy makes many small objects and few cycles."""
    gc.set_threshold(100_000)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve(module: str) -> None:
    """The child's loop."""
    collect_garbage_rarely()
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    import_module(module)
    while True:
        try:
            function, arguments = pickle.loads(requests.get())
            reply = (True, function(*arguments))
        except (InputError, Undecided) as error:
            reply = (False, error)
        except Exception:
            reply = (False, RuntimeError(traceback.format_exc()))
        pickle.dump(reply, replies)
        replies.flush()
        gc.collect(0)  # a call's cycles hold FLINT memory, which the collector does not count


def _listen(requests: queue.SimpleQueue[bytes]) -> None:
    # Listening all the time lets the child end with its parent, even in the middle of a call.
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    os._exit(0)
