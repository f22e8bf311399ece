"""Correct a spline fill gap by gap, in a time that follows their number, not the plane's size."""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._core.types import Array, Mask, Plane
from ..network import load_network
from ..padding import framed, mirrored
from .plateaus import RADIUS, flatten_plateaus_in_windows

WEIGHTS_PATH = Path(__file__).with_name("sparse.npz")


_SIDE = 2 * RADIUS + 1
_INNER = np.s_[:, RADIUS - 2 : RADIUS + 3, RADIUS - 2 : RADIUS + 3]  # The middle 5 x 5 of each.
_BATCH = 1536  # Windows. So many stay in the cache.
_REVISED_SHARE = 0.25  # Of the gaps. Those that were corrected most hold most of the error left.


def windows_of(samples: Plane, fill: Plane) -> tuple[Array, Array]:
    """Return views of the window around every pixel. Beyond the border no sample is known."""
    return sliding_window_view(framed(samples, RADIUS, np.nan), (_SIDE, _SIDE)), _fill_windows(fill)


def _fill_windows(fill: Plane) -> Array:
    return sliding_window_view(mirrored(fill, RADIUS, repeat_border=True), (_SIDE, _SIDE))


def describe_windows(samples: Array, fills: Array) -> tuple[Array, Array]:
    """Return a row of features for each window, and the contrast that it was divided by."""
    detail = (fills - fills[:, RADIUS, RADIUS, None, None]).reshape(len(fills), -1)
    contrast = np.abs(detail / _SIDE**2).sum(1)
    detail /= np.where(contrast > 0, contrast, 1)[:, None]
    gaps = np.isnan(samples[_INNER]).reshape(len(fills), -1)
    return np.concatenate([detail, gaps], 1, dtype=np.float32), contrast


def _estimate_centres(samples: Array, fills: Array) -> Array:
    """Return the network's estimate of the centre of each window."""
    features, contrast = describe_windows(samples, fills)
    estimates = fills[:, RADIUS, RADIUS] + contrast * load_network(WEIGHTS_PATH)(features)
    return flatten_plateaus_in_windows(estimates, samples)


def _batches(places: Array, width: int) -> list[tuple[Array, Array]]:
    """Return the rows and columns of some flat indices, a batch at a time."""
    return [np.divmod(places[at : at + _BATCH], width) for at in range(0, len(places), _BATCH)]


def correct_gaps(fill: Plane, samples: Plane, wanted: Mask) -> Plane:
    """Return a better fill of the NaNs in `samples`, at the wanted ones."""
    sample_windows, fill_windows = windows_of(samples, fill)
    places, out = np.flatnonzero(wanted), fill.copy()
    for at in _batches(places, fill.shape[1]):
        out[at] = _estimate_centres(sample_windows[at], fill_windows[at])

    # A gap is estimated again among its corrected neighbours, and the two are averaged. The
    # window is transposed, so that the two estimates err differently.
    changes = np.abs(out.take(places) - fill.take(places))
    revised = places[changes > np.quantile(changes, 1 - _REVISED_SHARE)]
    corrected_windows = _fill_windows(out)
    for at in _batches(revised, fill.shape[1]):
        fills = corrected_windows[at]
        fills[:, RADIUS, RADIUS] = fill[at]
        out[at] += (_estimate_centres(sample_windows[at].mT, fills.mT) - out[at]) / 2
    return out
