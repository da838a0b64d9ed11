"""`budsym design`."""

from argparse import Namespace

import numpy as np

from budsym.cli.console import print_json, progress_display, prose, say
from budsym.cli.options import TRIAL_OPTIONS, given, model_of, statistics_of
from budsym.cli.scenarios import print_csv, show_scenarios, show_tables
from budsym.report.plots import plot_design, require_plottable
from budsym.support.errors import InputError
from budsym.trials.design.driver import design_trial
from budsym.trials.design.result import Design
from budsym.trials.design.tables import answer_tables, caption, detail_tables
from budsym.trials.scenarios.output import EQUAL_COLUMNS
from budsym.trials.simulate.tables import assumptions, method


def design(arguments: Namespace) -> int:
    options = given(arguments, "theta", "h", "n", "alpha", "power", "alternative", "simulate", *TRIAL_OPTIONS)
    if not arguments.simulate and (idle := given(arguments, *TRIAL_OPTIONS)):
        raise InputError(f"--{next(iter(idle)).replace('_', '-')} goes with --simulate")
    if arguments.plot:
        require_plottable(arguments.plot)
    with progress_display("Scenarios" if arguments.scenarios else "Simulating") as progress:
        options |= {"statistics": statistics_of(arguments), "progress": progress}
        if arguments.scenarios:
            table = design_trial(model_of(arguments), scenarios=arguments.scenarios, **options)
        else:
            result: Design = design_trial(model_of(arguments), **options)
    if arguments.scenarios:
        return show_scenarios(table, arguments)
    if arguments.plot:
        plot_design(arguments.plot, result)
    if arguments.json:
        print_json(result.to_dict())
    elif arguments.csv:
        print_csv(result, (f"Warning: {warning}" for warning in result.warnings))
    else:
        _show(result, arguments.verbose)
        if arguments.plot:
            say(f"Wrote {arguments.plot}")
    return 0


def _show(result: Design, verbose: bool) -> None:
    say(f"Model: {caption(result)}")
    show_tables(answer_tables(result))
    several = result.rho.ndim > 1
    for index in np.ndindex(result.rho.shape[:-1]) if verbose else ():
        show_tables(detail_tables(result, index), f"h = {np.asarray(result.h)[index]:g}: " if several else "")
    say()
    if several:
        prose(EQUAL_COLUMNS)
    if result.simulation is not None:
        trial = np.asarray(result.simulation).flat[0]
        for line in (*[f"The trial itself: {method(trial)}"] * several, *assumptions(trial)):
            prose(line)
    for note in result.notes:
        prose(note)
    for warning in result.warnings:
        prose(warning, "Warning: ")
