"""Code generation, as a list of its stages."""

import keyword
import os
import re
import sys
from functools import lru_cache
from importlib import import_module
from pathlib import Path

from budsym.codegen.formulas import Formulas
from budsym.codegen.functions import Functions
from budsym.codegen.printer import CodePrinter
from budsym.codegen.program import Program
from budsym.codegen.score_formulas import ScoreFormulas
from budsym.language.printing.layout import describe_range, show
from budsym.language.printing.text import to_text
from budsym.support.errors import InputError, suggestion
from budsym.support.files import slug, write_files
from budsym.support.rendering import render
from budsym.trials.derive.driver import derive_model, require_symbolic_size, scope_notes
from budsym.trials.derive.statistic_steps import with_statistics
from budsym.trials.model.description import describe_rule
from budsym.trials.model.formulas import with_plain_v
from budsym.trials.model.model import Model, ModelSource, as_model
from budsym.trials.model.scenario import LARGEST_VARIANCE, MAX_H, SMALLEST_VARIANCE
from budsym.trials.model.statistics import Statistic, StatisticsSource, read_statistics

LANGUAGES = ("numpy", "c", "r")
_OTHER_NAMES = {"python": "numpy", "py": "numpy", "c99": "c", "c++": "c", "cpp": "c"}
# A file with one of these names would hide a module or a header that generated code needs.
_TAKEN = {*sys.stdlib_module_names, *keyword.kwlist, "numpy", "scipy", "stddef", "stdint", "features", "compute"}
_NO_CURVATURE = (
    "No closed form was found for this density's curvature, so the variances of the shares and the probabilities "
    "are NaN here. budsym design gives them by quadrature."
)


def generate_code(
    model: ModelSource,
    language: str,
    directory: str | os.PathLike[str],
    *,
    name: str | None = None,
    statistics: StatisticsSource = None,
) -> list[Path]:
    """Write the model's formulas as a standalone module in "numpy", "c" or "r", and return its files.

    `statistics` maps names to formulas; each NAME gives the functions NAME and var_NAME.
    """
    model = as_model(model)
    return write_files(Path(directory), source_files(model, language, name, read_statistics(statistics, model)))


def source_files(
    model: Model, language: str, name: str | None = None, statistics: tuple[Statistic, ...] = ()
) -> dict[str, str]:
    key = language.strip().lower()
    key = _OTHER_NAMES.get(key, key)
    if key not in LANGUAGES:
        known = ", ".join(LANGUAGES)
        raise InputError(f"the language is one of {known}, not {language!r}{suggestion(key, LANGUAGES)}")
    return render_program(build_program(model, name or model.name, statistics), key)


def render_program(program: Program, language: str) -> dict[str, str]:
    backend = import_module(f"budsym.codegen.{language}")
    printer: CodePrinter = backend.PRINTER(program)
    for function in program.functions:
        if printer.taken.fullmatch(public := printer.public(function)):
            raise InputError(f"statistic {function.name}: generated code needs this name ({public}); choose another")
    folders = list(map(Path, backend.__path__))
    return {
        program.name + suffix: render(f"module{suffix}.jinja", folders, printer.filters(), program=program)
        for suffix in printer.files
    }


@lru_cache(maxsize=4)
def build_program(model: Model, name: str, statistics: tuple[Statistic, ...] = ()) -> Program:
    require_symbolic_size(model)
    stem = slug(name)
    formulas = Formulas(model) if model.is_bud else ScoreFormulas(model, derive_model(model))
    functions, header = Functions(formulas), _header(model)
    found = list(functions.all())
    header += [_NO_CURVATURE] * formulas.lacks_curvature
    for statistic in statistics:
        derivation = with_statistics(derive_model(model), [statistic])
        variance = derivation.statistics[statistic.name]["variance"]
        found += functions.statistic(statistic.name, derivation._linearised[statistic.name], variance)
        header.append(f"{statistic.name} = {to_text(with_plain_v(statistic.term))}.")
    return Program(f"{stem}_family" if stem in _TAKEN else stem, tuple(map(_fit_for_a_comment, header)), tuple(found))


def _header(model: Model) -> list[str]:
    family, treated = model.family, range(1, model.arms)
    definition = f"density {show(family.density.formula)}" if family.density else f"variance {show(family.variance)}"
    free = ", ".join(f"{symbol} in {describe_range(span)}" for symbol, span in model.symbols)
    first = "p" if model.is_bud else "phat"
    state = [*(f"{first}_{arm}" for arm in treated), *(f"ytilde_{arm}" for arm in (*treated, 0))]
    if model.is_bud:
        design, rule = (
            "a Bayesian Uncertainty directed trial Design",
            ", and h the power of the gain in the randomization rule",
        )
    else:
        design, rule = (
            "a response-adaptive design",
            f". Its probability is in proportion to {describe_rule(model.scores)['score']}",
        )
    return [
        f"Limit formulas of {design}. Model: {model}; {definition}.",
        f"Arm 0 is the control. theta_a is arm a's {'parameter' if family.density else 'mean'}{rule}."
        + (f" Free parameters: {free}." if free else "")
        + ("" if family.density else f" The state is ({', '.join(state)})."),
        "The figures are asymptotic; budsym simulate checks them at a given size. A point outside the domain "
        f"gives NaN, as does a variance outside ({SMALLEST_VARIANCE:g}, {LARGEST_VARIANCE:g})"
        + f" or h above {MAX_H:g}" * model.uses_h
        + "."
        + " So does a variance where the rule is not stable." * (not model.is_bud),
        *(scope_notes(model) if model.is_bud else derive_model(model).notes),
    ]


def _fit_for_a_comment(text: str) -> str:
    """Users' text in ASCII, with nothing that could end or open a comment or a docstring."""
    text = re.sub(r"""[^ -~]|["\\?]""", "_", " ".join(text.split()))
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)", " ", text)
