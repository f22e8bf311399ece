"""The directional weighted median."""

import numpy as np

from .._core.types import Array, Mask, Plane
from .ranks import middles

_STEPS = np.array([-2, -1, 1, 2])


def steadiest_line_median(
    plane: Plane, noisy: Mask, directions: tuple[tuple[int, int], ...], unit: float, tie: float
) -> Plane:
    """The 3x3 median, with the two neighbours on the 5x5 line of least spread counted twice."""
    padded = np.pad(plane, 2, mode="reflect")
    flat, stride = padded.ravel(), padded.shape[1]
    rows, columns = np.nonzero(noisy)
    places = (rows + 2) * stride + columns + 2
    strides = np.array([down * stride + across for down, across in directions])
    own = flat[places]
    spreads: Array = np.stack(
        [((flat[places + _STEPS[:, None] * step] - own) / unit).std(axis=0) for step in strides]
    )
    spreads[np.isnan(spreads)] = np.inf
    steadiest = strides[np.argmax(spreads <= spreads.min(axis=0) + tie / unit, axis=0)]
    steps = [0, *strides, *-strides, steadiest, -steadiest]
    windows = np.stack([flat[places + step] for step in steps], axis=1)
    windows.sort()
    out = plane.copy()
    out[rows, columns] = np.clip(own, *middles(windows))
    return out
