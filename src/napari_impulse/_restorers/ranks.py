"""Order statistics of square windows of any size, on NumPy's vectorised sort."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._core.types import Array, Plane

_BATCH_VALUES = 1 << 17  # Few enough to stay in the processor's cache.


def mirrored(plane: Plane, radius: int) -> Plane:
    """Pad without repeating the border, so that an impulse there gets no further votes."""
    return np.pad(plane, radius, mode="reflect")


def sorted_windows(
    padded: Plane, radius: int, rows: Array, columns: Array
) -> Iterator[tuple[slice, Array]]:
    """Batches of the pixels named, each with a row of sorted values per pixel, NaN last."""
    size = 2 * radius + 1
    view = sliding_window_view(padded, (size, size))
    step = max(_BATCH_VALUES // size**2, 1)
    for start in range(0, len(rows), step):
        batch = slice(start, start + step)
        windows = view[rows[batch], columns[batch]].reshape(-1, size**2)
        windows.sort()
        yield batch, windows


def middles(windows: Array, apart: int = 0) -> tuple[Array, Array]:
    """The two middle values of each sorted row, or those `apart` ranks further out."""
    last = np.full(len(windows), windows.shape[1] - 1)
    if np.isnan(windows[:, -1]).any():
        last = np.maximum(last - np.isnan(windows).sum(axis=1), 0)
    lower, each = np.maximum(last // 2 - apart, 0), np.arange(len(windows))
    return windows[each, lower], windows[each, last - lower]


def medians_at(
    padded: Plane, radius: int, rows: Array, columns: Array, center_weight: int = 1
) -> Array:
    """Window medians. Of two middle values, the one nearer the pixel's own is taken."""
    medians: Array = padded[rows + radius, columns + radius]
    for batch, windows in sorted_windows(padded, radius, rows, columns):
        medians[batch] = np.clip(medians[batch], *middles(windows, center_weight // 2))
    return medians


def _median_of_three(first: Array, second: Array, third: Array) -> Array:
    lower, upper = np.minimum(first, second), np.maximum(first, second)
    np.minimum(upper, third, out=upper)
    median: Array = np.maximum(lower, upper, out=lower)
    return median


def _median_of_nine(padded: Plane) -> Plane:
    """Sort each column of three once for its three windows. NaN spreads over its window."""
    above, level, below = padded[:-2], padded[1:-1], padded[2:]
    least = np.minimum(np.minimum(above, level), below)
    most = np.maximum(np.maximum(above, level), below)
    middle = _median_of_three(above, level, below)
    return _median_of_three(
        np.maximum(np.maximum(least[:, :-2], least[:, 1:-1]), least[:, 2:]),
        _median_of_three(middle[:, :-2], middle[:, 1:-1], middle[:, 2:]),
        np.minimum(np.minimum(most[:, :-2], most[:, 1:-1]), most[:, 2:]),
    )


def window_median(
    plane: Plane,
    size: int = 3,
    *,
    center_weight: int = 1,
    border: Literal["reflect", "symmetric"] = "reflect",
) -> Plane:
    """The median around every pixel, NaN left out. `border` is a mode of `numpy.pad`."""
    radius = size // 2
    padded = np.pad(plane, radius, mode=border)
    quick = size == 3 and center_weight == 1
    medians = _median_of_nine(padded) if quick else np.full_like(plane, np.nan)
    unknown = np.flatnonzero(np.isnan(medians) & ~np.isnan(plane))
    rows, columns = np.divmod(unknown, plane.shape[1])
    medians[rows, columns] = medians_at(padded, radius, rows, columns, center_weight)
    return medians
