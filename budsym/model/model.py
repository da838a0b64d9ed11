"""A design: a family, its parameters for each arm, and the arms' weights."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral

import sympy as sp

from budsym.algebra.space import POSITIVE, Range
from budsym.errors import InputError, located, suggestion
from budsym.formula.printing.layout import describe_range, show
from budsym.formula.reading.expressions import read_number
from budsym.model.catalogue import FamilySource, load_family
from budsym.model.family import Family
from budsym.model.rule import Rule
from budsym.model.symbols import parameter_name

MAX_ARMS = 200


@dataclass(frozen=True, init=False)
class Model:
    """A BUD with `arms` arms, of which arm 0 is the control.

    `params` gives a parameter one value, or one for each arm; a value is a number or a new symbol's name,
    and a parameter left out stays a symbol. `weights` are the w_a of the utility −Σ w_a Var(θ_a), or
    "control" for comparing every treatment with the control. Lists imply `arms`, which is otherwise 2.
    """

    family: Family
    outcomes: tuple[Family, ...]  # the family with each arm's parameters
    weights: tuple[sp.Expr, ...]
    values: tuple[tuple[str, tuple[sp.Expr, ...]], ...]  # each parameter, by arm
    symbols: tuple[tuple[sp.Symbol, Range], ...]  # what is left free
    rule: Rule
    _open: tuple[Mapping[str, object], object] | None = field(compare=False, repr=False)

    def __init__(
        self,
        family: FamilySource = "qvf",
        params: Mapping[str, object] | None = None,
        arms: int | None = None,
        weights: Iterable[object] | str | None = None,
    ) -> None:
        loaded = load_family(family)
        given = _by_parameter(loaded, params or {})
        listed = None if weights is None else _listed(weights)
        against_control = [str(weight).strip().lower() for weight in listed or ()] == ["control"]
        lengths = {f"parameter {name}": len(items) for name, items in given.items() if len(items) != 1}
        lengths |= {"weights": len(listed)} if listed is not None and not against_control else {}
        count = _arm_count(arms, lengths)
        symbols: dict[sp.Symbol, Range] = {}
        values = {}
        for symbol, span in loaded.parameters:
            name = symbol.name
            left_out = [f"{name}_{arm}" for arm in range(count)] if name in loaded.per_arm else [name]
            with located(f"parameter {name}"):
                items = [_value(item, span, symbols) for item in given.get(name, ())]
                items = items or [_symbol(text, span, symbols) for text in left_out]
            values[symbol] = tuple(items * (count // len(items)))
        with located("weights"):
            shares = [count - 1] + [1] * (count - 1) if against_control else listed or [1] * count
            exact_weights = tuple(_value(weight, POSITIVE, symbols) for weight in shares)
        settings = [tuple((symbol, items[arm]) for symbol, items in values.items()) for arm in range(count)]
        families = {setting: loaded.at(dict(setting)) for setting in dict.fromkeys(settings)}
        vars(self).update(
            family=loaded,
            outcomes=tuple(families[setting] for setting in settings),
            weights=exact_weights,
            values=tuple((symbol.name, items) for symbol, items in values.items()),
            symbols=tuple(symbols.items()),
            rule=Rule(),
            _open=(given, listed) if arms is None and not lengths else None,
        )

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
            return Model(self.family, self._open[0], count, self._open[1])  # type: ignore[arg-type]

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
            raise InputError(f"parameter {name} of {self.family.name} needs a number: give --param {name}=VALUE")

    def __str__(self) -> str:
        parts = [self.family.name, f"{self.arms} arms"]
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


def _by_parameter(family: Family, params: Mapping[str, object]) -> dict[str, list[object]]:
    names = [symbol.name for symbol, _ in family.parameters]
    given = {}
    for key, value in params.items():
        loose = [name for name in names if name.lower().replace("_", "") == key.strip().lower().replace("_", "")]
        matches = [key] if key in names else loose
        if len(matches) != 1:
            known = f"; it has {', '.join(names) or 'none'}"
            raise InputError(f"{family.name} has no parameter {key!r}{suggestion(key, names) or known}")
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
