"""The Winsorized mean of the clean 3x3 neighbours, for a whole plane at vector speed."""

from typing import Any

import numpy as np

from ...._core.jit import inlined, kernel
from ...._core.scalars import larger, smaller
from ...._core.types import Array, Mask, Plane
from ...._kernels.levels import Levels

_Summary = tuple[Any, Any, Any, Any]
"""Of some clean values: the smallest, the largest, their sum and their number."""


@inlined
def _including(summary: _Summary, value: Any) -> _Summary:
    least, most, total, count = summary
    clean, zero, one = value == value, np.float32(0), np.float32(1)
    total, count = total + (value if clean else zero), count + (one if clean else zero)
    return smaller(least, value), larger(most, value), total, count


@kernel
def _fill(plane: Plane, constants: Array, lines: Array, out: Plane, unfilled: Mask) -> None:
    """Write the means, and mark the pixels that have none.

    `lines` holds the clean pixels of three rows in turn, with NaN for the others, and then means.
    """
    height, width = plane.shape
    low, high, zero, one, nan = constants[0], constants[1], constants[2], constants[3], constants[4]
    a, b, c, means = lines[0], lines[1], lines[2], lines[3]
    for ahead in range(height + 1):
        source, line = plane[smaller(ahead, height - 1)], lines[ahead % 3, 1:]
        for x in range(width):
            value = source[x]
            line[x] = value if (low < value) & (value < high) & (ahead < height) else nan
        if ahead == 0:
            continue
        own, result, waiting = plane[ahead - 1], out[ahead - 1], unfilled[ahead - 1]
        for x in range(width):
            summary = _including(
                _including(_including((high, low, zero, zero), a[x]), a[x + 1]), a[x + 2]
            )
            summary = _including(_including(_including(summary, b[x]), b[x + 1]), b[x + 2])
            least, most, total, count = _including(
                _including(_including(summary, c[x]), c[x + 1]), c[x + 2]
            )
            # Clipped against rounding. Without a clean pixel, that gives `high`.
            means[x] = larger(least, smaller(most, (total + least + most) / (count + one + one)))
        # These loops vectorise only while they are apart.
        for x in range(width):
            value, mean = own[x], means[x]
            result[x] = mean if ((value <= low) | (value >= high)) & (mean < high) else value
        for x in range(width):
            waiting[x] = (result[x] <= low) | (result[x] >= high)


def winsorized_fill(plane: Plane, levels: Levels) -> tuple[Plane, Mask]:
    """Return the plane with the extremes beside a clean pixel repaired, and the others' mask."""
    out, unfilled = np.empty_like(plane), np.empty(plane.shape, bool)
    constants = np.array([levels.low, levels.high, 0, 1, np.nan], plane.dtype)
    _fill(plane, constants, np.full((4, plane.shape[1] + 2), np.nan, plane.dtype), out, unfilled)
    return out, unfilled
