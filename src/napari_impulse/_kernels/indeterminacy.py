"""The neutrosophic sets of an image: equations 1 to 7 of Qi et al."""

import numpy as np

from .._core.types import Plane
from .padding import mirrored
from .ranks import window_median

SET_NAMES = ("T", "I", "F")


def deviation(plane: Plane) -> Plane:
    """Each pixel's distance from its 3x3 median, which indeterminacy rescales."""
    distance: Plane = np.abs(plane - window_median(plane))
    return distance


def _largest_difference(plane: Plane) -> Plane:
    padded, (height, width) = mirrored(plane, 1, repeat_border=True), plane.shape
    largest = plane - plane
    for y, x in np.ndindex(3, 3):
        np.fmax(largest, np.abs(padded[y : y + height, x : x + width] - plane), out=largest)
    return largest


def value_range(values: Plane, if_equal: float = 1.0) -> tuple[float, float]:
    """The smallest value and the distance to the largest, which `if_equal` keeps from being 0."""
    least, most = (float(pick.reduce(values, axis=None)) for pick in (np.fmin, np.fmax))
    return least, most - least if most > least else if_equal


def _rescaled(values: Plane) -> Plane:
    least, span = value_range(values)
    return (values - least) / span


def neutrosophic_image(plane: Plane) -> dict[str, Plane]:
    """Truth (background), indeterminacy (texture and edges) and falsity (noise), from 0 to 1."""
    falsity = _rescaled(_largest_difference(plane))
    return dict(zip(SET_NAMES, (1 - falsity, _rescaled(deviation(plane)), falsity), strict=True))
