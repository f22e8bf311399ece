"""Sums, extremes and medians over square windows."""

import numpy as np

from .._core.types import Array, Mask


class BoxCounts:
    """A summed-area table for windows of radius up to `reach`, cut off at the plane's border.

    A count takes the same time whatever the radius.
    """

    def __init__(self, marked: Mask, reach: int) -> None:
        self._shape, self._reach = marked.shape, reach
        self._table = np.pad(marked, (reach + 1, reach)).cumsum(axis=1, dtype=np.int32)
        np.cumsum(self._table, axis=0, out=self._table)

    def around(self, radius: int) -> Array:
        """Return the count for every pixel."""
        (height, width), table = self._shape, self._table
        before, after = self._reach - radius, self._reach + radius + 1
        bands = table[after : after + height] - table[before : before + height]
        counts: Array = bands[:, after : after + width] - bands[:, before : before + width]
        return counts

    def at(self, radius: int, rows: Array, columns: Array) -> Array:
        """Return the count for the pixels named."""
        stride, size, flat = self._table.shape[1], 2 * radius + 1, self._table.ravel()
        top = rows * stride + columns + (self._reach - radius) * (stride + 1)
        bottom = top + size * stride
        counts: Array = flat[bottom + size] - flat[bottom] - flat[top + size] + flat[top]
        return counts


def box_counts(marked: Mask, radius: int) -> Array:
    return BoxCounts(marked, radius).around(radius)


def box_sums(values: Array, size: int) -> Array:
    """Return the sum of each small square within the plane, by its top left corner.

    It keeps the type. Unlike `patterns.block_sums`, it takes any values and needs no compiling.
    """
    (height, width), sums = values.shape, values
    for step in (width, 1):  # On the flattened plane, because NumPy is slow to start a row.
        flat, sums = sums.ravel(), sums.copy()
        for shift in range(step, min(step * size, flat.size), step or 1):
            sums.ravel()[:-shift] += flat[shift:]
    return sums[: max(height - size + 1, 0), : max(width - size + 1, 0)]


def box_extremes(extreme: np.ufunc, values: Array, size: int) -> Array:
    """Return minima or maxima as `box_sums` returns sums, ten times as fast as SciPy."""
    covered = 1
    while covered < size:
        step = min(covered, size - covered)
        values = extreme(values[step:], values[:-step])
        values = extreme(values[:, step:], values[:, :-step])
        covered += step
    return values


def box_medians(values: Array) -> Array:
    """Return the medians of 3 x 3 values, none of them NaN, as `box_sums` returns sums."""
    columns = _in_order(values[:-2], values[1:-1], values[2:])
    lows, middles, highs = (_in_order(a[:, :-2], a[:, 1:-1], a[:, 2:]) for a in columns)
    return _in_order(lows[2], middles[1], highs[0])[1]


def _in_order(first: Array, second: Array, third: Array) -> tuple[Array, Array, Array]:
    low, high = np.minimum(first, second), np.maximum(first, second)
    return np.minimum(low, third), np.minimum(np.maximum(low, third), high), np.maximum(high, third)
