"""Count small whole numbers."""

import numpy as np

from .._core.jit import kernel
from .._core.types import Array


@kernel
def _tally(values: Array, counts: Array) -> None:
    for index in range(values.size):
        counts[values[index]] += 1


def histogram(values: Array, size: int) -> Array:
    """Return what `numpy.bincount` would, for unsigned values under `size`, without widening."""
    counts = np.zeros(size, np.int64)
    _tally(values.ravel(), counts)
    return counts
