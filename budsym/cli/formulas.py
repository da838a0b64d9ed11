"""`budsym derive`, `budsym family` and `budsym rule`."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from budsym.cli.console import print_json, prose, say, table
from budsym.cli.options import by_name, model_of, statistics_of
from budsym.language.printing.layout import show
from budsym.support.errors import InputError
from budsym.trials.derive.driver import derive_model
from budsym.trials.derive.record import Derivation, Step
from budsym.trials.model.catalogue import BUILT_IN
from budsym.trials.model.description import describe_family, describe_rule
from budsym.trials.model.model import Model
from budsym.trials.model.rule_files import BUILT_IN_RULES, TARGETS


def derive(arguments: Namespace) -> None:
    derivation = derive_model(model_of(arguments), statistics=statistics_of(arguments))
    steps = derivation.select(arguments.quantities and [*arguments.quantities, *derivation.statistics])
    if arguments.format == "json":
        records = [step.to_dict() for step in steps]
        found = {"model": str(derivation.model), "notes": list(derivation.notes), "steps": records}
        print_json(found | {"statistics": _as_texts(derivation.statistics)})
        return
    comment = "% " if arguments.format == "latex" else ""
    say(f"{comment}Model: {derivation.model}")
    for note in derivation.notes:
        say(f"% {note}") if comment else prose(note)
    if not (comment or arguments.quantities or arguments.verbose):
        _results(derivation)
        return
    for step in steps:
        say(f"\n{comment}{step.heading} [{step.name}]")
        _as_latex(step) if comment else _as_text(step)


def _results(derivation: Derivation) -> None:
    names = [step.name for step in derivation.results]
    terms = [step for step in derivation.select([*names, "variance"]) if step.name not in names]
    for step in derivation.results:
        say(f"\n{step.heading} [{step.name}]")
        _as_text(step, explained=step.formula is None or bool(derivation.obstacle))
    say("\nIn these")
    for line in (line for step in terms for line in step.text):
        say(f"    {line}")
    say()
    others = ", ".join(step.name for step in derivation if step.name not in names)
    prose(f"-v prints the whole derivation, with its explanations. Or name any of these steps, or of: {others}.")


def _as_texts(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_texts(item) for key, item in value.items()}
    return None if value is None else show(value)


def _as_latex(step: Step) -> None:
    for line in step.latex:
        say(rf"\[ {line} \]")


def _as_text(step: Step, explained: bool = True) -> None:
    if explained:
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


def rule(arguments: Namespace) -> None:
    if arguments.rule is None:
        if arguments.target is not None:
            raise InputError("--target goes with a rule; name one")
        _list_rules(arguments.json)
        return
    description = describe_rule(arguments.rule, arguments.target)
    if arguments.json:
        print_json(description)
        return
    ranges = [f"{name} in {span}" for name, span in description["parameters"].items()]
    shown = description | {"parameters": "; ".join(ranges + ["h in [0, oo)"] * description["uses_h"])}
    rows = [(key, str(shown[key])) for key in ("description", "score", "target", "parameters", "arms") if shown[key]]
    table(("rule", description["name"]), rows, text_columns=2)
    if description["note"]:
        prose(description["note"])


def _list_rules(as_json: bool) -> None:
    descriptions = [describe_rule(name) for name in BUILT_IN_RULES]
    if as_json:
        print_json({"rules": descriptions, "targets": TARGETS})
        return
    rows = [
        (item["name"], ", ".join([*item["parameters"], *["h"] * item["uses_h"]]), item["description"])
        for item in descriptions
    ]
    table(("rule", "parameters", "description"), rows, text_columns=3)
    say()
    table(("target", "in proportion to"), TARGETS.items(), text_columns=2)
