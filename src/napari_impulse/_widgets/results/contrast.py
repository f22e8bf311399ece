"""The contrast limits of a result."""

import numpy as np

from ..._core.arrays import contrast_limits, finite_range, to_plane
from ..._core.types import Array
from ..inputs.source import Source


def display_limits(source: Source, before: Array, after: Array) -> tuple[float, float] | None:
    """The source's own, except for a limit that the removed spikes had stretched."""
    if source.limits and (source.rgb or after.dtype.itemsize == 1):
        return source.limits
    step = max(1, after.size // 2**20) | 1
    low, high = map(float, contrast_limits(to_plane(after.flat[::step], np.dtype(float))))
    if not source.limits:
        return low, high
    extremes, limits = finite_range(before), source.limits
    removed = finite_range(before[before != after])

    def stretched(side: int, outward: int) -> bool:
        limit, extreme, spike, usual = (
            outward * ends[side] for ends in (limits, extremes, removed, (low, high))
        )
        # Of a lazy image only one plane is at hand, and the spikes may be in another.
        if limit <= usual or not (spike > usual or source.lazy):
            return False
        # A limit that napari chose is a pixel's value or beyond all, and one set by hand is not.
        return limit >= extreme or bool((before == limits[side]).any())

    narrowed = low if stretched(0, -1) else limits[0], high if stretched(1, 1) else limits[1]
    return narrowed if narrowed[0] < narrowed[1] else (low, high)
