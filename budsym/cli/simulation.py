"""`budsym simulate`."""

from argparse import Namespace
from typing import Any

import numpy as np

from budsym.cli.console import print_json, progress_display, prose, say, table
from budsym.cli.options import model_of
from budsym.derive.driver import scope_notes
from budsym.design.driver import Design, design_trial
from budsym.errors import InputError
from budsym.model.scenario import means
from budsym.report.plots import plot_scenario, require_plottable
from budsym.simulate.driver import enumerate_trials, simulate_trials
from budsym.simulate.summary import Simulation

_MAX_ARMS_WITH_COVARIANCES = 5


def simulate(arguments: Namespace) -> None:
    model, _ = means(model_of(arguments), arguments.theta)
    common: dict[str, Any] = {
        key: getattr(arguments, key) for key in ("theta", "h", "n", "prior_n", "prior_mean", "alpha")
    }
    sampling = {key: getattr(arguments, key) for key in ("trials", "seed", "workers")}
    if arguments.exact and arguments.trials is not None and not arguments.plot:
        raise InputError("--exact runs no trials; leave out --trials")
    if arguments.plot:
        require_plottable(arguments.plot)
    with progress_display("Patients" if arguments.exact else "Trials") as progress:
        if arguments.exact:
            result = enumerate_trials(model, **common, progress=progress)
        else:
            result = simulate_trials(model, **common, **sampling, progress=progress)
    if arguments.plot:
        with progress_display("Drawing"):
            plot_scenario(arguments.plot, model, **common, **sampling)
    limit = design_trial(model, arguments.theta, arguments.h, n=arguments.n, alpha=arguments.alpha)
    if arguments.json:
        print_json(result.to_dict() | {"asymptotic": limit.to_dict()})
        return
    _show(result, limit)
    for note in scope_notes(model):
        prose(note)
    if arguments.plot:
        say(f"Wrote {arguments.plot}")


def _show(result: Simulation, limit: Design) -> None:
    def listed(values: Any) -> str:
        return ", ".join(f"{value:g}" for value in (values if np.ptp(values) else values[:1]))

    say(f"Model: {result.model}; theta = {listed(result.theta)}; h = {result.h:g}; n = {result.n}")
    uniform = result.prior_n is None
    say("Prior: " + ("uniform" if uniform else f"size {listed(result.prior_n)}; mean {listed(result.prior_mean)}"))
    say("Exact: every path is counted.\n" if result.exact else f"{result.trials:,} trials, seed {result.seed}\n")
    rows = _rows(result, limit)
    if result.exact:
        table(("", "exact", "asymptotic"), [(label, value, asymptotic) for label, value, _, asymptotic in rows])
    else:
        table(("", "simulated", "standard error", "asymptotic"), rows)
    say()
    prose(
        f"The Wald test is one-sided at level {result.alpha:g}. It does not reject when one of its two arms is "
        "empty or has an estimated variance of zero; those trials are the untestable ones."
    )


def _rows(result: Simulation, limit: Design) -> list[tuple[str, str, str, str]]:
    arms = len(result.theta)
    labels = range(arms == 2, arms)  # with two arms the control mirrors arm 1
    pairs = [(a, b) for a in labels for b in labels if a == b or (a < b and arms <= _MAX_ARMS_WITH_COVARIANCES)]

    def row(label: str, key: str, index: Any, asymptotic: Any) -> tuple[str, str, str, str]:
        value, error = getattr(result, key)[index], result.standard_error[key][index]
        return label, f"{value:.6g}", f"{error:.2g}", "" if asymptotic is None else f"{asymptotic[index]:.6g}"

    rows = []
    for subject, what in (("allocation", "share"), ("randomization", "probability")):
        rows += [row(f"mean {what}, arm {a}", f"mean_{subject}", a, limit.rho) for a in labels]
        for a, b in pairs:
            label = f"n * variance of {what}, arm {a}" if a == b else f"n * covariance of {what}, arms {a} and {b}"
            rows.append(row(label, f"cov_{subject}", (a, b), getattr(limit, f"cov_{subject}")))
    rows += [row(f"rejection rate, arm {a + 1}", "power", a, limit.power) for a in range(arms - 1)]
    if result.type_one_error is not None:
        rows.append(("type I error", f"{result.type_one_error[0]:.6g}", "", f"{result.alpha:g}"))
    for a, fraction in enumerate(result.untestable):
        count = f" ({round(fraction * result.trials):,} trials)" if result.trials else ""
        rows.append(row(f"untestable, arm {a + 1}{count}", "untestable", a, None))
    return rows
