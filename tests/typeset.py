"""Reports as TeX sets them."""

import re
import subprocess

from generated_code import require_program

from budsym.report.pdf import compile_pdf


def compiled_pages(source, pictures=None):
    """The text of each page. It must compile with no undefined reference, missing character or overfull box."""
    require_program("pdflatex")
    require_program("pdftotext")
    pdf, log = compile_pdf(source, pictures or {})
    assert not re.findall(r"Overfull.*|.*undefined.*|Missing character.*|.*multiply.defined.*|.*Rerun.*", log)
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def compiled_text(source, pictures=None):
    return " ".join(compiled_pages(source, pictures))
