"""The prover, with the veto off, against the audit on seeded statements; and a long run of the parser's fuzzer."""

import argparse
import signal
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
import statements
import statistics_statements
from differential import Comparison, compare
from fuzzing import is_read, random_text

GENERATORS = {"analysis": statements, "statistics": statistics_statements}
COLUMNS = ("statements", "proved", "refuted", "other", "audit unclear", "disagreements", "CPU seconds")


class OutOfTime(BaseException):
    """Not an Exception, so that nothing on the way up takes it for a failure of its own."""


def interrupt(*_):
    raise OutOfTime


def compared(generator, seconds, seed):
    start, statement = time.process_time(), GENERATORS[generator].case(seed)
    signal.signal(signal.SIGPROF, interrupt)
    try:
        try:
            signal.setitimer(signal.ITIMER_PROF, seconds, seconds)
            comparison = compare(statement)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except OutOfTime:
        comparison = Comparison("out of time")
    except Exception as error:
        comparison = Comparison("crashed")
        print(f"seed {seed} crashed: {statement}\n    {error!r:.200}", flush=True)
    if comparison.disagreement:
        print(f"seed {seed}: {statement}\n    {comparison.disagreement}", flush=True)
    return statement.kind, comparison, time.process_time() - start


def fuzzed(seed):
    return is_read(random_text(seed))


def print_table(results):
    rows, others = defaultdict(Counter), Counter()
    for kind, comparison, seconds in results:
        column = comparison.verdict if comparison.verdict in COLUMNS else "other"
        others[comparison.verdict] += column == "other"
        counts = {"statements": 1, column: 1, "audit unclear": comparison.unclear, "CPU seconds": seconds}
        for row in (kind, "all"):
            rows[row].update(counts | {"disagreements": bool(comparison.disagreement)})
    print(f"| Kind | {' | '.join(COLUMNS)} |\n|---|{'--:|' * len(COLUMNS)}")
    for kind in (*(kind for kind in (*statements.KINDS, "LaTeX", *statistics_statements.KINDS) if kind in rows), "all"):
        print(f"| {kind} | {' | '.join(f'{rows[kind][column]:,.0f}' for column in COLUMNS)} |")
    print("other:", ", ".join(f"{count:,} {verdict}" for verdict, count in (+others).most_common()))
    return rows["all"]["disagreements"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=20_000)
    parser.add_argument("--generator", choices=GENERATORS, default="analysis")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--time-limit", type=float, default=2, help="CPU seconds for one statement")
    parser.add_argument("--texts", type=int, help="random texts for the parser; by default five times the count")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        seeds = range(options.first, options.first + options.count)
        disagreements = print_table(
            pool.map(partial(compared, options.generator, options.time_limit), seeds, chunksize=50)
        )
        texts = 5 * options.count if options.texts is None else options.texts
        read = sum(pool.map(fuzzed, range(texts), chunksize=100))
        print(f"random texts: {read:,} read, {texts - read:,} refused cleanly")
    sys.exit(bool(disagreements))
