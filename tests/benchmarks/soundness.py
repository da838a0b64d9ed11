"""Verdicts on seeded true and false identities, and a long run of the parser's fuzzer."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from deciding import verdict
from fuzzing import is_read, random_text
from identities import statement

COUNT = int(sys.argv[1]) if sys.argv[1:] else 10_000


def judged(true, seed):
    return verdict(statement(seed, true))


def fuzzed(seed):
    return is_read(random_text(seed))


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for true in (True, False):
            verdicts = Counter(pool.map(partial(judged, true), range(COUNT), chunksize=100))
            print("true" if true else "false", dict(verdicts), flush=True)
        read = sum(pool.map(fuzzed, range(10 * COUNT), chunksize=100))
        print(f"random texts: {read:,} read, {10 * COUNT - read:,} refused cleanly")
