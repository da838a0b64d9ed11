"""The paper's three figures, and the same panels for any scenario."""

import io
import os
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from textwrap import shorten
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from budsym.report.design_panels import add_legend, panels_by_h, panels_by_n
from budsym.report.panels import draw_densities, draw_paths, draw_rejections
from budsym.support.errors import InputError
from budsym.support.files import MARKER, require_writable, write_files
from budsym.support.workers import Progress
from budsym.trials.design.result import Design
from budsym.trials.design.tables import caption
from budsym.trials.model.model import ModelSource
from budsym.trials.model.scenario import describe_test
from budsym.trials.simulate.driver import checked_sampling
from budsym.trials.simulate.preparation import Setup, prepare, under_the_null
from budsym.trials.witness.curves import Rejections, evenly_spaced, trace_paths, trace_rejections
from budsym.trials.witness.scenarios import PaperScenario, paper_scenarios

PAPER_TRIALS, WEIBULL_TRIALS = 5_000, 1_000
_MAX_PATHS = 20_000  # trials times arms, all of which a plot keeps in memory
_MAX_TREATMENTS = 3
_METADATA: dict[str, dict[str, str | None]] = {
    ".png": {"Software": MARKER},
    ".pdf": {"Creator": MARKER, "CreationDate": None},
    ".svg": {"Creator": MARKER, "Date": None},
}
_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.3,
    "svg.hashsalt": "budsym",
    "pdf.fonttype": 42,
}


def require_plottable(path: Path) -> None:
    """Refuse before the work, rather than after it."""
    if path.suffix.lower() not in _METADATA:
        raise InputError(f"{path}: a plot's name ends in {', '.join(_METADATA)}")
    if find_spec("matplotlib") is None:
        raise InputError('plots need Matplotlib; in the budsym checkout, run pip install ".[plot]"')
    require_writable(path)


def _picture(suffix: str, rows: int, columns: int, draw: Callable[[Any], None]) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(3.3 * columns, 2.6 * rows + 0.2), layout="constrained")
        draw(figure.subplots(rows, columns, squeeze=False))
        stream = io.BytesIO()
        figure.savefig(stream, format=suffix[1:], dpi=130, metadata=_METADATA[suffix])
    return stream.getvalue()


def _test_curves(
    setup: Setup, n: int, trials: int, seed: int, workers: int | None = None
) -> tuple[Rejections, Rejections | None]:
    sizes = evenly_spaced(n, 40)
    null = under_the_null(setup)
    power = trace_rejections(setup, sizes, trials, seed, workers)
    return power, trace_rejections(null, sizes, trials, seed, workers) if null else None


def plot_scenario(
    path: str | os.PathLike[str],
    model: ModelSource,
    theta: ArrayLike,
    h: float | None = None,
    n: int | None = None,
    *,
    trials: int | None = None,
    seed: int = 0,
    prior_n: ArrayLike | None = None,
    prior_mean: ArrayLike | None = None,
    alpha: float = 0.05,
    workers: int | None = None,
    burn_in: int | None = None,
    alternative: str = "greater",
) -> Path:
    """Draw simulated paths, densities and rejection rates of the first three treatments, as PNG, PDF or SVG."""
    path = Path(path)
    require_plottable(path)
    setup = prepare(model, theta, h, n, alpha, prior_n, prior_mean, burn_in, alternative)
    trials, seed, workers = checked_sampling(setup, trials, seed, workers)
    trials = min(trials, _MAX_PATHS // len(setup.arms))
    paths, curves = (
        trace_paths(setup, trials, seed, workers),
        _test_curves(setup, setup.n, trials, seed, workers),
    )
    treatments = range(1, len(setup.arms))[:_MAX_TREATMENTS]

    def draw(grid: Any) -> None:
        for arm, panels in zip(treatments, grid.reshape(-1, 4), strict=True):
            draw_paths(panels[0], paths, "allocation", arm)
            draw_rejections(panels[1], *curves, arm)
            draw_densities(panels[2], paths, "allocation", arm)
            draw_densities(panels[3], paths, "randomization", arm)
        means = ", ".join(f"{mean:g}" for mean in setup.theta)
        tuning = "" if setup.h is None else f", h = {setup.h:g}"
        rule = "" if setup.model.is_bud else f", rule {setup.model.scores.name[:25]}"
        title = f"{setup.model.family.name[:40]}{rule}, θ = ({means[:50]}){tuning}; {trials:,} trials"
        grid[0, 0].figure.suptitle(title, parse_math=False)

    shape = (2, 2) if len(treatments) == 1 else (len(treatments), 4)
    return write_files(path.parent, {path.name: _picture(path.suffix.lower(), *shape, draw)})[0]


def plot_design(path: str | os.PathLike[str], design: Design) -> Path:
    """Draw a design beside equal randomization, as PNG, PDF or SVG: against h if it has several, or else against n."""
    path = Path(path)
    require_plottable(path)
    by_h = design.h is not None and design.h.ndim == 1 and design.h.size > 1
    if design.theta.ndim > 1 or design.alpha.ndim or design.target_power.ndim or np.asarray(design.n).ndim:
        raise InputError("a design is drawn for one scenario, or for several values of h alone")
    if design.rho.ndim > 1 and not by_h:
        raise InputError("a design is drawn for one value of h, or for a flat list of two or more")
    panels = panels_by_h(design) if by_h else panels_by_n(design)

    def draw(grid: Any) -> None:
        for axes, panel in zip(grid.flat, panels, strict=True):
            panel(axes)
        add_legend(grid[0, 0].figure, design)
        test = describe_test(design.alternative, float(design.alpha))
        grid[0, 0].figure.suptitle(f"{shorten(caption(design), 90)}\n{test}", parse_math=False, fontsize=9)

    shape = (2, 2) if len(panels) == 4 else (2, 3) if len(panels) == 6 else (1, len(panels))
    return write_files(path.parent, {path.name: _picture(path.suffix.lower(), *shape, draw)})[0]


def plot_paper(directory: str | os.PathLike[str], *, progress: Progress | None = None) -> list[Path]:
    """Remake the paper's Figures 1 to 3, as figure_1.png and so on."""
    return write_files(Path(directory), paper_figures(Path(directory), ".png", progress))


def paper_figures(directory: Path, suffix: str, progress: Progress | None = None) -> dict[str, bytes]:
    """By file name. Nothing is written, but the names must be free in `directory`."""
    names = [f"figure_{number}{suffix}" for number in (1, 2, 3)]
    for name in names:
        require_plottable(directory / name)
    *examples, weibull = paper_scenarios()
    layouts: list[tuple[int, int, Callable[[Any], None]]] = [
        (3, len(examples), lambda grid: _draw_limit_laws(grid, examples)),
        (1, len(examples), lambda grid: _draw_tests(grid[0], examples)),
        (1, 2, lambda grid: _draw_beyond_the_nef(grid[0], weibull)),
    ]
    pictures = {}
    for name, layout in zip(names, layouts, strict=True):
        pictures[name] = _picture(suffix, *layout)
        if progress:
            progress(len(pictures), len(names))
    return pictures


def _draw_limit_laws(grid: Any, scenarios: list[PaperScenario]) -> None:
    for (top, middle, bottom), scenario in zip(grid.T, scenarios, strict=True):
        paths = trace_paths(scenario.setup, PAPER_TRIALS, 0)
        top.set_title(scenario.title)
        draw_paths(top, paths, "allocation", 1)
        draw_densities(middle, paths, "allocation", 1, scenario.printed("corollary-2"))
        draw_densities(bottom, paths, "randomization", 1, scenario.printed("theorem-1"))


def _draw_tests(panels: Any, scenarios: list[PaperScenario]) -> None:
    for axes, scenario in zip(panels, scenarios, strict=True):
        needed = int(scenario.derived.sample_size[0])
        axes.set_title(scenario.title)
        draw_rejections(axes, *_test_curves(scenario.setup, 2 * needed, PAPER_TRIALS, 0), 1)


def _draw_beyond_the_nef(panels: Any, scenario: PaperScenario) -> None:
    paths = trace_paths(scenario.setup, WEIBULL_TRIALS, 0)
    for axes, subject in zip(panels, ("randomization", "allocation"), strict=True):
        draw_paths(axes, paths, subject, 1)
    panels[0].figure.suptitle(scenario.title)
