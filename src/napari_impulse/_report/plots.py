"""Metrics against noise density, as the papers plot them."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._api.trials import NOISY_INPUT
from .spread import Figures, over_runs
from .tables import Rows, heading

SWEPT = ("psnr", "ssim", "ief", "missed", "false_alarms")

# Okabe and Ito's palette without its black and yellow, which vanish in one theme or the other.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#999999")
_MARKERS = "osD^vP"
_SCALES: dict[str, dict[str, Any]] = {
    "ief": {"value": "log", "nonpositive": "mask"},  # It is 0 where there was no noise.
    "missed": {"value": "symlog"},
    "false_alarms": {"value": "symlog"},
}


def draw_sweep(
    figure: Figure,
    rows: Rows,
    *,
    metrics: tuple[str, ...] = SWEPT,
    across: int = 3,
    foreground: str = "black",
    background: str = "white",
) -> None:
    """Replace the figure's content with a panel per metric, `across` to a row, and a legend.

    Several runs are drawn as their mean, in a band of one standard deviation.
    """
    figure.clear()
    figure.set_facecolor(background)
    figure.set_layout_engine("constrained")
    scored = [figures for figures in over_runs(rows) if not figures.error]
    looks = _looks(scored, foreground)
    across = min(across, len(metrics))
    for number, metric in enumerate(metrics, 1):
        axes = figure.add_subplot(-(-len(metrics) // across), across, number, facecolor=background)
        for label, look in looks.items():
            _draw_line(axes, [f for f in scored if f.method == label], metric, look)
        if metric in _SCALES and any(0 < each.means.get(metric, 0) < np.inf for each in scored):
            axes.set_yscale(**_SCALES[metric])
        if metric in ("missed", "false_alarms"):
            axes.set_ylim(bottom=-0.2)
        axes.set_xlabel("Noise density (%)", color=foreground, fontsize=9)
        axes.set_ylabel(heading(metric), color=foreground, fontsize=9)
        axes.tick_params(which="both", colors=foreground, labelsize=8)
        axes.grid(color=foreground, alpha=0.15)
        axes.spines[:].set_color(foreground)
        axes.spines[["top", "right"]].set_visible(False)
    if looks:
        # In the place of a missing panel, where there is one.
        spare = len(metrics) % across
        legend = (_spare_axes(figure, len(metrics), across) if spare else figure).legend(
            [Line2D([], [], **look) for look in looks.values()],
            list(looks),
            loc="center" if spare else "outside right upper",
            frameon=False,
            fontsize=9,
            labelcolor=foreground,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _looks(scored: list[Figures], foreground: str) -> dict[str, dict[str, Any]]:
    labels = dict.fromkeys(figures.method for figures in scored)
    methods = (label for label in labels if label != NOISY_INPUT)
    looks: dict[str, dict[str, Any]] = {
        label: {"color": colour, "marker": marker, "markersize": 4}
        for label, colour, marker in zip(methods, cycle(_COLOURS), cycle(_MARKERS), strict=False)
    }
    if NOISY_INPUT in labels:
        looks[NOISY_INPUT] = {"color": foreground, "linestyle": "--", "linewidth": 1}
    return looks


def _draw_line(axes: Any, points: list[Figures], metric: str, look: dict[str, Any]) -> None:
    if not (points := [point for point in points if metric in point.means]):
        return
    densities = [100 * point.density for point in points]
    means = np.array([point.means[metric] for point in points], float)
    axes.plot(densities, means, **look)
    if points[0].deviations:
        spread = np.array([point.deviations[metric] for point in points])
        low = np.maximum(means - spread, 0 if metric in _SCALES else -np.inf)
        axes.fill_between(densities, low, means + spread, color=look["color"], alpha=0.2, lw=0)


def _spare_axes(figure: Figure, panels: int, across: int) -> Any:
    axes = figure.add_subplot(-(-panels // across), across, panels + 1)
    axes.set_axis_off()
    return axes
