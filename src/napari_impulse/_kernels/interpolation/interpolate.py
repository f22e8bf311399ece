"""Interpolate from scattered intact pixels, at one of three qualities."""

import numpy as np

from ..._core.arrays import finite_range
from ..._core.types import Mask, Plane
from .learned import correct_plane
from .patches import refine
from .plateaus import flatten_plateaus
from .sparse import correct_gaps
from .spline import blanked, spline_fill

HALO = 32
"""Context enough for a mask of moderate density."""

HALO_STEP = 16
"""A halo that is a multiple of this aligns the coarse grids and the patch grid across tiles."""

_MOST_DENSITY = 0.999  # Keeps the spacing of the intact pixels finite.

# Shares of the pixels. Up to these, correcting gap by gap is quicker than the U-Net, and as good.
_SPARSE_IMPULSES = 0.12
_SPARSE_MASK = 0.04  # Less, since a mask may hold clumps that fill a gap's window.


def sample_spacing(density: float) -> float:
    """Return the usual distance between intact pixels."""
    return float((1 - min(density, _MOST_DENSITY)) ** -0.5)


def improve(
    samples: Plane, wanted: Mask, fill: Plane, quality: str, span: float, *, scattered: bool = False
) -> Plane:
    """Return a spline fill of the NaNs in `samples`, raised to that quality at the wanted ones.

    `span` is the range of the scene's values. `scattered` gaps are known to be independent.
    """
    has_samples = not np.isnan(fill[0, 0])
    if quality == "fast" or not has_samples or not 0 < span < np.inf or not wanted.any():
        return fill
    sparse_share = _SPARSE_IMPULSES if scattered else _SPARSE_MASK
    if quality == "balanced" and np.count_nonzero(wanted) < sparse_share * wanted.size:
        return correct_gaps(fill, samples, wanted)
    known = ~np.isnan(samples)
    fill = correct_plane(fill, known, thorough=quality == "best")
    if quality == "best":
        fill = refine(fill, known, span)
    return flatten_plateaus(fill, samples)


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
