"""A design's numbers as tables, for the terminal and for formula sheets alike."""

import math
from dataclasses import dataclass

import numpy as np

from budsym.design.driver import Design

_MAX_ARMS_IN_A_MATRIX = 6


@dataclass(frozen=True)
class TextTable:
    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


def _table(title: str, columns: dict[str, list[str]]) -> TextTable:
    return TextTable(title, tuple(columns), tuple(zip(*columns.values(), strict=True)))


def design_tables(design: Design) -> list[TextTable]:
    """For a single scenario."""
    arms = [str(arm) for arm in range(len(design.rho))]
    conjectured = " (conjectured)" * design.conjectured
    allocation = {
        "arm": arms,
        "theta": [f"{mean:.10g}" for mean in design.theta],
        "limit share": [f"{share:.4g}" for share in design.rho],
    }
    if design.expected_patients is not None and design.patients_range is not None:
        allocation["expected patients"] = [f"{count:.1f}" for count in design.expected_patients]
        allocation[f"95% range{conjectured}"] = [f"{low:.1f} to {high:.1f}" for low, high in design.patients_range]
    tests = {"arm": arms[1:]}
    if design.power is not None:
        tests["power"] = [f"{power:.4f}" for power in design.power]
    sizes = [f"{size:.15g}" if math.isfinite(size) else "none reaches it" for size in design.sample_size]
    tests[f"total sample size for power {design.target_power:g}, rounded up"] = sizes
    tables = [
        _table("Allocation", allocation),
        _table(f"One-sided Wald test against arm 0, at level {design.alpha:g}", tests),
    ]
    whole = len(arms) <= _MAX_ARMS_IN_A_MATRIX
    for subject, matrix in (
        ("allocation shares", design.cov_allocation),
        ("randomization probabilities", design.cov_randomization),
    ):
        columns = dict(zip(arms, matrix, strict=True)) if whole else {"variance": np.diag(matrix)}
        cells = {key: [f"{value:.5g}" for value in column] for key, column in columns.items()}
        tables.append(_table(f"Covariance of the {subject}, times n{conjectured}", {"arm": arms} | cells))
    return tables
