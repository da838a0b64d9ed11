"""Rules and targets by name, and from files."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from budsym.support.errors import InputError, located, suggestion
from budsym.support.tables import read_table
from budsym.trials.model.arm_arrays import OTHER, OWN
from budsym.trials.model.family import read_parameters
from budsym.trials.model.scores import TARGET, ScoreRule, read_score, read_target, require_free_names

BUD = "bud"
BUILT_IN_RULES = (BUD, "equal", "smle", "dbcd", "erade", "smith", "play-the-winner")
TARGETS = {"neyman": "sqrt(w_a*V(theta_a))", "rsihr": "sqrt(theta_a)", "urn": "1/(1 - theta_a)"}
_KEYS = ("name", "description", "score", "target", "parameters", "note")

RuleSource = ScoreRule | str | os.PathLike[str]


@cache
def built_in_rule(name: str) -> ScoreRule:
    return _read_rule(Path(__file__).with_name("rules") / f"{name}.toml")


def built_in_name(source: RuleSource) -> str | None:
    name = "-".join(source.lower().replace("_", " ").split()) if isinstance(source, str) else None
    return name if name in BUILT_IN_RULES else None


def load_rule(source: RuleSource, target: str | None = None, folder: Path | None = None) -> ScoreRule:
    """A built-in rule in any letter case, or the rule in a TOML file (relative to `folder`), with this target."""
    if isinstance(source, ScoreRule):
        rule = source
    elif name := built_in_name(source):
        rule = built_in_rule(name)
    else:
        text = os.fspath(source).strip()
        path = (folder or Path()) / text
        if not (path.suffix or os.path.isfile(path)) and isinstance(source, str):
            hint = suggestion(text, BUILT_IN_RULES) or f"; give a rule file, or one of {', '.join(BUILT_IN_RULES)}"
            raise InputError(f"unknown rule {text[:60]!r}{hint}")
        rule = _read_rule(path, target is not None)
    if target is None:
        return rule
    with located("target"):
        return _with_target(rule, target)


def _with_target(rule: ScoreRule, text: str) -> ScoreRule:
    if rule.score.names().isdisjoint((TARGET + OWN, TARGET + OTHER)):
        raise InputError(f"the score of the rule {rule.name} does not use target_a")
    if not isinstance(text, str):
        raise InputError(f"give a formula in quotes, or one of {', '.join(TARGETS)}")
    text = " ".join(text.split())
    name = text.lower() if text.lower() in TARGETS else text
    if name.isalpha() and name not in (*TARGETS, "h", "K", *(symbol.name for symbol, _ in rule.parameters)):
        hint = suggestion(name, TARGETS) or f"; give a formula in theta_a, or one of {', '.join(TARGETS)}"
        raise InputError(f"unknown target {name[:60]!r}{hint}")
    return replace(rule, target=read_target(TARGETS.get(name, text), rule.parameters), target_name=name)


def _read_rule(path: Path, gets_a_target: bool = False) -> ScoreRule:
    table = read_table(path)
    table.allow(_KEYS)
    text, target = table.text("score"), table.text("target")
    if not text:
        raise table.error("score", "a rule file needs a score, as in score = 'sqrt(V(ytilde_t_a))'")
    declared = table.typed("parameters", dict, {})
    with located(table.place("parameters")):
        parameters = read_parameters(declared)
        require_free_names(parameters)
    with located(f"{table.place('score')}, score"):
        score = read_score(text, parameters, bool(target) or gets_a_target)
    words = {key: " ".join(table.text(key).split()) for key in ("description", "note")}
    rule = ScoreRule(table.text("name") or path.stem, score, parameters, None, "", **words)
    with located(f"{table.place('target')}, target"):
        return _with_target(rule, target) if target else rule
