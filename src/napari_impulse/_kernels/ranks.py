"""Order statistics of square windows of any size, on NumPy's vectorised sort."""

from collections.abc import Iterator

import numpy as np

from .._core.jit import inlined, kernel
from .._core.scalars import larger, smaller
from .._core.types import Array, Plane
from .padding import mirrored

_BATCH_VALUES = 1 << 17  # Few enough to stay in the processor's cache.


@kernel
def _gather(
    padded: Plane, rows: Array, columns: Array, margin: int, size: int, windows: Array
) -> int:
    """Copy each window into a row, NaN last, and return the most values that one holds."""
    most = 1
    for pixel in range(len(windows)):
        top, left, count = rows[pixel] + margin, columns[pixel] + margin, 0
        for y in range(size):
            for x in range(size):
                value = padded[np.uintp(top + y), np.uintp(left + x)]
                windows[pixel, np.uintp(count)] = value
                count += value == value
        for place in range(count, size * size):
            windows[pixel, np.uintp(place)] = np.nan
        most = larger(most, count)
    return most


def sorted_windows(
    padded: Plane, reach: int, radius: int, rows: Array, columns: Array
) -> Iterator[tuple[slice, Array]]:
    """Yield batches of the pixels named, each with a row of sorted values per pixel, NaN last.

    The plane is padded by `reach`, which is at least the windows' `radius`.
    """
    size = 2 * radius + 1
    step = max(_BATCH_VALUES // size**2, 1)
    for start in range(0, len(rows), step):
        batch = slice(start, start + step)
        windows = np.empty((len(rows[batch]), size**2), padded.dtype)
        most = _gather(padded, rows[batch], columns[batch], reach - radius, size, windows)
        windows = windows[:, :most]  # Sorting mostly NaN is slow.
        windows.sort()
        yield batch, windows


def middles(windows: Array, apart: int = 0) -> tuple[Array, Array]:
    """Return the two middle values of each sorted row, or those `apart` ranks further out."""
    last = np.full(len(windows), windows.shape[1] - 1)
    if np.isnan(windows[:, -1]).any():
        last = np.maximum(last - np.isnan(windows).sum(axis=1), 0)
    lower, each = np.maximum(last // 2 - apart, 0), np.arange(len(windows))
    return windows[each, lower], windows[each, last - lower]


def medians_at(
    padded: Plane, reach: int, radius: int, rows: Array, columns: Array, center_weight: int = 1
) -> Array:
    """Return window medians. Of two middle values, the one nearer the pixel's own is taken."""
    medians: Array = padded[rows + reach, columns + reach]
    for batch, windows in sorted_windows(padded, reach, radius, rows, columns):
        medians[batch] = np.clip(medians[batch], *middles(windows, center_weight // 2))
    return medians


@inlined
def _in_order(first: float, second: float, third: float) -> tuple[float, float, float]:
    lower, upper = smaller(first, second), larger(first, second)
    return smaller(lower, third), larger(lower, smaller(upper, third)), larger(upper, third)


@kernel
def _medians_of_nine(padded: Plane, out: Plane) -> bool:
    """Write 3x3 medians without a branch, and return whether any window held NaN, and gave it."""
    missed = False
    for row in range(out.shape[0]):
        above, level, below, medians = padded[row], padded[row + 1], padded[row + 2], out[row]
        for x in range(len(medians)):
            a, b, c = above[x], above[x + 1], above[x + 2]
            d, e, f = level[x], level[x + 1], level[x + 2]
            g, h, i = below[x], below[x + 1], below[x + 2]
            total = a + b + c + d + e + f + g + h + i
            a, b, c = _in_order(a, b, c)
            d, e, f = _in_order(d, e, f)
            g, h, i = _in_order(g, h, i)
            candidates = _in_order(a, d, g)[2], _in_order(b, e, h)[1], _in_order(c, f, i)[0]
            medians[x] = _in_order(*candidates)[1] if total == total else total
            missed |= total != total
    return missed


def window_median(
    plane: Plane, size: int = 3, *, center_weight: int = 1, repeat_border: bool = False
) -> Plane:
    """Return the median around every pixel, NaN left out."""
    radius = size // 2
    padded = mirrored(plane, radius, repeat_border=repeat_border)
    medians = np.empty_like(plane)
    if size == 3 and center_weight == 1:
        if not _medians_of_nine(padded, medians):
            return medians
    else:
        medians.fill(np.nan)
    unknown = np.flatnonzero(np.isnan(medians) & ~np.isnan(plane))
    rows, columns = np.divmod(unknown, plane.shape[1])
    medians[rows, columns] = medians_at(padded, radius, radius, rows, columns, center_weight)
    return medians
