"""Give a plane a margin.

`numpy.pad` does the same, but spends so long in the interpreter that threads queue for the GIL.
"""

import numpy as np

from .._core.types import Array


def _centred(plane: Array, radius: int) -> Array:
    height, width = plane.shape
    padded = np.empty((height + 2 * radius, width + 2 * radius), plane.dtype)
    padded[radius : radius + height, radius : radius + width] = plane
    return padded


def framed(plane: Array, radius: int, fill: float = 0) -> Array:
    """Pad with a constant."""
    padded, (height, width) = _centred(plane, radius), plane.shape
    padded[:radius] = padded[radius + height :] = fill
    padded[:, :radius] = padded[:, radius + width :] = fill
    return padded


def mirrored(plane: Array, radius: int, *, repeat_border: bool = False) -> Array:
    """By default the border is not repeated, so that an impulse there gets no further votes."""
    if not 0 < radius < min(plane.shape):
        return np.pad(plane, radius, "symmetric" if repeat_border else "reflect")
    padded, skipped = _centred(plane, radius), 0 if repeat_border else 1
    outwards, rows = slice(skipped, skipped + radius), padded[radius:-radius]
    rows[:, radius - 1 :: -1] = plane[:, outwards]
    rows[:, -radius:] = plane[:, ::-1][:, outwards]
    padded[radius - 1 :: -1] = rows[outwards]
    padded[-radius:] = rows[::-1][outwards]
    return padded
