"""Metrics against noise density, as the papers plot them."""

from itertools import cycle
from typing import Any

from matplotlib.figure import Figure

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
    """Replace the figure's content with a panel per metric, `across` to a row, and a legend."""
    figure.clear()
    figure.set_facecolor(background)
    figure.set_layout_engine("constrained")
    scored = [row for row in rows if not row.get("error")]
    labels = list(dict.fromkeys(row["method"] for row in scored))
    across = min(across, len(metrics))
    for number, metric in enumerate(metrics, 1):
        axes = figure.add_subplot(-(-len(metrics) // across), across, number, facecolor=background)
        for label, colour, marker in zip(labels, cycle(_COLOURS), cycle(_MARKERS), strict=False):
            points = sorted((100 * r["density"], r[metric]) for r in scored if r["method"] == label)
            axes.plot(*zip(*points, strict=True), color=colour, marker=marker, markersize=4)
        if metric in _SCALES and any(0 < row[metric] < float("inf") for row in scored):
            axes.set_yscale(**_SCALES[metric])
        if metric in ("missed", "false_alarms"):
            axes.set_ylim(bottom=-0.2)
        axes.set_xlabel("Noise density (%)", color=foreground, fontsize=9)
        axes.set_ylabel(heading(metric), color=foreground, fontsize=9)
        axes.tick_params(which="both", colors=foreground, labelsize=8)
        axes.grid(color=foreground, alpha=0.15)
        axes.spines[:].set_color(foreground)
        axes.spines[["top", "right"]].set_visible(False)
    if labels:
        legend = figure.legend(
            figure.axes[0].lines,
            labels,
            loc="outside upper center",
            ncols=across + 1,
            frameon=False,
            fontsize=8,
            labelcolor=foreground,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
