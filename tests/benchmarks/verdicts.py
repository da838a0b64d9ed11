"""Record every verdict that budsym gives on a body of material, and compare two records.

    python tests/benchmarks/verdicts.py collect cases.jsonl
    python tests/benchmarks/verdicts.py record before.json cases.jsonl derivations/paper.toml paper.tex proofs/
    python tests/benchmarks/verdicts.py compare before.json after.json

`collect` runs the tests, and lists the statements and documents that they check. `record` takes such lists, claims
files, documents and folders of documents. It uses only the public API, so with PYTHONPATH set to another checkout it
records that one. `compare` prints what differs, and exits with 1 if a verdict does.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import budsym

DOCUMENT_SUFFIXES = (".tex", ".md", ".rmd", ".qmd", ".ipynb")
DETAILS = ("read_as", "reason", "assumptions", "guesses", "counterexample", "correction", "hints")


def collect(cases):
    """Run the tests, and write each distinct statement and document that they check."""
    with tempfile.TemporaryDirectory() as folder:
        log, here = Path(folder, "log"), Path(__file__).parent
        paths = os.pathsep.join(map(str, (here, here.parent)))
        command = [sys.executable, "-m", "pytest", "-q", "-n", "auto", "-p", "statement_log"]
        subprocess.run(command, env=os.environ | {"STATEMENT_LOG": str(log), "PYTHONPATH": paths}, check=False)
        lines = sorted(set(log.read_text(encoding="utf-8").split("\n")) - {""})
    cases.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    print(f"{len(lines):,} cases")


def entry(result):
    values = result.to_dict()
    return {key: values[key] for key in ("statement", "verdict", *DETAILS) if values.get(key)}


def document_entries(name, path, model=None):
    results = budsym.verify_document(path, model, cache=False)
    return {name + result.id.removeprefix(result.file): entry(result) for result in results}


def case_entries(line):
    """The entries for one line of the list that `collect` wrote."""
    case = json.loads(line)
    if isinstance(case.get("model"), dict):
        case["model"] = budsym.Model(**case["model"])
    if "document" not in case:
        return {line: entry(budsym.check_statement(case.pop("statement", ""), **case))}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "document" + case["suffix"])
        path.write_text(case["document"], encoding="utf-8")
        return document_entries(line, path, case["model"])


def entries(item):
    """The entries for a case, a claims file or a document. A refusal is recorded as a verdict too."""
    try:
        if isinstance(item, str):
            return case_entries(item)
        if item.suffix == ".toml":
            return {f"{item.name}:{result.id}": entry(result) for result in budsym.verify_claims(item)}
        return document_entries(item.name, item)
    except budsym.InputError as error:
        return {getattr(item, "name", item): {"verdict": "refused", "reason": str(error)}}


def items_in(path):
    if path.is_dir():
        return sorted(each for each in path.rglob("*") if each.suffix.lower() in DOCUMENT_SUFFIXES)
    return path.read_text(encoding="utf-8").split("\n")[:-1] if path.suffix == ".jsonl" else [path]


def record(output, paths, threads):
    found = {}
    for path in paths:
        start, counts = time.perf_counter(), Counter()
        with ThreadPoolExecutor(threads) as pool:
            for each in pool.map(entries, items_in(path)):
                found |= each
                counts.update(values["verdict"] for values in each.values())
        print(f"{path}: {time.perf_counter() - start:.0f} s, {dict(counts.most_common())}", flush=True)
    output.write_text(json.dumps(found, ensure_ascii=False, indent=0), encoding="utf-8")


def compare(before, after, with_details):
    """Print each entry whose verdict differs, or whose details do. Returns the number of changed verdicts."""
    missing, changes, reworded = {"verdict": "absent"}, Counter(), 0
    for key in before | after:
        old, new = before.get(key, missing), after.get(key, missing)
        differing = [name for name in ("verdict", *DETAILS) if old.get(name) != new.get(name)]
        if "verdict" in differing:
            changes[f"{old['verdict']} -> {new['verdict']}"] += 1
        elif differing:
            reworded += 1
        if "verdict" in differing or (differing and with_details):
            print(f"{key[-300:]}\n    {old.get('statement') or new.get('statement')}")
            for name in differing:
                print(f"    {name}: {old.get(name)}\n    {'->':>{len(name)}}  {new.get(name)}")
    print(f"{len(before):,} entries; {changes.total()} changed verdicts {dict(changes)}; {reworded} other differences")
    return changes.total()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=("collect", "record", "compare"))
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--threads", type=int, default=1, help="how many items `record` checks at once")
    parser.add_argument("--details", action="store_true", help="`compare` also prints changed reasons and corrections")
    options = parser.parse_args()
    if options.action == "collect":
        collect(options.files[0])
    elif options.action == "record":
        record(options.files[0], options.files[1:], options.threads)
    else:
        records = (json.loads(path.read_text(encoding="utf-8")) for path in options.files)
        sys.exit(bool(compare(*records, options.details)))
