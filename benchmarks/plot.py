"""The plot of quality against time."""

from collections.abc import Container, Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

Row = tuple[str, float, float, float]
"""A filter's name, PSNR, clean pixels changed and milliseconds per megapixel."""

STYLES = {"This plugin": ("o", "#0072B2"), "Peers": ("s", "#D55E00")}
MARKER_PIXELS = 8
PLACES = [
    ((-5, 0), "right", "center"),
    ((5, 0), "left", "center"),
    ((0, 5), "center", "bottom"),
    ((0, -5), "center", "top"),
    ((-3, 3), "right", "bottom"),
    ((3, -3), "left", "top"),
]
"""Where a name may go, best first: its offset in points, and its alignments."""


def draw(results: Mapping[str, Sequence[Row]], peers: Container[str], path: Path) -> None:
    rows_of_axes = -(-len(results) // 2)
    figure = Figure(figsize=(12, 4.2 * rows_of_axes), dpi=90, layout="constrained")
    for number, (title, rows) in enumerate(results.items(), 1):
        axes = figure.add_subplot(rows_of_axes, 2, number, title=title, xscale="log")
        axes.set(xlabel="Milliseconds per megapixel", ylabel="PSNR (dB)")
        axes.margins(0.22, 0.08)
        for of_peers, (label, (marker, colour)) in enumerate(STYLES.items()):
            _, psnrs, _, costs = zip(*(r for r in rows if (r[0] in peers) == of_peers), strict=True)
            axes.plot(costs, psnrs, marker, color=colour, label=label)
    figure.legend(handles=axes.lines, loc="outside lower center", ncols=2, frameon=False)
    figure.draw_without_rendering()
    for axes, rows in zip(figure.axes, results.values(), strict=True):
        _name_points(axes, rows, peers)
    figure.savefig(path)


def _name_points(axes: Axes, rows: Sequence[Row], peers: Container[str]) -> None:
    """Name the peers, and each filter that nothing quicker beats, where that hides least."""
    centres = axes.transData.transform([(cost, psnr) for _, psnr, _, cost in rows])
    taken = [Bbox([centre, centre]).padded(MARKER_PIXELS / 2) for centre in centres]
    taken.append(axes.yaxis.get_tightbbox())
    for name, psnr, _, cost in rows:
        if name not in peers and any(other[1] >= psnr and other[3] < cost for other in rows):
            continue
        labels = [
            axes.annotate(
                name, (cost, psnr), offset, textcoords="offset points", ha=ha, va=va, size=7.5
            )
            for offset, ha, va in PLACES
        ]
        best = min(labels, key=lambda label: label.get_window_extent().count_overlaps(taken))
        taken.append(best.get_window_extent())
        for label in labels:
            if label is not best:
                label.remove()
