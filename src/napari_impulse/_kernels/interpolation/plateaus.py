"""Keep flat areas exactly flat. A network only comes close, above all beside an edge.

Where enough samples lie in a window around a pixel, and all are equal, it gets their value.
"""

import numpy as np

from ..._core.types import Array, Plane
from ..boxes import box_extremes, box_sums
from ..padding import framed

RADIUS = 4  # Pixels: that of the larger of the two windows that are tried.
_RADII = (RADIUS // 2, RADIUS)
_FEWEST_SAMPLES = 8  # Fewer could be equal by chance.


def _flattened(estimates: Array, low: Array, high: Array, counts: Array) -> Array:
    return np.where((low == high) & (counts >= _FEWEST_SAMPLES), low, estimates)


def flatten_plateaus(estimates: Plane, samples: Plane) -> Plane:
    """Return the estimates, with the value of the samples wherever those are flat."""
    for radius in _RADII:
        padded, side = framed(samples, radius, np.nan), 2 * radius + 1
        low, high = box_extremes(np.fmin, padded, side), box_extremes(np.fmax, padded, side)
        counts = box_sums((~np.isnan(padded)).view(np.uint8), side)
        estimates = _flattened(estimates, low, high, counts)
    return estimates


def flatten_plateaus_in_windows(estimates: Array, windows: Array) -> Array:
    """Return the same for some pixels, from a stack of the samples within `RADIUS` of each."""
    side_by_side = np.ascontiguousarray(windows.transpose(1, 2, 0))
    for radius in _RADII:
        inner = slice(RADIUS - radius, RADIUS + radius + 1)
        near = side_by_side[inner, inner]
        low, high = np.fmin.reduce(near, (0, 1)), np.fmax.reduce(near, (0, 1))
        estimates = _flattened(estimates, low, high, (~np.isnan(near)).sum((0, 1), np.uint8))
    return estimates
