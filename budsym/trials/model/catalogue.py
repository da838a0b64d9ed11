"""Families by name, and from files."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from budsym.support.errors import InputError, located, suggestion
from budsym.support.tables import read_table
from budsym.trials.model.density import CLOSED_FORM_SECONDS
from budsym.trials.model.family import Family, read_parameters, unchecked_density

_VARIANCES: dict[str, tuple[str, dict[str, str]]] = {
    "qvf": ("v_0 + v_1*theta + v_2*theta^2", dict.fromkeys(("v_0", "v_1", "v_2"), "real")),
    "normal": ("variance", {"variance": "positive"}),
    "poisson": ("theta", {}),
    "bernoulli": ("theta*(1 - theta)", {}),
    "binomial": ("theta*(1 - theta/size)", {"size": "positive integer"}),
    "exponential": ("theta^2", {}),
    "gamma": ("theta^2/shape", {"shape": "positive"}),
    "geometric": ("theta + theta^2", {}),
    "negative-binomial": ("theta + theta^2/size", {"size": "positive"}),
    "ghs": ("shape + theta^2/shape", {"shape": "positive"}),
}
_WEIBULL = "rate*theta*(rate*y)^(theta - 1)*exp(-(rate*y)^theta)/(1 - exp(-(rate*cutoff)^theta))"
BUILT_IN = (*_VARIANCES, "truncated-weibull")
_OTHER_NAMES = {
    other: name
    for name, others in {
        "bernoulli": "binary dichotomous",
        "normal": "gaussian gauss norm",
        "poisson": "pois",
        "binomial": "binom",
        "exponential": "exp",
        "geometric": "geom",
        "negative-binomial": "negativebinomial negative.binomial negbin neg-bin negbinomial neg-binomial nbinom nb",
        "ghs": "nef-ghs hyperbolic-secant",
        "qvf": "nef-qvf quadratic",
    }.items()
    for other in others.split()
}
_DESCRIPTIONS = ("variance", "cumulant", "density")
_EXTRA_KEYS = {
    "variance": ("theta_range",),
    "density": ("support", "theta_range", "closed_form_seconds", "information"),
}

FamilySource = Family | str | os.PathLike[str]


@cache
def _built_in(name: str) -> Family:
    if name == "truncated-weibull":
        # Its information is an incomplete gamma derivative, which SymPy cannot find.
        parameters = dict.fromkeys(("rate", "cutoff"), "positive")
        return unchecked_density(name, _WEIBULL, "(0, cutoff)", "(0.2, 5)", parameters, seconds=0)
    family = Family.from_variance(name, *_VARIANCES[name])
    return replace(family, per_arm=("variance",)) if name == "normal" else family


def load_family(source: FamilySource, folder: Path | None = None) -> Family:
    """A built-in family by name, in any letter case, or the family in a TOML file (relative to `folder`)."""
    if isinstance(source, Family):
        return source
    text = os.fspath(source).strip()
    name = "-".join(text.lower().replace("_", " ").split())
    if isinstance(source, str) and name in BUILT_IN:
        return _built_in(name)
    path = (folder or Path()) / text
    if isinstance(source, str) and name in _OTHER_NAMES and not os.path.isfile(path):
        return _built_in(_OTHER_NAMES[name])
    if path.suffix or os.path.isfile(path) or not isinstance(source, str):
        return _read_family(path)
    hint = suggestion(name, BUILT_IN) or f"; give a family file, or one of {', '.join(BUILT_IN)}"
    raise InputError(f"unknown family {text!r}{hint}")


def _read_family(path: Path) -> Family:
    table = read_table(path)
    table.allow(("name", *_DESCRIPTIONS, "parameters", *_EXTRA_KEYS["density"]))
    given = [key for key in _DESCRIPTIONS if key in table.values]
    if len(given) != 1:
        raise table.error("".join(given[1:2]), "a family file needs exactly one of variance, cumulant and density")
    kind = given[0]
    for key in _EXTRA_KEYS["density"]:
        if key in table.values and key not in _EXTRA_KEYS.get(kind, ()):
            raise table.error(key, f"{key} does not go with {kind}")
        if kind == "density" and key in ("support", "theta_range") and key not in table.values:
            raise table.error(kind, f"a density needs {key}, as in {key} = [0, 2]")
    name, formula, values = table.text("name") or path.stem, table.text(kind), table.values
    parameters = table.typed("parameters", dict, {})
    with located(table.place("parameters")):  # first, so that a bad range is not blamed on the formula's line
        read_parameters(parameters)
    seconds = table.typed("closed_form_seconds", int, CLOSED_FORM_SECONDS)
    information = table.text("information") or None
    with located(f"{table.place(kind)}, {kind}"):
        if kind == "variance":
            return Family.from_variance(name, formula, parameters, values.get("theta_range"))
        if kind == "cumulant":
            return Family.from_cumulant(name, formula, parameters)
        ranges = values["support"], values["theta_range"]
        return Family.from_density(name, formula, *ranges, parameters, seconds, information)
