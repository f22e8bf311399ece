"""Keep flat areas exactly flat. A network only comes close, above all beside an edge.

Where enough samples lie in a window around a pixel, and all are equal, it gets their value.
"""

from collections.abc import Callable

import numpy as np

from ..._core.types import Array, Plane
from ..padding import framed

REACH = 4
_FEWEST_WITNESSES = 8

_Reduce = Callable[[np.ufunc, Array, int], Array]


def _levelled(over: _Reduce, estimates: Array, samples: Array) -> Array:
    present = (samples == samples).view(np.uint8)
    for radius in (REACH // 2, REACH):
        low, high = (over(end, samples, radius) for end in (np.fmin, np.fmax))
        enough = over(np.add, present, radius) >= _FEWEST_WITNESSES
        estimates = np.where((low == high) & enough, low, estimates)
    return estimates


def _over_plane(combine: np.ufunc, plane: Array, radius: int) -> Array:
    plane = framed(plane, radius, 0 if combine is np.add else np.nan)
    for _ in range(2):
        length = len(plane) - 2 * radius
        total = combine(plane[:length], plane[1 : length + 1])
        for start in range(2, 2 * radius + 1):
            combine(total, plane[start : start + length], out=total)
        plane = total.T
    return plane


def _over_windows(combine: np.ufunc, windows: Array, radius: int) -> Array:
    """The windows lie side by side along the last axis."""
    inner = slice(REACH - radius, REACH + radius + 1)
    total: Array = combine.reduce(windows[inner, inner], (0, 1), windows.dtype)
    return total


def level_plateaus(estimates: Plane, samples: Plane) -> Plane:
    return _levelled(_over_plane, estimates, samples)


def level_middles(estimates: Array, windows: Array) -> Array:
    """The same for some pixels, from a stack of the samples within `REACH` of each."""
    return _levelled(_over_windows, estimates, np.ascontiguousarray(windows.transpose(1, 2, 0)))
