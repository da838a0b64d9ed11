"""The panels of a design's figure. The design is a full line, equal randomization dashed, and the trial itself dots."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from budsym.support.display import Row
from budsym.trials.design.result import Design
from budsym.trials.design.wald_figures import power_and_size

Panel = Callable[[Any], None]
# Okabe and Ito's colours, one for each of the first treatments.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7")


def _treatments(design: Design) -> list[tuple[int, str]]:
    return list(zip(range(1, design.rho.shape[-1]), _COLOURS, strict=False))


def _column(rows: list[Row], key: str) -> Any:
    return np.array([row.get(key) for row in rows], float)


def _finish(axes: Any, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.ticklabel_format(axis="y", useOffset=False)
    if not axes.has_data():
        axes.text(0.5, 0.5, "none", ha="center", transform=axes.transAxes)


def add_legend(figure: Any, design: Design) -> None:
    """One for all panels, and outside them, where its dots cannot be taken for data."""
    from matplotlib.lines import Line2D

    keys = [Line2D([], [], color=colour, label=f"arm {arm}") for arm, colour in _treatments(design)]
    keys += [Line2D([], [], color="black", label="this design, in the limit")]
    keys += [Line2D([], [], color="black", linestyle="--", label="equal randomization, in the limit")]
    if design.simulation is not None:
        keys += [Line2D([], [], color="black", linestyle="", marker="o", markersize=3.5, label="the trial itself")]
    figure.legend(handles=keys, loc="outside lower center", ncols=4)


def panels_by_h(design: Design) -> list[Panel]:
    level = {f"type_one_error_{arm}": float(design.alpha) for arm, _ in _treatments(design)}
    rows = sorted((row | level for row in design.rows()), key=lambda row: row["h"])
    # Each panel's label, and the key of its figure.
    panels = {f"total sample size\nfor power {design.target_power:g}": "sample_size_{}"}
    if design.n is None:
        panels |= {"limit share": "rho_{}", "expected outcome\nper patient": "mean_outcome"}
    else:
        panels |= {"power": "power_{}", "expected total outcome": "expected_outcome"}
        panels |= {"patients on the arm,\nwith their 95% range": "expected_patients_{}"}
    if design.simulation is not None:
        panels |= {"standard deviation\nof patients on the arm": "sd_patients_{}", "type I error": "type_one_error_{}"}
    return [partial(_against_h, design, rows, *panel) for panel in panels.items()]


def _against_h(design: Design, rows: list[Row], label: str, stem: str, axes: Any) -> None:
    h, share, n = _column(rows, "h"), 1 / design.rho.shape[-1], float(design.n or np.nan)
    fair = {"rho_{}": share, "expected_patients_{}": n * share, "sd_patients_{}": (n * share * (1 - share)) ** 0.5}
    for arm, colour in _treatments(design) if "{}" in stem else [(1, "black")]:
        key = stem.format(arm)
        if np.isfinite(own := _column(rows, key)).any():
            axes.plot(h, own, marker="|", markersize=4, color=colour)
        equal = np.full(len(h), fair[stem]) if stem in fair else _column(rows, f"equal_{key}")
        if np.isfinite(equal).any():
            axes.plot(h, equal, "--", color="0.4" if stem in fair else colour)
        if stem == "expected_patients_{}":
            ends = (_column(rows, f"patients_{end}_{arm}") for end in ("low", "high"))
            axes.fill_between(h, *ends, color=colour, alpha=0.15, linewidth=0)
        if np.isfinite(found := _column(rows, f"simulated_{key}")).any():
            errors = 2 * np.nan_to_num(_column(rows, f"simulated_se_{key}"))
            axes.errorbar(h, found, errors, fmt="o", markersize=3.5, color=colour)
    if h[-1] > 50 * (least := h[h > 0].min(initial=np.inf)):
        axes.set_xscale("symlog", linthresh=least)
    if stem.startswith("sample_size"):
        axes.yaxis.get_major_locator().set_params(integer=True)
    _finish(axes, "$h$", label)


def panels_by_n(design: Design) -> list[Panel]:
    sizes = [*design.sample_size, *design.equal_randomization["sample_size"], design.n or np.nan]
    largest = np.fmax.reduce(np.array(sizes))
    n = np.linspace(1, 1.5 * largest if np.isfinite(largest) else 200, 200)
    return [partial(_power_curves, design, n), partial(_patients, design, n)]


def _power_curves(design: Design, n: Any, axes: Any) -> None:
    test = design.alpha, design.target_power, design.alternative
    own, _ = power_and_size(design.theta, design.variances / design.rho, n, *test)
    equal, _ = power_and_size(design.theta, design.variances * len(design.rho), n, *test)
    axes.axhline(design.target_power, color="0.8", linewidth=0.8)
    for arm, colour in _treatments(design):
        axes.plot(n, own[:, arm - 1], color=colour)
        axes.plot(n, equal[:, arm - 1], "--", color=colour)
        if trial := design.simulation:
            axes.plot(trial.n, trial.power[arm - 1], "o", markersize=3.5, color=colour)
    axes.set_ylim(0, 1)
    _finish(axes, "patients, $n$", "power")


def _patients(design: Design, n: Any, axes: Any) -> None:
    for arm, colour in _treatments(design):
        mean, spread = n * design.rho[arm], 1.96 * np.sqrt(n * design.cov_allocation[arm, arm])
        axes.plot(n, mean, color=colour)
        axes.fill_between(n, np.maximum(mean - spread, 0), np.minimum(mean + spread, n), color=colour, alpha=0.15, lw=0)
    axes.plot(n, n / len(design.rho), "--", color="0.4")
    _finish(axes, "patients, $n$", "patients on the arm,\nwith their 95% range")
