"""Calls in a child interpreter, which can be timed and stopped on every platform.

`multiprocessing` would need fork, or a `__main__` guard in every user's script, and its pools cannot stop
one running call.
"""

import _thread
import atexit
import contextlib
import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from importlib import import_module
from typing import IO, Any, TypeVar

from budsym.support.errors import InputError, Undecided
from budsym.support.machine import available_cores as available_cores
from budsym.support.machine import end_with_parent, start_tied

S = TypeVar("S")
T = TypeVar("T")
Progress = Callable[[int, int], None]  # called with the work done and the total
_START = (
    "import sys; module, *sys.path[:], tie = sys.argv[1:]; "
    "from budsym.support.workers import serve; serve(module, int(tie))"
)
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_ROOMY_CACHE = {"SYMPY_CACHE_SIZE": "5000"}  # a file's claims share more subexpressions than the default holds
_PAUSE = 0.1  # the longest wait, in seconds: on Windows, Ctrl-C cannot end one
_this_thread = threading.local()


class WorkerLost(Undecided):
    """The child died or could not start, which says nothing of the call."""


class _Unwanted(BaseException):
    """The thread's owner has stopped waiting for it."""


class Worker:
    """One child process, started by the first call and again after one that had to be stopped."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._tie: IO[bytes] | None = None
        self._replies: queue.SimpleQueue[tuple[bool, Any]] | None = None  # of the call under way
        self.failures = 0  # the calls in which it died, or raised an error that is not one of ours

    def start(self, module: str = __name__) -> subprocess.Popen[bytes]:
        """The child imports `module` before it takes calls."""
        self.stop()
        try:
            self._process, self._tie = start_tied(
                [sys.executable, "-P", "-c", _START, module, *_search_path()],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=None if sys.__stderr__ else subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD | _ROOMY_CACHE,
            )
        except OSError as error:
            self.failures += 1
            raise WorkerLost(f"a worker process could not be started: {error.strerror}") from None
        return self._process

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def call(self, function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
        """`function(*arguments)` in the child. Raises Undecided if time runs out or the child dies."""
        self.begin(function, *arguments)
        succeeded, value = self._reply(seconds)
        if not succeeded:
            self.failures += isinstance(value, WorkerLost | RuntimeError)
            raise value
        return value

    def begin(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Start a call and return. The next one waits for it, outside its own time, and ignores its result."""
        require_wanted()
        if self._replies:
            self._reply(None)
        process = self._process if self._process and self.is_running else self.start()
        request = pickle.dumps(pickle.dumps((function, arguments)))
        self._replies = queue.SimpleQueue()
        threading.Thread(target=_exchange, args=(process, request, self._replies), daemon=True).start()

    def _reply(self, seconds: float | None) -> tuple[bool, Any]:
        replies, self._replies, start = self._replies, None, time.monotonic()
        assert replies is not None
        try:
            while (left := _PAUSE if seconds is None else seconds - (time.monotonic() - start)) > 0:
                with contextlib.suppress(queue.Empty):
                    return replies.get(timeout=min(left, _PAUSE))
                require_wanted()
            raise Undecided(f"out of time: the limit is {seconds:g} s")
        except BaseException:
            self.stop()
            raise

    def call_gently(self, function: Callable[..., T], *arguments: Any, seconds: float) -> T:
        """As `call`, but the child is interrupted when time runs out, and killed only if it does not answer."""
        return self.call(_interruptibly, seconds, function, *arguments, seconds=seconds + min(seconds + 2, 5))

    def stop(self) -> None:
        process, self._process, self._replies = self._process, None, None
        if process is None:
            return
        process.kill()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout, self._tie)):
            with contextlib.suppress(OSError):
                pipe.close()


def _search_path() -> list[str]:
    """Ours, without the current folder that Python adds, where a user may keep a signal.py. A checkout stays."""
    home = os.path.abspath(os.path.join(__file__, "..", "..", ".."))  # the folder that holds the package

    def same(entry: str, folder: str) -> bool:
        return os.path.isdir(entry or ".") and os.path.samefile(entry or ".", folder)

    entries = [entry for entry in sys.path if isinstance(entry, str)]
    added = {"", *(entry for entry in entries[:1] if same(entry, "."))}
    kept = [home if same(entry, home) else entry for entry in entries if entry not in added or same(entry, home)]
    return [*kept, home]  # the folder may have changed since budsym was imported from it


def require_wanted() -> None:
    """In one of `threads`, ends the task if Ctrl-C or an error has ended its owner's wait."""
    if (unwanted := getattr(_this_thread, "unwanted", None)) and unwanted.is_set():
        raise _Unwanted


def _exchange(process: subprocess.Popen[bytes], request: bytes, replies: queue.SimpleQueue[Any]) -> None:
    assert process.stdin is not None and process.stdout is not None
    try:
        process.stdin.write(request)
        process.stdin.flush()
        replies.put(pickle.load(process.stdout))
    except Exception:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(1)
        process.kill()
        cause = f" with status {status}" if (status := process.wait()) > 0 else ", perhaps for lack of memory"
        replies.put((False, WorkerLost(f"the worker process stopped{cause}")))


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


@contextlib.contextmanager
def borrowed_workers(count: int) -> Iterator[list[Worker]]:
    with contextlib.ExitStack() as stack:
        yield [stack.enter_context(borrowed_worker()) for _ in range(count)]


def start_early(module: str, count: int = 1) -> None:
    """Let the first workers import a slow module while this process does the same."""
    if not _all:
        with borrowed_workers(count) as workers:
            for worker in workers:
                worker.start(module)


@atexit.register
def _stop_workers() -> None:
    for worker in list(_all):
        worker.stop()


def _disown_workers() -> None:
    """A fork of this process must neither talk to its workers nor keep them alive."""
    for tie in filter(None, (worker._tie for worker in _all)):
        tie.close()
    _all.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_workers)


@contextlib.contextmanager
def threads(count: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that wait on workers. Ctrl-C or an error stops their calls at once."""
    unwanted = threading.Event()
    executor = ThreadPoolExecutor(count, initializer=lambda: setattr(_this_thread, "unwanted", unwanted))
    try:
        yield executor
    except BaseException:
        unwanted.set()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


def side_by_side(task: Callable[[S], T], items: Sequence[S]) -> list[T]:
    """The task's result for each item, each in a thread of its own."""
    with threads(len(items)) as executor:
        futures = [executor.submit(task, item) for item in items]
        running = set(futures)
        while running:
            done, running = wait(running, _PAUSE, FIRST_EXCEPTION)
            for future in done:
                future.result()
        return [future.result() for future in futures]


class _OutOfTime(BaseException):
    """Not an Exception, so that no handler on the way takes it for a failure of its own."""


@contextlib.contextmanager
def interrupted_after(seconds: float) -> Iterator[None]:
    """For a worker's own use. Compiled code is not interrupted."""
    is_running = True

    def stop(*_: object) -> None:
        if is_running:
            raise _OutOfTime

    signal.signal(signal.SIGINT, stop)
    sys.unraisablehook = lambda _: None  # an object that was left half made complains as it is deleted
    timer = threading.Timer(seconds, _thread.interrupt_main)
    timer.daemon = True
    try:
        try:
            timer.start()
            yield
        finally:
            is_running = False
    except _OutOfTime:
        raise Undecided("out of time") from None
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        timer.cancel()


def _interruptibly(seconds: float, function: Callable[..., T], *arguments: Any) -> T:
    with interrupted_after(seconds):
        return function(*arguments)


def collect_garbage_rarely() -> None:
    """For a process of our own. SymPy makes many small objects and few cycles."""
    gc.set_threshold(100_000)


def serve(module: str, tie: int) -> None:
    """The child's loop. No thread reads the requests during a call: on Windows, importing NumPy would then hang."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent(tie)
    collect_garbage_rarely()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.disable()
    import_module(module)
    gc.freeze()  # what was imported is never garbage
    gc.enable()
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):  # the parent has gone
        while True:
            replies.write(_answer(pickle.load(sys.stdin.buffer)))
            replies.flush()
            gc.collect(0)  # a call's cycles hold FLINT memory, which the collector does not count
    os._exit(0)


def _answer(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps((True, function(*arguments)))
    except (InputError, Undecided) as error:
        return pickle.dumps((False, error))
    except Exception:
        return pickle.dumps((False, RuntimeError(traceback.format_exc())))
