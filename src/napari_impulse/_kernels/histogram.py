"""Count small whole numbers."""

import numpy as np

from .._core.jit import kernel
from .._core.types import Array


@kernel
def _tally(values: Array, counts: Array) -> None:
    for index in range(values.size):
        counts[values[index]] += 1


def histogram(values: Array, size: int) -> Array:
    """As `numpy.bincount`, for unsigned values under `size`, which it need not widen."""
    counts = np.zeros(size, np.int64)
    _tally(values.ravel(), counts)
    return counts
