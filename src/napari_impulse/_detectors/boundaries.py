"""Ng and Ma's boundary discriminative noise detection."""

import numpy as np

from .._core.jit import inlined, kernel
from .._core.levels import Levels
from .._core.padding import mirrored
from .._core.types import Array, Mask, Plane
from .._restorers.nine import larger
from .._restorers.ranks import sorted_windows
from .ties import tolerance

RADIUS = 10


@inlined
def _widest_gap(ascending: Array) -> float:
    widest: float = ascending[0] - ascending[0]
    for rank in range(1, len(ascending)):
        widest = larger(widest, ascending[rank] - ascending[rank - 1])
    return widest


@kernel
def _test_classes(windows: Array, values: Array, tie: float, outside: Mask) -> None:
    """Whether each value lies beyond the widest gap on its side of its sorted window's median.

    Each window holds its value. Of equal gaps, the one farthest from the median counts.
    """
    for pixel in range(len(values)):
        window, value, last, rank = windows[pixel], values[pixel], windows.shape[1] - 1, 0
        while window[last] != window[last]:
            last -= 1
        while window[rank] < value:
            rank += 1
        lower, upper = last // 2, last - last // 2
        if rank < lower:
            inwards, outwards = window[rank : lower + 1], window[: rank + 1]
        else:
            rank = max(rank, upper)
            inwards, outwards = window[upper : rank + 1], window[rank : last + 1]
        outside[pixel] = _widest_gap(outwards) < _widest_gap(inwards) - tie


def boundary_noise(plane: Plane, levels: Levels) -> Mask:
    """The extremes, and the pixels outside the middle class in both a 3x3 and a 21x21 window."""
    noisy, tie = levels.extremes(plane), plane.dtype.type(tolerance(levels))
    rows, columns = np.divmod(np.flatnonzero(~noisy & ~np.isnan(plane)), plane.shape[1])
    padded = mirrored(plane, RADIUS)
    for radius in (1, RADIUS):  # The cheap test first.
        values, outside = plane[rows, columns], np.empty(len(rows), bool)
        for batch, windows in sorted_windows(padded, RADIUS, radius, rows, columns):
            _test_classes(windows, values[batch], tie, outside[batch])
        rows, columns = rows[outside], columns[outside]
    noisy[rows, columns] = True
    return noisy
