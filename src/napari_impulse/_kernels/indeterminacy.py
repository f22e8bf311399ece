"""The neutrosophic sets of an image: equations 1 to 7 of Qi et al."""

import numpy as np

from .._core.types import Plane
from .boxes import box_extremes
from .padding import mirrored
from .ranks import window_median

SET_NAMES = ("T", "I", "F")


def deviation(plane: Plane) -> Plane:
    """Return each pixel's distance from its 3x3 median, which indeterminacy rescales."""
    distance: Plane = np.abs(plane - window_median(plane))
    return distance


def _largest_difference(plane: Plane) -> Plane:
    padded = mirrored(plane, 1, repeat_border=True)
    highest, lowest = box_extremes(np.fmax, padded, 3), box_extremes(np.fmin, padded, 3)
    return np.asarray(np.maximum(highest - plane, plane - lowest))


def value_range(values: Plane, if_equal: float = 1.0) -> tuple[float, float]:
    """Return the smallest value and the distance to the largest, or `if_equal` for 0."""
    least, most = (float(pick.reduce(values, axis=None)) for pick in (np.fmin, np.fmax))
    return least, most - least if most > least else if_equal


def _rescaled(values: Plane) -> Plane:
    least, span = value_range(values)
    return (values - least) / span


def neutrosophic_image(plane: Plane) -> dict[str, Plane]:
    """Return truth (background), indeterminacy (texture, edges) and falsity (noise), 0 to 1."""
    falsity = _rescaled(_largest_difference(plane))
    return dict(zip(SET_NAMES, (1 - falsity, _rescaled(deviation(plane)), falsity), strict=True))
