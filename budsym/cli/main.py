"""Run a command, and turn what goes wrong into a message and an exit status."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from budsym.cli.arguments import parse_arguments
from budsym.errors import InputError, Undecided
from budsym.workers import collect_garbage_rarely, start_early

BAD_INPUT, NOT_PROVED, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no Greek
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    collect_garbage_rarely()
    try:
        if arguments.module == "checking":
            start_early("budsym.verify.stages")
        command = getattr(import_module(f"budsym.cli.{arguments.module}"), arguments.command)
        status = command(arguments) or 0
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except Undecided as reason:
        return _fail(f"cannot finish: {reason}", NOT_PROVED)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
        return PIPE_CLOSED
    finally:
        gc.freeze()  # or Python's exit would first search all of SymPy's objects for cycles


def _fail(message: str, status: int) -> int:
    print(f"budsym: {message}", file=sys.stderr)
    return status
