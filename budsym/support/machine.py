"""What differs between operating systems: cores, the cache's folder, and a child's tie to its parent."""

import math
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

if sys.platform != "win32":
    import fcntl

_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def available_cores() -> int:
    """Those that the process may run on, or fewer if its container has a quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_quotas()])


def _quotas() -> Iterator[int]:
    """Of the process's control groups and all above them. A container may see its own group as the root."""
    try:
        entries = [line.split(":", 2) for line in _OWN_CGROUPS.read_text(errors="replace").splitlines()]
    except OSError:
        return
    for _, controllers, group in entries:
        if controllers and "cpu" not in controllers.split(","):
            continue
        root, own = _CGROUPS / ("cpu" if controllers else ""), Path(group.lstrip("/"))
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):  # "max" is no quota, and nor is -1
                quota, period = (int(word) for name in names for word in (root / folder / name).read_text().split())
                if quota > 0 < period:
                    yield math.ceil(quota / period)


def cache_folder() -> Path | None:
    """None for a user who has no home."""
    if chosen := os.environ.get("BUDSYM_CACHE_DIR"):
        return Path(os.path.expanduser(chosen))
    variable, usual = {"win32": ("LOCALAPPDATA", "AppData/Local"), "darwin": ("", "Library/Caches")}.get(
        sys.platform, ("XDG_CACHE_HOME", ".cache")
    )
    folders = (os.environ.get(variable, ""), os.path.expanduser(f"~/{usual}"))
    return next((Path(folder, "budsym") for folder in folders if os.path.isabs(folder)), None)


def start_tied(command: list[str], **options: Any) -> tuple[subprocess.Popen[bytes], IO[bytes] | None]:
    """A child that Ctrl-C does not reach, and what to keep open while it lives.

    The command gets one more argument, for `end_with_parent`.
    """
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        return subprocess.Popen([*command, str(os.getpid())], creationflags=flags, **options), None
    reading, writing = os.pipe()
    tie = os.fdopen(writing, "wb")
    theirs = fcntl.fcntl(reading, fcntl.F_DUPFD_CLOEXEC, 3)  # 0, 1 or 2 may be free here, but not in the child
    try:
        return subprocess.Popen([*command, str(theirs)], pass_fds=[theirs], start_new_session=True, **options), tie
    finally:
        os.close(reading)
        os.close(theirs)


def end_with_parent(tie: int) -> None:
    """However the parent ends. FLINT holds Python's lock, so the system itself must call the C library's exit.

    Linux's PR_SET_PDEATHSIG would end the child with the thread that started it.
    """
    import ctypes

    if sys.platform == "win32":
        kernel, pointer = ctypes.WinDLL("kernel32"), ctypes.c_void_p
        kernel.OpenProcess.restype = pointer
        synchronize, forever, once = 0x00100000, ctypes.c_ulong(0xFFFFFFFF), 8
        if parent := kernel.OpenProcess(synchronize, False, tie):
            wait = ctypes.byref(pointer())
            kernel.RegisterWaitForSingleObject(wait, pointer(parent), kernel.ExitProcess, None, forever, once)
        return
    # Nothing is ever written to the pipe, so it signals only when its other end closes.
    library = ctypes.CDLL(None)
    library.signal(signal.SIGIO, library._exit)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGIO])
    fcntl.fcntl(tie, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(tie, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        os.read(tie, 1)
        os._exit(0)  # it had closed already
