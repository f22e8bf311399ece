"""Repair each noisy pixel from a window that grows until it holds enough clean ones."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._core.jit import kernel
from .._core.scalars import larger, smaller
from .._core.types import Array, Mask, Plane
from .boxes import BoxCounts
from .padding import framed
from .ranks import middles, sorted_windows

UNTIL_THREE = (3,) * 18 + (1,)
"""Grow until three clean pixels are in the window; at 39x39, make do with one."""

_DISTANCE_POWER = 4  # A clean pixel weighs its distance to minus this power.


def _windows(
    samples: Plane, noisy: Mask, enough: Sequence[int]
) -> Iterator[tuple[int, Array, Array]]:
    """Yield each radius, with the rows and columns of the noisy pixels that need just that."""
    clean = BoxCounts(~np.isnan(samples), len(enough))
    rows, columns = np.nonzero(noisy & (clean.around(len(enough)) >= min(enough)))
    for radius, needed in enumerate(enough, 1):
        done = clean.at(radius, rows, columns) >= needed
        yield radius, rows[done], columns[done]
        rows, columns = rows[~done], columns[~done]


@kernel
def _weighted_means(padded: Plane, weights: Array, rows: Array, columns: Array, out: Plane) -> None:
    size = len(weights)
    margin = (padded.shape[0] - out.shape[0] - size + 1) // 2
    for pixel in range(len(rows)):
        total = weight = 0.0
        least, most = np.inf, -np.inf
        for y in range(size):
            line = padded[rows[pixel] + margin + y, columns[pixel] + margin :]
            for x in range(size):
                value = np.float64(line[x])
                share = weights[y, x] * (value == value)
                total += share * (value if value == value else 0.0)
                weight += share
                least, most = smaller(least, value), larger(most, value)
        # Rounding must not lift the mean of equal values off them.
        out[rows[pixel], columns[pixel]] = larger(least, smaller(most, total / weight))


def adaptive_mean(plane: Plane, noisy: Mask, enough: Sequence[int]) -> Plane:
    """Return means of clean pixels, weighted by nearness, and NaN where no window suffices.

    `enough` lists how many clean pixels a window needs at radius 1, 2 and so on.
    """
    out = np.where(noisy, np.nan, plane)
    padded = framed(out, len(enough), np.nan)
    for radius, rows, columns in _windows(out, noisy, enough):
        squares = np.arange(-radius, radius + 1.0) ** 2
        weights = np.maximum(squares[:, None] + squares, 1) ** (-_DISTANCE_POWER / 2)
        _weighted_means(padded, weights, rows, columns, out)
    return out


def adaptive_median(plane: Plane, noisy: Mask, enough: Sequence[int]) -> Plane:
    """Return medians where `adaptive_mean` returns means."""
    out = np.where(noisy, np.nan, plane)
    padded = framed(out, len(enough), np.nan)
    for radius, rows, columns in _windows(out, noisy, enough):
        for batch, windows in sorted_windows(padded, len(enough), radius, rows, columns):
            lower, upper = middles(windows)
            out[rows[batch], columns[batch]] = lower + (upper - lower) / 2
    return out
