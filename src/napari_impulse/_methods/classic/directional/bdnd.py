"""Ng and Ma's boundary discriminative noise detection."""

import numpy as np

from ...._core.jit import inlined, kernel
from ...._core.scalars import larger
from ...._core.types import Array, Mask, Plane
from ...._engine.plan import Filter
from ...._engine.survey import Survey
from ...._kernels.adaptive import adaptive_median
from ...._kernels.block_density import estimate_density
from ...._kernels.levels import Levels, grey_levels
from ...._kernels.padding import mirrored
from ...._kernels.ranks import sorted_windows
from ...._kernels.ties import changed_only, tolerance

_DENSITY_STEPS = (0.2, 0.4)  # Past each, the window may grow by a ring.
_REACH = 19  # Pixels: the radius of the largest window for a repair.
_RADIUS = 10  # Pixels: that of the paper's window for detection.


@inlined
def _widest_gap(ascending: Array) -> float:
    widest: float = ascending[0] - ascending[0]
    for rank in range(1, len(ascending)):
        widest = larger(widest, ascending[rank] - ascending[rank - 1])
    return widest


@kernel
def _test_classes(windows: Array, values: Array, tie: float, outside: Mask) -> None:
    """Mark the values that lie beyond the widest gap on their side of their window's median.

    Each window is sorted and holds its value. Of equal gaps, the outermost counts.
    """
    for pixel in range(len(values)):
        window, value = windows[pixel], values[pixel]
        rank, last = 0, len(window) - 1
        while window[last] != window[last]:
            last -= 1
        while window[rank] < value:
            rank += 1
        lower, upper = last // 2, last - last // 2
        if rank < lower:
            inwards, outwards = window[rank : lower + 1], window[: rank + 1]
        else:
            rank = larger(rank, upper)
            inwards, outwards = window[upper : rank + 1], window[rank : last + 1]
        outside[pixel] = _widest_gap(outwards) < _widest_gap(inwards) - tie


def boundary_noise(plane: Plane, levels: Levels) -> Mask:
    """Return the extremes, and what lies outside the middle class in both 3x3 and 21x21."""
    noisy, tie = levels.extremes(plane), plane.dtype.type(tolerance(levels))
    rows, columns = np.divmod(np.flatnonzero(~noisy & ~np.isnan(plane)), plane.shape[1])
    padded = mirrored(plane, _RADIUS)
    for radius in (1, _RADIUS):  # The cheap test first.
        values, outside = plane[rows, columns], np.empty(len(rows), bool)
        for batch, windows in sorted_windows(padded, _RADIUS, radius, rows, columns):
            _test_classes(windows, values[batch], tie, outside[batch])
        rows, columns = rows[outside], columns[outside]
    noisy[rows, columns] = True
    return noisy


def fit(survey: Survey, *, low: float | None, high: float | None) -> Filter:
    levels = grey_levels(survey, low, high)
    density = sum(estimate_density(survey.sample, levels))
    largest = 1 + sum(density > step for step in _DENSITY_STEPS)
    # Short of the largest radius, half the window must be clean. From there on, one pixel will do.
    enough = [
        (2 * radius + 1) ** 2 // 2 + 1 if radius < largest else 1 for radius in range(1, _REACH + 1)
    ]

    def apply(tile: Plane) -> Plane:
        noisy = boundary_noise(tile, levels)
        return changed_only(tile, adaptive_median(tile, noisy, enough), levels)

    return Filter(apply, _RADIUS + _REACH)
