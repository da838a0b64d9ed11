"""A design: a family, a rule, their parameters for each arm, and the arms' weights."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from textwrap import shorten

import sympy as sp

from budsym.algebra.space import POSITIVE, Range
from budsym.language.elaborating.expressions import read_number
from budsym.language.printing.layout import describe_range, show
from budsym.support.display import Displayed, Row
from budsym.support.errors import InputError, located, suggestion
from budsym.support.names import split_name
from budsym.trials.model.catalogue import BUILT_IN, FamilySource, load_family
from budsym.trials.model.family import Family
from budsym.trials.model.keywords import spelt
from budsym.trials.model.rule import Rule
from budsym.trials.model.rule_files import BUD, RuleSource, built_in_name, built_in_rule, load_rule
from budsym.trials.model.scores import WEIGHT, Parameters, ScoreRule
from budsym.trials.model.symbols import parameter_name

MAX_ARMS = 200


@dataclass(frozen=True, init=False, repr=False)
class Model(Displayed):
    """A design with `arms` arms, of which arm 0 is the control.

    `params` gives a parameter one value, or one for each arm; a value is a number or a new symbol's name,
    and a parameter left out stays a symbol. `weights` are the w_a of the utility −Σ w_a Var(θ_a), or
    "control" for comparing every treatment with the control. Lists imply `arms`, which is otherwise 2.
    `rule` is a built-in rule's name or a rule file's path, and `target` a name or a formula for its target.
    """

    family: Family
    outcomes: tuple[Family, ...]  # the family with each arm's parameters
    weights: tuple[sp.Expr, ...]
    values: tuple[tuple[str, tuple[sp.Expr, ...]], ...]  # each parameter of the family and then of the rule, by arm
    symbols: tuple[tuple[sp.Symbol, Range], ...]  # what is left free
    rule: Rule | ScoreRule
    _open: tuple[Mapping[str, object], object] | None = field(compare=False, repr=False)

    def __init__(
        self,
        family: FamilySource = "qvf",
        params: Mapping[str, object] | None = None,
        arms: int | None = None,
        weights: Iterable[object] | str | None = None,
        rule: RuleSource = BUD,
        target: str | None = None,
    ) -> None:
        loaded, scores = load_family(family), load_rule(rule, target)
        is_bud = built_in_name(rule) == BUD
        owners = loaded.name if is_bud else f"{loaded.name} with the rule {scores.name}"
        given = _by_parameter(owners, loaded.parameters + scores.parameters, params or {})
        ratio = weights.replace(":", ",") if isinstance(weights, str) else weights
        listed = None if ratio is None else _listed(ratio)
        against_control = [str(weight).strip().lower() for weight in listed or ()] == ["control"]
        lengths = {f"parameter {name}": len(items) for name, items in given.items() if len(items) != 1}
        lengths |= {"weights": len(listed)} if listed is not None and not against_control else {}
        count = _arm_count(arms, lengths)
        symbols: dict[sp.Symbol, Range] = {}
        values = {}
        for symbol, span in loaded.parameters + scores.parameters:
            name = symbol.name
            left_out = [f"{name}_{arm}" for arm in range(count)] if name in loaded.per_arm else [name]
            with located(f"parameter {name}"):
                items = [_value(item, span, symbols) for item in given.get(name, ())]
                items = items or [_symbol(text, span, symbols) for text in left_out]
            values[symbol] = tuple(items * (count // len(items)))
        with located("weights"):
            shares = [count - 1] + [1] * (count - 1) if against_control else listed or [1] * count
            exact_weights = tuple(_value(weight, POSITIVE, symbols) for weight in shares)
        settings = [tuple((symbol, values[symbol][arm]) for symbol, _ in loaded.parameters) for arm in range(count)]
        families = {setting: loaded.at(dict(setting)) for setting in dict.fromkeys(settings)}
        vars(self).update(
            family=loaded,
            outcomes=tuple(families[setting] for setting in settings),
            weights=exact_weights,
            values=tuple((symbol.name, items) for symbol, items in values.items()),
            symbols=tuple(symbols.items()),
            rule=Rule() if is_bud else scores,
            _open=(given, listed) if arms is None and not lengths else None,
        )
        self._require_rule_fits(scores)

    def _require_rule_fits(self, rule: ScoreRule) -> None:
        if rule.needs_two_arms and self.arms != 2:
            raise InputError(
                f"the rule {rule.name} names the other arm, 1-a, so it is for two arms and not {self.arms}"
            )
        if len(set(self.weights)) > 1 and not rule.uses(WEIGHT):
            raise InputError(f"weights: the rule {rule.name} does not use w_a, so they would change nothing")
        if rule.pools_arms_in_v and len(set(self.outcomes)) > 1:
            raise InputError(f"the arms' variance functions differ, so V in the rule {rule.name} takes one arm's mean")

    @property
    def is_bud(self) -> bool:
        return isinstance(self.rule, Rule)

    @property
    def bud(self) -> Rule:
        assert isinstance(self.rule, Rule)
        return self.rule

    @property
    def scores(self) -> ScoreRule:
        """The rule as a score; for the BUD, that is its gain to leading order."""
        if isinstance(self.rule, ScoreRule):
            return self.rule
        return built_in_rule(BUD).with_observed_information() if self.family.density else built_in_rule(BUD)

    @property
    def uses_h(self) -> bool:
        return self.scores.uses("h")

    @property
    def name(self) -> str:
        """For files."""
        return self.family.name if self.is_bud else f"{self.family.name} {self.scores.name}"

    @property
    def arms(self) -> int:
        return len(self.outcomes)

    def for_arms(self, count: int) -> "Model":
        """This model for a scenario with `count` means."""
        if count == self.arms:
            return self
        if self._open is None:
            raise InputError(f"theta has {count} values, but the model has {self.arms} arms")
        with located("theta"):
            rule = BUD if self.is_bud else self.scores
            return Model(self.family, self._open[0], count, self._open[1], rule)  # type: ignore[arg-type]

    def with_values(self, given: Mapping[str, object]) -> "Model":
        """With other values for parameters, each named as `size` for all arms or as `size_1` for one."""
        if not given:
            return self
        values = {name: [given.get(name, item) for item in items] for name, items in self.values}
        for key in given.keys() - values.keys():
            parts = split_name(key)
            name, arm = parts.before_last, parts.last
            if int(arm) >= self.arms:
                raise InputError(f"{key}: the arms are numbered from 0 to {self.arms - 1}")
            values[name][int(arm)] = given[key]
        return Model(self.family, values, self.arms, self.weights, BUD if self.is_bud else self.scores)

    def with_equal_randomization(self) -> "Model":
        values = {symbol.name: dict(self.values)[symbol.name] for symbol, _ in self.family.parameters}
        return Model(self.family, values, self.arms, rule="equal")

    def with_rule(self, rule: Rule) -> "Model":
        changed = object.__new__(Model)
        vars(changed).update(vars(self), rule=rule)
        return changed

    def require_numbers(self) -> None:
        if self.symbols:
            free = self.symbols[0][0]
            name = next((name for name, items in self.values if free in items), None)
            if name is None:
                raise InputError(f"weights: {free} needs a number here")
            owner = self.family if any(symbol.name == name for symbol, _ in self.family.parameters) else self.scores
            if owner == load_family("qvf") and not any(items[0].is_number for _, items in self.values[:3]):
                how = spelt("--family", "the model a family")
                names = ", ".join(name for name in BUILT_IN if name != "qvf")
                raise InputError(f"the outcomes need a family: give {how}, which is a family file or one of {names}")
            how = spelt(f"--param {name}=VALUE", f'Model(..., params={{"{name}": VALUE}})')
            raise InputError(f"parameter {name} of {owner.name} needs a number: give {how}")

    def rows(self) -> list[Row]:
        """One for each arm. A value that is not a plain number is given as text."""

        def cell(value: sp.Expr) -> object:
            return int(value) if value.is_Integer else float(value) if value.is_number else show(value)

        return [
            {"arm": arm, "family": outcome.name}
            | ({"density": show(outcome.density.formula)} if outcome.density else {"V(theta)": show(outcome.variance)})
            | {"rule": self.scores.name, "weight": cell(self.weights[arm])}
            | {name: cell(items[arm]) for name, items in self.values}
            for arm, outcome in enumerate(self.outcomes)
        ]

    def _gist(self) -> str:
        return shorten(str(self), 150, placeholder=" ...")

    def __str__(self) -> str:
        parts = [self.family.name, f"{self.arms} arms"]
        if isinstance(self.rule, ScoreRule):
            parts += [f"rule {self.rule.name}", *([f"target {self.rule.target_name}"] if self.rule.target else ())]
        for name, items in self.values:
            if not all(item.is_Symbol and item.name.startswith(name) for item in items):
                parts.append(f"{name} = {', '.join(map(show, items if len(set(items)) > 1 else items[:1]))}")
        if set(self.weights) != {1}:
            parts.append(f"weights {', '.join(map(show, self.weights))}")
        return "; ".join(parts)


ModelSource = Model | FamilySource


def as_model(source: ModelSource) -> Model:
    return source if isinstance(source, Model) else Model(source)


def _listed(value: object) -> list[object]:
    if isinstance(value, str):
        return list(value.split(","))
    return list(value) if isinstance(value, Iterable) else [value]


def _by_parameter(owners: str, parameters: Parameters, params: Mapping[str, object]) -> dict[str, list[object]]:
    names = [symbol.name for symbol, _ in parameters]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"the family and the rule both have a parameter {twice}; rename one")
    given = {}
    for key, value in params.items():
        loose = [name for name in names if name.lower().replace("_", "") == key.strip().lower().replace("_", "")]
        matches = [key] if key in names else loose
        if len(matches) != 1:
            known = f"; it has {', '.join(names) or 'none'}"
            raise InputError(f"{owners} has no parameter {key!r}{suggestion(key, names) or known}")
        given[matches[0]] = _listed(value)
    return given


def _arm_count(arms: int | None, lengths: Mapping[str, int]) -> int:
    count = next(iter(lengths.values()), 2) if arms is None else arms
    if not isinstance(count, Integral) or not 2 <= count <= MAX_ARMS:
        source = "arms" if arms is not None else next(iter(lengths))
        raise InputError(f"{source}: a design has 2 to {MAX_ARMS} arms, not {count}")
    for what, length in lengths.items():
        if length != count:
            raise InputError(f"{what}: {length} values for {count} arms; give one for each arm")
    return int(count)


def _symbol(text: str, span: Range, symbols: dict[sp.Symbol, Range]) -> sp.Symbol:
    symbol = span.symbol(parameter_name(text))
    if any(other.name == symbol.name and known != span for other, known in symbols.items()):
        raise InputError(f"{symbol} already stands for something with another range")
    symbols[symbol] = span
    return symbol


def _value(item: object, span: Range, symbols: dict[sp.Symbol, Range]) -> sp.Expr:
    text = str(item).strip()
    if text[:1].isalpha() and text.lower() not in ("pi", "inf", "nan", "true", "false", "none") and text.isidentifier():
        return _symbol(text, span, symbols)
    value = read_number(item)
    if value.is_infinite or not span.holds(value):
        raise InputError(f"{text} is outside its range, {describe_range(span)}")
    return value
