"""The Winsorized mean of the clean 3x3 neighbours, for a whole plane at vector speed."""

import numpy as np

from .._core.jit import kernel
from .._core.levels import Levels
from .._core.types import Array, Mask, Plane
from .nine import larger, smaller


@kernel
def _fill(plane: Plane, constants: Array, lines: Array, out: Plane, unfilled: Mask) -> None:
    """`lines` holds the clean pixels of the last three rows, within a frame of NaN."""
    height, width = plane.shape
    low, high, nan, infinity = constants[0], constants[1], constants[2], constants[3]
    zero, one = np.float32(0), np.float32(1)
    for ahead in range(height + 1):
        source, line = plane[min(ahead, height - 1)], lines[ahead % 3, 1:]
        for x in range(width):
            value = source[x]
            line[x] = value if (low < value) & (value < high) & (ahead < height) else nan
        if ahead == 0:
            continue
        own, result, left = plane[ahead - 1], out[ahead - 1], unfilled[ahead - 1]
        a, b, c = lines[0], lines[1], lines[2]
        for x in range(width):
            window = a[x], a[x + 1], a[x + 2], b[x], b[x + 1], b[x + 2], c[x], c[x + 1], c[x + 2]
            least, most, total, count = infinity, -infinity, zero, one + one
            for value in window:
                least, most = smaller(least, value), larger(most, value)
                count += one if value == value else zero
            for value in window:
                total += larger(zero, value - least)
            value = own[x]
            extreme, found = (value <= low) | (value >= high), least <= most
            result[x] = least + (total + (most - least)) / count if extreme & found else value
            left[x] = extreme & (not found)


def winsorized_fill(plane: Plane, levels: Levels) -> tuple[Plane, Mask]:
    """Repair the extremes that have a clean neighbour, and mark those that have none."""
    out, unfilled = np.empty_like(plane), np.empty(plane.shape, bool)
    lines = np.full((3, plane.shape[1] + 2), np.nan, plane.dtype)
    constants = np.array([levels.low, levels.high, np.nan, np.inf], plane.dtype)
    _fill(plane, constants, lines, out, unfilled)
    return out, unfilled
