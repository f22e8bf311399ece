"""The cheap test, which leaves the learned one a few pixels in a thousand to look at."""

import numpy as np

from ..._core.jit import kernel
from ..._core.scalars import larger, smaller
from ..._core.types import Array
from .residuals import BLOCK, HIGHEST, LOWEST, NEAR_PEAK, Residuals
from .ties import TIE_BREAK

_NEAR_SIGMAS = 4.5 * TIE_BREAK
_FAR_SIGMAS = 5.5 * TIE_BREAK
_LEAST_NEAR_SHARE = 0.75
"""Of the far noise. In a smooth scene most near residuals are 0, which says nothing of the rest."""


def screen(residuals: Residuals, noise: Array, floor: float) -> Array:
    """Return the places of the pixels that stand out of the noise, and above the `floor`."""
    near, far = noise
    near_limits = np.maximum(_NEAR_SIGMAS * np.maximum(near, _LEAST_NEAR_SHARE * far), floor)
    return beyond(residuals, near_limits, np.maximum(_FAR_SIGMAS * far, floor))


def beyond(residuals: Residuals, near_limits: Array, far_limits: Array) -> Array:
    """Return the places of the pixels whose near or far residual exceeds its block's limit."""
    places = np.empty(residuals.near.size + 1, np.int32)
    searched = np.empty(near_limits.shape[1] + 1, np.intp)
    return places[: _beyond(residuals, near_limits, far_limits, searched, places)].astype(np.intp)


@kernel
def _beyond(
    residuals: Residuals, near_limits: Array, far_limits: Array, searched: Array, places: Array
) -> int:
    """Fill `places` in order, and return their number. Most blocks need not be searched."""
    _, near, far, blocks = residuals
    (height, width), found = near.shape, 0
    for down in range(blocks.shape[0]):
        count = 0
        for across in range(blocks.shape[1]):
            far_peak = larger(blocks[down, across, HIGHEST], blocks[down, across, LOWEST])
            has_near = blocks[down, across, NEAR_PEAK] > near_limits[down, across]
            searched[count] = across
            count += has_near | (far_peak > far_limits[down, across])
        for y in range(down * BLOCK, smaller((down + 1) * BLOCK, height)):
            near_row, far_row = near[y], far[y]
            for number in range(count):
                across = searched[number]
                near_limit, far_limit = near_limits[down, across], far_limits[down, across]
                for x in range(across * BLOCK, smaller((across + 1) * BLOCK, width)):
                    # Always written, and kept only if it counts: a branch here is slow.
                    places[np.uintp(found)] = y * width + x
                    is_near = abs(near_row[np.uintp(x)]) > near_limit
                    found += is_near | (abs(far_row[np.uintp(x)]) > far_limit)
    return found
