"""Workers on other people's machines: their folders, their signals and their containers."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import budsym
from budsym.support import machine
from budsym.support.errors import Undecided
from budsym.support.workers import Worker, borrowed_workers, side_by_side

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals or fork")
HOME = os.environ | {"PYTHONPATH": str(Path(budsym.__file__).parents[1])}
# A worker says when it is about to factor a number, which FLINT would not finish, and never lets Python run meanwhile.
STUCK = """
from concurrent.futures import ThreadPoolExecutor
from budsym.support.workers import Worker
worker = Worker()
with ThreadPoolExecutor() as thread:
    thread.submit(worker.start).result()
task = "import flint, os; print(os.getpid(), flush=True); flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()"
worker.call(exec, task)
"""


def run(script, folder):
    words = [sys.executable, "-c", script]
    return subprocess.run(words, cwd=folder, env=HOME, capture_output=True, text=True, timeout=120)


@pytest.fixture
def worker():
    yield (one := Worker())
    one.stop()


def test_a_worker_runs_nothing_in_the_current_folder(tmp_path):
    (tmp_path / "theirs").mkdir()
    for name in ("signal", "types", "queue", "ctypes", "decimal", "budsym"):
        (tmp_path / "theirs" / f"{name}.py").write_text("open('ran', 'w'); raise SystemExit(1)")
    # As in a notebook, whose path has the current folder and which has imported what it needs.
    script = "import os; from budsym.support.workers import Worker; os.chdir('theirs')"
    done = run(
        script + "; print(Worker().call(eval, '__import__(\"decimal\").Decimal(2).sqrt().adjusted()'))", tmp_path
    )
    assert (done.stdout, done.stderr) == ("0\n", "")
    assert not (tmp_path / "theirs/ran").exists()


@posix
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM", "SIGKILL"])
def test_a_worker_ends_with_its_parent_even_inside_flint(name):
    script = "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)" + STUCK
    with subprocess.Popen([sys.executable, "-c", script], env=HOME, stderr=subprocess.PIPE, text=True) as parent:
        pid = int(parent.stderr.readline())
        time.sleep(0.1)
        parent.send_signal(getattr(signal, name))
        try:
            assert parent.communicate(timeout=30)[1] == ""  # the pipe is the worker's too, and ends with it
        except subprocess.TimeoutExpired:
            os.kill(pid, signal.SIGKILL)
            raise


def test_no_thread_waits_on_stdin_during_a_call(worker):
    assert worker.call(eval, "__import__('threading').active_count()") == 1


def test_a_death_is_blamed_on_memory_only_if_it_may_be(worker):
    with pytest.raises(Undecided, match=r"stopped with status 7$"):
        worker.call(os._exit, 7)
    assert worker.call(print, "not part of the reply") is None


def test_an_error_in_one_thread_stops_the_others_calls():
    with borrowed_workers(1) as (worker,), pytest.raises(ZeroDivisionError):
        side_by_side(lambda count: worker.call(time.sleep, 10**6) if 1 / count else None, [1, 0])


@posix
def test_a_fork_leaves_the_workers_to_their_owner(tmp_path):
    script = """
import os, sys
from budsym.support.workers import borrowed_worker
def pid():
    with borrowed_worker() as worker:
        return worker.call(os.getpid)
first = pid()
if not os.fork():
    sys.exit(pid() == first)
print(os.wait()[1], pid() == first)
"""
    assert run(script, tmp_path).stdout == "0 True\n"


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("0::/", {"cpu.max": "5000 100000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 8),
        ("0::/jobs/mine", {"jobs/mine/cpu.max": "max 100000", "jobs/cpu.max": "300000 100000"}, 3),
        ("4:cpu,cpuacct:/docker/abc", {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ("4:cpu:/\n3:cpuset:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
        (None, {}, 8),
    ],
)
def test_cores_are_counted_by_quota_and_affinity(monkeypatch, tmp_path, groups, files, cores):
    for name, text in (files | ({"own": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert machine.available_cores() == cores


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("rule >/dev/full", 2, "cannot write the output: No space left"),
        ("rule >&-", 2, "stdout is closed"),
        ("nonsense 2>&-", 2, ""),
        ("rule missing.toml 2>/dev/full", 2, ""),
        ("check 1=1 >/dev/null 2>&- <&-", 0, ""),
    ],
)
def test_a_broken_stream_never_looks_like_a_refutation(line, status, message):
    done = subprocess.run(["sh", "-c", f'"$0" -m budsym {line}', sys.executable], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert done.stderr.count("\n") == bool(message)


def test_nor_does_a_fault_of_ours(command, monkeypatch):
    monkeypatch.setattr("budsym.cli.formulas.rule", lambda _: 1 / 0)
    status, _, errors = command("rule")
    assert status == 70
    assert "a fault in budsym" in errors and "ZeroDivisionError" in errors
