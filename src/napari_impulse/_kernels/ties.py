"""Comparisons that come out the same however an image is scaled."""

import numpy as np

from .._core.types import Plane
from .levels import Levels

TIE = 1e-5
"""The share of the range within which values count as equal: under one step of 16 bits."""


def tolerance(levels: Levels) -> float:
    return TIE * (levels.high - levels.low)


def changed_only(plane: Plane, estimate: Plane, levels: Levels) -> Plane:
    """Return the estimate, or the plane's own value where the estimate is NaN or nearly equal."""
    return np.where(np.abs(estimate - plane) > tolerance(levels), estimate, plane)
