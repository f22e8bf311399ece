"""Give a plane a margin. The result is C-contiguous, as kernels need."""

import numpy as np

from .._core.types import Array


def framed(plane: Array, radius: int, fill: float = 0) -> Array:
    """Pad with a constant."""
    return np.ascontiguousarray(np.pad(plane, radius, constant_values=fill))


def mirrored(plane: Array, radius: int, *, repeat_border: bool = False) -> Array:
    """By default the border is not repeated, so that an impulse there gets no further votes."""
    return np.ascontiguousarray(np.pad(plane, radius, "symmetric" if repeat_border else "reflect"))
