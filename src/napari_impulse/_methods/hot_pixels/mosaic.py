"""Recognise the raw Bayer mosaic of a colour camera, and see its scene without the pattern."""

import numpy as np

from ..._core.types import Array, Plane

_SIDE = 96
_STEADY = 0.6
"""By this margin, the pixels of one colour lie on one side of their neighbours."""


def is_mosaic(sample: Plane) -> bool:
    """Whether some square of the sample alternates along both axes, as no scene does."""
    height, width = (min(size, _SIDE) // 2 * 2 for size in sample.shape)
    if min(height, width) < 12:
        return False
    tops, lefts = (
        range(0, size - held + 1, 128)[:4]
        for size, held in zip(sample.shape, (height, width), strict=True)
    )
    squares = (sample[y : y + height, x : x + width] for y, x in zip(tops, lefts, strict=False))
    return any(_alternates(square) and _alternates(square.T) for square in squares)


def _alternates(square: Plane) -> bool:
    bends = (square[:, :-2] / 4 + square[:, 2:] / 4 - square[:, 1:-1] / 2)[:, ::2]
    # Signs, which neither defects nor missing values disturb. Rows of one parity are alike.
    signs = (bends > 0).astype(np.int8) - (bends < 0)
    return max(abs(float(signs[parity::2].mean())) for parity in (0, 1)) > _STEADY


def without_colour(plane: Array, excess: Array) -> Array:
    """Each pixel's excess over its own colour, on the mean of all colours.

    The four colours are not tested apart, since at half the resolution a star is one pixel wide.
    """
    levels = np.pad(plane - excess, 1, "reflect")
    for _ in range(2):
        levels = (levels[:-2] + 2 * levels[1:-1] + levels[2:]).T / 4
    return np.ascontiguousarray(excess + levels)
