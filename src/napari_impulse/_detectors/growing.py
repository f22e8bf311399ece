"""The minimum of every window, and how often it occurs, as all windows grow ring by ring."""

from collections.abc import Iterator

import numpy as np

from .._core.jit import kernel
from .._core.types import Array, Plane
from .._restorers.nine import smaller


@kernel
def _absorb(into: Array, part: Array, shift: int) -> None:
    """Merge in the minima (row 0) and their counts (row 1) from `shift` places either side."""
    minima, counts = into[0, shift:], into[1, shift:]
    for start in (0, 2 * shift):
        others, other_counts = part[0, start:], part[1, start:]
        for x in range(into.shape[1] - 2 * shift):
            own, other, count, other_count = minima[x], others[x], counts[x], other_counts[x]
            minima[x] = smaller(own, other)
            counts[x] = (
                count if own < other else (other_count if other < own else count + other_count)
            )


def growing_minima(padded: Plane, reach: int) -> Iterator[tuple[Array, Array]]:
    """For each radius from 1 to `reach`, the padding. The arrays are overwritten at each step.

    A ring is two columns and two rows, whose own minima grow too, so a step costs the same at
    any radius.
    """
    valid = ~np.isnan(padded.ravel())
    pixels = np.stack([np.where(valid, padded.ravel(), np.inf), valid])
    rows, columns, windows = pixels.copy(), pixels.copy(), pixels.copy()
    minima, counts = windows.reshape(2, *padded.shape)[:, reach:-reach, reach:-reach]
    for radius in range(1, reach + 1):
        down = radius * padded.shape[1]
        _absorb(rows, pixels, radius)
        _absorb(windows, columns, radius)
        _absorb(windows, rows, down)
        _absorb(columns, pixels, down)
        yield minima, counts
