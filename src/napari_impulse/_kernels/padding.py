"""Give a plane a margin. The result is C-contiguous, as kernels need."""

import numpy as np

from .._core.types import Array


def framed(plane: Array, radius: int, fill: float = 0) -> Array:
    """Return the plane padded with a constant."""
    return np.ascontiguousarray(np.pad(plane, radius, constant_values=fill))


def mirrored(plane: Array, radius: int, *, repeat_border: bool = False) -> Array:
    """Return the plane mirrored, by default without its border: an impulse there counts once."""
    return np.ascontiguousarray(np.pad(plane, radius, "symmetric" if repeat_border else "reflect"))
