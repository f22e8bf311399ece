"""Count small whole numbers."""

import numpy as np

from .._core.jit import kernel
from .._core.types import Array

_TALLIES = 4  # On blank paper, each addition to a single tally would wait for the one before.


@kernel
def _tally(values: Array, counts: Array) -> None:
    for index in range(values.size):
        counts[index & (_TALLIES - 1), values[index]] += 1


def histogram(values: Array, size: int) -> Array:
    """As `numpy.bincount`, for unsigned values under `size`, which it need not widen."""
    counts = np.zeros((_TALLIES, size), np.int64)
    _tally(values.ravel(), counts)
    total: Array = counts.sum(axis=0)
    return total
