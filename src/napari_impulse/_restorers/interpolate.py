"""Interpolate masked pixels from the others."""

import numpy as np
from scipy import ndimage

from .._core.types import Mask, Plane

HALO = 32


def interpolate(plane: Plane, mask: Mask, quality: str = "balanced") -> Plane:
    """Return a copy with the masked pixels estimated. Unmasked NaNs stay, and are never read."""
    known = ~mask & ~np.isnan(plane)
    if not known.any():
        return plane.copy()
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return np.where(mask, ndimage.median_filter(plane[tuple(nearest)], 3), plane)
