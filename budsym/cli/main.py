"""Run a command, and turn what goes wrong into a message and an exit status."""

import gc
import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import TextIO

from budsym.cli.arguments import parse_arguments
from budsym.support.errors import InputError, Undecided
from budsym.support.files import EncodingGuess
from budsym.support.workers import available_cores, collect_garbage_rarely, start_early
from budsym.trials.model.keywords import naming_flags

BAD_INPUT, NOT_PROVED, FAULT, INTERRUPTED, PIPE_CLOSED = 2, 3, 70, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Nothing that goes wrong gives status 1, which means refuted."""
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115, as it is closed by `2>&-`
    if sys.stdout is None:
        return _fail("error: cannot write the output: stdout is closed", BAD_INPUT)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no Greek
    try:
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        finally:
            sys.stdout.flush()
    except InputError as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except Undecided as reason:
        return _fail(f"cannot finish: {reason}", NOT_PROVED)
    except MemoryError:
        return _fail("cannot finish: out of memory", NOT_PROVED)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as error:
        return _fail(f"error: {error.filename or 'cannot write the output'}: {error.strerror or error}", BAD_INPUT)
    except Exception:
        return _fail(f"this is a fault in budsym\n{traceback.format_exc().rstrip()}", FAULT)
    finally:
        _drain(sys.stdout)
        _drain(sys.stderr)
        gc.freeze()  # or Python's exit would first search all of SymPy's objects for cycles


def _run(argv: Sequence[str]) -> int:
    arguments = parse_arguments(argv)
    collect_garbage_rarely()
    if arguments.module == "checking":
        is_paper = arguments.command == "verify" and not arguments.files
        start_early("budsym.claims.stages", min(available_cores(), 2) if is_paper else 1)
    command = getattr(import_module(f"budsym.cli.{arguments.module}"), arguments.command)
    with warnings.catch_warnings(action="default", category=EncodingGuess), naming_flags():
        warnings.showwarning = lambda message, *_: _say(f"warning: {message}")
        return command(arguments) or 0


def _drain(stream: TextIO) -> None:
    """Python flushes again at exit, and a failure there would replace the status."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _say(message: str) -> None:
    with suppress(OSError):
        print(f"budsym: {message}", file=sys.stderr)


def _fail(message: str, status: int) -> int:
    _say(message)
    return status
