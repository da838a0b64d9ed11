"""The three kinds of panel in the figures, each drawn on Matplotlib axes."""

from typing import Any

import numpy as np

from budsym.trials.witness.curves import Paths, Rejections

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
_BLUE, _ORANGE, _RED = "#0072B2", "#E69F00", "#D55E00"
_LIGHT_TO_DARK = ("#b5d8ef", "#56B4E9", _BLUE)
_SYMBOLS = {"allocation": r"\hat{{p}}_{{t,{}}}", "randomization": "p_{{t,{}}}"}


def draw_paths(axes: Any, paths: Paths, subject: str, arm: int) -> None:
    values = paths.values[subject][:, arm]
    low, high = np.quantile(values, [0.025, 0.975], axis=1)
    axes.fill_between(paths.times, low, high, color="0.87", label="95% of trials")
    axes.plot(paths.times, values[:, 0], color="black", linewidth=0.8, label="one trial")
    axes.plot(paths.times, values.mean(axis=1), color=_BLUE, label="mean")
    rho = paths.limit.rho[arm] if paths.limit else values[-1].mean()
    if paths.limit:
        axes.axhline(rho, color=_RED, linestyle="--", linewidth=1, label=rf"limit $\rho_{{{arm}}}$")
    # The first few patients would take up the whole axis.
    settled = slice(len(low) // 50, None)
    bottom, top = min(low[settled].min(), rho), max(high[settled].max(), rho)
    room = max(top - bottom, 0.01)
    axes.set(
        xlabel="patients, $t$",
        ylabel=f"${_SYMBOLS[subject].format(arm)}$",
        ylim=(bottom - room / 10, top + room / 3),
    )
    axes.legend(ncols=2, loc="upper right")


def draw_densities(axes: Any, paths: Paths, subject: str, arm: int, printed: float | None = None) -> None:
    from scipy.stats import gaussian_kde, norm  # slow to load

    limit = paths.limit
    variance = np.nan_to_num(getattr(limit, f"cov_{subject}")[arm, arm]) if limit else 0
    rho = limit.rho[arm] if limit else paths.values[subject][-1, arm].mean()
    samples = {t: t**0.5 * (paths.values[subject][paths.times.index(t), arm] - rho) for t in paths.milestones}
    reach = max(4 * variance**0.5, np.quantile(abs(samples[paths.milestones[-1]]), 0.99)) or 1
    x = np.linspace(-reach, reach, 300)
    for (t, sample), colour in zip(samples.items(), _LIGHT_TO_DARK[-len(samples) :], strict=True):
        if np.ptp(sample) > 1e-6:
            # Counts lie on a lattice, which a narrower kernel would show as spikes.
            lattice = np.median(np.diff(np.unique(sample.round(9))))
            width = max(len(sample) ** -0.2, 0.55 * lattice / sample.std())
            axes.plot(x, gaussian_kde(sample, width)(x), color=colour, label=f"$t$ = {t:,}")
        else:
            axes.axvline(sample[0], color=colour, label=f"$t$ = {t:,}")
    derived = "conjectured" if limit and limit.conjectured else "derived"
    # The value is the formula's: the paper rounds it differently, or does not give it.
    for label, value, colour, style in ((derived, variance, "black", "-"), ("printed formula", printed, _RED, "--")):
        if value:
            axes.plot(
                x,
                norm.pdf(x, scale=value**0.5),
                style,
                color=colour,
                linewidth=1,
                label=f"{label}, N(0, {value:.3g})",
            )
    symbol, centre = _SYMBOLS[subject].format(arm), rf"\rho_{{{arm}}}" if limit else r"\mathrm{mean}"
    axes.set(
        xlabel=rf"$\sqrt{{t}}\,({symbol} - {centre})$",
        ylabel="density",
        ylim=(0, 1.35 * axes.get_ylim()[1]),
    )
    axes.legend(ncols=2, loc="upper center", columnspacing=0.8, handlelength=1.4)


def draw_rejections(axes: Any, power: Rejections, null: Rejections | None, arm: int) -> None:
    for curve, colour, label in ((power, _BLUE, "power"), (null, _ORANGE, "type I error")):
        if curve:
            rate, error = curve.simulated[:, arm - 1], curve.error[:, arm - 1]
            axes.fill_between(curve.sizes, rate - 2 * error, rate + 2 * error, color=colour, alpha=0.25, linewidth=0)
            axes.plot(curve.sizes, rate, color=colour, label=f"{label}, simulated")
            if np.isfinite(curve.derived).all():
                axes.plot(curve.sizes, curve.derived[:, arm - 1], ":", color=colour, label=f"{label}, derived")
    axes.set(xlabel="patients in the trial", ylabel=f"rejection rate, arm {arm}", ylim=(0, 1))
    axes.legend(loc="best")
