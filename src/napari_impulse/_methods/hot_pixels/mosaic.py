"""Recognise the raw Bayer mosaic of a colour camera, and see its scene without the pattern."""

import numpy as np

from ..._core.jit import kernel
from ..._core.types import Array, Plane

_SIDE = 96
_SMALLEST_SIDE = 12
_PATCH_SIDE = 128
"""Of the patches in the sample of a large plane. A square lies within one of them."""
_STEADY = 0.6
"""By this margin, the pixels of one colour lie on one side of their neighbours."""


def is_mosaic(sample: Plane) -> bool:
    """Return whether some square of the sample alternates along both axes, as no scene does."""
    height, width = (min(size, _SIDE) // 2 * 2 for size in sample.shape)
    if min(height, width) < _SMALLEST_SIDE:
        return False
    room = min(len(sample) - height, sample.shape[1] - width)
    for corner in range(0, room + 1, _PATCH_SIDE):
        square = sample[corner : corner + height, corner : corner + width]
        if _alternates(square) and _alternates(square.T):
            return True
    return False


def _alternates(square: Plane) -> bool:
    """Rows of one parity have the same colours."""
    square = np.ascontiguousarray(square)
    return max(abs(_mean_bend(square, 0)), abs(_mean_bend(square, 1))) > _STEADY


@kernel
def _mean_bend(square: Plane, parity: int) -> float:
    """Return the mean sign of the curvature, which neither defects nor missing values disturb."""
    total = count = 0
    for y in range(parity, len(square), 2):
        for x in range(1, square.shape[1] - 1, 2):
            bend = square[y, x - 1] / 4 + square[y, x + 1] / 4 - square[y, x] / 2
            total += int(bend > 0) - int(bend < 0)
            count += 1
    return total / count


def without_colour(plane: Array, excess: Array) -> Array:
    """Return each pixel's excess over its own colour, on the mean of all colours.

    The four colours are not tested apart, since at half the resolution a star is one pixel wide.
    """
    levels = np.pad(plane - excess, 1, "reflect")
    for _ in range(2):
        levels = (levels[:-2] + 2 * levels[1:-1] + levels[2:]).T / 4
    return np.ascontiguousarray(excess + levels)
