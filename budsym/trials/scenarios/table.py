"""A function of one scenario, run on each row of a table."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from itertools import islice
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

import numpy as np

from budsym.support.display import Row
from budsym.support.errors import InputError, Undecided
from budsym.support.names import split_name
from budsym.trials.model import scenario as checks
from budsym.trials.model.keywords import option
from budsym.trials.model.model import Model, as_model
from budsym.trials.scenarios.columns import KEYWORDS, Columns
from budsym.trials.scenarios.output import EQUAL_COLUMNS, TabularResult, TextTable, as_given, html_tables, summary_table
from budsym.trials.scenarios.reading import MAX_SCENARIOS, Scenario, ScenarioSource, read_scenarios

P = ParamSpec("P")
R = TypeVar("R", covariant=True)
_MOST_WARNINGS = 10
_SHARED = ("theta_0", "theta_1", "h", "n", "alpha", "alternative", "target_power", "trials", "seed")


@dataclass(frozen=True, repr=False, eq=False)
class ScenarioTable(TabularResult):
    """`results` has each scenario's `Design` or `Simulation`, or None where `errors` says why there is none."""

    model: str
    scenarios: tuple[Scenario, ...]
    results: tuple[Any, ...]
    errors: tuple[str | None, ...]

    def _inputs(self) -> list[Row]:
        return [
            {"target_power" if key == "power" else key: checks.plain(value) for key, value in each.given.items()}
            for each in self.scenarios
        ]

    def rows(self) -> list[Row]:
        answers: list[Row] = [result.rows()[0] if result else {} for result in self.results]
        inputs = self._inputs()
        keys = dict.fromkeys(key for row in sorted(answers, key=len, reverse=True) for key in row)
        keys = dict.fromkeys(key for row in inputs for key in row if key not in keys) | keys
        rows = []
        for index, scenario in enumerate(self.scenarios):
            warnings = " ".join(getattr(self.results[index], "warnings", ())) or None
            row = keys | inputs[index] | answers[index] | {"warnings": warnings, "error": self.errors[index]}
            rows.append({f"{key} (given)" if key in row else key: cell for key, cell in scenario.labels.items()} | row)
        return rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenarios": [
                {"labels": checks.plain(scenario.labels), "given": given, "error": error}
                | (result.to_dict() if result else {})
                for scenario, given, result, error in zip(
                    self.scenarios, self._inputs(), self.results, self.errors, strict=True
                )
            ]
        }

    def _gist(self) -> str:
        failed = self.results.count(None)
        return f"{len(self.results)} scenarios of {self.model}" + f"; {failed} with no answer" * bool(failed)

    def _repr_html_(self) -> str:
        return html_tables(self._gist(), [text_table(self)], remarks(self))


def text_table(table: ScenarioTable) -> TextTable:
    rows = [{"#": number} | row for number, row in enumerate(table.rows(), 1)]
    inputs = table._inputs()
    answered = [row for row in rows if not row["error"]]
    shared = {
        key: as_given(answered[0].get(key))
        for key in (_SHARED if answered else ())
        if len({as_given(row.get(key)) for row in (*answered, *(row for row in inputs if key in row))}) == 1
    }
    own = [*list(rows[0])[: len(table.scenarios[0].labels) + 1], *{key for row in inputs for key in row} - set(shared)]
    title = "; ".join(f"{key} = {value}" for key, value in shared.items() if value)
    return summary_table(f"In every row: {title}" if title else "Scenarios", rows, own)


def remarks(table: ScenarioTable) -> list[str]:
    """Why a row has no answer, then the notes, and then the rows' warnings."""
    lines = [f"Row {number} has no answer: {error}." for number, error in enumerate(table.errors, 1) if error]
    notes = dict.fromkeys(note for result in table.results for note in getattr(result, "notes", ()))
    lines += [EQUAL_COLUMNS, *notes] if notes else []
    results = list(enumerate(table.results, 1))
    laws = (f"Outcomes in row {number}: {'; '.join(each.laws)}" for number, each in results if hasattr(each, "laws"))
    warnings = [f"Row {number}: {text}" for number, each in results for text in getattr(each, "warnings", ())]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"{len(warnings) - _MOST_WARNINGS} more warnings are in the CSV and the JSON."]
    return [*lines, *islice(laws, 1), *warnings]


class TakesScenarios(Protocol[P, R]):
    @overload
    def __call__(self, *arguments: Any, scenarios: ScenarioSource, **options: Any) -> ScenarioTable: ...
    @overload
    def __call__(self, *arguments: P.args, **options: P.kwargs) -> R: ...


def takes_scenarios(function: Callable[P, R]) -> TakesScenarios[P, R]:
    """Give a function of `model`, `theta` and options the keyword `scenarios`."""
    signature = inspect.signature(function)

    @wraps(function)
    def run(*arguments: Any, scenarios: ScenarioSource | None = None, **options: Any) -> Any:
        if scenarios is None:
            return function(*arguments, **options)
        given = signature.bind_partial(*arguments, **options).arguments
        model = as_model(given.pop("model", "qvf"))
        columns = Columns([key for key in KEYWORDS if key in signature.parameters], list(dict(model.values)))
        return tabulate(function, model, read_scenarios(scenarios, columns), given)

    added = inspect.Parameter("scenarios", inspect.Parameter.KEYWORD_ONLY, default=None)
    vars(run)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), added])
    return cast(TakesScenarios[P, R], run)


def tabulate(
    function: Callable[..., Any], model: Model, scenarios: list[Scenario], options: Mapping[str, Any]
) -> ScenarioTable:
    """The options fill what a scenario lacks. With several values of h, one that has none is run for each."""
    options = {key: value for key, value in options.items() if value is not None}
    progress = options.pop("progress", None)
    for key in ("theta", "h", "n", "alpha", "power"):
        if key in options and checks.numbers(key, options[key]).ndim > (key in ("theta", "h")):
            raise InputError(f"{key}: with scenarios, put its several values in a column")
    theta = dict(enumerate(np.atleast_1d(options.pop("theta", [])).tolist()))
    arms = _arm_count(scenarios, len(theta))
    model = model.for_arms(arms)
    tunings = [{"h": h} for h in np.atleast_1d(options.pop("h", [])).tolist()] or [{}]
    # What no row can supply is said once.
    supplied = {key for each in scenarios for key in each.given}
    if not any(each.unreadable for each in scenarios):
        if not any(key.startswith(tuple(dict(model.values))) for key in supplied):
            model.require_numbers()
        if "h" not in supplied:
            checks.tuning(model, tunings[0].get("h"))
    if len(scenarios) * len(tunings) > MAX_SCENARIOS:
        raise InputError(f"more scenarios than the limit of {MAX_SCENARIOS:,}")
    scenarios = [
        replace(each, given=tuning | each.given)
        for each in scenarios
        for tuning in ([{}] if "h" in each.given or each.unreadable else tunings)
    ]
    results: list[Any] = []
    errors: list[str | None] = []
    for each in scenarios:
        try:
            results.append(_answer(function, model, each, theta, options))
            errors.append(None)
        except (InputError, Undecided) as error:
            results.append(None)
            errors.append(str(error))
        if progress:
            progress(len(results), len(scenarios))
    return ScenarioTable(str(model), tuple(scenarios), tuple(results), tuple(errors))


def _arm_count(scenarios: list[Scenario], from_the_option: int) -> int:
    columns = {split_name(key) for each in scenarios for key in each.given}
    numbered = (int(name.last) for name in columns if name.before_last == "theta" and name.last.isdigit())
    arms = {*range(from_the_option), *numbered}
    missing = [arm for arm in range(max([1, *arms]) + 1) if arm not in arms]
    if missing:
        unreadable = next((each.unreadable for each in scenarios if each.unreadable), None)
        advice = f"add the column, or give {option('theta')}; arm 0 is the control"
        raise InputError(unreadable or f"the scenarios have no theta_{missing[0]}: {advice}")
    return len(arms)


def _answer(
    function: Callable[..., Any], model: Model, each: Scenario, theta: dict[int, float], options: Mapping[str, Any]
) -> Any:
    if each.unreadable:
        raise InputError(each.unreadable)
    given = dict(each.given)
    means = [given.pop(f"theta_{arm}", theta.get(arm)) for arm in range(model.arms)]
    if empty := [arm for arm, mean in enumerate(means) if mean is None]:
        raise InputError(f"{each.place}, column theta_{empty[0]}: the cell is empty")
    keywords = {key: given.pop(key) for key in KEYWORDS if key in given}
    return function(model.with_values(given), means, **{**options, **keywords})
