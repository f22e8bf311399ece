"""Keep flat areas exactly flat. A network only comes close, above all beside an edge.

Where enough samples lie in a window around a pixel, and all are equal, it gets their value.
"""

import numpy as np

from ..._core.types import Array, Plane
from ..boxes import box_extremes, box_sums
from ..padding import framed

REACH = 4
_RADII = (REACH // 2, REACH)
_FEWEST_WITNESSES = 8


def _levelled(estimates: Array, low: Array, high: Array, witnesses: Array) -> Array:
    return np.where((low == high) & (witnesses >= _FEWEST_WITNESSES), low, estimates)


def level_plateaus(estimates: Plane, samples: Plane) -> Plane:
    for radius in _RADII:
        padded, side = framed(samples, radius, np.nan), 2 * radius + 1
        low, high = (box_extremes(end, padded, side) for end in (np.fmin, np.fmax))
        witnesses = box_sums((padded == padded).view(np.uint8), side)
        estimates = _levelled(estimates, low, high, witnesses)
    return estimates


def level_middles(estimates: Array, windows: Array) -> Array:
    """The same for some pixels, from a stack of the samples within `REACH` of each."""
    side_by_side = np.ascontiguousarray(windows.transpose(1, 2, 0))
    for radius in _RADII:
        inner = slice(REACH - radius, REACH + radius + 1)
        near = side_by_side[inner, inner]
        low, high = (end.reduce(near, (0, 1)) for end in (np.fmin, np.fmax))
        estimates = _levelled(estimates, low, high, (near == near).sum((0, 1), np.uint8))
    return estimates
