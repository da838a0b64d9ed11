"""A simulation's figures as a flat row and as a table, with the power first."""

import numpy as np

from budsym.support.display import Row
from budsym.trials.model.scenario import plain
from budsym.trials.scenarios.output import TextTable, by_arm, figure, listed
from budsym.trials.simulate.laws import Floats
from budsym.trials.simulate.record import SimulationRecord


def simulated_figures(result: SimulationRecord, outcome_means: Floats | None = None) -> Row:
    """The figures as one flat row, with their standard errors.

    A patient's arm is chosen before the outcome is drawn, so the expected total is Σ E(patients)·E(outcome).
    """
    n, errors = result.n, result.standard_error
    spread = np.sqrt(n * np.diag(result.cov_allocation))
    spread_error = n * np.diag(errors["cov_allocation"]) / (2 * np.where(spread > 0, spread, np.inf))
    row: Row = {}
    for key, first, value, error in (
        ("power", 1, result.power, errors["power"]),
        ("type_one_error", 1, result.type_one_error, errors.get("type_one_error")),
        ("mean_allocation", 0, result.mean_allocation, errors["mean_allocation"]),
        ("expected_patients", 0, n * result.mean_allocation, n * errors["mean_allocation"]),
        ("sd_patients", 0, spread, spread_error),
        ("untestable", 1, result.untestable, errors["untestable"]),
    ):
        if value is not None:
            row |= by_arm(key, value, first) | ({} if result.exact else by_arm(f"se_{key}", error, first))
    if (ends := result.patients_range) is not None:
        row |= by_arm("patients_low", ends[:, 0]) | by_arm("patients_high", ends[:, 1])
    if outcome_means is not None:
        row["expected_outcome"] = plain(n * result.mean_allocation @ outcome_means)
        if result.trials:
            variance = max(float(n * outcome_means @ result.cov_allocation @ outcome_means), 0)
            row["se_expected_outcome"] = plain(np.sqrt(variance / result.trials))
    for name, found in result.statistics.items():
        for key in ("mean", "variance"):
            row[f"{key}_of_{name}"] = plain(found[key])
            row |= {} if result.exact else {f"se_{key}_of_{name}": plain(found["standard_error"][key])}
        row[f"undefined_{name}"] = found["undefined"]
    return row | {"exact": result.exact, "trials": result.trials, "seed": result.seed}


def _lines(result: SimulationRecord) -> list[tuple[str, str, str]]:
    """Each line's label, key and format."""
    arms = range(len(result.theta))
    rates = ["rejection rate" if theta == result.theta[0] else "power" for theta in result.theta]
    lines = [(f"{rates[arm]}, arm {arm}", f"power_{arm}", ".4f") for arm in arms[1:]]
    lines += [(f"type I error, arm {arm}", f"type_one_error_{arm}", ".4f") for arm in arms[1:]]
    lines.append(("expected total outcome", "expected_outcome", "#.4g"))
    for what, key in (("mean", "expected_patients"), ("standard deviation", "sd_patients"), ("95% range", "range")):
        # With two arms the control mirrors arm 1.
        lines += [(f"patients on arm {arm}, {what}", f"{key}_{arm}", ".2f") for arm in arms[len(arms) == 2 :]]
    lines += [(f"untestable, arm {arm}", f"untestable_{arm}", ".2g") for arm in arms[1:]]
    for name, found in result.statistics.items():
        lines.append((f"mean of {name}", f"mean_of_{name}", ".6g"))
        lines.append((f"n * variance of {name}", f"variance_of_{name}", ".6g"))
        if found["undefined"]:
            lines.append((f"trials in which {name} has no value", f"undefined_{name}", ".6g"))
    return lines


def _cell(row: Row, key: str, form: str) -> str:
    if not key.startswith("range_"):
        return figure(row[key], form) if key in row else ""
    ends = [row.get(key.replace("range", f"patients_{end}")) for end in ("low", "high")]
    return " to ".join(figure(end, "" if isinstance(end, int) else ".1f") for end in ends if end is not None)


def simulation_table(title: str, result: SimulationRecord, own: Row, beside: dict[str, Row]) -> TextTable:
    """The table of a simulation's figures, `own`. `beside` has more columns by heading, under the same keys."""
    rows = tuple(
        (
            label,
            _cell(own, key, form),
            *[_cell(own, f"se_{key}", ".2g")] * (not result.exact),
            *(_cell(row, key, form) for row in beside.values()),
        )
        for label, key, form in _lines(result)
        if _cell(own, key, form)
    )
    return TextTable(title, ("", *(("exact",) if result.exact else ("simulated", "standard error")), *beside), rows)


def method(result: SimulationRecord) -> str:
    return "exact, with every path counted" if result.exact else f"{result.trials:,} trials, seed {result.seed}"


def assumptions(result: SimulationRecord) -> list[str]:
    prior = "uniform" if result.prior_n is None else f"size {listed(result.prior_n)}; mean {listed(result.prior_mean)}"
    lines = [f"Outcomes: {'; '.join(result.laws)}", f"Prior: {prior}"]
    if result.burn_in:
        lines.append(f"Burn-in: the first {result.burn_in} on each arm by turns")
    return lines
