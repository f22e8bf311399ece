"""The contrast limits of a result."""

import math
from typing import Any

import numpy as np

from ..._core.arrays import contrast_limits, finite_range, is_lazy, load, to_plane
from ..._core.types import Array
from ..._document.boxes import Box, cut
from ..._document.cleaning import Cleaning
from .source import Source

ContrastLimits = tuple[float, float]

_MOST_PIXELS = 2**24


def limits_for(
    source: Source, cleaning: Cleaning, pixels: Any, focus: Box
) -> ContrastLimits | None:
    """Of a large or lazy result, only the part in `focus` is looked at."""
    if _keeps_its_limits(source):
        return source.limits
    if is_lazy(pixels) or math.prod(source.shape) > _MOST_PIXELS:
        before, after = load(cut(source.data, focus)), np.asarray(cleaning.read(focus))
        return display_limits(source, before, after, whole=False)
    return display_limits(source, np.asarray(source.data), np.asarray(pixels), whole=True)


def _keeps_its_limits(source: Source) -> bool:
    return bool(source.limits) and (source.rgb or source.data.dtype.itemsize == 1)


def display_limits(
    source: Source, before: Array, after: Array, *, whole: bool
) -> ContrastLimits | None:
    """The source's own, except for a limit that the removed spikes had stretched."""
    if _keeps_its_limits(source):
        return source.limits
    step = max(1, after.size // 2**20) | 1
    low, high = map(float, contrast_limits(to_plane(after.flat[::step], np.dtype(float))))
    if not source.limits:
        return low, high
    extremes, limits, spikes = finite_range(before), source.limits, before[before != after]
    removed = finite_range(spikes)

    def stretched(side: int, outward: int) -> bool:
        limit, extreme, spike, usual = (
            outward * ends[side] for ends in (limits, extremes, removed, (low, high))
        )
        # If only a part is at hand, the spikes may be in another.
        if limit <= usual or (whole and spike <= usual):
            return False
        # A limit that napari chose is a spike's value or beyond all, and one set by hand is not.
        return limit >= extreme or bool((spikes == limits[side]).any())

    narrowed = low if stretched(0, -1) else limits[0], high if stretched(1, 1) else limits[1]
    return narrowed if narrowed[0] < narrowed[1] else (low, high)
