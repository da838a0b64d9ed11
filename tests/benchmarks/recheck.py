"""A LaTeX file checked, edited and checked again: `recheck.py FILE [OPTION ...]`.

Each edit changes one sign in a display, and adds a line at the top so that every line moves.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

original, *options = sys.argv[1:]
text = Path(original).read_text(encoding="utf-8")
displays = re.finditer(r"\\begin\{(?:equation|align|eqnarray)\*?\}.*?\\end|\$\$.*?\$\$", text, re.DOTALL)
signs = [display.start() + display[0].rindex("+") for display in displays if "+" in display[0].partition("=")[2]]

with tempfile.TemporaryDirectory() as folder:

    def check(content, *more):
        Path(folder, "copy.tex").write_text(content, encoding="utf-8")
        words = [sys.executable, "-m", "budsym", "verify", "copy.tex", "--json", *options, *more]
        begun = time.perf_counter()
        done = subprocess.run(words, cwd=folder, env=os.environ | {"BUDSYM_CACHE_DIR": folder}, capture_output=True)
        assert done.returncode in (0, 1, 3), done.stderr
        return time.perf_counter() - begun, json.loads(done.stdout)["claims"]

    first, _ = check(text)
    print(f"{first:6.1f} s  the first run", flush=True)
    for place in (0.1, 0.3, 0.5, 0.7, 0.9):
        at = signs[int(place * len(signs))]
        edited = f"% a new line\n{text[:at]}-{text[at + 1 :]}"
        again, links = check(edited)
        print(f"{again:6.1f} s  {again / first:.2f} of it, after an edit {place:.0%} of the way down", flush=True)
    for cached, fresh in zip(links, check(edited, "--no-cache")[1], strict=True):
        for key in (key for key in fresh if cached[key] != fresh[key]):  # as where one of them ran out of time
            print(f"{fresh['id']}, {key}: {cached[key]} with the cache, and {fresh[key]} without")
