"""The rule of `sigmas` and `threshold`: nothing under them changes, and lone pixels over do."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..._core.types import Array
from .residuals import FLATNESS
from .settings import DetectorSettings
from .ties import TIE_BREAK
from .tile import ScaledTile

_LONE_SHARE = 0.8 * TIE_BREAK
"""A lone pixel leads all its neighbours by this share of its height."""
_LONE_SIGMAS = 1.5
"""What noise may take off that lead."""


@dataclass(frozen=True)
class UserLimits:
    settings: DetectorSettings
    grain: float
    """The root mean square of the plane's residuals that are not defects."""

    @classmethod
    def of(cls, settings: DetectorSettings, sample: ScaledTile, marks: Array) -> "UserLimits":
        if not settings.sigmas:
            return cls(settings, 0.0)
        near = sample.residuals.near.astype(float)
        near.put(marks, 0)
        pixels = max(np.count_nonzero(sample.present), 1)
        return cls(settings, float(np.sqrt(np.sum(near**2) / pixels)))

    def allow(self, scaled: ScaledTile, places: Array, excess: Array) -> Array:
        """Return whether pixels that stand out so far, in image units, may change."""
        settings = self.settings
        allowed = np.ones(places.size, bool)
        if settings.polarity != "both":
            allowed = excess >= 0 if settings.polarity == "bright" else excess <= 0
        if settings.threshold is not None:
            allowed &= np.abs(excess).astype(float) > settings.threshold
        if settings.sigmas is not None:
            blocks = scaled.blocks_of(places)
            # Where most pixels are equal, as among sparse photons, the rest are the noise.
            least = self.grain * scaled.residuals.blocks[..., FLATNESS][blocks]
            noise = np.maximum(scaled.noise.whole[1][blocks], least)
            allowed &= np.abs(excess).astype(float) / scaled.scale.unit > settings.sigmas * noise
        return allowed

    def lone_pixels(self, scaled: ScaledTile) -> Array:
        """Return the places of the peaks and pits over the limits that have no shoulders."""
        plane, scale = scaled.plane.copy(), scaled.scale
        ring = np.ones([3 if size > 1 else 1 for size in plane.shape], bool)
        ring.flat[ring.size // 2] = ring.size == 1
        highest = ndimage.maximum_filter(plane, footprint=ring, mode="mirror")
        lowest = ndimage.minimum_filter(plane, footprint=ring, mode="mirror")
        lead = np.maximum(plane - highest, lowest - plane) * scaled.present
        places = np.flatnonzero(lead > scale.tolerance)
        excess = scaled.residuals.excess(places)
        slack = _LONE_SIGMAS * scaled.noise.whole[0][scaled.blocks_of(places)]
        is_lone = lead.take(places) > _LONE_SHARE * np.abs(excess) - slack
        is_over = self.allow(scaled, places, excess.astype(float) * scale.unit * scale.sign)
        return np.asarray(places[is_lone & is_over])
