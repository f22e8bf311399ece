"""Correct a spline fill at a few pixels, in a time that follows their number, not the plane's."""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._core.types import Array, Mask, Plane
from ..network import load_network
from ..padding import framed, mirrored
from .plateaus import REACH, level_middles

WEIGHTS_PATH = Path(__file__).with_name("sparse.npz")

SPARSE_SHARE = 0.04
"""The network has seen masks of up to this density."""

_SIDE = 2 * REACH + 1
_INNER = np.s_[:, REACH - 2 : REACH + 3, REACH - 2 : REACH + 3]
_BATCH = 1536  # Its windows stay in the cache.


def windows_of(samples: Plane, fill: Plane) -> tuple[Array, Array]:
    """Views of the window around every pixel. Beyond the border no sample is known."""
    padded = framed(samples, REACH, np.nan), mirrored(fill, REACH, repeat_border=True)
    around_samples, around_fill = (sliding_window_view(each, (_SIDE, _SIDE)) for each in padded)
    return around_samples, around_fill


def describe_windows(samples: Array, fills: Array) -> tuple[Array, Array]:
    """A row of features for each window, and the contrast that it was divided by."""
    detail = (fills - fills[:, REACH, REACH, None, None]).reshape(len(fills), -1)
    contrast = np.abs(detail / _SIDE**2).sum(1)
    detail /= np.where(contrast > 0, contrast, 1)[:, None]
    gaps = np.isnan(samples[_INNER]).reshape(len(fills), -1)
    return np.concatenate([detail, gaps], 1, dtype=np.float32), contrast


def correct_few(fill: Plane, samples: Plane, wanted: Mask) -> Plane:
    """Improve a fill of the NaNs in `samples` at the wanted ones."""
    around_samples, around_fill = windows_of(samples, fill)
    places, out = np.flatnonzero(wanted), fill.copy()
    for start in range(0, len(places), _BATCH):
        at = np.divmod(places[start : start + _BATCH], fill.shape[1])
        known = around_samples[at]
        rows, contrast = describe_windows(known, around_fill[at])
        estimates = fill[at] + contrast * load_network(WEIGHTS_PATH)(rows)
        out[at] = level_middles(estimates, known)
    return out
