"""A pytest plugin that logs each statement and document that the tests give to the checker.

`verdicts.py collect` loads it. Each line of the log holds the arguments of one call, as JSON.
"""

import functools
import inspect
import json
import os
from pathlib import Path

import deciding

import budsym

_MODEL_ARGUMENTS = {}


def _log(case):
    try:
        line = json.dumps(case, default=_MODEL_ARGUMENTS.__getitem__)
    except (KeyError, TypeError):
        return  # JSON cannot hold a SymPy expression, or a family that the test built
    with open(os.environ["STATEMENT_LOG"], "a", encoding="utf-8") as log:
        log.write(line + "\n")


def _before(function, action):
    """The function, made to hand its arguments by name to `action` first."""

    @functools.wraps(function)
    def wrapped(*arguments, **keywords):
        action(inspect.signature(function).bind(*arguments, **keywords).arguments)
        return function(*arguments, **keywords)

    return wrapped


def _log_statement(arguments):
    _log({name: value for name, value in arguments.items() if name != "time_limit"})


def _log_document(arguments):
    path = arguments["path"]
    if isinstance(path, Path) and path.is_file() and path.stat().st_size < 100_000 and "notation" not in arguments:
        text = path.read_text(encoding="utf-8", errors="replace")
        _log({"document": text, "suffix": path.suffix, "model": arguments.get("model")})


def _remembering_arguments(initialise):
    def wrapped(model, *arguments, **keywords):
        initialise(model, *arguments, **keywords)
        given = inspect.signature(initialise).bind(model, *arguments, **keywords).arguments
        _MODEL_ARGUMENTS[model] = {name: value for name, value in given.items() if name != "self"}

    return functools.wraps(initialise)(wrapped)


budsym.Model.__init__ = _remembering_arguments(budsym.Model.__init__)
budsym.check_statement = _before(budsym.check_statement, _log_statement)
budsym.verify_document = _before(budsym.verify_document, _log_document)
deciding.claim_of = _before(deciding.claim_of, _log_statement)
