"""Clusters that are too large for the network, which are known by a cliff all round."""

import numpy as np
from scipy import ndimage

from ..._core.types import Array
from .events import Events
from .residuals import BLOCK
from .ties import TIE_BREAK
from .tile import ScaledTile

LARGEST_LEARNED = 9
"""The network knows clusters of up to this many pixels."""

_LEAST_SIGMAS = 8 * TIE_BREAK
_CLIFF = 2.5 * TIE_BREAK
"""A blot's lowest pixel is this many times as high as the highest beside it."""


def blots(scaled: ScaledTile, floor: float, max_cluster: int) -> Array:
    """Return the places of the bright and the dark blots of up to `max_cluster` pixels."""
    plane, places = scaled.plane, []
    noise = scaled.noise.whole[0].repeat(BLOCK, 0).repeat(BLOCK, 1)[: len(plane), : scaled.width]
    side = (int(max_cluster**0.5) + 1) | 1  # The smallest odd square that holds none of them.
    for sign in (1, -1):
        rise = ndimage.white_tophat(sign * plane, side, mode="mirror")
        raised = (rise > np.maximum(_LEAST_SIGMAS * noise, floor)) & scaled.present
        at = np.flatnonzero(raised)
        events, heights = Events(at, scaled.width), rise.take(at)
        rim = events.largest(ndimage.maximum_filter(rise * ~raised, 3).take(at))
        lowest, areas = -events.largest(-heights), events.areas()
        steep = lowest > np.maximum(_CLIFF * rim, events.largest(heights) / _CLIFF)
        places.append(at[steep & (areas > LARGEST_LEARNED) & (areas <= max_cluster)])
    return np.concatenate(places)
