"""`budsym derive` and `budsym family`."""

from argparse import Namespace
from typing import Any

from budsym.cli.console import print_json, prose, say, table
from budsym.cli.options import by_name, model_of
from budsym.derive.driver import derive_model
from budsym.derive.record import Step
from budsym.model.catalogue import BUILT_IN
from budsym.model.description import describe_family
from budsym.model.model import Model


def derive(arguments: Namespace) -> None:
    derivation = derive_model(model_of(arguments))
    steps = derivation.select(arguments.quantities)
    if arguments.format == "json":
        records = [step.to_dict() for step in steps]
        print_json({"model": str(derivation.model), "notes": list(derivation.notes), "steps": records})
        return
    comment = "% " if arguments.format == "latex" else ""
    say(f"{comment}Model: {derivation.model}")
    for note in derivation.notes:
        say(f"% {note}") if comment else prose(note)
    for step in steps:
        say(f"\n{comment}{step.heading} [{step.name}]")
        _as_latex(step) if comment else _as_text(step)


def _as_latex(step: Step) -> None:
    for line in step.latex:
        say(rf"\[ {line} \]")


def _as_text(step: Step) -> None:
    prose(step.explanation, "  ")
    if step.assumptions:
        prose("; ".join(step.assumptions) + ".", "  Assumes: ")
    for line in step.text:
        say(f"    {line}")


def family(arguments: Namespace) -> None:
    if arguments.family is None:
        _list_families(arguments.json)
        return
    description = describe_family(Model(arguments.family, by_name(arguments.param, "--param")))
    if arguments.json:
        print_json(description)
    else:
        table(("family", description["name"]), [row for row in _rows(description) if row[1]], text_columns=2)


def _list_families(as_json: bool) -> None:
    descriptions = [describe_family(name) for name in BUILT_IN]
    if as_json:
        print_json({"families": descriptions})
        return
    rows = [
        (item["name"], ", ".join(item["parameters"]), item["variance"] or "(a density)", item["mean_domain"])
        for item in descriptions
    ]
    table(("family", "parameters", "variance", "theta"), rows, text_columns=4)


def _rows(description: dict[str, Any]) -> list[tuple[str, str]]:
    form, prior, is_density = description["morris_form"], description["prior"], description["density"]
    open_type = "" if is_density else "depends on the parameters' values"
    return [
        ("parameters", "; ".join(f"{name} in {span}" for name, span in description["parameters"].items())),
        ("density", description["density"]),
        ("support", description["support"]),
        ("variance", description["variance"]),
        ("cumulant", description["cumulant"]),
        ("range of theta" if is_density else "mean domain", description["mean_domain"]),
        ("Fisher information", description["fisher_information"] or "no closed form; found by quadrature"),
        ("Morris type", description["morris_type"] or open_type),
        ("base cumulant", form and form["base_cumulant"]),
        ("convolution power", form and form["power"]),
        ("affine map", form and f"shift {form['shift']}, scale {form['scale']}"),
        ("conjugate prior", prior["conjugate"]),
        ("familiar prior", prior["familiar"]),
        ("prior needs", prior["needs"]),
    ]
