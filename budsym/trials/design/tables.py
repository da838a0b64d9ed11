"""A design's figures as flat rows and as tables, with the answer first."""

from typing import Any

import numpy as np

from budsym.support.display import Row
from budsym.trials.design.record import DesignRecord
from budsym.trials.model.rule_files import BUD
from budsym.trials.model.scenario import describe_test, plain
from budsym.trials.scenarios.output import TextTable, by_arm, figure, listed, summary_table
from budsym.trials.simulate.tables import method, simulated_figures, simulation_table

_MAX_ARMS_IN_A_MATRIX = 6


def design_row(design: DesignRecord, index: tuple[int, ...] = ()) -> Row:
    """The figures of the scenario at `index`, as one flat row."""
    shape, equal = design.rho.shape, design.equal_randomization

    def at(values: Any) -> Any:
        return None if values is None else np.broadcast_to(values, shape[:-1])[index]

    row = by_arm("theta", np.broadcast_to(design.theta, shape)[index])
    row |= {"h": plain(at(design.h)), "n": plain(at(design.n), whole=True), "alpha": plain(at(design.alpha))}
    row |= {"alternative": design.alternative, "target_power": plain(at(design.target_power))}
    for key in ("sample_size", "power"):
        for stem, values in ((key, getattr(design, key)), (f"equal_{key}", equal[key])):
            row |= by_arm(stem, [None] * (shape[-1] - 1) if values is None else values[index], 1, key != "power")
    for key in ("expected_outcome", "mean_outcome"):
        row |= {key: plain(at(getattr(design, key))), f"equal_{key}": plain(at(equal[key]))}
    variances, n = np.diag(design.cov_allocation[index]), np.nan if design.n is None else at(design.n)
    ends = np.full((shape[-1], 2), np.nan) if design.patients_range is None else design.patients_range[index]
    row |= by_arm("rho", design.rho[index]) | by_arm("expected_patients", n * design.rho[index])
    row |= by_arm("sd_patients", np.sqrt(n * variances))
    row |= by_arm("patients_low", ends[:, 0]) | by_arm("patients_high", ends[:, 1])
    for name, found in design.statistics.items():
        row |= {f"mean_of_{name}": plain(at(found["limit"])), f"variance_of_{name}": plain(at(found["variance"]))}
    for prefix, trials in (("simulated", design.simulation), ("equal_simulated", equal["simulation"])):
        if trials is not None:
            found = simulated_figures(at(trials), design.outcome_means[index])
            row |= {f"{prefix}_{key}": value for key, value in found.items()}
    return row | {"model": design.model}


def design_rows(design: DesignRecord) -> list[Row]:
    """One row for each scenario."""
    return [design_row(design, index) for index in np.ndindex(design.rho.shape[:-1])]


def limits_of_a_trial(design: DesignRecord) -> Row:
    """The asymptotic figures, under the keys of a simulation's figures."""
    return design_row(design) | by_arm("type_one_error", [float(design.alpha)] * len(design.sample_size), 1)


def caption(design: DesignRecord) -> str:
    """The model, and what all the scenarios share."""
    parts = [design.model, *([f"theta = {listed(design.theta)}"] if design.theta.ndim == 1 else ())]
    shared = {key: value for key in ("h", "n") if (value := getattr(design, key)) is not None and value.size == 1}
    return "; ".join(parts + [f"{key} = {value.item():.15g}" for key, value in shared.items()])


def answer_tables(design: DesignRecord) -> list[TextTable]:
    test = describe_test(design.alternative, design.alpha.item() if design.alpha.size == 1 else None)
    if design.rho.ndim > 1:
        target = f"; sample size for power {design.target_power.item():g}" if design.target_power.size == 1 else ""
        return [summary_table(test + target, design_rows(design))]
    tables = [_answer(design, test), *_the_trial_itself(design), _allocation(design), _statistics(design)]
    return [table for table in tables if table.rows]


def _answer(design: DesignRecord, test: str) -> TextTable:
    row, treatments = design_row(design), range(1, len(design.rho))
    named = {arm: f", arm {arm}" if len(treatments) > 1 else "" for arm in treatments}
    target = f"total sample size for power {design.target_power:g}"
    lines = [(target + name, f"sample_size_{arm}", ".15g") for arm, name in named.items()]
    if design.n is None:
        lines.append(("expected outcome per patient", "mean_outcome", "#.4g"))
    else:
        patients = f"{design.n:.15g} patients"
        lines += [(f"power with {patients}{name}", f"power_{arm}", ".4f") for arm, name in named.items()]
        lines.append((f"expected total outcome of {patients}", "expected_outcome", "#.4g"))
    rows = [(label, figure(row[key], form), figure(row[f"equal_{key}"], form)) for label, key, form in lines]
    if design.n is None and len(treatments) == 1 and row["sample_size_1"]:
        both = vars(design), design.equal_randomization
        own, equal = (of["sample_size"][0] * of["mean_outcome"] for of in both)
        rows.append(("expected total outcome at that size", figure(own, "#.4g"), figure(equal, "#.4g")))
    return TextTable(test, ("", "this design", "equal randomization"), tuple(rows))


def _the_trial_itself(design: DesignRecord) -> list[TextTable]:
    if (trial := design.simulation) is None:
        return []
    own, equal = (
        simulated_figures(each, design.outcome_means) for each in (trial, design.equal_randomization["simulation"])
    )
    title = f"The trial itself, with {trial.n} patients: {method(trial)}"
    return [
        simulation_table(title, trial, own, {"asymptotic": limits_of_a_trial(design), "equal randomization": equal})
    ]


def _table(title: str, columns: dict[str, list[str]]) -> TextTable:
    return TextTable(title, tuple(columns), tuple(zip(*columns.values(), strict=True)))


def _conjectured(design: DesignRecord) -> str:
    return " (conjectured)" if design.conjectured else ""


def _allocation(design: DesignRecord) -> TextTable:
    columns = {
        "arm": [str(arm) for arm in range(len(design.rho))],
        "theta": [f"{mean:.10g}" for mean in design.theta],
        "limit share": [f"{share:.4g}" for share in design.rho],
    }
    if design.expected_patients is not None:
        columns["expected patients"] = [f"{count:.1f}" for count in design.expected_patients]
    if design.patients_range is not None and np.isfinite(design.patients_range).all():
        columns[f"95% range{_conjectured(design)}"] = [
            f"{low:.1f} to {high:.1f}" for low, high in design.patients_range
        ]
    return _table("Allocation", columns)


def _statistics(design: DesignRecord) -> TextTable:
    values = tuple((name, figure(each["limit"]), figure(each["variance"])) for name, each in design.statistics.items())
    return TextTable("Statistics", ("statistic", "limit", f"variance, times n{_conjectured(design)}"), values)


def detail_tables(design: DesignRecord, index: tuple[int, ...] = ()) -> list[TextTable]:
    """The gradients and the covariances in one scenario."""
    slopes = tuple(
        (name, key, figure(slope[index]))
        for name, each in design.statistics.items()
        for key, slope in each["gradient"].items()
    )
    tables = [TextTable("The statistics' gradients at the limit", ("statistic", "variable", "slope"), slopes)]
    arms = [str(arm) for arm in range(design.rho.shape[-1])]
    scale = f"times n{_conjectured(design)}"
    matrices = {
        f"Covariance of the allocation shares, {scale}": design.cov_allocation[index],
        f"Covariance of the randomization probabilities, {scale}": design.cov_randomization[index],
    }
    if design.rule != BUD:
        matrices["Lower bound B on the covariance of the shares, times n"] = design.lower_bound[index]
    for title, matrix in matrices.items():
        if np.isfinite(matrix).all():
            whole = len(arms) <= _MAX_ARMS_IN_A_MATRIX
            columns = dict(zip(arms, matrix, strict=True)) if whole else {"variance": np.diag(matrix)}
            cells = {key: [f"{value + 0:.5g}" for value in column] for key, column in columns.items()}
            tables.append(_table(title, {"arm": arms} | cells))
    return [table for table in tables if table.rows]
