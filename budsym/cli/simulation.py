"""`budsym simulate`."""

from argparse import Namespace
from typing import Any

from budsym.cli.console import print_json, progress_display, prose, say
from budsym.cli.options import TRIAL_OPTIONS, given, model_of, statistics_of
from budsym.cli.scenarios import print_csv, show_scenarios, show_tables
from budsym.report.plots import plot_scenario, require_plottable
from budsym.support.errors import InputError
from budsym.trials.derive.driver import scope_notes
from budsym.trials.design.cautions import ON_SIZES
from budsym.trials.design.driver import design_trial
from budsym.trials.design.result import Design
from budsym.trials.design.tables import limits_of_a_trial
from budsym.trials.model.model import Model
from budsym.trials.model.scenario import describe_test, means
from budsym.trials.scenarios.output import TextTable, figure, listed
from budsym.trials.simulate.driver import enumerate_trials, simulate_trials
from budsym.trials.simulate.summary import Simulation
from budsym.trials.simulate.tables import assumptions, method, simulated_figures, simulation_table

_MAX_ARMS_WITH_COVARIANCES = 5
_UNTESTABLE = "The test does not reject when one of its arms is empty or has an estimated variance of zero: untestable."


def simulate(arguments: Namespace) -> int:
    options = given(arguments, "theta", "h", "n", "alpha", "alternative", *TRIAL_OPTIONS)
    if arguments.exact and arguments.trials is not None and not arguments.plot:
        raise InputError("--exact runs no trials; leave out --trials")
    several = isinstance(options.get("h"), list)
    if arguments.plot:
        if several:
            raise InputError("--plot draws one scenario; for several values of h, use budsym design --simulate --plot")
        require_plottable(arguments.plot)
    run: Any = enumerate_trials if arguments.exact else simulate_trials
    unused = ("trials", "seed", "workers") if arguments.exact else ()
    model, statistics = model_of(arguments), statistics_of(arguments)
    passed = {key: value for key, value in options.items() if key not in unused} | {"statistics": statistics}
    if arguments.scenarios or several:
        scenarios = arguments.scenarios or [{"h": h} for h in passed.pop("h")]
        with progress_display("Scenarios") as progress:
            table = run(model, **passed, scenarios=scenarios, progress=progress)
        return show_scenarios(table, arguments)
    model, _ = means(model, arguments.theta)
    with progress_display("Patients" if arguments.exact else "Trials") as progress:
        result = run(model, **passed, progress=progress)
    if arguments.plot:
        with progress_display("Drawing"):
            plot_scenario(arguments.plot, model, **options)
    limit, warnings = _limit(model, given(arguments, "theta", "h", "n", "alpha", "alternative"), statistics)
    if arguments.json:
        found: dict[str, Any] = result.to_dict() | {"asymptotic": limit and limit.to_dict(), "warnings": warnings}
        for name, statistic in found["statistics"].items():
            statistic["limit"] = limit and found["asymptotic"]["statistics"][name]["limit"]
        print_json(found)
    elif arguments.csv:
        print_csv(result, (f"Warning: {warning}" for warning in warnings))
    else:
        _show(result, limit, arguments.verbose)
        for note in scope_notes(model) if limit else ():
            prose(note)
        for warning in warnings:
            prose(warning, "Warning: ")
        if arguments.plot:
            say(f"Wrote {arguments.plot}")
    return 0


def _limit(model: Model, options: dict[str, Any], statistics: dict[str, str]) -> tuple[Design | None, list[str]]:
    try:
        limit = design_trial(model, options.pop("theta"), **options, statistics=statistics)
    except InputError as error:  # the trials stand without a theory
        return None, [f"There are no asymptotic figures: {error}."]
    return limit, [text for text in limit.warnings if not text.startswith(ON_SIZES)]


def _show(result: Simulation, limit: Design | None, verbose: bool) -> None:
    tuning = "" if result.h is None else f"; h = {result.h:g}"
    say(f"Model: {result.model}; theta = {listed(result.theta)}{tuning}; n = {result.n}")
    title = f"{describe_test(result.alternative, result.alpha)}; {method(result)}"
    own = simulated_figures(result, limit.outcome_means if limit else None)
    show_tables([simulation_table(title, result, own, {"asymptotic": limits_of_a_trial(limit)} if limit else {})])
    show_tables([_moments(result, limit)] if verbose else [])
    say()
    for line in (*assumptions(result), _UNTESTABLE):
        prose(line)


def _moments(result: Simulation, limit: Design | None) -> TextTable:
    arms = len(result.theta)
    labels = range(arms == 2, arms)  # with two arms the control mirrors arm 1
    pairs = [(a, b) for a in labels for b in labels if a == b or (a < b and arms <= _MAX_ARMS_WITH_COVARIANCES)]

    def row(label: str, key: str, index: Any, asymptotic: str) -> tuple[str, ...]:
        value, error = getattr(result, key)[index], result.standard_error[key][index]
        limits = [figure(getattr(limit, asymptotic)[index])] if limit else []
        return label, figure(value), *[f"{error:.2g}"] * (not result.exact), *limits

    rows = []
    for subject, what in (("allocation", "share"), ("randomization", "probability")):
        rows += [row(f"mean {what}, arm {a}", f"mean_{subject}", a, "rho") for a in labels]
        for a, b in pairs:
            label = f"n * variance of {what}, arm {a}" if a == b else f"n * covariance of {what}, arms {a} and {b}"
            rows.append(row(label, f"cov_{subject}", (a, b), f"cov_{subject}"))
    header = ("", *(("exact",) if result.exact else ("simulated", "standard error")), *["asymptotic"] * bool(limit))
    return TextTable("The allocation shares and the randomization probabilities", header, tuple(rows))
