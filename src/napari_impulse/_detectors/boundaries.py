"""Ng and Ma's boundary discriminative noise detection."""

import numpy as np

from .._core.levels import Levels
from .._core.types import Array, Mask, Plane
from .._restorers.ranks import middles, mirrored, sorted_windows
from .ties import tolerance

RADIUS = 10


def _beyond_widest_gap(half: Array, values: Array, tie: float) -> Mask:
    """Whether values lie below the widest gap of ascending rows: the lowest, of equal gaps."""
    gaps = half[:, 1:] - half[:, :-1]
    widest = gaps.max(axis=1)
    first = np.argmax(gaps >= (widest - tie)[:, None], axis=1)
    beyond: Mask = (widest > tie) & (values <= half[np.arange(len(half)), first])
    return beyond


def _outside_middle_class(windows: Array, values: Array, tie: float) -> Mask:
    lower, upper = middles(windows)
    if np.isnan(windows[:, -1]).any():  # The median is then not in the middle column.
        below, above = np.fmin(windows, lower[:, None]), np.fmax(windows, upper[:, None])
        above = np.maximum.accumulate(above, axis=1)
    else:
        centre = windows.shape[1] // 2
        below, above = windows[:, : centre + 1], windows[:, centre:]
    dark = _beyond_widest_gap(below, values, tie)
    return dark | _beyond_widest_gap(-above[:, ::-1], -values, tie)


def boundary_noise(plane: Plane, levels: Levels) -> Mask:
    """The extremes, and the pixels outside the middle class in both a 3x3 and a 21x21 window."""
    noisy = levels.extremes(plane)
    rows, columns = np.nonzero(~noisy & ~np.isnan(plane))
    for radius in (1, RADIUS):  # The cheap test first.
        values, outside = plane[rows, columns], np.empty(len(rows), bool)
        for batch, windows in sorted_windows(mirrored(plane, radius), radius, rows, columns):
            outside[batch] = _outside_middle_class(windows, values[batch], tolerance(levels))
        rows, columns = rows[outside], columns[outside]
    noisy[rows, columns] = True
    return noisy
