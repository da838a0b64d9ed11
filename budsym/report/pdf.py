"""LaTeX to PDF, in a scratch folder and with no shell escape."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from budsym.support.errors import InputError
from budsym.support.files import MARKER

_PASSES, _SECONDS = 2, 300
_INSTALL = (
    "install TeX Live or MiKTeX (on Debian and Ubuntu: apt install texlive-latex-recommended "
    "texlive-fonts-recommended lmodern)"
)
# Given here and not in the template, so that a user's template also makes a PDF that budsym knows for its own.
_START = rf"\pdfobjcompresslevel=0 \pdfinfo{{/Comment ({MARKER})}}\input report"


def compile_pdf(source: Path, pictures: Mapping[str, bytes], templates: Path | None = None) -> tuple[bytes, str]:
    """The PDF and TeX's log. A package, a class or a logo may lie beside the templates or the source."""
    program = shutil.which("pdflatex")
    if program is None:
        raise InputError(f"wrote {source}, but found no pdflatex to compile it; {_INSTALL}")
    options = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "-jobname=report"]
    folders = [os.curdir, *(str(folder.resolve()) for folder in (templates, source.parent) if folder)]
    # An empty last entry stands for TeX's own folders.
    inputs = os.pathsep.join([*folders, os.environ.get("TEXINPUTS", "")])
    environment = os.environ | {"openout_any": "p", "TEXINPUTS": inputs}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, content in {"report.tex": source.read_bytes(), **pictures}.items():
            (folder / name).write_bytes(content)
        for _ in range(_PASSES):
            try:
                done = subprocess.run(
                    [program, *options, _START],
                    cwd=folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=_SECONDS,
                )
            except subprocess.TimeoutExpired:
                raise InputError(f"wrote {source}, but pdflatex did not finish in {_SECONDS} s") from None
            log = done.stdout.decode(errors="replace")
            if done.returncode or not (folder / "report.pdf").exists():
                raise InputError(f"wrote {source}, but pdflatex failed: {_cause(log, templates)}")
        return (folder / "report.pdf").read_bytes(), log


def _cause(log: str, templates: Path | None) -> str:
    error, line = re.search(r"^! ?(.*)", log, re.MULTILINE), re.search(r"^l\.(\d+)", log, re.MULTILINE)
    cause = (error[1] if error else "it made no pages") + (f" (line {line[1]})" if line else "")
    advice = f"put a file of your own in {templates}, or for TeX's own {_INSTALL}" if templates else _INSTALL
    return f"{cause}; {advice}" if "not found" in cause or "not loadable" in cause else cause
