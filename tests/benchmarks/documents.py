"""Measure the check of documents on a folder of them.

    python tests/benchmarks/documents.py FOLDER [--only REGEX] [--slips N] [--seed S]

`--only` keeps the files whose text matches. `--slips` plants that many slips, one to a copy of a file.
"""

import argparse
import random
import re
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path

from budsym import verify_document
from budsym.manuscript.source.formulas import documents_in

DISPLAY = re.compile(r"\$\$.*?\$\$|\\begin\{(equation|align)\*?\}.*?\\end\{\1\*?\}", re.DOTALL)
NOT_MATHEMATICS = re.compile(r"\\(?:label|eqref|ref|text|mathrm|hphantom)\{[^{}]*\}")
OTHER_INDEX = {"0": "1", "1": "2", "2": "1", "i": "j", "j": "i", "k": "j", "n": "0"}
SLIPS = {
    "sign": (re.compile(r"[-+]"), lambda old: "-" if old == "+" else "+"),
    "index": (re.compile(r"(?<=_)[012ijkn](?!\w)"), OTHER_INDEX.get),
    "exponent": (re.compile(r"(?<=\^)[1-8]|(?<=\^\{)[1-8](?=\})"), lambda old: str(int(old) + 1)),
}


def sites(files, pattern):
    for path, text in files.items():
        for display in DISPLAY.finditer(text):
            body = NOT_MATHEMATICS.sub(lambda found: " " * len(found[0]), display[0])
            yield from ((path, display.start() + found.start()) for found in pattern.finditer(body))


def is_flagged(verification, line):
    return any(result.line <= line <= result.end_line for result in verification.flagged)


def measure(files):
    counts, seconds, results = Counter(), [], {}
    for path in files:
        start = time.perf_counter()
        results[path] = verify_document(path, cache=False)
        seconds.append(time.perf_counter() - start)
        counts.update(results[path].counts)
        for result in results[path].flagged:
            print(f"{result.source}: {result.verdict}: {result.change or result.counterexample}")
    claims = counts.total() - counts["defined"]
    checked = sum(counts[verdict] for verdict in ("proved", "supported", "suspect", "refuted"))
    print(f"{len(files)} files, {counts.total()} links: {dict(counts)}")
    print(
        f"Of {claims} that are not definitions: {checked / claims:.1%} checked, {counts['proved'] / claims:.1%} proved"
    )
    print(
        f"Seconds a file: median {statistics.median(seconds):.1f}, longest {max(seconds):.1f}, all {sum(seconds):.0f}"
    )
    return results


def plant(files, before, count, seed):
    generator, found, planted = random.Random(seed), Counter(), Counter()
    places = {kind: list(sites(files, pattern)) for kind, (pattern, _) in SLIPS.items()}
    while planted.total() < count:
        kind = list(SLIPS)[planted.total() % len(SLIPS)]
        path, at = generator.choice(places[kind])
        text, line = files[path], files[path].count("\n", 0, at) + 1
        if is_flagged(before[path], line):
            continue  # it would be flagged with no slip
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, path.name)
            copy.write_text(text[:at] + SLIPS[kind][1](text[at]) + text[at + 1 :], encoding="utf-8")
            after = verify_document(copy, cache=False)
        planted[kind] += 1
        found[kind] += is_flagged(after, line)
        if not is_flagged(after, line):
            verdicts = [result.verdict for result in after if result.line <= line <= result.end_line]
            print(f"missed: {kind} in {path}:{line} at …{text[at - 25 : at]!r}‸{text[at : at + 10]!r} {verdicts}")
    print(
        f"Slips flagged at their line: {found.total()} of {count};",
        {kind: f"{found[kind]}/{planted[kind]}" for kind in SLIPS},
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="")
    parser.add_argument("--slips", type=int, default=0)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    texts = {path: path.read_text(encoding="utf-8") for path in documents_in(options.folder)}
    chosen = {path: text for path, text in texts.items() if re.search(options.only, text)}
    plant(chosen, measure(chosen), options.slips, options.seed)
