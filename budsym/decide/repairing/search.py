"""The one search for a correction. Whatever proposes candidates is untrusted: each is decided afresh, and audited."""

import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext, suppress

from budsym.decide.statement import decide_problem
from budsym.language.problem import Problem
from budsym.support.errors import InputError, Undecided


def first_proved(
    candidates: Iterable[Problem | None],
    seconds: float,
    time_limit: Callable[[float], AbstractContextManager[None]] = lambda seconds: nullcontext(),
) -> Problem | None:
    """The first candidate that is proved, within about that many seconds of processor time.

    A candidate of None stands for work that gave none, so that the clock is looked at. `time_limit` makes a context
    that raises Undecided when its seconds run out, so that no one candidate takes them all.
    """
    deadline = time.process_time() + seconds
    for candidate in candidates:
        if candidate:
            with suppress(InputError, Undecided, ArithmeticError, TypeError, ValueError):
                with time_limit(seconds / 3):  # nearly all are false, so the audit is asked only about a proof
                    has_proof = decide_problem(candidate, audited=False).verdict == "proved"
                with time_limit(seconds):
                    if has_proof and decide_problem(candidate).verdict == "proved":
                        return candidate
        if time.process_time() > deadline:
            break
    return None
