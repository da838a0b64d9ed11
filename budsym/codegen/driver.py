"""Code generation, as a list of its stages."""

import keyword
import os
import re
import sys
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from pathlib import Path

from budsym.codegen.formulas import Formulas
from budsym.codegen.functions import Functions
from budsym.codegen.printer import CodePrinter
from budsym.codegen.program import Program
from budsym.derive.driver import require_symbolic_size, scope_notes
from budsym.errors import InputError, suggestion
from budsym.files import slug, write_files
from budsym.formula.printing.layout import describe_range, show
from budsym.model.model import Model, ModelSource, as_model
from budsym.model.scenario import LARGEST_VARIANCE, MAX_H, SMALLEST_VARIANCE
from budsym.rendering import render

LANGUAGES = ("numpy", "c", "r")
# A file with one of these names would hide a module or a header that generated code needs.
_TAKEN = {*sys.stdlib_module_names, *keyword.kwlist, "numpy", "scipy", "stddef", "stdint", "features", "compute"}


def generate_code(
    model: ModelSource, language: str, directory: str | os.PathLike[str], *, name: str | None = None
) -> list[Path]:
    """Write the model's formulas as a standalone module in "numpy", "c" or "r", and return its files."""
    return write_files(Path(directory), source_files(as_model(model), language, name))


def source_files(model: Model, language: str, name: str | None = None) -> dict[str, str]:
    key = language.strip().lower()
    if key not in LANGUAGES:
        known = ", ".join(LANGUAGES)
        raise InputError(f"the language is one of {known}, not {language!r}{suggestion(key, LANGUAGES)}")
    return render_program(build_program(model, name or model.family.name), key)


def render_program(program: Program, language: str) -> dict[str, str]:
    backend = import_module(f"budsym.codegen.{language}")
    printer: CodePrinter = backend.Printer()
    folders = list(map(Path, backend.__path__))
    filters: dict[str, Callable[..., str]] = {"code": printer, "identifier": printer.identifier}
    return {
        program.name + suffix: render(f"module{suffix}.jinja", folders, filters, program=program)
        for suffix in printer.files
    }


@lru_cache(maxsize=4)
def build_program(model: Model, name: str) -> Program:
    require_symbolic_size(model)
    stem = slug(name)
    header = tuple(map(_fit_for_a_comment, _header(model)))
    return Program(f"{stem}_family" if stem in _TAKEN else stem, header, Functions(Formulas(model)).all())


def _header(model: Model) -> list[str]:
    family, treated = model.family, range(1, model.arms)
    definition = f"density {show(family.density.formula)}" if family.density else f"variance {show(family.variance)}"
    free = ", ".join(f"{symbol} in {describe_range(span)}" for symbol, span in model.symbols)
    state = [*(f"p_{arm}" for arm in treated), *(f"ytilde_{arm}" for arm in (*treated, 0))]
    return [
        f"Limit formulas of a Bayesian Uncertainty directed trial Design. Model: {model}; {definition}.",
        f"Arm 0 is the control. theta_a is arm a's {'parameter' if family.density else 'mean'}, and h the power "
        "of the gain in the randomization rule."
        + (f" Free parameters: {free}." if free else "")
        + ("" if family.density else f" The state is ({', '.join(state)})."),
        "The figures are asymptotic; budsym simulate checks them at a given size. A point outside the domain "
        f"gives NaN, as does a variance outside ({SMALLEST_VARIANCE:g}, {LARGEST_VARIANCE:g}) or h above {MAX_H:g}.",
        *scope_notes(model),
    ]


def _fit_for_a_comment(text: str) -> str:
    """Users' text in ASCII, with nothing that could end or open a comment or a docstring."""
    text = re.sub(r"""[^ -~]|["\\?]""", "_", " ".join(text.split()))
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)", " ", text)
