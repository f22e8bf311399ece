"""Interpolate from scattered intact pixels, at one of three qualities."""

import numpy as np

from ..._core.arrays import finite_range
from ..._core.types import Mask, Plane
from .learned import correct
from .patches import refine
from .plateaus import level_plateaus
from .sparse import SPARSE_SHARE, correct_few
from .spline import blanked, spline_fill

HALO = 32
"""Context enough for a mask of moderate density."""

HALO_STEP = 16
"""A halo that is a multiple of this aligns the coarse grids and the patch grid across tiles."""

_MOST_DENSITY = 0.999


def sample_spacing(density: float) -> float:
    """The usual distance between intact pixels."""
    return float((1 - min(density, _MOST_DENSITY)) ** -0.5)


def improve(samples: Plane, wanted: Mask, fill: Plane, quality: str, span: float) -> Plane:
    """Raise a spline fill of the NaNs in `samples` to the quality asked, at the wanted ones."""
    if quality == "fast" or np.isnan(fill[0, 0]) or not 0 < span < np.inf or not wanted.any():
        return fill
    if quality == "balanced" and np.count_nonzero(wanted) < SPARSE_SHARE * wanted.size:
        return correct_few(fill, samples, wanted)
    known = ~np.isnan(samples)
    fill = correct(fill, known, thorough=quality == "best")
    return level_plateaus(refine(fill, known, span) if quality == "best" else fill, samples)


def interpolate(plane: Plane, mask: Mask, quality: str = "balanced") -> Plane:
    """Return a copy with the masked pixels estimated. Unmasked NaNs stay, and are never read.

    If no pixel is left to estimate from, nothing changes.
    """
    samples = blanked(plane, mask)
    low, high, _ = finite_range(samples)
    if low > high or not mask.any():
        return plane.copy()
    fill = improve(samples, mask, spline_fill(samples), quality, high - low)
    return np.where(mask, fill.clip(low, high), plane)
