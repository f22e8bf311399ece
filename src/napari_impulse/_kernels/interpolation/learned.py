"""Correct a spline fill with a network, which follows the edges and texture that it blurs."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from ..._core.types import Array, Mask, Plane
from ..convolution.unet import load_unet
from .detail import LEAST_CONTRAST, describe_fill

WEIGHTS_PATH = Path(__file__).with_name("learned.npz")


def _once(features: Sequence[Array]) -> Array:
    correction: Array = load_unet(WEIGHTS_PATH)(features)[0]
    return correction


def _in_all_orientations(features: Sequence[Array]) -> Array:
    total = np.zeros_like(features[0])
    for down, across in product((1, -1), repeat=2):
        flipped = [plane[::down, ::across] for plane in features]
        total[::down, ::across] += _once(flipped)
        total[::down, ::across] += _once([plane.T for plane in flipped]).T
    return total / 8


def correct_plane(fill: Plane, known: Mask, *, thorough: bool = False) -> Plane:
    """Return a better fill where it is not known. `thorough` averages eight orientations."""
    low, span = fill.min(), np.ptp(fill)
    if not span > 0:
        return fill
    features, contrast = describe_fill(((fill - low) / span).astype(np.float32, copy=False), known)
    correction = _in_all_orientations(features) if thorough else _once(features)
    # A flat area has only the contrast of rounding, and stays exactly flat.
    unit = np.maximum(contrast - 2 * LEAST_CONTRAST, 0) * ~known
    corrected: Plane = fill + span * (unit * correction)
    return corrected
